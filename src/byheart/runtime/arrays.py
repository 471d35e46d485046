"""numpy and pandas objects as reads and as effects. Neither library is imported unless the program has it."""

from __future__ import annotations

import marshal
import pickle
import sys
from collections.abc import Iterable
from contextlib import suppress
from hashlib import sha256
from io import BytesIO
from typing import Any, NamedTuple

from byheart.runtime.footprint import Refusal
from byheart.runtime.shapes import ATOMS, Shape, Write

_IMMUTABLE_CELLS = frozenset(
    {"NAType", "NaTType", "Timestamp", "Timedelta", "Period", "Interval"}
    | {"date", "time", "datetime", "timedelta", "Decimal"}
)
_VALUE_MODULES = ("pandas", "datetime", "decimal")


def _numpy() -> Any:
    return sys.modules["numpy"]


def _pandas() -> Any:
    return sys.modules["pandas"]


def _address(array: Any) -> int:
    return int(array.__array_interface__["data"][0])


def _bytes_of(array: Any) -> Any:
    return _numpy().ascontiguousarray(array.T if array.flags.f_contiguous else array).reshape(-1).view("u1")


def owner_of(array: Any) -> Any:
    """The array whose memory this one is a view of, or else itself."""
    while isinstance(array.base, _numpy().ndarray):
        array = array.base
    return array


def _is_dense(array: Any) -> bool:
    """Whether its items fill its memory, in some order of the axes."""
    return bool(array.size == 0 or _in_memory_order(array).flags.c_contiguous)


def _in_memory_order(array: Any) -> Any:
    return array.transpose(sorted(range(array.ndim), key=lambda axis: -array.strides[axis]))


def _check_supported(array: Any) -> None:
    owner = owner_of(array)
    if type(owner) is not _numpy().ndarray or not _is_dense(owner):
        raise Refusal("it uses an array over memory that numpy does not own")
    if array.dtype.hasobject and (array.dtype.kind != "O" or array.dtype.metadata):
        raise Refusal(f"it uses an array of {array.dtype}")


def _read_array(array: Any) -> list[Any]:
    """The layout, then the contents or else the owner, so that views of one buffer are seen to share it."""
    _check_supported(array)
    owner = owner_of(array)
    layout = repr((array.dtype, array.dtype.str, array.shape, array.strides, array.flags.writeable))
    if owner is not array:
        return [layout, _address(array) - _address(owner), owner]
    if array.flags.writeable and not array.flags.owndata and not _has_private_buffer(array):
        raise Refusal("it uses an array over memory that numpy does not own")
    if array.dtype.hasobject:
        return [layout, *array.ravel().tolist()]
    return [layout, sha256(_bytes_of(array)).digest() if array.size else b""]


def _has_private_buffer(array: Any) -> bool:
    """Unpickled arrays lie in a buffer that nothing else refers to."""
    holder = array.base.obj if type(array.base) is memoryview else array.base
    return type(holder) in (bytes, bytearray) and sys.getrefcount(holder) <= 3


