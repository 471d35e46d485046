"""The JVM's bytecode verifier, as a check on DEX code that owes nothing to ours."""

import json
from pathlib import Path

from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.compilers import compile_java
from byheart.javatools.programs import class_path
from byheart.javatools.translate import translate
from tests.support.jvm import run_classes

SOURCE = Path(__file__).with_name("LinkAll.java")


def verdicts(program, original=None):
    """`{class: "ok" or the JVM's error}` for every class of a DEX program that could be translated.

    Enjarify reads the operands of invoke-polymorphic as instructions, so whether it gives up on such a class
    depends on how the file numbers its methods. Other classes then load the `original`'s translation of it.
    """
    translated = translate(program, optimize=False)
    # The platform comes first, as on a device.
    jars = [compile_java([SOURCE]), maven.artifact(maven.ANDROID_PLATFORM), *translated]
    jars += translate(original, optimize=False) if original else []

    def build(folder):
        lines = run_classes(jars, "LinkAll", class_path(translated), timeout=1800).stdout.splitlines()
        (folder / "verdicts.json").write_text(json.dumps(dict(line.split("\t") for line in lines)))

    return json.loads((cached("verdicts", jars, build) / "verdicts.json").read_text())


def regressions(before, after):
    """The classes that verified and no longer do, and the added classes that the verifier rejects."""
    broken = {name: after.get(name, "not translated") for name, verdict in before.items() if verdict == "ok"}
    added = {
        name: verdict for name, verdict in after.items() if name not in before and "VerifyError" in verdict
    }
    return {name: verdict for name, verdict in (broken | added).items() if verdict != "ok"}
