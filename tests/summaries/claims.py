"""Tries summaries against the real methods on a JVM; java/byheart/runtime/Trial.java says how.

For a longer search than the tests make, give the fewest calls for each method:

    python -m tests.summaries.claims 100
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from byheart.analyzer.dalvik import summaries
from byheart.dex.model import ACC_ABSTRACT, ACC_PUBLIC
from byheart.javatools import maven
from byheart.javatools.compilers import compile_java
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, run
from scripts.build_runtime import ROOT, runtime_classes
from tests.summaries import real

SOURCES = [Path(__file__).with_name("java"), ROOT / "android-runtime/test/byheart/runtime/Tables.java"]

# Opaque objects are compared field by field.
_OPENED = "java.io java.lang java.nio java.nio.charset java.text java.util java.util.regex java.util.zip"
_OPENED += (
    " java.util.concurrent java.util.stream java.util.function java.lang.reflect sun.nio.cs sun.util.calendar"
)

# These, or their class initializers, need native code that a JVM lacks.
_NATIVE = ("colorToHSV", "RGBToHSV", "HSVToColor", "cctToXyz", "actionToString")


class Finding(NamedTuple):
    returned: int
    fault: str


def lines(table):
    """For each method that reflection can call, its summary as Summarized.java reads it."""
    found = {}
    for method, summary in real.summarized(table):
        abstract = method.ref.name == "<init>" and real.PLATFORM.get(method.ref.owner).access & ACC_ABSTRACT
        runs = method.access & ACC_PUBLIC and not abstract and method.ref.name not in _NATIVE
        if runs and "output" not in summary.flags:
            clauses = filter(None, (summary.receiver, *summary.clauses))
            words = (f"{word}:{','.join(map(str, operands))}" for word, operands in clauses)
            found[str(method.ref)] = f"{method.ref}\t{' '.join(summary.flags)}\t{' '.join(words)}\n"
    return found


def try_out(tried, calls):
    classes = compile_java(SOURCES, [runtime_classes()], ("--release", "17", "-Xlint:all", "-Werror"))
    path = class_path([classes, runtime_classes(), maven.artifact(maven.ANDROID_PLATFORM)])
    opens = [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED.split()]
    # Without this the JVM would generate a class for every method that reflection calls often.
    options = ["-Dsun.reflect.inflationThreshold=100000", "-Dbyheart.eager=true", *opens]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, "all"), Path(folder, "tried")]
        for file, content in zip(files, (lines(summaries.table()), tried), strict=True):
            file.write_text("".join(content.values()))
        done = run(
            ["java", *SHORT_LIVED_JVM, *options, "-cp", path, "byheart.runtime.Claims", *files, str(calls)]
        )
    return {name: Finding(*rest) for name, *rest in map(json.loads, done.stdout.splitlines())}


def main():
    findings = try_out(lines(summaries.table()), int(sys.argv[1]))
    faults = {
        name: found.fault or "never returned"
        for name, found in findings.items()
        if found.fault or not found.returned
    }
    for name, fault in faults.items():
        print(name, ascii(fault))
    print(
        f"{len(findings)} methods, {sum(f.returned for f in findings.values())} calls, {len(faults)} faults"
    )
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
