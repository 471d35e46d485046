"""Looks at CPython's own structures, where its API would be slow or would slow the program down.

It reads only objects that are kept alive, and writes to none. The layout is tried on samples first. If that
fails, or there is no `_ctypes`, each function here does without.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from operator import is_
from types import CellType, FunctionType

from byheart.runtime.codes import identity
from byheart.runtime.hints import Any

WORD = 8
_HEAD = 2 * WORD  # a reference count and a class
_ITEMS = _HEAD + WORD  # in a list, the address of its items
_SPLIT_VALUES = _HEAD + 3 * WORD  # in a dict
_FEW, _LONG = 24, 100_000
_CLASS_NAMES = type.__basicsize__ - {11: 7, 12: 8}.get(sys.version_info[1], 9) * WORD
_ORDER_OF_BASES = 43 * WORD
# What a seal can cover, as the bytes that change whenever it does.
Part = tuple[int, int]
VERSION: Part = (_HEAD + WORD, _HEAD + 2 * WORD)  # of a dict
CONTENT: Part = (_HEAD, _HEAD + WORD)  # of a cell
FIELDS: Part = (_HEAD, _HEAD + 13 * WORD)  # of a function
CLASS: Part = (WORD, _HEAD)  # of an instance
NAMES: Part = (_CLASS_NAMES, _CLASS_NAMES + 3 * WORD)  # of a class
BASES: Part = (_ORDER_OF_BASES, _ORDER_OF_BASES + WORD)


def address(container: object) -> int:
    """Of an object on the heap. `id` would raise an audit event."""
    return identity(container) << 4


@cache
def everything() -> memoryview | None:
    """The process's bytes, by address."""
    if object.__basicsize__ != _HEAD or sys.maxsize < 2**62 or sys.byteorder != "little":
        return None
    try:
        from _ctypes import _SimpleCData

        byte = type(_SimpleCData)("Byte", (_SimpleCData,), {"_type_": "B"})  # type: ignore[misc, unused-ignore]
        memory = memoryview((byte * sys.maxsize).from_address(0)).cast("B").toreadonly()
        return memory if _is_as_expected(memory) else None
    except Exception:  # such as an audit hook's objection
        return None


def _is_as_expected(memory: memoryview) -> bool:
    table, cell, function = {"key": 0}, CellType(), FunctionType(address.__code__, {})
    first, second = type("First", (), {}), type("Second", (), {})
    kind = type("Sample", (first,), {})
    changes: list[tuple[Part, object, Callable[[Any], None]]] = [
        (VERSION, table, lambda one: one.update(key=1)),
        (CONTENT, cell, lambda one: setattr(one, "cell_contents", 1)),
        (FIELDS, function, lambda one: setattr(one, "__code__", word.__code__)),
        (FIELDS, function, lambda one: setattr(one, "__annotations__", {})),
        (CLASS, first(), lambda one: setattr(one, "__class__", second)),
        (NAMES, kind, lambda one: setattr(one, "__name__", "Other")),
        (NAMES, kind, lambda one: setattr(one, "__qualname__", "Other")),
        (BASES, kind, lambda one: setattr(one, "__bases__", (second,))),
    ]
    for part, sample, change in changes:
        before = bytes(view := _view(memory, part, sample))
        change(sample)
        if view == before:
            return False
    samples = [table, cell]
    return word(memory, word(memory, address(samples) + _ITEMS) + WORD) == address(cell)


def word(memory: memoryview, at: int) -> int:
    return int.from_bytes(memory[at : at + WORD], "little")


def _view(memory: memoryview, part: Part, one: object) -> memoryview:
    start = address(one)
    return memory[start + part[0] : start + part[1]]


def _items(memory: memoryview, own: list[object]) -> bytes:
    start = word(memory, address(own) + _ITEMS)
    return bytes(memory[start : start + WORD * len(own)])


def addresses(own: list[object]) -> Sequence[int]:
    """Of the items of a list that the program cannot reach."""
    if not own or (memory := everything()) is None:
        return list(map(id, own))
    return memoryview(_items(memory, own)).cast("P")


def same_objects(first: list[object], second: list[object]) -> bool:
    """For lists that the program cannot reach."""
    if len(first) != len(second):
        return False
    if len(first) <= _FEW or (memory := everything()) is None:
        return all(map(is_, first, second))
    return _items(memory, first) == _items(memory, second)


def hide_from_collector(own: list[object]) -> None:
    """Each collection would go through all its items. No cycle can pass through a list that is byheart's."""
    if len(own) > _LONG and everything() is not None:
        from ctypes import py_object, pythonapi

        untrack = pythonapi["PyObject_GC_UnTrack"]
        untrack.restype = None
        untrack(py_object(own))


def can_seal(memory: memoryview, table: object) -> bool:
    """From 3.13 on, an instance writes to the values that it shares with its dict, and leaves the version."""
    return sys.version_info < (3, 13) or not word(memory, address(table) + _SPLIT_VALUES)


class Seal:
    """While it is intact, none of these parts of these objects has changed.

    The caller keeps alive what they refer to. A broken seal proves nothing: a change may have been undone.
    """

    def __init__(self, memory: memoryview, objects: Iterable[tuple[Part, object]]) -> None:
        self._objects = list(objects)
        self._views = [_view(memory, part, one) for part, one in self._objects]
        self.renew()

    def renew(self) -> None:
        self._seen = b"".join(self._views)

    def is_intact(self) -> bool:
        return b"".join(self._views) == self._seen

    def touched_dicts(self) -> list[object]:
        found, at = [], 0
        for (part, one), view in zip(self._objects, self._views, strict=True):
            if view != self._seen[at : (at := at + len(view))] and part is VERSION:
                found.append(one)
        return found
