"""Runs the JUnit tests in android-runtime/test in one JVM, and reports each as a test of its own."""

import json
import re

import pytest

from byheart.javatools import maven
from byheart.javatools.compilers import compile_java
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, run
from scripts.build_runtime import ROOT, runtime_classes

SOURCES = ROOT / "android-runtime" / "test"
LIBRARIES = ("junit:junit:4.13.2", "com.google.code.gson:gson:2.10.1")
TESTS = [
    f"{file.stem}.{method}"
    for file in sorted(SOURCES.rglob("*Test.java"))
    for method in re.findall(r"@Test\s+public void (\w+)", file.read_text())
]


@pytest.fixture(scope="module")
def traces():
    libraries = [runtime_classes(), *maven.with_dependencies(*LIBRARIES)]
    tests = compile_java([SOURCES], libraries, ("--release", "11", "-Xlint:all", "-Werror"))
    # The tests come first on the class path, because they bring their own Tables.
    jvm = ["java", *SHORT_LIVED_JVM, "-cp", class_path([tests, *libraries])]
    vectors = f"-Dtest.vectors={ROOT / 'tests' / 'vectors'}"
    classes = dict.fromkeys(test.partition(".")[0] for test in TESTS)
    return json.loads(run([*jvm, vectors, "byheart.runtime.Report", *classes], timeout=300).stdout)


@pytest.mark.parametrize("test", TESTS)
def test_junit(traces, test):
    runs = {name: trace for name, trace in traces.items() if name.partition("[")[0] == test}
    assert runs, "it did not run"
    if failures := [f"{name}: {trace}" for name, trace in runs.items() if trace]:
        pytest.fail("\n".join(failures), pytrace=False)


def test_every_junit_test_is_reported(traces):
    assert {name.partition("[")[0] for name in traces} == set(TESTS)
