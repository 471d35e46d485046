"""Shows the runtime each exception that original code catches or makes without throwing it.

A call that is timed or recorded is on the stack twice. An exception that leaves the call is mended on its way
out, but one that is logged or kept never passes there.
"""

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import THROWABLE, Code, Instruction, Item, Method
from byheart.instrument.dalvik.flow import Body, Handlers, place_tries
from byheart.instrument.dalvik.runtime import MEND

_OVERFLOWS = ("Ljava/lang/StackOverflowError;", "Ljava/lang/VirtualMachineError;")


def with_mending(method: Method, code: Code, hierarchy: Hierarchy) -> Code | None:
    """None if the method needs none."""
    body = Body(code)
    instructions = body.instructions
    # A call that no handler covers, made under a lock, would keep the method from being compiled.
    if any(instruction.op == o.MONITOR_ENTER for instruction in instructions):
        return None
    # And the call could overflow the stack again, in a handler for just that.
    if any(handler.type in _OVERFLOWS for block in code.tries for handler in block.handlers):
        return None
    is_exception = method.ref.name == "<init>" and hierarchy.is_subtype(method.ref.owner, THROWABLE)

    def is_kept(index: int) -> bool:
        instruction, following = instructions[index], instructions[index + 1 : index + 2]
        made = o.BASE[instruction.op] == o.INVOKE_DIRECT and instruction.arg.name == "<init>"
        if instruction.op != o.MOVE_EXCEPTION and not (
            made and not is_exception and hierarchy.is_subtype(instruction.arg.owner, THROWABLE)
        ):
            return False
        return following[0].op != o.THROW or following[0].regs[0] != instruction.regs[0]

    items: list[Item] = []
    covered: list[tuple[int, Handlers]] = []
    index = 0
    for item in code.items:
        items.append(item)
        if type(item) is Instruction:
            if o.CAN_THROW[item.op]:
                covered.append((len(items) - 1, body.handlers[index]))
            if index + 1 < len(instructions) and is_kept(index):
                covered.append((len(items), ()))
                items.append(Instruction(o.INVOKE_STATIC, item.regs[:1], MEND))
            index += 1
    if len(items) == len(code.items):
        return None
    tries = place_tries(items, covered)
    return Code(code.registers, code.ins, items, tries, code.parameter_names)