def _write_array(array: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    if old[0] != new[0] or owner_of(array) is not array:
        raise Refusal("it changes the shape or the flags of an array")
    return [(_numpy().ndarray.__setitem__, array, ..., array.copy())]


def reduce_array(array: Any) -> tuple[Any, ...]:
    _check_supported(array)
    owner = owner_of(array)
    layout = (array.shape, array.dtype, array.strides, array.flags.writeable)
    if owner is not array:
        return (new_view, (owner, _address(array) - _address(owner), *layout))
    if not array.flags.owndata and type(array.base) is not bytes and not _has_private_buffer(array):
        raise Refusal("it returns an array over memory that numpy does not own")
    ordered = _in_memory_order(array)
    if array.dtype.hasobject:
        return (new_array, (ordered.ravel().tolist(), *layout))
    return (new_array, (pickle.PickleBuffer(_bytes_of(ordered)) if array.size else b"", *layout))


def new_array(items: Any, shape: Any, dtype: Any, strides: Any, writeable: bool) -> Any:
    numpy = _numpy()
    array = numpy.ndarray(shape, dtype, strides=strides)
    flat = _in_memory_order(array).reshape(-1)
    if array.size:
        flat[:] = (
            numpy.fromiter(items, object, len(items)) if dtype.hasobject else numpy.frombuffer(items, dtype)
        )
    array.flags.writeable = writeable
    return array


def new_view(owner: Any, offset: int, shape: Any, dtype: Any, strides: Any, writeable: bool) -> Any:
    view = _numpy().ndarray(shape, dtype, _in_memory_order(owner), offset, strides)
    view.flags.writeable = writeable
    return view


def _check_cells(cells: list[Any]) -> bool:
    """True if all are atoms. A frame is copied by value, so it must not hold anything with an identity."""
    kinds = set(map(type, cells)) - ATOMS
    dtypes = (_numpy().dtype, _pandas().api.extensions.ExtensionDtype)
    for kind in kinds:
        if kind is tuple:
            _check_cells([part for cell in cells if type(cell) is tuple for part in cell])
        elif not issubclass(kind, (_numpy().number, _numpy().bool_, _numpy().str_, *dtypes)) and not (
            kind.__name__ in _IMMUTABLE_CELLS and kind.__module__.startswith(_VALUE_MODULES)
        ):
            raise Refusal(f"it uses a pandas object that holds a {kind.__name__}")
    return not kinds


class _Strings(NamedTuple):
    """An array that pandas has already checked to hold only strings and missing values."""

    array: Any

    def encoded(self) -> bytes:
        cells = self.array.tolist()
        with suppress(TypeError):  # a missing value
            if (joined := "\0".join(cells)).count("\0") == len(cells) - 1:
                return marshal.dumps(joined, 2)
        return _encoded(cells)


def _encoded(cells: list[Any]) -> bytes:
    return marshal.dumps(cells, 2) if _check_cells(cells) else pickle.dumps(cells, 5)


def _column_parts(column: Any) -> Iterable[Any]:
    """Text and arrays that together say what a column or an index holds."""
    pandas = _pandas()
    if isinstance(column, _numpy().ndarray):
        yield repr((column.dtype, column.shape))
        yield column
        return
    yield repr((type(column).__name__, getattr(column, "freq", None)))
    if isinstance(column, pandas.Index):
        _check_cells(list(column.names))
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
    elif type(column).__name__ == "StringArray":
        yield repr(column.dtype)
        yield _Strings(column._ndarray)
    elif not type(column).__module__.startswith("pandas"):
        raise Refusal(f"it uses a column of {type(column).__name__}")
    elif buffers := [
        getattr(column, name) for name in ("_ndarray", "_data", "_mask") if hasattr(column, name)
    ]:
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
    _check_cells([name, *value.attrs, *value.attrs.values()])
    yield repr((name, value.attrs, value.flags.allows_duplicate_labels))
    for column in (*value.axes, *(value._iter_column_arrays() if value.ndim == 2 else [value._values])):
        yield from _column_parts(column)


def _read_pandas(value: Any) -> list[Any]:
    digest = sha256()
    for part in _parts(value):
        if isinstance(part, str):
            digest.update(marshal.dumps(part, 2))
        elif isinstance(part, _Strings):
            digest.update(part.encoded())
        elif part.dtype.hasobject:
            digest.update(_encoded(part.ravel().tolist()))
        elif part.size:
            digest.update(_bytes_of(part))
    return [digest.digest(), repr([axis.names for axis in getattr(value, "axes", ())])]


def buffers_of(value: Any) -> list[Any]:
    """The arrays that own the memory of a pandas object."""
    parts = [part for part in _parts(value) if not isinstance(part, str)]
    return [owner_of(part.array if isinstance(part, _Strings) else part) for part in parts]


def copies_on_write() -> bool:
    """From pandas 3 on, frames that share memory behave as copies."""
    return int(_pandas().__version__.partition(".")[0]) >= 3


def _write_pandas(value: Any, old: list[Any], new: list[Any]) -> Iterable[Write]:
    # An axis is renamed in place, where whoever else holds it sees that.
    if not hasattr(value, "_mgr") or not copies_on_write() or old[1] != new[1]:
        raise Refusal(f"it changes a {type(value).__name__} in place")
    return [(refill_frame, value, value.copy(deep=False))]


def refill_frame(target: Any, source: Any) -> None:
    target._mgr, target.attrs = source._mgr, source.attrs
    target.flags.allows_duplicate_labels = source.flags.allows_duplicate_labels
    if target.ndim == 1:
        target.name = source.name


def reduce_pandas(value: Any) -> tuple[Any, ...]:
    """By value: shared memory without pandas's record of the sharing would defeat copy-on-write."""
    for part in _parts(value):
        if not isinstance(part, str | _Strings) and part.dtype.hasobject:
            _check_cells(part.ravel().tolist())
    pickler = pickle.Pickler(buffer := BytesIO(), 5)
    pickler.fast = True  # there are no cycles, and remembering each string would take most of the time
    pickler.dump(value)
    return (pickle.loads, (buffer.getvalue(),))


def _read_bit_generator(generator: Any) -> list[Any]:
    return [pickle.dumps(generator.state, 5)]


def _read_random_state(generator: Any) -> list[Any]:
    return [pickle.dumps(generator.get_state(legacy=False), 5)]


def set_random_state(generator: Any, state: Any) -> None:
    generator.set_state(state)


ARRAY = Shape(_read_array, _write_array, costly=True)
PANDAS = Shape(_read_pandas, _write_pandas, costly=True)
VALUE = Shape(lambda value: [pickle.dumps(value, 5)], mutable=False)
_GENERATOR = Shape(lambda generator: [generator.bit_generator], mutable=False)
_BIT_GENERATOR = Shape(_read_bit_generator, lambda target, _, new: [(setattr, target, "state", target.state)])
_RANDOM_STATE = Shape(
    _read_random_state, lambda target, _, new: [(set_random_state, target, pickle.loads(new[0]))]
)
_VECTORIZED = Shape(lambda function: [*vars(function), *vars(function).values()])


def shape_of(kind: type) -> Shape | None:
    """For a class that numpy or pandas defines."""
    numpy = _numpy()
    if kind is numpy.ndarray:
        return ARRAY
    if issubclass(kind, numpy.generic | numpy.dtype) and not issubclass(kind, numpy.void):
        return VALUE
    if kind is numpy.vectorize:
        return _VECTORIZED
    if kind.__module__.startswith("numpy.random"):
        if issubclass(kind, numpy.random.BitGenerator):
            return _BIT_GENERATOR
        return {numpy.random.Generator: _GENERATOR, numpy.random.RandomState: _RANDOM_STATE}.get(kind)
    if not kind.__module__.startswith("pandas"):
        is_constant = kind.__name__ in ("_NoValueType", "RClass", "CClass", "IndexExpression", "MGridClass")
        return VALUE if is_constant else None
    pandas = _pandas()
    if kind in (pandas.DataFrame, pandas.Series) or issubclass(kind, pandas.Index | pandas.Categorical):
        return PANDAS
    if issubclass(kind, pandas.api.extensions.ExtensionArray):
        return PANDAS
    is_value = issubclass(kind, pandas.offsets.BaseOffset | pandas.api.extensions.ExtensionDtype)
    return VALUE if is_value or kind.__name__ in _IMMUTABLE_CELLS or kind.__name__ == "_IndexSlice" else None
