"""How each native type's state is read, compared and written back.

Objects are handled in batches of one type, so that large data is walked by native loops. No shape runs the
program's own code: not `__eq__`, `__hash__`, `__iter__` or a property.
"""

from __future__ import annotations

import marshal
import sys
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from gc import get_referents
from itertools import accumulate, chain, pairwise
from operator import eq, is_
from types import CellType

from byheart.runtime import sets
from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.memory import same_objects

ATOMS = frozenset({type(None), bool, int, float, complex, str, bytes, type(...)})
Write = tuple[Any, ...]  # a function and its arguments
flatten = chain.from_iterable


class Absent:
    """Stands for an attribute, a global or a cell's content that is not there."""


ABSENT = Absent()


class Shape:
    """State as a list of values. A `copy` is that list, taken at one moment."""

    def __init__(
        self,
        read: Callable[[Any], Iterable[Any]],
        write: Callable[[Any, Any, Any], Iterable[Write]] | None = None,
        *,
        mutable: bool = True,
        costly: bool = False,
    ) -> None:
        self._read, self._write = read, write
        self.mutable = mutable
        self.costly = costly  # reading it hashes a buffer

    def copies(self, objects: Sequence[Any]) -> list[Any]:
        return list(map(list, map(self._read, objects)))

    def same(self, objects: Sequence[Any], copies: Sequence[Any]) -> bool:
        now = self.copies(objects)
        return same_lengths(now, copies) and all(map(_same_value, flatten(now), flatten(copies)))

    def writes(self, target: Any, old: Any) -> Iterable[Write]:
        if self._write is None:
            raise Refusal(f"it changes a {type(target).__name__} that existed before the call")
        return self._write(target, old, self.copies([target])[0])


def same_lengths(first: Iterable[Any], second: Iterable[Any]) -> bool:
    return all(map(eq, map(len, first), map(len, second)))


def _same_value(first: object, second: object) -> bool:
    if first is second:
        return True
    return type(first) in ATOMS and type(second) in ATOMS and _encode(first) == _encode(second)


def _encode(atom: Any) -> bytes:
    return marshal.dumps(atom, 2)


class Bulk:
    """The copies of many or large containers, as one list: a list each would keep the collector busy."""

    __slots__ = ("columns", "lengths")

    def __init__(self, lengths: list[int], *columns: Iterable[Any]) -> None:
        """A mapping has two columns, its keys and its values."""
        self.lengths, self.columns = lengths, list(map(list, columns))

    def __iter__(self) -> Iterator[list[Any]]:
        for start, end in pairwise(accumulate(self.lengths, initial=0)):
            yield list(flatten(column[start:end] for column in self.columns))

    def same(self, other: Bulk) -> bool:
        return self.lengths == other.lengths and all(map(same_objects, self.columns, other.columns))


class Container(Shape):
    """An exact list or set, whose own iterator can be trusted."""

    def copies(self, objects: Sequence[Any]) -> list[Any]:
        return list(map(list, objects))

    def bulk(self, objects: Sequence[Any]) -> Bulk:
        return Bulk(list(map(len, objects)), objects[0] if len(objects) == 1 else flatten(objects))

    def as_bulk(self, copies: list[Any]) -> Bulk:
        return self.bulk(copies)

    def same(self, objects: Sequence[Any], copies: Any) -> bool:
        if type(copies) is Bulk:
            return copies.same(self.bulk(objects))
        return same_lengths(objects, copies) and all(map(is_, flatten(objects), flatten(copies)))


class _Frozen(Shape):
    def copies(self, objects: Sequence[Any]) -> list[Any]:
        return list(objects)


class _Dict(Container):
    def copies(self, objects: Sequence[Any]) -> list[Any]:
        # `dict.copy` may call the keys' `__eq__`; two lists cannot.
        return list(map(list, map(chain, objects, map(dict.values, objects))))

    def bulk(self, objects: Sequence[Any]) -> Bulk:
        return Bulk(list(map(len, objects)), flatten(objects), flatten(map(dict.values, objects)))

    def as_bulk(self, copies: list[Any]) -> Bulk:
        keys, values = zip(*map(halves, copies), strict=True)
        return Bulk(list(map(len, keys)), flatten(keys), flatten(values))

    def same(self, objects: Sequence[Any], copies: Any) -> bool:
        if type(copies) is Bulk:
            return copies.same(self.bulk(objects))
        now = flatten(map(chain, objects, map(dict.values, objects)))
        sizes = map((2).__mul__, map(len, objects))
        return all(map(eq, sizes, map(len, copies))) and all(map(is_, now, flatten(copies)))


