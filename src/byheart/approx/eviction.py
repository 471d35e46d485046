"""Which entry leaves, or is shrunk to a summary, when the store is full. The lowest rank goes first."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from byheart.approx.entry import Entry, Payload
from byheart.approx.motion import Pose, turn
from byheart.runtime.eviction import Rank, by_recency, by_utility, victims

HEADING_DAMPING = 10.0
SUMMARY_SHARE = 0.2  # a quarter of the room for whole results, as in SOLIS's Table 2
RANKED_AHEAD = 32  # a ranking that changes with time is made once for this fraction of the budget


@dataclass
class Situation:
    """What a rank can depend on beside the entry."""

    pose: Pose = field(default_factory=Pose)
    instances: Counter[Payload] = field(default_factory=Counter)


@dataclass(frozen=True)
class Policy:
    rank: Callable[[Entry, int, Situation], Rank]
    # The rank changes only when the entry does, so a heap can keep the order.
    steady: bool = True
    # Summaries have their own share of the budget.
    partitioned: bool = False


def importance(entry: Entry) -> float:
    """Potluck 3.3: computation time x accesses / size, where storing counts as an access."""
    return entry.saved_ns * (entry.hits + 1) / entry.size


def reuse_score(entry: Entry, situation: Situation) -> float:
    """Co-Cache's Equation 1: high for what was seen from here, lately, and has few duplicates."""
    now, then = situation.pose, entry.seen_from
    turned = max(1, math.ceil(turn(now.heading, then.heading) / HEADING_DAMPING))
    nearness = 10 / ((now.steps - then.steps + 1) * turned)
    frequency = (entry.hits + 1) / max(1, now.frame - then.frame)
    return (nearness + frequency) / max(1, situation.instances[entry.payload])


def _touched_at(entry: Entry) -> int:
    return max(entry.used_at_ns, entry.summarized_at_ns or 0)


def _summary_age(entry: Entry) -> int:
    return entry.used_at_ns if entry.summarized_at_ns is None else entry.summarized_at_ns


def _inherited_age(entry: Entry) -> int:
    return entry.created_at_ns if entry.is_summary else entry.used_at_ns


_LRU = Policy(lambda entry, now, _: by_recency(entry, now))
POLICIES = {
    "importance": Policy(lambda entry, *_: (importance(entry), entry.used_at_ns)),
    "utility": Policy(lambda entry, now, _: by_utility(entry, now), steady=False),
    "reuse-score": Policy(lambda entry, _, situation: (reuse_score(entry, situation),), steady=False),
    "lru": _LRU,
    "random": Policy(lambda entry, now, _: (hash(entry.id + str(now).encode()),), steady=False),
    # SOLIS 4. Plain LRU is its ILRU: a summary inherits the time of the result's last use.
    "ilru": _LRU,
    "clru": Policy(lambda entry, *_: (_touched_at(entry),)),
    "da-clru": Policy(lambda entry, *_: (entry.is_summary, _touched_at(entry))),
    "lru-clru": Policy(lambda entry, *_: (_touched_at(entry),), partitioned=True),
    "lru-age": Policy(lambda entry, *_: (_summary_age(entry),), partitioned=True),
    "lru-iage": Policy(lambda entry, *_: (_inherited_age(entry),), partitioned=True),
}


def data_utility(whole: float, summaries: float, misses: float, beta: float = 0.1, psi: float = -1) -> float:
    """SOLIS's Equation 1, from the shares of requests served each way; a whole result is worth 1."""
    return whole + beta * summaries + psi * misses


class Partition:
    """Entries that compete for one budget, and the order in which they leave."""

    def __init__(self, budget: int, policy: Policy, situation: Situation) -> None:
        self.budget = budget
        self.used = 0
        self._policy, self._situation = policy, situation
        # An entry's ticket changes when it is touched, which voids its old place in the queue.
        self._tickets: dict[Entry, int] = {}
        self._queue: list[tuple[Rank, int, Entry]] = []
        self._counter = itertools.count()

    def __contains__(self, entry: Entry) -> bool:
        return entry in self._tickets

    def add(self, entry: Entry, now_ns: int) -> None:
        self.used += entry.size
        self.touch(entry, now_ns)

    def remove(self, entry: Entry) -> None:
        self.used -= entry.size
        del self._tickets[entry]
        self._drop_void_places()

    def touch(self, entry: Entry, now_ns: int) -> None:
        ticket = self._tickets[entry] = next(self._counter)
        if self._policy.steady:
            heapq.heappush(self._queue, (self._rank(entry, now_ns), ticket, entry))
            self._drop_void_places()

    def victim(self, now_ns: int) -> Entry:
        while True:
            if not self._queue:
                chosen = victims(self._tickets, max(1, self.budget // RANKED_AHEAD), now_ns, self._rank)
                self._queue = [((place,), self._tickets[entry], entry) for place, entry in enumerate(chosen)]
            _, ticket, entry = heapq.heappop(self._queue)
            if self._tickets.get(entry) == ticket:
                return entry

    def _rank(self, entry: Entry, now_ns: int) -> Rank:
        return self._policy.rank(entry, now_ns, self._situation)

    def _drop_void_places(self) -> None:
        if len(self._queue) > 2 * len(self._tickets) + 8:
            self._queue = [place for place in self._queue if self._tickets.get(place[2]) == place[1]]
            heapq.heapify(self._queue)
