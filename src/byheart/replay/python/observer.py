"""The checker's side within each run of the program. It starts first, and reports at exit."""

import atexit
import os
import pickle
import random
import sys
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from hashlib import file_digest
from types import CodeType
from typing import Any

from byheart import launcher, process, settings
from byheart.replay.outcome import Difference
from byheart.replay.python import tape
from byheart.replay.python.heap import Graph, Reference, own_modules, picture_of
from byheart.replay.python.hits import HitChecker
from byheart.replay.python.reads import Reads, gather_reads
from byheart.runtime.engine import Engine
from byheart.runtime.recorder import Work
from byheart.runtime.site import Site

ORIGINAL, MEMOIZED, VERIFYING = "original", "memoized", "verifying"
_REPLACES = os.O_TRUNC | os.O_EXCL


@dataclass(slots=True)
class Orders:
    role: str
    launch: launcher.Launch
    report: str  # the file to write
    seed: int  # of the global random generator
    python_path: str | None  # as the user had it
    answers: tape.Answers | None = None  # to replay
    shuffle: int = 0  # moves objects to other addresses
    only: Collection[str] | None = None  # the functions to memoize, if not all


@dataclass(slots=True)
class Report:
    heap: tuple[Graph, Reference] | str = "the program ended without running its exit handlers"
    answers: tape.Answers = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # the digests of those it wrote
    started_threads: bool = False
    hits: dict[str, int] = field(default_factory=dict)
    # The rest is from a verifying run.
    checked: int = 0
    differences: list[Difference] = field(default_factory=list)
    not_checked: dict[str, str] = field(default_factory=dict)
    reads: Reads | None = None


class Observer:
    def __init__(self, orders: Orders) -> None:
        self._orders, self._process = orders, os.getpid()
        self._tape, self._report = tape.Tape(orders.answers), Report()
        self._engine: Engine | None = None
        self._checker: HitChecker | None = None
        self._written: set[str] = set()
        self._ballast = _ballast(orders.shuffle)

    def start(self) -> None:
        if self._orders.role == ORIGINAL:
            vars(settings)["is_disabled"] = lambda: True  # for `@memoize`, with the environment left alike
        warnings.filterwarnings("ignore", r"\S+ is not memoized, because")
        tape.install_stand_ins()
        random.seed(self._orders.seed)
        sys.addaudithook(self._on_event)
        atexit.register(self._finish)

    def run_memoized(self) -> None:
        launcher.launch(self._orders.launch, self._prepare)

    def _prepare(self, engine: Engine) -> None:
        self._engine = engine
        if self._orders.role == VERIFYING:
            self._checker = HitChecker(engine)
            if engine.persistence is not None:  # so that the run can be repeated on the same entries
                vars(engine.persistence)["save"] = lambda *_: None
        if self._orders.only is not None:
            _memoize_only(self._orders.only)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == tape.EVENT:
            self._tape.trade(*arguments)
        elif event == "open" and arguments[2] & _REPLACES and type(arguments[0]) is not int:
            if self._engine is None or not self._engine.recorder.is_busy():
                self._written.add(os.path.abspath(os.fsdecode(arguments[0])))
        elif event.startswith("_thread.start"):
            self._report.started_threads = True

    def _finish(self) -> None:
        if os.getpid() != self._process:
            return
        report, engine, checker = self._report, self._engine, self._checker
        report.answers = self._tape.answers
        if engine is None:
            self._look_at_the_end()
        else:
            report.hits = {name: one.hits for name, one in engine.settle().functions.items() if one.hits}
            with Work(engine.recorder):
                if checker is None:
                    self._look_at_the_end()
                else:
                    report.hits, report.checked = dict(checker.hits), checker.checked
                    report.differences = list(checker.differences.values())
                    report.not_checked = checker.not_checked
                    report.reads = gather_reads(engine, checker.attributes)
        with open(self._orders.report, "wb") as file:
            pickle.dump(report, file)

    def _look_at_the_end(self) -> None:
        try:
            self._report.heap = picture_of(own_modules())
        except Exception as error:
            self._report.heap = f"it cannot be read: {error}"
        own_folder = os.path.dirname(self._orders.report)
        for name in sorted(self._written):
            if os.path.isfile(name) and not name.startswith((own_folder, "/dev/")):
                with open(name, "rb") as file:
                    self._report.files[name] = f"SHA-256 {file_digest(file, 'sha256').hexdigest()[:16]}"


def _ballast(shuffle: int) -> list[bytes]:
    """Holes in the allocator's pools. Without them, an order by address can be the same in every run."""
    chance = random.Random(shuffle)
    blocks = [bytes(chance.randrange(1, 200)) for _ in range(20_000 * bool(shuffle))]
    blocks += [object() for _ in range(2_000 * bool(shuffle))]  # type: ignore[misc]
    chance.shuffle(blocks)
    return blocks[::2]


def _memoize_only(functions: Collection[str]) -> None:
    instrumenter = process.instrumenter()
    site_for = instrumenter.site_for

    def restricted(code: CodeType, name: str, *options: Any) -> Site:
        site = site_for(code, name, *options)
        site.has_prologue &= name in functions
        return site

    vars(instrumenter)["site_for"] = restricted


running: list[Observer] = []


def start(orders_file: str) -> None:
    """Called by a `sitecustomize` module, which then steps aside, so that child processes start as usual."""
    with open(orders_file, "rb") as file:
        orders: Orders = pickle.load(file)
    if orders.python_path is None:
        del os.environ["PYTHONPATH"]
    else:
        os.environ["PYTHONPATH"] = orders.python_path
    running.append(Observer(orders))
    running[0].start()
