import pickle

import msgspec
import numpy as np
import pytest

from byheart.approx import values
from byheart.errors import InputError

PLAIN = [
    None,
    [True, 1, 1.0, -0.0, float("inf"), -(2**63), 2**200],
    ("é\udc80", b"\0", {1, 2}, frozenset([3])),
    {(1, 2): {"b": [], "a": ()}},
    ["array", "tuple"],
    np.arange(6, dtype=">i2").reshape(2, 3).T,
    np.zeros((0, 4), np.float16),
    [np.float32(1.5), np.bool_(True), np.array(3.0)],
]


@pytest.mark.parametrize("value", PLAIN, ids=range(len(PLAIN)))
def test_plain_data_comes_back_with_the_same_types(value):
    assert repr(values.decode(values.encode(value))) == repr(value)


def test_other_objects_and_cycles_are_not_plain_data():
    cycle = []
    cycle += [cycle, cycle]
    for value in (object(), np.array([None]), [len], cycle):
        with pytest.raises(values.NotPlainDataError):
            values.encode(value)


@pytest.mark.parametrize(
    "payload",
    [
        pickle.dumps(len),
        b"\x91" * 100_000,
        msgspec.msgpack.encode(["array", "|O", [1], bytes(8)]),
        msgspec.msgpack.encode(["array", "<f4", [10**9, 10**9], b""]),
        msgspec.msgpack.encode(["dict", ["list"], 1]),
        msgspec.msgpack.encode(["object", 1]),
    ],
    ids=["pickle", "deep", "object array", "huge shape", "unhashable", "unknown tag"],
)
def test_anything_else_fails_to_decode(payload):
    with pytest.raises(InputError, match="not in byheart's format"):
        values.decode(payload)
