"""Instruments all the classes of one program, in place."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from byheart.analyzer.dalvik.selection import Plan
from byheart.callgraph.entry_points import is_event_handler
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
    Instruction,
    Item,
    Method,
    MethodRef,
)
from byheart.dex.verifier import VerifyError, verify_method
from byheart.instrument.dalvik import concealment, runtime
from byheart.instrument.dalvik.context import Context
from byheart.instrument.dalvik.framework import BLOCKED
from byheart.instrument.dalvik.generated import Generated
from byheart.instrument.dalvik.instructions import argument_types
from byheart.instrument.dalvik.jvm_loading import JvmLoading
from byheart.instrument.dalvik.lookup import Function, passed_arguments, with_lookahead, with_lookup
from byheart.instrument.dalvik.mending import with_mending
from byheart.instrument.dalvik.routes import Routes
from byheart.instrument.dalvik.successors import Ahead, Successors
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
        self._context = Context(
            hierarchy, plan, Routes(plan), Generated(hierarchy), JvmLoading(hierarchy), "build" in settings
        )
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
            context.tables.functions.id(str(method.ref), selector, passed, "n" if nested else "", after)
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
            twin.code = refusing_twin(method, self._context.loading, "could not be instrumented")
        else:
            needed = (
                function
                or method in routes.twin_called
                or method in self._plan.reflected
                or not self._plan.links.is_bound(method)
            )
            # A virtual method's twin is how the runtime knows that the method may be called at all.
            if not builder.reports and not needed and (method.is_direct or not self._overrides(method)):
                routes.silent.add(method)
                return
        self._twins[method] = twin

    def _overrides(self, method: Method) -> bool:
        above = self._hierarchy.supertypes(method.ref.owner)
        return any(self._hierarchy.resolve_method(method.ref._replace(owner=owner)) for owner in above)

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
        try:
            self._bodies[method] = self._checked(
                method, with_lookup(method, self._body_of(method), function, invoke)
            )
            self._result.memoized.append(str(method.ref))
        except (VerifyError, EncodeError) as error:
            self._result.rejected[str(method.ref)] = str(error)

    def _mend_kept_exceptions(self) -> None:
        plan = self._plan
        below = plan.used_by(set(plan.twins))
        for method, shape in plan.reach.outlines.items():
            if shape.may_keep_exceptions and method in below and not plan.links.why_untouchable(method):
                try:
                    if code := with_mending(method, method.decode(), self._hierarchy):
                        self._bodies[method] = self._checked(method, code)
                        self._result.changed.add(method.ref.owner)
                except (VerifyError, EncodeError) as error:
                    self._result.rejected[str(method.ref)] = str(error)

    def _body_of(self, method: Method) -> Code:
        return self._bodies.get(method) or method.decode()

    def _start_lookahead_at_entry_points(self) -> None:
        """Only for entries on disk is there much to do ahead."""
        for method in self._plan.reach.outlines if self._context.persist else ():
            if method in self._ids or self._plan.links.why_untouchable(method):
                continue
            if is_event_handler(self._hierarchy, method) and (
                ahead := self._successors.of_entry_point(method)
            ):
                try:
                    code = with_lookahead(method, self._body_of(method), self._route(ahead))
                    self._bodies[method] = self._checked(method, code)
                    self._result.changed.add(method.ref.owner)
                except (VerifyError, EncodeError) as error:
                    self._result.rejected[str(method.ref)] = str(error)

    def _route(self, ahead: Ahead) -> int:
        functions = " ".join(str(self._ids[function]) for function in ahead.functions)
        return self._context.tables.routes.id(
            functions, "*" if ahead.written is None else " ".join(ahead.written)
        )

    def _mark_initializers(self) -> None:
        context = self._context
        for constructor in self._plan.reflected:
            context.initializers.update(context.routes.initializers(constructor.ref.owner))
        enums = self._hierarchy.subclasses(ENUM)
        for owner in sorted({*context.initializers, *enums} & self._own_classes.keys()):
            for method in self._own_classes[owner].methods:
                if method.ref.name == "<clinit>" and method.has_code:
                    code = _announce(method.decode(), owner, ends=context.persist)
                    try:
                        method.code = self._checked(method, code)
                    except (VerifyError, EncodeError):
                        # A return inside a try. Stored entries that need this class then stay unused.
                        method.code = self._checked(method, _announce(method.decode(), owner, ends=False))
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


def _announce(initializer: Code, owner: str, *, ends: bool) -> Code:
    """At its start and at a return, no register is in use."""

    def tell(ref: MethodRef) -> list[Item]:
        return [Instruction(o.CONST_CLASS, (0,), owner), Instruction(o.INVOKE_STATIC, (0,), ref)]

    items = tell(runtime.INITIALIZER_BEGINS)
    for item in initializer.items:
        if ends and type(item) is Instruction and item.op == o.RETURN_VOID:
            items += tell(runtime.INITIALIZER_ENDS)
        items.append(item)
    return Code(max(initializer.registers, 1), 0, items, initializer.tries)


class _Complete:
    """The classes whose members are all known while twins are being built: the runtime's."""

    def __contains__(self, descriptor: object) -> bool:
        return isinstance(descriptor, str) and descriptor.startswith(runtime.PACKAGE)
