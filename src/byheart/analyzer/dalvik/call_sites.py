"""What a call in DEX code reaches: methods of the app, library calls, and what those call back."""

from dataclasses import dataclass, field
from typing import NamedTuple

from byheart.analyzer.dalvik.library_effects import holds_state, library_effects
from byheart.analyzer.dalvik.nondeterminism import category_of
from byheart.analyzer.effects.model import Effects, unknown_effects
from byheart.analyzer.effects.notation import parse_effects
from byheart.analyzer.effects.places import Place
from byheart.analyzer.findings import Nondeterminism
from byheart.analyzer.paths import BELOW, ELEMENT
from byheart.callgraph.dispatch import Dispatch, Targets
from byheart.callgraph.graph import CallGraph
from byheart.dex import opcodes as op
from byheart.dex.model import ACC_ABSTRACT, ENUM, OBJECT, MethodRef

_COPY_ARRAY = parse_effects({"reads": ["arg0[]"], "stores": ["new[] = arg0[]"], "returns": ["new"]}, 1)
_LOOK_INSIDE = parse_effects({"reads": ["args.*"]}, 2)
_OBJECT_METHODS = frozenset({"equals", "hashCode", "toString"})


class Type(NamedTuple):
    descriptor: str
    is_exact: bool = False


class Invocation(NamedTuple):
    """A call of `callee`. A callback has a `receiver`, which is a place among the site's arguments."""

    callee: str | Effects
    receiver: Place | None = None


@dataclass(slots=True)
class CallSite:
    invocations: list[Invocation] = field(default_factory=list)
    handed_over: list[str] = field(default_factory=list)  # callbacks that a library may keep and call
    nondeterminism: dict[Nondeterminism, str] = field(default_factory=dict)


class CallSites:
    """Resolves each distinct call once, and adds the choices that it makes to the graph."""

    def __init__(self, dispatch: Dispatch, graph: CallGraph) -> None:
        self.dispatch = dispatch
        self.hierarchy = dispatch.hierarchy
        self.graph = graph
        self._sites: dict[tuple[object, ...], CallSite] = {}
        self._nodes: dict[Targets, str] = {}

    def resolve(self, code: int, ref: MethodRef, caller: str, types: tuple[Type, ...]) -> CallSite:
        """`types` are what is known of the arguments, the receiver first."""
        key = (code, ref, code == op.INVOKE_SUPER and caller, types)
        if key not in self._sites:
            self._sites[key] = self._resolve(code, ref, caller, types)
        return self._sites[key]

    def _resolve(self, code: int, ref: MethodRef, caller: str, types: tuple[Type, ...]) -> CallSite:
        is_open = False  # whether the receiver may be of a library class that is not known
        if code == op.INVOKE_SUPER:
            targets = self.dispatch.of_super(ref, caller)
        elif code in (op.INVOKE_STATIC, op.INVOKE_DIRECT):
            targets = self.dispatch.exact(ref)
        elif ref.owner[0] == "[" and ref.name == "clone":
            return CallSite([Invocation(_COPY_ARRAY)])
        else:
            ref, targets = self._dispatched(ref, types[0])
            is_open = self._is_open(types[0])
        site = CallSite([Invocation(node) for node in self._node(ref, targets)])
        for target in targets.library:
            if category := category_of(target, self.hierarchy.supertypes(target.owner)):
                site.nondeterminism.setdefault(category, str(target))
            if target.owner == OBJECT and target.name in _OBJECT_METHODS:
                site.invocations += self._inside(target, (0,)) if is_open else []
            else:
                self._add_library_call(site, target, types)
        return site

    def _add_library_call(self, site: CallSite, ref: MethodRef, types: tuple[Type, ...]) -> None:
        known = library_effects(ref, self.hierarchy, len(types))
        if known is None:
            site.invocations.append(Invocation(unknown_effects(len(types))))
            for parameter, given in zip(reversed(ref.proto.parameters), reversed(types), strict=False):
                site.handed_over += self._listeners(parameter, given)
            return
        for place, method in known.callbacks:
            receiver = _type_at(place, types)
            if self._can_be(receiver, method.owner):
                nodes = self._node(*self._dispatched(method, receiver))
                site.invocations += [Invocation(node, place) for node in nodes]
                if method.owner == OBJECT and self._is_open(receiver):
                    site.invocations += self._inside(method, place)
        site.invocations.append(Invocation(known.effects))

    def _inside(self, method: MethodRef, place: Place) -> list[Invocation]:
        """A library object's `toString`, `equals` or `hashCode` may ask the same of all that it holds."""
        nodes = self._node(method, self.dispatch.virtual(method))
        return [Invocation(_LOOK_INSIDE, place), *(Invocation(node, (*place, BELOW)) for node in nodes)]

    def _listeners(self, parameter: str, given: Type) -> list[str]:
        """The methods by which a library can call back an argument that it takes as an interface."""
        interface = self.hierarchy.get(parameter)
        if interface is None or not interface.is_interface:
            return []
        methods = [m.ref for m in interface.methods if m.access & ACC_ABSTRACT and m.ref.name != "equals"]
        if len(methods) > 1 and given.descriptor not in self.hierarchy.classes:
            return []  # A list or a text is data, and the call's unknown effects cover whatever it does.
        return [node for method in methods for node in self._node(*self._dispatched(method, given))]

    def _dispatched(self, ref: MethodRef, receiver: Type) -> tuple[MethodRef, Targets]:
        if receiver.descriptor[0] == "L" and self.hierarchy.is_subtype(receiver.descriptor, ref.owner):
            named = self.dispatch.exact(ref)
            if not any(method.is_direct for method in named.methods):
                ref = ref._replace(owner=receiver.descriptor)
                if receiver.is_exact:
                    return ref, self.dispatch.exact(ref)
        return ref, self.dispatch.virtual(ref)

    def _can_be(self, receiver: Type, descriptor: str) -> bool:
        """Whether such a receiver can be a `descriptor` with state, or with code in the app."""
        own = receiver.descriptor
        if own[0] != "L" or not holds_state(own):
            return False
        if own == OBJECT or self.hierarchy.is_subtype(own, descriptor) is not False:
            return True
        below = () if receiver.is_exact else self.hierarchy.subclasses(own)
        return any(self.hierarchy.is_subtype(subclass, descriptor) for subclass in below)

    def _is_open(self, receiver: Type) -> bool:
        own = receiver.descriptor
        if own[0] != "L" or not holds_state(own) or (receiver.is_exact and own == OBJECT):
            return False
        library = [t for t in (own, *self.hierarchy.superclasses(own)) if t not in self.hierarchy.classes]
        return library[0] == own or library[0] not in (OBJECT, ENUM)

    def _node(self, ref: MethodRef, targets: Targets) -> list[str]:
        """The graph's node for the app's methods among `targets`, if there are any."""
        if not targets.methods:
            return []
        if targets not in self._nodes:
            self._nodes[targets] = self.graph.add_choice(f"any {ref}", [str(m.ref) for m in targets.methods])
        return [self._nodes[targets]]


def _type_at(place: Place, types: tuple[Type, ...]) -> Type:
    found: Type = types[place[0]]
    if place[1:] == (ELEMENT,) and holds_state(found.descriptor):
        return Type(found.descriptor[1:] if found.descriptor[0] == "[" else OBJECT)
    return found
