"""The entries that a function checks in its own bytecode, before it calls the runtime.

They are those with scalar arguments, an immutable result, no other effect, and a world that a few `is` tests
can vouch for. Such a hit costs under twice one of `functools.lru_cache`.
"""

from __future__ import annotations

import sys
from contextlib import suppress
from itertools import repeat
from operator import length_hint
from types import BuiltinFunctionType

from byheart.runtime.codes import VARARGS, VARKEYWORDS, CodeInfo, identity, info_of
from byheart.runtime.footprint import COMPARES_IDENTITY, COUNTS_FRAMES, Footprint
from byheart.runtime.hints import Any, NamedTuple
from byheart.runtime.hooks import Hook
from byheart.runtime.shapes import ABSENT, DICT
from byheart.runtime.table import Entry
from byheart.runtime.world import Scope, World

MAX_GUARDS, MAX_ENTRIES = 32, 2**16
SHALLOW = 16  # calls nested no deeper than this are taken to fit on the stack
_SCALARS = frozenset({type(None), bool, int, float, str, bytes})
_MANY = sys.maxsize

GLOBAL = "global"  # the global `name` is the value
ITEM = "item"  # holder[name] is the value
MISSING = "missing"  # name is not in the holder
ATTRIBUTE = "attribute"  # holder.name is the value
# The holder and the value of each guard, by its kind, its name and the identity of its holder.
Found = dict[tuple[str, str, int], tuple[Any, Any]]


class Constant(NamedTuple):
    address: int  # equal numbers are not the same guard
    value: object


class Guard(NamedTuple):
    """The Nth tests the microcache's `holderN` and `valueN`, so a new value needs no new code."""

    kind: str
    name: str
    constant: Constant | None  # if the value is not expected to change, and so is compiled in


class Tests(NamedTuple):
    """What is compiled into the function."""

    types: tuple[type, ...]
    guards: tuple[Guard, ...]


class Microcache(Hook):
    __slots__ = (
        *("_entries", "_found", "footprints", "offered", "results", "tests"),
        *(f"{part}{at}" for at in range(MAX_GUARDS) for part in ("holder", "value")),
    )

    def __init__(self, tests: Tests) -> None:
        self.tests = tests
        self.clear()

    def clear(self) -> None:
        self.close()
        # A level of dicts for each argument, then an iterator that gives the result and counts the hit.
        self.results: Any = {}
        self._entries: dict[tuple[Any, ...], tuple[Entry, repeat[Any], int]] = {}
        self._found: Found = {}
        self.footprints: set[Footprint] = set()
        # These hold the program's namespaces. A test that finds one missing takes the slow way.
        for name in (f"{part}{at}" for at in range(len(self.tests.guards)) for part in ("holder", "value")):
            with suppress(AttributeError):
                delattr(self, name)

    def close(self) -> None:
        """Until `publish`. A new recording has yet to be told what these entries read."""
        self.offered: Any = {}

    def harvest(self) -> list[tuple[Entry, int]]:
        """The hits since the last time, by entry."""
        hits = []
        for arguments, (entry, counter, left) in list(self._entries.items()):
            if (now := length_hint(counter)) != left:
                hits.append((entry, left - now))
                self._entries[arguments] = (entry, counter, now)
        return hits

    def takes(self, arguments: tuple[Any, ...]) -> bool:
        return not self._entries or self.tests.types == tuple(map(type, arguments))

    def has_room_for(self, found: Found, scope: Scope) -> bool:
        """Whether an entry with these guards can join those that are here."""
        return (
            len(self._entries) < MAX_ENTRIES
            and len(self._found.keys() | found.keys()) <= MAX_GUARDS
            and all(_holds(kind, name, *pair, scope) for (kind, name, _), pair in self._found.items())
        )

    def with_entry(self, entry: Entry, found: Found, arguments: tuple[Any, ...], steady: bool) -> Microcache:
        """Itself, or a new one if other tests are needed: code with the old ones may still be about."""
        assert entry.constant is not None
        self.close()
        found = self._found | found
        guards = tuple(
            Guard(kind, name, _constant(pair[1], steady)) for (kind, name, _), pair in found.items()
        )
        cache = self
        if (tests := Tests(tuple(map(type, arguments)), guards)) != self.tests:
            cache = Microcache(tests)
            cache.results, cache._entries, cache.footprints = self.results, self._entries, self.footprints
            self.clear()
        cache._found = found
        cache.footprints.add(entry.footprint)
        if arguments not in cache._entries:
            counter = repeat(entry.constant[0], _MANY)
            cache._entries[arguments] = (entry, counter, _MANY)
            level = cache.results
            for one in arguments[:-1]:
                level = level.setdefault(one, {})
            level[arguments[-1] if arguments else None] = counter
        return cache

    def publish(self) -> None:
        for at, ((_, name, _), (holder, value)) in enumerate(self._found.items()):
            setattr(self, f"holder{at}", holder)
            setattr(self, f"value{at}", holder.__code__ if name == "__code__" else value)
        self.offered = self.results


