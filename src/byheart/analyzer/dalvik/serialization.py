"""The default serialVersionUID, which a class must keep when it gains members."""

import hashlib
import struct
from collections.abc import Iterator

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_ABSTRACT,
    ACC_DECLARED_SYNCHRONIZED,
    ACC_FINAL,
    ACC_PRIVATE,
    ACC_PUBLIC,
    ACC_STATIC,
    ACC_TRANSIENT,
    ENUM,
    OBJECT,
    ClassDef,
)
from byheart.dex.primitives import encode_mutf8, utf16

FIELD_NAME = "serialVersionUID"

_CLASS_MODIFIERS = ACC_PUBLIC | ACC_FINAL | ACC_ABSTRACT
_FIELD_MODIFIERS = 0xDF
_METHOD_MODIFIERS = 0xD3F
# For apps that target this or less, Android counts a superclass's initializer as the class's own.
_LAST_SDK_THAT_INHERITS_INITIALIZERS = 23


def uses_default_version(definition: ClassDef, hierarchy: Hierarchy) -> bool:
    if definition.is_interface or ENUM in hierarchy.superclasses(definition.type):
        return False
    declared = ACC_STATIC | ACC_FINAL
    if any(f.ref.name == FIELD_NAME and f.access & declared == declared for f in definition.fields):
        return False
    return hierarchy.is_subtype(definition.type, "Ljava/io/Serializable;") is not False


def default_version_is_certain(definition: ClassDef, target_sdk: int | None) -> bool:
    """Whether every runtime computes the same default for the class, so that it can be written down."""
    names = [field.ref.name for field in definition.fields]
    if FIELD_NAME in names or len(set(names)) < len(names):
        return False
    if any(m.access & ACC_DECLARED_SYNCHRONIZED and not m.access & ACC_PRIVATE for m in definition.methods):
        return False
    for annotation in definition.annotations:
        if annotation.type == "Ldalvik/annotation/InnerClass;":
            flags = dict(annotation.elements).get("accessFlags")
            if flags is None or (flags.value ^ definition.access) & _CLASS_MODIFIERS:
                return False
    inherits = target_sdk is not None and target_sdk <= _LAST_SDK_THAT_INHERITS_INITIALIZERS
    return not inherits or _has_initializer(definition) or definition.superclass == OBJECT


def default_version(definition: ClassDef) -> int:
    """As section 4.6 of the Java Object Serialization Specification defines it."""
    stream = b"".join(
        _utf(part) if isinstance(part, str) else struct.pack(">i", part) for part in _parts(definition)
    )
    return int.from_bytes(hashlib.sha1(stream).digest()[:8], "little", signed=True)


def _parts(definition: ClassDef) -> Iterator[str | int]:
    yield _dotted(definition.type[1:-1])
    yield definition.access & _CLASS_MODIFIERS
    yield from sorted((_dotted(interface[1:-1]) for interface in definition.interfaces), key=utf16)
    for field in sorted(definition.fields, key=lambda field: utf16(field.ref.name)):
        if not (field.access & ACC_PRIVATE and field.access & (ACC_STATIC | ACC_TRANSIENT)):
            yield from (field.ref.name, field.access & _FIELD_MODIFIERS, field.ref.type)
    if _has_initializer(definition):
        yield from ("<clinit>", ACC_STATIC, "()V")
    visible = [m for m in definition.methods if not m.access & ACC_PRIVATE and m.ref.name != "<clinit>"]
    visible.sort(key=lambda m: (m.ref.name != "<init>", utf16(m.ref.name), utf16(str(m.ref.proto))))
    for method in visible:
        yield from (method.ref.name, method.access & _METHOD_MODIFIERS, _dotted(str(method.ref.proto)))


def _has_initializer(definition: ClassDef) -> bool:
    return any(method.ref.name == "<clinit>" for method in definition.methods)


def _dotted(name: str) -> str:
    return name.replace("/", ".")


def _utf(text: str) -> bytes:
    """As DataOutput.writeUTF writes it."""
    encoded = encode_mutf8(text)
    return struct.pack(">H", len(encoded)) + encoded
