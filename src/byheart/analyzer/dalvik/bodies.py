"""Translates a DEX method into the operations that effects/evaluate.py runs."""

import sys
from collections.abc import Callable, Iterator
from itertools import count

from byheart.analyzer.dalvik.aliases import Registers, follow_references, split_blocks
from byheart.analyzer.dalvik.call_sites import CallSites, Type
from byheart.analyzer.dalvik.library_effects import holds_state
from byheart.analyzer.effects.body import (
    DISCARDED,
    FIRST_ARGUMENT,
    GLOBAL_SCOPE,
    RETURNED,
    THROWN,
    Body,
    Call,
    Copy,
    Load,
    New,
    Operand,
    Operation,
    Peek,
    Store,
    build_body,
)
from byheart.analyzer.effects.model import unknown_effects
from byheart.analyzer.effects.places import Place
from byheart.analyzer.findings import Nondeterminism
from byheart.analyzer.paths import BELOW, ELEMENT, LENGTH
from byheart.dex import opcodes as op
from byheart.dex.model import (
    ACC_DECLARED_SYNCHRONIZED,
    ACC_SYNCHRONIZED,
    ACC_VOLATILE,
    CLASS,
    OBJECT,
    STRING,
    THROWABLE,
    FieldRef,
    Instruction,
    Method,
    MethodHandle,
    MethodRef,
    is_reference,
    is_wide,
)

_CONSTANT_TYPES = {op.CONST_STRING: STRING, op.CONST_CLASS: CLASS}


