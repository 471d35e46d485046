"""The classes that a rewrite generates: switches, guards, lookup stubs, and interfaces for twins."""

from functools import reduce

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_ABSTRACT,
    ACC_FINAL,
    ACC_INTERFACE,
    ACC_PUBLIC,
    ACC_STATIC,
    ACC_SYNTHETIC,
    ENUM,
    OBJECT,
    ClassDef,
    Code,
    Field,
    FieldRef,
    Instruction,
    Item,
    Label,
    Method,
    MethodRef,
    Proto,
)
from byheart.dex.verifier.register_types import UNKNOWN_CLASS
from byheart.instrument.dalvik.instructions import arguments, move, move_result, width, words
from byheart.instrument.dalvik.runtime import (
    CALL,
    CALLBACK_INTERFACES,
    LOOKUP,
    PACKAGE,
    RECORDER,
    erased,
    twin_of,
)

_SWITCHES_PER_CLASS = 64  # as in Function.java
_STUBS_PER_CLASS = 64  # A class is verified whole, so a small one costs less at start-up.
_GUARDS = 1024  # as in Guards.java
_HOLDER = ACC_PUBLIC | ACC_FINAL | ACC_SYNTHETIC
_MEMBER = ACC_PUBLIC | ACC_STATIC | ACC_SYNTHETIC
_RAW_BITS = {
    "F": MethodRef.parse("Ljava/lang/Float;->floatToRawIntBits(F)I"),
    "D": MethodRef.parse("Ljava/lang/Double;->doubleToRawLongBits(D)J"),
}
_FIND_ANSWER = MethodRef.parse(f"{PACKAGE}Microcache;->find(IJJ{OBJECT}){CALL}")


class Generated:
    def __init__(self, hierarchy: Hierarchy) -> None:
        self.classes: dict[str, ClassDef] = {}
        self.interfaces = dict(CALLBACK_INTERFACES)  # by the name and prototype of the original method
        self._hierarchy = hierarchy
        self._guards: dict[str, FieldRef] = {}
        self._stubs: dict[tuple[tuple[str, ...], str, bool], MethodRef] = {}

    def switch(self, function_id: int) -> FieldRef:
        """False until the runtime switches the function off, so the class needs no initializer."""
        number, index = divmod(function_id, _SWITCHES_PER_CLASS)
        holder = self._class(f"{PACKAGE}Switches{number};", _HOLDER)
        holder.fields.append(Field(FieldRef(holder.type, f"off{index}", "Z"), _MEMBER))
        self._hierarchy.refresh(holder)
        return holder.fields[-1].ref

    def guard(self, descriptor: str | None) -> FieldRef | None:
        """A flag that is set while some recording has a slot of this type. Guards.java numbers them alike."""
        if descriptor in (None, OBJECT, UNKNOWN_CLASS) or not descriptor or descriptor[0] not in "L[":
            return None
        if descriptor not in self._guards:
            # An enum constant gets its slot only when a hook first meets it.
            if self._hierarchy.is_subtype(descriptor, ENUM) is not False:
                return None
            holds_objects = descriptor[0] == "[" and len(descriptor.lstrip("[")) > 1
            name = f"[{OBJECT}" if holds_objects else descriptor
            holder = self._class(f"{PACKAGE}Flags;", _HOLDER)
            ref = self._guards[descriptor] = FieldRef(holder.type, f"slot{_java_hash(name) % _GUARDS}", "Z")
            if not self._hierarchy.resolve_field(ref):
                holder.fields.append(Field(ref, _MEMBER))
                self._hierarchy.refresh(holder)
        return self._guards[descriptor]

    def interface(self, ref: MethodRef) -> str:
        """Declares the twin of a method whose own declaration is abstract, or the platform's."""
        if ref[1:] not in self.interfaces:
            access = ACC_PUBLIC | ACC_ABSTRACT | ACC_SYNTHETIC
            definition = self._class(f"{PACKAGE}Twin{len(self.interfaces)};", access | ACC_INTERFACE)
            definition.methods.append(Method(twin_of(ref._replace(owner=definition.type)), access))
            self._hierarchy.refresh(definition)
            self.interfaces[ref[1:]] = definition.type
        return self.interfaces[ref[1:]]

    def stub(self, types: tuple[str, ...], passed: str, *, nested: bool) -> MethodRef:
        """Takes a function's id and its arguments, and makes the lookup. Those marked `-` are left out."""
        key = tuple(map(erased, types)), passed, nested
        if key not in self._stubs:
            number, index = divmod(len(self._stubs), _STUBS_PER_CLASS)
            holder = self._class(f"{PACKAGE}Lookups{number};", _HOLDER)
            proto = Proto(("I", *key[0], *([RECORDER] if nested else [])), CALL)
            ref = self._stubs[key] = MethodRef(holder.type, f"find{index}", proto)
            holder.methods.append(Method(ref, _MEMBER, _stub_code(proto, passed, nested)))
            self._hierarchy.refresh(holder)
        return self._stubs[key]

    def add(self, definition: ClassDef) -> None:
        self.classes[definition.type] = definition
        self._hierarchy.add(definition)

    def _class(self, descriptor: str, access: int) -> ClassDef:
        if descriptor not in self.classes:
            self.add(ClassDef(descriptor, access))
        return self.classes[descriptor]


