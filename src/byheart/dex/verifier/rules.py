"""What each instruction needs of the registers, and what it leaves in them."""

from collections.abc import Callable
from functools import lru_cache

from byheart.dex import opcodes as o
from byheart.dex.model import CLASS, OBJECT, STRING, THROWABLE, Instruction, Method, Proto, is_reference
from byheart.dex.verifier.linking import Linker, Rejected
from byheart.dex.verifier.register_types import (
    CONFLICT,
    CONSTANT,
    HIGH_HALF,
    INTEGRAL,
    NARROW,
    UNINITIALIZED,
    USABLE_AS,
    WIDE,
    WIDE_CONSTANT,
    ZERO,
    constant_type,
    describe,
)

_THIS = f"{UNINITIALIZED}this "
# ART lets any integral value be passed or stored as a boolean, byte, short or char.
_ACCEPTED = {**USABLE_AS, **dict.fromkeys("ZBSC", INTEGRAL)}
_RETURNABLE = {**USABLE_AS, **{t: USABLE_AS[t] | {"I"} for t in "BSC"}, "Z": USABLE_AS["Z"] | {"I", "B"}}
# The first characters of the types that the seven variants of a get or put can move.
_VARIANTS = ("IF", "JD", "L[", "Z", "B", "C", "S")
_ELEMENT_OF_NULL = (CONSTANT, WIDE_CONSTANT, ZERO, "Z", "B", "C", "S")
_ELEMENT_WIDTH = {"[Z": 1, "[B": 1, "[C": 2, "[S": 2, "[I": 4, "[F": 4, "[J": 8, "[D": 8}
_LOADED = {
    o.CONST_STRING: STRING,
    o.CONST_STRING_JUMBO: STRING,
    o.CONST_CLASS: CLASS,
    o.CONST_METHOD_HANDLE: "Ljava/lang/invoke/MethodHandle;",
    o.CONST_METHOD_TYPE: "Ljava/lang/invoke/MethodType;",
}
_NARROWED = {o.INT_TO_BYTE: "B", o.INT_TO_CHAR: "C", o.INT_TO_SHORT: "S"}
_RESULT = [_NARROWED.get(op, kind.upper()) for op, kind in enumerate(o.DEST)]
_OPERANDS = [tuple((index, kind.upper()) for index, kind in sources) for sources in o.SOURCES]
_IS_BITWISE = [name.startswith(("and-int", "or-int", "xor-int")) for name in o.NAME]


@lru_cache(maxsize=1 << 14)
def _argument_words(proto: Proto) -> tuple[str, ...]:
    """The parameter types by register word. The high half of a wide one is empty."""
    return tuple(word for t in proto.parameters for word in ((t, "") if t in WIDE else (t,)))


