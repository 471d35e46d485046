"""What each call, field access and allocation in an app leads to, as far as recording is concerned."""

from collections import defaultdict
from dataclasses import dataclass

from byheart.analyzer.dalvik import serialization
from byheart.analyzer.dalvik.nondeterminism import category_of
from byheart.analyzer.dalvik.selection.choices import Choices
from byheart.analyzer.dalvik.summaries import Summary, simple_name, summary_of
from byheart.analyzer.findings import Nondeterminism
from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_ANNOTATION,
    ACC_FINAL,
    ACC_NATIVE,
    ACC_PROTECTED,
    ACC_PUBLIC,
    ACC_VOLATILE,
    OBJECT,
    ClassDef,
    FieldRef,
    Method,
    MethodRef,
    Proto,
    package_of,
)

_MAX_ARGUMENT_WORDS = 253  # leaves room for a function's id and the recorder
_MAX_IMPLEMENTERS_RESOLVED = 200
# The collector calls the first, and Throwable's constructor the second.
_CALLED_UNSEEN = {"finalize": "has a finalizer", "fillInStackTrace": "overrides fillInStackTrace"}


@dataclass(frozen=True, slots=True)
class Obstacle:
    """Something that a recording can't get past."""

    reason: str  # completes "it ..."
    origin: str | None = None  # the call, for reports
    category: Nondeterminism | None = None


@dataclass(slots=True, eq=False)
class Link:
    """A call. With no target that has a twin, and no summary, it is refused."""

    ref: MethodRef
    targets: tuple[Method, ...] = ()  # the app's methods that it may run
    summary: Summary | None = None  # what it does if it lands in the platform
    declared: Method | None = None
    dispatched: bool = False  # whether the receiver's class picks the method
    obstacle: Obstacle | None = None  # why the platform's method can't be recorded


