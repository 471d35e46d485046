"""Keeps what a rewrite adds from showing: in reflection, and in a class's serialVersionUID."""

from byheart.analyzer.dalvik import serialization
from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_FINAL,
    ACC_PRIVATE,
    ACC_STATIC,
    ACC_SYNTHETIC,
    CLASS,
    ClassDef,
    Field,
    FieldRef,
    Method,
    MethodRef,
    Proto,
    Value,
    ValueKind,
)
from byheart.instrument.dalvik.runtime import REFLECTION

_LISTINGS = {
    *("getMethods", "getDeclaredMethods", "getConstructors", "getDeclaredConstructors"),
    *("getDeclaredFields", "getInterfaces", "getGenericInterfaces"),
}


def lists_members(ref: MethodRef) -> bool:
    return ref.owner == CLASS and ref.name in _LISTINGS and not ref.proto.parameters


def filter_listings(method: Method) -> None:
    """Sends the method's calls that list a class's members to the runtime, which leaves out the additions."""
    for instruction in method.code.instructions() if method.code else ():
        ref = instruction.arg
        if o.BASE[instruction.op] == o.INVOKE_VIRTUAL and lists_members(ref):
            instruction.op = o.INVOKE_STATIC
            instruction.arg = MethodRef(REFLECTION, ref.name, Proto((CLASS,), ref.proto.returns))


def keep_serial_version(definition: ClassDef, hierarchy: Hierarchy) -> None:
    """Must come before any other change: the default version is a hash of the class's members."""
    if serialization.uses_default_version(definition, hierarchy):
        ref = FieldRef(definition.type, serialization.FIELD_NAME, "J")
        value = Value(ValueKind.LONG, serialization.default_version(definition))
        definition.fields.append(Field(ref, ACC_PRIVATE | ACC_STATIC | ACC_FINAL | ACC_SYNTHETIC, value))
