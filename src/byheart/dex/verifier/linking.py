"""Whether a class may name a type, field or method in the way that it does."""

from collections.abc import Container

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_ABSTRACT,
    ACC_FINAL,
    ACC_INTERFACE,
    ACC_PRIVATE,
    ACC_PROTECTED,
    ACC_PUBLIC,
    ACC_STATIC,
    Field,
    FieldRef,
    Method,
    MethodRef,
    package_of,
)


class Rejected(Exception):
    """Why the current instruction is not valid."""


class Linker:
    """ART defers these errors until the instruction runs. Either way the app breaks, so they fail here."""

    def __init__(self, owner: str, hierarchy: Hierarchy, complete: Container[str]) -> None:
        self.owner = owner
        self.hierarchy = hierarchy
        self.complete = complete

    def check_type(self, descriptor: str) -> int | None:
        """Returns the access flags of the class, or an array's element class, if it is defined."""
        definition = self.hierarchy.get(descriptor.lstrip("["))
        if definition is None:
            return None
        if not definition.access & ACC_PUBLIC and package_of(descriptor) != package_of(self.owner):
            raise Rejected(f"{definition.type} is not accessible from {self.owner}")
        return definition.access

    def check_instantiable(self, descriptor: str) -> None:
        if descriptor[0] != "L" or (self.check_type(descriptor) or 0) & (ACC_ABSTRACT | ACC_INTERFACE):
            raise Rejected(f"{descriptor} cannot be instantiated")

    def field(self, ref: FieldRef, static: bool, writes: bool) -> str:
        """Returns the class that declares the field, as far as is known."""
        self.check_type(ref.owner)
        field = self.hierarchy.resolve_field(ref)
        if field is None:
            return self._unresolved(ref)
        declaring = field.ref.owner
        if bool(field.access & ACC_STATIC) != static:
            raise Rejected(f"{field.ref} is {'not ' * static}static")
        if declaring != self.owner:
            if not field.access & ACC_PUBLIC:
                self._check_access(ref, field)
            if writes and field.access & ACC_FINAL:
                raise Rejected(f"{field.ref} is final, so only its own class can write it")
        return declaring

    def method(self, ref: MethodRef, kind: int) -> str:
        """`kind` is the narrow invoke opcode. Returns the declaring class, as far as is known."""
        owner, name, _ = ref
        flags = self.check_type(owner)
        constructs = name[0] == "<"
        if constructs and (name != "<init>" or kind != o.INVOKE_DIRECT):
            raise Rejected(f"{name} cannot be called with {o.NAME[kind]}")
        if kind == o.INVOKE_SUPER:
            if self.hierarchy.is_subtype(self.owner, owner) is False:
                raise Rejected(f"{owner} is not above {self.owner}")
        elif flags is not None and (kind == o.INVOKE_VIRTUAL or kind == o.INVOKE_INTERFACE):
            is_interface = bool(flags & ACC_INTERFACE) and owner[0] == "L"
            if is_interface != (kind == o.INVOKE_INTERFACE):
                raise Rejected(f"{owner} is {'an' if is_interface else 'not an'} interface")
        method = self.hierarchy.resolve_method(ref)
        if method is None or (constructs and method.ref.owner != owner):
            return self._unresolved(ref)
        access = method.access
        if access & ACC_STATIC:
            fits = kind == o.INVOKE_STATIC
        elif constructs or access & ACC_PRIVATE:
            fits = kind == o.INVOKE_DIRECT
        else:
            fits = kind != o.INVOKE_STATIC and kind != o.INVOKE_DIRECT
        if not fits:
            raise Rejected(f"{method.ref} cannot be called with {o.NAME[kind]}")
        if not access & ACC_PUBLIC and method.ref.owner != self.owner:
            self._check_access(ref, method)
        return method.ref.owner

    def _unresolved(self, ref: FieldRef | MethodRef) -> str:
        if ref.owner in self.complete:
            raise Rejected(f"{ref} is not defined")
        return ref.owner

    def _check_access(self, ref: FieldRef | MethodRef, member: Field | Method) -> None:
        declaring = member.ref.owner
        if not member.access & ACC_PRIVATE:
            if package_of(declaring) == package_of(self.owner):
                return
            if (
                member.access & ACC_PROTECTED
                and self.hierarchy.is_subtype(self.owner, declaring) is not False
            ):
                return
            if self._may_be_public_below(ref.owner, declaring):
                return
        raise Rejected(f"{member.ref} is not accessible from {self.owner}")

    def _may_be_public_below(self, named: str, declaring: str) -> bool:
        """Whether lookup passed an array, or a platform class whose members we do not know."""
        hierarchy = self.hierarchy
        for descriptor in (named, *hierarchy.superclasses(named)):
            if descriptor == declaring:
                break
            definition = hierarchy.get(descriptor)
            if definition is None or (hierarchy.is_platform(descriptor) and not definition.methods):
                return True
        return False
