"""What a group of classes refers to, and the sorted tables that number it."""

from collections.abc import Iterable
from typing import Any

from byheart.dex.layout import LAST_FIELD_HANDLE
from byheart.dex.model import (
    Annotation,
    CallSite,
    ClassDef,
    Code,
    DebugEvent,
    FieldRef,
    Instruction,
    MethodHandle,
    MethodRef,
    Proto,
    Value,
    ValueKind,
)
from byheart.dex.opcodes import REFERENCE
from byheart.dex.primitives import utf16

# How many entries each table may have. Strings have 32-bit indices.
LIMITS = {
    "method": 0x10000,
    "field": 0x10000,
    "type": 0xFFFF,
    "proto": 0xFFFF,
    "call_site": 0x10000,
    "method_handle": 0x10000,
}
TABLE_OF_VALUE = {
    ValueKind.METHOD_TYPE: "proto",
    ValueKind.METHOD_HANDLE: "method_handle",
    ValueKind.STRING: "string",
    ValueKind.TYPE: "type",
    ValueKind.FIELD: "field",
    ValueKind.METHOD: "method",
    ValueKind.ENUM: "field",
}


class Overflow(Exception):
    """A DEX file needs more table entries than its indices can name."""

    def __init__(self, name: str, excess: dict[str, int]) -> None:
        amounts = " and ".join(f"{count} {kind} references" for kind, count in excess.items())
        super().__init__(f"{name} is over the 64K limit by {amounts}")
        self.name = name
        self.excess = excess  # by the keys of LIMITS


def shorty(proto: Proto) -> str:
    return "".join([descriptor[0] for descriptor in (proto.returns, *proto.parameters)]).replace("[", "L")


class References:
    def __init__(self, classes: Iterable[ClassDef]) -> None:
        self.tables: dict[str, set[Any]] = {kind: set() for kind in ("string", "polymorphic", *LIMITS)}
        self.table_of_op = [self.tables.get(kind) for kind in REFERENCE]
        self.strings, self.types = self.tables["string"], self.tables["type"]
        self._annotations: set[Annotation] = set()
        self._values: set[Value] = set()
        for definition in classes:
            self._add_class(definition)
        # So far these tables hold only what instructions name, so they tell which opcodes are in use.
        needs = {"proto": 39, "method_handle": 39, "call_site": 38, "polymorphic": 38}
        self.version = max((version for kind, version in needs.items() if self.tables[kind]), default=35)
        self._add_parts()

    def excess(self) -> dict[str, int]:
        over = {kind: len(self.tables[kind]) - limit for kind, limit in LIMITS.items()}
        return {kind: count for kind, count in over.items() if count > 0}

    def absorb(self, other: "References") -> bool:
        """Add the tables of `other`, unless the two together are over a limit."""
        tables = self.tables
        if any(len(tables[k]) + len(other.tables[k] - tables[k]) > limit for k, limit in LIMITS.items()):
            return False
        for kind, table in tables.items():
            table |= other.tables[kind]
        return True

    def _add_class(self, definition: ClassDef) -> None:
        annotations = self._annotations
        self.types.update((definition.type, definition.superclass), definition.interfaces)
        self.strings.add(definition.source_file)
        annotations.update(definition.annotations)
        fields, methods = self.tables["field"], self.tables["method"]
        for field in definition.fields:
            fields.add(field.ref)
            annotations.update(field.annotations)
            if field.value is not None:
                self._values.add(field.value)
        for method in definition.methods:
            methods.add(method.ref)
            annotations.update(method.annotations, *method.parameter_annotations or ())
            if isinstance(method.body, Code):
                self._add_code(method.body)
            elif method.body is not None:
                method.body.collect(self)

    def _add_code(self, code: Code) -> None:
        table_of_op = self.table_of_op
        for item in code.items:
            if type(item) is Instruction:
                table = table_of_op[item.op]
                if table is not None:
                    table.add(item.arg)
            elif type(item) is DebugEvent:
                self.strings.update((item.name, item.signature))
                self.types.add(item.type)
        self.strings.update(code.parameter_names)
        self.types.update([handler.type for block in code.tries for handler in block.handlers])

    def _add_annotation(self, annotation: Annotation) -> None:
        self.types.add(annotation.type)
        for name, value in annotation.elements:
            self.strings.add(name)
            self._add_value(value)

    def _add_value(self, constant: Value) -> None:
        kind, value = constant
        if kind in TABLE_OF_VALUE:
            self.tables[TABLE_OF_VALUE[kind]].add(value)
        elif kind is ValueKind.ARRAY:
            for element in value:
                self._add_value(element)
        elif kind is ValueKind.ANNOTATION:
            self._add_annotation(value)

    def _add_parts(self) -> None:
        """Add what the entries are themselves made of, from the largest kind down to strings."""
        tables, strings, types = self.tables, self.strings, self.types
        for annotation in self._annotations:
            self._add_annotation(annotation)
        for value in self._values:
            self._add_value(value)
        for site in tables["call_site"]:
            self._add_value(Value(ValueKind.ARRAY, site.values))
        for method, proto in tables["polymorphic"]:
            tables["method"].add(method)
            tables["proto"].add(proto)
        for kind, member in tables["method_handle"]:
            tables["field" if kind <= LAST_FIELD_HANDLE else "method"].add(member)
        for members, third in ((tables["field"], types), (tables["method"], tables["proto"])):
            for table, column in zip((types, strings, third), zip(*members, strict=True), strict=False):
                table.update(column)
        for proto in tables["proto"]:
            types.update((proto.returns,), proto.parameters)
            strings.add(shorty(proto))
        strings |= types
        # Optional names and types were added unchecked.
        strings.discard(None)
        types.discard(None)


class Indices:
    """Each table as a dict from entry to index, in the order that the format demands."""

    def __init__(self, references: References) -> None:
        self.tables: dict[str, dict[Any, int]] = {}

        def number(kind: str, key: Any) -> dict[Any, int]:
            entries = sorted(references.tables[kind], key=key)
            self.tables[kind] = {entry: index for index, entry in enumerate(entries)}
            return self.tables[kind]

        strings = number("string", utf16)
        types = number("type", strings.__getitem__)
        protos = number("proto", lambda p: (types[p.returns], [types[t] for t in p.parameters]))
        self.strings: dict[str, int] = strings
        self.types: dict[str, int] = types
        self.protos: dict[Proto, int] = protos
        self.fields: dict[FieldRef, int] = number(
            "field", lambda f: (types[f[0]], strings[f[1]], types[f[2]])
        )
        self.methods: dict[MethodRef, int] = number(
            "method", lambda m: (types[m[0]], strings[m[1]], protos[m[2]])
        )
        self.method_handles: dict[MethodHandle, int] = number("method_handle", None)
        self.call_sites: dict[CallSite, int] = number("call_site", lambda site: (site.number, repr(site)))
        self.table_of_op = [self.tables.get(kind) for kind in REFERENCE]
