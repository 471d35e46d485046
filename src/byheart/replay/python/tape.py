"""Records what the clocks and the sources of randomness answer in one run, and replays it in the others.

The engine must judge a stand-in as it would the real function, and must not take the tape for state that the
call read. So each stand-in makes the real call, and then trades the answer through an audit event, which the
engine cannot see behind.
"""

import datetime
import os
import random
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from sys import audit
from types import FrameType, ModuleType
from typing import Any

from byheart.replay.python.contents import namespace_of

EVENT = "byheart.tape"
Answers = dict[tuple[str, str, str], list[Any]]  # by the source, the function that asked, and its thread

_CLOCKS = [
    name + unit
    for name in ("time", "monotonic", "perf_counter", "process_time", "thread_time", "clock_gettime")
    for unit in ("", "_ns")
]
# These wait for real, so they need the real time.
_SCHEDULERS = frozenset(
    {"asyncio", "concurrent", "multiprocessing", "queue", "sched", "selectors", "socket", "subprocess"}
    | {"threading"}
)


class Tape:
    def __init__(self, recorded: Answers | None) -> None:
        """With nothing `recorded`, this run's answers are kept in `answers`."""
        self.answers: Answers = {}
        self._left = None if recorded is None else {key: deque(some) for key, some in recorded.items()}
        self._lead: dict[str, float] = {}  # how far each clock was behind the real one when last replayed
        self._process = os.getpid()

    def trade(self, source: str, answer: list[Any]) -> None:
        """Takes the event: `answer` holds the real one, and then the one to give."""
        asker = _asker(sys._getframe(1))
        if asker is None or os.getpid() != self._process:
            return
        key = (
            source,
            asker,
            "" if threading.get_ident() == threading.main_thread().ident else _thread_name(),
        )
        if self._left is None:
            self.answers.setdefault(key, []).append(answer[0])
        elif left := self._left.get(key):
            real, answer[0] = answer[0], left.popleft()
            if source in _CLOCKS:
                self._lead[source] = real - answer[0]
        elif source in self._lead:
            answer[0] -= self._lead[source]  # past the end of the tape, time goes on from there


def _thread_name() -> str:
    return threading.current_thread().name


def _asker(frame: FrameType | None) -> str | None:
    """The nearest function outside the standard library. None if the question is not the program's."""
    is_direct = True
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        package = module.partition(".")[0]
        if module not in (__name__, "byheart.replay.python.observer"):
            if package == "byheart" or (is_direct and package in _SCHEDULERS):
                return None
            if package not in sys.stdlib_module_names:
                return f"{module}:{frame.f_code.co_qualname}"
            is_direct = False
        frame = frame.f_back
    return ""


def _taped(source: str, real: Any) -> Any:
    answer = [real]
    audit(EVENT, source, answer)
    return answer[0]


class _StandIn:
    """Like a built-in function, it does not bind as a method, and it is pickled and copied by name."""

    def __init__(self, function: Any) -> None:
        self.__wrapped__, self.__name__ = function, function.__name__
        self.__qualname__, self.__module__ = function.__qualname__, function.__module__

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        real = self.__wrapped__(*arguments, **keywords)
        return _taped(f"{self.__name__}({len(real)})" if type(real) is bytes else self.__name__, real)

    def __reduce__(self) -> str:
        return str(self.__name__)

    def __repr__(self) -> str:
        return repr(self.__wrapped__)


class _DefaultsToNow(_StandIn):
    """For the functions that read the clock when they are given no time."""

    def __call__(self, *arguments: Any) -> Any:
        if self.__name__ in ("strftime", "asctime"):
            if len(arguments) == (self.__name__ == "strftime"):
                arguments = (*arguments, time.localtime())
        elif not arguments or arguments[0] is None:
            arguments = (time.time(),)
        return self.__wrapped__(*arguments)


def install_stand_ins() -> None:
    """Also where a module has imported the real function by name. byheart's own modules keep it."""
    sources = [
        getattr(module, name, None)
        for module, names in ((time, _CLOCKS), (os, ("urandom", "getrandom")))
        for name in names
    ]
    stand_ins = {id(real): _StandIn(real) for real in sources if real is not None}
    for real in (time.localtime, time.gmtime, time.ctime, time.asctime, time.strftime):
        stand_ins[id(real)] = _DefaultsToNow(real)
    for name, module in sys.modules.copy().items():
        if type(module) is ModuleType and name.partition(".")[0] not in ("byheart", *_SCHEDULERS):
            namespace = vars(module)
            namespace.update(
                {key: stand_ins[id(one)] for key, one in namespace.items() if id(one) in stand_ins}
            )
    _tape_seeds()
    _tape_dates()


def _tape_seeds() -> None:
    """A generator with no seed takes one from the system, in native code."""
    seed: Callable[..., None] = random.Random.seed
    draw = random.Random.getrandbits

    def taped_seed(self: random.Random, a: object = None, version: int = 2) -> None:
        seed(self, a, version)
        if a is None:
            seed(self, _taped("seed", draw(self, 128)))

    random.Random.seed = taped_seed  # type: ignore[method-assign]
    random.seed = vars(random)["_inst"].seed


def _tape_dates() -> None:
    """In the class itself: a subclass would be a different type to the program. `today` asks `time.time`."""

    def now(cls: type[datetime.datetime], tz: datetime.tzinfo | None = None) -> datetime.datetime:
        return cls.fromtimestamp(time.time(), tz)

    def utcnow(cls: type[datetime.datetime]) -> datetime.datetime:
        return now(cls, datetime.UTC).replace(tzinfo=None)

    namespace_of(datetime.datetime).update(now=classmethod(now), utcnow=classmethod(utcnow))
    sys._clear_type_cache()
