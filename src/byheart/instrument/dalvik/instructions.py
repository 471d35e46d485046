"""Instructions chosen by the type of the value that they handle."""

from collections.abc import Iterator

from byheart.dex import opcodes as o
from byheart.dex.model import (
    Code,
    DebugEvent,
    FieldRef,
    Instruction,
    Item,
    Label,
    Method,
    is_reference,
    is_wide,
)
from byheart.instrument.dalvik.runtime import SEALED


def width(descriptor: str) -> int:
    return 0 if descriptor == "V" else 2 if is_wide(descriptor) else 1


def words(register: int, descriptor: str) -> tuple[int, ...]:
    return tuple(range(register, register + width(descriptor)))


def move(to: int, source: int, descriptor: str) -> Instruction:
    return Instruction(_by_type(descriptor, o.MOVE, o.MOVE_WIDE, o.MOVE_OBJECT), (to, source))


def move_result(to: int, descriptor: str) -> list[Instruction]:
    return [] if descriptor == "V" else [Instruction(_by_type(descriptor, *o.MOVES_RESULT), (to,))]


def return_value(register: int, descriptor: str) -> Instruction:
    if descriptor == "V":
        return Instruction(o.RETURN_VOID)
    return Instruction(_by_type(descriptor, o.RETURN, o.RETURN_WIDE, o.RETURN_OBJECT), (register,))


def constant_anywhere(register: int, value: int) -> list[Instruction]:
    """For the start of a method, where v0 is free: no const reaches past v255."""
    if register < 256:
        return [Instruction(o.CONST_4, (register,), value)]
    return [Instruction(o.CONST_4, (0,), value), move(register, 0, "I")]


def if_seen_class(guard: FieldRef, recorder: int, spare: int, target: Label) -> list[Item]:
    """Branches if every object of the guard's type is one that a twin has made. For a small frame."""
    unsure = Label()
    return [
        Instruction(o.SGET_BOOLEAN, (spare,), guard),
        Instruction(o.IF_NEZ, (spare,), unsure),
        Instruction(o.IGET_BOOLEAN, (spare, recorder), SEALED),
        Instruction(o.IF_NEZ, (spare,), target),
        unsure,
    ]


def argument_types(method: Method) -> tuple[str, ...]:
    receiver = () if method.is_static else (method.ref.owner,)
    return receiver + method.ref.proto.parameters


def arguments(types: tuple[str, ...], first: int) -> Iterator[tuple[int, str]]:
    """Each argument's register and type, when they start at `first`."""
    for descriptor in types:
        yield first, descriptor
        first += width(descriptor)


def move_arguments(method: Method, to: int, source: int) -> list[Instruction]:
    """Moves all arguments down."""
    return [move(at - source + to, at, kind) for at, kind in arguments(argument_types(method), source)]


def shifted(code: Code, by: int) -> list[Item]:
    """The items with every register renumbered, which frees the first `by`."""
    items: list[Item] = []
    for item in code.items:
        if type(item) is Instruction:
            item = Instruction(item.op, tuple([register + by for register in item.regs]), item.arg)
        elif type(item) is DebugEvent and item.register is not None:
            item = item._replace(register=item.register + by)
        items.append(item)
    return items


def _by_type(descriptor: str, narrow: int, wide: int, reference: int) -> int:
    return reference if is_reference(descriptor) else wide if is_wide(descriptor) else narrow
