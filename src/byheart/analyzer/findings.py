"""The result of an analysis, the same for DEX and Python, and its JSON form."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Literal

from byheart.analyzer.paths import covers, may_cover

FORMAT_VERSION = 1


class Verdict(StrEnum):
    """What byheart does with a function."""

    MEMOIZED = "memoized"  # instrumented, and nothing known stands in its way
    PARTIAL = "partial"  # instrumented; calls that take a blocked path are refused, the others can hit
    CHEAP = "cheap"  # left alone: a lookup would cost more than the function
    REFUSED = "refused"  # left alone: its calls reach something unsafe
    SKIPPED = "skipped"  # left alone for its kind (an initializer, a generator), or by the user's choice


class Nondeterminism(StrEnum):
    """Why two calls that read the same heap may differ. The first five are Floo's Table 1."""

    RANDOMNESS = "randomness"
    TIME = "time"
    FILE_SYSTEM = "file system"
    NETWORK = "network"
    SENSORS = "sensors"
    ENVIRONMENT = "environment"
    IDENTITY = "identity hash"
    NATIVE = "native code"
    REFLECTION = "reflection"
    SYNCHRONIZATION = "synchronization"
    STACK = "stack inspection"

    @property
    def phrase(self) -> str:
        """Completes "it ...", for reasons."""
        return _PHRASES[self]


_PHRASES = {
    Nondeterminism.RANDOMNESS: "draws random numbers",
    Nondeterminism.TIME: "reads the clock",
    Nondeterminism.FILE_SYSTEM: "uses the file system",
    Nondeterminism.NETWORK: "uses the network",
    Nondeterminism.SENSORS: "reads a sensor",
    Nondeterminism.ENVIRONMENT: "depends on the state of the process or device",
    Nondeterminism.IDENTITY: "depends on an object's address",
    Nondeterminism.NATIVE: "runs native code",
    Nondeterminism.REFLECTION: "uses reflection",
    Nondeterminism.SYNCHRONIZATION: "coordinates with other threads",
    Nondeterminism.STACK: "inspects the call stack",
}


@dataclass(frozen=True, slots=True)
class Source:
    """The nearest place where a function meets one category of nondeterminism."""

    category: Nondeterminism
    origin: str  # the library call or instruction, such as `Ljava/lang/System;->nanoTime()J`
    via: str | None = None  # the callee that leads there; None when the function does it itself


@dataclass(frozen=True, slots=True)
class FunctionFindings:
    """What is known of one function. Reads, writes and nondeterminism include those of its callees."""

    name: str  # as in statistics: a smali method reference, or `module:qualname`
    verdict: Verdict
    reason: str  # a phrase that completes "because ...", such as "it reads the clock"
    cost: int = 0  # estimated instructions per call
    reads: tuple[str, ...] = ()  # access paths (see paths.py), sorted
    writes: tuple[str, ...] = ()
    nondeterminism: tuple[Source, ...] = ()  # at most one per category
    callees: tuple[str, ...] = ()  # functions of the program that it may call directly, or choices
    blocked_by: str | None = None  # the call behind the verdict: a callee, or a name outside the program
    original_name: str | None = None  # the name before minification, where a mapping gives another
    location: str | None = None  # `file:line`, or a file

    @property
    def display_name(self) -> str:
        return self.original_name or self.name

    def covers_read(self, path: str) -> bool:
        return covers(self.reads, path)

    def may_read(self, path: str) -> bool:
        """As `covers_read`, for a path from a trace, where the same object may go by another name."""
        return may_cover(self.reads, path)


@dataclass(frozen=True, slots=True)
class EntryPoint:
    """A function that is called from outside the program."""

    function: str
    kind: str  # "activity", "service", "receiver", "provider", "application", "event handler", "main", ...


@dataclass(slots=True)
class Findings:
    """The analysis of one app or Python program."""

    subject: str  # the input's name, for titles
    language: Literal["dex", "python"]
    functions: dict[str, FunctionFindings]  # by name
    entry_points: list[EntryPoint] = field(default_factory=list)
    # Calls that dispatch to one of many functions, which `callees` would otherwise repeat for each caller.
    choices: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was left out, and why

    def count_verdicts(self) -> Counter[Verdict]:
        return Counter(function.verdict for function in self.functions.values())

    def blocking_chain(self, name: str) -> list[str]:
        """The calls that lead from a function to what blocks it; empty if nothing does."""
        chain: list[str] = []
        link = self.functions[name].blocked_by
        while link is not None and link != name and link not in chain:
            chain.append(link)
            link = self.functions[link].blocked_by if link in self.functions else None
        return chain

    def to_json(self) -> dict[str, Any]:
        return {
            "version": FORMAT_VERSION,
            "subject": self.subject,
            "language": self.language,
            "verdicts": dict(sorted(self.count_verdicts().items())),
            "entry_points": [{"function": entry.function, "kind": entry.kind} for entry in self.entry_points],
            "notes": self.notes,
            "choices": self.choices,
            "functions": {name: _function_to_json(function) for name, function in self.functions.items()},
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Findings":
        if data.get("version") != FORMAT_VERSION:
            raise ValueError(f"findings of version {data.get('version')}, not {FORMAT_VERSION}")
        return cls(
            data["subject"],
            data["language"],
            {name: _function_from_json(name, entry) for name, entry in data["functions"].items()},
            [EntryPoint(entry["function"], entry["kind"]) for entry in data["entry_points"]],
            {name: tuple(targets) for name, targets in data["choices"].items()},
            data["notes"],
        )


def _function_to_json(function: FunctionFindings) -> dict[str, Any]:
    return {
        "verdict": function.verdict,
        "reason": function.reason,
        "cost": function.cost,
        "reads": function.reads,
        "writes": function.writes,
        "nondeterminism": {s.category: {"origin": s.origin, "via": s.via} for s in function.nondeterminism},
        "callees": function.callees,
        "blocked_by": function.blocked_by,
        "original_name": function.original_name,
        "location": function.location,
    }


def _function_from_json(name: str, entry: Mapping[str, Any]) -> FunctionFindings:
    sources = entry["nondeterminism"].items()
    return FunctionFindings(
        name=name,
        verdict=Verdict(entry["verdict"]),
        reason=entry["reason"],
        cost=int(entry["cost"]),
        reads=tuple(entry["reads"]),
        writes=tuple(entry["writes"]),
        nondeterminism=tuple(Source(Nondeterminism(kind), s["origin"], s["via"]) for kind, s in sources),
        callees=tuple(entry["callees"]),
        blocked_by=entry["blocked_by"],
        original_name=entry["original_name"],
        location=entry["location"],
    )
