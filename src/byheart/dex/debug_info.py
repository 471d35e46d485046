"""The debug_info_item: a byte-coded state machine of line numbers and local variables."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from byheart.dex.model import DebugEvent, Line
from byheart.dex.primitives import read_sleb, read_uleb, signed, sleb, uleb
from byheart.dex.references import Indices
from byheart.dex.source import Source

(
    END_SEQUENCE,
    ADVANCE_PC,
    ADVANCE_LINE,
    START_LOCAL,
    START_LOCAL_EXTENDED,
    END_LOCAL,
    RESTART_LOCAL,
    SET_PROLOGUE_END,
    SET_EPILOGUE_BEGIN,
    SET_FILE,
    FIRST_SPECIAL,
) = range(11)
_LINE_BASE = -4
_LINE_RANGE = 15

# The tables that an event's operands index, after its register. They are name, type and signature.
_OPERANDS = {
    START_LOCAL: ("string", "type"),
    START_LOCAL_EXTENDED: ("string", "type", "string"),
    SET_FILE: ("string",),
}
_WITHOUT_INDICES = re.compile(rb"(?:[\x07\x08\x0a-\xff]++|[\x01\x02\x05\x06][\x80-\xff]{0,4}[\x00-\x7f])*+")

Event: TypeAlias = tuple[int, Line | DebugEvent]  # with its address
Piece: TypeAlias = bytes | tuple[str, str]  # bytes to copy, or a table and its entry


def _read_optional(source: Source, at: int, table: str) -> tuple[str | None, int]:
    index, at = read_uleb(source.data, at)
    return (source.tables[table][index - 1] if index else None), at


def read_debug_info(source: Source, at: int, size: int) -> tuple[tuple[str | None, ...], list[Event]]:
    """Parameter names, and events up to address `size`: R8 shares one long table among many methods."""
    data = source.data
    line, at = read_uleb(data, at)
    count, at = read_uleb(data, at)
    names = []
    for _ in range(count):
        name, at = _read_optional(source, at, "string")
        names.append(name)
    events: list[Event] = []
    address = 0
    while (kind := data[at]) != END_SEQUENCE:
        at += 1
        if kind >= FIRST_SPECIAL:
            address += (kind - FIRST_SPECIAL) // _LINE_RANGE
            line += (kind - FIRST_SPECIAL) % _LINE_RANGE + _LINE_BASE
            if address > size:
                break
            events.append((address, Line(line & 0xFFFFFFFF)))
        elif kind == ADVANCE_PC:
            step, at = read_uleb(data, at)
            address += step
            if address > size:
                break
        elif kind == ADVANCE_LINE:
            step, at = read_sleb(data, at)
            line += step
        else:
            register = None
            if kind <= RESTART_LOCAL:
                register, at = read_uleb(data, at)
            operands = []
            for table in _OPERANDS.get(kind, ()):
                operand, at = _read_optional(source, at, table)
                operands.append(operand)
            events.append((address, DebugEvent(kind, register, *operands)))
    return tuple(names), events


def split_debug_info(source: Source, start: int) -> Iterator[Piece]:
    """A stored item cut at its indices, which are all that changes when it moves to another file."""
    data = source.data
    count, at = read_uleb(data, read_uleb(data, start)[1])
    if count > 255:
        raise ValueError("debug information names too many parameters")
    tables: tuple[str, ...] = ("string",) * count
    while True:
        for table in tables:
            entry, end = _read_optional(source, at, table)
            if entry is not None:
                yield data[start:at]
                yield table, entry
                start = end
            at = end
        run = _WITHOUT_INDICES.match(data, at)
        at = run.end() if run else at
        kind = data[at]
        if kind == END_SEQUENCE:
            yield data[start : at + 1]
            return
        if kind not in _OPERANDS:
            raise ValueError("debug information is malformed")
        tables = _OPERANDS[kind]
        at = at + 1 if kind == SET_FILE else read_uleb(data, at + 1)[1]


def join_debug_info(pieces: tuple[Piece, ...], indices: Indices) -> bytes:
    tables = indices.tables
    return b"".join([p if isinstance(p, bytes) else uleb(tables[p[0]][p[1]] + 1) for p in pieces])


def encode_debug_info(names: tuple[str | None, ...], events: list[Event], indices: Indices) -> bytes:
    def optional(table: str, entry: str | None) -> bytes:
        return uleb(0 if entry is None else indices.tables[table][entry] + 1)

    line = next((event.number for _, event in events if type(event) is Line), 0)
    out = bytearray(uleb(line) + uleb(len(names)) + b"".join([optional("string", name) for name in names]))
    current = 0
    for address, event in events:
        step, current = address - current, address
        if isinstance(event, Line):
            lines, line = event.number - line, event.number
            if not 0 <= lines - _LINE_BASE < _LINE_RANGE:
                out += bytes([ADVANCE_LINE]) + sleb(signed(lines, 32))
                lines = 0
            special = FIRST_SPECIAL + lines - _LINE_BASE
            if special + step * _LINE_RANGE > 0xFF:
                out += bytes([ADVANCE_PC]) + uleb(step)
                step = 0
            out.append(special + step * _LINE_RANGE)
            continue
        if step:
            out += bytes([ADVANCE_PC]) + uleb(step)
        out.append(event.kind)
        if event.register is not None:
            out += uleb(event.register)
        for table, entry in zip(_OPERANDS.get(event.kind, ()), event[2:], strict=False):
            out += optional(table, entry)
    out.append(END_SEQUENCE)
    return bytes(out)
