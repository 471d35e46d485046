"""One stored result, and the keys that lead to it."""

import copy
import os
import sys
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from byheart.approx import values
from byheart.approx.keys import Vector
from byheart.approx.motion import Pose

BOOKKEEPING_BYTES = 600
_AT_REST = Pose()


@dataclass(frozen=True)
class Summary:
    """Returned in place of a result that was shrunk by `summarize` to make room."""

    value: Any


class Private:
    """A result that is not plain data. It is reused in this process only."""

    def __init__(self, value: object, reason: str) -> None:
        self.value = copy.deepcopy(value)
        self.reason = reason
        self._size = _footprint(self.value)

    def __len__(self) -> int:
        return self._size


Payload = bytes | Private


class Scope(NamedTuple):
    """Results are reused only within one function and one set of its other arguments."""

    function: str
    context: bytes = b""


@dataclass(eq=False, slots=True)
class Entry:
    scope: Scope
    keys: dict[str, Vector]
    payload: Payload
    saved_ns: int
    author: str = ""
    id: bytes = field(default_factory=lambda: os.urandom(16))
    expires_at_ns: int | None = None
    # It came over the wire or from disk, rather than from a call in this process.
    is_adopted: bool = False
    hits: int = 0
    created_at_ns: int = 0
    used_at_ns: int = 0
    summarized_at_ns: int | None = None
    seen_from: Pose = _AT_REST
    # For an interpolated entry, how far its key lies from the input that was really computed.
    carried: float = 0.0
    # Arguments matched by identity, kept alive so that their addresses are not used again.
    pinned: tuple[object, ...] = ()

    @property
    def size(self) -> int:
        return BOOKKEEPING_BYTES + len(self.payload) + sum(key.nbytes for key in self.keys.values())

    @property
    def is_summary(self) -> bool:
        return self.summarized_at_ns is not None

    @property
    def shareable(self) -> bool:
        """Only whole results that were really computed are given to others."""
        return isinstance(self.payload, bytes) and not (self.is_summary or self.carried or self.pinned)

    def result(self) -> Any:
        """A fresh copy, which the caller may change."""
        value = unpacked(self.payload)
        return Summary(value) if self.is_summary else value

    def has_keys(self, keys: dict[str, Vector]) -> bool:
        return all(name in self.keys and np.array_equal(self.keys[name], key) for name, key in keys.items())

    def interpolated(self, keys: dict[str, Vector], distance: float) -> "Entry":
        """The same result under keys that lie `distance` away."""
        return replace(self, keys=keys, id=os.urandom(16), hits=0, carried=self.carried + distance)


class Neighbour(NamedTuple):
    distance: float
    entry: Entry


def packed(value: object) -> Payload:
    try:
        return values.encode(value)
    except values.NotPlainDataError as error:
        return Private(value, f"the result holds {error}")


def unpacked(payload: Payload) -> Any:
    return values.decode(payload) if isinstance(payload, bytes) else copy.deepcopy(payload.value)


def _footprint(root: object) -> int:
    total, seen, pending = 0, set(), [root]
    while pending:
        item = pending.pop()
        if id(item) in seen or callable(item):
            continue
        seen.add(id(item))
        buffer_bytes = getattr(item, "nbytes", 0)
        total += max(sys.getsizeof(item), buffer_bytes if isinstance(buffer_bytes, int) else 0)
        if isinstance(item, dict):
            pending += [*item, *item.values()]
        elif isinstance(item, list | tuple | set | frozenset):
            pending += item
        else:
            pending += getattr(item, "__dict__", {}).values()
            pending += [getattr(item, slot, None) for slot in getattr(item, "__slots__", ())]
    return total
