"""A call's result, writes and output, in terms of slots, and the making of them anew on a hit."""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Iterable
from io import BytesIO
from itertools import chain, compress, starmap
from operator import call, itemgetter
from time import thread_time_ns
from types import BuiltinFunctionType, CellType, FunctionType, MethodType
from typing import Any, NamedTuple

from byheart.runtime import containers, layouts, makers, natives, sets, shapes
from byheart.runtime.codes import identity, info_of
from byheart.runtime.footprint import Refusal
from byheart.runtime.layouts import NATIVE_METHODS, layout_of
from byheart.runtime.shapes import ATOMS, Write
from byheart.runtime.summaries import SHOWS_ADDRESS, library_of, words
from byheart.runtime.survey import TOO_LARGE, Survey
from byheart.runtime.world import World

MAX_BYTES = 900 * 2**20  # SQLite's own limit is a little over this
Output = tuple[tuple[str, str | None], ...]  # a stream's name with the text written, or None for a flush
_FEW_OBJECTS = 5000
_TABLES = (dict, set, frozenset)
_SKIP_SLOT = pickle.NONE + pickle.BINPERSID + pickle.POP
_REMEMBER_SLOT = pickle.NONE + pickle.BINPERSID + pickle.MEMOIZE + pickle.POP
_NO_IDENTITY = frozenset({type(None), bool, type(...)})
_PICKLED_FAITHFULLY = words(
    "builtins.range builtins.slice builtins.complex builtins.ellipsis builtins.NotImplementedType"
    " collections.deque collections.OrderedDict collections.defaultdict array.array re.Pattern"
    " decimal.Decimal datetime.date datetime.time datetime.datetime datetime.timedelta datetime.timezone"
    " functools.partial operator.itemgetter operator.attrgetter types.SimpleNamespace"
    " xml.etree.ElementTree.Element zoneinfo.ZoneInfo"
)


class Limits(NamedTuple):
    rehashed: bool  # a write may have changed a hash
    until_ns: float  # on this thread's CPU clock


class Replay(NamedTuple):
    """Effects bound to the objects of one call, with the new objects made and nothing yet applied."""

    result: Any
    writes: list[Write]
    output: Output

    def apply(self, checks: Iterable[None] = ()) -> None:
        """The checks and the writes run in one native loop, which no other thread can interrupt."""
        deque(chain(checks, starmap(call, self.writes)), 0)

    def print(self, streams: dict[str, Any]) -> None:
        for name, text in self.output:
            if text is None:
                streams[name].flush()
            else:
                streams[name].write(text)


def is_constant(value: object, surveys: Iterable[Survey]) -> bool:
    """Whether the result can be handed out as it is: it is immutable, and none of the call's inputs."""
    parts = value if type(value) is tuple and len(value) <= 16 else (value,)
    if not ATOMS.issuperset(map(type, parts)) or any(map(shows_address, parts)):
        return False
    keys = {identity(part) for part in (value, *parts) if _has_identity(part)}
    if any(part != part for part in parts):  # each NaN must be a new one
        return False
    return all(key not in s.loose_keys() and key not in s.index for s in surveys for key in keys)


def shows_address(atom: object) -> bool:
    return type(atom) is str and SHOWS_ADDRESS in atom


def _has_identity(value: Any) -> bool:
    kind = type(value)
    return kind not in _NO_IDENTITY and not (kind is int and -5 <= value <= 256)


def freeze(
    effects: tuple[object, list[Write], list[Write]], arguments: Survey, world: World, limits: Limits
) -> bytes:
    """The result, the writes, and the reads they count on."""
    keyed = [write[2] for write in effects[1] if write[0].__name__ in ("__setitem__", "__delitem__")]
    members = [write[2] for write in effects[1] if write[0] is sets.refill]
    containers.check_keys(chain(keyed, *members), limits.rehashed)
    try:
        try:
            frozen = _BySlotNumber(arguments, world, limits).freeze(effects)
        except _ManyObjects:
            frozen = _ByMemo(arguments, world, limits).freeze(effects)
    except (pickle.PicklingError, RecursionError) as error:
        raise Refusal(f"its result cannot be copied ({type(error).__name__})") from None
    if len(frozen) > MAX_BYTES:
        raise Refusal("its result is too large to keep")
    if SHOWS_ADDRESS.encode() in frozen:
        raise Refusal("it shows an object's address")
    return frozen


def thaw(frozen: bytes, output: Output, arguments: Survey, world: World) -> Replay:
    """Raises KeyError if an attribute that the writes count on is missing."""
    slots = (arguments.slots, world.slots, arguments.loose, world.loose)
    result, writes, needs = _Thawer(frozen, slots).load()
    deque(starmap(call, needs), 0)
    return Replay(result, writes, output)


class _Thawer(pickle.Unpickler):
    def __init__(self, frozen: bytes, slots: tuple[list[Any], ...]) -> None:
        super().__init__(BytesIO(frozen))
        self._slots, self._in_order = slots, chain(*slots)
        self._sets: dict[int, Any] = {}

    def persistent_load(self, slot: Any) -> Any:
        if type(slot) is list:
            if identity(slot) not in self._sets:
                self._sets[identity(slot)] = sets.build(set if slot[0] else frozenset, *slot[1:])
            return self._sets[identity(slot)]
        return next(self._in_order) if slot is None else self._slots[slot & 3][slot >> 2]


class _ManyObjects(Exception):
    pass