def _java_hash(text: str) -> int:
    units = memoryview(text.encode("utf-16", "surrogatepass")).cast("H")[1:]
    return reduce(lambda total, unit: (31 * total + unit) & 0xFFFFFFFF, units, 0)


def _stub_code(proto: Proto, passed: str, nested: bool) -> Code:
    first = 6  # v0 is the lookup; the others take arguments that a short call can't reach
    function_id, *rest = arguments(proto.parameters, first)
    items: list[Item] = [
        *([] if nested else _microcache_check(function_id[0], list(zip(rest, passed, strict=True)))),
        Instruction(o.INVOKE_STATIC, (function_id[0],), MethodRef(LOOKUP, "begin", Proto(("I",), LOOKUP))),
        Instruction(o.MOVE_RESULT_OBJECT, (0,)),
    ]

    def call(name: str, returns: str, register: int, descriptor: str) -> None:
        if register + width(descriptor) > 16:
            items.append(move(1, register, descriptor))
            register = 1
        method = MethodRef(LOOKUP, name, Proto((descriptor,), returns))
        items.append(Instruction(o.INVOKE_VIRTUAL, (0, *words(register, descriptor)), method))

    for argument, mark in zip(rest, passed, strict=False):
        if mark != "-":
            call("pass", "V", *argument)
    if nested:
        call("find", CALL, *rest[-1])
    else:
        items.append(Instruction(o.INVOKE_VIRTUAL, (0,), MethodRef(LOOKUP, "find", Proto((), CALL))))
    items += [Instruction(o.MOVE_RESULT_OBJECT, (0,)), Instruction(o.RETURN_OBJECT, (0,))]
    return Code(first + proto.words, proto.words, items)


def _microcache_check(function_id: int, marked: list[tuple[tuple[int, str], str]]) -> list[Item]:
    """Returns the microcache's answer if it has one. It knows calls of two primitives and an object."""
    primitives = [argument for argument, mark in marked if mark == "P"]
    references = [register for (register, _), mark in marked if mark == "R"]
    if len(primitives) > 2 or len(references) > 1 or any(register > 15 for register, _ in primitives):
        return []
    items: list[Item] = [Instruction(o.CONST_WIDE_16, (to,), 0) for to in (1, 3)[len(primitives) :]]
    for to, (register, kind) in zip((1, 3), primitives, strict=False):
        if kind in _RAW_BITS:
            items.append(Instruction(o.INVOKE_STATIC, words(register, kind), _RAW_BITS[kind]))
            register, kind = to, _RAW_BITS[kind].proto.returns
            items += move_result(register, kind)
        items.append(move(to, register, kind) if kind == "J" else Instruction(o.INT_TO_LONG, (to, register)))
    missed = Label()
    return [
        *items,
        move(0, function_id, "I"),
        move(5, references[0], OBJECT) if references else Instruction(o.CONST_4, (5,), 0),
        Instruction(o.INVOKE_STATIC, tuple(range(6)), _FIND_ANSWER),
        Instruction(o.MOVE_RESULT_OBJECT, (0,)),
        Instruction(o.IF_EQZ, (0,), missed),
        Instruction(o.RETURN_OBJECT, (0,)),
        missed,
    ]
