"""Access paths in the form the analysis works on, and the widening that keeps sets of them small.

A place is a root followed by steps. It names a location and also the object found there, both as they
were when the call began. With `BELOW` last it names every object reachable from there, that one
included, and every location in those objects.
"""

from collections import Counter
from collections.abc import Iterable, Set
from typing import Any, TypeAlias

from byheart.analyzer.paths import ALL_GLOBALS, BELOW, ELEMENT

Place: TypeAlias = tuple[Any, ...]

# Roots from 0 up are arguments. Statics and globals are fields of one imaginary object. Roots from
# FRESH down stand for objects that the call creates, and never have steps.
GLOBALS = -1
FRESH = -2

MAX_STEPS = 4


def step_into(place: Place, step: str) -> Place:
    if place[-1] == BELOW:
        return place
    # A field met twice is a linked structure, which has no longest path.
    if len(place) > MAX_STEPS or (step in place and step != ELEMENT):
        return (*place, BELOW)
    return (*place, step)


def without_covered(places: Set[Place]) -> frozenset[Place]:
    """Drops the places that a wildcard in the same set stands for."""
    stems = {place[:-1] for place in places if place[-1] == BELOW}
    if not stems:
        return frozenset(places)
    lengths = {len(stem) for stem in stems}
    kept = set(places)
    for place in places:
        end = len(place) - (place[-1] == BELOW)
        for length in lengths:
            if length < end and place[:length] in stems:
                kept.remove(place)
                break
    return frozenset(kept)


def widen(places: Set[Place], limit: int) -> frozenset[Place]:
    """A set that covers `places`, with at most `limit` members unless it is down to bare roots.

    The root with the most paths loses one step at a time, so the others stay exact.
    """
    kept = without_covered(places)
    while len(kept) > limit:
        crowds = Counter(place[0] for place in kept if _named_steps(place))
        if not crowds:
            break
        root = max(crowds, key=lambda root: (crowds[root], root))
        depth = max(_named_steps(place) for place in kept if place[0] == root)
        kept = without_covered(
            {(*p[:depth], BELOW) if p[0] == root and _named_steps(p) == depth else p for p in kept}
        )
    return kept


def spell(places: Iterable[Place]) -> tuple[str, ...]:
    """The places as sorted access paths, arguments first."""
    return tuple(_spell(place) for place in sorted(places, key=lambda place: (place[0] < 0, place)))


def _spell(place: Place) -> str:
    if place[0] != GLOBALS:
        return f"arg{place[0]}{''.join(place[1:])}"
    return ALL_GLOBALS if place[1] == BELOW else "".join(place[1:])


def _named_steps(place: Place) -> int:
    return len(place) - (2 if place[-1] == BELOW else 1)
