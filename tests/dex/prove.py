"""The long proof: `python -m tests.dex.prove [APP or PATH...]`, by default over every public app.

Each DEX file is written back twice, by copying bodies and by re-encoding them all. Both must pass dexdump and
disassemble under baksmali as the original does. Every original method must pass the type checker.
"""

import sys
import tempfile
from pathlib import Path

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.reader import read_dex
from byheart.dex.verifier import VerifyError, verify_method
from byheart.dex.writer import write_dex
from byheart.javatools.translate import dex_files
from tests.support import android_tools
from tests.support.public_apps import PUBLIC_APPS, public_app


def written_back(data, reencode):
    dex = read_dex(data)
    for method in dex.methods():
        if reencode and method.has_code:
            method.code = method.decode()
    return write_dex(dex.classes, dex.version)


def dexdump(data):
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "classes.dex")
        path.write_bytes(data)
        android_tools.dexdump(path)


def differing_classes(before, data):
    """`before` is baksmali's view of the original."""
    dexdump(data)
    after = android_tools.baksmali(data)
    return sorted(name for name in before.keys() | after.keys() if before.get(name) != after.get(name))


def type_check(files):
    """How many methods have code, and the errors among them."""
    classes = [definition for data in files for definition in read_dex(data).classes]
    hierarchy = Hierarchy(classes)
    methods = [method for definition in classes for method in definition.methods if method.has_code]
    errors = []
    for method in methods:
        try:
            verify_method(method, hierarchy)
        except VerifyError as error:
            errors.append(str(error))
    return len(methods), errors


def main(apps):
    failures = 0
    for app in apps:
        files = dex_files(public_app(app) if app in PUBLIC_APPS else Path(app))
        classes, copied, reencoded = 0, [], []
        for data in files:
            before = android_tools.baksmali(data)
            classes += len(before)
            copied += differing_classes(before, written_back(data, reencode=False))
            reencoded += differing_classes(before, written_back(data, reencode=True))
        print(f"{app}: {classes} classes; differ copied {copied}, re-encoded {reencoded}", flush=True)
        methods, errors = type_check(files)
        print(f"{app}: {methods} methods; rejected {errors}", flush=True)
        failures += len(copied) + len(reencoded) + len(errors)
    return failures


if __name__ == "__main__":
    sys.exit(bool(main(sys.argv[1:] or PUBLIC_APPS)))
