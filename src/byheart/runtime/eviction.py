"""Which entries leave when the cache is over its budget.

A policy ranks an entry; the lowest ranks leave first. `tests/vectors/eviction.json` holds both runtimes to
the same answers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from byheart.runtime.hints import TYPE_CHECKING, Protocol

IDLE_NS = 900 * 10**9


class Evictable(Protocol):
    @property
    def hits(self) -> int: ...
    @property
    def saved_ns(self) -> int:
        """The time that one hit saves."""

    @property
    def size(self) -> int:
        """Bytes."""

    @property
    def used_at_ns(self) -> int:
        """When it was last hit, or else recorded."""


if TYPE_CHECKING:
    from typing import TypeVar

    E = TypeVar("E", bound=Evictable)
Rank = tuple[float, ...]


def utility(entry: Evictable) -> float:
    return entry.hits * entry.saved_ns / max(entry.size, 1)


def by_utility(entry: Evictable, now_ns: int) -> Rank:
    """Idle entries first, then the rest; within each, lowest utility first, then least recently used."""
    idle = now_ns - entry.used_at_ns >= IDLE_NS
    return (0 if idle else 1, utility(entry), entry.used_at_ns)


def by_recency(entry: Evictable, now_ns: int) -> Rank:
    """LRU, the policy that utility is measured against."""
    return (entry.used_at_ns,)


def victims(
    entries: Iterable[E], excess: int, now_ns: int, policy: Callable[[E, int], Rank] = by_utility
) -> list[E]:
    """The entries to drop, in order, to free at least `excess` bytes. Ties keep the order given."""
    chosen = []
    for entry in sorted(entries, key=lambda entry: policy(entry, now_ns)):
        if excess <= 0:
            break
        chosen.append(entry)
        excess -= entry.size
    return chosen
