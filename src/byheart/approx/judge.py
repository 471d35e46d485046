"""A decision and its risk curve, for one type of key: proposes reuses and learns from computed results."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from byheart.approx.accuracy import RiskCurve
from byheart.approx.decision import Nearest, Proposal
from byheart.approx.entry import Neighbour
from byheart.approx.motion import Pose
from byheart.approx.store import NEIGHBOURS, Space

SURVEYED_ENTRIES = 48
FARTHER = 2


class Candidate(NamedTuple):
    proposal: Proposal
    risk: float


class Judge:
    def __init__(self, decision: Nearest, curve: RiskCurve, agrees: Callable[[Any, Any], bool]) -> None:
        self.decision = decision
        self._curve, self._agrees = curve, agrees

    def candidate(self, neighbours: list[Neighbour], space: Space, pose: Pose) -> Candidate | None:
        proposal = self.decision.propose(neighbours, space, pose) if neighbours else None
        if proposal is None or not proposal.accepted:
            return None
        return Candidate(proposal, self._curve.risk(self._doubt(proposal, neighbours)))

    def learn(self, neighbours: list[Neighbour], space: Space, pose: Pose, fresh: Any) -> None:
        if not neighbours:
            return
        nearest = neighbours[0]
        self.decision.learn(nearest.distance, self._agrees(nearest.entry.result(), fresh))
        # What a sparser cache would have answered is evidence about distances that are not yet reused.
        farther = [near for near in neighbours[1:] if near.distance >= FARTHER * nearest.distance]
        for visible in (farther or neighbours[1:][-1:], neighbours):
            if visible and (proposal := self.decision.propose(visible, space, pose)):
                self._curve.add(self._doubt(proposal, visible), not self._agrees(proposal.result(), fresh))

    def survey(self, space: Space, pose: Pose) -> None:
        """Learns from results that others computed, by answering for each one from the rest."""
        for entry in space.sample(SURVEYED_ENTRIES):
            neighbours = space.nearest(entry.keys[space.name], NEIGHBOURS + 1)
            self.learn([near for near in neighbours if near.entry is not entry], space, pose, entry.result())

    def _doubt(self, proposal: Proposal, neighbours: list[Neighbour]) -> float:
        """The distance to the answer's entry, growing without bound as one that disagrees gets as close."""
        distance, entry = proposal.nearest
        result = proposal.result()
        for rival in neighbours:
            if rival.entry.payload != entry.payload and not self._agrees(result, rival.entry.result()):
                if rival.distance <= distance:
                    return math.inf
                return (distance + entry.carried) / (1 - distance / rival.distance)
        return distance + entry.carried
