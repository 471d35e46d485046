"""baseline.prof and baseline.profm, as the build tools write them and profileinstaller reads them."""

import itertools
import struct
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntFlag

from byheart.apk.cursor import Cursor
from byheart.apk.limits import MAX_METADATA
from byheart.errors import InputError

PROFILE_HEADER = b"pro\x00010\0"
METADATA_1_HEADER = b"prm\x00001\0"
METADATA_2_HEADER = b"prm\x00002\0"
MAX_IDS = 1 << 16
MAX_LINES = 255
# An inline cache with one of these in place of a count lists no classes.
MISSING_TYPES, MEGAMORPHIC = 6, 7


class Use(IntFlag):
    HOT = 1
    STARTUP = 2
    POST_STARTUP = 4


BITMAP_USES = (Use.STARTUP, Use.POST_STARTUP)


@dataclass
class Line:
    """What a profile says about one DEX file. Methods and types are indices into its id tables."""

    key: str
    checksum: int  # the CRC-32 of the whole DEX file
    method_count: int
    methods: dict[int, Use] = field(default_factory=dict)
    types: set[int] = field(default_factory=set)

    def mark(self, method: int, use: Use) -> None:
        self.methods[method] = self.methods.get(method, use) | use


@dataclass(frozen=True)
class MetadataLine:
    """What Android 7 and 12 need besides. Classes are indices into the class definitions."""

    key: str
    type_count: int
    classes: Sequence[int]


def read_profile(data: bytes) -> list[Line]:
    if not data.startswith(PROFILE_HEADER):
        raise InputError("it is not an ART profile of version 010")
    try:
        cursor = Cursor(data[len(PROFILE_HEADER) :])
        count, size = cursor.unsigned(1), cursor.unsigned(4)
        body = zlib.decompressobj().decompress(cursor.counted(4), MAX_METADATA)
        if len(body) != size:
            raise ValueError("its size is wrong")
        return _read_lines(Cursor(body), count)
    except (ValueError, zlib.error):
        raise InputError("it is damaged") from None


def _read_lines(cursor: Cursor, count: int) -> list[Line]:
    headers = []
    for _ in range(count):
        key_size, type_count, hot_size, checksum, method_count = struct.unpack("<HHIII", cursor.take(16))
        if method_count > MAX_IDS:
            raise ValueError("too many methods")
        headers.append((Line(cursor.take(key_size).decode(), checksum, method_count), type_count, hot_size))
    for line, type_count, hot_size in headers:
        _read_hot_methods(Cursor(cursor.take(hot_size)), line)
        line.types = set(itertools.accumulate(cursor.unsigned(2) for _ in range(type_count)))
        for position, byte in enumerate(cursor.take(_bitmap_size(line))):
            for bit in range(byte.bit_length()):
                plane, method = divmod(position * 8 + bit, line.method_count)
                if byte >> bit & 1 and plane < len(BITMAP_USES):
                    line.mark(method, BITMAP_USES[plane])
    return [line for line, _, _ in headers]


def _read_hot_methods(cursor: Cursor, line: Line) -> None:
    """Inline caches are skipped: they name code offsets, which a rewrite moves."""
    method = 0
    while not cursor.at_end:
        method += cursor.unsigned(2)
        if method >= line.method_count:
            raise ValueError("no such method")
        line.mark(method, Use.HOT)
        for _ in range(cursor.unsigned(2)):
            cursor.take(2)
            dex_count = cursor.unsigned(1)
            for _ in range(0 if dex_count in (MISSING_TYPES, MEGAMORPHIC) else dex_count):
                cursor.take(1)
                cursor.take(2 * cursor.unsigned(1))


def write_profile(lines: Sequence[Line]) -> bytes:
    headers, bodies = [], []
    for line in lines:
        hot = _deltas(method for method, use in line.methods.items() if Use.HOT in use)
        hot_region = b"".join(struct.pack("<HH", delta, 0) for delta in hot)
        bitmap = bytearray(_bitmap_size(line))
        for method, use in line.methods.items():
            for plane, wanted in enumerate(BITMAP_USES):
                position, bit = divmod(plane * line.method_count + method, 8)
                bitmap[position] |= (wanted in use) << bit
        key = line.key.encode()
        sizes = (len(key), len(line.types), len(hot_region))
        headers.append(struct.pack("<HHIII", *sizes, line.checksum, line.method_count) + key)
        bodies.append(hot_region + _indices(line.types) + bitmap)
    return PROFILE_HEADER + bytes([len(lines)]) + _compressed(headers + bodies)


def write_metadata(lines: Sequence[MetadataLine], like: bytes) -> bytes:
    """In the version of the metadata file `like`."""
    if like.startswith(METADATA_1_HEADER):
        headers = [struct.pack("<HH", len(each.key), len(each.classes)) + each.key.encode() for each in lines]
        bodies = [_indices(line.classes) for line in lines]
        return METADATA_1_HEADER + bytes([len(lines)]) + _compressed(headers + bodies)
    records = [
        struct.pack("<HH", position, len(line.key))
        + line.key.encode()
        + struct.pack("<IH", line.type_count, len(line.classes))
        + _indices(line.classes)
        for position, line in enumerate(lines)
    ]
    return METADATA_2_HEADER + struct.pack("<H", len(lines)) + _compressed(records)


def _bitmap_size(line: Line) -> int:
    return (len(BITMAP_USES) * line.method_count + 7) // 8


def _deltas(indices: Iterable[int]) -> list[int]:
    return [after - before for before, after in itertools.pairwise([0, *sorted(indices)])]


def _indices(indices: Iterable[int]) -> bytes:
    return b"".join(delta.to_bytes(2, "little") for delta in _deltas(indices))


def _compressed(parts: list[bytes]) -> bytes:
    body = b"".join(parts)
    packed = zlib.compress(body)
    return struct.pack("<II", len(body), len(packed)) + packed
