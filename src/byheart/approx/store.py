"""Entries within a byte budget, with an index for each scope and key type. Callers hold the lock."""

import heapq
import itertools
import math
import time
from collections.abc import Callable

from byheart.approx.entry import Entry, Neighbour, Payload, Scope
from byheart.approx.eviction import POLICIES, SUMMARY_SHARE, Partition, Situation
from byheart.approx.index import INDEXES, Index
from byheart.approx.keys import Vector
from byheart.errors import InputError

NEIGHBOURS = 10
PEER_SHARE = 0.25
SPACING_SAMPLES = 32


class Space:
    """The entries of one scope that have one type of key."""

    def __init__(self, name: str, dimensions: int, index: Index) -> None:
        self.name, self.dimensions = name, dimensions
        self.numbers: dict[Entry, int] = {}
        self._index = index
        self._entries: dict[int, Entry] = {}
        self._counter = itertools.count()
        self._spacing = 0.0
        self._adds_until_measuring = 0

    def add(self, entry: Entry) -> None:
        number = self.numbers[entry] = next(self._counter)
        self._entries[number] = entry
        self._index.add(number, entry.keys[self.name])
        self._adds_until_measuring -= 1

    def remove(self, entry: Entry) -> None:
        number = self.numbers.pop(entry)
        del self._entries[number]
        self._index.remove(number)

    def nearest(self, key: Vector, count: int) -> list[Neighbour]:
        return [Neighbour(distance, self._entries[n]) for distance, n in self._index.search(key, count)]

    def sample(self, count: int) -> list[Entry]:
        return list(self.numbers)[:: max(1, math.ceil(len(self.numbers) / count))]

    def spacing(self) -> float:
        """FoggyCache's mean(Dk): how far a stored key's k-th nearest neighbour lies."""
        if self._adds_until_measuring <= 0:
            found = [self.nearest(e.keys[self.name], NEIGHBOURS + 1) for e in self.sample(SPACING_SAMPLES)]
            self._spacing = sum(near[-1].distance for near in found if near) / max(1, len(found))
            self._adds_until_measuring = 1 + len(self.numbers) // 4
        return self._spacing


class Store:
    def __init__(
        self,
        max_bytes: int,
        eviction: str = "importance",
        index: str = "auto",
        summarize: Callable[[Payload], Payload] | None = None,
        clock: Callable[[], int] = time.time_ns,
    ) -> None:
        self.entries: dict[bytes, Entry] = {}
        self.scopes: dict[Scope, dict[str, Space]] = {}
        self.situation = Situation()
        self.clock = clock
        self.on_removal: Callable[[Entry], None] = lambda entry: None
        self._new_index, self._summarize = INDEXES[index], summarize
        self._expiries: list[tuple[int, bytes]] = []
        policy = POLICIES[eviction]
        aside = int(max_bytes * SUMMARY_SHARE) if policy.partitioned and summarize else 0
        self._main = Partition(max_bytes - aside, policy, self.situation)
        self._summaries = Partition(aside, policy, self.situation) if aside else self._main
        self._from_peers = Partition(int(max_bytes * PEER_SHARE), POLICIES["lru"], self.situation)

    @property
    def used_bytes(self) -> int:
        return sum(partition.used for partition in {self._main, self._summaries, self._from_peers})

    def is_from_peer(self, entry: Entry) -> bool:
        return entry in self._from_peers

    def check(self, scope: Scope, keys: dict[str, Vector]) -> None:
        for name, key in keys.items():
            space = self.scopes.get(scope, {}).get(name)
            if space and space.dimensions != key.size:
                raise InputError(
                    f"the {name} keys of {scope.function} hold {space.dimensions} numbers, not {key.size}: "
                    "make every key the same length"
                )

    def space(self, scope: Scope, name: str) -> Space | None:
        self.expire()
        return self.scopes.get(scope, {}).get(name)

    def add(self, entry: Entry, from_peer: bool = False) -> bool:
        """False if the entry is here already, has expired, or is larger than the whole budget."""
        now = self.expire()
        self.check(entry.scope, entry.keys)
        partition = self._from_peers if from_peer else self._main
        expired = entry.expires_at_ns is not None and entry.expires_at_ns <= now
        if expired or entry.id in self.entries or entry.size > partition.budget:
            return False
        self._make_room(partition, entry.size, now)
        entry.created_at_ns = entry.used_at_ns = now
        entry.seen_from = self.situation.pose
        self.entries[entry.id] = entry
        self.situation.instances[entry.payload] += 1
        partition.add(entry, now)
        for name, key in entry.keys.items():
            spaces = self.scopes.setdefault(entry.scope, {})
            if name not in spaces:
                spaces[name] = Space(name, key.size, self._new_index(key.size))
            spaces[name].add(entry)
        if entry.expires_at_ns is not None:
            heapq.heappush(self._expiries, (entry.expires_at_ns, entry.id))
        return True

    def use(self, entry: Entry, hits: int = 1) -> None:
        """Counts a hit. An entry from a peer has now proved useful here, and joins the main partition."""
        if self.entries.get(entry.id) is not entry:
            return
        now = entry.used_at_ns = self.clock()
        entry.hits += hits
        entry.seen_from = self.situation.pose
        if entry in self._from_peers and entry.size <= self._main.budget:
            self._make_room(self._main, entry.size, now)
            self._from_peers.remove(entry)
            self._main.add(entry, now)
        else:
            self._partition_of(entry).touch(entry, now)

    def remove(self, entry: Entry) -> None:
        if self.entries.get(entry.id) is entry:
            self._partition_of(entry).remove(entry)
            self._forget(entry)

    def expire(self) -> int:
        """Removes the entries whose time is up, and returns the time."""
        now = self.clock()
        while self._expiries and self._expiries[0][0] <= now:
            if entry := self.entries.get(heapq.heappop(self._expiries)[1]):
                self.remove(entry)
        if len(self._expiries) > 2 * len(self.entries) + 8:
            self._expiries = sorted({expiry for expiry in self._expiries if expiry[1] in self.entries})
        return now

    def _partition_of(self, entry: Entry) -> Partition:
        return next(part for part in (self._main, self._summaries, self._from_peers) if entry in part)

    def _make_room(self, partition: Partition, size: int, now: int) -> None:
        while partition.used + size > partition.budget:
            victim = partition.victim(now)
            partition.remove(victim)
            kept = False
            try:
                kept = partition is not self._from_peers and self._shrink(victim, now)
            finally:
                if not kept:
                    self._forget(victim)

    def _shrink(self, entry: Entry, now: int) -> bool:
        if self._summarize is None or entry.is_summary:
            return False
        summary = self._summarize(entry.payload)
        freed = len(entry.payload) - len(summary)
        if freed <= 0 or entry.size - freed > self._summaries.budget:
            return False
        self._uncount(entry.payload)
        self.situation.instances[summary] += 1
        entry.payload, entry.summarized_at_ns = summary, now
        if self._summaries is not self._main:
            self._make_room(self._summaries, entry.size, now)
        self._summaries.add(entry, now)
        return True

    def _forget(self, entry: Entry) -> None:
        del self.entries[entry.id]
        self._uncount(entry.payload)
        for name in entry.keys:
            spaces = self.scopes[entry.scope]
            spaces[name].remove(entry)
            if not spaces[name].numbers:
                del spaces[name]
            if not spaces:
                del self.scopes[entry.scope]
        self.on_removal(entry)

    def _uncount(self, payload: Payload) -> None:
        instances = self.situation.instances
        instances[payload] -= 1
        if not instances[payload]:
            del instances[payload]
