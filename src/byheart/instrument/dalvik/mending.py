"""Shows the runtime each exception that original code catches or makes without throwing it.

A call that is timed or recorded is on the stack twice. An exception that leaves the call is mended on its way
out, but one that is logged or kept never passes there.
"""

from collections.abc import Iterator

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import THROWABLE, Code, Handler, Instruction, Item, Label, Method
from byheart.instrument.dalvik.flow import Body, Handlers, edited
from byheart.instrument.dalvik.runtime import MEND

_OVERFLOWS = ("Ljava/lang/StackOverflowError;", "Ljava/lang/VirtualMachineError;")


def with_mending(method: Method, code: Code, hierarchy: Hierarchy) -> Code | None:
    """None if the method needs none."""
    body = Body(code)
    instructions = body.instructions
    # A handler that does not release a lock could keep the method from being compiled.
    if any(instruction.op == o.MONITOR_ENTER for instruction in instructions):
        return None
    is_exception = method.ref.name == "<init>" and hierarchy.is_subtype(method.ref.owner, THROWABLE)

    # The runtime's first class could not be loaded with the stack that full.
    after_overflow = {
        body.position[h.target] for block in code.tries for h in block.handlers if h.type in _OVERFLOWS
    }

    def is_kept(index: int) -> bool:
        instruction = instructions[index]
        if instruction.op == o.MOVE_EXCEPTION:
            return index not in after_overflow and not body.is_only_thrown(index)
        made = o.BASE[instruction.op] == o.INVOKE_DIRECT and instruction.arg.name == "<init>"
        if not made or is_exception or not hierarchy.is_subtype(instruction.arg.owner, THROWABLE):
            return False
        following = instructions[index + 1]
        return following.op != o.THROW or following.regs[0] != instruction.regs[0]

    kept = set(filter(is_kept, range(len(instructions) - 1)))

    def edit(index: int, instruction: Instruction, handlers: Handlers) -> Iterator[tuple[Item, Handlers]]:
        yield instruction, handlers
        if index in kept:
            # The call itself can overflow the stack, which must not cut the handler short.
            resume = Label()
            yield Instruction(o.INVOKE_STATIC, instruction.regs[:1], MEND), (Handler(None, resume),)
            yield resume, ()

    return edited(code, edit) if kept else None
