"""Runs one body on places instead of objects.

Two different places may name one object. So all objects that existed before the call share one table
of stores: after `a.f = x`, a load of `b.f` gives both `b.f` and `x`. Objects that the call creates are
told apart by where they are created. A store never removes what was there.
"""

from collections.abc import Iterable, Mapping, Set

from byheart.analyzer.effects.body import (
    DISCARDED,
    FIRST_ARGUMENT,
    GLOBAL_SCOPE,
    RETURNED,
    THROWN,
    Body,
    Call,
    Copy,
    Load,
    New,
    Operand,
    Operation,
    Peek,
    Store,
)
from byheart.analyzer.effects.model import MAX_VALUES, NO_EFFECTS, Cell, Effects
from byheart.analyzer.effects.places import FRESH, GLOBALS, Place, step_into, widen, without_covered
from byheart.analyzer.paths import BELOW

MAX_SITES = 12  # Further allocation sites share these, which keeps long initializers linear.
_PRE_EXISTING = GLOBALS
_NONE: frozenset[Place] = frozenset()
_GLOBAL_SCOPE = frozenset({(GLOBALS,)})


def evaluate(body: Body, callees: Mapping[str, Effects]) -> Effects:
    """The effects of `body`, not yet widened. A callee with no entry has none so far."""
    run = _Run(body.arguments, callees)
    for operations, repeats in body.stretches:
        run.grew = True
        while run.grew:
            run.grew = False
            for operation in operations:
                run.execute(operation)
            run.grew &= repeats
    return run.effects()


