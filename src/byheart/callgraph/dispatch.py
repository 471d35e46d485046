"""Which methods a DEX call can reach, by class hierarchy analysis."""

from collections.abc import Iterable
from typing import NamedTuple

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ACC_ABSTRACT, OBJECT, Method, MethodRef


class Targets(NamedTuple):
    methods: tuple[Method, ...]  # the app's own
    library: tuple[MethodRef, ...]  # the platform's, and any that nothing defines


class Dispatch:
    def __init__(self, hierarchy: Hierarchy) -> None:
        self.hierarchy = hierarchy
        refs = [method.ref for definition in hierarchy.classes.values() for method in definition.methods]
        self._signatures = {ref[1:] for ref in refs}
        self._initializers = {ref.owner: str(ref) for ref in refs if ref.name == "<clinit>"}
        self._receivers: dict[str, list[str]] = {}
        self._virtual: dict[MethodRef, Targets] = {}

    def exact(self, ref: MethodRef) -> Targets:
        """For a call that does not dispatch, or whose receiver is of exactly the class `ref.owner`."""
        method = self.hierarchy.resolve_method(ref._replace(owner=OBJECT) if ref.owner[0] == "[" else ref)
        if method is None or method.ref.owner not in self.hierarchy.classes:
            return Targets((), (method.ref if method else ref,))
        return Targets(() if method.access & ACC_ABSTRACT else (method,), ())

    def of_super(self, ref: MethodRef, caller: str) -> Targets:
        named, above = self.hierarchy.get(ref.owner), self.hierarchy.superclasses(caller)
        return self.exact(
            ref if (named and named.is_interface) or not above else ref._replace(owner=above[0])
        )

    def virtual(self, ref: MethodRef) -> Targets:
        if ref not in self._virtual:
            self._virtual[ref] = self._dispatch(ref)
        return self._virtual[ref]

    def _dispatch(self, ref: MethodRef) -> Targets:
        named = self.exact(ref)
        is_app_type = ref.owner in self.hierarchy.classes
        if ref[1:] not in self._signatures or any(method.is_direct for method in named.methods):
            return named
        reached = [self.exact(ref._replace(owner=receiver)) for receiver in self._receivers_of(ref.owner)]
        # The named method stays: a package-private one is not overridden from another package.
        methods = dict.fromkeys(
            m for targets in (named, *reached) for m in targets.methods if not m.is_direct
        )
        inherited = dict.fromkeys(target for targets in reached for target in targets.library)
        library = tuple(inherited) if is_app_type and reached else named.library
        # With no implementation in sight, a proxy or a plugin provides one.
        return Targets(tuple(methods), library if methods or library else (ref,))

    def _receivers_of(self, descriptor: str) -> list[str]:
        """The app's classes that an object of this type can have."""
        if descriptor not in self._receivers:
            classes = map(self.hierarchy.classes.get, (descriptor, *self.hierarchy.subclasses(descriptor)))
            self._receivers[descriptor] = [c.type for c in classes if c and not c.access & ACC_ABSTRACT]
        return self._receivers[descriptor]

    def initializers(self, used: Iterable[str], caller: str) -> list[str]:
        """The class initializers that using these classes can still trigger once `caller` is running."""
        done = (caller, *self.hierarchy.superclasses(caller))
        needed = dict.fromkeys(t for cls in used for t in (cls, *self.hierarchy.superclasses(cls)))
        return [self._initializers[t] for t in needed if t in self._initializers and t not in done]
