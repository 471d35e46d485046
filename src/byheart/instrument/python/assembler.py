"""Turns instructions back into a code object."""

from __future__ import annotations

import opcode
from collections.abc import Iterable
from itertools import groupby
from operator import attrgetter

from byheart.analyzer.python.instructions import Instruction, Position
from byheart.analyzer.python.versions import CACHE_WORDS

_LONG_FORM, _NO_LOCATION, _MAX_WORDS = 14, 15, 8


def lay_out(instructions: list[Instruction]) -> bytes:
    """Sets offsets and jump distances, and gives the bytecode. A LABEL takes no room."""
    jumps = [(at, jump) for at, jump in enumerate(instructions) if jump.target is not None]
    sizes = [_words(instruction) for instruction in instructions]
    grown = True
    while grown:
        offset = 0
        for instruction, size in zip(instructions, sizes, strict=True):
            instruction.offset = offset
            offset += size
        grown = False
        for at, jump in jumps:
            assert jump.target is not None
            jump.argument = abs(jump.target.offset - jump.offset - sizes[at])
            if (size := _words(jump)) > sizes[at]:
                sizes[at], grown = size, True
    raw = bytearray()
    for instruction, size in zip(instructions, sizes, strict=True):
        if size:
            caches, argument = CACHE_WORDS[instruction.operation], instruction.argument
            for shift in range(size - caches - 1, 0, -1):
                raw += bytes((opcode.EXTENDED_ARG, argument >> 8 * shift & 255))
            raw += bytes((opcode.opmap[instruction.operation], argument & 255)) + bytes(2 * caches)
    return bytes(raw)


def _words(instruction: Instruction) -> int:
    if instruction.operation == "LABEL":
        return 0
    return 1 + CACHE_WORDS[instruction.operation] + (max(instruction.argument.bit_length(), 1) - 1) // 8


def _runs(instructions: list[Instruction], words: int, key: str) -> Iterable[tuple[Instruction, int]]:
    """The first instruction and the length of each run that agrees on `key`."""
    real = (instruction for instruction in instructions if instruction.operation != "LABEL")
    firsts = [next(run) for _, run in groupby(real, attrgetter(key))]
    ends = [first.offset for first in firsts[1:]] + [words]
    return [(first, end - first.offset) for first, end in zip(firsts, ends, strict=True)]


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
    table, current = bytearray(), first_line
    for first, length in _runs(instructions, words, "position"):
        line = first.position[0]
        for done in range(0, length, _MAX_WORDS):
            size = min(length - done, _MAX_WORDS) - 1
            if line is None:
                table.append(128 | _NO_LOCATION << 3 | size)
                continue
            table.append(128 | _LONG_FORM << 3 | size)
            for number in _long_form(first.position, line, line - current):
                while number >= 64:
                    table.append(number & 63 | 64)
                    number >>= 6
                table.append(number)
            current = line
    return bytes(table)


def _long_form(position: Position, line: int, step: int) -> tuple[int, int, int, int]:
    _, end_line, column, end_column = position
    return (
        -step << 1 | 1 if step < 0 else step << 1,
        max((end_line or line) - line, 0),
        0 if column is None else column + 1,
        0 if end_column is None else end_column + 1,
    )
