"""Whether other threads ran. A thread's CPU clock stands still while it waits."""

from __future__ import annotations

import sys
import time
from _thread import _count, get_ident
from collections.abc import Iterator
from itertools import chain, starmap

from byheart.runtime.hints import Any

clock_of: Any = getattr(time, "pthread_getcpuclockid", None)
read_clock: Any = getattr(time, "clock_gettime_ns", None)
_NEVER: dict[object, None] = {}


class Others:
    """The other threads, as they are now."""

    def __init__(self) -> None:
        self._count = _count()
        self._clocks: list[int] = []
        self._readings: list[int] = []
        self._unknown = bool(self._count) and not self._read()

    def _read(self) -> bool:
        if clock_of is None or read_clock is None:
            return False
        # One native loop, so that no thread can end between being listed and being asked for its clock.
        threads = filter(get_ident().__ne__, chain.from_iterable(starmap(sys._current_frames, [()])))
        try:
            self._clocks = list(map(clock_of, threads))
            self._readings = list(map(read_clock, self._clocks))
        except OSError:
            return False
        return True

    def checks(self) -> Iterator[None]:
        """Consumed, it raises KeyError or OSError if any has run. It has no bytecode to be interrupted."""
        if self._unknown:
            return map(_NEVER.__getitem__, [None])
        counted = map({self._count: None}.__getitem__, starmap(_count, [()]))
        if read_clock is None or not self._clocks:
            return counted
        expected = dict.fromkeys(enumerate(self._readings))
        return chain(counted, map(expected.__getitem__, enumerate(map(read_clock, self._clocks))))

    def ran(self) -> bool:
        try:
            list(self.checks())
        except (KeyError, OSError):
            return True
        return False


def alone() -> bool:
    return not _count()
