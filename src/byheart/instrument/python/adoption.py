"""Finds the functions to memoize, as the program defines and imports them. It needs no import hook."""

from __future__ import annotations

import opcode
import os
import sys
from collections.abc import Callable, Collection, Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType

from byheart.instrument.python.instrumenter import Instrumenter
from byheart.runtime import layouts, natives
from byheart.runtime.codes import OPTIMIZED, SUSPENDS, identity, info_of
from byheart.runtime.hints import Any
from byheart.runtime.recorder import Work
from byheart.runtime.shapes import is_filled
from byheart.runtime.site import AUTOMATIC, EAGER
from byheart.runtime.summaries import words

OWN, LIBRARY, FOREIGN = "the program's own", "an installed library", "not to be touched"
# How much time a function may lose under --eager before it is given up on.
_PATIENCE_NS = {OWN: 5 * 10**9, LIBRARY: 10**8}
_TOOLS = words(
    "byheart pytest _pytest pluggy xdist execnet coverage pytest_cov hypothesis iniconfig py pip"
    " setuptools _distutils_hack IPython ipykernel debugpy cloudpickle"
)
# These compile functions from their bytecode, so a module that names one keeps its code as it is.
_READS_BYTECODE = frozenset(["numba", "njit", "triton", "taichi", "pony"])
_WORKS = frozenset(
    number
    for name, number in opcode.opmap.items()
    if name.startswith(("CALL", "JUMP_BACKWARD", "POP_JUMP_BACKWARD"))
)
_WORTHY_SPECIAL = ("__init__", "__call__", "__post_init__")
_NEVER = ("__del__", "__getattribute__", "__getattr__", "__hash__", "__init_subclass__", "__class_getitem__")
_STANDARD_FOLDER = os.path.dirname(os.__file__) + os.sep


@cache
def origin_of(module: str, file: str) -> str:
    package = module.partition(".")[0]
    if package in _TOOLS or layouts.opaque_library(module) or file.startswith("<frozen"):
        return FOREIGN
    if module == "__main__" and not file.startswith(_STANDARD_FOLDER):
        return OWN
    if natives.is_installed(file):
        return LIBRARY
    return FOREIGN if file.startswith(_STANDARD_FOLDER) or not file else OWN


def origin_in(namespace: dict[str, Any]) -> str:
    return origin_of(str(namespace.get("__name__")), str(namespace.get("__file__") or ""))


def _names_a_compiler(names: Collection[str]) -> bool:
    return any(name in names for name in _READS_BYTECODE) or ("torch" in names and "compile" in names)


def nested_codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if type(constant) is CodeType:
            yield from nested_codes(constant)


