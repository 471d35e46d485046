"""Heaps are compared as graphs. Each case is two programs, and the first difference between their globals."""

import pytest

from byheart.replay.python.graphs import Comparison
from byheart.replay.python.heap import picture_of

PRELUDE = """
import collections, datetime, functools, io, random, types
import numpy as np, pandas as pd
class Hostile:
    def __init__(self, **fields): vars(self).update(fields)
    def __repr__(self): raise AssertionError
    def __eq__(self, other): raise AssertionError
    __hash__ = object.__hash__
class Slots:
    __slots__ = ("a",)
def closure(n): return lambda: n
"""


def first_difference(*programs):
    pictures = []
    for program in programs:
        exec(PRELUDE, namespace := {"__name__": "__main__", "__file__": "program.py"})
        exec(program, namespace)
        pictures.append(picture_of({"m": {"x": namespace["x"]}}))
    (first, root), (second, other_root) = pictures
    return next(Comparison(first, second).mismatches(root, other_root), None)


DIFFERENT = [
    ("x = [0.0]", "x = [-0.0]", "m:x[0]"),
    ("x = (1,)", "x = (True,)", "m:x[0]"),
    ("x = [1]", "x = (1,)", "m:x"),
    ("x = {'a': 1, 'b': 2}", "x = {'b': 2, 'a': 1}", "m:x"),
    ("x = {'a': 1}", "x = {}", "m:x['a']"),
    ("x = [[]] * 2", "x = [[], []]", "m:x[1]"),
    ("x = [[], []]", "x = [[]] * 2", "m:x[1]"),
    ("x = []; x.append(x)", "x = []; x.append([x])", "m:x[0]"),
    ("x = Hostile(a=Hostile(b=1))", "x = Hostile(a=Hostile(b=2))", "m:x.a.b"),
    ("x = {Hostile(a=1), Hostile(a=2)}", "x = {Hostile(a=1), Hostile(a=3)}", "m:x[]"),
    ("h = Hostile(); x = [{h}, h]", "x = [{Hostile()}, Hostile()]", "m:x[0][]"),
    ("x = {Hostile(a=1): 0}", "x = {Hostile(a=2): 0}", "m:x.keys()[0].a"),
    ("x = Slots(); x.a = 1", "x = Slots()", "m:x.a"),
    ("x = closure(1)", "x = closure(2)", "m:x.__closure__[0].cell_contents"),
    ("x = collections.deque([1], 2)", "x = collections.deque([1])", "m:x.maxlen"),
    ("x = functools.partial(max, [1])", "x = functools.partial(max, [2])", "m:x.args[0][0]"),
    ("x = types.SimpleNamespace(a=1)", "x = types.SimpleNamespace(a=2)", "m:x.a"),
    ("x = random.Random(1)", "x = random.Random(2)", "m:x.getstate()"),
    ("x = io.StringIO('a')", "x = io.StringIO('b')", "m:x.getvalue()"),
    ("x = datetime.date(2020, 1, 1)", "x = datetime.date(2020, 1, 2)", "m:x"),
    ("x = bytearray(b'a')", "x = bytearray(b'b')", "m:x"),
    ("x = np.arange(3)", "x = np.array([0, 1, 3])", "m:x.flat[2]"),
    ("x = np.zeros(5000)", "x = np.zeros(5000); x[4000] = 1", "m:x.tobytes()"),
    ("a = np.zeros(2); x = [a, a[:]]", "x = [np.zeros(2), np.zeros(2)[:]]", "m:x[1].base"),
    ("x = np.random.default_rng(1)", "x = np.random.default_rng(2)", "m:x.bit_generator.state"),
    (
        "x = pd.DataFrame({'a': ['p', 'q']})",
        "x = pd.DataFrame({'a': ['p', 'r']})",
        "m:x.iloc[:, 0].values[1]",
    ),
    ("x = pd.Series([1], index=[5])", "x = pd.Series([1], index=[6])", "m:x.index.values.flat[0]"),
]
SAME = [
    ("t = (1, [2]); x = [t, t]", "l = [2]; x = [(1, l), (1, l)]"),
    ("x = {0, 8}", "x = {8, 0}"),
    ("x = [float('nan'), 10**5000]", "x = [float('nan'), 10**5000]"),
    ("x = {Hostile(a=n % 3) for n in range(50)}", "x = {Hostile(a=n % 3) for n in reversed(range(50))}"),
    ("x = []\nfor _ in range(5000): x = [x]", "x = []\nfor _ in range(5000): x = [x]"),
    ("x = repr(object())", "y = object(); x = repr(object())"),
]


@pytest.mark.parametrize(("original", "other", "path"), DIFFERENT)
def test_a_difference_is_located(original, other, path):
    found = first_difference(original, other)
    assert found.path == path and found.original != found.memoized
    assert first_difference(original, original) is None


@pytest.mark.parametrize(("original", "other"), SAME)
def test_what_python_leaves_open_is_no_difference(original, other):
    assert first_difference(original, other) is None


def test_long_values_are_shown_where_they_part():
    found = first_difference("x = 'a' * 999 + 'LEFT' + 'z' * 999", "x = 'a' * 999 + 'RIGHT' + 'z' * 999")
    assert "aLEFTz" in found.original and "aRIGHTz" in found.memoized and len(found.original) < 130
