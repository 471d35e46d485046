"""Finds the program's own code inside a library that a summary speaks for, where it would run unreported."""

from __future__ import annotations

import sys
from itertools import compress
from operator import attrgetter
from types import FunctionType, ModuleType

from byheart.runtime import layouts, memory, natives
from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shapes import flatten
from byheart.runtime.summaries import LIBRARIES

Namespace = dict[str, Any]
_WRAPPERS = {property: "fget", classmethod: "__func__", staticmethod: "__func__"}


class _Inspection:
    def __init__(self, package: str) -> None:
        self._package, self._module_count, self._modules = package, len(sys.modules), _modules_of(package)
        namespaces = list(map(vars, self._modules))
        namespaces += _classes_in(namespaces, package)
        self.is_patched = _holds_own_code(list(flatten(map(dict.values, namespaces))))
        everything = memory.everything()
        self._seal = everything and memory.Seal(everything, ((memory.VERSION, one) for one in namespaces))

    def stands(self) -> bool:
        if self._module_count != len(sys.modules):
            if not memory.same_objects([*_modules_of(self._package)], [*self._modules]):
                return False
            self._module_count = len(sys.modules)
        return isinstance(self._seal, memory.Seal) and self._seal.is_intact()


_INSPECTIONS: dict[str, _Inspection] = {}


def check(package: str) -> None:
    if package not in _INSPECTIONS or not _INSPECTIONS[package].stands():
        _INSPECTIONS[package] = _Inspection(package)
    if _INSPECTIONS[package].is_patched:
        raise Refusal(f"the program has patched a part of {package}")


def _modules_of(package: str) -> list[ModuleType]:
    return [
        module
        for name, module in list(sys.modules.items())
        if name.partition(".")[0] == package and type(module) is ModuleType
    ]


def _of_kinds(values: list[Any], kinds: set[type]) -> list[Any]:
    return list(compress(values, map(kinds.__contains__, map(type, values))))


def _classes_in(modules: list[Namespace], package: str) -> list[Namespace]:
    """Their namespaces, but for those that a survey goes through itself."""
    values = list(flatten(map(dict.values, modules)))
    classes = _of_kinds(values, {kind for kind in set(map(type, values)) if issubclass(kind, type)})
    found = dict(zip(map(identity, classes), classes, strict=True))
    for state in map(natives.state_at, LIBRARIES[package].state):
        for parent in layouts.mro_of(state) if isinstance(state, type) else ():
            found.pop(identity(parent), None)
    return [
        layouts.namespace_of(kind)
        for kind in found.values()
        if layouts.module_of(kind).partition(".")[0] == package
    ]


def _holds_own_code(values: list[Any]) -> bool:
    for kind, field in _WRAPPERS.items():
        values += map(attrgetter(field), _of_kinds(values, {kind}))
    homes = list(map(attrgetter("__globals__"), _of_kinds(values, {FunctionType})))
    modules = {home.get("__name__") for home in dict(zip(map(identity, homes), homes, strict=True)).values()}
    kinds = set(map(type, values))
    classes = _of_kinds(values, {kind for kind in kinds if issubclass(kind, type)})
    return any(map(is_own, modules.union(map(layouts.module_of, (*kinds, *classes)))))


def is_own(module: object) -> bool:
    """Whether it is the program's, or makes the program's mocks."""
    if module in ("__main__", "unittest.mock"):
        return True
    if type(module) is not str or natives.is_summarised(module):
        return False
    file = getattr(sys.modules.get(module), "__dict__", {}).get("__file__")
    return type(file) is str and not natives.is_installed(file)