class _Freezer(pickle.Pickler):
    """Pickle's format and speed, but none of the program's `__reduce__`, `__getstate__` or `__new__`."""

    def __init__(self, arguments: Survey, world: World, limits: Limits) -> None:
        self._surveys, self._limits = (arguments, world), limits
        self._definitions = world.definitions
        self._borrowed: set[int] | None = None
        self._buffer = BytesIO()
        super().__init__(self._buffer, 5)

    def freeze(self, effects: object) -> bytes:
        self.dump(effects)
        return self._buffer.getvalue()

    def _check_tables(self, tables: list[Any]) -> None:
        others = [table for table in tables if not issubclass(type(table), dict)]
        members = [list((set if issubclass(type(one), set) else frozenset).__iter__(one)) for one in others]
        keys = (dict.keys(table) for table in tables if issubclass(type(table), dict))
        containers.check_keys(chain(chain.from_iterable(keys), *members), self._limits.rehashed)

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if issubclass(kind, type):
            module = layouts.module_of(value)
            if layouts.opaque_library(module) or (layouts.is_native(value) and library_of(module)):
                return NotImplemented
            raise Refusal(f"it makes a class that outlives the call ({layouts.qualname_of(value)})")
        if kind is CellType:
            return makers.reduce_cell(value)
        if kind is FunctionType and info_of(value.__code__).digest in self._definitions:
            return makers.reduce_new_function(value, self._definitions)
        if issubclass(kind, FunctionType | BuiltinFunctionType) or natives.is_compiled_function(value):
            return makers.reduce_function(value)
        if kind in NATIVE_METHODS:
            return NotImplemented
        if kind is MethodType:
            return (makers.new_method, (value.__func__, value.__self__))
        layout = layout_of(kind)
        if layout.native and layout.library and layout.shapes:
            return self._reduce_array_like(value, layout.shapes[0])
        if layout.native and layout.base in _PICKLED_FAITHFULLY:
            return NotImplemented
        if layout.base == "builtins.object" and layout.native:
            return (object, ())
        if (
            layout.native
            and layout.library
            and layouts.name_of(kind).startswith("numpy.random.bit_generator")
        ):
            return NotImplemented
        if thread_time_ns() > self._limits.until_ns:  # instances are what is slow to copy
            raise Refusal(TOO_LARGE)
        return makers.reduce_instance(value, kind, layout)

    def _reduce_array_like(self, value: Any, shape: shapes.Shape) -> Any:
        from byheart.runtime import arrays

        if shape is arrays.ARRAY:
            if self._is_borrowed(arrays.owner_of(value)):
                raise Refusal("it returns a view of a pandas object's memory")
            return arrays.reduce_array(value)
        if shape is not arrays.PANDAS:
            return NotImplemented
        for buffer in arrays.buffers_of(value):
            is_input = any(identity(buffer) in survey.index for survey in self._surveys)
            if is_input or (not arrays.copies_on_write() and self._is_borrowed(buffer)):
                raise Refusal("it returns a pandas object that shares memory with an input")
        return arrays.reduce_pandas(value)

    def _is_borrowed(self, array: object) -> bool:
        from byheart.runtime import arrays

        if self._borrowed is None:
            frames = [frame for survey in self._surveys for frame in survey.images.objects(arrays.PANDAS)]
            self._borrowed = {identity(buffer) for frame in frames for buffer in arrays.buffers_of(frame)}
        return identity(array) in self._borrowed


class _BySlotNumber(_Freezer):
    """Asks of each object whether it is a slot, which costs by the size of the effects."""

    def __init__(self, arguments: Survey, world: World, limits: Limits) -> None:
        super().__init__(arguments, world, limits)
        self._places = (arguments.index, world.index)
        self._loose_places = (arguments.loose_keys(), world.loose_keys())
        self._plans: dict[int, tuple[object, list[Any] | None]] = {}
        self.patience: float = _FEW_OBJECTS + (len(arguments.slots) + len(world.slots)) // 4

    def persistent_id(self, value: Any) -> Any:
        """The two lowest bits say which list the rest is an index into. A list is the plan of a new set."""
        self.patience -= 1
        if self.patience < 0:
            raise _ManyObjects
        key = identity(value)
        for which in (0, 1):
            if key in self._places[which]:
                return self._places[which][key] << 2 | which
        for which in (0, 1):
            if key in self._loose_places[which] and _has_identity(value):
                return self._loose_places[which][key][0] << 2 | 2 | which
        if issubclass(type(value), _TABLES):
            self._check_tables([value])
        if type(value) is set or type(value) is frozenset:
            if key not in self._plans:
                plan = sets.plan_for(value)
                self._plans[key] = (value, plan and [type(value) is set, *plan])
            return self._plans[key][1]
        return None


class _ByMemo(_Freezer):
    """Starts with every slot in pickle's memo, which costs by the number of slots and then runs natively."""

    def freeze(self, effects: object) -> bytes:
        arguments, world = self._surveys
        slots = [*arguments.slots, *world.slots, *arguments.loose, *world.loose]
        self._buffer.write(pickle.PROTO + bytes([5]))
        memo: dict[int, tuple[int, Any]] = {}
        for slot in slots:
            key = identity(slot)
            self._buffer.write(_SKIP_SLOT if key in memo else _REMEMBER_SLOT)
            memo.setdefault(key, (len(memo), slot))
        self.memo = memo
        frozen = super().freeze(effects)
        made = list(map(itemgetter(1), self.memo.copy().values()))
        tables = {kind for kind in set(map(type, made)) if issubclass(kind, _TABLES)}
        found = compress(made, map(tables.__contains__, map(type, made)))
        new = [table for table in found if identity(table) not in memo]
        self._check_tables(new)
        if any(type(table) in (set, frozenset) and sets.plan_for(table) for table in new):
            # Only this way can take over the making of a set.
            patient = _BySlotNumber(arguments, world, self._limits)
            patient.patience = float("inf")
            return patient.freeze(effects)
        return frozen