class Translation:
    """One method's body, with the calls and the nondeterminism in its own code."""

    def __init__(self, method: Method, sites: CallSites, original_name: Callable[[str], str]) -> None:
        self._ref = method.ref
        self._original_name = original_name
        self._sites = sites
        self._types: dict[int, Type] = {}
        self._operations: list[Operation] = []
        self._temporaries = count(-1, -1)
        self.callees: dict[str, None] = {}
        self.classes_used: dict[str, None] = {}  # in a way that initializes them
        self.nondeterminism: dict[Nondeterminism, str] = {}
        if method.access & (ACC_SYNCHRONIZED | ACC_DECLARED_SYNCHRONIZED):
            self.nondeterminism[Nondeterminism.SYNCHRONIZATION] = "a synchronized method"
        self.body = self._translate(method)

    def _translate(self, method: Method) -> Body:
        parameters = _parameters(method.ref, method.is_static)
        if not method.has_code:
            self.nondeterminism[Nondeterminism.NATIVE] = "a native method"
            arguments = tuple((FIRST_ARGUMENT + index,) for index in range(len(parameters)))
            return build_body(
                len(arguments), [[Call(RETURNED, unknown_effects(len(arguments)), arguments)]], []
            )
        code = method.decode(debug=False)
        entry: Registers = {}
        for index, (word, descriptor) in enumerate(_words(parameters)):
            if is_reference(descriptor):
                variable = FIRST_ARGUMENT + index if holds_state(descriptor) else next(self._temporaries)
                self._types[variable] = Type(descriptor)
                entry[code.registers - code.ins + word] = (variable,)
        blocks = split_blocks(code, FIRST_ARGUMENT + len(parameters))
        operations: list[list[Operation]] = [[] for _ in blocks]
        for block, variable, instruction, registers in follow_references(blocks, entry):
            self._operations = operations[block]
            self._instruction(instruction, variable, registers)
        return build_body(
            len(parameters), operations, [block.successors + block.handlers for block in blocks]
        )

    def _instruction(self, instruction: Instruction, variable: int, registers: Registers) -> None:
        code, arg, emit = op.BASE[instruction.op], instruction.arg, self._operations.append
        operands = [registers.get(register, ()) for register in instruction.regs]
        if op.IS_INVOKE[code]:
            self._invoke(code, instruction, variable, operands)
        elif op.IGET <= code <= op.SPUT_SHORT:
            self._access_field(code, arg, variable, operands)
        elif op.AGET <= code <= op.AGET_SHORT:
            element = (
                self._type_of(operands[1], f"[{OBJECT}").descriptor[1:] if code == op.AGET_OBJECT else "I"
            )
            emit(Load(self._target(variable, element), operands[1], ELEMENT))
        elif op.APUT <= code <= op.APUT_SHORT:
            emit(Store(operands[1], ELEMENT, operands[0] if code == op.APUT_OBJECT else ()))
        elif code in (op.NEW_INSTANCE, op.NEW_ARRAY, op.FILLED_NEW_ARRAY):
            self._types[variable] = Type(arg, is_exact=True)
            self.classes_used[arg] = None
            emit(New(variable))
            if code == op.FILLED_NEW_ARRAY and is_reference(arg[1:]):
                emit(Store((variable,), ELEMENT, sum(operands, ())))
        elif code == op.CHECK_CAST:
            known = self._type_of(operands[0], arg)
            emit(Copy(self._target(variable, arg), operands[0]))
            self._types[variable] = known
        elif code in _CONSTANT_TYPES:
            self._types[variable] = Type(_CONSTANT_TYPES[code], is_exact=True)
        elif code == op.ARRAY_LENGTH:
            emit(Load(DISCARDED, operands[1], LENGTH))
        elif code == op.FILL_ARRAY_DATA:
            emit(Store(operands[0], ELEMENT, ()))
        elif code == op.MOVE_EXCEPTION:
            emit(Copy(self._target(variable, THROWABLE), (THROWN,)))
        elif code in (op.RETURN_OBJECT, op.THROW):
            emit(Copy(THROWN if code == op.THROW else RETURNED, operands[0]))
        elif code == op.MONITOR_ENTER:
            self.nondeterminism.setdefault(Nondeterminism.SYNCHRONIZATION, "a synchronized block")

    def _access_field(self, code: int, ref: FieldRef, variable: int, operands: list[Operand]) -> None:
        hierarchy = self._sites.hierarchy
        declared = hierarchy.resolve_field(ref)
        owner = declared.ref.owner if declared else ref.owner
        name = self._original_name(f"{owner}->{ref.name}:{ref.type}").rpartition(":")[0]
        if declared and declared.access & ACC_VOLATILE:
            self.nondeterminism.setdefault(Nondeterminism.SYNCHRONIZATION, f"the volatile field {name}")
        if code >= op.SGET:
            self.classes_used[owner] = None
        base, step = (
            ((GLOBAL_SCOPE,), name) if code >= op.SGET else (operands[1], f".{name.rpartition('>')[2]}")
        )
        if op.DEST[code]:
            self._operations.append(Load(self._target(variable, ref.type), base, sys.intern(step)))
        else:
            self._operations.append(
                Store(base, sys.intern(step), operands[0] if holds_state(ref.type) else ())
            )

    def _invoke(self, code: int, instruction: Instruction, variable: int, operands: list[Operand]) -> None:
        if code in (op.INVOKE_CUSTOM, op.INVOKE_POLYMORPHIC):
            self._invoke_dynamic(instruction, variable, operands)
            return
        ref: MethodRef = instruction.arg
        if code == op.INVOKE_STATIC:
            self.classes_used[ref.owner] = None
        words = list(_words(_parameters(ref, code == op.INVOKE_STATIC)))
        operands += [()] * (2 * len(words) - len(operands))  # A malformed call may pass too few.
        arguments = tuple(operands[word] if holds_state(declared) else () for word, declared in words)
        types = tuple(self._type_of(operands[word], declared) for word, declared in words)
        site = self._sites.resolve(code, ref, self._ref.owner, types)
        target = self._target(variable, ref.proto.returns)
        for callee, receiver in site.invocations:
            if receiver is None:
                self._operations.append(Call(target, callee, arguments))
            else:
                self._call_back(Call(DISCARDED, callee, arguments), receiver)
            if isinstance(callee, str):
                self.callees[callee] = None
        self.callees.update(dict.fromkeys(site.handed_over))
        for category, origin in site.nondeterminism.items():
            self.nondeterminism.setdefault(category, origin)

    def _call_back(self, call: Call, receiver: Place) -> None:
        """A callback's other arguments are among the library call's own, or their elements."""
        this = call.arguments[receiver[0]]
        for step in receiver[1:]:
            this = self._look(this, step)
        given = sum(call.arguments, ())
        others = given + self._look(given, BELOW if BELOW in receiver else ELEMENT)
        self._operations.append(call._replace(arguments=(this, others, others)))

    def _look(self, base: Operand, step: str) -> Operand:
        variable = next(self._temporaries)
        self._operations.append(Peek(variable, base, step))
        return (variable,)

    def _invoke_dynamic(self, instruction: Instruction, variable: int, operands: list[Operand]) -> None:
        self.nondeterminism.setdefault(Nondeterminism.REFLECTION, op.NAME[op.BASE[instruction.op]])
        target = self._target(variable, instruction.arg.proto.returns)
        self._operations.append(Call(target, unknown_effects(1), (sum(operands, ()),)))
        for value in getattr(instruction.arg, "values", ()):
            if isinstance(value.value, MethodHandle) and isinstance(value.value.member, MethodRef):
                methods = self._sites.dispatch.exact(value.value.member).methods
                self.callees.update(dict.fromkeys(str(method.ref) for method in methods))

    def _target(self, variable: int, descriptor: str) -> int:
        self._types[variable] = Type(descriptor)
        return variable if holds_state(descriptor) else DISCARDED

    def _type_of(self, operand: Operand, declared: str) -> Type:
        """The type that all assignments to `operand` agree on, if it says more than `declared`."""
        known = self._types.get(operand[0]) if operand and is_reference(declared) else None
        if known is None or any(self._types.get(variable) != known for variable in operand[1:]):
            return Type(declared)
        return known if self._sites.hierarchy.is_subtype(known.descriptor, declared) else Type(declared)


def _parameters(ref: MethodRef, is_static: bool) -> tuple[str, ...]:
    return ref.proto.parameters if is_static else (ref.owner, *ref.proto.parameters)


def _words(parameters: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    """Each parameter with its first word among the registers that pass them."""
    word = 0
    for descriptor in parameters:
        yield word, descriptor
        word += 1 + is_wide(descriptor)
