"""Writes aligned zip files from entries that are already packed."""

import struct
import zlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import IO

from byheart.apk import zip_format as fmt
from byheart.apk.zip_format import Entry

WORD = 4
PAGE = 16 * 1024
ALIGNMENT_EXTRA = 0xD935  # Android's extra field: the alignment, then padding
VERSION = 20
VERSION_64 = 45


def new_entry(name: str, contents: bytes | memoryview, *, stored: bool, like: Entry | None = None) -> Entry:
    """`like` lends its time and attributes."""
    packed = contents if stored else zlib.compress(contents, wbits=-zlib.MAX_WBITS)
    entry = Entry(name, fmt.STORED if stored else fmt.DEFLATED, zlib.crc32(contents), len(contents), packed)
    if like is None:
        return entry
    return replace(entry, timestamp=like.timestamp, made_by=like.made_by, attributes=like.attributes)


def write_zip(
    file: IO[bytes], entries: Iterable[Entry], make_block: Callable[[bytes, bytes], bytes] | None = None
) -> None:
    """Writes to the empty `file`.

    `make_block` is called once the entries are written, with the directory and the end record. What
    it returns goes between the entries and the directory, where an APK's signatures live.
    """
    records = [_write_entry(file, entry) for entry in entries]
    directory = b"".join(records)
    offset = file.tell()
    if make_block is not None:
        block = make_block(directory, _end_records(len(records), len(directory), offset))
        file.seek(offset)
        offset += file.write(block)
    file.write(directory)
    file.write(_end_records(len(records), len(directory), offset))


def _write_entry(file: IO[bytes], entry: Entry) -> bytes:
    """Returns the entry's record for the directory."""
    offset = file.tell()
    name = entry.raw_name
    sizes = (len(entry.packed), entry.size)
    version, central_offset = VERSION, offset
    local_extra = central_extra = b""
    if max(*sizes, offset) >= fmt.MAX_32:
        local_extra = _extra(fmt.ZIP64_EXTRA, struct.pack("<QQ", entry.size, len(entry.packed)))
        central_extra = _extra(fmt.ZIP64_EXTRA, struct.pack("<QQQ", entry.size, len(entry.packed), offset))
        version, sizes, central_offset = VERSION_64, (fmt.MAX_32, fmt.MAX_32), fmt.MAX_32
    if entry.method == fmt.STORED:
        # Android maps stored entries into memory, and runs native libraries in place.
        alignment = PAGE if entry.name.endswith(".so") else WORD
        local_extra += _padding(offset + fmt.LOCAL.size + len(name) + len(local_extra), alignment)
    flags = entry.flags & (fmt.UTF8_FLAG | fmt.ENCRYPTED_FLAG)
    shared = (version, flags, entry.method, entry.timestamp, entry.crc, *sizes, len(name))
    file.write(fmt.LOCAL.pack(fmt.LOCAL_MAGIC, *shared, len(local_extra)) + name + local_extra)
    file.write(entry.packed)
    rest = (len(central_extra), 0, 0, 0, entry.attributes, central_offset)
    return fmt.CENTRAL.pack(fmt.CENTRAL_MAGIC, entry.made_by, *shared, *rest) + name + central_extra


def _extra(kind: int, body: bytes) -> bytes:
    return fmt.EXTRA.pack(kind, len(body)) + body


def _padding(position: int, alignment: int) -> bytes:
    if position % alignment == 0:
        return b""
    body = struct.pack("<H", alignment)
    return _extra(ALIGNMENT_EXTRA, body + bytes(-(position + fmt.EXTRA.size + len(body)) % alignment))


def _end_records(count: int, size: int, offset: int) -> bytes:
    if count <= fmt.MAX_16 and offset + size < fmt.MAX_32:
        return fmt.END.pack(fmt.END_MAGIC, 0, 0, count, count, size, offset, 0)
    following = fmt.END64.size - 12  # the size leaves out the magic and itself
    return (
        fmt.END64.pack(fmt.END64_MAGIC, following, VERSION_64, VERSION_64, 0, 0, count, count, size, offset)
        + fmt.LOCATOR64.pack(fmt.LOCATOR64_MAGIC, 0, offset + size, 1)
        + fmt.END.pack(fmt.END_MAGIC, 0, 0, fmt.MAX_16, fmt.MAX_16, fmt.MAX_32, fmt.MAX_32, 0)
    )
