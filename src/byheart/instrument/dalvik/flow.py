"""Where in a body a recording can still be live, and which registers hold objects that the body created."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from byheart.dex import opcodes as o
from byheart.dex.model import Code, Handler, Instruction, Item, Label, Method, Try
from byheart.dex.tries import flatten

_ALLOCATES = (o.NEW_INSTANCE, o.NEW_ARRAY)
_WRITES = [0 if not kind else 3 if kind in "jdw" else 1 for kind in o.DEST]  # as a mask over registers

Handlers: TypeAlias = tuple[Handler, ...]


class Body:
    """A method's instructions, with its labels and handlers by position."""

    def __init__(self, code: Code) -> None:
        self.instructions: list[Instruction] = []
        self.position: dict[Label, int] = {}
        for item in code.items:
            if type(item) is Instruction:
                self.instructions.append(item)
            elif type(item) is Label:
                self.position[item] = len(self.instructions)
        self.handlers: list[Handlers] = [()] * len(self.instructions)
        label_at = {self.position[h.target]: h.target for block in code.tries for h in block.handlers}
        for start, end, catches in flatten(code.tries, self.position):
            handlers = tuple(Handler(caught, label_at[target]) for caught, target in catches)
            self.handlers[start:end] = [handlers] * (end - start)

    def jumps(self, index: int) -> list[int]:
        """Where an instruction can lead by a branch or an exception."""
        instruction = self.instructions[index]
        op = instruction.op
        labels = [handler.target for handler in self.handlers[index]] if o.CAN_THROW[op] else []
        if o.IS_BRANCH[op] or o.IS_SWITCH[op]:
            labels = instruction.arg.targets if o.IS_SWITCH[op] else [instruction.arg]
        return [self.position[label] for label in labels]

    def is_only_thrown(self, index: int) -> bool:
        """Whether the exception that this instruction catches is put to no other use."""
        register = self.instructions[index].regs[0]
        seen, pending = {index + 1}, [index + 1]
        while pending:
            instruction = self.instructions[at := pending.pop()]
            op, regs = instruction.op, instruction.regs
            if op != o.THROW and register in o.words_read(op, regs):
                return False
            if register not in o.words_written(op, regs) or self.handlers[at]:
                unseen = {*self.jumps(at), *([at + 1] if o.CONTINUES[op] else [])} - seen
                seen |= unseen
                pending += unseen
        return True


def place_tries(items: list[Item], covered: list[tuple[int, Handlers]]) -> list[Try]:
    """`covered` has the index and handlers of each item that can throw. The labels go into `items`."""
    tries: list[Try] = []
    before: dict[int, list[Label]] = {}
    runs: list[tuple[int, int, Handlers]] = []
    for index, handlers in covered:
        if runs and runs[-1][2] == handlers:
            runs[-1] = runs[-1][0], index, handlers
        else:
            runs.append((index, index, handlers))
    for first, last, handlers in runs:
        if handlers:
            tries.append(Try(Label(), Label(), handlers))
            before.setdefault(first, []).append(tries[-1].start)
            before.setdefault(last + 1, []).append(tries[-1].end)
    for index in sorted(before, reverse=True):
        items[index:index] = before[index]
    return tries


def edited(code: Code, edit: Callable[[int, Instruction, Handlers], Iterable[tuple[Item, Handlers]]]) -> Code:
    """`edit` is given each instruction with its number and handlers, and gives what takes its place."""
    handlers = enumerate(Body(code).handlers)
    items: list[Item] = []
    covered: list[tuple[int, Handlers]] = []
    for old in code.items:
        if type(old) is not Instruction:
            items.append(old)
            continue
        index, own = next(handlers)
        for item, covering in edit(index, old, own):
            if type(item) is Instruction and o.CAN_THROW[item.op]:
                covered.append((len(items), covering))
            items.append(item)
    tries = place_tries(items, covered)
    return Code(code.registers, code.ins, items, tries, code.parameter_names)


def fresh_registers(
    method: Method,
    code: Code,
    body: Body,
    refuses: Callable[[int], bool],
    gives_fresh: Callable[[Instruction, int], bool],
) -> list[int | None]:
    """Before each instruction, a mask of the registers whose object is certainly new. Those need no hooks.

    None marks an instruction that is reached only after a refusal. `gives_fresh` is asked of a call, with
    the mask, whether its result is new.
    """
    instructions = body.instructions
    masks: list[int | None] = [None] * len(instructions)
    masks[0] = 1 << code.registers - code.ins if method.ref.name == "<init>" else 0
    pending = [0]

    def flow(target: int, mask: int) -> bool:
        known = masks[target]
        masks[target] = mask if known is None else known & mask
        return masks[target] != known

    while pending:
        index = pending.pop()
        while not refuses(index):
            instruction, mask = instructions[index], masks[index] or 0
            op, regs = instruction.op, instruction.regs
            pending += [target for target in body.jumps(index) if flow(target, mask)]
            if _WRITES[op]:
                fresh = (
                    op in _ALLOCATES
                    or (o.BASE[op] == o.MOVE_OBJECT and mask >> regs[1] & 1)
                    or (op == o.MOVE_RESULT_OBJECT and gives_fresh(instructions[index - 1], mask))
                )
                mask = mask & ~(_WRITES[op] << regs[0]) | fresh << regs[0]
            index += 1
            if not o.CONTINUES[op] or not flow(index, mask):
                break
    return masks
