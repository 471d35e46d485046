"""The classes that a device provides, as scripts/derive_platform.py wrote them to platform.xz.

The data is text. After a version line, each line is a class, in fields separated by spaces: descriptor,
access, superclass, interfaces joined by commas, then its members. A member is `name(parameters)return`
or `name:type`; a bare hexadecimal number gives the access flags of the members that follow it.
"""

import lzma
from functools import cache
from importlib.resources import files

from byheart.dex.model import ClassDef, Field, FieldRef, Method, MethodRef, Proto

VERSION_LINE = "byheart platform 1"

_proto = cache(Proto.parse)


@cache
def _lines() -> dict[str, str]:
    version, *lines = lzma.decompress((files(__package__) / "platform.xz").read_bytes()).decode().splitlines()
    if version != VERSION_LINE:
        raise RuntimeError("platform.xz is of another version; run scripts/derive_platform.py")
    return {line[: line.index(" ")]: line for line in lines}


def is_platform(descriptor: str) -> bool:
    return descriptor in _lines()


def platform_class(descriptor: str) -> ClassDef | None:
    """A class without bodies, shared by all callers: do not edit it."""
    return _parse(descriptor) if is_platform(descriptor) else None


@cache
def _parse(descriptor: str) -> ClassDef:
    _, flags, superclass, interfaces, *members = _lines()[descriptor].split(" ")
    definition = ClassDef(
        descriptor, int(flags, 16), superclass or None, tuple(filter(None, interfaces.split(",")))
    )
    access = 0
    for member in members:
        if "(" in member:
            split = member.index("(")
            definition.methods.append(
                Method(MethodRef(descriptor, member[:split], _proto(member[split:])), access)
            )
        elif ":" in member:
            definition.fields.append(Field(FieldRef(descriptor, *member.split(":")), access))
        else:
            access = int(member, 16)
    return definition
