"""Applies a hit's writes to shallow copies of their targets, which leaves the heap to the real call."""

import sys
from collections import OrderedDict, defaultdict, deque
from copy import copy, deepcopy
from types import CellType
from typing import Any

from byheart.replay.python.contents import mro_of, namespace_of, package_of, slots_of
from byheart.runtime.codes import identity
from byheart.runtime.shapes import Write


def rehearse(writes: list[Write]) -> dict[int, tuple[Any, Any]]:
    """Each object that is written, and its copy with the writes applied, by the object's identity."""
    copies: dict[int, tuple[Any, Any]] = {}
    for write, target, *arguments in writes:
        if issubclass(type(target), type):
            write, target = (
                dict.__setitem__ if len(arguments) == 2 else dict.__delitem__,
                namespace_of(target),
            )
        if identity(target) not in copies:
            copies[identity(target)] = (target, _copy_of(target))
        write(copies[identity(target)][1], *arguments)
    return copies


def _copy_of(target: Any) -> Any:
    kind = type(target)
    if kind is CellType:
        try:
            return CellType(target.cell_contents)
        except ValueError:
            return CellType()
    if package_of(kind) == "numpy":
        return copy(target) if kind.__name__ == "ndarray" else deepcopy(target)
    if package_of(kind) in ("pandas", "decimal", "array") or kind is bytearray:
        return copy(target)
    generator: Any = getattr(sys.modules.get("_random"), "Random", None)
    known = (list, set, deque, OrderedDict, defaultdict, dict, generator, object)
    base: Any = next(base for base in mro_of(kind) if base in known)
    blank = base.__new__(kind)
    if base is generator:
        base.setstate(blank, base.getstate(target))
    elif base is deque:
        base.__init__(blank, base.__iter__(target), vars(base)["maxlen"].__get__(target))
    elif base is list or base is set:
        base.__init__(blank, base.__iter__(target))
    elif base is not object:
        if base is defaultdict:
            base.__init__(blank, vars(base)["default_factory"].__get__(target))
        for key, value in base.items(target):
            base.__setitem__(blank, key, value)
    for slot, value in slots_of(target):
        slot.__set__(blank, value)
    return blank
