"""Turns instructions back into a code object."""

from __future__ import annotations

import opcode
from collections.abc import Iterable
from functools import cache
from itertools import accumulate, compress
from operator import attrgetter, ne

from byheart.analyzer.python.instructions import Instruction
from byheart.analyzer.python.versions import CACHE_WORDS

_LONG_FORM, _NO_LOCATION, _MAX_WORDS = 14, 15, 8
_LABEL = "LABEL"
_HEADS = [bytes([128 | low]) for low in range(128)]
_operation_of, _argument_of, _target_of = map(attrgetter, ("operation", "argument", "target"))


@cache
def _encoded(operation: str, argument: int) -> bytes:
    if operation == _LABEL:
        return b""
    *high, low = argument.to_bytes((max(argument.bit_length(), 1) + 7) // 8)
    prefixes = [byte for part in high for byte in (opcode.EXTENDED_ARG, part)]
    return bytes((*prefixes, opcode.opmap[operation], low)) + bytes(2 * CACHE_WORDS[operation])


def lay_out(instructions: list[Instruction]) -> bytes:
    """Sets offsets and jump distances, and gives the bytecode. A LABEL takes no room."""
    jumps = list(compress(enumerate(instructions), map(_target_of, instructions)))
    for _, jump in jumps:
        jump.argument = 0  # so that distances only grow
    pieces = list(map(_encoded, map(_operation_of, instructions), map(_argument_of, instructions)))
    grown = True
    while grown:
        for instruction, start in zip(instructions, accumulate(map(len, pieces), initial=0), strict=False):
            instruction.offset = start >> 1
        grown = False
        for at, jump in jumps:
            assert jump.target is not None
            size = len(pieces[at])
            pieces[at] = _encoded(jump.operation, abs(jump.target.offset - jump.offset - (size >> 1)))
            grown |= len(pieces[at]) != size
    return b"".join(pieces)


def _runs(instructions: list[Instruction], words: int, key: str) -> Iterable[tuple[Instruction, int]]:
    """The first instruction and the length of each run that agrees on `key`."""
    real = list(compress(instructions, map(_LABEL.__ne__, map(_operation_of, instructions))))
    keys = list(map(attrgetter(key), real))
    firsts = list(compress(real, map(ne, keys, [_LABEL, *keys])))
    offsets = [first.offset for first in firsts]
    return zip(firsts, map(int.__sub__, [*offsets[1:], words], offsets), strict=True)


def handler_entries(instructions: list[Instruction], words: int) -> list[tuple[int, int, int, int]]:
    return [
        (first.offset, length, handler.target.offset, handler.depth << 1 | handler.pushes_offset)
        for first, length in _runs(instructions, words, "handler")
        if (handler := first.handler) is not None
    ]


def exception_table(entries: Iterable[tuple[int, int, int, int]]) -> bytes:
    table = bytearray()
    for entry in entries:
        start = len(table)
        for number in entry:
            for shift in range((max(number.bit_length(), 1) - 1) // 6, 0, -1):
                table.append(number >> 6 * shift & 63 | 64)
            table.append(number & 63)
        table[start] |= 128
    return bytes(table)


def line_table(instructions: list[Instruction], words: int, first_line: int) -> bytes:
    entries, current = [], first_line
    for first, length in _runs(instructions, words, "position"):
        line, end_line, column, end_column = first.position
        if line is None:
            entries.append(_entries(_NO_LOCATION, length, b"", b""))
            continue
        rest = _number(max((end_line or line) - line, 0)) + _column(column) + _column(end_column)
        step, current = line - current, line
        entries.append(_entries(_LONG_FORM, length, _number(-step << 1 | 1 if step < 0 else step << 1), rest))
    return b"".join(entries)


def _entries(form: int, words: int, step: bytes, rest: bytes) -> bytes:
    """One covers a few words at most. Those after it stay on its line."""
    table = _HEADS[form << 3 | min(words, _MAX_WORDS) - 1] + step + rest
    for left in range(words - _MAX_WORDS, 0, -_MAX_WORDS):
        table += _HEADS[form << 3 | min(left, _MAX_WORDS) - 1] + (step and b"\0") + rest
    return table


@cache
def _number(number: int) -> bytes:
    return bytes([number]) if number < 64 else bytes([number & 63 | 64]) + _number(number >> 6)


@cache
def _column(column: int | None) -> bytes:
    return _number(0 if column is None else column + 1)
