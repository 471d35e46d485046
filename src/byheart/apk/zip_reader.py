"""Reads zip files without unpacking them.

`zipfile` cannot hand over an entry still compressed, which copying without recompression needs, and
it builds the whole directory before a limit could be checked.
"""

import struct
import tempfile
import zlib
from collections.abc import Iterator

from byheart.apk import zip_format as fmt
from byheart.apk.files import map_file
from byheart.apk.limits import MAX_METADATA, MIB, Budget
from byheart.apk.zip_format import Entry
from byheart.errors import InputError


def looks_like_zip(data: memoryview) -> bool:
    return bytes(data[:4]) in (fmt.LOCAL_MAGIC, fmt.END_MAGIC) or _find_end(data) is not None


class Archive:
    """A zip file's entries by name, in the order of its directory."""

    def __init__(self, data: memoryview, label: str, budget: Budget) -> None:
        self.label = label
        self.budget = budget
        self.entries: dict[str, Entry] = {}
        try:
            self._read_directory(data)
        except (struct.error, OverflowError):
            raise self._damaged("its directory is cut short") from None
        # Entries that share bytes are the strongest kind of zip bomb.
        if sum(len(entry.packed) for entry in self.entries.values()) > len(data):
            raise self._damaged("its entries overlap")
        budget.claim_unpacked(sum(entry.size for entry in self.entries.values()))

    @staticmethod
    def empty() -> "Archive":
        return Archive(memoryview(fmt.END_MAGIC.ljust(fmt.END.size, b"\0")), "", Budget("", 0))

    def read(self, name: str, limit: int = MAX_METADATA) -> bytes:
        entry = self.entries[name]
        if entry.size > limit:
            raise InputError(
                f"{name} in {self.label} is larger than the limit of {limit // MIB} MiB; "
                "check that the file is really an app."
            )
        return b"".join(self.unpack(entry))

    def unpack(self, entry: Entry) -> Iterator[bytes | memoryview]:
        """The contents in pieces, never more than the directory declares."""
        if entry.method not in (fmt.STORED, fmt.DEFLATED):
            raise InputError(
                f"{entry.name!r} in {self.label} uses compression method {entry.method}, which Android "
                "does not read; zip it again with deflate."
            )
        size = crc = 0
        try:
            for piece in (_slices if entry.method == fmt.STORED else _inflate)(entry.packed):
                size += len(piece)
                if size > entry.size:
                    break
                crc = zlib.crc32(piece, crc)
                yield piece
        except zlib.error:
            size = -1
        if (size, crc) != (entry.size, entry.crc):
            if entry.flags & fmt.ENCRYPTED_FLAG:
                raise InputError(f"{self.label} is encrypted; unzip it with its password first.")
            raise self._damaged(f"{entry.name!r} does not match its size and checksum")

    def open_nested(self, name: str) -> "Archive":
        entry = self.entries[name]
        label = f"{name} in {self.label}"
        if entry.method == fmt.STORED:
            return Archive(memoryview(entry.packed), label, self.budget)
        try:
            with tempfile.TemporaryFile() as file:
                file.writelines(self.unpack(entry))
                return Archive(map_file(file), label, self.budget)
        except OSError as error:
            raise InputError(f"cannot unpack {label}: {error.strerror}; check TMPDIR.") from None

    def _read_directory(self, data: memoryview) -> None:
        end = _find_end(data)
        if end is None:
            raise self._damaged("it is cut short")
        count, _, position = fmt.END.unpack_from(data, end)[4:7]
        locator = end - fmt.LOCATOR64.size
        if locator >= 0 and data[locator : locator + 4] == fmt.LOCATOR64_MAGIC:
            count, _, position = fmt.END64.unpack_from(data, fmt.LOCATOR64.unpack_from(data, locator)[2])[7:]
        self.budget.claim_entries(count)
        for _ in range(count):
            entry, position = self._read_entry(data, position)
            if self.entries.setdefault(entry.name, entry) is not entry:
                raise self._damaged(f"it holds {entry.name!r} twice")

    def _read_entry(self, data: memoryview, position: int) -> tuple[Entry, int]:
        record = fmt.CENTRAL.unpack_from(data, position)
        magic, made_by, _, flags, method, timestamp, crc, packed_size, size = record[:9]
        name_length, extra_length, comment_length, _, _, attributes, offset = record[9:]
        if magic != fmt.CENTRAL_MAGIC:
            raise self._damaged("its directory is not where it should be")
        name_start = position + fmt.CENTRAL.size
        extra_start = name_start + name_length
        raw_name = data[name_start:extra_start]
        name = str(raw_name, "utf-8", "surrogateescape")
        if fmt.MAX_32 in (size, packed_size, offset):
            extra = data[extra_start : extra_start + extra_length]
            size, packed_size, offset = _widen(extra, [size, packed_size, offset])
        local = fmt.LOCAL.unpack_from(data, offset)
        local_name_start = offset + fmt.LOCAL.size
        local_name_end = local_name_start + local[-2]
        start = local_name_end + local[-1]
        packed = data[start : start + packed_size]
        if (
            local[0] != fmt.LOCAL_MAGIC
            or data[local_name_start:local_name_end] != raw_name
            or len(packed) != packed_size
        ):
            raise self._damaged(f"{name!r} is not where its directory says")
        entry = Entry(name, method, crc, size, packed, timestamp, flags, made_by, attributes)
        return entry, extra_start + extra_length + comment_length

    def _damaged(self, cause: str) -> InputError:
        return InputError(f"{self.label} is a damaged zip file: {cause}. Download or build it again.")


def _find_end(data: memoryview) -> int | None:
    start = max(0, len(data) - fmt.END.size - fmt.MAX_16)
    tail = bytes(data[start:])
    position = max(0, len(tail) - fmt.END.size + len(fmt.END_MAGIC))
    while (position := tail.rfind(fmt.END_MAGIC, 0, position)) >= 0:
        if position + fmt.END.size + fmt.END.unpack_from(tail, position)[-1] <= len(tail):
            return start + position
    return None


def _widen(extra: memoryview, values: list[int]) -> list[int]:
    """Replaces each value that overflowed 32 bits with the one in the zip64 extra field."""
    position = 0
    while True:
        kind, length = fmt.EXTRA.unpack_from(extra, position)
        position += fmt.EXTRA.size
        if kind == fmt.ZIP64_EXTRA:
            wide = iter(struct.unpack_from(f"<{values.count(fmt.MAX_32)}Q", extra, position))
            return [next(wide) if value == fmt.MAX_32 else value for value in values]
        position += length


def _slices(data: bytes | memoryview) -> Iterator[bytes | memoryview]:
    return (data[start : start + fmt.CHUNK] for start in range(0, len(data), fmt.CHUNK))


def _inflate(packed: bytes | memoryview) -> Iterator[bytes | memoryview]:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    for pending in _slices(packed):
        while pending and not inflater.eof:
            yield inflater.decompress(pending, fmt.CHUNK)
            pending = inflater.unconsumed_tail
    yield inflater.flush()
