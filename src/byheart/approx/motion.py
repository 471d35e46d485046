"""Where the device is and how it is turned, from the readings that the caller passes in."""

import math
from typing import NamedTuple

from byheart.errors import InputError


class Pose(NamedTuple):
    """Running totals, so that the motion between two moments is a difference."""

    frame: int = 0
    steps: int = 0
    heading: float = 0.0
    rotation: float = 0.0

    def moved(self, steps: int, heading: float | None, rotation: float) -> "Pose":
        heading = self.heading if heading is None else heading
        if steps < 0 or not all(map(math.isfinite, (steps, heading, rotation))):
            raise InputError("steps must be zero or more, and heading and rotation finite degrees")
        return Pose(
            self.frame, self.steps + int(steps), float(heading) % 360, self.rotation + float(rotation)
        )


def turn(first_heading: float, second_heading: float) -> float:
    """Degrees between two compass headings, from 0 to 180."""
    return abs((first_heading - second_heading + 180) % 360 - 180)
