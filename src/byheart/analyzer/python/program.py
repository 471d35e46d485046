"""The definitions of a Python program, and what a symbol stands for among them."""

import builtins
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from types import CodeType
from typing import NamedTuple

from byheart.analyzer.python.aliases import Flow
from byheart.analyzer.python.names import CALLED, SUPER, Definition, Names, Symbol
from byheart.analyzer.python.sources import Module
from byheart.runtime.codes import OPTIMIZED

_MAX_INDIRECTION = 16  # Names can be bound to each other in a circle.
_EMPTY_BODY_BYTES = len((lambda: None).__code__.co_code)


class Kind(Enum):
    MODULE = auto()
    FUNCTION = auto()
    CLASS = auto()
    INSTANCE = auto()
    SUPER = auto()
    METHOD = auto()  # a function taken from an instance
    LIBRARY = auto()
    UNKNOWN = auto()


class Meaning(NamedTuple):
    kind: Kind
    name: str = ""  # of a module or definition; dotted for what a library gives
    variable: str | None = None  # the global that holds it, if it is data


_UNKNOWN = Meaning(Kind.UNKNOWN)


def is_function(definition: Definition) -> bool:
    return bool(definition.code.co_flags & OPTIMIZED)


class Program:
    def __init__(self, modules: Iterable[Module]) -> None:
        self.definitions: dict[str, Definition] = {}
        self.by_code: dict[int, Definition] = {}
        self._bindings: dict[str, dict[str, Symbol | None]] = {}  # by module or class
        self._star_imports: dict[str, list[str]] = {}
        for module in modules:
            self._add(module.code, module, None)
        for definition in self.definitions.values():
            if not is_function(definition):
                self._bind(definition)
        self._subclasses: dict[str, list[str]] = {}
        self._methods: dict[str, list[str]] = {}
        for name, definition in self.definitions.items():
            if self.is_method(definition):
                self._methods.setdefault(definition.code.co_name, []).append(name)
            for above in list(self._lineage(name))[1:]:
                self._subclasses.setdefault(above.name, []).append(name)

    @staticmethod
    def is_method(definition: Definition) -> bool:
        parent = definition.parent
        return (
            is_function(definition)
            and parent is not None
            and parent.parent is not None
            and not is_function(parent)
        )

    def resolve(self, symbol: Symbol | None, depth: int = 0) -> Meaning:
        if symbol is None or depth > _MAX_INDIRECTION:
            return _UNKNOWN
        meaning = self._root(symbol[0])
        for step in symbol[1:]:
            meaning = self._member(meaning, step, depth + 1)
        return meaning

    def overrides(self, owner: str, name: str) -> list[str]:
        """What `name` can be on an instance of a class or of its subclasses."""
        found = (self.resolve((cls, name)) for cls in (owner, *self._subclasses.get(owner, ())))
        return list(dict.fromkeys(meaning.name for meaning in found if meaning.kind is Kind.FUNCTION))

    def methods_named(self, name: str) -> list[str]:
        return self._methods.get(name, [])

    def _add(self, code: CodeType, module: Module, parent: Definition | None) -> None:
        name = stem = f"{module.name}:{code.co_qualname}"
        repeats = 1
        while name in self.definitions:  # such as a property's setter, or a second lambda
            name = f"{stem}#{(repeats := repeats + 1)}"
        definition = self.definitions[name] = self.by_code[id(code)] = Definition(name, code, module, parent)
        inner = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        # The empty stubs of `@overload` come last, so that the real function gets the plain name.
        for constant in sorted(inner, key=lambda code: len(code.co_code) <= _EMPTY_BODY_BYTES):
            self._add(constant, module, definition)

    def _bind(self, scope: Definition) -> None:
        flow = Flow(scope.code)
        names = Names(scope, flow, self.by_code, {})
        bindings = self._bindings[scope.name if scope.parent else scope.module.name] = {}
        for step in flow.steps:
            symbol = names.symbol(step.stack[-1]) if step.stack else None
            if step.name in ("STORE_NAME", "STORE_GLOBAL"):
                defined = self.definitions.get(symbol[0]) if symbol else None
                if not (defined and {"setter", "deleter"}.intersection(defined.decorators)):
                    bindings[step.arg] = symbol or bindings.get(step.arg)
            elif symbol and "IMPORT_STAR" in (
                step.name,
                getattr(step.arg, "name", "").removeprefix("INTRINSIC_"),
            ):
                self._star_imports.setdefault(scope.module.name, []).append(symbol[0])

    def _root(self, name: str) -> Meaning:
        if name in self.definitions:
            return Meaning(Kind.FUNCTION if is_function(self.definitions[name]) else Kind.CLASS, name)
        return Meaning(Kind.MODULE if name in self._bindings else Kind.LIBRARY, name)

    def _member(self, owner: Meaning, step: str, depth: int) -> Meaning:
        if owner.kind is Kind.LIBRARY:
            name = owner.name + step if step == CALLED else f"{owner.name}.{step}"
            return self._root(name)  # A folder without __init__.py can hold modules of the program.
        if owner.kind is Kind.MODULE:
            return self._global(owner.name, step, depth)
        if owner.kind is Kind.CLASS and step in (CALLED, SUPER):
            return Meaning(Kind.INSTANCE if step == CALLED else Kind.SUPER, owner.name)
        if owner.kind not in (Kind.CLASS, Kind.INSTANCE, Kind.SUPER):
            return _UNKNOWN
        for cls in list(self._lineage(owner.name, depth))[owner.kind is Kind.SUPER :]:
            if cls.kind is Kind.CLASS and step in self._bindings.get(cls.name, ()):
                found = self._bound(cls.name, step, f"{cls.name}.{step}", depth)
                if owner.kind is Kind.CLASS:
                    return found
                return Meaning(Kind.METHOD, found.name) if found.kind is Kind.FUNCTION else _UNKNOWN
        return _UNKNOWN

    def _global(self, module: str, name: str, depth: int) -> Meaning:
        if f"{module}.{name}" in self._bindings and self._bindings[module].get(name) in (
            None,
            (module, name),
        ):
            return Meaning(Kind.MODULE, f"{module}.{name}")
        if name in self._bindings[module]:
            return self._bound(module, name, f"{module}:{name}", depth)
        if name in vars(builtins):
            return Meaning(Kind.LIBRARY, f"builtins.{name}")
        sources = self._star_imports.get(module, [])
        # The program's own modules show whether they have the name. Of libraries, the last is taken to.
        for source in sorted(sources, key=self._bindings.__contains__)[::-1]:
            if source not in self._bindings or self._exports(source, name):
                return self.resolve((source, name), depth)
        return Meaning(Kind.UNKNOWN, variable=f"{module}:{name}")

    def _exports(self, module: str, name: str) -> bool:
        seen, pending = {module}, [module]
        while pending:
            if name in self._bindings.get(current := pending.pop(), ()):
                return True
            pending += (source for source in self._star_imports.get(current, ()) if source not in seen)
            seen.update(pending)
        return False

    def _bound(self, scope: str, name: str, variable: str, depth: int) -> Meaning:
        symbol = self._bindings[scope][name]
        found = self.resolve(symbol, depth)
        is_data = found.variable is None and (
            symbol is None or CALLED in symbol or found.kind is Kind.UNKNOWN
        )
        return found._replace(variable=variable) if is_data else found

    def _lineage(self, name: str, depth: int = 0) -> Iterator[Meaning]:
        """A class and its bases in the program, depth first."""
        seen, pending = set(), [Meaning(Kind.CLASS, name)]
        while pending:
            cls = pending.pop()
            if cls.kind is Kind.CLASS and cls.name not in seen:
                seen.add(cls.name)
                yield cls
                pending += (
                    self.resolve(base, depth + 1) for base in reversed(self.definitions[cls.name].bases)
                )
