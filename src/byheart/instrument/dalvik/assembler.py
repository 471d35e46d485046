"""Collects a twin's instructions, and finds registers for what it adds to the original body.

A small frame is renumbered, so that every hook is one short call:

    scratch registers, the original's, the recorder

A large one keeps its numbers, since its instructions may reach no higher. Operands go through a call area:

    the original's, scratch registers, the recorder, the call area, the incoming arguments
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from byheart.dex import opcodes as o
from byheart.dex.model import (
    OBJECT,
    STRING,
    Code,
    FieldRef,
    Instruction,
    Item,
    Label,
    Method,
    MethodRef,
)
from byheart.dex.verifier import Frame
from byheart.dex.verifier.register_types import CONFLICT, is_uninitialized
from byheart.instrument.dalvik.flow import Handlers, place_tries
from byheart.instrument.dalvik.instructions import move, move_arguments, move_result, width, words
from byheart.instrument.dalvik.jvm_loading import JvmLoading
from byheart.instrument.dalvik.runtime import RECORDER

_SHORT_CALL_WORDS = 5
_NIBBLE = 16
_BYTE = 256


class Literal(NamedTuple):
    op: int
    value: int | str

    @property
    def type(self) -> str:
        return {o.CONST_4: "I", o.CONST_STRING: STRING, o.CONST_CLASS: OBJECT}[self.op]


# A register with the type to move it as, or a constant.
Operand: TypeAlias = tuple[int, str] | Literal


def number(value: int) -> Literal:
    return Literal(o.CONST_4, value)


class Assembler:
    def __init__(
        self,
        method: Method,
        original: Code,
        loading: JvmLoading,
        widest_call: int,
        *,
        nested: bool,
        catches: bool,
        frames: Iterable[Frame] = (),
    ) -> None:
        """`nested` keeps a register for the twin's own lookup, and `catches` one for the recorder's mark."""
        self.items: list[Item] = []
        self.handlers: Handlers = ()  # of whatever is added next
        self.frame: Frame | None = None  # of the original's registers, here
        self._method, self._original = method, original
        self._loading = loading
        self._holding_unloadable: set[int] = set()
        self._covered: list[tuple[int, Handlers]] = []
        spare = max(2, widest_call if widest_call > _SHORT_CALL_WORDS else 0)
        self.is_small = original.registers + spare + nested + catches < _NIBBLE
        if self.is_small and original.tries:
            self.is_small = not any(map(loading.may_fail, {kind for frame in frames for kind in frame.types}))
        self.shift = spare + nested + catches if self.is_small else 0
        self.scratch = 0 if self.is_small else original.registers
        self.nested_call = spare if self.is_small else self.scratch + 2
        self.mark = self.nested_call + nested
        self.recorder = original.registers + self.shift if self.is_small else self.mark + catches
        # A prologue takes three registers. A JVM would merge what it left in the original's with their types.
        self.prologue_registers = self.scratch if self.scratch + 3 < _BYTE else 0
        self._area = 0 if self.is_small else self.recorder + 1
        self._area_used = 1
        self._shared_area = max(widest_call, _SHORT_CALL_WORDS)  # above it, a call has registers of its own

    @property
    def first_incoming(self) -> int:
        """Where the arguments arrive. It is final only once the body is complete."""
        return self.recorder - self._original.ins if self.is_small else self._area + self._area_used

    @property
    def incoming_recorder(self) -> int:
        return self.first_incoming + self._original.ins

    def add(self, *items: Item) -> None:
        for item in items:
            if type(item) is Instruction and o.CAN_THROW[item.op]:
                self._covered.append((len(self.items), self.handlers))
            self.items.append(item)

    def hook(self, method: MethodRef, *operands: Operand) -> None:
        self.invoke(o.INVOKE_VIRTUAL, method, [(self.recorder, OBJECT), *operands])

    def invoke(self, op: int, method: MethodRef, operands: Sequence[Operand]) -> None:
        # A handler is a join too (see forget_unloadable_types), which comes before anything can be cleared.
        handlers = self.handlers
        exposed = bool(handlers) and any(
            self._holds_unloadable(x[0]) for x in operands if not isinstance(x, Literal)
        )
        if exposed and method.owner == RECORDER and not (self.frame and self.frame.monitors):
            self.handlers, exposed = (), False  # A hook does not throw.
        if not (self.is_small and self._invoke_in_place(op, method, operands)):
            self._invoke_through(self._own_registers() if exposed else self._area, op, method, operands)
        self.handlers = handlers

    def set_aside(self, register: int, descriptor: str, spare: int) -> int:
        """Copies an operand that the next instruction overwrites, and says where to."""
        to = self.scratch + spare
        if self.handlers and self._holds_unloadable(register) and self._own_registers() != self._area:
            to = self._own_registers()
            self._area_used = to + 1 - self._area
        self._copy(to, register, descriptor)
        return to

    def _own_registers(self) -> int:
        """The first of some registers that nothing else uses; the shared call area if there are none."""
        first = self._area + max(self._area_used, self._shared_area)
        return self._area if self.is_small or first >= _BYTE else first

    def _invoke_in_place(self, op: int, method: MethodRef, operands: Sequence[Operand]) -> bool:
        registers: list[int] = []
        for operand in operands:
            if isinstance(operand, Literal):
                self.add(Instruction(operand.op, (self.scratch + 1,), operand.value))
                registers.append(self.scratch + 1)
            else:
                registers += words(*operand)
        if len(registers) <= _SHORT_CALL_WORDS:
            self.add(Instruction(op, tuple(registers), method))
        return len(registers) <= _SHORT_CALL_WORDS

    def _invoke_through(self, start: int, op: int, method: MethodRef, operands: Sequence[Operand]) -> None:
        # The recorder lies just below the call area, so a hook need not move it.
        in_place = not self.is_small and start == self._area and operands[0] == (self.recorder, OBJECT)
        at = start
        for operand in operands[in_place:]:
            if isinstance(operand, Literal):
                with self.reaching(at, operand.type) as low:
                    self.add(Instruction(operand.op, (low,), operand.value))
                at += 1
            else:
                self._copy(at, *operand)
                at += width(operand[1])
        self._area_used = max(self._area_used, at - self._area)
        self.add(Instruction(op, tuple(range(start - in_place, at)), method))

    def _copy(self, to: int, source: int, descriptor: str) -> None:
        self.add(move(to, source, descriptor))
        if self._holds_unloadable(source):
            self._holding_unloadable.add(to)

    def forget_unloadable_types(self) -> None:
        """Clears scratch registers that hold a class which a JVM may not load.

        Translated code keeps dead registers, and where paths join a JVM loads both classes to merge them.
        """
        stale = sorted(register for register in self._holding_unloadable if register < _BYTE)
        self.add(*(Instruction(o.CONST_4, (register,), 0) for register in stale))
        self._holding_unloadable.clear()

    @contextmanager
    def only_if(self, flag: FieldRef | None, busy: Iterable[Operand]) -> Iterator[None]:
        """What is added inside runs only if the static `flag` is set, or if no register is free to ask in."""
        taken = {operand[0] for operand in busy if not isinstance(operand, Literal)}
        free = [r for r in (self.scratch, self.scratch + 1) if r not in taken and r < _BYTE]
        if flag is None or not free:
            yield
            return
        skip, holding = Label(), set(self._holding_unloadable)
        self.add(Instruction(o.SGET_BOOLEAN, (free[0],), flag), Instruction(o.IF_EQZ, (free[0],), skip))
        yield
        self.forget_unloadable_types()
        self.add(skip)
        self._holding_unloadable = holding

    def ask(self, method: MethodRef, operands: Sequence[Operand], to: int) -> None:
        """Calls a hook and keeps its answer in `to`."""
        self._keep(o.INVOKE_VIRTUAL, method, [(self.recorder, OBJECT), *operands], to)

    def ask_static(self, method: MethodRef, operands: Sequence[Operand], to: int) -> None:
        self._keep(o.INVOKE_STATIC, method, operands, to)

    def _keep(self, op: int, method: MethodRef, operands: Sequence[Operand], to: int) -> None:
        if to < _BYTE:
            self.invoke(op, method, operands)
            self.add(*move_result(to, method.proto.returns))
            return
        # Nothing may come between a call and its result, so the borrowed register is saved before the call.
        self.invoke(op, method, operands)
        call = self.items.pop()
        self._covered.pop()
        with self.reaching(to, method.proto.returns) as low:
            self.add(call, *move_result(low, method.proto.returns))

    def branch_if_zero(self, register: int, target: Label) -> None:
        if register < _BYTE:
            self.add(Instruction(o.IF_EQZ, (register,), target))
            return
        low, save, restore = self._borrow()
        go_on = Label()
        self.add(*save, move(low, register, "I"), Instruction(o.IF_NEZ, (low,), go_on))
        self.add(
            *restore, Instruction(o.GOTO, (), target), go_on, *(Instruction(i.op, i.regs) for i in restore)
        )

    @contextmanager
    def reaching(self, register: int, descriptor: str) -> Iterator[int]:
        """Gives a register that an instruction can write, and afterwards has its value in `register`."""
        if register < _BYTE:
            yield register
            return
        low, save, restore = self._borrow()
        self.add(*save)
        yield low
        self.add(move(register, low, descriptor), *restore)

    def finish(self, prologue: list[Item]) -> Code:
        """`prologue` runs first, while the arguments are where they arrived."""
        original, first = self._original, self.first_incoming
        if not self.is_small:
            moves = move_arguments(self._method, original.registers - original.ins, first)
            prologue = [*prologue, *moves, move(self.recorder, self.incoming_recorder, OBJECT)]
        tries = place_tries(self.items, self._covered)
        return Code(first + original.ins + 1, original.ins + 1, prologue + self.items, tries)

    def _holds_unloadable(self, register: int) -> bool:
        types, original = self.frame.types if self.frame else (), register - self.shift
        held = types[original] if 0 <= original < len(types) else ""
        return register in self._holding_unloadable or self._loading.may_fail(held)

    def _borrow(self) -> tuple[int, list[Instruction], list[Instruction]]:
        """A register below 256, with the moves that save and restore it. References are taken last."""
        assert self.frame is not None
        types = self.frame.types
        held = {r: self.frame.descriptor(r) for r in range(min(len(types), _BYTE))}
        for register in held:
            if types[register] == CONFLICT:
                return register, [], []
        usable = (r for r, kind in held.items() if kind and not is_uninitialized(types[r]))
        register = min(usable, key=lambda r: (len(held[r] or "") > 1, r))
        kind = held[register] or "I"
        # The top of a large frame is spare: the arguments have been moved down from it.
        self._area_used = max(self._area_used, _BYTE + 2)
        spill = self._area + _BYTE
        return register, [move(spill, register, kind)], [move(register, spill, kind)]
