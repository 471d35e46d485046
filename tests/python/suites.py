"""Runs other projects' test suites with and without `--byheart --byheart-eager`, and compares each outcome.

python -m tests.python.suites networkx toolz PATH/TO/sqlparse/tests

A target is an installed package that ships its tests, or the absolute path of a folder of tests.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def _outcomes(targets, folder, *options):
    environment = {
        **os.environ,
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONHASHSEED": "0",
        "XDG_STATE_HOME": str(folder),
    }
    plugins = ["-p", "byheart.pytest_plugin", "-p", "no:cacheprovider", "--continue-on-collection-errors"]
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        *plugins,
        "--junitxml=report.xml",
        *options,
        "--pyargs",
        *targets,
    ]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode in (0, 1), done.stdout[-3000:] + done.stderr[-3000:]
    outcomes = {}
    for case in ElementTree.parse(folder / "report.xml").iter("testcase"):
        marks = [child.tag for child in case if child.tag in ("failure", "error", "skipped")]
        outcomes[f"{case.get('classname')}::{case.get('name')}"] = marks[0] if marks else "passed"
    return outcomes


def compare(targets, folder):
    """The plain outcomes, those that differ when memoized, and the statistics by function."""
    plain = _outcomes(targets, folder)
    memoized = _outcomes(targets, folder, "--byheart", "--byheart-eager", "--byheart-stats=stats.json")
    differences = {
        name: (plain.get(name), memoized.get(name))
        for name in plain | memoized
        if plain.get(name) != memoized.get(name)
    }
    return plain, differences, json.loads((folder / "stats.json").read_text())["functions"]


def main():
    status = 0
    for target in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            plain, differences, functions = compare([target], Path(folder))
        hits = [counts["hits"] for counts in functions.values() if counts["hits"]]
        print(f"{target}: {dict(Counter(plain.values()))}, {len(differences)} differ;", end=" ")
        print(f"{sum(hits)} hits in {len(hits)} of {len(functions)} functions", flush=True)
        for name, pair in differences.items():
            print(f"  {name}: {pair[0]}, then {pair[1]}")
        status |= bool(differences)
    return status


if __name__ == "__main__":
    sys.exit(main())
