"""Which assignments can have put the reference into each register, at each instruction of a method."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from byheart.analyzer.effects.body import Operand
from byheart.dex import opcodes as op
from byheart.dex.model import Code, Instruction, Label

Registers: TypeAlias = dict[int, Operand]

_RESULT = -1  # stands for the register that move-result reads

# Verified code never uses a number as a reference, except the constant 0. So arithmetic can be ignored.
_DEFINES = frozenset(
    o for o in range(256) if (op.DEST[o] == "l" or o == op.CHECK_CAST) and not op.NAME[o].startswith("move-")
) | {op.MOVE_EXCEPTION}
_MATTERS = [
    op.CAN_THROW[o] or op.DEST[o] == "l" or op.BASE[o] in (op.CONST_4, op.RETURN_OBJECT) for o in range(256)
]


class Block(NamedTuple):
    instructions: list[tuple[int, Instruction]]  # each with the variable that it may assign
    successors: list[int]
    handlers: list[int]


def split_blocks(code: Code, first_variable: int) -> list[Block]:
    blocks = [Block([], [], [])]
    block_of: dict[Label, int] = {}
    jumps: list[tuple[Block, list[Label]]] = []

    def start_block(falls_through: bool) -> None:
        if falls_through:
            blocks[-1].successors.append(len(blocks))
        blocks.append(Block([], [], []))

    for variable, item in enumerate(code.items, first_variable):
        if type(item) is Label:
            if blocks[-1].instructions:
                start_block(falls_through=True)
            block_of[item] = len(blocks) - 1
        elif type(item) is Instruction:
            if _MATTERS[item.op]:
                blocks[-1].instructions.append((variable, item))
            if op.IS_BRANCH[item.op] or op.IS_SWITCH[item.op]:
                jumps.append((blocks[-1], [item.arg] if op.IS_BRANCH[item.op] else item.arg.targets))
                start_block(op.CONTINUES[item.op])
            elif not op.CONTINUES[item.op]:
                start_block(falls_through=False)
    for block, labels in jumps:
        block.successors.extend(block_of[label] for label in labels)
    for covered in code.tries:
        for block in blocks[block_of[covered.start] : block_of[covered.end]]:
            block.handlers.extend(block_of[handler.target] for handler in covered.handlers)
    return blocks


def follow_references(
    blocks: list[Block], arguments: Registers
) -> Iterator[tuple[int, int, Instruction, Registers]]:
    """Each reachable instruction that matters: its block, its variable, and the registers before it."""
    entries: dict[int, Registers] = {0: arguments}
    stale = {0}

    def flow_to(targets: list[int], registers: Registers) -> None:
        for target in targets:
            known = entries.get(target)
            if known is None:
                entries[target] = dict(registers)
                stale.add(target)
                continue
            for register, variables in registers.items() - known.items():
                merged = tuple(sorted({*known.get(register, ()), *variables}))
                if merged != known.get(register):
                    known[register] = merged
                    stale.add(target)

    def walk() -> Iterator[tuple[int, int, Instruction, Registers]]:
        for index, block in enumerate(blocks):
            if index in stale:
                stale.remove(index)
                registers = dict(entries[index])
                for variable, instruction in block.instructions:
                    if block.handlers and op.CAN_THROW[instruction.op]:
                        flow_to(block.handlers, registers)
                    yield index, variable, instruction, registers
                    _assign(instruction, variable, registers)
                flow_to(block.successors, registers)

    if any(
        target <= index for index, block in enumerate(blocks) for target in block.successors + block.handlers
    ):
        while stale:
            for _ in walk():
                pass
        stale.update(entries)
    yield from walk()


def _assign(instruction: Instruction, variable: int, registers: Registers) -> None:
    code, regs = op.BASE[instruction.op], instruction.regs
    if code in _DEFINES:
        registers[regs[0]] = (variable,)
    elif op.HAS_LIST[code]:
        registers[_RESULT] = (variable,)
    elif code == op.MOVE_RESULT_OBJECT:
        registers[regs[0]] = registers.pop(_RESULT, ())
    elif code == op.MOVE_OBJECT:
        registers[regs[0]] = registers.get(regs[1], ())
    elif code == op.CONST_4:
        registers.pop(regs[0], None)
