"""Translates a code object into the operations that effects/evaluate.py runs.

Its closure is one more argument: an object with a field for each cell.
"""

from itertools import count

from byheart.analyzer.effects.body import (
    DISCARDED,
    FIRST_ARGUMENT,
    GLOBAL_SCOPE,
    RETURNED,
    THROWN,
    Copy,
    Load,
    New,
    Operand,
    Operation,
    Peek,
    Store,
    build_body,
)
from byheart.analyzer.paths import ELEMENT
from byheart.analyzer.python.aliases import Flow, Step
from byheart.analyzer.python.call_sites import CallSites
from byheart.analyzer.python.names import ANY_CALL, CALLED, Definition, Names, Symbol, name_in
from byheart.analyzer.python.program import Kind, Program
from byheart.analyzer.python.versions import ATTRIBUTE_LOADS
from byheart.callgraph.graph import CallGraph
from byheart.runtime.codes import SUSPENDS, parameters

_DISPLAYS = frozenset({"BUILD_LIST", "BUILD_TUPLE", "BUILD_SET", "BUILD_MAP", "BUILD_CONST_KEY_MAP"})
_ADDS = frozenset({"LIST_APPEND", "SET_ADD", "MAP_ADD"})
_EXTENDS = frozenset({"LIST_EXTEND", "SET_UPDATE", "DICT_UPDATE", "DICT_MERGE"})
# These look into the container at the given depth of the stack.
_ELEMENT_READS = {"BINARY_SUBSCR": 2, "BINARY_SLICE": 3, "FOR_ITER": 1, "UNPACK_SEQUENCE": 1, "UNPACK_EX": 1}
_ELEMENT_WRITES = {"STORE_SUBSCR": 2, "DELETE_SUBSCR": 2, "STORE_SLICE": 3}
_HOLD_NOTHING = (
    "COMPARE_OP",
    "IS_OP",
    "TO_BOOL",
    "UNARY_",
    "FORMAT_",
    "BUILD_STRING",
    "CHECK_",
    "MAKE_FUNCTION",
)


