"""An app's classes on top of the platform's, linked as a device links them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from byheart.dex import platform
from byheart.dex.model import (
    ACC_ABSTRACT,
    ACC_PUBLIC,
    OBJECT,
    ClassDef,
    Field,
    FieldRef,
    Method,
    MethodRef,
    Proto,
    is_reference,
)

_ARRAY_SUPERTYPES = frozenset({OBJECT, "Ljava/lang/Cloneable;", "Ljava/io/Serializable;"})


class Hierarchy:
    """The first definition of a class wins, and the platform's come before all of the app's.

    The platform's members are known only in part (docs/dex.md says which), so a reference that does not
    resolve here may still resolve on a device.
    """

    def __init__(self, classes: Iterable[ClassDef] = (), *, framework: bool = False) -> None:
        """With `framework` the classes are the platform's own, and win over it outside java.*."""
        self.framework = framework
        self.classes: dict[str, ClassDef] = {}  # the app's classes that a device would load
        self._children: defaultdict[str, list[str]] = defaultdict(list)
        self._superclasses: dict[str, tuple[str, ...]] = {}
        self._supertypes: dict[str, tuple[str, ...]] = {}
        self._subtype: dict[tuple[str, str], bool | None] = {}
        self._members: dict[str, dict[tuple[str, str | Proto], Field | Method]] = {}
        self._resolved: defaultdict[str, dict[FieldRef | MethodRef, Any]] = defaultdict(dict)  # by owner
        self._missed: set[str] = set()
        for definition in classes:
            self.add(definition)

    def add(self, definition: ClassDef) -> None:
        if definition.type in self.classes or self.is_shadowed(definition.type):
            return
        self.classes[definition.type] = definition
        for parent in _parents(definition):
            self._children[parent].append(definition.type)
        if definition.type in self._missed:
            for answers in (self._superclasses, self._supertypes, self._subtype, self._resolved):
                answers.clear()
            self._missed.clear()

    def refresh(self, definition: ClassDef) -> None:
        """Take note of members added to a class, or removed from it."""
        self._members.pop(definition.type, None)
        for owner in (definition.type, *self.subclasses(definition.type)):
            self._resolved.pop(owner, None)

    def get(self, descriptor: str) -> ClassDef | None:
        definition = self.classes.get(descriptor) or platform.platform_class(descriptor)
        if definition is None:
            self._missed.add(descriptor)
        return definition

    @staticmethod
    def is_platform(descriptor: str) -> bool:
        return platform.is_platform(descriptor)

    def is_shadowed(self, descriptor: str) -> bool:
        """Whether a device would load its own class of this name instead."""
        return descriptor.startswith("Ljava/") if self.framework else platform.is_platform(descriptor)

    def superclasses(self, descriptor: str) -> tuple[str, ...]:
        """Nearest first, without the class itself. Ends with Object, or with the first unknown class."""
        found = self._superclasses.get(descriptor)
        if found is None:
            chain = {descriptor: None}
            definition = self.get(descriptor)
            while definition and definition.superclass and definition.superclass not in chain:
                chain[definition.superclass] = None
                definition = self.get(definition.superclass)
            found = self._superclasses[descriptor] = (OBJECT,) if descriptor[0] == "[" else tuple(chain)[1:]
        return found

    def supertypes(self, descriptor: str) -> tuple[str, ...]:
        """Every superclass and interface, known or not, in the order that fields are looked up."""
        found = self._supertypes.get(descriptor)
        if found is None:
            seen: dict[str, None] = {}
            stack = [descriptor]
            while stack:
                current = stack.pop()
                if current not in seen:
                    seen[current] = None
                    if definition := self.get(current):
                        stack += reversed(_parents(definition))
            found = self._supertypes[descriptor] = tuple(seen)[1:]
        return found

    def subclasses(self, descriptor: str) -> list[str]:
        """The app's classes and interfaces below a type, at any depth, also through platform classes."""
        if not platform.is_platform(descriptor):
            stack = [descriptor]
        else:
            above = (t for t in self._children if platform.is_platform(t))
            stack = [t for t in above if t == descriptor or descriptor in self.supertypes(t)]
        found: dict[str, None] = {}
        while stack:
            for child in self._children.get(stack.pop(), ()):
                if child not in found:
                    found[child] = None
                    stack.append(child)
        return list(found)

    def is_known(self, descriptor: str) -> bool:
        """Whether the type could be loaded: it and all above it are defined."""
        element = descriptor.lstrip("[")
        return element[0] != "L" or all(map(self.get, (element, *self.supertypes(element))))

    def is_subtype(self, descriptor: str, other: str) -> bool | None:
        """Whether every `descriptor` is an `other`. None when that depends on an unknown class."""
        if descriptor == other:
            return True
        try:
            return self._subtype[descriptor, other]
        except KeyError:
            answer = self._subtype[descriptor, other] = self._is_subtype(descriptor, other)
            return answer

    def _is_subtype(self, descriptor: str, other: str) -> bool | None:
        if not is_reference(descriptor) or not is_reference(other):
            return False
        if descriptor[0] == "[":
            return (
                self.is_subtype(descriptor[1:], other[1:]) if other[0] == "[" else other in _ARRAY_SUPERTYPES
            )
        if other == OBJECT or other in self.supertypes(descriptor):
            return True
        if other[0] == "[":
            return False
        # A newer platform can put a class that we do not know above one that we do.
        return False if self.is_known(descriptor) and self.get(other) else None

    def _declared(self, owner: str, key: tuple[str, str | Proto]) -> Field | Method | None:
        members = self._members.get(owner)
        if members is None:
            definition = self.get(owner)
            if definition is None:
                return None
            members = self._members[owner] = {field.ref[1:]: field for field in reversed(definition.fields)}
            members.update({method.ref[1:]: method for method in reversed(definition.methods)})
        return members.get(key)

    def resolve_field(self, ref: FieldRef) -> Field | None:
        resolved: dict[Any, Field | None] = self._resolved[ref.owner]
        try:
            return resolved[ref]
        except KeyError:
            declared = (self._declared(owner, ref[1:]) for owner in (ref.owner, *self.supertypes(ref.owner)))
            field = resolved[ref] = next((m for m in declared if isinstance(m, Field)), None)
            return field

    def resolve_method(self, ref: MethodRef) -> Method | None:
        """The declaration that `ref` names: in a superclass, or else the most specific in an interface."""
        resolved: dict[Any, Method | None] = self._resolved[ref.owner]
        try:
            return resolved[ref]
        except KeyError:
            method = resolved[ref] = self._resolve_method(ref)
            return method

    def _resolve_method(self, ref: MethodRef) -> Method | None:
        key, named = ref[1:], self.get(ref.owner)
        is_interface = named is not None and named.is_interface
        chain = (ref.owner,) if is_interface else (ref.owner, *self.superclasses(ref.owner))
        for owner in chain:
            if isinstance(method := self._declared(owner, key), Method):
                return method
        if not is_interface and chain[-1] != OBJECT:
            return None
        declared = [self._declared(owner, key) for owner in self.supertypes(ref.owner) if owner != OBJECT]
        candidates = [m for m in declared if isinstance(m, Method) and not m.is_direct]
        overridden = {above for m in candidates for above in self.supertypes(m.ref.owner)}
        specific = [m for m in candidates if m.ref.owner not in overridden]
        if specific:
            return min(specific, key=lambda m: m.access & ACC_ABSTRACT)
        inherited = self._declared(OBJECT, key)
        return inherited if isinstance(inherited, Method) and inherited.access & ACC_PUBLIC else None


def _parents(definition: ClassDef) -> tuple[str, ...]:
    return (*definition.interfaces, definition.superclass) if definition.superclass else definition.interfaces
