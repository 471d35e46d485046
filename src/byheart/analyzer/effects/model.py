"""What a call does to the heap, in terms of its own arguments."""

from collections.abc import Iterable, Mapping, Sequence, Set
from functools import cache
from typing import NamedTuple, TypeAlias

from byheart.analyzer.effects.places import FRESH, GLOBALS, Place, widen
from byheart.analyzer.paths import BELOW

MAX_PATHS = 48
MAX_VALUES = 12
MAX_STORES = 16

Cell: TypeAlias = tuple[Place, str]  # an object and a step in it; the step BELOW is any of its fields

_NONE: frozenset[Place] = frozenset()


class Effects(NamedTuple):
    """`returns`, `throws` and `stores` carry aliasing to the caller. `(FRESH,)` is any new object."""

    reads: frozenset[Place] = _NONE
    writes: frozenset[Place] = _NONE
    returns: frozenset[Place] = _NONE
    throws: frozenset[Place] = _NONE
    stores: Mapping[Cell, frozenset[Place]] = {}


NO_EFFECTS = Effects()


@cache
def unknown_effects(arguments: int) -> Effects:
    """The worst that code can do: anything, to whatever its arguments or any global reach."""
    reachable = frozenset((root, BELOW) for root in range(GLOBALS, arguments))
    objects = reachable | {(FRESH,)}
    return Effects(reachable, reachable, objects, objects, {(place, BELOW): objects for place in objects})


def join(alternatives: Sequence[Effects], coarse: bool = False) -> Effects:
    """Effects that cover all the alternatives and fit the limits. `coarse` leaves only bare roots."""
    stores: dict[Cell, frozenset[Place]] = {}
    for alternative in alternatives:
        for cell, values in alternative.stores.items():
            stores[cell] = stores.get(cell, _NONE) | values
    paths, values_kept = (0, 0) if coarse else (MAX_PATHS, MAX_VALUES)
    return Effects(
        _union((alternative.reads for alternative in alternatives), paths),
        _union((alternative.writes for alternative in alternatives), paths),
        _union((alternative.returns for alternative in alternatives), values_kept),
        _union((alternative.throws for alternative in alternatives), values_kept),
        _bounded(stores, coarse),
    )


def _union(sets: Iterable[Set[Place]], limit: int) -> frozenset[Place]:
    places = _NONE.union(*sets)
    return widen(places, limit) if places else _NONE


def _bounded(stores: dict[Cell, frozenset[Place]], coarse: bool) -> dict[Cell, frozenset[Place]]:
    """Merges the cells of a root into its catch-all cell, where it has one or there are too many."""
    merge_all = coarse or len(stores) > MAX_STORES
    merged: dict[Cell, frozenset[Place]] = {}
    for cell, values in stores.items():
        root = cell[0][0]
        catch_all = ((FRESH,) if root == FRESH else (root, BELOW), BELOW)
        target = catch_all if merge_all or catch_all in stores else cell
        merged[target] = merged.get(target, _NONE) | values
    return {
        cell: _as_wildcards(values) if cell[1] == BELOW else widen(values, MAX_VALUES)
        for cell, values in merged.items()
    }


@cache
def _wildcards(roots: frozenset[int]) -> frozenset[Place]:
    return frozenset((FRESH,) if root == FRESH else (root, BELOW) for root in roots)


def _as_wildcards(values: Iterable[Place]) -> frozenset[Place]:
    return _wildcards(frozenset(place[0] for place in values))
