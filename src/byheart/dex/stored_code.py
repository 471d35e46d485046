"""A body left in the file it came from, which is scanned, decoded or copied on demand."""

import struct
from collections.abc import Sequence
from typing import Any

from byheart.dex.debug_info import Piece, join_debug_info, read_debug_info, split_debug_info
from byheart.dex.decoder import Decoder, irregular_size, reference_at
from byheart.dex.encoder import pack_code_item
from byheart.dex.layout import CODE_HEADER
from byheart.dex.model import Code
from byheart.dex.opcodes import CONST_STRING_JUMBO, REFERENCE, UNITS
from byheart.dex.references import Indices, References
from byheart.dex.source import DAMAGE, Source
from byheart.dex.tries import Range, read_tries
from byheart.errors import InputError

_STEP = [0, *UNITS[1:]]  # zero where the opcode alone does not give the length
_HAS_PLAIN_INDEX = [
    kind not in ("", "polymorphic") and op != CONST_STRING_JUMBO for op, kind in enumerate(REFERENCE)
]


def _reference_sites(units: Sequence[int]) -> list[int]:
    sites = []
    at, size = 0, len(units)
    while at < size:
        op = units[at] & 0xFF
        if REFERENCE[op]:
            sites.append(at)
        at += _STEP[op] or irregular_size(units, at)
    if at > size:
        raise ValueError("the last instruction is cut short")
    return sites


class RawCode:
    __slots__ = ("offset", "source")

    def __init__(self, source: Source, offset: int) -> None:
        self.source = source
        self.offset = offset

    def _corrupt(self, error: Exception) -> InputError:
        return self.source.corrupt(error, f" in the code at offset {self.offset:#x}")

    def _read(self) -> tuple[tuple[int, ...], tuple[int, ...], list[Range]]:
        data, start = self.source.data, self.offset + CODE_HEADER.size
        header = CODE_HEADER.unpack_from(data, self.offset)
        tries, size = header[3], header[5]
        units = struct.unpack_from(f"<{size}H", data, start)
        return header, units, read_tries(self.source, start + 2 * (size + size % 2), tries) if tries else []

    def _debug_pieces(self, offset: int) -> tuple[Piece, ...]:
        source = self.source
        pieces = source.debug_pieces.get(offset)
        if pieces is None:
            pieces = tuple(split_debug_info(source, offset))
            source.spend(sum([len(piece) for piece in pieces if isinstance(piece, bytes)]))
            source.debug_pieces[offset] = pieces
        return pieces

    def decode(self, debug: bool = True) -> Code:
        try:
            (registers, ins, _, _, debug_info, size), units, ranges = self._read()
            names, events = (
                read_debug_info(self.source, debug_info, size) if debug and debug_info else ((), [])
            )
            return Decoder(self.source, units, registers).decode(ins, ranges, names, events)
        except DAMAGE as error:
            raise self._corrupt(error) from None

    def scan(self) -> list[tuple[int, Any]]:
        tables: list[Any] = self.source.table_of_op
        found: list[tuple[int, Any]] = []
        try:
            units = self._read()[1]
            at, size = 0, len(units)
            while at < size:
                op = units[at] & 0xFF
                step = _STEP[op] or irregular_size(units, at)
                if _HAS_PLAIN_INDEX[op]:
                    found.append((op, tables[op][units[at + 1]]))
                elif op:
                    found.append((op, reference_at(self.source, units, at) if REFERENCE[op] else None))
                at += step
        except DAMAGE as error:
            raise self._corrupt(error) from None
        return found

    def collect(self, references: References) -> None:
        old: list[Any] = self.source.table_of_op
        new: list[Any] = references.table_of_op
        try:
            header, units, ranges = self._read()
            for at in _reference_sites(units):
                op = units[at] & 0xFF
                plain = _HAS_PLAIN_INDEX[op]
                new[op].add(old[op][units[at + 1]] if plain else reference_at(self.source, units, at))
            for _, _, catches in ranges:
                references.types.update([of_type for of_type, _ in catches])
            for piece in self._debug_pieces(header[4]) if header[4] else ():
                if not isinstance(piece, bytes):
                    references.tables[piece[0]].add(piece[1])
        except DAMAGE as error:
            raise self._corrupt(error) from None

    def relocate(self, indices: Indices) -> tuple[bytes, bytes] | None:
        """The code_item and debug_info_item with new indices; None if a string now needs a jumbo form."""
        old: list[Any] = self.source.table_of_op
        new: list[Any] = indices.table_of_op
        (registers, ins, outs, _, debug_info, _), stored, ranges = self._read()  # checked by collect
        units = list(stored)
        for at in _reference_sites(stored):
            op = units[at] & 0xFF
            if _HAS_PLAIN_INDEX[op]:
                index = units[at + 1] = new[op][old[op][units[at + 1]]]
                if index > 0xFFFF:
                    return None
            elif op == CONST_STRING_JUMBO:
                index = indices.strings[reference_at(self.source, stored, at)]
                units[at + 2], units[at + 1] = divmod(index, 0x10000)
            else:
                method, proto = reference_at(self.source, stored, at)
                units[at + 1], units[at + 3] = indices.methods[method], indices.protos[proto]
        item = pack_code_item(registers, ins, outs, units, ranges, indices.types)
        return item, join_debug_info(self._debug_pieces(debug_info), indices) if debug_info else b""
