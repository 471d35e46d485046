"""The lookup at the start of a memoized method.

if (!off) {                      // the one load and branch that a function costs while it is off
    call = lookup(id, arguments)
    if (hit) return call.take()
    if (watched) {               // to be recorded, or timed
        try { result = twin(arguments, call) or this method again } catch (any) { call.fail(); throw }
        call.finish(result); return result
    }
}
the original body
"""

from typing import NamedTuple

from byheart.dex import opcodes as o
from byheart.dex.model import (
    OBJECT,
    Code,
    FieldRef,
    Handler,
    Instruction,
    Item,
    Label,
    Line,
    Method,
    MethodRef,
    Try,
    is_reference,
)
from byheart.instrument.dalvik import runtime
from byheart.instrument.dalvik.instructions import (
    argument_types,
    arguments,
    constant_anywhere,
    move,
    move_arguments,
    move_result,
    return_value,
    shifted,
    words,
)

_LOCALS_NEEDED = 2
_REGISTERS_NEEDED = 3


class Function(NamedTuple):
    """A memoized method, as the runtime knows it."""

    id: int
    switch: FieldRef
    stub: MethodRef
    nested_stub: MethodRef | None  # if its twin looks up as well
    timed: bool


def passed_arguments(method: Method, code: Code) -> str:
    """For each argument P if it is a primitive, R if a reference, or - if the body never looks at it."""
    read = {
        word for instruction in code.instructions() for word in o.words_read(instruction.op, instruction.regs)
    }
    first = code.registers - code.ins
    if not method.is_static:
        read.add(first)
    listed = arguments(argument_types(method), first)
    return "".join("-" if at not in read else "R" if is_reference(kind) else "P" for at, kind in listed)


def ask(stub: MethodRef, function_id: int, first_argument: int, end: int, to: int = 0) -> list[Instruction]:
    """Leaves the answer in `to`. The register below the arguments must be free."""
    return [
        *constant_anywhere(first_argument - 1, function_id),
        Instruction(o.INVOKE_STATIC, tuple(range(first_argument - 1, end)), stub),
        Instruction(o.MOVE_RESULT_OBJECT, (to,)),
    ]


def return_hit(result: str, answer: int = 0) -> list[Instruction]:
    if result == "V":
        return [return_value(answer, result)]
    cast = [Instruction(o.CHECK_CAST, (answer,), result)] if is_reference(result) and result != OBJECT else []
    take = Instruction(o.INVOKE_VIRTUAL, (answer,), runtime.take(result))
    return [take, *move_result(answer, result), *cast, return_value(answer, result)]


def with_lookup(method: Method, code: Code, function: Function, invoke: int) -> Code:
    """`invoke` is the opcode by which the method calls itself and its twin."""
    registers, body = _with_free_registers(method, code)
    first, result = registers - code.ins, method.ref.proto.returns
    lookup, original, watched = Label(), Label(), Label()
    items: list[Item] = [
        Instruction(o.SGET_BOOLEAN, (0,), function.switch),
        Instruction(o.IF_EQZ, (0,), lookup),
        original,
        *body,
        lookup,
        Line(runtime.HAND_OVER_LINE),
        *ask(function.stub, function.id, first, registers),
        Instruction(o.IGET, (1, 0), runtime.STATE),
        Instruction(o.IF_EQZ, (1,), original),
        Instruction(o.IF_GTZ, (1,), watched),
        *return_hit(result),
        watched,
    ]
    tries = list(code.tries)

    def guarded(ref: MethodRef, registers: range | tuple[int, ...], ending: _Ending) -> list[Item]:
        tries.append(Try(Label(), Label(), (Handler(None, ending.threw),)))
        call = Instruction(invoke, tuple(registers), ref)
        return [tries[-1].start, call, tries[-1].end, *move_result(1, result)]

    twin, ending = runtime.twin_of(method.ref), _Ending(Label(), Label())
    in_place = code.ins < 5 and registers <= 16
    if function.timed:
        # Where the arguments are moved, the two paths stay apart: see Assembler.forget_unloadable_types.
        record, own = Label(), ending if in_place else _Ending(Label(), Label())
        items += [
            Instruction(o.INSTANCE_OF, (1, 0), runtime.RECORDER),
            Instruction(o.IF_NEZ, (1,), record),
            *guarded(method.ref, range(first, registers), own),
            *([Instruction(o.GOTO, (), ending.returned)] if in_place else own.items(result)),
            record,
        ]
    items.append(Instruction(o.CHECK_CAST, (0,), runtime.RECORDER))
    if in_place:
        items += guarded(twin, (*range(first, registers), 0), ending)
    else:
        items += [*move_arguments(method, first - 1, first), move(registers - 1, 0, OBJECT)]
        items += guarded(twin, range(first - 1, registers), ending)
    return Code(registers, code.ins, items + ending.items(result), tries, code.parameter_names)


def with_lookahead(method: Method, code: Code, route: int) -> Code:
    registers, body = _with_free_registers(method, code)
    start = [Instruction(o.CONST_4, (0,), route), Instruction(o.INVOKE_STATIC, (0,), runtime.LOOK_AHEAD)]
    return Code(registers, code.ins, [*start, *body], code.tries, code.parameter_names)


class _Ending(NamedTuple):
    """Where a watched call goes on, with the Call in v0 and any result in v1."""

    returned: Label
    threw: Label

    def items(self, result: str) -> list[Item]:
        return [
            self.returned,
            Instruction(o.INVOKE_VIRTUAL, (0, *words(1, result)), runtime.finish(result)),
            return_value(1, result),
            self.threw,
            Instruction(o.MOVE_EXCEPTION, (1,)),
            Instruction(o.INVOKE_VIRTUAL, (0, 1), runtime.FAIL),
            Instruction(o.THROW, (1,)),
        ]


def _with_free_registers(method: Method, code: Code) -> tuple[int, list[Item]]:
    """Every register below the arguments is free at the start. A body that has too few gets more."""
    missing = max(_LOCALS_NEEDED - (code.registers - code.ins), _REGISTERS_NEEDED - code.registers)
    if missing <= 0:
        return code.registers, code.items
    if code.registers + missing <= 16:
        return code.registers + missing, shifted(code, missing)
    # Renumbering could push an operand out of reach, so the arguments arrive above and are moved down.
    moves = move_arguments(method, code.registers - code.ins, code.registers)
    return code.registers + code.ins, [*moves, *code.items]
