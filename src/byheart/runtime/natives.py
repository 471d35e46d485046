"""Applies the summaries to the functions, classes and modules that cannot be looked into."""

from __future__ import annotations

import sys
from _abc import _get_dump  # type: ignore[import-not-found]
from abc import ABC
from collections.abc import Container, Iterable
from functools import cache
from importlib import import_module
from types import (
    BuiltinFunctionType,
    FunctionType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodWrapperType,
    ModuleType,
)

from byheart.runtime import footprint as uses
from byheart.runtime import layouts
from byheart.runtime.codes import identity, info_of
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.layouts import NATIVE_METHODS, is_standard, opaque_library
from byheart.runtime.memory import same_objects
from byheart.runtime.shapes import ATOMS, BY_BASE, Shape, halves
from byheart.runtime.summaries import (
    EVERY_ATTRIBUTE,
    NATIVE,
    OUTSIDE,
    RANDOM,
    READ_EVERYTHING,
    SEEDED_CONSTRUCTORS,
    WATCHED,
    Library,
    library_of,
)

_LIBRARY_CACHE = Library(
    "lru_cache", refused_methods=dict.fromkeys(("cache_info", "cache_clear"), "it inspects a cache")
)
_COMPILED_FUNCTIONS = ("cython_function_or_method", "fused_cython_function", "_ArrayFunctionDispatcher")
# Importing these does something.
_NOT_INERT = frozenset({"this", "antigravity", "readline", "rlcompleter", "turtle", "idlelib", "site"})


def is_summarised(module: object) -> bool:
    return is_standard(module) or opaque_library(module) is not None


def judge(module: str, member: str, watched: bool = False) -> Library:
    """The summary that covers a member of a module, or else a refusal."""
    library = library_of(module)
    reason = NATIVE if library is None else library.refusal(member)
    if library is not None and member in library.watched and not watched:
        if uses.unwatched(member) in READ_EVERYTHING:
            return EVERY_ATTRIBUTE
        reason = _reason_to_watch(member)
    if library is None or reason is not None:
        raise Refusal(f"{reason} ({module}.{member})")
    return library.members.get(member, library)


def _reason_to_watch(member: str) -> str:
    return RANDOM if member in SEEDED_CONSTRUCTORS else OUTSIDE


def native_name(value: object) -> str | None:
    return value.__name__ if type(value) is BuiltinFunctionType else None


def is_compiled_function(value: object) -> bool:
    return type(value).__name__ in _COMPILED_FUNCTIONS and layouts.is_native(type(value))


def as_watched(name: str, value: Any) -> tuple[Library, str] | None:
    """If `value` is the watched native of this name: its summary, and why to refuse an unwatched use."""
    if name not in WATCHED or not (type(value) in (BuiltinFunctionType, type) or is_compiled_function(value)):
        return None
    library = library_of(str(value.__module__))
    if library is None or value.__name__ != name or name not in library.watched:
        return None
    reason = "" if uses.unwatched(name) in READ_EVERYTHING else _reason_to_watch(name)
    return judge(value.__module__, name, watched=True), reason


def library_of_function(function: FunctionType) -> Library | None:
    """Its summary, if it belongs to an opaque library. A library's wrapper of the program's code does not."""
    home = function.__globals__.get("__name__")
    if opaque_library(home) is None or opaque_library(function.__module__) is None:
        return None
    judge(str(home), function.__qualname__)
    return judge(function.__module__, function.__qualname__)


def as_base(parent: type) -> object:
    """A native base is not called, so it only needs its state to be readable."""
    if layouts.name_of(parent) in BY_BASE and layouts.is_native(parent):
        return (layouts.name_of(parent), library_of(layouts.module_of(parent)))
    return parent


def is_foreign(value: Any) -> bool:
    """Whether an attribute of an opaque library's class was put there by the program."""
    kind = type(value)
    if kind is property:
        return is_foreign(value.fget)
    if kind in (classmethod, staticmethod):
        return is_foreign(value.__func__)
    if kind is FunctionType:
        home = value.__globals__.get("__name__")
        return opaque_library(home) is None and not is_standard(home)
    if kind.__name__ in ("Accessor", "CachedAccessor") and opaque_library(value._accessor.__module__) is None:
        raise Refusal("it uses pandas with an accessor of the program's own")
    module = layouts.module_of(kind)
    is_library = opaque_library(module) or module.startswith("_cython") or is_standard(module)
    return module == "unittest.mock" or not is_library


@cache
def python_parents(kind: type) -> list[type]:
    """For a class of an opaque library."""
    return [parent for parent in layouts.mro_of(kind) if not layouts.is_native(parent)]


_FOREIGN: dict[int, tuple[list[Any], list[str]]] = {}


def foreign_names(key: int, copy: list[Any]) -> list[str]:
    """In the copy of the namespace with this identity. pandas has thousands of attributes to go through."""
    if key not in _FOREIGN or not same_objects(_FOREIGN[key][0], copy):
        _FOREIGN[key] = (copy, [name for name, value in zip(*halves(copy), strict=True) if is_foreign(value)])
    return _FOREIGN[key][1]


def is_inert(owner: Any, name: str, value: object) -> bool:
    """Class attributes that are the same wherever they are found, and lead nowhere."""
    if name == "__subclasshook__":
        return is_standard(layouts.module_of(owner))  # these only ask which special methods a class has
    return name == "__hash__" and type(value) in NATIVE_METHODS


