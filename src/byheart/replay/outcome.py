"""What a check found, the same for Android apps and Python programs."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import takewhile
from operator import eq
from typing import Any

FORMAT_VERSION = 1
_MOST_SHOWN = 20
_SHOWN_LENGTH = 120


@dataclass(frozen=True, slots=True)
class Difference:
    """One place where the memoized program departs from the original. Values are text, as shown to users."""

    kind: str  # "hit", "read", "output", "exit status", "heap", "view tree", "pixels", "failure"
    path: str  # an access path, or a line of output
    original: str
    memoized: str
    function: str | None = None  # the memoized function at fault, where that is known
    where: str | None = None  # the activity and step, or the test

    def lines(self) -> Iterator[str]:
        places = [
            f"in {self.function}" if self.function else "",
            f"during {self.where}" if self.where else "",
        ]
        yield " ".join(filter(None, [f"Different {self.kind}", *places]))
        yield f"  at        {self.path}"
        yield f"  original  {self.original}"
        yield f"  memoized  {self.memoized}"


@dataclass(slots=True)
class Outcome:
    subject: str  # the app or script
    hits_checked: int = 0
    differences: list[Difference] = field(default_factory=list)
    not_checked: dict[str, str] = field(default_factory=dict)  # a part of the program, and why not
    notes: list[str] = field(default_factory=list)  # sentences printed above the verdict
    details: dict[str, Any] = field(default_factory=dict)  # more keys for the JSON

    @property
    def exit_status(self) -> int:
        return 1 if self.differences else 0

    def to_json(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "subject": self.subject,
            "same": not self.differences,
            "hits_checked": self.hits_checked,
            "differences": [asdict(difference) for difference in self.differences],
            "not_checked": self.not_checked,
            **self.details,
        }

    def lines(self) -> Iterator[str]:
        for part, reason in self.not_checked.items():
            yield f"Not checked: {part}: {reason}"
        yield from self.notes
        for difference in self.differences[:_MOST_SHOWN]:
            yield from difference.lines()
        if len(self.differences) > _MOST_SHOWN:
            yield f"... and {len(self.differences) - _MOST_SHOWN} more, which --json lists."
        yield self._verdict()

    def _verdict(self) -> str:
        if self.differences:
            return f"{self.subject}: {counted(len(self.differences), 'difference')}."
        if self.hits_checked:
            return f"{self.subject}: no difference, with {counted(self.hits_checked, 'hit')} checked."
        return f"{self.subject}: no difference, but there were no hits, so no memoized result was checked."


def excerpts(first: str, second: str) -> tuple[str, str]:
    """Both texts, cut down to the place where they part."""
    start = sum(takewhile(bool, map(eq, first, second))) - _SHOWN_LENGTH // 3
    start = max(start, 0) if max(len(first), len(second)) > _SHOWN_LENGTH else 0

    def cut(text: str) -> str:
        end = start + _SHOWN_LENGTH
        return "..." * bool(start) + text[start:end] + "..." * (len(text) > end)

    return cut(first), cut(second)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
