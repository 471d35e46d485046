"""Instruments all the classes of one program, in place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from byheart.analyzer.dalvik.selection import Plan
from byheart.callgraph.entry_points import is_event_handler
from byheart.callgraph.routes import Route
from byheart.dex import opcodes as o
from byheart.dex.encoder import EncodeError, check_encodable
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_CONSTRUCTOR,
    ACC_DECLARED_SYNCHRONIZED,
    ACC_PRIVATE,
    ACC_PROTECTED,
    ACC_PUBLIC,
    ACC_STATIC,
    ACC_STRICT,
    ACC_SYNTHETIC,
    ENUM,
    ClassDef,
    Code,
    Method,
)
from byheart.dex.verifier import VerifyError, verify_method
from byheart.instrument.dalvik import concealment, initializers, runtime
from byheart.instrument.dalvik.context import Context
from byheart.instrument.dalvik.framework import BLOCKED
from byheart.instrument.dalvik.generated import Generated
from byheart.instrument.dalvik.instructions import argument_types
from byheart.instrument.dalvik.jvm_loading import JvmLoading
from byheart.instrument.dalvik.lookup import Function, passed_arguments, with_lookahead, with_lookup
from byheart.instrument.dalvik.mending import with_mending
from byheart.instrument.dalvik.routes import Routes
from byheart.instrument.dalvik.successors import Successors
from byheart.instrument.dalvik.twin import Twin, refusing_twin

_VISIBILITY = ACC_PUBLIC | ACC_PROTECTED | ACC_PRIVATE
_KEPT_BY_TWINS = ACC_STATIC | ACC_CONSTRUCTOR | ACC_STRICT | ACC_DECLARED_SYNCHRONIZED


@dataclass
class Instrumented:
    changed: set[str] = field(default_factory=set)  # class descriptors
    added: list[ClassDef] = field(default_factory=list)  # the runtime and the generated classes
    memoized: list[str] = field(default_factory=list)
    twins: int = 0
    rejected: dict[str, str] = field(default_factory=dict)  # by the type checker, with its reason


class Program:
    def __init__(self, hierarchy: Hierarchy, plan: Plan, settings: Mapping[str, str]) -> None:
        """`settings` go to the runtime. With a `build` among them, entries can be stored."""
        self._hierarchy, self._plan, self._settings = hierarchy, plan, settings
        self._own_classes = dict(hierarchy.classes)
        self._result = Instrumented(added=runtime.runtime_classes())
        for definition in self._result.added:
            hierarchy.add(definition)
        self._context = Context(hierarchy, plan, Routes(plan), Generated(hierarchy), JvmLoading(hierarchy))
        self._twins: dict[Method, Method] = {}
        self._bodies: dict[Method, Code] = {}  # new bodies of the app's own methods
        self._complete = _Complete()
        self._ids = {method: number for number, method in enumerate(plan.roots)}
        self._successors = Successors(plan)

    def instrument(self, advance: Callable[[int], object]) -> Instrumented:
        functions = self._number_functions()
        for method in self._plan.reach.callees_first:
            if method in self._plan.twins:
                self._add_twin(method, functions.get(method))
                advance(1)
        self._install_twins()
        self._mend_kept_exceptions()
        for method, function in functions.items():
            self._add_lookup(method, function)
        self._start_lookahead_at_entry_points()
        for method, code in self._bodies.items():
            method.code = code
        self._mark_initializers()
        self._filter_listings()
        result, context = self._result, self._context
        result.added += [*context.generated.classes.values(), context.tables.to_class(self._settings)]
        result.twins = len(self._twins)
        return result

    def _number_functions(self) -> dict[Method, Function]:
        context, plan, eager = self._context, self._plan, self._plan.choices.eager
        following = {} if eager else self._successors.of_functions()
        functions = {}
        for method, number in self._ids.items():
            types, passed = argument_types(method), passed_arguments(method, method.decode(debug=False))
            nested = eager or method in plan.reach.recursive
            selector = "" if plan.links.is_bound(method) else str(context.tables.selector(method.ref))
            after = str(self._route(ahead)) if (ahead := following.get(method)) else ""
            nesting = "b" if plan.reach.branches_out(method) else "n" if nested else ""
            context.tables.functions.id(str(method.ref), selector, passed, nesting, after)
            functions[method] = Function(
                number,
                context.generated.switch(number),
                context.generated.stub(types, passed, nested=False),
                context.generated.stub(types, passed, nested=True) if nested else None,
                timed=not eager,
            )
        return functions

    def _add_twin(self, method: Method, function: Function | None) -> None:
        routes = self._context.routes
        # A virtual twin may have to implement a generated interface.
        visibility = method.access & _VISIBILITY if method.is_direct else ACC_PUBLIC
        twin = Method(
            runtime.twin_of(method.ref), method.access & _KEPT_BY_TWINS | ACC_SYNTHETIC | visibility
        )
        twin.hidden_api = None if method.hidden_api is None else BLOCKED
        try:
            builder = Twin(self._context, method, function)
            twin.code = self._checked(twin, builder.build())
        except (VerifyError, EncodeError) as error:
            self._result.rejected[str(method.ref)] = str(error)
            twin.code = refusing_twin(self._context, method, "could not be instrumented")
        else:
            needed = (
                function
                or method in routes.twin_called
                or method in self._plan.reflected
                or not self._plan.links.is_bound(method)
            )
            # A virtual method's twin is how the runtime knows that the method may be called at all.
            if not builder.reports and not needed and not self._may_be_dispatched_to(method):
                routes.silent.add(method)
                return
        self._twins[method] = twin

    def _may_be_dispatched_to(self, method: Method) -> bool:
        """It can implement an interface that only a subclass of its class has."""
        hierarchy = self._hierarchy
        if method.is_direct:
            return False
        above = hierarchy.supertypes(method.ref.owner)
        return bool(hierarchy.subclasses(method.ref.owner)) or any(
            hierarchy.resolve_method(method.ref._replace(owner=owner)) for owner in above
        )

    def _install_twins(self) -> None:
        interfaces = self._context.generated.interfaces
        for owner in dict.fromkeys(method.ref.owner for method in self._twins):
            concealment.keep_serial_version(self._own_classes[owner], self._hierarchy)
            self._result.changed.add(owner)
        for method, twin in self._twins.items():
            definition = self._own_classes[method.ref.owner]
            definition.methods.append(twin)
            if method.ref[1:] in interfaces and not method.is_direct and not definition.is_interface:
                definition.interfaces += (interfaces[method.ref[1:]],)
        for owner in self._result.changed:
            self._hierarchy.refresh(self._own_classes[owner])

    def _add_lookup(self, method: Method, function: Function) -> None:
        if str(method.ref) in self._result.rejected:
            return
        if method.is_direct:
            invoke = o.INVOKE_STATIC if method.is_static else o.INVOKE_DIRECT
        else:
            invoke = (
                o.INVOKE_INTERFACE if self._own_classes[method.ref.owner].is_interface else o.INVOKE_VIRTUAL
            )
        if self._edit(method, partial(with_lookup, method, function=function, invoke=invoke)):
            self._result.memoized.append(str(method.ref))

    def _mend_kept_exceptions(self) -> None:
        plan = self._plan
        below = plan.used_by(set(plan.twins))
        for method, shape in plan.reach.outlines.items():
            if shape.may_keep_exceptions and method in below and not plan.links.why_untouchable(method):
                self._edit(method, partial(with_mending, method, hierarchy=self._hierarchy))

    def _start_lookahead_at_entry_points(self) -> None:
        """Only for entries on disk is there much to do ahead."""
        for method in self._plan.reach.outlines if "build" in self._settings else ():
            if method in self._ids or self._plan.links.why_untouchable(method):
                continue
            if is_event_handler(self._hierarchy, method) and (
                ahead := self._successors.of_entry_point(method)
            ):
                self._edit(method, partial(with_lookahead, method, route=self._route(ahead)))

    def _edit(self, method: Method, edit: Callable[[Code], Code | None]) -> bool:
        """Gives a method of the app's a new body, unless `edit` has none or the type checker rejects it."""
        try:
            if code := edit(self._bodies.get(method) or method.decode()):
                self._bodies[method] = self._checked(method, code)
                self._result.changed.add(method.ref.owner)
        except (VerifyError, EncodeError) as error:
            self._result.rejected[str(method.ref)] = str(error)
            return False
        return code is not None

    def _route(self, ahead: Route) -> int:
        functions = " ".join(str(self._ids[function]) for function in ahead.functions)
        return self._context.tables.routes.id(
            functions, "*" if ahead.written is None else " ".join(ahead.written)
        )

    def _mark_initializers(self) -> None:
        context = self._context
        for method in self._twins if self._plan.reflects else ():
            if method.ref.name == "<init>" and not method.ref.proto.parameters:
                context.initializers.update(context.routes.initializers(method.ref.owner))
        enums = self._hierarchy.subclasses(ENUM)
        for owner in sorted({*context.initializers, *enums} & self._own_classes.keys()):
            for method in self._own_classes[owner].methods:
                if method.ref.name == "<clinit>" and method.has_code:
                    method.code = self._checked(method, initializers.announcing(method.decode(), owner))
                    self._result.changed.add(owner)

    def _filter_listings(self) -> None:
        for definition in self._own_classes.values():
            for method in definition.methods:
                shape = self._plan.reach.outlines.get(method)
                if shape:
                    refs = (link.ref for block in shape.blocks for link in block.calls)
                else:
                    refs = (ref for op, ref in method.scan() if o.REFERENCE[op] == "method")
                if any(map(concealment.lists_members, refs)):
                    concealment.filter_listings(method)
                    self._result.changed.add(definition.type)

    def _checked(self, method: Method, code: Code) -> Code:
        verify_method(method, self._hierarchy, code, self._complete)
        check_encodable(code)
        return code


class _Complete:
    """The classes whose members are all known while twins are being built: the runtime's."""

    def __contains__(self, descriptor: object) -> bool:
        return isinstance(descriptor, str) and descriptor.startswith(runtime.PACKAGE)
