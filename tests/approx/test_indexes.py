import numpy as np
import pytest

from byheart.approx.index import INDEXES, graph
from byheart.approx.index.lsh import AdaptiveLsh
from tests.approx.inputs import agreement, clustered, counted


def on_a_surface(count, seed, scale=1.0):
    """Like real keys, these have fewer degrees of freedom than dimensions."""
    bend = np.random.default_rng(0).normal(size=(4, 32))
    return (np.sin(np.random.default_rng(seed).normal(size=(count, 4)) @ bend / 2) * scale).astype(np.float32)


def recall(index, stored, queries):
    numbers, matrix = np.array(list(stored)), np.array(list(stored.values()))
    shared = 0
    for query in queries:
        found = index.search(query, 5)
        exact = [np.linalg.norm(stored[number] - query) for _, number in found]
        assert [distance for distance, _ in found] == pytest.approx(sorted(exact), rel=1e-3)
        truth = numbers[np.linalg.norm(matrix - query, axis=1).argsort()[:5]]
        shared += len(set(truth) & {number for _, number in found})
    return shared / (5 * len(queries))


@pytest.mark.parametrize("name", INDEXES)
def test_recall_survives_long_churn(name, monkeypatch):
    monkeypatch.setattr(graph, "GRAPH_FROM_NUMBERS", 32 * 400)
    index, stored, chance = INDEXES[name](32), {}, np.random.default_rng(0)
    assert index.search(np.zeros(32, np.float32), 5) == []
    for number, key in enumerate(on_a_surface(4000, 1)):
        index.add(number, key)
        stored[number] = key
        if len(stored) > 450:
            victim = list(stored)[chance.integers(200)]
            index.remove(victim)
            del stored[victim]
        if number in (420, 3999):
            assert recall(index, stored, on_a_surface(60, 2)) >= (1 if name == "flat" else 0.95)


@pytest.mark.parametrize("name", INDEXES)
def test_close_keys_far_from_the_origin_are_told_apart(name):
    index = INDEXES[name](2)
    places = (np.random.default_rng(0).random((300, 2)) * 0.01 + (48.85, 2.35)).astype(np.float32)
    for number, place in enumerate(places):
        index.add(number, place)
    assert [index.search(place, 3)[0] for place in places[:20]] == [(0, number) for number in range(20)]


def test_lsh_buckets_follow_the_density_when_it_changes():
    index, widths = AdaptiveLsh(32), []
    for era, scale in enumerate((1.0, 0.01, 100.0)):
        stored = dict(enumerate(on_a_surface(1100, era, scale), era * 1100))
        for number, key in stored.items():
            index.add(number, key)
        assert recall(index, stored, on_a_surface(40, 9, scale)) >= 0.95
        widths.append(index.width / scale)
        for number in stored:
            index.remove(number)
    assert max(widths) < 3 * min(widths)


def test_lsh_copes_with_equal_keys():
    index = AdaptiveLsh(3)
    for number in range(300):
        index.add(number, np.ones(3, np.float32))
    assert [distance for distance, _ in index.search(np.ones(3, np.float32), 2)] == [0, 0]


@pytest.mark.parametrize("name", INDEXES)
def test_each_index_works_under_the_decorator(name):
    function = counted(index=name)
    assert agreement(function, clustered(150)) == 1
    assert len(function.runs) < 60
