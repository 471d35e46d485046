"""The static verdicts predict what the Python runtime does."""

import json
import subprocess
import sys

from byheart.analyzer.analysis import analyze
from byheart.analyzer.findings import Verdict
from tests.analysis.fixtures import HERE

SCRIPT = HERE / "python" / "verdicts.py"


def test_just_the_refused_functions_never_hit(tmp_path):
    (tmp_path / "empty").mkdir()
    options = ["--eager", "--cache-dir", tmp_path / "cache", "--stats", tmp_path / "stats.json"]
    command = [sys.executable, "-m", "byheart", "run", *options, SCRIPT]
    subprocess.run(command, cwd=tmp_path / "empty", check=True, capture_output=True, timeout=120)
    counted = json.loads((tmp_path / "stats.json").read_text())["functions"]
    predicted = {
        name.removeprefix("verdicts:"): function.verdict is not Verdict.REFUSED
        for name, function in analyze(SCRIPT).functions.items()
        if function.verdict is not Verdict.SKIPPED
    }
    assert {name: counted[f"__main__:{name}"]["hits"] > 0 for name in predicted} == predicted
    assert set(predicted.values()) == {True, False}
