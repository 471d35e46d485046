"""The shipped runtime links on the oldest Android that it claims to support."""

import re

import pytest

from byheart.dex.model import OBJECT, FieldRef, MethodRef, is_reference
from byheart.dex.opcodes import REFERENCE
from byheart.dex.reader import read_dex
from byheart.instrument.dalvik.runtime import MIN_SDK, runtime_bytes
from scripts.derivation.sdk import Sdk
from tests.support.android_tools import smali

# Every Android has it, though no SDK lists it.
UNSAFE = "Lsun/misc/Unsafe;"


@pytest.fixture(scope="module")
def sdk():
    return Sdk(MIN_SDK)


def missing(classes, sdk):
    """The classes and members that `classes` name, and that neither they nor the SDK have."""
    own = {definition.type: definition for definition in classes}

    def has_member(ref):
        definition = own.get(ref.owner)
        if definition is None:
            owner = OBJECT if ref.owner[0] == "[" else ref.owner
            return owner == UNSAFE or sdk.has_member(ref._replace(owner=owner))
        return any(member.ref == ref for member in (*definition.fields, *definition.methods)) or any(
            has_member(ref._replace(owner=above)) for above in (definition.superclass, *definition.interfaces)
        )

    types, members = set(), set()
    for definition in classes:
        types |= {definition.superclass, *definition.interfaces}
        members |= {member.ref for member in (*definition.fields, *definition.methods)}
        for method in filter(lambda method: method.has_code, definition.methods):
            types |= {handler.type for block in method.decode().tries for handler in block.handlers}
            types |= {operand for op, operand in method.scan() if REFERENCE[op] == "type"}
            members |= {operand for _, operand in method.scan() if isinstance(operand, FieldRef | MethodRef)}
    for ref in members:
        types |= {ref.type} if isinstance(ref, FieldRef) else {*ref.proto.parameters, ref.proto.returns}
    named = {name for descriptor in types - {None} if is_reference(name := descriptor.lstrip("["))}
    absent = {name for name in named - {UNSAFE, *own} if not sdk.has_class(name)}
    return absent | {str(ref) for ref in members if not has_member(ref)}


def test_the_runtime_uses_only_what_that_android_has(sdk):
    dex = read_dex(runtime_bytes(), "runtime.dex")
    assert dex.version == 35
    assert missing(dex.classes, sdk) == set()


def test_newer_classes_and_members_are_noticed(sdk):
    text = """
        .class LLate;
        .super Ljava/util/ArrayList;
        .implements Ljava/lang/AutoCloseable;
        .field optional:[Ljava/util/Optional;
        .method run()V
            .registers 3
            :start
            invoke-virtual {p0}, LLate;->size()I
            invoke-virtual {p0, v0}, LLate;->sort(Ljava/util/Comparator;)V
            invoke-virtual {v0}, Ljava/nio/ByteBuffer;->flip()Ljava/nio/Buffer;
            invoke-virtual {v0}, Ljava/nio/ByteBuffer;->flip()Ljava/nio/ByteBuffer;
            invoke-direct {v0, v1, v1}, Ljava/lang/AssertionError;-><init>(Ljava/lang/String;Ljava/lang/Throwable;)V
            sget-object v0, Ljava/util/Locale;->ROOT:Ljava/util/Locale;
            sget v0, Ljava/lang/Long;->BYTES:I
            const-class v0, Ljava/util/Objects;
            :end
            return-void
            .catch Ljava/lang/ReflectiveOperationException; {:start .. :end} :end
        .end method
    """  # noqa: E501
    found = missing(read_dex(smali(text).read_bytes(), "late.dex").classes, sdk)
    assert {re.sub(r"L[\w/]*/|;", "", name) for name in found} == {
        "AutoCloseable",
        "Optional",
        "LLate->sort(Comparator)V",
        "ByteBuffer->flip()ByteBuffer",
        "AssertionError-><init>(StringThrowable)V",
        "Long->BYTES:I",
        "Objects",
        "ReflectiveOperationException",
    }
