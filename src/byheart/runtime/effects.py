"""A call's result, writes and output, in terms of slots, and the making of them anew on a hit.

Frozen effects are a header, a pickle, and the pickle's large buffers. Strings and numbers are listed in the
header, once each, so those that were one object are one again, and those taken from the inputs are the
caller's own. A large result of plain data follows the header in `marshal` format instead.
"""

from __future__ import annotations

import marshal
from _pickle import PickleBuffer, Pickler, PicklingError, Unpickler
from collections import deque
from collections.abc import Iterable
from gc import get_referents
from io import BytesIO
from itertools import accumulate, chain, compress, pairwise, starmap
from operator import call
from time import thread_time_ns
from types import BuiltinFunctionType, CellType, FunctionType, MethodType

from byheart.runtime import containers, finalizers, layouts, makers, memory, natives, own_dicts, sets, shapes
from byheart.runtime.atoms import identifiable
from byheart.runtime.codes import identity, info_of
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any, NamedTuple
from byheart.runtime.layouts import NATIVE_METHODS, layout_of
from byheart.runtime.shapes import ATOMS, Write, flatten
from byheart.runtime.summaries import SHOWS_ADDRESS, library_of, words
from byheart.runtime.survey import TOO_LARGE, Survey
from byheart.runtime.world import World

MAX_BYTES = 900 * 2**20
Output = tuple[tuple[str, str | None], ...]  # a stream's name with the text written, or None for a flush
Pieces = list[bytes | memoryview]  # frozen effects, perhaps over the program's own memory, yet to be joined
Effects = tuple[object, list[Write], list[Write]]  # the result, the writes, and the reads they count on
_FEW_OBJECTS, _FEW_INPUT_ATOMS, _DEEPEST_TREE = 2000, 50_000, 100
_SIZE_BYTES = 8
_TABLES = (dict, set, frozenset)
_PLAIN = frozenset({list, dict, tuple})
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
    parts = list(value) if type(value) is tuple and len(value) <= 16 else [value]
    if not ATOMS.issuperset(map(type, parts)) or any(map(shows_address, parts)):
        return False
    if any(part != part for part in parts):  # each NaN must be a new one
        return False
    numbers = identifiable(parts)
    return not any(identity(value) in survey.index or survey.atoms.places(numbers) for survey in surveys)


def shows_address(atom: object) -> bool:
    return type(atom) is str and SHOWS_ADDRESS in atom


def freeze(effects: Effects, arguments: Survey, world: World, limits: Limits) -> Pieces:
    keyed = [write[2] for write in effects[1] if write[0].__name__ in ("__setitem__", "__delitem__")]
    members = [write[2] for write in effects[1] if write[0] is sets.refill]
    containers.check_keys(chain(keyed, *members), limits.rehashed)
    if effects[1]:
        _check_sharing((arguments, world))
    freezer = _Freezer(arguments, world, limits, effects)
    try:
        freezer.dump(effects)
        atoms = freezer.atoms
        pieces: Pieces = [freezer.stream.getvalue(), *map(PickleBuffer.raw, freezer.buffers)]
        numbers = identifiable(atoms)
        borrowed = [survey.atoms.places(numbers) for survey in (arguments, world)]
        for _, taken, _ in flatten(borrowed):
            deque(map(atoms.__setitem__, taken, [None] * len(taken)), 0)
    except _IsPlainData as plain:
        atoms, pieces, borrowed = [], plain.args[0], []
    except (PicklingError, RecursionError) as error:
        raise Refusal(f"its result cannot be copied ({type(error).__name__})") from None
    header = marshal.dumps((atoms, borrowed, list(map(len, pieces))))
    if len(header) + sum(map(len, pieces)) > MAX_BYTES:
        raise Refusal("its result is too large to keep")
    if SHOWS_ADDRESS.encode() in header:
        raise Refusal("it shows an object's address")
    return [len(header).to_bytes(_SIZE_BYTES, "little"), header, *pieces]


def thaw(frozen: bytes, output: Output, arguments: Survey, world: World) -> Replay:
    """Raises Refusal or KeyError if the effects do not fit these objects after all."""
    whole = memoryview(frozen)
    start = _SIZE_BYTES + int.from_bytes(whole[:_SIZE_BYTES], "little")
    atoms, borrowed, sizes = marshal.loads(whole[_SIZE_BYTES:start])
    if not borrowed:
        return Replay(marshal.loads(whole[start:])[0], [], output)
    if borrowed[0] or borrowed[1]:
        _borrow(atoms, [*arguments.atoms.at(borrowed[0]), *world.atoms.at(borrowed[1])])
    stream, *buffers = [whole[a:b] for a, b in pairwise(accumulate(sizes, initial=start))]
    thawer = _Thawer(BytesIO(stream), buffers=buffers)
    thawer.atoms, thawer.slots, thawer.sets = atoms, (arguments.slots, world.slots), {}
    result, writes, needs = thawer.load()
    if writes:
        deque(starmap(call, needs), 0)
        finalizers.check_writes(writes)
        _check_sharing((arguments, world), writes)
    return Replay(result, writes, output)


def _borrow(atoms: list[Any], inputs: list[tuple[list[int], list[Any]]]) -> None:
    """An atom that was in several places of the inputs may have come from any, so they must agree again."""
    for numbers, found in inputs:
        deque(map(atoms.__setitem__, numbers, found), 0)
    if not all(memory.same_objects(list(map(atoms.__getitem__, taken)), found) for taken, found in inputs):
        raise Refusal("which objects are the same")


