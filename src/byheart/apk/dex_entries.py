"""The `classes*.dex` entries of an archive."""

import itertools
from collections.abc import Iterable, Sequence

from byheart.apk.limits import MAX_DEX
from byheart.apk.zip_format import STORED, Entry
from byheart.apk.zip_reader import Archive
from byheart.apk.zip_writer import new_entry
from byheart.errors import InputError

DEX_MAGIC = b"dex\n"
NATIVE_MULTIDEX_SDK = 21
SDK_OF_DEX_VERSION = {b"037": 24, b"038": 26, b"039": 28, b"040": 30, b"041": 35}


def dex_name(position: int) -> str:
    return f"classes{position + 1 if position else ''}.dex"


def implied_min_sdk(dex_files: Sequence[bytes]) -> int:
    """For code with no manifest. It is saved as a JAR of several DEX files, which needs native multidex."""
    implied = (SDK_OF_DEX_VERSION.get(data[4:7], NATIVE_MULTIDEX_SDK) for data in dex_files)
    return max(implied, default=NATIVE_MULTIDEX_SDK)


class DexEntries:
    """Android loads classes.dex, classes2.dex and so on, up to the first that is missing."""

    def __init__(self, archive: Archive, folder: str = "") -> None:
        self._archive = archive
        self._folder = folder
        names = itertools.takewhile(archive.entries.__contains__, map(self._name, itertools.count()))
        self._entries = [archive.entries[name] for name in names]

    @property
    def stored(self) -> bool:
        return bool(self._entries) and self._entries[0].method == STORED

    @property
    def checksums(self) -> tuple[tuple[int, int], ...]:
        return tuple((entry.crc, entry.size) for entry in self._entries)

    def read(self) -> tuple[bytes, ...]:
        for entry in self._entries:
            self._archive.budget.claim_dex(entry.size)
            if next(self._archive.unpack(entry), b"")[: len(DEX_MAGIC)] != DEX_MAGIC:
                raise InputError(
                    f"{entry.name} in {self._archive.label} is not a DEX file: it is corrupt or encrypted. "
                    "Use an intact, unprotected build."
                )
        return tuple(self._archive.read(entry.name, MAX_DEX) for entry in self._entries)

    def replace(self, entries: Iterable[Entry], dex_files: Sequence[bytes]) -> list[Entry]:
        """`entries`, with `dex_files` where the old DEX files began."""
        for name in map(self._name, range(len(self._entries), len(dex_files) + 1)):
            if name in self._archive.entries:
                raise InputError(
                    f"{self._archive.label} holds {name}, which Android does not load now but would after "
                    "the rewrite; remove or rename it."
                )
        old = {entry.name for entry in self._entries}
        result: list[Entry] = []
        for entry in entries:
            if entry.name == self._name(0):
                result.extend(itertools.starmap(self._entry, enumerate(dex_files)))
            elif entry.name not in old:
                result.append(entry)
        return result

    def _entry(self, position: int, data: bytes) -> Entry:
        old = self._entries[min(position, len(self._entries) - 1)]
        name = self._name(position)
        if old.name == name and old.size == len(data) and self._archive.read(name, MAX_DEX) == data:
            return old
        return new_entry(name, data, stored=old.method == STORED, like=old)

    def _name(self, position: int) -> str:
        return self._folder + dex_name(position)
