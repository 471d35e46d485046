"""A code object as a list of instructions that know their jump targets, handlers and stack depths.

This runs while the user's program waits, so it does without the `bytecode` library, whose import alone would
take half of the start-up allowance. The tests hold it to that library's answers.
"""

from __future__ import annotations

import opcode
from collections.abc import Iterator
from types import CodeType

from byheart.analyzer.python.versions import CACHE_WORDS, NO_FALL_THROUGH, stack_effect

Position = tuple[int | None, int | None, int | None, int | None]
NOWHERE: Position = (None, None, None, None)
UNREACHABLE = -1
_JUMPS = frozenset(opcode.hasjrel)


class Handler:
    __slots__ = ("depth", "pushes_offset", "target")

    def __init__(self, target: Instruction, depth: int, pushes_offset: int) -> None:
        self.target, self.depth, self.pushes_offset = target, depth, pushes_offset


class Instruction:
    __slots__ = ("argument", "depth", "handler", "offset", "operation", "position", "target")

    def __init__(self, operation: str, argument: int = 0, position: Position = NOWHERE) -> None:
        self.operation, self.argument, self.position = operation, argument, position
        self.target: Instruction | None = None
        self.handler: Handler | None = None
        self.depth = UNREACHABLE  # of the value stack, before this instruction
        self.offset = 0  # in two-byte words


def decode(code: CodeType) -> list[Instruction]:
    raw, positions = code.co_code, list(code.co_positions())
    positions += [NOWHERE] * (len(raw) // 2 - len(positions))
    instructions, at, jumps = [], {}, []
    word = start = argument = 0
    while word * 2 < len(raw):
        number = raw[word * 2]
        argument = argument << 8 | raw[word * 2 + 1]
        word += 1
        if number == opcode.EXTENDED_ARG:
            continue
        operation = opcode.opname[number]
        instruction = at[start] = Instruction(operation, argument, positions[word - 1])
        instruction.offset = start
        instructions.append(instruction)
        word += CACHE_WORDS[operation]
        if number in _JUMPS:
            jumps.append((instruction, word - argument if "BACKWARD" in operation else word + argument))
        start, argument = word, 0
    for instruction, destination in jumps:
        instruction.target = at[destination]
    for first, length, destination, depth in exception_entries(code):
        handler = Handler(at[destination], depth >> 1, depth & 1)
        for covered in range(first, first + length):
            if covered in at:
                at[covered].handler = handler
    _measure_depths(instructions)
    return instructions


def exception_entries(code: CodeType) -> Iterator[tuple[int, int, int, int]]:
    """Start, length, target, and depth with the offset flag below it, as the exception table holds them."""
    numbers, value = [], 0
    for byte in code.co_exceptiontable:
        value = value << 6 | byte & 63
        if not byte & 64:
            numbers.append(value)
            value = 0
    return zip(numbers[0::4], numbers[1::4], numbers[2::4], numbers[3::4], strict=True)


def _measure_depths(instructions: list[Instruction]) -> None:
    index = {instruction: number for number, instruction in enumerate(instructions)}
    pending = [(0, 0)]
    while pending:
        number, depth = pending.pop()
        while number < len(instructions) and (instruction := instructions[number]).depth == UNREACHABLE:
            instruction.depth = depth
            operation, argument, handler = instruction.operation, instruction.argument, instruction.handler
            if handler is not None and handler.target.depth == UNREACHABLE:
                pending.append((index[handler.target], handler.depth + 1 + handler.pushes_offset))
            if instruction.target is not None:
                pending.append((index[instruction.target], depth + stack_effect(operation, argument, True)))
            if operation in NO_FALL_THROUGH:
                break
            depth += stack_effect(operation, argument, False)
            number += 1
