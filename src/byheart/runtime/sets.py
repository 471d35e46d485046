"""Builds a set anew so that it iterates in the same order.

The order depends on the size of the table and on which member won each collision. Neither can be read, so the
places are inferred from the order and the hashes, and the plan is then tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from operator import is_

from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any

# The members in the order to add them, and how many go in at once, which sizes the table.
Plan = tuple[list[Any], int]
_LINEAR_PROBES, _PERTURB_SHIFT, _ENTRY_BYTES, _SMALL_TABLE = 9, 5, 16, 8
_MAX_PROBES = 80
_VALUES = frozenset({type(None), bool, int, float, complex, str, bytes})


def build(kind: type, members: list[Any], at_once: int) -> Any:
    if kind is frozenset:
        return frozenset(dict.fromkeys(members) if at_once else members)
    return refill(set(), members, at_once)


def refill(target: set[Any], members: list[Any], at_once: int) -> set[Any]:
    """Adding N at once makes a table for 2N. With a negative count, removing padding makes one for 4N."""
    padding = dict.fromkeys(object() for _ in range(-16 * at_once))
    set.clear(target)
    set.update(target, dict.fromkeys(members[: abs(at_once)]) | padding)
    set.difference_update(target, padding)
    set.update(target, members[abs(at_once) :])
    return target


def is_hashed_by_address(member: Any) -> bool:
    """Then the order differs between two calls of the original too."""
    if type(member) in (tuple, frozenset):
        return any(map(is_hashed_by_address, member))
    kind: Any = type(member)
    return kind not in _VALUES and kind.__hash__ is object.__hash__


def _is_value(member: Any) -> bool:
    return type(member) in _VALUES or (type(member) in (tuple, frozenset) and all(map(_is_value, member)))


def plan_for(members: Any) -> Plan | None:
    """None if adding the members in the order of iteration will do."""
    kind: Any = set if isinstance(members, set) else frozenset
    listed = list(kind.__iter__(members))
    if any(map(is_hashed_by_address, listed)) or all(map(is_, set(listed), listed)):
        return None
    if all(map(_is_value, listed)):
        size = max((kind.__sizeof__(members) - type(members).__basicsize__) // _ENTRY_BYTES, _SMALL_TABLE)
        for order in _insertion_orders(listed, size):
            for at_once in (0, size // 4, len(listed), -size // 8):
                if all(map(is_, build(kind, order, at_once), listed)):
                    return order, at_once
    raise Refusal("it makes a set whose order cannot be reproduced")


def _probes(code: int, mask: int) -> Iterator[int]:
    """The places that CPython tries for a hash, in order."""
    perturb = code & 2**64 - 1
    place = perturb & mask
    while True:
        yield from range(place, place + 1 + (_LINEAR_PROBES if place + _LINEAR_PROBES <= mask else 0))
        perturb >>= _PERTURB_SHIFT
        place = (place * 5 + 1 + perturb) & mask


def _candidates(
    code: int, mask: int, previous: int, taken: dict[int, int]
) -> Iterator[tuple[int, list[int]]]:
    """Places after the previous member's, each with those that must have been full for it to be reached."""
    passed: list[int] = []
    for place in islice(_probes(code, mask), _MAX_PROBES):
        if place <= previous and place not in taken:
            return
        if place > previous and place not in passed:
            yield place, passed.copy()
        passed.append(place)


def _insertion_orders(listed: list[Any], size: int) -> Iterator[list[Any]]:
    """A search with backtracking. A wrong guess jumps far ahead, so the next members soon find no place."""
    codes, taken = list(map(hash, listed)), dict[int, int]()
    chosen: list[tuple[int, list[int]]] = []
    options = [_candidates(codes[0], size - 1, -1, taken)]
    steps = 8 * len(listed) + 20_000
    while options and (steps := steps - 1) > 0:
        if len(chosen) == len(options):
            del taken[chosen.pop()[0]]
        if (choice := next(options[-1], None)) is None:
            options.pop()
            continue
        taken[choice[0]] = len(chosen)
        chosen.append(choice)
        if len(chosen) < len(listed):
            options.append(_candidates(codes[len(chosen)], size - 1, choice[0], taken))
            continue
        steps -= 2 * len(listed)
        if (order := _winners_first(chosen, taken)) is not None:
            yield [listed[at] for at in order]


def _winners_first(chosen: list[tuple[int, list[int]]], taken: dict[int, int]) -> list[int] | None:
    """Each member after those whose places it passed. None if no history of additions gives these places."""
    order = [at for at, (_, passed) in enumerate(chosen) if not passed]
    done, waiting = set(order), [at for at, (_, passed) in enumerate(chosen) if passed]
    while waiting:
        for at in waiting:
            if all(taken.get(place) in done for place in chosen[at][1]):
                order.append(at)
                done.add(at)
        if len(left := [at for at in waiting if at not in done]) == len(waiting):
            return None
        waiting = left
    return order
