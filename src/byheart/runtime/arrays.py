"""numpy objects as reads and as effects. numpy is not imported unless the program has it."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterable
from hashlib import sha256

from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shapes import Shape, Write

IMMUTABLE_CELLS = frozenset(
    {"NAType", "NaTType", "Timestamp", "Timedelta", "Period", "Interval"}
    | {"date", "time", "datetime", "timedelta", "Decimal"}
)


def _numpy() -> Any:
    return sys.modules["numpy"]


def address_of(array: Any) -> int:
    return int(array.__array_interface__["data"][0])


def bytes_of(array: Any) -> Any:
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
        return [layout, address_of(array) - address_of(owner), owner]
    if array.flags.writeable and not array.flags.owndata and not _has_private_buffer(array):
        raise Refusal("it uses an array over memory that numpy does not own")
    if array.dtype.hasobject:
        return [layout, *array.ravel().tolist()]
    return [layout, sha256(bytes_of(array)).digest() if array.size else b""]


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
        return (new_view, (owner, address_of(array) - address_of(owner), *layout))
    if not array.flags.owndata and type(array.base) is not bytes and not _has_private_buffer(array):
        raise Refusal("it returns an array over memory that numpy does not own")
    return reduce_contents(array)


def reduce_contents(array: Any) -> tuple[Any, ...]:
    """For a dense array."""
    layout = (array.shape, array.dtype, array.strides, array.flags.writeable)
    ordered = _in_memory_order(array)
    if array.dtype.hasobject:
        return (new_array, (ordered.ravel().tolist(), *layout))
    return (new_array, (pickle.PickleBuffer(bytes_of(ordered)) if array.size else b"", *layout))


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


def _read_bit_generator(generator: Any) -> list[Any]:
    return [pickle.dumps(generator.state, 5)]


def _read_random_state(generator: Any) -> list[Any]:
    return [pickle.dumps(generator.get_state(legacy=False), 5)]


def set_random_state(generator: Any, state: Any) -> None:
    generator.set_state(state)


ARRAY = Shape(_read_array, _write_array, costly=True)
VALUE = Shape(lambda value: [pickle.dumps(value, 5)], mutable=False)
_GENERATOR = Shape(lambda generator: [generator.bit_generator], mutable=False)
_BIT_GENERATOR = Shape(_read_bit_generator, lambda target, _, new: [(setattr, target, "state", target.state)])
_RANDOM_STATE = Shape(
    _read_random_state, lambda target, _, new: [(set_random_state, target, pickle.loads(new[0]))]
)
_VECTORIZED = Shape(lambda function: [*vars(function), *vars(function).values()])


def shape_of(kind: type) -> Shape | None:
    """For a class that numpy defines."""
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
    is_constant = kind.__name__ in ("_NoValueType", "RClass", "CClass", "IndexExpression", "MGridClass")
    return VALUE if is_constant else None
