"""`pytest --byheart` changes no outcome, no captured output and no coverage report."""

import json
import re

import pytest

LIBRARY = """
import os
RATE = 2

def fetch():
    return 1

def total(n):
    if n < 0:
        raise ValueError(n)
    for i in range(n):
        if i % 2:
            n += RATE
    return n + fetch()

def greet(name):
    print("hello", name, os.environ.get("MOOD"))

def read(path):
    return path.read_text()

def never_called():
    return 0
"""
TESTS = """
from unittest import mock
import pytest
import library

pytestmark = pytest.mark.parametrize("turn", range(3))

def test_plain(turn):
    assert library.total(4) == 9

def test_monkeypatch(turn, monkeypatch):
    monkeypatch.setattr(library, "RATE", turn)
    assert library.total(4) == 5 + 2 * turn

def test_mock(turn):
    with mock.patch("library.fetch", return_value=turn) as fetch:
        assert library.total(4) == library.total(4) == 8 + turn
    assert fetch.call_count == 2

def test_mocked_builtin(turn, tmp_path):
    with mock.patch("builtins.print") as printed:
        library.greet("a")
    printed.assert_called_once()

def test_capsys(turn, capsys, monkeypatch):
    monkeypatch.setenv("MOOD", str(turn))
    library.greet("a"), library.greet("a")
    assert capsys.readouterr().out == f"hello a {turn}\\n" * 2

def test_tmp_path(turn, tmp_path):
    for text in ("a", "a", "b"):
        (tmp_path / "file").write_text(text)
        assert library.read(tmp_path / "file") == text

def test_fails(turn):
    assert library.total(-1)
"""


@pytest.fixture
def run(project):
    project.write("library.py", LIBRARY)
    project.write("test_library.py", TESTS)

    def run_pytest(*words):
        plugins = ["-p", "byheart.pytest_plugin", "-p", "xdist.plugin", "-p", "pytest_cov.plugin"]
        outcome = project.plain(
            "-m", "pytest", "-q", *plugins, *words, env={"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        )
        assert "3 failed, 18 passed" in outcome.out, outcome.out
        return outcome.out

    return run_pytest


def hits_in(report):
    return int(re.search(r"^byheart: (\d+) hits? in", report, re.MULTILINE)[1])


def test_same_report_with_hits(project, run):
    plain, memoized = run(), run("--byheart", "--byheart-eager", "--byheart-stats", "stats.json")
    assert memoized.partition("byheart: ")[0] == plain.partition("====== short test summary")[0].rstrip("=")
    functions = json.loads((project.folder / "stats.json").read_text())["functions"]
    assert all(functions[f"library:{name}"]["hits"] for name in ("total", "greet", "read")), str(functions)
    assert not [name for name in functions if name.startswith("test_library")]


def test_xdist_adds_up_its_workers(run):
    assert hits_in(run("--byheart", "--byheart-eager", "-n", "2")) > 0


def test_coverage_is_the_same(project, run):
    reports = []
    for words in ([], ["--byheart", "--byheart-eager"]):
        report = run("--cov=library", "--cov-branch", "--cov-report=json", *words)
        reports.append(json.loads((project.folder / "coverage.json").read_text())["files"])
    assert reports[0] == reports[1] and reports[0]["library.py"]["missing_lines"]
    assert hits_in(report) > 0


def test_is_installed_as_a_plugin(pytestconfig):
    assert pytestconfig.pluginmanager.has_plugin("byheart")
