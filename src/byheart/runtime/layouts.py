"""Where the instances of a class keep their state."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from gc import get_referents
from types import (
    BuiltinFunctionType,
    ClassMethodDescriptorType,
    GetSetDescriptorType,
    MemberDescriptorType,
    MethodDescriptorType,
    WrapperDescriptorType,
)
from weakref import ref

from byheart.runtime import shapes
from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any, NamedTuple
from byheart.runtime.shapes import ABSENT, Shape, Write
from byheart.runtime.summaries import HIDDEN_ATTRIBUTES, Library, library_of

_HEAP_TYPE, _IMMUTABLE_TYPE = 1 << 9, 1 << 8
NATIVE_METHODS = (MethodDescriptorType, WrapperDescriptorType, ClassMethodDescriptorType)
_TYPE = vars(type)
mro_of: Callable[[type], tuple[type, ...]] = _TYPE["__mro__"].__get__
flags_of: Callable[[type], int] = _TYPE["__flags__"].__get__
short_name_of: Callable[[type], str] = _TYPE["__name__"].__get__
qualname_of: Callable[[type], str] = _TYPE["__qualname__"].__get__


def module_of(kind: type) -> str:
    module = _TYPE["__module__"].__get__(kind)
    return module if type(module) is str else kind.__name__


def name_of(kind: type) -> str:
    return f"{module_of(kind)}.{qualname_of(kind)}"


def namespace_of(kind: type) -> dict[str, Any]:
    """The dict behind a class's read-only `__dict__`."""
    namespace: dict[str, Any] = get_referents(_TYPE["__dict__"].__get__(kind))[0]
    return namespace


def is_native(kind: type) -> bool:
    flags = flags_of(kind)
    if not flags & _HEAP_TYPE or flags & _IMMUTABLE_TYPE:
        return True
    for name, value in namespace_of(kind).items():
        if type(value) is BuiltinFunctionType and value.__self__ is kind:
            return True
        native = (*NATIVE_METHODS, GetSetDescriptorType)
        if type(value) in native and value.__objclass__ is kind and name not in ("__dict__", "__weakref__"):
            return True
    return False


def is_standard(module: object) -> bool:
    return type(module) is str and module.partition(".")[0] in sys.stdlib_module_names


def opaque_library(module: object) -> Library | None:
    library = library_of(module) if type(module) is str else None
    return library if library is not None and library.opaque else None


class Members(Shape):
    """The `__slots__` of a class, copied in the form of a mapping."""

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(self._read_members, self._write_members)
        self._names = list(dict.fromkeys(names))

    def _read_members(self, instance: object) -> Iterable[Any]:
        return [*self._names, *map(partial(read_member, instance), self._names)]

    def copies(self, objects: Sequence[Any]) -> list[Any]:
        """A layout's objects are all of one class."""
        try:
            columns = [list(map(_member(objects[0], name).__get__, objects)) for name in self._names]
        except AttributeError:  # a slot is empty
            return super().copies(objects)
        return list(map(self._names.__add__, map(list, zip(*columns, strict=True))))

    def _write_members(self, instance: object, old: list[Any], new: list[Any]) -> Iterable[Write]:
        for name, before, after in zip(
            self._names, shapes.halves(old)[1], shapes.halves(new)[1], strict=True
        ):
            if after is not before:
                yield (write_member, instance, name, *(() if after is ABSENT else (after,)))


def _member(instance: object, name: str) -> Any:
    for kind in mro_of(type(instance)):
        if type(found := _TYPE["__dict__"].__get__(kind).get(name)) is MemberDescriptorType:
            return found
    raise Refusal(f"it uses a {type(instance).__name__} whose slot {name} was replaced")


def read_member(instance: object, name: str) -> Any:
    try:
        return _member(instance, name).__get__(instance)
    except AttributeError:
        return ABSENT


def write_member(instance: object, name: str, *value: object) -> None:
    if value:
        _member(instance, name).__set__(instance, *value)
    else:
        _member(instance, name).__delete__(instance)


class Layout(NamedTuple):
    """It names no class, so that the cache of layouts keeps none alive."""

    base: str  # the nearest native base
    shapes: tuple[Shape, ...] | None  # None if the base's state cannot be read
    members: Members | None
    has_dict: bool
    native: bool
    library: Library | None  # set if the class, or a base, belongs to an opaque library
    hidden: frozenset[str]
    finalizer_from: str | None  # the module that gives it a `__del__`
    orders: dict[bytes, tuple[list[str], list[int]]]  # see own_dicts.py

    @property
    def read_whole(self) -> bool:
        """Whether its attributes are read unreported: by a library, or a native `repr` and `==`."""
        return self.library is not None or self.base == "types.SimpleNamespace"


_LAYOUTS: dict[int, tuple[Layout, ref[type]]] = {}


def layout_of(kind: type) -> Layout:
    key = identity(kind)
    if key not in _LAYOUTS:
        _LAYOUTS[key] = (_work_out(kind), ref(kind, partial(_LAYOUTS.pop, key)))
    return _LAYOUTS[key][0]


def _work_out(kind: type) -> Layout:
    base: Any = kind
    while not is_native(base):
        base = _TYPE["__base__"].__get__(base)
    library = next(filter(None, (opaque_library(module_of(parent)) for parent in mro_of(kind))), None)
    if library is not None and library.name.startswith(("numpy", "pandas")) and base is not tuple:
        from byheart.runtime.frames import shape_of

        shape = shape_of(kind) if opaque_library(module_of(kind)) else None
        kept = (shape,) if shape else None
        return Layout(name_of(base), kept, None, False, True, library, frozenset(), None, {})
    slots = [
        name
        for parent in mro_of(kind)
        if not is_native(parent)
        for name, value in namespace_of(parent).items()
        if type(value) is MemberDescriptorType and value.__objclass__ is parent
    ]
    return Layout(
        name_of(base),
        (shapes.EXACT.get(kind) if base is kind else None) or shapes.BY_BASE.get(name_of(base)),
        Members(slots) if slots else None,
        _TYPE["__dictoffset__"].__get__(kind) != 0,
        base is kind,
        library,
        HIDDEN_ATTRIBUTES.get(name_of(kind), frozenset()),
        next((module_of(parent) for parent in mro_of(kind) if "__del__" in namespace_of(parent)), None),
        {},
    )


def dict_reader(kind: type) -> Callable[[Any], dict[str, Any]]:
    """Gets at an instance's own dict, past any `__getattribute__` or property."""
    for parent in mro_of(kind):
        found = _TYPE["__dict__"].__get__(parent).get("__dict__")
        if type(found) in (GetSetDescriptorType, MemberDescriptorType):
            reader: Callable[[Any], dict[str, Any]] = found.__get__
            return reader
    raise Refusal(f"it uses a {qualname_of(kind)}, which hides its attributes")
