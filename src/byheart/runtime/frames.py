"""pandas objects as reads and as effects. pandas is not imported unless the program has it."""

from __future__ import annotations

import marshal
import pickle
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from io import BytesIO

from byheart.runtime import arrays, cells
from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import TYPE_CHECKING, Any
from byheart.runtime.shapes import Shape, Write

if TYPE_CHECKING:
    from byheart.runtime.survey import Survey

_BUFFERS = ("_ndarray", "_data", "_mask")


def _pandas() -> Any:
    return sys.modules["pandas"]


def _column_parts(column: Any) -> Iterable[Any]:
    """Text and arrays that together say what a column or an index holds."""
    pandas = _pandas()
    if isinstance(column, sys.modules["numpy"].ndarray):
        yield repr((column.dtype, column.shape))
        yield column
        return
    yield repr((type(column).__name__, getattr(column, "freq", None)))
    if isinstance(column, pandas.Index):
        cells.check(list(column.names))
        yield repr(list(column.names))
    if isinstance(column, pandas.RangeIndex):
        yield repr((column.start, column.stop, column.step))
    elif isinstance(column, pandas.MultiIndex):
        for part in (*column.levels, *column.codes):
            yield from _column_parts(part)
    elif isinstance(column, pandas.Index):
        yield from _column_parts(column._data)
    elif isinstance(column, pandas.Categorical):
        yield repr(column.ordered)
        yield from _column_parts(column.categories)
        yield from _column_parts(column.codes)
    elif not type(column).__module__.startswith("pandas"):
        raise Refusal(f"it uses a column of {type(column).__name__}")
    elif buffers := _buffers_in(column):
        yield repr(column.dtype)
        for buffer in buffers:
            yield from _column_parts(buffer)
    else:
        yield pickle.dumps(column, 5).decode("latin-1")


def _parts(value: Any) -> Iterable[Any]:
    pandas = _pandas()
    if type(value) not in (pandas.DataFrame, pandas.Series):
        yield from _column_parts(value)
        return
    if any(not name.startswith("_") for name in vars(value)):
        raise Refusal("it uses a pandas object with attributes of the program's own")
    name = value.name if value.ndim == 1 else None
    cells.check([name, *value.attrs, *value.attrs.values()])
    yield repr((name, value.attrs, value.flags.allows_duplicate_labels))
    for column in (*value.axes, *(value._iter_column_arrays() if value.ndim == 2 else [value._values])):
        yield from _column_parts(column)


def _buffers_in(column: Any) -> list[Any]:
    return [getattr(column, name) for name in _BUFFERS if hasattr(column, name)]


def _axes(value: Any) -> list[Any]:
    return list(value._mgr.axes) if hasattr(value, "_mgr") else []


class _Copy(list[Any]):
    """A digest of the contents and the axes' names. What it was made of is remembered, but is no read."""

    axes: list[Any]
    buffers: set[int]


class _Pandas(Shape):
    def copies(self, objects: Sequence[Any]) -> list[Any]:
        return list(map(_read, objects))


def _read(value: Any) -> _Copy:
    digest, buffers = sha256(), set()
    for part in _parts(value):
        if isinstance(part, str):
            digest.update(marshal.dumps(part, 2))
        elif part.size:
            digest.update(cells.encode(part).digest if part.dtype.hasobject else arrays.bytes_of(part))
            buffers.add(identity(arrays.owner_of(part)))
    copy = _Copy([digest.digest(), repr([axis.names for axis in getattr(value, "axes", ())])])
    copy.axes, copy.buffers = _axes(value), buffers
    return copy


def _owners(value: Any) -> list[Any]:
    """The arrays that own the memory of a pandas object."""
    return [arrays.owner_of(part) for part in _parts(value) if not isinstance(part, str)]


def _surveyed(surveys: Iterable[Survey]) -> Iterator[tuple[Any, _Copy]]:
    for survey in surveys:
        copies = survey.images.costly().get(PANDAS, {})
        yield from ((value, copies[identity(value)]) for value in survey.images.objects(PANDAS))


def is_borrowed(array: object, surveys: Iterable[Survey]) -> bool:
    return any(array is owner for value, _ in _surveyed(surveys) for owner in _owners(value))


def _copies_on_write() -> bool:
    """From pandas 3 on, frames that share memory behave as copies."""
    return int(_pandas().__version__.partition(".")[0]) >= 3