def virtual_subclasses(kind: type) -> list[str]:
    """Those registered with an abstract class or below it, but not by libraries with each other."""
    names: set[str] = set()
    family = [] if kind is ABC else [kind]
    seen = set(map(identity, family))
    for one in family:
        if "_abc_impl" in vars(one):
            registered = [found for reference in _get_dump(one)[0] if (found := reference())]
            is_own = not is_summarised(layouts.module_of(one))
            names.update(
                layouts.name_of(found)
                for found in registered
                if is_own or not is_summarised(layouts.module_of(found))
            )
            below: list[type] = type.__subclasses__(one)
            children = [child for child in below if identity(child) not in seen]
            seen.update(map(identity, children))
            family += children
    return sorted(names)


def describe(value: Any, streams: Container[int]) -> tuple[object, list[Any], Iterable[str]]:
    """For a native callable: what it is, the objects it leads to, and the attribute names it uses."""
    kind = type(value)
    if issubclass(kind, BuiltinFunctionType | MethodWrapperType):
        name, owner = value.__name__, value.__self__
        if isinstance(owner, ModuleType):
            module = value.__module__ or vars(owner)["__name__"]
            return (module, name), [judge(module, name)], ()
        if identity(owner) in streams:
            raise Refusal(f"{OUTSIDE} (a stream's {name}, bound before the call)")
        if owner is None and type(value) is not MethodWrapperType:
            if value.__qualname__ in ("str.maketrans", "bytes.maketrans", "bytearray.maketrans"):
                return value.__qualname__, [], ()
            raise Refusal(f"{NATIVE} ({value.__qualname__})")
        if name == "__new__":
            return name, [as_base(owner)], ()
        return name, [owner], uses.named_at_run_time(name, stores=False)
    if kind in (*NATIVE_METHODS, GetSetDescriptorType, MemberDescriptorType):
        names = uses.named_at_run_time(value.__name__, stores=kind not in NATIVE_METHODS)
        return value.__name__, [as_base(value.__objclass__)], names
    name = layouts.name_of(kind)
    if name in ("operator.attrgetter", "operator.methodcaller"):
        return _describe_getter(name, value)
    if name == "functools._lru_cache_wrapper":
        wrapped = value.__wrapped__
        if type(wrapped) is not FunctionType or is_standard(wrapped.__module__):
            return name, [wrapped, _LIBRARY_CACHE], ()
        return name, [wrapped, _LIBRARY_CACHE, *_behind_cache(wrapped)], ()
    if name == "numpy.ufunc" and any(value is known for known in vars(sys.modules["numpy"]).values()):
        return value.__name__, [judge("numpy", value.__name__)], ()
    if is_compiled_function(value):
        return (value.__module__, value.__qualname__), [judge(str(value.__module__), value.__qualname__)], ()
    raise Refusal(f"it uses a {name.removeprefix('builtins.')} that existed before the call")


def is_installed(file: str) -> bool:
    return "site-packages" in file or "dist-packages" in file


def _behind_cache(function: FunctionType) -> list[Any]:
    """What a function behind `lru_cache` reads, in the earlier calls that no recording saw.

    It is accepted only if it is a library's, and it and its callees can do no more than work on text.
    """
    found: list[Any] = []
    functions, is_simple = [function], is_installed(function.__code__.co_filename)
    for one in functions:
        info, namespace = info_of(one.__code__), one.__globals__
        values = [namespace[name] for name in info.original.co_names if name in namespace]
        functions += [value for value in values if type(value) is FunctionType and value not in functions]
        data = [part for value in values for part in (value.values() if type(value) is dict else [value])]
        found += [info.digest, one.__defaults__, *values]
        is_simple &= (
            all(name in namespace or hasattr(str, name) for name in info.original.co_names)
            and all(type(part) in ATOMS or any(part is known for known in functions) for part in data)
            and not info.original.co_freevars
            and len(info.family) == 1
        )
        if not is_simple:
            raise Refusal(f"it calls a function that keeps its own cache ({function.__qualname__})")
    return found


def _describe_getter(name: str, getter: Any) -> tuple[object, list[Any], Iterable[str]]:
    build, arguments = getter.__reduce__()
    if not isinstance(build, type):
        raise Refusal(f"{NATIVE} ({name} with keywords)")
    paths = arguments if name.endswith("attrgetter") else arguments[:1]
    names = [
        used for path in paths for part in path.split(".") for used in uses.named_at_run_time(part, False)
    ]
    return name, list(arguments), names


def state_at(path: str) -> object:
    module, _, name = path.partition(":")
    value = getattr(import_module(module), name.removesuffix("()"))
    return value() if name.endswith("()") else value


def global_generator(path: str) -> tuple[Shape, object]:
    generator = state_at(path)
    return (layouts.layout_of(type(generator)).shapes or ())[0], generator


def load_lazily(module: ModuleType, name: str) -> None:
    """An opaque library's submodule may appear on first use. Let that be now."""
    if (
        type(module) is ModuleType
        and name not in vars(module)
        and opaque_library(vars(module).get("__name__"))
    ):
        getattr(module, name, None)


def imported_modules(name: str, members: list[str], importer: dict[str, Any]) -> list[str]:
    """The modules that an import gives. One that has yet to run is a refusal, unless it is inert."""
    if level := len(name) - len(name.lstrip(".")):
        package = str(importer.get("__package__") or "").rsplit(".", level - 1)[0]
        name = f"{package}.{name[level:]}".rstrip(".")
    inert = (is_standard(name) and name not in _NOT_INERT) or opaque_library(name) is not None
    if inert:
        try:
            __import__(name, fromlist=members)
        except ImportError:
            return [name]
    module = sys.modules.get(name)
    if module is None or getattr(vars(module).get("__spec__"), "_initializing", False):
        raise Refusal(f"it imports {name} for the first time")
    if "__path__" in vars(module) and (missing := [m for m in members if m not in vars(module)]):
        raise Refusal(f"it imports {name}.{missing[0]} for the first time")
    return [name] if members else [name.partition(".")[0], name]
