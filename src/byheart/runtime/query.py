"""A lookup made before its call. `tests/vectors/lookahead.json` holds both runtimes to the same answers.

The arguments are wildcards, as is any name that may be written before the call and whatever is reached
through one. Other globals that hold a string or a number are read now, and rule out the entries that saw
otherwise. The rest of the world is a wildcard too: comparing it takes a survey, which is most of a lookup.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterable
from types import ModuleType

from byheart.runtime import eviction
from byheart.runtime import footprint as uses
from byheart.runtime.footprint import Footprint
from byheart.runtime.hints import Any
from byheart.runtime.shapes import ABSENT, ATOMS
from byheart.runtime.table import Entry
from byheart.runtime.world import GLOBAL_READ, digest_of_atom

MAX_OFFERED = 8
_LONGEST = 4096  # of a string that is worth hashing for a guess


class Query:
    def __init__(self, written: Collection[str] | None) -> None:
        """With None, any name may be written."""
        self._written = written
        self._present: dict[str, bytes | None] = {}
        self._stored: dict[Footprint, set[str]] = {}

    def best(
        self, entries: Iterable[Entry], usage: Callable[[Entry], eviction.Evictable], now_ns: int
    ) -> list[Entry]:
        """The matches to offer, the most useful last."""
        matches = filter(self._matches, entries)
        return sorted(matches, key=lambda entry: eviction.by_utility(usage(entry), now_ns))[-MAX_OFFERED:]

    def _matches(self, entry: Entry) -> bool:
        for read, seen in entry.trace:
            if read not in self._present:
                self._present[read] = self._read(read)
            if self._present[read] not in (None, seen) and not self._is_stored(read, entry.footprint):
                return False
        return True

    def _is_stored(self, read: str, footprint: Footprint) -> bool:
        """A trace lists a store to a global as it does a read, but has no value for it."""
        if footprint not in self._stored:
            self._stored[footprint] = {u[1] for _, used in footprint.ran for u in used if u[0] == uses.STORE}
        return read.rpartition(":")[2] in self._stored[footprint]

    def _read(self, read: str) -> bytes | None:
        """The digest that a survey would give now, or None for a wildcard."""
        if self._written is None or not read.startswith(GLOBAL_READ):
            return None
        module, _, path = read.removeprefix(GLOBAL_READ).rpartition(":")
        value: Any = sys.modules.get(module)
        if type(value) is not ModuleType:
            return None
        for name in path.split("."):
            if type(value) is ModuleType:
                value = ABSENT if name in self._written else vars(value).get(name, ABSENT)
        if type(value) not in ATOMS or value != value or value.__sizeof__() > _LONGEST:
            return None
        return digest_of_atom(value)
