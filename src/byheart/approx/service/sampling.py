"""What a service chooses to send ahead of need, and to compute ahead of need (FoggyCache 4.2, 4.3)."""

import random
from collections import Counter
from statistics import fmean

from byheart.approx.decision import homogeneity
from byheart.approx.entry import Entry, Neighbour, Payload
from byheart.approx.store import NEIGHBOURS, SPACING_SAMPLES, Space

DEFAULT_HOMOGENEITY = 0.9


def stratified(entries: list[Entry], count: int, chance: random.Random) -> list[Entry]:
    """k entries for each result, the commonest results first; then the rest at random, so in proportion."""
    by_result: dict[Payload, list[Entry]] = {}
    for entry in entries:
        by_result.setdefault(entry.payload, []).append(entry)
    chosen: list[Entry] = []
    for stratum in sorted(by_result.values(), key=len, reverse=True):
        if len(chosen) == count:
            return chosen
        chosen += chance.sample(stratum, min(NEIGHBOURS, len(stratum), count - len(chosen)))
    taken = set(chosen)
    rest = [entry for entry in entries if entry not in taken]
    return chosen + chance.sample(rest, min(len(rest), count - len(chosen)))


def speculation_importance(neighbours: list[Neighbour], space: Space) -> float:
    """The chance of computing an input: high where entries are popular, far apart, or in dispute."""
    popularity = fmean(entry.hits + 1 for _, entry in neighbours)
    usual_popularity = fmean(entry.hits + 1 for entry in space.sample(SPACING_SAMPLES))
    distance = fmean(near.distance for near in neighbours)
    unanimity = homogeneity(Counter(entry.payload for _, entry in neighbours))
    closeness = min(space.spacing() / distance, 1) if distance else 1
    return 1 - min(usual_popularity / popularity, 1) * closeness * min(unanimity / DEFAULT_HOMOGENEITY, 1)
