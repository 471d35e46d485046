"""How the program's new instances and functions are taken apart, and made again without running its code."""

from __future__ import annotations

import sys
from collections import OrderedDict, defaultdict, deque
from itertools import starmap
from operator import call
from types import BuiltinFunctionType, CellType, FunctionType, MethodType

from byheart.runtime import layouts, own_dicts, sets, shapes
from byheart.runtime.codes import info_of
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shapes import ABSENT, Write
from byheart.runtime.world import Definitions

_IMMUTABLE_BASES: dict[str, Any] = {
    f"builtins.{kind.__name__}": kind for kind in (tuple, frozenset, int, float, str, bytes)
}
_MUTABLE_BASES: dict[str, Any] = {
    layouts.name_of(kind): kind for kind in (object, list, dict, set, OrderedDict, defaultdict, deque)
}
_FUNCTION_FIELDS = (
    *("__name__", "__qualname__", "__module__", "__doc__"),
    *("__defaults__", "__kwdefaults__", "__annotations__", "__dict__"),
)


def reduce_function(function: Any) -> Any:
    if isinstance(function, BuiltinFunctionType) and not isinstance(function.__self__, type(sys)):
        return NotImplemented  # a method of a native object: pickle makes it from its owner
    module = function.__module__
    is_ours = type(module) is str and module.startswith("byheart.runtime.")
    if (
        isinstance(function, BuiltinFunctionType)
        or is_ours
        or layouts.opaque_library(module)
        or module == "copyreg"
    ):
        return NotImplemented
    raise Refusal(f"it makes a function that outlives the call ({function.__qualname__})")


def reduce_new_function(function: FunctionType, definitions: Definitions) -> tuple[Any, ...]:
    """Its code is not stored, but found again in the function that made it, with the lines it has then."""
    digest = info_of(function.__code__).digest
    if len(definitions[digest]) > 1:
        raise Refusal(f"it makes a function whose code is defined twice ({function.__qualname__})")
    fills = [(setattr, function, name, getattr(function, name)) for name in _FUNCTION_FIELDS]
    return (new_function, (definitions, digest, function.__closure__), fills, None, None, fill)


def reduce_cell(cell: CellType) -> tuple[Any, ...]:
    fills = list(shapes.CELL.writes(cell, [])) if shapes.is_filled(cell) else []
    return (new_cell, (), fills, None, None, fill)


def reduce_instance(value: Any, kind: type, layout: layouts.Layout) -> tuple[Any, ...]:
    base = _IMMUTABLE_BASES.get(layout.base) or _MUTABLE_BASES.get(layout.base)
    if layout.base == "_random.Random":
        base = sys.modules["_random"].Random
    if layout.native or base is None or layout.shapes is None:
        raise Refusal(f"it makes a {layouts.qualname_of(kind)} that outlives the call and cannot be copied")
    content: tuple[Any, ...] = ()
    fills: list[Write] = []
    if layout.base in _IMMUTABLE_BASES:
        parts = layout.shapes[0].copies([value])[0]
        if base is frozenset and sets.plan_for(value):
            raise Refusal("it makes a set whose order cannot be reproduced")
        content = (parts,) if base in (tuple, frozenset) else tuple(parts)
    elif layout.shapes:
        fills += layout.shapes[0].writes(value, [])
    if base is defaultdict:
        fills.insert(0, (defaultdict.__init__, value, layout.shapes[1].copies([value])[0][0]))
    if base is deque:
        fills.insert(0, (deque.__init__, value, (), deque.maxlen.__get__(value)))
    if layout.members is not None:
        names, values = shapes.halves(layout.members.copies([value])[0])
        fills += [
            (layouts.write_member, value, n, v) for n, v in zip(names, values, strict=True) if v is not ABSENT
        ]
    attributes = own_dicts.contents(value) if layout.has_dict else None
    if attributes is not None and not fills:
        return (new_instance, (base, kind, *content), attributes, None, None, set_attributes)
    if attributes is not None:
        fills.append((set_attributes, value, attributes))
    return (new_instance, (base, kind, *content), fills, None, None, fill)


# What frozen effects call. Their names are part of the stored format.


def new_instance(base: Any, kind: type, *content: object) -> object:
    return base.__new__(kind, *content)


def new_function(definitions: Definitions, digest: bytes, closure: Any) -> FunctionType:
    (((info, _), namespace),) = definitions[digest].items()
    return FunctionType(info.for_new_functions, namespace, closure=closure)


def new_cell() -> CellType:
    return CellType()


def new_method(function: Any, owner: object) -> MethodType:
    return MethodType(function, owner)


def set_attributes(instance: object, attributes: dict[str, Any]) -> None:
    """The dict itself is put in place, since other new objects may refer to it."""
    try:
        object.__setattr__(instance, "__dict__", attributes)
    except (AttributeError, TypeError):
        layouts.dict_reader(type(instance))(instance).update(attributes)


def fill(instance: object, fills: list[Write]) -> None:
    deque(starmap(call, fills), 0)
