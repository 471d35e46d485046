"""What happened to each function, in the JSON shape that both runtimes write."""

import os
from collections.abc import Mapping

from byheart.runtime.hints import Any

VERSION = 1
_COUNTS = ("calls", "hits", "misses", "recordings", "saved_ns", "prepared")
_TALLIES = ("refusals", "refused_ns", "miss_reads")


class FunctionStatistics:
    """`calls` counts the calls that were looked up: a function that is switched off runs unobserved."""

    __slots__ = (*_COUNTS, *_TALLIES, "trie")

    def __init__(self) -> None:
        self.calls = self.hits = self.misses = self.recordings = self.saved_ns = self.prepared = 0
        self.refusals: dict[str, int] = {}
        self.refused_ns: dict[str, int] = {}  # how long the refused calls took
        self.miss_reads: dict[str, int] = {}
        self.trie: dict[str, Any] | None = None  # an outline, for reports

    def refused(self, reason: str, took_ns: int = 0) -> None:
        self.refusals[reason] = self.refusals.get(reason, 0) + 1
        self.ran_refused(reason, took_ns)

    def ran_refused(self, reason: str, took_ns: int) -> None:
        self.refused_ns[reason] = self.refused_ns.get(reason, 0) + took_ns

    def missed_on(self, read: str) -> None:
        """`read` is the first one whose value no entry had seen."""
        self.miss_reads[read] = self.miss_reads.get(read, 0) + 1

    def add(self, other: Mapping[str, Any]) -> None:
        """Adds counts in JSON form, such as another process's."""
        for name in _COUNTS:
            setattr(self, name, getattr(self, name) + other.get(name, 0))
        self.trie = self.trie or other.get("trie")
        for name in _TALLIES:
            tally = getattr(self, name)
            for key, count in other.get(name, {}).items():
                tally[key] = tally.get(key, 0) + count

    def to_json(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__ if getattr(self, name) is not None}


class Statistics:
    def __init__(self) -> None:
        self.functions: dict[str, FunctionStatistics] = {}

    def of(self, name: str) -> FunctionStatistics:
        return self.functions.setdefault(name, FunctionStatistics())

    def add(self, document: Mapping[str, Any]) -> None:
        for name, counts in document["functions"].items():
            self.of(name).add(counts)

    def total(self, count: str) -> int:
        return sum(getattr(function, count) for function in self.functions.values())

    def to_json(self) -> dict[str, Any]:
        functions = {
            name: counts.to_json() for name, counts in sorted(self.functions.items()) if counts.calls
        }
        return {"version": VERSION, "functions": functions}

    def write(self, path: str) -> None:
        import json

        # A device or a pipe, such as /dev/stdout, must be written to, not replaced.
        is_special = os.path.islink(path) or (os.path.exists(path) and not os.path.isfile(path))
        partial = path if is_special else f"{path}.{os.getpid()}.partial"
        with open(partial, "w", encoding="utf-8") as file:
            json.dump(self.to_json(), file, indent=1)
            file.write("\n")
        if not is_special:
            os.replace(partial, path)
