"""A pandas column of Python objects as bytes.

Visiting millions of strings is most of what a frame costs. So a column is encoded once, and known again by
the addresses of its cells: one step's result is the next one's input, and is looked at again after that call.
"""

from __future__ import annotations

import marshal
import pickle
import sys
from functools import partial
from hashlib import sha256
from weakref import ref

from byheart.runtime.arrays import IMMUTABLE_CELLS, address_of, owner_of
from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any, NamedTuple
from byheart.runtime.shapes import ATOMS
from byheart.runtime.summaries import SHOWS_ADDRESS

_VALUE_MODULES = ("pandas", "datetime", "decimal")
_RUN = 4096  # cells that stay in the processor's cache between being checked and being joined
_TEXT, _ATOMS, _OBJECTS = range(3)


class Encoded(NamedTuple):
    content: bytes
    digest: bytes
    shows_address: bool


class _Known(NamedTuple):
    encoded: Encoded
    addresses: bytes
    cells: list[list[Any]]  # kept, so that no other object can take one of those addresses
    owner: ref[Any]


_KNOWN: dict[tuple[object, ...], _Known] = {}  # for as long as the array lives


def check(cells: list[Any]) -> bool:
    """True if all are atoms. A frame is copied by value, so it must not hold anything with an identity."""
    numpy, kinds = sys.modules["numpy"], set(map(type, cells)) - ATOMS
    scalars = (numpy.number, numpy.bool_, numpy.str_, numpy.dtype)
    for kind in kinds:
        if kind is tuple:
            check([part for cell in cells if type(cell) is tuple for part in cell])
        elif not issubclass(kind, (*scalars, sys.modules["pandas"].api.extensions.ExtensionDtype)) and not (
            kind.__name__ in IMMUTABLE_CELLS and kind.__module__.startswith(_VALUE_MODULES)
        ):
            raise Refusal(f"it uses a pandas object that holds a {kind.__name__}")
    return not kinds


def _markers() -> Any:
    """The objects that stand for a missing value, which programs test with `is`."""
    numpy = sys.modules["numpy"]
    return numpy.fromiter([numpy.nan, None, sys.modules["pandas"].NA], object)


def encode(array: Any) -> Encoded:
    addresses = array.tobytes()
    for known in list(_KNOWN.values()):
        if known.addresses == addresses:
            return known.encoded
    numpy, flat = sys.modules["numpy"], array.ravel()
    places = numpy.frombuffer(addresses, numpy.uintp)
    missing = [numpy.flatnonzero(places == marker) for marker in numpy.frombuffer(_markers().tobytes(), "P")]
    if any(map(len, missing)):
        flat = flat.copy()
        flat[numpy.concatenate(missing)] = ""
    cells, runs = [], []
    for start in range(0, len(flat), _RUN):
        cells.append(flat[start : start + _RUN].tolist())
        runs.append(_encode_run(cells[-1]))
    content = marshal.dumps((runs, [found.tobytes() for found in missing]), 2)
    encoded = Encoded(content, sha256(content).digest(), SHOWS_ADDRESS.encode() in content)
    if len(flat) >= _RUN:
        key = (identity(owner_of(array)), address_of(array), array.shape, array.strides)
        _KNOWN[key] = _Known(encoded, addresses, cells, ref(owner_of(array), partial(_KNOWN.pop, key)))
    return encoded


def _encode_run(cells: list[Any]) -> tuple[int, object]:
    if set(map(type, cells)) == {str} and (joined := "\0".join(cells)).count("\0") == len(cells) - 1:
        return (_TEXT, joined)
    return (_ATOMS, cells) if check(cells) else (_OBJECTS, pickle.dumps(cells, 5))


def decode(content: memoryview, flat: Any) -> None:
    """Into an array of the right size."""
    numpy, (runs, missing) = sys.modules["numpy"], marshal.loads(content)
    for at, (form, run) in enumerate(runs):
        cells = run.split("\0") if form == _TEXT else run if form == _ATOMS else pickle.loads(run)
        flat[at * _RUN : (at + 1) * _RUN] = numpy.fromiter(cells, object, len(cells))
    for marker, places in zip(_markers(), missing, strict=True):
        flat[numpy.frombuffer(places, numpy.intp)] = marker