def halves(copy: list[Any]) -> tuple[list[Any], list[Any]]:
    """The keys and the values in the copy of a mapping."""
    return copy[: len(copy) // 2], copy[len(copy) // 2 :]


def _starts_with(new: list[Any], old: list[Any]) -> bool:
    return len(new) >= len(old) and all(map(is_, old, new))


def _write_list(target: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    if _starts_with(new, old):
        return [(list.extend, target, new[len(old) :])]
    return [(list.__setitem__, target, slice(None), new)]


def _mapping_writer(kind: Any) -> Callable[[Any, list[Any], list[Any]], Iterable[Write]]:
    def write(target: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
        keys, values = halves(new)
        kept = set(map(identity, keys))
        before = [(key, value) for key, value in zip(*halves(old), strict=True) if identity(key) in kept]
        if _starts_with(keys, [key for key, _ in before]):
            yield from (
                (kind.__delitem__, target, key) for key in halves(old)[0] if identity(key) not in kept
            )
        else:
            before = []
            yield (kind.clear, target)
        for at, (key, value) in enumerate(zip(keys, values, strict=True)):
            if at >= len(before) or before[at][1] is not value:
                yield (kind.__setitem__, target, key, value)

    return write


def _write_set(target: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    return [(sets.refill, target, *(sets.plan_for(target) or (new, 0)))]


def _items(kind: Any) -> Callable[[Any], Iterable[Any]]:
    return lambda mapping: chain(kind.keys(mapping), kind.values(mapping))


def _read_cell(cell: CellType) -> list[Any]:
    try:
        return [cell.cell_contents]
    except ValueError:
        return [ABSENT]


def is_filled(cell: CellType) -> bool:
    return _read_cell(cell)[0] is not ABSENT


def _write_cell(cell: CellType, old: list[Any], new: list[Any]) -> Iterable[Write]:
    return [
        (delattr, cell, "cell_contents") if new[0] is ABSENT else (setattr, cell, "cell_contents", new[0])
    ]


def _read_lock(lock: Any) -> list[Any]:
    if repr(lock).startswith("<locked"):
        raise Refusal("it uses a lock that is held")
    return []


def _read_random(generator: Any) -> list[Any]:
    return [_encode(sys.modules["_random"].Random.getstate(generator))]


def _write_random(generator: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    return [(sys.modules["_random"].Random.setstate, generator, marshal.loads(new[0]))]


def _read_decimal_context(context: Any) -> list[Any]:
    return [repr(context).partition("flags=")[0], repr(context.traps), *context.flags.values()]


def _write_decimal_context(context: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    for field in ("prec", "rounding", "Emin", "Emax", "capitals", "clamp"):
        yield (setattr, context, field, getattr(context, field))
    for field in ("flags", "traps"):
        yield (setattr, context, field, dict(getattr(context, field)))


def _read_context_variable(variable: Any) -> list[Any]:
    try:
        return [variable.get(ABSENT), variable.get()]
    except LookupError:
        return []


def _read_element(element: Any) -> list[Any]:
    kind = sys.modules["_elementtree"].Element
    fields = [getattr(kind, name).__get__(element) for name in ("tag", "attrib", "text", "tail")]
    return [*fields, *kind.__getitem__(element, slice(None))]


def _fields(*names: str) -> Shape:
    return Shape(lambda value: [object.__getattribute__(value, name) for name in names], mutable=False)


def _through(module: str, name: str, method: str) -> Callable[[Any], Any]:
    """The native type's own method, whatever a subclass overrides."""
    return lambda value: getattr(getattr(sys.modules[module], name), method)(value)


def _reduced(module: str, name: str, method: str = "__reduce__") -> Shape:
    reduce = _through(module, name, method)
    return Shape(lambda value: reduce(value)[1], mutable=False)


class _DequeCopy(list[Any]):
    witness: Iterator[Any]  # fails, as the program's own iterators would, once anything is added or taken


class _Deque(Shape):
    def same(self, objects: Sequence[Any], copies: Sequence[Any]) -> bool:
        return not any(map(_was_disturbed, copies)) and super().same(objects, copies)

    def copies(self, objects: Sequence[Any]) -> list[Any]:
        copies = list(map(_DequeCopy, map(self._read, objects)))
        for copy, queue in zip(copies, objects, strict=True):
            copy.witness = deque.__iter__(queue)
        return copies


def _was_disturbed(copy: Any) -> bool:
    try:
        next(copy.witness, None)
    except RuntimeError:
        return True
    return False


def _write_deque(target: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    if not isinstance(old, _DequeCopy) or _was_disturbed(old):
        return [(deque.clear, target), (deque.extend, target, new[1:])]
    return [
        (deque.__setitem__, target, at, item) for at, item in enumerate(new[1:]) if item is not old[at + 1]
    ]


LIST = Container(iter, _write_list)
SET = Container(iter, _write_set)
DICT = _Dict(iter, _mapping_writer(dict))
FROZEN = _Frozen(iter, mutable=False)
CELL = Shape(_read_cell, _write_cell)
LOCK = Shape(_read_lock)
_DICT_BASE = Shape(_items(dict), _mapping_writer(dict))
_REFERENTS = Shape(get_referents, mutable=False)
_TIME = ("hour", "minute", "second", "microsecond", "fold", "tzinfo")

EXACT: dict[type, tuple[Shape, ...]] = {
    list: (LIST,),
    set: (SET,),
    dict: (DICT,),
    tuple: (FROZEN,),
    frozenset: (FROZEN,),
}

# By the qualified name of the nearest native base. An instance's own attributes come on top.
BY_BASE: dict[str, tuple[Shape, ...]] = {
    "builtins.object": (),
    "builtins.NotImplementedType": (),
    "types.SimpleNamespace": (),
    "builtins.list": (Shape(list.__iter__, _write_list),),
    "builtins.set": (Shape(set.__iter__, _write_set),),
    "builtins.dict": (_DICT_BASE,),
    "builtins.tuple": (Shape(tuple.__iter__, mutable=False),),
    "builtins.frozenset": (Shape(frozenset.__iter__, mutable=False),),
    "builtins.int": (Shape(int.__getnewargs__, mutable=False),),
    "builtins.float": (Shape(float.__getnewargs__, mutable=False),),
    "builtins.str": (Shape(str.__getnewargs__, mutable=False),),
    "builtins.bytes": (Shape(bytes.__getnewargs__, mutable=False),),
    "builtins.bytearray": (
        Shape(
            lambda data: [bytes(memoryview(data))],
            lambda target, old, new: [(bytearray.__setitem__, target, slice(None), new[0])],
        ),
    ),
    "builtins.cell": (CELL,),
    "builtins.range": (_fields("start", "stop", "step"),),
    "builtins.slice": (_fields("start", "stop", "step"),),
    "builtins.method": (_fields("__func__", "__self__"),),
    "builtins.property": (_fields("fget", "fset", "fdel"),),
    "builtins.classmethod": (_fields("__func__"),),
    "builtins.staticmethod": (_fields("__func__"),),
    "builtins.mappingproxy": (_REFERENTS,),
    "builtins.dict_keys": (_REFERENTS,),
    "builtins.dict_values": (_REFERENTS,),
    "builtins.dict_items": (_REFERENTS,),
    "types.GenericAlias": (_fields("__origin__", "__args__"),),
    "types.UnionType": (_fields("__args__"),),
    "typing.TypeVar": (_fields("__name__"),),
    "collections.OrderedDict": (Shape(_items(OrderedDict), _mapping_writer(OrderedDict)),),
    "collections.defaultdict": (
        _DICT_BASE,
        Shape(lambda mapping: [vars(defaultdict)["default_factory"].__get__(mapping)]),
    ),
    "collections.deque": (_Deque(lambda queue: [queue.maxlen, *deque.__iter__(queue)], _write_deque),),
    "collections._tuplegetter": (Shape(lambda getter: getter.__reduce__()[1][:1], mutable=False),),
    "array.array": (
        Shape(
            lambda array: [array.typecode, bytes(memoryview(array))],
            lambda target, old, new: [
                (sys.modules["array"].array.__setitem__, target, slice(None), target[:])
            ],
        ),
    ),
    "functools.partial": (_fields("func", "args", "keywords"),),
    "operator.itemgetter": (_reduced("operator", "itemgetter"),),
    "_struct.Struct": (_fields("format"),),
    "re.Pattern": (_fields("pattern", "flags"),),
    "re.Match": (_fields("re", "string", "pos", "endpos", "regs", "lastindex"),),
    "xml.etree.ElementTree.Element": (Shape(_read_element),),
    "_random.Random": (Shape(_read_random, _write_random),),
    "_thread.lock": (LOCK,),
    "_thread.RLock": (LOCK,),
    "_contextvars.ContextVar": (Shape(_read_context_variable),),
    "datetime.date": (_fields("year", "month", "day"),),
    "datetime.time": (_fields(*_TIME),),
    "datetime.datetime": (_fields("year", "month", "day", *_TIME),),
    "datetime.timedelta": (_fields("days", "seconds", "microseconds"),),
    "datetime.timezone": (Shape(lambda zone: zone.__getinitargs__(), mutable=False),),
    "datetime.tzinfo": (),
    "zoneinfo.ZoneInfo": (_fields("key"),),
    "decimal.Decimal": (_reduced("decimal", "Decimal"),),
    "decimal.Context": (Shape(_read_decimal_context, _write_decimal_context),),
    **dict.fromkeys(
        ("sys.version_info", "sys.float_info", "sys.int_info", "sys.hash_info", "sys.flags"),
        (Shape(tuple.__iter__, mutable=False),),
    ),
}
BY_BASE["_collections._tuplegetter"] = BY_BASE["collections._tuplegetter"]
