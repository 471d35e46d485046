"""A slice of the proof on code from elsewhere. `python -m tests.python.suites` runs whole suites."""

from tests.python.suites import compare

SLICE = [
    "networkx.algorithms.shortest_paths.tests.test_unweighted",
    "toolz.tests.test_itertoolz",
    "toolz.tests.test_dicttoolz",
]


def test_same_outcomes_with_hits(tmp_path):
    plain, differences, functions = compare(SLICE, tmp_path)
    assert not differences
    assert list(plain.values()).count("passed") > 80
    for library in ("networkx", "toolz"):
        assert sum(counts["hits"] for name, counts in functions.items() if name.startswith(library)) > 10
