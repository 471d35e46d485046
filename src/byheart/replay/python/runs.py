"""Runs the program in a process of its own, as often as needed, always on the same inputs."""

import os
import pickle
import secrets
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from byheart.launcher import Launch
from byheart.replay.python.observer import ORIGINAL, Orders, Report

# A later run is given up on after this long, plus so many times the original's time.
PATIENCE_SECONDS, PATIENCE_FACTOR = 120, 100

# The original runs under `python` itself, so the observer comes in by the door that every Python opens.
_SITECUSTOMIZE = """\
import os, sys
folder = os.path.dirname(__file__)
sys.path.remove(folder)
this = sys.modules.pop(__name__)
try:
    import sitecustomize
except ModuleNotFoundError:
    sys.modules[__name__] = this
from byheart.replay.python import observer
observer.start(os.path.join(folder, "orders"))
"""
_RUN_MEMOIZED = "from byheart.replay.python import observer; observer.running[0].run_memoized()"


@dataclass(slots=True)
class Run:
    status: int | None  # None if it did not end in time
    stdout: str
    stderr: str
    report: Report


class Runner:
    """The first run is the original's, and the rest get its standard input, clocks and random numbers."""

    def __init__(self, launch: Launch, folder: Path) -> None:
        self._folder, self._cache = folder, folder / "cache"
        self._launch = launch._replace(cache_dir=str(self._cache), quiet=True)
        self._seed = secrets.randbits(64)
        self._first: Run | None = None
        self._patience: float | None = None
        (folder / "sitecustomize.py").write_text(_SITECUSTOMIZE)
        self._environment = {
            **{
                name: value
                for name, value in os.environ.items()
                if name not in ("BYHEART_DISABLE", "BYHEART_REDIS")
            },
            "BYHEART_CACHE_DIR": str(self._cache),
            "PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")])),
        }
        if not self._environment.get("PYTHONHASHSEED", "").isdigit():
            self._environment["PYTHONHASHSEED"] = str(1 + self._seed % 2**31)

    def empty_cache(self) -> None:
        shutil.rmtree(self._cache, ignore_errors=True)

    def run(self, role: str, *, shuffle: int = 0, only: Collection[str] | None = None) -> Run:
        folder, launch = self._folder, self._launch
        report = folder / "report"
        report.unlink(missing_ok=True)
        answers = self._first.report.answers if self._first else None
        orders = Orders(
            role, launch, str(report), self._seed, os.environ.get("PYTHONPATH"), answers, shuffle, only
        )
        (folder / "orders").write_bytes(pickle.dumps(orders))
        words = ["-m" if launch.is_module else "--", launch.target, *launch.arguments]
        started = time.monotonic()
        status = self._execute([sys.executable, *(words if role == ORIGINAL else ["-c", _RUN_MEMOIZED])])
        stdout, stderr = (
            (folder / name).read_bytes().decode(errors="backslashreplace") for name in ("stdout", "stderr")
        )
        run = Run(status, stdout, stderr, _read_report(report))
        if self._first is None:
            self._first = run
            self._patience = PATIENCE_SECONDS + PATIENCE_FACTOR * (time.monotonic() - started)
        return run

    def _execute(self, command: list[str]) -> int | None:
        kept = self._folder / "stdin"
        kept.touch()
        source, sink = os.pipe()
        with (
            (self._folder / "stdout").open("wb") as stdout,
            (self._folder / "stderr").open("wb") as stderr,
            open(source, "rb") as stdin,
        ):
            child = subprocess.Popen(
                command, stdin=stdin, stdout=stdout, stderr=stderr, env=self._environment
            )
        feed = _replay_input if self._first else _relay_input
        ended = threading.Event()
        threading.Thread(target=feed, args=(kept, sink, ended), daemon=True).start()
        try:
            return child.wait(self._patience)
        except subprocess.TimeoutExpired:
            return None
        finally:
            ended.set()
            child.kill()
            child.wait()


def _relay_input(kept: Path, sink: int, ended: threading.Event) -> None:
    """Passes on standard input as it comes, since it may never end. A terminal counts as empty."""
    with suppress(OSError), open(sink, "wb") as pipe, kept.open("wb", buffering=0) as copy:
        while not os.isatty(0) and (chunk := os.read(0, 2**16)) and not ended.is_set():
            copy.write(chunk)
            pipe.write(chunk)
            pipe.flush()


def _replay_input(kept: Path, sink: int, _: threading.Event) -> None:
    with suppress(OSError), open(sink, "wb") as pipe, kept.open("rb") as copy:
        shutil.copyfileobj(copy, pipe)


def _read_report(path: Path) -> Report:
    try:
        report: Report = pickle.loads(path.read_bytes())
    except (OSError, EOFError, pickle.UnpicklingError):
        return Report()
    return report
