"""Results as plain data. Decoding builds only the types listed here, so it never runs anyone's code."""

import itertools
from collections.abc import Callable
from typing import Any

import msgspec
import numpy as np

from byheart.errors import InputError

StandIn = Callable[[object], object]

MAX_DEPTH = 32
_SCALARS = (type(None), bool, float, str, bytes)
_SEQUENCES: dict[str, Callable[[Any], Any]] = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_DTYPES = frozenset(
    np.dtype(code).newbyteorder(order).str for code in "?bBhHiIqQefdFD" for order in ("<", ">")
)


class NotPlainDataError(Exception):
    """The value holds something that cannot leave this process."""


def encode(value: object, stand_in: StandIn | None = None) -> bytes:
    """`stand_in` describes each object that is not plain data. Such a payload cannot be decoded."""
    return msgspec.msgpack.encode(_tagged(value, 0, stand_in))


def decode(payload: bytes) -> Any:
    try:
        return _untagged(msgspec.msgpack.decode(payload), 0)
    except (msgspec.DecodeError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"a value is not in byheart's format: {error}") from None


def _tagged(value: Any, depth: int, stand_in: StandIn | None) -> object:
    if depth > MAX_DEPTH:
        raise NotPlainDataError(f"more than {MAX_DEPTH} levels of nesting")
    kind = type(value)
    if kind is str and not value.isascii():
        return ["str", value.encode(errors="surrogatepass")]
    if kind in _SCALARS:
        return value
    if kind is int:
        return value if value.bit_length() < 64 else ["int", hex(value)]
    if kind is np.ndarray and value.dtype.str in _DTYPES:
        return ["array", value.dtype.str, value.shape, value.tobytes()]
    if isinstance(value, np.generic) and value.dtype.str in _DTYPES:
        return ["scalar", value.dtype.str, value.tobytes()]
    if kind is dict or kind in _SEQUENCES.values():
        items = itertools.chain.from_iterable(value.items()) if kind is dict else value
        return [kind.__name__, *(_tagged(item, depth + 1, stand_in) for item in items)]
    if stand_in is not None:
        return ["object", _tagged(stand_in(value), depth + 1, stand_in)]
    raise NotPlainDataError(f"a {kind.__qualname__}")


def _untagged(item: Any, depth: int) -> Any:
    if depth > MAX_DEPTH:
        raise ValueError(f"more than {MAX_DEPTH} levels of nesting")
    if type(item) in _SCALARS or type(item) is int:
        return item
    match item:
        case ["str", bytes(text)]:
            return text.decode(errors="surrogatepass")
        case ["int", str(digits)]:
            return int(digits, 16)
        case ["array", str(dtype), list(shape), bytes(data)] if dtype in _DTYPES:
            return np.frombuffer(data, dtype).reshape(shape).copy()
        case ["scalar", str(dtype), bytes(data)] if dtype in _DTYPES:
            return np.frombuffer(data, dtype).reshape(())[()]
        case ["dict", *items]:
            parts = [_untagged(part, depth + 1) for part in items]
            return dict(zip(parts[::2], parts[1::2], strict=True))
        case [str(tag), *items] if tag in _SEQUENCES:
            return _SEQUENCES[tag](_untagged(part, depth + 1) for part in items)
    raise ValueError("unknown type")
