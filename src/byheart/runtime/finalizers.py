"""Objects whose end the program can see. Images keep them alive, so a call that may drop one is refused."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from gc import get_referents
from itertools import compress
from types import CellType, FunctionType, ModuleType
from weakref import finalize, getweakrefcount, getweakrefs, ref

from byheart.runtime import layouts
from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shapes import ATOMS, EXACT, Write, flatten

MAX_SEARCHED = 2000
_CODE = (type, FunctionType, ModuleType)
_HOLDERS = ("builtins", "collections", "types")


def has_callback(objects: list[Any]) -> bool:
    references = flatten(map(getweakrefs, filter(getweakrefcount, objects)))
    return any(type(getattr(one, "__callback__", None)) is finalize for one in references if type(one) is ref)


def check_can_be_dropped(values: Iterable[Any]) -> None:
    """Of values that a store would overwrite."""
    objects = [value for value in values if type(value) not in ATOMS and not issubclass(type(value), _CODE)]
    for value in objects:
        if getweakrefcount(value) or layouts.layout_of(type(value)).finalizer_from is not None:
            raise _refusal(type(value))
    check_contents(objects, ())


def check_contents(holders: list[Any], surveyed: Container[int]) -> None:
    """Looks through what they hold, nearest first, for the program's own finalizers."""
    seen: set[int] = set()
    room = MAX_SEARCHED
    while holders and room > 0:
        level = get_referents(*holders[:room])[:room]
        room -= len(level)
        holders = []
        for kind in set(map(type, level)) - ATOMS:
            if issubclass(kind, _CODE):
                continue
            group = list(compress(level, map({kind}.__contains__, map(type, level))))
            fresh = dict(zip(map(identity, group), group, strict=True))
            group = [one for key, one in fresh.items() if key not in seen and key not in surveyed]
            seen.update(fresh)
            if group and kind not in EXACT:
                home = layouts.layout_of(kind).finalizer_from
                if has_callback(group) or (home is not None and not layouts.is_standard(home)):
                    raise _refusal(kind)
            module = layouts.module_of(kind)
            if module in _HOLDERS or not (layouts.is_standard(module) or layouts.opaque_library(module)):
                holders += group


def check_writes(writes: list[Write]) -> None:
    """What a hit overwrites was not always read, so it may be other than in the recording."""
    if dropped := [old for old in _overwritten(writes) if type(old) not in ATOMS]:
        check_contents([dropped], ())


def _overwritten(writes: list[Write]) -> Iterator[Any]:
    for write, target, *arguments in writes:
        if issubclass(type(target), dict) and arguments and type(arguments[0]) in ATOMS:
            yield dict.get(target, arguments[0])
        elif write is layouts.write_member:
            yield layouts.read_member(target, arguments[0])
        elif issubclass(type(target), type):
            yield layouts.namespace_of(target).get(arguments[0])
        elif write is not list.extend and (type(target) is CellType or hasattr(type(target), "clear")):
            yield from get_referents(target)[:MAX_SEARCHED]


def _refusal(kind: type) -> Refusal:
    return Refusal(f"it may drop a {kind.__name__} whose end is watched")
