"""Which stored result, if any, should answer for an input. The accuracy guard has the last word."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from byheart.approx.entry import Entry, Neighbour, packed, unpacked
from byheart.approx.motion import Pose, turn
from byheart.approx.store import Space

# Potluck's Algorithm 1. Its Figure 6 shows that 32 entries are enough to start from.
TIGHTENING, INERTIA, SETTLING_SAMPLES = 4, 0.8, 32
# Co-Cache III-B2 and III-B3.
GROWTH, FADING_FRAMES, INTERPOLATE_FROM, LEAST_ROTATION = 0.7, 30, 0.8, 1.0


@dataclass(slots=True)
class Proposal:
    nearest: Neighbour
    # Set when the answer is a blend of several results rather than the nearest entry's own.
    blend: bytes | None = None
    accepted: bool = True

    def result(self) -> Any:
        return self.nearest.entry.result() if self.blend is None else unpacked(self.blend)


@dataclass(frozen=True)
class Tuning:
    threshold: float | None
    homogeneity: float
    tolerance: float | None


class Nearest:
    """The nearest entry, at whatever distance the accuracy guard finds safe."""

    def __init__(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self.threshold = math.inf if tuning.threshold is None else tuning.threshold

    def propose(self, neighbours: list[Neighbour], space: Space, pose: Pose) -> Proposal | None:
        return Proposal(neighbours[0], accepted=neighbours[0].distance <= self.threshold)

    def learn(self, distance: float, agreed: bool) -> None:
        """Called with how a computed result compared with its nearest entry."""

    def computed(self, entry: Entry, pose: Pose) -> None:
        """Called with the entry that a miss has just produced."""

    def interpolates(self, reused: Neighbour, pose: Pose) -> bool:
        """Whether to store this hit's key too, with the reused result."""
        return False


class TunedThreshold(Nearest):
    """Potluck 3.5: loosens slowly while near misses would have been right, and tightens fast on an error."""

    def __init__(self, tuning: Tuning) -> None:
        super().__init__(tuning)
        self.threshold = tuning.threshold or 0.0
        self._samples = 0

    def learn(self, distance: float, agreed: bool) -> None:
        self._samples += 1
        if self.tuning.threshold is not None or self._samples < SETTLING_SAMPLES:
            return
        if distance <= self.threshold and not agreed:
            self.threshold /= TIGHTENING
        elif distance > self.threshold and agreed:
            self.threshold = INERTIA * self.threshold + (1 - INERTIA) * distance


class MotionThreshold(TunedThreshold):
    """Co-Cache: the latest result is given more room until time passes or the device turns away."""

    def __init__(self, tuning: Tuning) -> None:
        super().__init__(tuning)
        self._latest: Entry | None = None
        self._computed_from = Pose()
        self._base_rotation = self._last_distance = 0.0

    def loosened(self, pose: Pose) -> float:
        then = self._computed_from
        faded = max(pose.frame - then.frame, turn(pose.heading, then.heading)) / FADING_FRAMES
        return self.threshold * (1 + (1 / GROWTH - 1) * max(0.0, 1 - faded))

    def propose(self, neighbours: list[Neighbour], space: Space, pose: Pose) -> Proposal | None:
        if neighbours[0].distance > self.threshold:
            for near in neighbours:
                if near.entry is self._latest and near.distance <= self.loosened(pose):
                    return Proposal(near)
        return super().propose(neighbours, space, pose)

    def computed(self, entry: Entry, pose: Pose) -> None:
        self._latest, self._computed_from = entry, pose
        self._base_rotation, self._last_distance = pose.rotation, 0.0

    def interpolates(self, reused: Neighbour, pose: Pose) -> bool:
        """The device is rotating, and the key is moving away from its entry and about to miss."""
        rotated = abs(pose.rotation - self._base_rotation) >= LEAST_ROTATION
        receding, self._last_distance = reused.distance > self._last_distance, reused.distance
        if not (rotated and receding and reused.distance >= INTERPOLATE_FROM * self.threshold):
            return False
        self._base_rotation, self._last_distance = pose.rotation, 0.0
        return True


class HomogenizedKnn(Nearest):
    """FoggyCache 3.3: drops outliers from the k nearest, and answers only if the rest are of one mind."""

    def propose(self, neighbours: list[Neighbour], space: Space, pose: Pose) -> Proposal | None:
        radius = space.spacing() if self.tuning.threshold is None else self.tuning.threshold
        close = [near for near in neighbours if near.distance <= radius]
        if not close:
            return None
        if self.tuning.tolerance and (results := _continuous_results(close)) is not None:
            return self._blended(close, results, self.tuning.tolerance)
        counts = Counter(near.entry.payload for near in close)
        if homogeneity(counts) < self.tuning.homogeneity:
            return None
        dominant = counts.most_common(1)[0][0]
        return Proposal(next(near for near in close if near.entry.payload == dominant))

    def _blended(self, close: list[Neighbour], results: list[Any], tolerance: float) -> Proposal | None:
        stacked = np.array(results, np.float64)
        if 1 / (1 + stacked.var(axis=0).max() / tolerance**2) < self.tuning.homogeneity:
            return None
        if close[0].distance == 0:
            return Proposal(close[0])
        mean = np.average(stacked, axis=0, weights=[1 / near.distance for near in close])
        model = results[0]
        blend = packed(np.asarray(mean, model.dtype) if isinstance(model, np.ndarray) else type(model)(mean))
        return Proposal(close[0], blend if isinstance(blend, bytes) else None)


def homogeneity(counts: Counter[Any]) -> float:
    """The cosine between the vector of counts and its longest component."""
    return max(counts.values()) / math.hypot(*counts.values())


def _continuous_results(neighbours: list[Neighbour]) -> list[Any] | None:
    """The results, if all are floats or float arrays of one shape."""
    results = [near.entry.result() for near in neighbours]
    for result in results:
        if not isinstance(result, float | np.floating | np.ndarray) or np.asarray(result).dtype.kind != "f":
            return None
        if np.shape(result) != np.shape(results[0]) or not np.size(result) or not np.isfinite(result).all():
            return None
    return results


DECISIONS: dict[str, Callable[[Tuning], Nearest]] = {
    "nearest": Nearest,
    "threshold": TunedThreshold,
    "knn": HomogenizedKnn,
    "motion": MotionThreshold,
}
