"""What one run of an activity or program showed, and where two such runs first differ."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from byheart.replay.outcome import Difference, excerpts

_ABSENT = "(nothing)"


class Place(NamedTuple):
    step: str
    kind: str
    path: str


@dataclass(slots=True)
class Observed:
    values: dict[Place, str] = field(default_factory=dict)  # in the order seen
    nanoseconds: list[int] = field(default_factory=list)  # of each interaction, the launch first
    used_threads: bool = False

    @classmethod
    def read(cls, file: Path) -> "Observed":
        """Reads what drivers/common/Observations.java wrote."""
        observed = cls()
        for line in file.read_text(encoding="ascii").splitlines():
            step, kind, path, value = line.split("\t")
            if kind == "time":
                observed.nanoseconds.append(int(value))
            elif kind == "threads":
                observed.used_threads = True
            else:
                observed.values[Place(step, kind, path)] = value
        return observed

    @classmethod
    def of_failure(cls, reason: str) -> "Observed":
        return cls({Place("", "failure", "exception"): reason})

    @property
    def failure(self) -> tuple[Place, str] | None:
        return next(((place, value) for place, value in self.values.items() if place.kind == "failure"), None)


@dataclass(slots=True)
class Run:
    """One pass over all the parts of a scenario."""

    parts: dict[str, Observed] = field(default_factory=dict)
    statistics: list[dict[str, Any]] = field(default_factory=list)  # the runtime's, from each JVM

    def total(self, counter: str) -> int:
        return sum(
            counts.get(counter, 0) for file in self.statistics for counts in file["functions"].values()
        )


def first_difference(part: str, original: Observed, other: Observed) -> Difference | None:
    if original.values == other.values:
        return None
    places = [*original.values, *other.values]
    place = next(place for place in places if original.values.get(place) != other.values.get(place))
    if place not in other.values and other.failure and not original.failure:
        place = other.failure[0]
    before, after = excerpts(original.values.get(place, _ABSENT), other.values.get(place, _ABSENT))
    return Difference(
        place.kind, place.path, before, after, where=", ".join(filter(None, [part, place.step]))
    )
