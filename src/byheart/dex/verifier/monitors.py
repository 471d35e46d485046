"""The monitors held on a path, outermost first, each as the registers known to hold its object."""

from typing import TypeAlias

from byheart.dex import opcodes as o
from byheart.dex.model import Instruction
from byheart.dex.verifier.linking import Rejected

Monitors: TypeAlias = tuple[frozenset[int], ...]

_MAX_DEPTH = 32


def monitors_after(held: Monitors, instruction: Instruction, previous: Instruction | None) -> Monitors:
    """`previous` is the instruction before, if that is the only way here."""
    op, regs = instruction.op, instruction.regs
    if op == o.MONITOR_ENTER:
        if len(held) == _MAX_DEPTH:
            raise Rejected(f"more than {_MAX_DEPTH} monitors are held")
        # The one alias from before the lock that ART sees is a copy made just before it.
        copied = previous and o.BASE[previous.op] == o.MOVE_OBJECT and previous.regs[1] == regs[0]
        return (*held, frozenset(previous.regs if previous and copied else regs))
    if op == o.MONITOR_EXIT:
        if not held or regs[0] not in held[-1]:
            raise Rejected(f"v{regs[0]} is not known to hold the monitor entered last")
        return held[:-1]
    if o.IS_RETURN[op]:
        raise Rejected("the method returns with a monitor held")
    if o.BASE[op] == o.MOVE_OBJECT:
        return tuple([names | {regs[0]} if regs[1] in names else names - {regs[0]} for names in held])
    written = o.words_written(op, regs)
    return tuple([names.difference(written) for names in held]) if written else held


def join_monitors(a: Monitors, b: Monitors) -> Monitors:
    if len(a) != len(b):
        raise Rejected(f"paths that hold {len(a)} and {len(b)} monitors join")
    return tuple([first & second for first, second in zip(a, b, strict=True)])
