"""The objects that rewritten code holds as constants.

Rewritten code calls them by subscript, which is one instruction and the same in every version of CPython.
"""

from __future__ import annotations

from collections.abc import Callable

from byheart.runtime.footprint import GlobalUse, Use
from byheart.runtime.hints import Any


class Hook:
    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """Code that is sent to another process by value, as cloudpickle does, runs there as the original."""
        return (Inert, ())


class Inert:
    pending = recording = overflowed = False

    def __getitem__(self, _: object) -> None:
        return None


class Signals(Hook):
    __slots__ = ("overflowed", "recording")

    def __init__(self) -> None:
        self.recording = False
        self.overflowed = False  # the stack had no room for a hook, so something went unreported


class Callback(Hook):
    __slots__ = ("_call",)

    def __init__(self, call: Callable[[Any], Any]) -> None:
        self._call = call

    def __getitem__(self, argument: object) -> Any:
        return self._call(argument)


class Countdown(Hook):
    """Tells when a function has been called so many times."""

    __slots__ = ("_left", "_then", "pending")

    def __init__(self, calls: int, then: Callable[[], None]) -> None:
        self._left, self._then, self.pending = calls, then, True

    def __getitem__(self, _: None) -> None:
        self._left -= 1
        if self._left <= 0:
            self.pending = False
            self._then()


class Probe(Hook):
    """Reports what a stretch of code uses. Then it is not `pending`, and costs a load and a branch."""

    __slots__ = ("_report", "digest", "globals", "names", "pending")

    def __init__(self, digest: bytes, used: frozenset[Use], report: Callable[[Probe], None]) -> None:
        self.digest, self._report, self.pending = digest, report, True
        self.names = frozenset(use for use in used if isinstance(use, str))
        self.globals: frozenset[GlobalUse] = frozenset(use for use in used if not isinstance(use, str))

    def __getitem__(self, _: None) -> None:
        self._report(self)