def _constant(value: Any, steady: bool) -> Constant | None:
    """Builtins, and numbers for as long as no guard has been seen to fail."""
    is_builtin = type(value) in (type, BuiltinFunctionType) and value.__module__ == "builtins"
    is_number = type(value) in (bool, int, float)
    return Constant(identity(value), value) if is_builtin or (steady and is_number) else None


def _holds(kind: str, name: str, holder: Any, value: Any, scope: Scope) -> bool:
    if kind == GLOBAL:
        return _visible(name, scope) is value
    if name == "__code__":  # which byheart itself replaces, with code that does the same
        return info_of(holder.__code__) is info_of(value)
    if kind == ATTRIBUTE:
        return getattr(holder, name) is value
    return holder.get(name, ABSENT) is value


def _visible(name: str, scope: Scope) -> object:
    return scope[0].get(name, scope[1].get(name, ABSENT))


def is_simple(entry: Entry, info: CodeInfo, arguments: tuple[Any, ...]) -> bool:
    code = info.original
    if entry.constant is None or entry.facts or entry.output or entry.depth > SHALLOW or entry.traced:
        return False
    if code.co_freevars or code.co_flags & (VARARGS | VARKEYWORDS):
        return False
    # 0.0 equals -0.0, and NaN is found by identity alone.
    return all(type(one) in _SCALARS and (type(one) is not float or abs(one) > 0) for one in arguments)


def guards_for(world: World, scope: Scope) -> Found | None:
    """None if the world takes more than a few tests."""
    images = world.images
    if len(world.slots) > 4 * MAX_GUARDS or world.has_instances or world.everything:
        return None
    if world.registered.callbacks():
        return None
    attributes = [name for name in world.names if name.isidentifier()]
    if world.names & {COMPARES_IDENTITY, COUNTS_FRAMES} or any(name.startswith("__") for name in attributes):
        return None
    empty = {identity(function.__dict__) for function in world.functions if not function.__dict__}
    if any(
        shape is not DICT or set(map(identity, images.objects(shape))) - empty for shape in images.shapes()
    ):
        return None
    found: Found = {}
    for namespace, name, value in images.lookups():
        if world.functions or (namespace is not scope[0] and namespace is not scope[1]):
            found[MISSING if value is ABSENT else ITEM, name, identity(namespace)] = (namespace, value)
        elif _visible(name, scope) is not ABSENT:
            found[GLOBAL, name, 0] = (None, _visible(name, scope))
        else:
            return None
    for function in world.functions:
        found[ATTRIBUTE, "__code__", identity(function)] = (function, function.__code__)
        if function.__defaults__ is not None:
            found[ATTRIBUTE, "__defaults__", identity(function)] = (function, function.__defaults__)
        for name in attributes:
            found[MISSING, name, identity(function.__dict__)] = (function.__dict__, ABSENT)
    return found if len(found) <= MAX_GUARDS else None
