"""Which clients keep giving wrong results, in the opinion of those who checked them."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from byheart.approx.entry import Entry, Neighbour

FADING = 0.9  # so that a good record does not shield a client that has gone wrong
FIRM_WEIGHT = 5.5  # reached by the eighth verdict
LOWEST_SHARE_RIGHT = 0.2
FORGIVEN_AFTER_S = 3600
MAX_AUTHORS = MAX_VOTERS = 1024


class Opinion(NamedTuple):
    right: float = 0.0
    weight: float = 0.0
    formed_at: float = 0.0


class Trust:
    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self.opinions: dict[str, dict[str, Opinion]] = {}
        self._clock = clock

    def vote(self, voter: str, author: str, agreed: bool) -> None:
        if voter == author:
            return
        voters = self.opinions[author] = self.opinions.pop(author, {})
        old = voters.pop(voter, Opinion())
        fading = FADING if self._is_current(old) else 0
        voters[voter] = Opinion(old.right * fading + agreed, old.weight * fading + 1, self._clock())
        if len(voters) > MAX_VOTERS:
            del voters[next(iter(voters))]
        if len(self.opinions) > MAX_AUTHORS:
            del self.opinions[next(iter(self.opinions))]

    def trusts(self, asker: str, author: str) -> bool:
        """The asker's own firm opinion, or else the majority's. One voice alone bars nobody for others."""
        firm = {
            voter: opinion.right >= LOWEST_SHARE_RIGHT * opinion.weight
            for voter, opinion in self.opinions.get(author, {}).items()
            if opinion.weight >= FIRM_WEIGHT and self._is_current(opinion)
        }
        in_favour = sum(firm.values())
        return firm.get(asker, len(firm) - in_favour <= max(1, in_favour))

    def _is_current(self, opinion: Opinion) -> bool:
        return self._clock() - opinion.formed_at < FORGIVEN_AFTER_S


def verdicts(
    neighbours: list[Neighbour], fresh: Any, agrees: Callable[[Any, Any], bool], audited: Entry | None
) -> dict[str, bool]:
    """What a computed result says about each author's nearest entry.

    An entry that disagrees may just be too far away. It counts against its author only if its key is equal,
    it was about to be reused, or an entry farther away agrees.
    """
    agreed = [agrees(near.entry.result(), fresh) for near in neighbours]
    found: dict[str, bool] = {}
    for place, (distance, entry) in enumerate(neighbours):
        if distance == 0 or entry is audited or any(agreed[place:]):
            found.setdefault(entry.author, agreed[place])
    return found
