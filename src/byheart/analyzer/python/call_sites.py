"""What the calls in one Python function reach."""

from collections.abc import Iterator
from typing import NamedTuple

from byheart.analyzer.effects.body import (
    DISCARDED,
    GLOBAL_SCOPE,
    Call,
    Load,
    New,
    Operand,
    Operation,
    Peek,
    Store,
)
from byheart.analyzer.effects.model import unknown_effects
from byheart.analyzer.findings import Nondeterminism
from byheart.analyzer.paths import BELOW, ELEMENT
from byheart.analyzer.python import library
from byheart.analyzer.python.names import CALLED, SUPER, CallShape, Names
from byheart.analyzer.python.program import Kind, Meaning, Program
from byheart.callgraph.graph import MAX_LISTED_TARGETS, CallGraph
from byheart.runtime.codes import parameters

_UNKNOWN_CALL_COST = 50
_STATE = ("os.environ", "sys.argv")
_OPENERS = ("builtins.open", "io.open")


class Obstacle(NamedTuple):
    reason: str
    origin: str


class CallSites:
    """Emits each call's operations. Its tables go by the index of the instruction."""

    def __init__(
        self, program: Program, graph: CallGraph, names: Names, closure: Operand, temporaries: Iterator[int]
    ) -> None:
        self._program, self._graph, self._names = program, graph, names
        self._closure, self._temporaries = closure, temporaries
        self._index = 0
        self._operations: list[Operation] = []
        self.callees: dict[str, None] = {}
        self.certain: dict[int, str] = {}  # calls that have one possible target in the program
        self.costs: dict[int, int] = {}  # of the other calls
        self.obstacles: dict[int, Obstacle] = {}
        self.nondeterminism: dict[Nondeterminism, str] = {}

    def move_to(self, index: int, operations: list[Operation]) -> None:
        self._index, self._operations = index, operations

    def mention(self, name: str) -> None:
        """Notes a name from a library that is state, and so matters without being called."""
        if name in _STATE:
            self._operations.append(Load(DISCARDED, (GLOBAL_SCOPE,), name.replace(".", ":")))
            self._use_library(name)

    def get_property(self, target: int, meaning: Meaning, base: Operand) -> bool:
        is_property = (
            meaning.kind is Kind.METHOD and "property" in self._program.definitions[meaning.name].decorators
        )
        if is_property:
            self._call_functions(target, [meaning.name], CallShape((), (), {}), base)
        return is_property

    def call(self, target: int) -> None:
        shape, program = self._names.calls[target], self._program
        if target in self._names.definitions:
            return  # a class statement, or a decorator
        symbol = self._names.symbol(shape.callee)
        meaning = program.resolve(symbol)
        base, attribute = self._names.attributes.get(min(shape.callee, default=0), ((), ""))
        if meaning.kind is Kind.FUNCTION:
            self._call_functions(target, [meaning.name], shape, None)
        elif symbol and meaning.kind is Kind.METHOD:
            owner = program.resolve(symbol[:-1])
            targets = program.overrides(owner.name, symbol[-1]) if owner.kind is Kind.INSTANCE else []
            self._call_functions(target, targets or [meaning.name], shape, base)
        elif meaning.kind is Kind.CLASS:
            self._construct(target, meaning.name, shape)
        elif meaning.kind is Kind.LIBRARY:
            self._call_library(target, meaning.name, shape, base)
        elif attribute:
            self._call_by_name(target, attribute, shape, base, is_inherited=SUPER in (symbol or ()))
        elif not shape.is_implicit:
            arguments = (shape.callee, *_arguments(shape))
            self._operations.append(Call(target, unknown_effects(len(arguments)), arguments))
            self.costs[self._index] = _UNKNOWN_CALL_COST

    def _construct(self, target: int, cls: str, shape: CallShape) -> None:
        self._operations.append(New(target))
        initializer = self._program.resolve((cls, "__init__"))
        if initializer.kind is Kind.FUNCTION:
            self._call_functions(DISCARDED, [initializer.name], shape, (target,))
        else:  # such as a dataclass
            self._operations.append(Store((target,), BELOW, sum(_arguments(shape), ())))

    def _call_by_name(
        self, target: int, name: str, shape: CallShape, base: Operand, is_inherited: bool
    ) -> None:
        """The receiver's class is not known, so any method of that name may run."""
        methods = [] if is_inherited else self._program.methods_named(name)
        self._call_functions(target, methods, shape, base, is_certain=False)
        if not methods or library.is_builtin_method(name):
            arguments = (base, *_arguments(shape))
            self._apply(target, library.method_call(name, len(arguments)), shape, arguments)
        self.costs[self._index] = 0 if library.is_builtin_method(name) else _UNKNOWN_CALL_COST

    def _call_library(self, target: int, name: str, shape: CallShape, base: Operand) -> None:
        self._use_library(name)
        self.costs[self._index] = library.cost_of(name)
        if name in _OPENERS:
            mode = self._names.constant(shape.keywords.get("mode") or sum(shape.positional[1:2], ()))
            if isinstance(mode, str) and not set(mode) <= set("rbt"):
                self.obstacles[self._index] = Obstacle(
                    f"it {Nondeterminism.FILE_SYSTEM.phrase} to write", name
                )
        if CALLED in name:
            arguments = (base, *_arguments(shape))
            self._apply(
                target, library.method_call(name.rpartition(".")[2], len(arguments)), shape, arguments
            )
        else:
            self._apply(target, library.function_call(name, len(_arguments(shape))), shape, _arguments(shape))

    def _use_library(self, name: str) -> None:
        if category := library.category_of(name):
            self.nondeterminism.setdefault(category, name)
        if reason := library.refusal_of(name):
            self.obstacles[self._index] = Obstacle(reason, name)

    def _apply(
        self, target: int, call: library.LibraryCall, shape: CallShape, arguments: tuple[Operand, ...]
    ) -> None:
        result = next(self._temporaries) if call.gives_pairs else target
        self._operations.append(Call(result, call.effects, arguments))
        if call.gives_pairs:
            self._operations += [New(target), Store((target,), ELEMENT, (result,))]
        changed = arguments[0] if self._names.constant(shape.keywords.get("inplace", ())) else ()
        if changed := changed + shape.keywords.get("out", ()):
            self._operations.append(Store(changed, ELEMENT, ()))
        # A function that is handed to a library, as a key say, is called on the elements of the rest.
        handed = [self._program.resolve(self._names.symbol(argument)) for argument in arguments]
        if functions := [meaning.name for meaning in handed if meaning.kind is Kind.FUNCTION]:
            on_elements = CallShape((), (), {}, sum(arguments, ()))
            self._call_functions(DISCARDED, functions, on_elements, None, is_certain=False)

    def _call_functions(
        self,
        target: int,
        names: list[str],
        shape: CallShape,
        receiver: Operand | None,
        is_certain: bool = True,
    ) -> None:
        if is_certain and len(names) == 1:
            self.certain[self._index] = names[0]
        else:
            self.costs.setdefault(self._index, _UNKNOWN_CALL_COST)
        if len(names) > MAX_LISTED_TARGETS:
            choice = self._graph.add_choice(f"any {names[0]} or one of {len(names) - 1} like it", names)
            calls = [Call(target, choice, (receiver or (), *shape.positional))]
        else:
            calls = [Call(target, name, self._bind(name, shape, receiver)) for name in names]
        self._operations += calls
        self.callees.update((str(call.callee), None) for call in calls)

    def _bind(self, name: str, shape: CallShape, receiver: Operand | None) -> tuple[Operand, ...]:
        """The value of each parameter, and then the closure."""
        definition = self._program.definitions[name]
        code, positional, keywords = definition.code, list(shape.positional), dict(shape.keywords)
        if "classmethod" in definition.decorators:
            positional.insert(0, ())
        elif receiver is not None and "staticmethod" not in definition.decorators:
            positional.insert(0, receiver)
        spread: Operand = ()
        if shape.spread:
            spread = (next(self._temporaries),)
            self._operations.append(Peek(spread[0], shape.spread, ELEMENT))
        named = code.co_argcount + code.co_kwonlyargcount
        bound = positional[: code.co_argcount]
        bound += [keywords.pop(parameter, spread) for parameter in code.co_varnames[len(bound) : named]]
        for _ in parameters(code)[named:]:
            bound.append((packed := next(self._temporaries),))
            surplus = sum((*positional[code.co_argcount :], *keywords.values()), spread)
            self._operations += [New(packed), Store((packed,), ELEMENT, surplus)]
        return (*bound, self._closure)


def _arguments(shape: CallShape) -> tuple[Operand, ...]:
    return (*shape.positional, *shape.keywords.values(), *([shape.spread] if shape.spread else []))