class Translation:
    def __init__(self, definition: Definition, program: Program, graph: CallGraph) -> None:
        self._definition = definition
        self._program = program
        self.flow = Flow(definition.code)
        own = _receiver_of(definition)
        self._names = Names(
            definition, self.flow, program.by_code, {FIRST_ARGUMENT: own} if own else {}, self._cell
        )
        self._temporaries = count(-1, -1)
        names = parameters(definition.code)
        self._closure = (FIRST_ARGUMENT + len(names),)
        self._cells, self._yielded = (next(self._temporaries),), (next(self._temporaries),)
        self.sites = CallSites(program, graph, self._names, self._cells + self._closure, self._temporaries)
        operations: list[list[Operation]] = [[] for _ in self.flow.successors]
        operations[0] += self._prologue(names)
        for step in self.flow.steps:
            self.sites.move_to(step.number, operations[step.number])
            self._translate(step, operations[step.number])
        self.body = build_body(len(names) + 1, operations, self.flow.successors)

    def _prologue(self, names: tuple[str, ...]) -> list[Operation]:
        code = self._definition.code
        operations: list[Operation] = [New(self._cells[0])] if code.co_cellvars else []
        for index, name in enumerate(names):
            if name in code.co_cellvars:
                operations.append(Store(self._cells, f".{name}", (FIRST_ARGUMENT + index,)))
        if code.co_flags & SUSPENDS:
            operations += [New(self._yielded[0]), Copy(RETURNED, self._yielded)]
        return operations

    def _cell(self, name: str) -> Symbol | None:
        """Names `self` and local functions where an inner function uses them."""
        scope: Definition | None = self._definition
        while scope and name not in scope.code.co_cellvars:
            scope = scope.parent
        if scope and parameters(scope.code)[:1] == (name,):
            return _receiver_of(scope)
        local = f"{scope.name}.<locals>.{name}" if scope else ""
        return (local,) if local in self._program.definitions else None

    def _translate(self, step: Step, operations: list[Operation]) -> None:
        name, variable, stack, emit = step.name, step.variable, step.stack, operations.append
        inputs = sum(step.taken, ())
        if name in ANY_CALL:
            self.sites.call(variable)
        elif name in ("LOAD_GLOBAL", "LOAD_NAME", "IMPORT_FROM") or name in ATTRIBUTE_LOADS:
            self._load_named(step, operations)
        elif name in ("STORE_GLOBAL", "STORE_NAME", "DELETE_GLOBAL", "DELETE_NAME"):
            emit(Store((GLOBAL_SCOPE,), f"{self._definition.module.name}:{step.arg}", inputs))
        elif name in ("STORE_ATTR", "DELETE_ATTR"):
            emit(self._store_attribute(step))
        elif name in ("LOAD_DEREF", "STORE_DEREF") and step.arg.name != "__class__":
            cells = self._cells if step.arg.name in self._definition.code.co_cellvars else self._closure
            cell = f".{step.arg.name}"
            emit(Load(variable, cells, cell) if name == "LOAD_DEREF" else Store(cells, cell, inputs))
        elif name in _ELEMENT_READS:
            emit(Load(variable, stack[-_ELEMENT_READS[name]], ELEMENT))
            if name == "BINARY_SLICE" or (name == "BINARY_SUBSCR" and self._is_slice(stack[-1])):
                operations[-1:] = [
                    Load(DISCARDED, step.taken[0], ELEMENT),
                    *self._holding(variable, step.taken[0]),
                ]
        elif name in _ELEMENT_WRITES:
            depth = _ELEMENT_WRITES[name]
            emit(Store(stack[-depth], ELEMENT, sum(step.taken[:-depth], ())))
        elif name in _DISPLAYS:
            operations += [New(variable), Store((variable,), ELEMENT, inputs)]
        elif name in _ADDS:
            emit(Store(stack[-step.arg - len(step.taken)], ELEMENT, inputs))
        elif name in _EXTENDS:
            operations += [Load(variable, inputs, ELEMENT), Store(stack[-step.arg - 1], ELEMENT, (variable,))]
        elif name == "BINARY_OP":
            self._operator(step, operations)
        elif name == "CONTAINS_OP":
            emit(Load(DISCARDED, stack[-1], ELEMENT))
        elif name == "YIELD_VALUE":
            emit(Store(self._yielded, ELEMENT, inputs))
        elif name in ("RETURN_VALUE", "RAISE_VARARGS"):
            emit(Copy(RETURNED if name == "RETURN_VALUE" else THROWN, inputs))
        elif inputs and not name.startswith(("POP_", "STORE_FAST", *_HOLD_NOTHING)):
            emit(Copy(variable, inputs))

    def _is_slice(self, operand: Operand) -> bool:
        return self._names.symbol(operand) == ("builtins", "slice", CALLED)

    def _holding(self, variable: int, containers: Operand) -> list[Operation]:
        """Makes `variable` a new container with the elements of others."""
        elements = next(self._temporaries)
        return [Peek(elements, containers, ELEMENT), New(variable), Store((variable,), ELEMENT, (elements,))]

    def _operator(self, step: Step, operations: list[Operation]) -> None:
        """Operands are taken to be numbers or text, unless the right one is plainly a container."""
        left, right = step.taken
        symbol = self._names.symbol(right)
        if symbol and symbol[0] == "builtins" and symbol[1] != "str":
            operations += self._holding(step.variable, left + right)
            if step.arg.name.startswith("INPLACE"):
                operations += [Store(left, ELEMENT, ()), Copy(step.variable, left)]

    def _load_named(self, step: Step, operations: list[Operation]) -> None:
        meaning = self._program.resolve(self._names.symbols.get(step.variable))
        if meaning.variable:
            operations.append(Load(step.variable, (GLOBAL_SCOPE,), meaning.variable))
        elif meaning.kind is Kind.LIBRARY and CALLED not in meaning.name:
            self.sites.mention(meaning.name)
        elif step.variable in self._names.attributes:
            base, attribute = self._names.attributes[step.variable]
            is_called = step.name == "LOAD_METHOD" or (isinstance(step.arg, tuple) and step.arg[0])
            if not self.sites.get_property(step.variable, meaning, base) and not is_called:
                operations.append(Load(step.variable, base, f".{attribute}"))

    def _store_attribute(self, step: Step) -> Store:
        owner, value = self._program.resolve(self._names.symbol(step.taken[-1])), sum(step.taken[:-1], ())
        if (
            owner.kind in (Kind.MODULE, Kind.CLASS, Kind.LIBRARY)
            and not owner.variable
            and CALLED not in owner.name
        ):
            separator = "." if owner.kind is Kind.CLASS else ":"
            return Store((GLOBAL_SCOPE,), f"{owner.name}{separator}{name_in(step)}", value)
        return Store(step.taken[-1], f".{name_in(step)}", value)


def _receiver_of(definition: Definition) -> Symbol | None:
    """What a method's first parameter is."""
    cls = definition.parent
    if not (cls and Program.is_method(definition) and definition.code.co_argcount):
        return None
    if "staticmethod" in definition.decorators:
        return None
    return (cls.name,) if "classmethod" in definition.decorators else (cls.name, CALLED)