class Registers:
    """The state on the path being followed. Each public method is the rule for some opcodes."""

    def __init__(self, method: Method, linker: Linker, registers: int, ins: int) -> None:
        self.linker = linker
        self.hierarchy = linker.hierarchy
        self.returns = method.ref.proto.returns
        self.index = 0  # of the current instruction
        self.pending = ""  # the type that a move-result or move-exception would take
        owner = method.ref.owner
        self.constructed = method.ref.name != "<init>" or owner == OBJECT
        arguments = [] if method.is_static else [owner if self.constructed else _THIS + owner]
        for parameter in method.ref.proto.parameters:
            arguments += (parameter, HIGH_HALF[parameter]) if parameter in WIDE else (parameter,)
        if ins != len(arguments) or ins > registers:
            raise Rejected(f"the arguments take {len(arguments)} registers, not {ins} of {registers}")
        self.types = [CONFLICT] * (registers - ins) + arguments

    def _mismatch(self, register: int, wanted: str) -> Rejected:
        return Rejected(f"v{register} holds {describe(self.types[register])} where {wanted} is needed")

    def _write(self, register: int, register_type: str) -> None:
        self.types[register] = register_type
        if register_type in WIDE:
            self.types[register + 1] = HIGH_HALF[register_type]

    def _is_assignable(self, held: str, wanted: str) -> bool:
        if held[0] not in "L[":
            return held == ZERO
        if wanted == OBJECT or self.hierarchy.is_subtype(held, wanted) is not False:
            return True
        # Interfaces are checked when they are called, not here.
        definition = self.hierarchy.get(wanted)
        return definition.is_interface if definition else not self.hierarchy.is_known(wanted)

    def _need(self, register: int, wanted: str) -> None:
        held = self.types[register]
        accepted = _ACCEPTED.get(wanted)
        if accepted is None:
            if held != wanted and not self._is_assignable(held, wanted):
                raise self._mismatch(register, wanted)
        elif held not in accepted:
            raise self._mismatch(register, wanted)
        elif held in WIDE and self.types[register + 1] != HIGH_HALF[held]:
            raise self._mismatch(register + 1, f"the high half of {wanted}")

    def _need_any_reference(self, register: int) -> None:
        """Even an uninitialized one."""
        held = self.types[register]
        if held[0] not in "L[!" and held != ZERO:
            raise self._mismatch(register, "a reference")

    def _need_receiver(self, register: int, named: str, declaring: str) -> None:
        held = self.types[register]
        if held != named and not self._is_assignable(held, named):
            definition = self.hierarchy.get(declaring)
            self._need(register, named if definition is None or definition.is_interface else declaring)

    def _need_array(self, register: int) -> str:
        held = self.types[register]
        if held[0] != "[" and held != ZERO:
            raise self._mismatch(register, "an array")
        return held

    def _need_arguments(self, regs: tuple[int, ...], first: int, proto: Proto) -> None:
        words, types = _argument_words(proto), self.types
        if len(regs) != first + len(words):
            raise Rejected(f"the call takes {first + len(words)} registers, not {len(regs)}")
        for position, wanted in enumerate(words, first):
            register = regs[position]
            if not wanted:
                if register != regs[position - 1] + 1:
                    raise Rejected("a wide argument is not in two adjacent registers")
            elif types[register] != wanted or wanted in WIDE:
                self._need(register, wanted)
        self.pending = proto.returns

    def nothing(self, _: Instruction) -> None:
        pass

    def move(self, i: Instruction) -> None:
        target, source = i.regs
        if self.types[source] not in NARROW:
            raise self._mismatch(source, "an int or float")
        self.types[target] = self.types[source]

    def move_wide(self, i: Instruction) -> None:
        target, source = i.regs
        held = self.types[source]
        self._need(source, "D" if held == "D" else "J")
        self._write(target, held)

    def move_object(self, i: Instruction) -> None:
        target, source = i.regs
        self._need_any_reference(source)
        self.types[target] = self.types[source]

    def move_result(self, i: Instruction) -> None:
        if self.pending[0] not in ("ZBSCIF", "JD", "L[", "L")[i.op - o.MOVE_RESULT]:
            raise Rejected(f"the result is {self.pending}")
        self._write(i.regs[0], self.pending)

    def return_(self, i: Instruction) -> None:
        returns = self.returns
        if returns[0] not in ("V", "ZBSCIF", "JD", "L[")[i.op - o.RETURN_VOID]:
            raise Rejected(f"the method returns {returns}")
        if not self.constructed:
            raise Rejected("a constructor returns without calling another constructor")
        if i.op != o.RETURN_VOID:
            self._need(i.regs[0], returns)
            if i.op == o.RETURN and self.types[i.regs[0]] not in _RETURNABLE[returns]:
                raise self._mismatch(i.regs[0], returns)

    def const(self, i: Instruction) -> None:
        self.types[i.regs[0]] = constant_type(i.arg)

    def const_wide(self, i: Instruction) -> None:
        self._write(i.regs[0], WIDE_CONSTANT)

    def const_object(self, i: Instruction) -> None:
        if i.op == o.CONST_CLASS:
            self.linker.check_type(i.arg)
        self.types[i.regs[0]] = _LOADED[i.op]

    def monitor(self, i: Instruction) -> None:
        self._need_any_reference(i.regs[0])

    def type_test(self, i: Instruction) -> None:
        if not is_reference(i.arg):
            raise Rejected(f"{i.arg} is not a reference type")
        self.linker.check_type(i.arg)
        self._need(i.regs[-1], OBJECT)
        self.types[i.regs[0]] = i.arg if i.op == o.CHECK_CAST else "Z"

    def array_length(self, i: Instruction) -> None:
        self._need_array(i.regs[1])
        self.types[i.regs[0]] = "I"

    def new_instance(self, i: Instruction) -> None:
        self.linker.check_instantiable(i.arg)
        # No register can still hold this name from an earlier time round a loop: the join removed it.
        self.types[i.regs[0]] = f"{UNINITIALIZED}{self.index} {i.arg}"

    def new_array(self, i: Instruction) -> None:
        if i.arg[0] != "[":
            raise Rejected(f"{i.arg} is not an array type")
        self.linker.check_type(i.arg)
        if i.op == o.NEW_ARRAY:
            self._need(i.regs[1], "I")
            self.types[i.regs[0]] = i.arg
            return
        if i.arg[1] not in "IL[":
            raise Rejected("only arrays of int or of references can be filled from registers")
        for register in i.regs:
            self._need(register, i.arg[1:])
        self.pending = i.arg

    def fill_array_data(self, i: Instruction) -> None:
        array = self._need_array(i.regs[0])
        if array != ZERO and _ELEMENT_WIDTH.get(array) != i.arg.width:
            raise self._mismatch(i.regs[0], f"an array of {i.arg.width}-byte primitives")

    def throw(self, i: Instruction) -> None:
        self._need(i.regs[0], THROWABLE)

    def equality(self, i: Instruction) -> None:
        types = self.types
        if types[i.regs[0]] not in INTEGRAL or types[i.regs[-1]] not in INTEGRAL:
            for register in i.regs:
                self._need_any_reference(register)

    def array_element(self, i: Instruction) -> None:
        value, array_register, index = i.regs
        writes, variant = divmod(i.op - o.AGET, 7)
        array = self._need_array(array_register)
        self._need(index, "I")
        if array == ZERO:
            element = _ELEMENT_OF_NULL[variant]
            if writes and variant < 2:
                held = self.types[value]
                element = held if held == "FD"[variant] else "IJ"[variant]
        elif (element := array[1:])[0] not in _VARIANTS[variant]:
            raise self._mismatch(array_register, f"an array that suits {o.NAME[i.op]}")
        if not writes:
            self._write(value, element)
        else:
            self._need(value, OBJECT if i.op == o.APUT_OBJECT else element)

    def field(self, i: Instruction) -> None:
        group, variant = divmod(i.op - o.IGET, 7)
        ref, static, writes = i.arg, group > 1, group & 1 == 1
        if ref.type[0] not in _VARIANTS[variant]:
            raise Rejected(f"the field's type is {ref.type}")
        declaring = self.linker.field(ref, static, writes)
        # A constructor may use its class's own fields before it calls the next one.
        if not static and (self.constructed or self.types[i.regs[1]] != _THIS + declaring):
            self._need_receiver(i.regs[1], ref.owner, declaring)
        if writes:
            self._need(i.regs[0], ref.type)
        else:
            self._write(i.regs[0], ref.type)

    def invoke(self, i: Instruction) -> None:
        ref, kind, regs = i.arg, o.BASE[i.op], i.regs
        declaring = self.linker.method(ref, kind)
        self._need_arguments(regs, kind != o.INVOKE_STATIC, ref.proto)
        if kind == o.INVOKE_STATIC:
            return
        if ref.name == "<init>":
            self._initialize(regs[0], ref.owner)
        elif kind == o.INVOKE_SUPER:
            self._need(regs[0], self.linker.owner)
        else:
            self._need_receiver(regs[0], ref.owner, declaring)

    def _initialize(self, register: int, constructor_owner: str) -> None:
        types = self.types
        held = types[register]
        created = held.partition(" ")[2]
        if held[0] != UNINITIALIZED or self.hierarchy.is_subtype(created, constructor_owner) is False:
            raise self._mismatch(register, f"an uninitialized {constructor_owner}")
        for _ in range(types.count(held)):
            types[types.index(held)] = created
        if held.startswith(_THIS):
            self.constructed = True

    def invoke_polymorphic(self, i: Instruction) -> None:
        owner = i.arg.method.owner
        if owner not in ("Ljava/lang/invoke/MethodHandle;", "Ljava/lang/invoke/VarHandle;"):
            raise Rejected(f"{owner} has no signature polymorphic methods")
        self._need_arguments(i.regs, 1, i.arg.proto)
        self._need(i.regs[0], owner)

    def invoke_custom(self, i: Instruction) -> None:
        self._need_arguments(i.regs, 0, i.arg.proto)

    def arithmetic(self, i: Instruction) -> None:
        """Any instruction whose operand types follow from its opcode."""
        op, regs, types = i.op, i.regs, self.types
        for index, wanted in _OPERANDS[op]:
            if wanted != "I" or types[regs[index]] not in INTEGRAL:
                self._need(regs[index], wanted)
        result = _RESULT[op]
        if (
            _IS_BITWISE[op]
            and i.arg in (None, 0, 1)
            and all(types[regs[index]] in USABLE_AS["Z"] for index, _ in _OPERANDS[op])
        ):
            result = "Z"
        if result:
            self._write(regs[0], result)

    def unused(self, i: Instruction) -> None:
        raise Rejected(f"opcode {i.op:#x} is not in use")


