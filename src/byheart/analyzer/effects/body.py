"""A function reduced to what it does with references.

Each variable is assigned at one point of the function. An operand lists the variables that can reach a
use, so aliasing between locals is resolved, flow-sensitively, before a body is built.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from byheart.analyzer.effects.model import Effects

Operand: TypeAlias = tuple[int, ...]

DISCARDED = 0  # the target of an operation whose result holds no state, such as a number
THROWN = 1
RETURNED = 2
GLOBAL_SCOPE = 3
FIRST_ARGUMENT = 4


class New(NamedTuple):
    target: int


class Copy(NamedTuple):
    target: int
    source: Operand


class Load(NamedTuple):
    target: int
    base: Operand
    step: str


class Peek(NamedTuple):
    """Gives what a Load would, without counting as a read."""

    target: int
    base: Operand
    step: str


class Store(NamedTuple):
    base: Operand
    step: str
    value: Operand


class Call(NamedTuple):
    target: int
    callee: str | Effects  # a node of the call graph, or the known effects of a library call
    arguments: tuple[Operand, ...]


Operation: TypeAlias = New | Copy | Load | Peek | Store | Call


class Stretch(NamedTuple):
    """Operations that run in order, and if `repeats` again and again."""

    operations: tuple[Operation, ...]
    repeats: bool


class Body(NamedTuple):
    arguments: int
    stretches: tuple[Stretch, ...]


def build_body(
    arguments: int, blocks: Sequence[Sequence[Operation]], successors: Sequence[Iterable[int]]
) -> Body:
    """Joins basic blocks in their order. Whatever a backward edge spans becomes one loop."""
    loop_end = [-1] * len(blocks)
    for block, targets in enumerate(successors):
        for target in targets:
            if target <= block:
                loop_end[target] = block
    loops: list[int | None] = []  # for each block, the first block of its loop
    start = end = -1
    for block in range(len(blocks)):
        if block > end:
            start = block
        end = max(end, loop_end[block])
        loops.append(start if block <= end else None)
    stretches = (
        Stretch(tuple(operation for block in group for operation in blocks[block]), loop is not None)
        for loop, group in groupby(range(len(blocks)), loops.__getitem__)
    )
    return Body(arguments, tuple(stretch for stretch in stretches if stretch.operations))
