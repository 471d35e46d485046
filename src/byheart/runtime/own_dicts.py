"""The dict of an instance's attributes, read without slowing the instance down.

Before 3.13 an instance has no dict until something asks for its `__dict__`. From then on, the interpreter's
quick paths for attributes and methods fail on it, which makes code that uses it up to a third slower. So such
an instance is read in place, into a stand-in, which a survey takes for its dict.
"""

from __future__ import annotations

import sys
from functools import partial
from gc import get_referents
from weakref import ref

from byheart.runtime import layouts, memory
from byheart.runtime.codes import identity
from byheart.runtime.hints import Any
from byheart.runtime.memory import WORD, word
from byheart.runtime.threads import alone

_MANY = 2000  # more instances than this are given dicts, since stand-ins take longer to make
_IS_311 = sys.version_info < (3, 12)
_MANAGED_DICT = 1 << 4
_KEYS = memory.NAMES[1]  # in a class, the address of its instances' names
_KEYS_HEAD, _LOG_INDEX_BYTES = 4 * WORD, WORD + 1


class StandIn(dict[str, Any]):
    __slots__ = ("__weakref__", "owner")
    owner: object

    def refresh(self) -> bool:
        """Brings it up to date. False if the owner has a dict by now."""
        inline = _read_inline(self.owner)
        now = real(self) if inline is None else inline
        if not memory.same_objects([*self, *self.values()], [*now, *now.values()]):
            self.clear()
            self.update(now)
        return inline is not None

    def is_outdated(self) -> bool:
        return not _values_at(self.owner)


_STAND_INS: dict[int, ref[StandIn]] = {}  # by the identity of the owner, so that all surveys agree


def of(kind: type, instances: list[Any]) -> list[dict[str, Any]]:
    """Each one's dict or stand-in."""
    reader = layouts.dict_reader(kind)
    if len(instances) > _MANY or not _may_be_inline(kind):
        return list(map(reader, instances))
    return [reader(one) if (now := _read_inline(one)) is None else _stand_in(one, now) for one in instances]


def contents(instance: object) -> dict[str, Any]:
    """Its dict, or a copy of what that would be."""
    inline = _read_inline(instance) if _may_be_inline(type(instance)) else None
    return layouts.dict_reader(type(instance))(instance) if inline is None else inline


def real(stand_in: StandIn) -> dict[str, Any]:
    return layouts.dict_reader(type(stand_in.owner))(stand_in.owner)


def _stand_in(instance: object, now: dict[str, Any]) -> StandIn:
    key = identity(instance)
    if key in _STAND_INS and (known := _STAND_INS[key]()) is not None:
        known.refresh()
        return known
    stand_in = StandIn(now)
    stand_in.owner = instance
    _STAND_INS[key] = ref(stand_in, partial(_STAND_INS.pop, key))
    return stand_in


def _may_be_inline(kind: type) -> bool:
    layout = layouts.layout_of(kind)
    return (
        sys.version_info < (3, 13)
        and layout.base == "builtins.object"
        and layout.members is None
        and bool(layouts.flags_of(kind) & _MANAGED_DICT)
        and memory.everything() is not None
    )


def _values_at(instance: object) -> int:
    """The address of its attributes, or 0 if they are in a dict."""
    everything = memory.everything()
    assert everything is not None
    if _IS_311:
        return word(everything, memory.address(instance) - 4 * WORD)
    tagged = word(everything, memory.address(instance) - 3 * WORD)
    return tagged + 1 if tagged & 1 else 0


def _read_inline(instance: object) -> dict[str, Any] | None:
    everything = memory.everything()
    # Another thread could free the attributes between the two reads.
    if everything is None or not alone() or not (values := _values_at(instance)):
        return None
    # The numbers of the names that are set, newest first, lie just below the values.
    order = bytes(everything[values - 2 - everything[values - 2] : values - 2])
    orders = layouts.layout_of(type(instance)).orders
    if order not in orders:
        orders[order] = _names(everything, type(instance), order[::-1])
    names, places = orders[order]
    return dict(zip(names, map(get_referents(instance).__getitem__, places), strict=True))


def _names(everything: memoryview, kind: type, numbers: bytes) -> tuple[list[str], list[int]]:
    """The attributes in the order they were set, and the place of each among the instance's referents."""
    keys = word(everything, memory.address(kind) + _KEYS)
    entries = keys + _KEYS_HEAD + (1 << everything[keys + _LOG_INDEX_BYTES])
    object_at = sys.modules["_ctypes"].PyObj_FromPtr
    names = [object_at(word(everything, entries + 2 * WORD * number)) for number in numbers]
    return names, list(map(sorted(numbers).index, numbers))