Rule = Callable[[Registers, Instruction], None]
RULES: list[Rule] = [Registers.arithmetic if name else Registers.unused for name in o.NAME]
for _first, _last, _rule in (
    (o.NOP, o.NOP, Registers.nothing),
    (o.MOVE, o.MOVE_16, Registers.move),
    (o.MOVE_WIDE, o.MOVE_WIDE_16, Registers.move_wide),
    (o.MOVE_OBJECT, o.MOVE_OBJECT_16, Registers.move_object),
    (o.MOVE_RESULT, o.MOVE_EXCEPTION, Registers.move_result),
    (o.RETURN_VOID, o.RETURN_OBJECT, Registers.return_),
    (o.CONST_4, o.CONST_HIGH16, Registers.const),
    (o.CONST_WIDE_16, o.CONST_WIDE_HIGH16, Registers.const_wide),
    (o.CONST_STRING, o.CONST_CLASS, Registers.const_object),
    (o.MONITOR_ENTER, o.MONITOR_EXIT, Registers.monitor),
    (o.CHECK_CAST, o.INSTANCE_OF, Registers.type_test),
    (o.ARRAY_LENGTH, o.ARRAY_LENGTH, Registers.array_length),
    (o.NEW_INSTANCE, o.NEW_INSTANCE, Registers.new_instance),
    (o.NEW_ARRAY, o.FILLED_NEW_ARRAY_RANGE, Registers.new_array),
    (o.FILL_ARRAY_DATA, o.FILL_ARRAY_DATA, Registers.fill_array_data),
    (o.THROW, o.THROW, Registers.throw),
    (o.GOTO, o.GOTO_32, Registers.nothing),
    (o.IF_EQ, o.IF_NE, Registers.equality),
    (o.IF_EQZ, o.IF_NEZ, Registers.equality),
    (o.AGET, o.APUT_SHORT, Registers.array_element),
    (o.IGET, o.SPUT_SHORT, Registers.field),
    (o.INVOKE_VIRTUAL, o.INVOKE_INTERFACE, Registers.invoke),
    (o.INVOKE_VIRTUAL_RANGE, o.INVOKE_INTERFACE_RANGE, Registers.invoke),
    (o.INVOKE_POLYMORPHIC, o.INVOKE_POLYMORPHIC_RANGE, Registers.invoke_polymorphic),
    (o.INVOKE_CUSTOM, o.INVOKE_CUSTOM_RANGE, Registers.invoke_custom),
    (o.CONST_METHOD_HANDLE, o.CONST_METHOD_TYPE, Registers.const_object),
):
    RULES[_first : _last + 1] = [_rule] * (_last + 1 - _first)