class Links:
    def __init__(self, hierarchy: Hierarchy, choices: Choices) -> None:
        self.hierarchy = hierarchy
        self.called_by_super: set[Method] = set()
        self.too_long: set[Method] = set()  # found as the methods are outlined
        self._choices = choices
        self._links: dict[tuple[int, MethodRef, str], Link] = {}
        self._allocations: dict[str, Obstacle | None] = {}
        self._frozen: dict[str, str | None] = {}
        self._virtuals: defaultdict[tuple[str, Proto], list[Method]] = defaultdict(list)
        for definition in hierarchy.classes.values():
            for method in definition.methods:
                if not method.is_direct:
                    self._virtuals[method.ref[1:]].append(method)
        self._shadowing = self._find_shadowing()

    def call(self, op: int, ref: MethodRef, caller: str) -> Link:
        """`op` is in its base form."""
        key = op, ref, caller if op == o.INVOKE_SUPER or ref.name == "<init>" else ""
        link = self._links.get(key)
        if link is None:
            link = self._links[key] = self._link(op, ref, caller)
        return link

    def virtual_call(self, ref: MethodRef) -> Link:
        return self.call(o.INVOKE_VIRTUAL, ref, "")

    def field(self, ref: FieldRef, *, writes: bool) -> Obstacle | None:
        field = self.hierarchy.resolve_field(ref)
        if field is not None and field.ref.owner in self.hierarchy.classes:
            return None
        if self.hierarchy.is_platform(ref.owner) and (field is None or field.access & ACC_PUBLIC):
            shared = writes and field is not None and field.access & ACC_VOLATILE
            return Obstacle(f"writes the volatile field {ref.name}") if shared else None
        return Obstacle(f"uses the field {simple_name(ref.owner)}.{ref.name}, which is not the app's")

    def allocation(self, descriptor: str) -> Obstacle | None:
        if descriptor not in self._allocations:
            chain = (descriptor, *self.hierarchy.superclasses(descriptor))
            owners = [self.hierarchy.classes[owner] for owner in chain if owner in self.hierarchy.classes]
            names = {m.ref.name for owner in owners for m in owner.methods if not m.ref.proto.parameters}
            why = next((why for name, why in _CALLED_UNSEEN.items() if name in names), None)
            reason = f"creates a {simple_name(descriptor)}, which {why}"
            self._allocations[descriptor] = Obstacle(reason) if why else None
        return self._allocations[descriptor]

    def overriders(self, method: Method) -> list[Method]:
        owner = method.ref.owner
        named_alike = self._virtuals.get(method.ref[1:], ())
        return [m for m in named_alike if m is not method and self.hierarchy.is_subtype(m.ref.owner, owner)]

    def is_bound(self, method: Method) -> bool:
        """Whether no class, seen or unseen, can override the method."""
        owner = self.hierarchy.get(method.ref.owner)
        return method.is_direct or bool((method.access | (owner.access if owner else 0)) & ACC_FINAL)

    def why_untouchable(self, method: Method) -> str | None:
        """Why the method can have no twin, as a phrase that completes "it ..."."""
        if method.access & ACC_NATIVE:
            return Nondeterminism.NATIVE.phrase
        if not method.has_code:
            return "has no body"
        if method.ref.name == "<clinit>":
            return "is a class initializer, and runs once"
        if self._choices.excludes(method.ref):
            return "is excluded"
        if method.ref.proto.words >= _MAX_ARGUMENT_WORDS:
            return "has too many parameters"
        if method in self.too_long:
            return "is so long that its twin would never be compiled"
        if method in self._shadowing:
            return "shares its name with a package-private method that it does not override"
        if method.ref.owner not in self._frozen:
            self._frozen[method.ref.owner] = self._why_frozen(self.hierarchy.classes[method.ref.owner])
        return self._frozen[method.ref.owner]

    def _why_frozen(self, definition: ClassDef) -> str | None:
        name = definition.type
        if definition.access & ACC_ANNOTATION:
            return "belongs to an annotation"
        reserved = name.startswith(("Ljava/", "Landroid/")) and not self.hierarchy.framework
        if reserved and not name.startswith(("Landroid/support/", "Landroid/arch/")):
            return "is in one of the platform's packages"
        if serialization.uses_default_version(definition, self.hierarchy) and (
            not serialization.default_version_is_certain(definition, self._choices.target_sdk)
        ):
            return "is in a serializable class whose serialVersionUID would change"
        return None

    def _link(self, op: int, ref: MethodRef, caller: str) -> Link:
        hierarchy = self.hierarchy
        named = hierarchy.get(ref.owner)
        lookup = ref
        if ref.owner[0] == "[":
            lookup = ref._replace(owner=OBJECT)
        elif op == o.INVOKE_SUPER and not (named and named.is_interface):
            lookup = ref._replace(owner=hierarchy.classes[caller].superclass or OBJECT)
        declared = hierarchy.resolve_method(lookup)
        in_app = declared is not None and declared.ref.owner in hierarchy.classes
        final = (declared is not None and self.is_bound(declared)) or (named and named.access & ACC_FINAL)
        virtual = op in (o.INVOKE_VIRTUAL, o.INVOKE_INTERFACE)
        link = Link(ref, declared=declared, dispatched=virtual and not final and ref.owner[0] != "[")
        if declared in self._shadowing:
            link.obstacle = Obstacle(f"calls {describe(ref)}, which is package-private and hidden", str(ref))
            return link
        if link.dispatched:
            link.targets = self._targets(ref, declared if in_app else None)
        elif declared is not None and in_app:
            link.targets = (declared,)
            if op == o.INVOKE_SUPER:
                self.called_by_super.add(declared)
        if not in_app:
            self._summarize(link, lookup, op, caller)
        return link

    def _summarize(self, link: Link, ref: MethodRef, op: int, caller: str) -> None:
        summary = summary_of(ref, self.hierarchy, virtual=op != o.INVOKE_STATIC)
        if (
            summary
            and "calls-itself" in summary.flags
            and self.hierarchy.classes[caller].superclass == ref.owner
        ):
            summary = None
        # Without a word on the receiver, nothing would notice an override in a class that we never saw.
        if summary and link.dispatched and not summary.receiver and "output" not in summary.flags:
            summary = None
        link.summary = summary
        if summary is None:
            category = category_of(ref, self.hierarchy.supertypes(ref.owner))
            reason = f"{category.phrase} ({describe(ref)})" if category else f"calls {describe(ref)}"
            link.obstacle = Obstacle(
                reason if category else f"{reason}, which has no summary", str(ref), category
            )

    def _targets(self, ref: MethodRef, declared: Method | None) -> tuple[Method, ...]:
        hierarchy = self.hierarchy
        named_alike = self._virtuals.get(ref[1:], ())
        found = [declared, *(m for m in named_alike if hierarchy.is_subtype(m.ref.owner, ref.owner))]
        named = hierarchy.classes.get(ref.owner)
        if named and named.is_interface and len(named_alike) > 1:
            # A class can inherit the method from a superclass that knows nothing of the interface.
            implementers = hierarchy.subclasses(ref.owner)[:_MAX_IMPLEMENTERS_RESOLVED]
            found += [hierarchy.resolve_method(ref._replace(owner=owner)) for owner in implementers]
        runnable = (m for m in found if m and m.ref.owner in hierarchy.classes)
        return tuple(dict.fromkeys(m for m in runnable if m.has_code or m.access & ACC_NATIVE))

    def _find_shadowing(self) -> set[Method]:
        """Twins are public, so they would override each other where their methods don't."""
        found: set[Method] = set()
        for methods in self._virtuals.values():
            for method in methods if len(methods) > 1 else ():
                if not method.access & (ACC_PUBLIC | ACC_PROTECTED):
                    below, package = self.overriders(method), package_of(method.ref.owner)
                    if any(package_of(other.ref.owner) != package for other in below):
                        found.update(below, [method])
        return found


def describe(ref: MethodRef) -> str:
    return f"new {simple_name(ref.owner)}" if ref.name == "<init>" else f"{simple_name(ref.owner)}.{ref.name}"
