"""Whether a dict or a set that a call made can be made again just as it was."""

from __future__ import annotations

from collections.abc import Iterable
from types import FunctionType
from typing import Any

from byheart.runtime import layouts, natives
from byheart.runtime.codes import identity, info_of
from byheart.runtime.footprint import Refusal
from byheart.runtime.shapes import ATOMS, flatten, order_is_arbitrary

_EFFECTFUL = frozenset({"print", "append", "add", "write", "setattr", "__setattr__"})


def check_order(listed: list[Any]) -> None:
    if not order_is_arbitrary(listed) and list(map(identity, set(listed))) != list(map(identity, listed)):
        raise Refusal("it makes a set whose order cannot be reproduced")


def check_keys(keys: Iterable[Any], writes_to_keys: bool) -> None:
    """Rebuilding a table calls the keys' `__hash__`, and perhaps `__eq__`, before any write is applied."""
    listed = list(keys)
    for kind in set(map(type, listed)) - ATOMS:
        if issubclass(kind, tuple | frozenset):
            base: Any = tuple if issubclass(kind, tuple) else frozenset
            check_keys(flatten(base.__iter__(key) for key in listed if type(key) is kind), writes_to_keys)
        methods = [_method(kind, "__hash__"), _method(kind, "__eq__")]
        written = [method for method in methods if type(method) is FunctionType]
        if written and (writes_to_keys or not all(map(_only_computes, written))):
            raise Refusal(
                f"it makes a table keyed by {layouts.qualname_of(kind)}, which cannot be rebuilt unseen"
            )


def has_own_hash(kind: type) -> bool:
    return type(_method(kind, "__hash__")) is FunctionType


def _method(kind: type, name: str) -> object:
    return next((vars(parent)[name] for parent in layouts.mro_of(kind) if name in vars(parent)), None)


def _only_computes(method: FunctionType) -> bool:
    namespace, names = method.__globals__, info_of(method.__code__).original.co_names
    if natives.is_standard(namespace.get("__name__")) or layouts.opaque_library(namespace.get("__name__")):
        return True
    used = [namespace[name] for name in names if name in namespace]
    return _EFFECTFUL.isdisjoint(names) and all(isinstance(value, type) for value in used)