class _Run:
    def __init__(self, arguments: int, callees: Mapping[str, Effects]) -> None:
        self.callees = callees
        self.variables = {FIRST_ARGUMENT + index: frozenset({(index,)}) for index in range(arguments)}
        self.variables[GLOBAL_SCOPE] = _GLOBAL_SCOPE
        self.sites: dict[int, frozenset[Place]] = {}
        self.heap: dict[int, dict[str, frozenset[Place]]] = {}
        self.reads: set[Place] = set()
        self.writes: set[Place] = set()
        self.stores: dict[Cell, Set[Place]] = {}  # those to objects that existed before
        self.grew = False

    def execute(self, operation: Operation) -> None:
        if type(operation) is Call:
            self._call(operation)
        elif type(operation) is Load:
            objects = self._value(operation.base)
            self.reads.update(_locations(objects, operation.step))
            if operation.target != DISCARDED:
                self._assign(operation.target, self._load(objects, operation.step))
        elif type(operation) is Store:
            objects = self._value(operation.base)
            self.writes.update(_locations(objects, operation.step))
            self._store(objects, operation.step, self._value(operation.value))
        elif type(operation) is New:
            self._assign(operation.target, self._site(operation))
        elif type(operation) is Copy:
            self._assign(operation.target, self._value(operation.source))
        elif type(operation) is Peek:
            self._assign(operation.target, self._load(self._value(operation.base), operation.step))

    def effects(self) -> Effects:
        returns, throws = self._value((RETURNED,)), self._value((THROWN,))
        stores = {cell: _anonymous(values) for cell, values in self.stores.items()}
        # New objects that nothing outside can reach are left out.
        for place in self._reach(returns.union(throws, *self.stores.values())):
            if place[0] <= FRESH:
                for step, values in self.heap.get(place[0], {}).items():
                    stores[(FRESH,), step] = stores.get(((FRESH,), step), _NONE) | _anonymous(values)
        reads, writes = frozenset(self.reads), frozenset(self.writes)
        return Effects(reads, writes, _anonymous(returns), _anonymous(throws), stores)

    def _call(self, call: Call) -> None:
        callee = self.callees.get(call.callee, NO_EFFECTS) if isinstance(call.callee, str) else call.callee
        if callee is NO_EFFECTS:
            return
        bound: dict[Place, frozenset[Place]] = {(GLOBALS,): _GLOBAL_SCOPE}
        if callee.returns or callee.throws or callee.stores:
            bound[FRESH,] = self._site(call)
        for index, argument in enumerate(call.arguments):
            bound[index,] = self._value(argument)
        for theirs, ours in ((callee.reads, self.reads), (callee.writes, self.writes)):
            for place in theirs:
                holder = place if place[-1] == BELOW else place[:-1]
                ours.update(_locations(self._objects_at(holder, bound), place[-1]))
        # The callee's places describe the heap on entry, so all are looked up before anything is stored.
        found = {
            places: _NONE.union(*[self._objects_at(place, bound) for place in places])
            for places in {callee.returns, callee.throws, *callee.stores.values()}
        }
        holders: dict[tuple[str, frozenset[Place]], set[Place]] = {}
        for (place, step), values in callee.stores.items():
            holders.setdefault((step, found[values]), set()).update(self._objects_at(place, bound))
        if call.target != DISCARDED:
            self._assign(call.target, found[callee.returns])
        self._assign(THROWN, found[callee.throws])
        for (step, values), objects in holders.items():
            self._store(objects, step, values)

    def _objects_at(self, place: Place, bound: dict[Place, frozenset[Place]]) -> frozenset[Place]:
        """What a callee's place is here. `bound` starts with its roots, and keeps the answers."""
        objects = bound.get(place)
        if objects is None:
            objects = self._load(self._objects_at(place[:-1], bound), place[-1]) if len(place) > 1 else _NONE
            bound[place] = objects
        return objects

    def _value(self, operand: Operand) -> frozenset[Place]:
        if len(operand) == 1:
            return self.variables.get(operand[0], _NONE)
        return _NONE.union(*(self.variables.get(variable, _NONE) for variable in operand))

    def _site(self, operation: New | Call) -> frozenset[Place]:
        if id(operation) not in self.sites:
            self.sites[id(operation)] = frozenset({(FRESH - len(self.sites) % MAX_SITES,)})
        return self.sites[id(operation)]

    def _assign(self, variable: int, objects: frozenset[Place]) -> None:
        self.variables[variable] = self._grown(self.variables.get(variable, _NONE), objects)

    def _grown(self, before: frozenset[Place], objects: frozenset[Place]) -> frozenset[Place]:
        if objects <= before:
            return before
        after = before | objects if before else objects
        if len(after) > MAX_VALUES + MAX_SITES:
            after = widen(after, MAX_VALUES + sum(place[0] <= FRESH for place in after))
        self.grew = self.grew or not before or without_covered(after) != without_covered(before)
        return after

    def _load(self, objects: frozenset[Place], step: str) -> frozenset[Place]:
        if step == BELOW:
            return self._reach(objects)
        loaded = set(_locations(objects, step))
        if self.heap:
            for owner in _owners(objects):
                if cells := self.heap.get(owner):
                    loaded.update(cells.get(step, _NONE), cells.get(BELOW, _NONE))
        return frozenset(loaded)

    def _reach(self, objects: frozenset[Place]) -> frozenset[Place]:
        found = set(objects)
        visited: set[int] = set()
        while self.heap and (owners := _owners(found) - visited):
            visited |= owners
            for owner in owners & self.heap.keys():
                found.update(*self.heap[owner].values())
        return frozenset(p if p[0] <= FRESH or p[-1] == BELOW else (*p, BELOW) for p in found)

    def _store(self, objects: Set[Place], step: str, values: frozenset[Place]) -> None:
        if not values:
            return
        for owner in _owners(objects):
            cells = self.heap.setdefault(owner, {})
            cells[step] = self._grown(cells.get(step, _NONE), values)
        for place in objects:
            if place[0] > FRESH:
                before = self.stores.get((place, step))
                self.stores[place, step] = values if before is None else before | values


def _locations(objects: Iterable[Place], step: str) -> list[Place]:
    """The locations at `step` of those objects that existed before the call."""
    return [step_into(place, step) for place in objects if place[0] > FRESH]


def _owners(objects: Iterable[Place]) -> set[int]:
    return {place[0] if place[0] <= FRESH else _PRE_EXISTING for place in objects}


def _anonymous(objects: Iterable[Place]) -> frozenset[Place]:
    return frozenset((FRESH,) if place[0] <= FRESH else place for place in objects)
