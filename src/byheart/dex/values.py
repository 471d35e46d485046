"""Encoded values and annotations, in both directions."""

from byheart.dex.model import Annotation, Value, ValueKind
from byheart.dex.primitives import read_uleb, uleb
from byheart.dex.references import TABLE_OF_VALUE, Indices
from byheart.dex.source import Source

MAX_NESTING = 64

_KINDS = {kind.value: kind for kind in ValueKind}
_SIGNED = {ValueKind.BYTE: 1, ValueKind.SHORT: 2, ValueKind.INT: 4, ValueKind.LONG: 8}
_FLOATING = {ValueKind.FLOAT: 4, ValueKind.DOUBLE: 8}
_WIDTH = {**_SIGNED, **_FLOATING, ValueKind.CHAR: 2, **dict.fromkeys(TABLE_OF_VALUE, 4)}
_KIND_OF_PRIMITIVE = {
    "Z": ValueKind.BOOLEAN,
    "B": ValueKind.BYTE,
    "S": ValueKind.SHORT,
    "C": ValueKind.CHAR,
    "I": ValueKind.INT,
    "J": ValueKind.LONG,
    "F": ValueKind.FLOAT,
    "D": ValueKind.DOUBLE,
}


def default_value(descriptor: str) -> Value:
    kind = _KIND_OF_PRIMITIVE.get(descriptor)
    return Value(ValueKind.NULL, None) if kind is None else Value(kind, 0)


def _read_value(source: Source, at: int, depth: int) -> tuple[Value, int]:
    if depth > MAX_NESTING:
        raise ValueError(f"a constant is nested more than {MAX_NESTING} deep")
    source.spend(1)
    head = source.data[at]
    kind, size = _KINDS.get(head & 0x1F), (head >> 5) + 1
    at += 1
    if kind is ValueKind.ARRAY:
        values, at = read_array(source, at, depth + 1)
        return Value(kind, values), at
    if kind is ValueKind.ANNOTATION:
        annotation, at = read_annotation(source, at, 0, depth + 1)
        return Value(kind, annotation), at
    if kind is ValueKind.NULL:
        return Value(kind, None), at
    if kind is ValueKind.BOOLEAN:
        return Value(kind, size > 1), at
    if kind is None or size > _WIDTH[kind] or at + size > len(source.data):
        raise ValueError("a constant is malformed")
    number = int.from_bytes(source.data[at : at + size], "little", signed=kind in _SIGNED)
    if kind in TABLE_OF_VALUE:
        return Value(kind, source.tables[TABLE_OF_VALUE[kind]][number]), at + size
    if kind in _FLOATING:
        number <<= 8 * (_FLOATING[kind] - size)
    return Value(kind, number), at + size


def read_array(source: Source, at: int, depth: int = 0) -> tuple[tuple[Value, ...], int]:
    count, at = read_uleb(source.data, at)
    values = []
    for _ in range(count):
        value, at = _read_value(source, at, depth)
        values.append(value)
    return tuple(values), at


def read_annotation(source: Source, at: int, visibility: int, depth: int = 0) -> tuple[Annotation, int]:
    type_index, at = read_uleb(source.data, at)
    count, at = read_uleb(source.data, at)
    elements = []
    for _ in range(count):
        name, at = read_uleb(source.data, at)
        value, at = _read_value(source, at, depth)
        elements.append((source.strings[name], value))
    return Annotation(source.types[type_index], tuple(elements), visibility), at


def _encode_value(constant: Value, indices: Indices) -> bytes:
    kind, value = constant
    if kind is ValueKind.ARRAY:
        return bytes([kind]) + encode_array(value, indices)
    if kind is ValueKind.ANNOTATION:
        return bytes([kind]) + encode_annotation(value, indices)
    if kind is ValueKind.NULL or kind is ValueKind.BOOLEAN:
        return bytes([kind | bool(value) << 5])
    raw: bytes
    if kind in _SIGNED:
        raw = value.to_bytes(max(value, ~value).bit_length() // 8 + 1, "little", signed=True)
    elif kind in _FLOATING:
        raw = value.to_bytes(_FLOATING[kind], "little").lstrip(b"\0") or b"\0"
    else:
        number = value if kind is ValueKind.CHAR else indices.tables[TABLE_OF_VALUE[kind]][value]
        raw = number.to_bytes(4, "little").rstrip(b"\0") or b"\0"
    return bytes([kind | len(raw) - 1 << 5]) + raw


def encode_array(values: tuple[Value, ...], indices: Indices) -> bytes:
    return uleb(len(values)) + b"".join([_encode_value(value, indices) for value in values])


def encode_annotation(annotation: Annotation, indices: Indices) -> bytes:
    parts = [uleb(indices.types[annotation.type]), uleb(len(annotation.elements))]
    for name, value in sorted(annotation.elements, key=lambda element: indices.strings[element[0]]):
        parts += uleb(indices.strings[name]), _encode_value(value, indices)
    return b"".join(parts)
