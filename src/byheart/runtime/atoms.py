"""The strings and numbers that a survey met. They match by value, but `is` can tell equal ones apart."""

from __future__ import annotations

import marshal
from collections.abc import Iterator
from itertools import compress, count

from byheart.runtime import memory
from byheart.runtime.codes import digest_of
from byheart.runtime.hints import Any

# A level, the numbers of some atoms, and where in that level each is.
Places = list[tuple[int, list[int], list[int]]]
_FEW, _SMALL_LEVEL = 16, 256
_SINGLETONS = [None, True, False, ..., "", b"", *range(-5, 257), *map(chr, range(256))]
_singleton_addresses: set[int] = set()


def identifiable(atoms: list[Any]) -> dict[int, int]:
    """The place of each by its address, without those of which there is only ever one."""
    if not _singleton_addresses:
        _singleton_addresses.update(memory.addresses(_SINGLETONS))
    numbers = dict(zip(memory.addresses(atoms), count()))
    for address in _singleton_addresses & numbers.keys():
        del numbers[address]
    return numbers


class Atoms:
    """Surveys with equal descriptions have equal atoms in the same places."""

    __slots__ = ("_firsts", "_pattern", "_searches", "levels")

    def __init__(self) -> None:
        self.levels: list[list[Any]] = [[]]  # the first gathers the small ones
        self._firsts: dict[int, int] | None = None
        self._pattern = b""
        self._searches = 0

    def add(self, atoms: list[Any]) -> None:
        if len(atoms) <= _SMALL_LEVEL:
            self.levels[0] += atoms
        else:
            self.levels.append(atoms)

    def count(self) -> int:
        return sum(map(len, self.levels))

    def places(self, numbers: dict[int, int]) -> Places:
        """Wherever these are, given by address."""
        self._searches += 1
        if not numbers or (self._searches > 2 and self._first_places().keys().isdisjoint(numbers.keys())):
            return []
        found = []
        for at, level in enumerate(self.levels):
            addresses = memory.addresses(level)
            if places := list(compress(count(), map(numbers.__contains__, addresses))):
                found.append((at, list(map(numbers.__getitem__, map(addresses.__getitem__, places))), places))
        return found

    def at(self, places: Places) -> Iterator[tuple[list[int], list[Any]]]:
        for level, numbers, indices in places:
            yield numbers, list(map(self.levels[level].__getitem__, indices))

    def _number(self, firsts: dict[int, int]) -> list[int]:
        """For each atom, a number for the first place that holds that very object."""
        numbers, counter = list[int](), count()
        for level in self.levels:
            numbers += map(firsts.setdefault, memory.addresses(level), counter)
        return numbers

    def _first_places(self) -> dict[int, int]:
        if self._firsts is None:
            self._firsts = {}
            self._pattern = digest_of(marshal.dumps(self._number(self._firsts), 2))
        return self._firsts

    def pattern_with(self, others: Atoms) -> object:
        """Which atoms are one object, among these and the others, whose own part is kept."""
        theirs, own = others._first_places(), dict[int, int]()
        numbers = self._number(own)
        pattern = (others._pattern, *numbers, *map(theirs.get, own))
        return pattern if len(numbers) <= _FEW else digest_of(marshal.dumps(pattern, 2))
