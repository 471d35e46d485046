"""What a DEX file holds, free of indices and offsets.

A type is its descriptor (`I`, `[J`, `Ljava/lang/String;`). References and values are immutable and
hashable. Definitions and code are mutable and compare by identity.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, Protocol, TypeAlias

from byheart.dex.opcodes import NAME

ACC_PUBLIC = 0x1
ACC_PRIVATE = 0x2
ACC_PROTECTED = 0x4
ACC_STATIC = 0x8
ACC_FINAL = 0x10
ACC_SYNCHRONIZED = 0x20
ACC_VOLATILE = 0x40
ACC_BRIDGE = 0x40
ACC_TRANSIENT = 0x80
ACC_NATIVE = 0x100
ACC_INTERFACE = 0x200
ACC_ABSTRACT = 0x400
ACC_STRICT = 0x800
ACC_SYNTHETIC = 0x1000
ACC_ANNOTATION = 0x2000
ACC_ENUM = 0x4000
ACC_CONSTRUCTOR = 0x10000
ACC_DECLARED_SYNCHRONIZED = 0x20000

OBJECT = "Ljava/lang/Object;"
STRING = "Ljava/lang/String;"
CLASS = "Ljava/lang/Class;"
THROWABLE = "Ljava/lang/Throwable;"
ENUM = "Ljava/lang/Enum;"
COMPARATOR = "Ljava/util/Comparator;"

_TYPE = r"\[*(?:[ZBSCIJFD]|L[^;]+;)"
_PROTO = re.compile(rf"\(((?:{_TYPE})*)\)(V|{_TYPE})")
_FIELD = re.compile(rf"({_TYPE})->([^:]+):({_TYPE})")
_METHOD = re.compile(rf"({_TYPE})->([^(]+)(\(.*)")


def is_wide(descriptor: str) -> bool:
    return descriptor in ("J", "D")


def is_reference(descriptor: str) -> bool:
    return descriptor[0] in "L["


def package_of(descriptor: str) -> str:
    """`java/lang` for `Ljava/lang/String;` and for arrays of it."""
    return descriptor.lstrip("[")[1:].rpartition("/")[0]


def _groups(pattern: re.Pattern[str], text: str, what: str) -> tuple[str, ...]:
    match = pattern.fullmatch(text)
    if match is None:
        raise ValueError(f"{text!r} is not a {what} in smali spelling")
    return match.groups()


class Proto(NamedTuple):
    parameters: tuple[str, ...]
    returns: str

    def __str__(self) -> str:
        return f"({''.join(self.parameters)}){self.returns}"

    @staticmethod
    def parse(text: str) -> Proto:
        parameters, returns = _groups(_PROTO, text, "prototype")
        return Proto(tuple(re.findall(_TYPE, parameters)), returns)

    @property
    def words(self) -> int:
        """Registers that the parameters take, without a receiver."""
        parameters = self.parameters
        return len(parameters) + parameters.count("J") + parameters.count("D")


class FieldRef(NamedTuple):
    owner: str
    name: str
    type: str

    def __str__(self) -> str:
        return f"{self.owner}->{self.name}:{self.type}"

    @staticmethod
    def parse(text: str) -> FieldRef:
        return FieldRef(*_groups(_FIELD, text, "field reference"))


class MethodRef(NamedTuple):
    owner: str
    name: str
    proto: Proto

    def __str__(self) -> str:
        return f"{self.owner}->{self.name}{self.proto}"

    @staticmethod
    def parse(text: str) -> MethodRef:
        owner, name, proto = _groups(_METHOD, text, "method reference")
        return MethodRef(owner, name, Proto.parse(proto))


class MethodHandle(NamedTuple):
    kind: int  # 0 to 3 access a field, 4 to 8 invoke a method
    member: FieldRef | MethodRef


class CallSite(NamedTuple):
    number: int  # Sites with equal values are still linked separately.
    values: tuple[Value, ...]  # bootstrap handle, name, proto, then the bootstrap's own arguments

    @property
    def proto(self) -> Proto:
        proto: Proto = self.values[2].value
        return proto


class PolymorphicCall(NamedTuple):
    method: MethodRef
    proto: Proto


class ValueKind(IntEnum):
    BYTE = 0x00
    SHORT = 0x02
    CHAR = 0x03
    INT = 0x04
    LONG = 0x06
    FLOAT = 0x10
    DOUBLE = 0x11
    METHOD_TYPE = 0x15
    METHOD_HANDLE = 0x16
    STRING = 0x17
    TYPE = 0x18
    FIELD = 0x19
    METHOD = 0x1A
    ENUM = 0x1B
    ARRAY = 0x1C
    ANNOTATION = 0x1D
    NULL = 0x1E
    BOOLEAN = 0x1F


class Value(NamedTuple):
    """A constant. Floats are their unsigned bits, which keeps -0.0 and each NaN; an array is a tuple."""

    kind: ValueKind
    value: Any


class Annotation(NamedTuple):
    type: str
    elements: tuple[tuple[str, Value], ...] = ()
    visibility: int = 0  # 0 build, 1 runtime, 2 system; unused when nested in a Value


class Label:
    """A place in a body. It stands in the list just before the instruction that it names."""

    __slots__ = ()


class Line(NamedTuple):
    """The source line of the instructions that follow."""

    number: int


class DebugEvent(NamedTuple):
    """Any other debug entry, by its DBG_* opcode. A source file change keeps the file in `name`."""

    kind: int
    register: int | None = None
    name: str | None = None
    type: str | None = None
    signature: str | None = None


@dataclass(slots=True, eq=False)
class Switch:
    """The cases of either switch, keys ascending. The encoder places the payload."""

    keys: list[int]
    targets: list[Label]
    order: int = 0  # Payloads are laid out by this, so that decoded ones keep their order.


@dataclass(slots=True, eq=False)
class ArrayData:
    width: int  # bytes an element
    data: bytes  # little-endian
    order: int = 0


class Instruction:
    """`regs` are in smali order. A wide operand is its low register, but invokes list every word.

    `arg` is the signed value of a literal (the whole value for /high16), a str for a string or type, a
    reference, a Label, a Switch or ArrayData. The encoder keeps `op` when the operands fit it and
    otherwise takes the next wider form, so emit the narrowest: MOVE, CONST_4, CONST_WIDE_16, GOTO,
    CONST_STRING, INVOKE_STATIC.
    """

    __slots__ = ("arg", "op", "regs")

    def __init__(self, op: int, regs: tuple[int, ...] = (), arg: Any = None) -> None:
        self.op = op
        self.regs = regs
        self.arg = arg

    def __repr__(self) -> str:
        operands = [f"v{register}" for register in self.regs]
        if self.arg is not None:
            operands.append(ascii(self.arg) if "string" in NAME[self.op] else str(self.arg))
        return f"{NAME[self.op]} {', '.join(operands)}".rstrip()


Item: TypeAlias = Instruction | Label | Line | DebugEvent


class Handler(NamedTuple):
    type: str | None  # None catches everything, and comes last
    target: Label


class Try(NamedTuple):
    """Covers [start, end). Where ranges overlap, the handlers of the earlier Try are tried first."""

    start: Label
    end: Label
    handlers: tuple[Handler, ...]


@dataclass(slots=True, eq=False)
class Code:
    registers: int
    ins: int  # The arguments arrive in the last `ins` registers.
    items: list[Item]
    tries: list[Try] = field(default_factory=list)
    parameter_names: tuple[str | None, ...] = ()

    def instructions(self) -> list[Instruction]:
        return [item for item in self.items if type(item) is Instruction]


class StoredCode(Protocol):
    """A body that still lies in the file it was read from."""

    def decode(self, debug: bool = True) -> Code: ...

    def scan(self) -> list[tuple[int, Any]]: ...

    def collect(self, references: Any) -> None: ...

    def relocate(self, indices: Any) -> tuple[bytes, bytes] | None: ...


@dataclass(slots=True, eq=False)
class Field:
    ref: FieldRef
    access: int
    value: Value | None = None  # the initial value of a static field
    annotations: tuple[Annotation, ...] = ()
    hidden_api: int | None = None

    @property
    def is_static(self) -> bool:
        return bool(self.access & ACC_STATIC)


@dataclass(slots=True, eq=False)
class Method:
    ref: MethodRef
    access: int
    body: Code | StoredCode | None = None
    annotations: tuple[Annotation, ...] = ()
    parameter_annotations: tuple[tuple[Annotation, ...], ...] | None = None
    hidden_api: int | None = None

    @property
    def is_static(self) -> bool:
        return bool(self.access & ACC_STATIC)

    @property
    def is_direct(self) -> bool:
        return bool(self.access & (ACC_STATIC | ACC_PRIVATE)) or self.ref.name == "<init>"

    @property
    def has_code(self) -> bool:
        return self.body is not None

    @property
    def code(self) -> Code | None:
        """The body, to edit. It is kept from then on and re-encoded: to only look, use decode or scan."""
        if self.body is not None:
            self.body = self.decode()
        return self.body

    @code.setter
    def code(self, code: Code | None) -> None:
        self.body = code

    def decode(self, debug: bool = True) -> Code:
        """A fresh decoding of a stored body, which is not kept; or the edited body itself."""
        if self.body is None:
            raise ValueError(f"{self.ref} has no code")
        return self.body if isinstance(self.body, Code) else self.body.decode(debug)

    def scan(self) -> list[tuple[int, Any]]:
        """Each instruction's opcode, with its string, type or reference, or else None. Skips nops."""
        if self.body is None:
            return []
        if isinstance(self.body, Code):
            plain = (int, Label, Switch, ArrayData)
            found = self.body.instructions()
            return [(i.op, None if isinstance(i.arg, plain) else i.arg) for i in found if i.op]
        return self.body.scan()


@dataclass(slots=True, eq=False)
class ClassDef:
    """Members may be in any order: the writer sorts them."""

    type: str
    access: int
    superclass: str | None = OBJECT
    interfaces: tuple[str, ...] = ()
    fields: list[Field] = field(default_factory=list)
    methods: list[Method] = field(default_factory=list)
    source_file: str | None = None
    annotations: tuple[Annotation, ...] = ()

    @property
    def is_interface(self) -> bool:
        return bool(self.access & ACC_INTERFACE)


@dataclass(slots=True, eq=False)
class DexFile:
    classes: list[ClassDef]
    version: int = 35
    name: str = "classes.dex"  # for messages
    data: bytes | None = field(default=None, repr=False)  # what it was read from

    def methods(self) -> Iterator[Method]:
        for definition in self.classes:
            yield from definition.methods
