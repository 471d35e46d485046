"""One call's arguments, split into the input that may be similar and the rest that must be equal."""

import dataclasses
import enum
import hashlib
import inspect
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

from byheart.approx import values
from byheart.approx.entry import Scope
from byheart.approx.judge import Candidate
from byheart.approx.keys import Vector
from byheart.errors import InputError


@dataclass(slots=True)
class Query:
    scope: Scope
    source: Any
    arguments: tuple[tuple[Any, ...], dict[str, Any]]
    pinned: tuple[object, ...]
    keys: dict[str, Vector] = field(default_factory=dict)
    # The reuse that this call would have been, had it not dropped out.
    audited: Candidate | None = None
    missed_at_ns: int | None = None

    def cost_ns(self) -> int:
        return 0 if self.missed_at_ns is None else time.perf_counter_ns() - self.missed_at_ns


class Splitter:
    def __init__(self, function: Callable[..., Any], name: str, argument: str | None) -> None:
        self._name = name
        self._signature = _signature(function)
        names = [name for name in self._signature.parameters if name not in ("self", "cls")]
        self._input = argument or next(iter(names), "")
        if self._input not in self._signature.parameters:
            raise InputError(f"{name} has no argument {self._input!r} to compare: name one with argument=")
        self._is_variadic = self._signature.parameters[self._input].kind is inspect.Parameter.VAR_POSITIONAL

    def query(self, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Query:
        bound = self._signature.bind(*args, **kwargs)
        bound.apply_defaults()
        others = dict(bound.arguments)
        source = others.pop(self._input)
        if self._is_variadic:
            if not source:
                raise TypeError(f"{self._name} needs its input as the first positional argument")
            source, others[self._input] = source[0], source[1:]
        pinned: list[object] = []
        context = b""
        if others:
            try:
                exact = values.encode(others, stand_in=lambda item: _stand_in(item, pinned))
            except values.NotPlainDataError as error:
                raise InputError(f"an argument of {self._name} holds {error}: pass a simpler one") from None
            context = hashlib.blake2b(exact, digest_size=16).digest()
        return Query(Scope(self._name, context), source, (args, kwargs), tuple(pinned))


def _stand_in(item: Any, pinned: list[object]) -> object:
    """An object's value where it plainly has one, and otherwise its identity."""
    kind = type(item)
    if isinstance(item, enum.Enum | PurePath):
        return kind.__qualname__, repr(item)
    if dataclasses.is_dataclass(kind) and kind.__eq__ is not object.__eq__:
        return kind.__qualname__, [
            getattr(item, part.name) for part in dataclasses.fields(item) if part.compare
        ]
    if isinstance(item, tuple):
        return kind.__qualname__, tuple(item)
    pinned.append(item)
    return id(item)


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(function)
    except ValueError:  # many functions written in C have none
        return inspect.signature(lambda *args, **kwargs: None)
