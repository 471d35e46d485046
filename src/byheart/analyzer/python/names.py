"""What each value in a code object is called, as far as the code alone tells.

A symbol is a module or a definition, then the attributes taken from it, with CALLED for a call:
`("pathlib", "Path", CALLED, "read_text")`. A definition is `module:qualname`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import CodeType
from typing import Any, NamedTuple, TypeAlias

from byheart.analyzer.effects.body import FIRST_ARGUMENT, Operand
from byheart.analyzer.python.aliases import Flow, Step
from byheart.analyzer.python.sources import Module
from byheart.analyzer.python.versions import ATTRIBUTE_LOADS, CALLS

Symbol: TypeAlias = tuple[str, ...]

CALLED = "()"
SUPER = "super()"
ANY_CALL = CALLS | {"CALL_FUNCTION_EX"}

_CLASS_BUILDER = ("builtins", "__build_class__")
_DISPLAYS = {
    "BUILD_LIST": "list",
    "BUILD_MAP": "dict",
    "BUILD_CONST_KEY_MAP": "dict",
    "BUILD_SET": "set",
    "BUILD_SLICE": "slice",
}


@dataclass(slots=True, eq=False)
class Definition:
    """A module's own code, a class body or a function."""

    name: str
    code: CodeType
    module: Module
    parent: "Definition | None"
    bases: tuple[Symbol, ...] = ()
    decorators: tuple[str, ...] = ()  # their last names


class CallShape(NamedTuple):
    callee: Operand
    positional: tuple[Operand, ...]
    keywords: dict[str, Operand]
    spread: Operand = ()  # what follows * and **
    is_implicit: bool = False  # a decorator's or a comprehension's


class Names:
    def __init__(
        self,
        definition: Definition,
        flow: Flow,
        definitions: Mapping[int, Definition],
        known: dict[int, Symbol],
        name_of_cell: Callable[[str], Symbol | None] = lambda name: None,
    ) -> None:
        """`definitions` go by the id of their code. `known` names variables to start with."""
        self._module = definition.module
        self._definition = definition
        self._definitions = definitions
        self._name_of_cell = name_of_cell
        self._keywords: tuple[str, ...] = ()
        self.symbols = known
        self.constants: dict[int, Any] = {}
        self.attributes: dict[int, tuple[Operand, str]] = {}
        self.calls: dict[int, CallShape] = {}
        self.definitions: dict[int, Definition] = {}
        for step in flow.steps:
            if symbol := self._name(step):
                self.symbols[step.variable] = symbol

    def symbol(self, operand: Operand) -> Symbol | None:
        found = {self.symbols.get(variable) for variable in operand}
        return found.pop() if len(found) == 1 else None

    def constant(self, operand: Operand) -> Any:
        return self.constants.get(operand[0]) if len(operand) == 1 else None

    def _name(self, step: Step) -> Symbol | None:
        name, arg = step.name, step.arg
        if name == "LOAD_CONST":
            self.constants[step.variable] = arg
            return ("builtins", "str", CALLED) if isinstance(arg, str) else None
        if name == "KW_NAMES":
            self._keywords = arg
        elif name in ("LOAD_GLOBAL", "LOAD_NAME"):
            return (self._module.name, name_in(step))
        elif name == "LOAD_DEREF":
            return self._name_of_cell(arg.name)
        elif name in ATTRIBUTE_LOADS or name == "IMPORT_FROM":
            return self._attribute(step)
        elif name == "IMPORT_NAME":
            return (self._imported(arg, *map(self.constant, step.taken)),)
        elif name in ("MAKE_FUNCTION", "SET_FUNCTION_ATTRIBUTE"):
            made = self._definitions.get(id(self.constant(step.taken[-1])))
            return self._define(step, made or self.definitions.get(step.taken[-1][0]))
        elif name in ANY_CALL:
            return self._call(step)
        elif name in _DISPLAYS:
            return ("builtins", _DISPLAYS[name], CALLED)
        return _CLASS_BUILDER if name == "LOAD_BUILD_CLASS" else None

    def _define(self, step: Step, definition: Definition | None) -> Symbol | None:
        if definition is None:
            return None
        self.definitions[step.variable] = definition
        return (definition.name,)

    def _attribute(self, step: Step) -> Symbol | None:
        base, owner = step.stack[-1], self.symbol(step.stack[-1])
        if step.name == "LOAD_SUPER_ATTR" or owner == (self._module.name, "super", CALLED):
            scope = self._definition.parent
            base, owner = (FIRST_ARGUMENT,), (scope.name, SUPER) if scope else None
        self.attributes[step.variable] = (base, name_in(step))
        return owner and (*owner, name_in(step))

    def _imported(self, name: str, level: int | None, members: object) -> str:
        if level:
            return ".".join(filter(None, (self._module.package.rsplit(".", level - 1)[0], name)))
        return name if members else name.partition(".")[0]

    def _call(self, step: Step) -> Symbol | None:
        first, second, *arguments = step.taken
        keywords, self._keywords = (
            self.constant(arguments.pop()) if step.name == "CALL_KW" else self._keywords,
            (),
        )
        # The slot beside the callee is empty, or repeats it, or holds an argument.
        is_implicit = bool(first and second and first != second)
        positional = ([second] if is_implicit else []) + arguments[: len(arguments) - len(keywords)]
        shape = CallShape(
            first or second, tuple(positional), dict(zip(keywords[::-1], arguments[::-1], strict=False))
        )
        if step.name == "CALL_FUNCTION_EX":
            shape = CallShape(first or second, (), {}, sum(arguments, ()))
        self.calls[step.variable] = shape._replace(is_implicit=is_implicit)
        callee = self.symbol(shape.callee)
        defined = self.definitions.get(shape.positional[0][0]) if any(shape.positional[:1]) else None
        if defined and callee == _CLASS_BUILDER:
            defined.bases = tuple(filter(None, map(self.symbol, shape.positional[2:])))
        elif defined and is_implicit:
            defined.decorators += callee[-1:] if callee else ()
        else:
            return callee and (*callee, CALLED)
        return self._define(step, defined)


def name_in(step: Step) -> str:
    """The name that an instruction uses, without the flags that some versions pair it with."""
    name: str = step.arg[-1] if isinstance(step.arg, tuple) else step.arg
    return name
