"""Potluck's Figure 8 and SOLIS's Table 3, on the real store: python -m benchmarks.approx.eviction

Both workloads are simulated, as in the papers, and so is the clock.
"""

import random
from collections import Counter

import numpy as np

from benchmarks.approx.reporting import plot, print_table
from byheart.approx.entry import BOOKKEEPING_BYTES, Entry, Scope
from byheart.approx.eviction import data_utility
from byheart.approx.store import Store

SCOPE = Scope("simulation")
SECOND = 10**9
WORKLOADS, REQUESTS = 100, 10_000
CHUNK, SUMMARY = (bytes(size - BOOKKEEPING_BYTES) for size in (125_000, 25_000))
STREAMS = range(10, 101, 10)
_PARTITIONED = (100, 100, 80, 61, 48, 41, 35, 31, 27, 25)
SOLIS_TABLE_3 = {
    "ilru": (100, 67, 45, 34, 27, 23, 20, 17, 15, 14),
    "random": (100, 89, 68, 54, 44, 37, 32, 28, 25, 23),
    "clru": (100, 100, 74, 56, 45, 38, 32, 29, 26, 23),
    "da-clru": (100, 100, 100, 100, 100, 100, 95, 84, 74, 67),
    "lru-clru": _PARTITIONED,
    "lru-age": _PARTITIONED,
    "lru-iage": _PARTITIONED,
}


class Clock:
    now = 0

    def __call__(self) -> int:
        self.now += 1
        return self.now


def computation_left(policy: str, cached: int, popularity: str, seed: int = 0) -> float:
    """The share of computation time that misses still cost, with room for `cached` of the workloads."""
    chance = np.random.default_rng(seed)
    costs = chance.permutation(np.geomspace(SECOND / 1000, 10 * SECOND, WORKLOADS)).astype(int).tolist()
    weights = np.exp(-np.arange(WORKLOADS) / 20) if popularity == "exponential" else np.ones(WORKLOADS)
    requests = chance.choice(WORKLOADS, REQUESTS, p=weights / weights.sum()).tolist()
    store = Store(cached * BOOKKEEPING_BYTES, policy, clock=Clock())
    spent = 0
    for workload in requests:
        if entry := store.entries.get(bytes([workload])):
            store.use(entry)
        else:
            spent += costs[workload]
            store.add(Entry(SCOPE, {}, b"", costs[workload], id=bytes([workload])))
    return float(spent / sum(costs[workload] for workload in requests))


def chase_display(policy: str, streams: int, window_s: int = 600) -> tuple[float, float, float]:
    """The shares of requests answered whole, by a summary and not at all. Memory scales with the window.

    Each stream adds a chunk a second. Once the window has filled, viewers ask for chunks in it uniformly.
    """
    clock, chance = Clock(), random.Random(streams)
    store = Store(10**9 * window_s // 600, policy, summarize=lambda chunk: SUMMARY, clock=clock)
    served: Counter[bool | None] = Counter()
    for chunk in range(2 * window_s * streams):
        clock.now = chunk * SECOND // streams
        expiry = clock.now + window_s * SECOND
        store.add(Entry(SCOPE, {}, CHUNK, 0, id=chunk.to_bytes(4), expires_at_ns=expiry))
        if chunk >= window_s * streams and chunk % 2:
            entry = store.entries.get((chunk - chance.randrange(window_s * streams)).to_bytes(4))
            served[entry.is_summary if entry else None] += 1
            if entry:
                store.use(entry)
    return served[False] / served.total(), served[True] / served.total(), served[None] / served.total()


def potluck() -> None:
    sizes = range(10, 91, 10)
    panels = {
        popularity: {
            policy: [
                100 * np.mean([computation_left(policy, n, popularity, s) for s in range(3)]) for n in sizes
            ]
            for policy in ("importance", "utility", "lru", "random")
        }
        for popularity in ("uniform", "exponential")
    }
    rows = (
        [popularity, policy, *(f"{left:.0f}%" for left in line)]
        for popularity, lines in panels.items()
        for policy, line in lines.items()
    )
    print_table(["requests", "policy", *(f"{size}%" for size in sizes)], rows)
    plot("importance", sizes, ("workloads that fit (%)", "computation left (%)"), panels)


def solis() -> None:
    runs = {policy: [chase_display(policy, streams) for streams in STREAMS] for policy in SOLIS_TABLE_3}
    rows = []
    for policy, paper in SOLIS_TABLE_3.items():
        ours = [100 * (1 - misses) for _, _, misses in runs[policy]]
        gap = np.abs(np.subtract(ours, paper)).max()
        rows.append([policy, *(f"{a:.0f} ({b})" for a, b in zip(ours, paper, strict=True)), f"{gap:.1f}"])
    print_table(["policy", *STREAMS, "largest gap"], rows)
    panels = {
        f"a miss is worth {psi}": {
            policy: [data_utility(*shares, psi=psi) for shares in runs[policy]] for policy in list(runs)[:5]
        }
        for psi in (0, -1)
    }
    rows = [[title, *(f"{line[4]:.2f}" for line in lines.values())] for title, lines in panels.items()]
    print_table([f"utility at {STREAMS[4]} streams", *list(runs)[:5]], rows)
    plot("summaries", STREAMS, ("streams", "utility"), panels)


if __name__ == "__main__":
    potluck()
    solis()