class Adopter:
    def __init__(self, instrumenter: Instrumenter, eager: bool, wanted: Callable[[str], bool]) -> None:
        self._instrumenter, self._eager, self._wanted = instrumenter, eager, wanted
        self._modules: set[int] = set()
        self._module_count = 0
        self._names: set[str] = set()  # that the program's own code uses
        self._leave_main = False
        instrumenter.after_import = self.sweep

    def read_main(self, code: CodeType) -> None:
        self._names.update(name for inner in nested_codes(code) for name in inner.co_names)
        self._leave_main = _names_a_compiler(self._names)

    def enter_main(self, code: CodeType, running: CodeType, namespace: dict[str, Any]) -> None:
        """Its functions are known before they are defined, so lookahead can work while it imports."""
        engine = self._instrumenter.engine
        if engine.lookahead is None or self._leave_main:
            return
        with Work(engine.recorder):
            info_of(code).add_variant(running)
            for inner in nested_codes(code):
                if "<" not in inner.co_qualname and self._is_candidate(inner, "__main__"):
                    self._add_site(inner, "__main__", OWN)
        engine.lookahead.enter(code, namespace)

    def _add_site(self, code: CodeType, module: object, origin: str) -> None:
        mode = EAGER if self._eager else AUTOMATIC
        self._instrumenter.site_for(code, f"{module}:{code.co_qualname}", mode, _PATIENCE_NS[origin])

    def announce(self, value: object) -> None:
        """The main module is about to bind this to a name."""
        self.sweep()
        if issubclass(type(value), FunctionType | type | ModuleType) or _wrapped_by(value) is not None:
            with Work(self._instrumenter.engine.recorder):
                self._adopt(value, set())

    def sweep(self) -> None:
        """Adopts the modules that have been imported since the last time."""
        recorder = self._instrumenter.engine.recorder
        if len(sys.modules) == self._module_count or recorder.is_busy():
            return
        self._module_count = len(sys.modules)
        with Work(recorder):
            for name, module in list(sys.modules.items()):
                if identity(module) in self._modules or type(module) is not ModuleType or name == "__main__":
                    continue
                namespace = vars(module)
                if getattr(namespace.get("__spec__"), "_initializing", False):
                    self._module_count = 0
                    continue
                self._modules.add(identity(module))
                origin = origin_in(namespace)
                if origin == OWN or (origin == LIBRARY and self._eager):
                    self._adopt_module(namespace, origin)

    def _adopt_module(self, namespace: dict[str, Any], origin: str) -> None:
        values, seen = list(namespace.values()), set[int]()
        if origin == OWN:
            for function in values:
                if type(function) is FunctionType and function.__globals__ is namespace:
                    self._names.update(
                        name for code in nested_codes(function.__code__) for name in code.co_names
                    )
        for value in values:
            self._adopt(value, seen)

    def _adopt(self, value: Any, seen: set[int]) -> None:
        kind = type(value)
        if identity(value) in seen:
            return
        seen.add(identity(value))
        members: list[Any] = []
        if kind is FunctionType:
            if self._adopt_function(value):
                members = [cell.cell_contents for cell in value.__closure__ or () if is_filled(cell)]
                members = [member for member in members if type(member) is FunctionType]
        elif kind in (classmethod, staticmethod):
            members = [value.__func__]
        elif kind is property:
            members = [value.fget]
        elif issubclass(kind, type):
            home = sys.modules.get(layouts.module_of(value))
            if type(home) is ModuleType and (origin := origin_in(vars(home))) != FOREIGN:
                members = self._members(layouts.namespace_of(value), origin)
        elif kind is ModuleType and not self._eager and origin_in(vars(value)) == LIBRARY:
            members = self._members(vars(value), LIBRARY)
        if (wrapped := _wrapped_by(value)) is not None:
            members.append(wrapped)
        for member in members:
            self._adopt(member, seen)

    def _members(self, namespace: dict[str, Any], origin: str) -> list[Any]:
        """Of a library, only what the program names: the outermost calls are the ones that pay."""
        takes_all = origin == OWN or self._eager
        return [value for name, value in list(namespace.items()) if takes_all or name in self._names]

    def _adopt_function(self, function: FunctionType) -> bool:
        namespace = function.__globals__
        origin, module = origin_in(namespace), namespace.get("__name__")
        if origin == FOREIGN or (self._leave_main if module == "__main__" else _names_a_compiler(namespace)):
            return False
        original = info_of(function.__code__).original
        if not self._is_candidate(original, module):
            return True
        for code in nested_codes(original) if self._eager else (original,):
            if code is original or (not code.co_name.startswith("<") and self._is_candidate(code, module)):
                self._add_site(code, module, origin)
        self._instrumenter.install(function)
        return True

    def _is_candidate(self, code: CodeType, module: object) -> bool:
        name = code.co_name
        if code.co_flags & SUSPENDS or not code.co_flags & OPTIMIZED or name in _NEVER:
            return False
        if not self._eager:
            is_special = name.startswith("__") and name.endswith("__") and name not in _WORTHY_SPECIAL
            if is_special or _WORKS.isdisjoint(code.co_code[::2]):
                return False
        return self._wanted(f"{module}:{code.co_qualname}")


def _wrapped_by(value: Any) -> FunctionType | None:
    """What a decorator that is a function, or the standard library's, was put around."""
    kind = type(value)
    if kind is FunctionType or layouts.module_of(kind) == "functools":
        wrapped = getattr(value, "__wrapped__", None) or getattr(value, "func", None)
        return wrapped if type(wrapped) is FunctionType else None
    return None