def _write(value: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    # An axis is renamed in place, where whoever else holds it sees that.
    if not hasattr(value, "_mgr") or not _copies_on_write() or old[1] != new[1]:
        raise Refusal(f"it changes a {type(value).__name__} in place")
    source = value.copy(deep=False)
    source._mgr.axes = _axes(value)
    return [(refill, value, source)]


def refill(target: Any, source: Any) -> None:
    target._mgr, target.attrs = source._mgr, source.attrs
    target.flags.allows_duplicate_labels = source.flags.allows_duplicate_labels
    if target.ndim == 1:
        target.name = source.name


def check_sharing(surveys: Sequence[Survey], writes: Iterable[Write]) -> None:
    """Writes are replayed by value, which is wrong for a frame and an array that share their memory."""
    buffers = {key for _, copy in _surveyed(surveys) for key in copy.buffers}
    if any(not survey.index.keys().isdisjoint(buffers) for survey in surveys) or not all(
        _has_memory_to_itself(write[1]) for write in writes if write[0] is refill
    ):
        raise Refusal("it writes where a pandas object shares its memory with an array")


def _has_memory_to_itself(frame: Any) -> bool:
    """Blocks that pandas knows to be shared are copied before a write. The rest must have no other holder."""
    held, references = _held_by(frame)
    if any(
        getattr(one, "base", None) is not None and identity(one.base) not in held for one in held.values()
    ):
        return False
    held[0] = object()  # shows how many references come from this very function
    counts = dict(zip(held, map(sys.getrefcount, held.values()), strict=True))
    return all(count - counts[0] <= references[key] for key, count in counts.items())


def _held_by(frame: Any) -> tuple[dict[int, Any], Counter[int]]:
    numpy, held, references = sys.modules["numpy"], dict[int, Any](), Counter[int]()
    pending = [block.values for block in frame._mgr.blocks if not block.refs.has_reference()]
    for one in pending:
        references[identity(one)] += 1
        if identity(one) not in held:
            held[identity(one)] = one
            inner = [one.base] if type(one) is numpy.ndarray else _buffers_in(one)
            pending += [part for part in inner if type(part) is numpy.ndarray]
    return held, references


def reduce(value: Any, surveys: Sequence[Survey]) -> tuple[Any, ...]:
    """By value: shared memory without pandas's record of the sharing would defeat copy-on-write."""
    for frame, copy in _surveyed(surveys):
        for at, axis in enumerate(copy.axes):
            if axis is value:
                return (axis_of, (frame, at))
    for owner in _owners(value):
        is_input = any(identity(owner) in survey.index for survey in surveys)
        if is_input or (not _copies_on_write() and is_borrowed(owner, surveys)):
            raise Refusal("it returns a pandas object that shares memory with an input")
    pickler = _Pickler(value)
    pickler.dump(value)
    stream = pickler.stream.getvalue()
    return (load, (stream, pickler.axes, *pickler.buffers))


class _Pickler(pickle.Pickler):
    """Leaves the axes, which may be shared, and the arrays' memory to the pickler of the effects."""

    def __init__(self, value: Any) -> None:
        self.stream, self.axes = BytesIO(), _axes(value)
        self.buffers: list[pickle.PickleBuffer] = []
        super().__init__(self.stream, 5, buffer_callback=self.buffers.append)

    def persistent_id(self, value: object) -> int | None:
        return next((at for at, axis in enumerate(self.axes) if axis is value), None)

    def reducer_override(self, value: Any) -> Any:
        if type(value) is not sys.modules["numpy"].ndarray:
            return NotImplemented
        if not value.dtype.hasobject:
            return arrays.reduce_contents(value if value.flags.forc else value.copy("K"))
        # A block of several columns is encoded by column, as it is when it is read.
        columns = list(map(cells.encode, value if value.ndim == 2 else [value]))
        if any(column.shows_address for column in columns):
            raise Refusal("it shows an object's address")
        return (new_objects, (value.shape, *(pickle.PickleBuffer(column.content) for column in columns)))


# What frozen effects call. Their names are part of the stored format.


def axis_of(frame: Any, at: int) -> Any:
    return _axes(frame)[at]


def new_objects(shape: tuple[int, ...], *columns: memoryview) -> Any:
    array = sys.modules["numpy"].empty(shape, object)
    for target, column in zip(array if len(shape) == 2 else [array], columns, strict=True):
        cells.decode(column, target.reshape(-1))
    return array


class _Unpickler(pickle.Unpickler):
    axes: list[Any]

    def persistent_load(self, at: int) -> Any:
        return self.axes[at]


def load(stream: bytes, axes: list[Any], *buffers: memoryview) -> Any:
    unpickler = _Unpickler(BytesIO(stream), buffers=buffers)
    unpickler.axes = axes
    return unpickler.load()


PANDAS = _Pandas(_read, _write, costly=True)


def shape_of(kind: type) -> Shape | None:
    """For a class that numpy or pandas defines."""
    if not kind.__module__.startswith("pandas"):
        return arrays.shape_of(kind)
    pandas = _pandas()
    if kind in (pandas.DataFrame, pandas.Series):
        return PANDAS
    if issubclass(kind, pandas.Index | pandas.api.extensions.ExtensionArray):
        return PANDAS
    is_value = issubclass(kind, pandas.offsets.BaseOffset | pandas.api.extensions.ExtensionDtype)
    return arrays.VALUE if is_value or kind.__name__ in (*arrays.IMMUTABLE_CELLS, "_IndexSlice") else None
