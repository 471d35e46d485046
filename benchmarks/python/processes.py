"""Runs contestants in processes of their own and measures their CPU time."""

import os
import resource
import signal
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

PYTHON = [sys.executable]
BYHEART = [str(Path(sys.executable).with_name("byheart")), "run"]
ROTE = [str(Path(sys.executable).with_name("rote")), "run"]
ROTE_LIMIT_SECONDS = 150
PROGRAMS = Path(__file__).parent / "programs"


class Run(NamedTuple):
    seconds: float  # user and system; infinite if it was stopped at the limit
    output: bytes
    errors: str = ""


def _confine(limited: bool) -> None:
    if limited:  # not for all, since a limit makes the process's clock move in ticks
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (ROTE_LIMIT_SECONDS, ROTE_LIMIT_SECONDS + 5))
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def environment_in(folder: Path) -> dict[str, str]:
    environment = {**os.environ, "XDG_STATE_HOME": str(folder / "state"), "OPENBLAS_NUM_THREADS": "1"}
    for name in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):  # an installed package has cached bytecode
        environment.pop(name, None)
    return environment


def measure_together(commands: list[list[str]], folder: Path) -> list[Run]:
    """They share one core, taking turns every few milliseconds, so whatever slows one slows all."""
    environment = environment_in(folder)
    with tempfile.TemporaryDirectory() as logs:
        children = []
        for at, command in enumerate(commands):
            with open(f"{logs}/{at}.out", "wb") as out, open(f"{logs}/{at}.err", "wb") as err:
                options = {"stdout": out, "stderr": err, "preexec_fn": partial(_confine, command[:2] == ROTE)}
                children.append(subprocess.Popen(command, cwd=folder, env=environment, **options))
        runs = []
        for at, child in enumerate(children):
            _, child.returncode, usage = os.wait4(child.pid, 0)
            if child.returncode & 127 == signal.SIGXCPU:
                runs.append(Run(float("inf"), runs[0].output))
                continue
            if child.returncode:
                raise RuntimeError(f"{child.args} failed:\n{Path(f'{logs}/{at}.err').read_text()[-2000:]}")
            output, errors = Path(f"{logs}/{at}.out").read_bytes(), Path(f"{logs}/{at}.err").read_text()
            runs.append(Run(usage.ru_utime + usage.ru_stime, output, errors))
    if any(run.output != runs[0].output for run in runs):
        raise RuntimeError(f"the outputs of {commands} differ")
    return runs


def measure(command: list[str], folder: Path) -> Run:
    return measure_together([command], folder)[0]