def _check_sharing(surveys: tuple[Survey, Survey], writes: Iterable[Write] = ()) -> None:
    if surveys[0].has_buffers or surveys[1].has_buffers:
        from byheart.runtime import frames

        frames.check_sharing(surveys, writes)


class _Thawer(Unpickler):
    atoms: list[Any]
    slots: tuple[list[Any], list[Any]]
    sets: dict[int, Any]

    def persistent_load(self, name: Any) -> Any:
        if type(name) is list:
            if identity(name) not in self.sets:
                self.sets[identity(name)] = sets.build(set if name[0] else frozenset, *name[1:])
            return self.sets[identity(name)]
        if name < 0:
            return self.atoms[~name]
        slot = self.slots[name & 1][name >> 1]
        return own_dicts.real(slot) if type(slot) is own_dicts.StandIn else slot


class _IsPlainData(Exception):
    pass


def _as_plain_data(result: Any, surveys: tuple[Survey, Survey]) -> Pieces | None:
    """If it is all new lists, dicts, tuples and atoms, `marshal` copies it several times faster."""
    if sum(survey.atoms.count() for survey in surveys) > _FEW_INPUT_ATOMS or not _is_new_tree(
        result, surveys
    ):
        return None
    atoms = [atom for survey in surveys for level in survey.atoms.levels for atom in level]
    inputs = list(map(atoms.__getitem__, identifiable(atoms).values()))
    # An input that the result holds too is written the second time as a reference, which shows in the end.
    content, end = marshal.dumps((result, inputs)), marshal.dumps(inputs)
    if not content.endswith(end) or SHOWS_ADDRESS.encode() in content:
        return None
    return [memoryview(content)[: -len(end)], marshal.dumps(None)]


def _is_new_tree(result: object, surveys: tuple[Survey, Survey]) -> bool:
    level, seen = [result], set[int]()
    for _ in range(_DEEPEST_TREE):
        if (kinds := set(map(type, level)) - ATOMS) - _PLAIN or not kinds:
            return not kinds
        holders = list(compress(level, map(_PLAIN.__contains__, map(type, level))))
        fresh = dict(zip(map(identity, holders), holders, strict=True))
        fresh.pop(identity(()), None)
        if not all(known.isdisjoint(fresh.keys()) for known in (seen, *(s.index.keys() for s in surveys))):
            return False
        seen.update(fresh)
        level = get_referents(*fresh.values())  # with the keys of a dict, unless they are all strings
    return False


class _Freezer(Pickler):
    """Pickle's format and speed, but none of the program's `__reduce__`, `__getstate__` or `__new__`."""

    def __init__(self, arguments: Survey, world: World, limits: Limits, effects: Effects) -> None:
        self.stream = BytesIO()
        self.buffers: list[PickleBuffer] = []
        self.atoms: list[Any] = []
        self._surveys, self._limits, self._effects = (arguments, world), limits, effects
        self._definitions = world.definitions
        self._numbers: dict[int, int] = {}
        self._plans: dict[int, tuple[object, list[Any] | None]] = {}
        self._objects, self._may_be_plain = 0, not effects[1]
        super().__init__(self.stream, 5, buffer_callback=self.buffers.append)

    def persistent_id(self, value: Any) -> Any:
        """An atom's number, inverted; a slot's, with its survey in the lowest bit; or the plan of a set."""
        kind = type(value)
        if kind in ATOMS:
            if value is None or kind is bool or (kind is int and 0 <= value <= 256):
                return None
            size = len(self.atoms)
            if (number := self._numbers.setdefault(identity(value), size)) == size:
                self.atoms.append(value)
                if not (size + 1) % _FEW_OBJECTS:
                    self._pause()
            return ~number
        self._objects += 1
        if not self._objects % _FEW_OBJECTS:
            self._pause()
        key = identity(value)
        for which, survey in enumerate(self._surveys):
            if key in survey.index:
                return survey.index[key] << 1 | which
        if issubclass(kind, _TABLES):
            base: Any = next(base for base in _TABLES if issubclass(kind, base))
            if not ATOMS.issuperset(map(type, base.__iter__(value))):
                containers.check_keys(base.__iter__(value), self._limits.rehashed)
        if kind is set or kind is frozenset:
            if key not in self._plans:
                plan = sets.plan_for(value)
                self._plans[key] = (value, plan and [kind is set, *plan])
            return self._plans[key][1]
        return None

    def _pause(self) -> None:
        if self._may_be_plain and (pieces := _as_plain_data(self._effects[0], self._surveys)):
            raise _IsPlainData(pieces)
        self._may_be_plain = False
        self._check_time()

    def _check_time(self) -> None:
        if thread_time_ns() > self._limits.until_ns:
            raise Refusal(TOO_LARGE)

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
        self._check_time()
        return makers.reduce_instance(value, kind, layout)

    def _reduce_array_like(self, value: Any, shape: shapes.Shape) -> Any:
        from byheart.runtime import arrays, frames

        if shape is arrays.ARRAY:
            if frames.is_borrowed(arrays.owner_of(value), self._surveys):
                raise Refusal("it returns a view of a pandas object's memory")
            return arrays.reduce_array(value)
        return frames.reduce(value, self._surveys) if shape is frames.PANDAS else NotImplemented
