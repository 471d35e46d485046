"""Whether the keys of a new dict or set can be hashed again, unseen and with the same result."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import cache
from types import FunctionType

from byheart.runtime import layouts, natives, own_dicts
from byheart.runtime.codes import CodeInfo, info_of
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shapes import ABSENT, ATOMS, flatten

_EFFECTFUL = frozenset({"print", "append", "add", "write", "setattr", "__setattr__"})


def check_keys(keys: Iterable[Any], writes_to_keys: bool) -> None:
    """Rebuilding a table calls the keys' `__hash__`, and perhaps `__eq__`, before any write is applied."""
    listed = list(keys)
    for kind in set(map(type, listed)) - ATOMS:
        if issubclass(kind, tuple | frozenset):
            base: Any = tuple if issubclass(kind, tuple) else frozenset
            check_keys(flatten(base.__iter__(key) for key in listed if type(key) is kind), writes_to_keys)
        methods = [_method(kind, "__hash__"), _method(kind, "__eq__")]
        written = [method for method in methods if type(method) is FunctionType]
        own = [method for method in written if not natives.is_summarised(method.__globals__.get("__name__"))]
        is_tangled = own and not all(_is_settled(key) for key in listed if type(key) is kind)
        if (written and writes_to_keys) or is_tangled or not all(map(_only_computes, own)):
            raise Refusal(
                f"it makes a table keyed by {layouts.qualname_of(kind)}, which cannot be rebuilt unseen"
            )


def _is_settled(value: Any, depth: int = 6) -> bool:
    """Whether it holds no dict, list or set. Through one, it could be hashed while it is only half made."""
    kind = type(value)
    if kind in ATOMS or issubclass(kind, (type, getattr(sys.modules.get("enum"), "Enum", type))):
        return True
    layout = layouts.layout_of(kind)
    if not depth or layout.shapes is None or any(shape.mutable for shape in layout.shapes):
        return False
    parts = [part for shape in layout.shapes for part in shape.copies([value])[0]]
    parts += layout.members.copies([value])[0] if layout.members else ()
    parts += own_dicts.contents(value).values() if layout.has_dict else ()
    return all(part is ABSENT or _is_settled(part, depth - 1) for part in parts)


def has_own_hash(kind: type) -> bool:
    return type(_method(kind, "__hash__")) is FunctionType


def _method(kind: type, name: str) -> object:
    return next((vars(parent)[name] for parent in layouts.mro_of(kind) if name in vars(parent)), None)


@cache
def _globals_of(info: CodeInfo) -> list[str]:
    from dis import get_instructions

    return [step.argval for step in get_instructions(info.original) if step.opname.endswith("_GLOBAL")]


def _only_computes(method: FunctionType) -> bool:
    namespace, names = method.__globals__, info_of(method.__code__).original.co_names
    used = [namespace[name] for name in _globals_of(info_of(method.__code__)) if name in namespace]
    return _EFFECTFUL.isdisjoint(names) and all(isinstance(value, type) for value in used)
