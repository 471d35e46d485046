"""The entries that a function checks in its own bytecode, before it calls the runtime.

They are those with scalar arguments, an immutable result, no other effect, and a world that a few `is` tests
can vouch for. Such a hit costs about as much as one of `functools.lru_cache`.
"""

from __future__ import annotations

import sys
from itertools import repeat
from operator import length_hint
from typing import Any

from byheart.runtime.codes import VARARGS, VARKEYWORDS, CodeInfo, identity, info_of
from byheart.runtime.footprint import COMPARES_IDENTITY, COUNTS_FRAMES, Footprint
from byheart.runtime.hooks import Hook
from byheart.runtime.shapes import ABSENT, DICT
from byheart.runtime.table import Entry
from byheart.runtime.world import Scope, World

MAX_ARGUMENTS, MAX_GUARDS, MAX_ENTRIES = 8, 32, 2**16
SHALLOW = 16  # calls nested no deeper than this are taken to fit on the stack
_SCALARS = frozenset({type(None), bool, int, float, str, bytes})
_MANY = sys.maxsize

# Each is (kind, name), and tests `holderN` and `valueN`.
GLOBAL = "global"  # the global `name` is the value
ITEM = "item"  # holder[name] is the value
MISSING = "missing"  # name is not in the holder
ATTRIBUTE = "attribute"  # holder.name is the value
Guard = tuple[str, str]
_Found = dict[tuple[str, str, int], tuple[Any, Any]]


class Microcache(Hook):
    __slots__ = (
        *("_entries", "_found", "footprints", "guards", "open", "results"),
        *(f"type{at}" for at in range(MAX_ARGUMENTS)),
        *(f"{part}{at}" for at in range(MAX_GUARDS) for part in ("holder", "value")),
    )

    def __init__(self) -> None:
        self.guards: tuple[Guard, ...] | None = None  # as last compiled into the function
        self.clear()

    def clear(self) -> None:
        self.open = False  # closed while a recording has yet to be told what these entries read
        # An iterator hands out the result and counts the hit in one step.
        self.results: dict[Any, repeat[Any]] = {}
        self._entries: dict[Any, tuple[Entry, int]] = {}
        self._found: _Found = {}
        self.footprints: set[Footprint] = set()

    def harvest(self) -> list[tuple[Entry, int]]:
        """The hits since the last time, by entry."""
        hits = []
        for key, (entry, left) in list(self._entries.items()):
            if (now := length_hint(self.results[key])) != left:
                hits.append((entry, left - now))
                self._entries[key] = (entry, now)
        return hits

    def fits(self, found: _Found, arguments: tuple[Any, ...], scope: Scope) -> bool:
        """Whether an entry with these guards can join those that are here."""
        if not self._entries:
            return True
        types_agree = all(getattr(self, f"type{at}") is type(one) for at, one in enumerate(arguments))
        return (
            types_agree
            and len(self._entries) < MAX_ENTRIES
            and len(self._found.keys() | found.keys()) <= MAX_GUARDS
            and all(_holds(kind, name, *pair, scope) for (kind, name, _), pair in self._found.items())
        )

    def add(self, entry: Entry, found: _Found, arguments: tuple[Any, ...]) -> tuple[Guard, ...]:
        """Gives the guards that the function must now have."""
        assert entry.constant is not None
        self.open = False
        self._found |= found
        self.footprints.add(entry.footprint)
        for at, one in enumerate(arguments):
            setattr(self, f"type{at}", type(one))
        key = arguments[0] if len(arguments) == 1 else arguments
        if key not in self.results:
            self.results[key], self._entries[key] = repeat(entry.constant[0], _MANY), (entry, _MANY)
        return tuple((kind, name) for kind, name, _ in self._found)

    def move_to(self, guards: tuple[Guard, ...]) -> Microcache:
        """Code that was compiled for the old guards may still be about, so it is left this one, empty."""
        moved = Microcache()
        for name in self.__slots__:
            if hasattr(self, name):
                setattr(moved, name, getattr(self, name))
        moved.guards = guards
        self.clear()
        return moved

    def publish(self) -> None:
        for at, ((_, name, _), (holder, value)) in enumerate(self._found.items()):
            setattr(self, f"holder{at}", holder)
            setattr(self, f"value{at}", holder.__code__ if name == "__code__" else value)
        self.open = True


def _holds(kind: str, name: str, holder: Any, value: Any, scope: Scope) -> bool:
    if kind == GLOBAL:
        return scope[0].get(name, scope[1].get(name, ABSENT)) is value
    if name == "__code__":  # which byheart itself replaces, with code that does the same
        return info_of(holder.__code__) is info_of(value)
    if kind == ATTRIBUTE:
        return getattr(holder, name) is value
    return holder.get(name, ABSENT) is value


def guards_for(
    entry: Entry, info: CodeInfo, arguments: tuple[Any, ...], world: World, scope: Scope
) -> _Found | None:
    """None if the entry is not simple enough."""
    code = info.original
    if entry.constant is None or entry.facts or entry.output or entry.depth > SHALLOW or entry.traced:
        return None
    if code.co_freevars or code.co_flags & (VARARGS | VARKEYWORDS) or len(arguments) > MAX_ARGUMENTS:
        return None
    # 0.0 equals -0.0, and NaN is found by identity alone.
    if any(type(one) not in _SCALARS or (type(one) is float and not abs(one) > 0) for one in arguments):
        return None
    attributes = [name for name in world.names if name.isidentifier()]
    if (
        not world.names.isdisjoint((COMPARES_IDENTITY, COUNTS_FRAMES))
        or world.everything
        or any(name.startswith("__") for name in attributes)
    ):
        return None
    own_dicts = {identity(function.__dict__) for function in world.functions if not function.__dict__}
    if any(
        shape is not DICT or identity(one) not in own_dicts
        for shape in world.images.shapes()
        for one in world.images.objects(shape)
    ):
        return None
    found: _Found = {}
    for namespace, name, value in world.images.lookups():
        if world.functions or (namespace is not scope[0] and namespace is not scope[1]):
            found[MISSING if value is ABSENT else ITEM, name, identity(namespace)] = (namespace, value)
        elif (visible := scope[0].get(name, scope[1].get(name, ABSENT))) is not ABSENT:
            found[GLOBAL, name, 0] = (None, visible)
        else:
            return None
    for function in world.functions:
        found[ATTRIBUTE, "__code__", identity(function)] = (function, function.__code__)
        if function.__defaults__ is not None:
            found[ATTRIBUTE, "__defaults__", identity(function)] = (function, function.__defaults__)
        found |= {
            (MISSING, name, identity(function.__dict__)): (function.__dict__, ABSENT) for name in attributes
        }
    return found if len(found) <= MAX_GUARDS else None
