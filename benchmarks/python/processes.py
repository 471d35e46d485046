"""Runs a contestant in a process of its own and measures its CPU time."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

PYTHON = [sys.executable]
BYHEART = [sys.executable, "-c", "from byheart.cli import main; main()", "run", "--quiet"]
PROGRAMS = Path(__file__).parent / "programs"


class Run(NamedTuple):
    seconds: float  # user and system
    output: bytes


def measure(command: list[str], folder: Path) -> Run:
    environment = {**os.environ, "XDG_STATE_HOME": str(folder / "state"), "OPENBLAS_NUM_THREADS": "1"}
    for name in (
        "PYTHONDONTWRITEBYTECODE",
        "PYTHONUNBUFFERED",
    ):  # an installed package has its bytecode cached
        environment.pop(name, None)
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        output.seek(0), errors.seek(0)
        if status:
            raise RuntimeError(f"{command} failed:\n{errors.read().decode()[-2000:]}")
        return Run(usage.ru_utime + usage.ru_stime, output.read())


def cold(words: list[str], folder: Path) -> tuple[Run, dict[str, Any]]:
    """Under byheart with an empty cache. Also gives the statistics by function."""
    with tempfile.TemporaryDirectory() as cache:
        stats = Path(cache, "stats.json")
        run = measure([*BYHEART, "--cache-dir", cache, "--stats", str(stats), *words], folder)
        return run, json.loads(stats.read_text())["functions"]


def check_same(name: str, expected: Run, actual: Run) -> None:
    if expected.output != actual.output:
        raise RuntimeError(f"{name}: the output differs from the plain run's")
