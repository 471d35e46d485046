import random
import time

import numpy as np
import pytest

from benchmarks.approx.eviction import SOLIS_TABLE_3, Clock, chase_display, computation_left
from byheart.approx import Summary
from byheart.approx.entry import BOOKKEEPING_BYTES, Entry, Scope
from byheart.approx.eviction import POLICIES, Situation, data_utility, reuse_score
from byheart.approx.motion import Pose
from byheart.approx.store import Store
from tests.approx.inputs import cluster_of, clustered, counted, within

SCOPE = Scope("f")


def entry(name, saved_ns=1, payload=b"", **fields):
    return Entry(SCOPE, {}, payload, saved_ns, id=name, **fields)


def test_importance_keeps_what_is_costly_used_and_small():
    store = Store(4 * BOOKKEEPING_BYTES + 900, clock=Clock())
    for new in entry(b"costly", 50), entry(b"used", 10), entry(b"large", 30, bytes(900)), entry(b"cheap", 10):
        store.add(new)
    store.use(store.entries[b"used"], hits=3)
    gone = []
    store.on_removal = lambda victim: gone.append(victim.id)
    for number in range(5):
        store.add(entry(bytes([number]), 1000))
    assert gone == [b"cheap", b"large", b"used", b"costly"]


def test_importance_leaves_less_computation_than_lru():
    assert computation_left("importance", 20, "uniform") < computation_left("lru", 20, "uniform") - 0.4


@pytest.mark.parametrize("policy", SOLIS_TABLE_3)
def test_hit_rates_match_solis_table_3_at_a_twentieth_of_its_scale(policy):
    for streams in (30, 80):
        misses = chase_display(policy, streams, window_s=30)[2]
        assert 100 * (1 - misses) == pytest.approx(SOLIS_TABLE_3[policy][streams // 10 - 1], abs=4)


def test_da_clru_has_the_best_utility_once_misses_hurt():
    utilities = {policy: data_utility(*chase_display(policy, 50, window_s=10)) for policy in SOLIS_TABLE_3}
    assert max(utilities, key=utilities.get) == "da-clru"


@pytest.mark.parametrize(("policy", "dropped"), [("lru-clru", b"c"), ("lru-age", b"b"), ("lru-iage", b"a")])
def test_the_partitioned_variants_differ_in_which_summary_goes(policy, dropped):
    store = Store(15 * BOOKKEEPING_BYTES, policy, summarize=lambda payload: b"", clock=Clock())
    whole = bytes(3 * BOOKKEEPING_BYTES)
    for name in b"abc":
        store.add(entry(bytes([name]), payload=whole))
    store.use(store.entries[b"a"])  # so that they are summarised in the order b, c, a
    for name in b"def":
        store.add(entry(bytes([name]), payload=whole))
    store.use(store.entries[b"b"])
    store.add(entry(b"g", payload=whole))
    assert {b"a", b"b", b"c"} - store.entries.keys() == {dropped}


def test_reuse_score_is_co_caches_equation():
    situation = Situation(Pose(frame=20, steps=9, heading=10))
    situation.instances[b"cup"] = 2
    seen = entry(b"", payload=b"cup", hits=3, seen_from=Pose(frame=12, steps=5, heading=345))
    assert reuse_score(seen, situation) == pytest.approx((1 / (5 / 10 * 3) + 4 / 8) / 2)


def test_reuse_score_drops_what_the_device_has_turned_away_from():
    function = within(0.1, sum, eviction="reuse-score", max_bytes=1300)
    for heading, point in (0, [1]), (180, [2]), (0, [3]):
        function.move(heading=heading)
        function(point)
    assert function.lookup([1])
    assert not function.lookup([2])


def test_entries_expire():
    function = within(1, sum, expiry=0.01)
    function([0])
    time.sleep(0.02)
    function([0])
    assert len(function.runs) == 2


def test_a_full_cache_shrinks_values_and_marks_them():
    function = within(0.1, lambda point: np.full(500, point[0]), summarize=np.mean, max_bytes=16_000)
    for x in range(10):
        function([float(x)])
    assert function([0.0]) == Summary(0.0)
    assert (function.lookup([1.0]).value, function.lookup([1.0]).is_summary) == (1.0, True)
    assert function([9.0]).shape == (500,)
    assert len(function.runs) == function.statistics()["entries"] == 10
    function.put([0.0], np.zeros(500))
    assert not function.lookup([0.0]).is_summary


def test_summaries_are_audited_against_the_fresh_results_summary():
    function = counted(lambda point: [cluster_of(point)] * 3000, summarize=lambda x: x[0], max_bytes=40_000)
    results = [(function(point), cluster_of(point)) for point in clustered(200)]
    assert all(result in (Summary(label), [label] * 3000) for result, label in results)
    assert sum(isinstance(result, Summary) for result, _ in results) > 50
    assert function.statistics()["failed_audits"] == 0


def test_a_result_larger_than_the_budget_evicts_nothing():
    function = within(0.1, lambda point: bytes(point[0]), max_bytes=2000)
    function([1])
    function([5000])
    assert function.statistics()["entries"] == 1
    assert function.statistics()["refusals"] == {"the result is larger than max_bytes": 1}


@pytest.mark.parametrize("policy", POLICIES)
def test_the_budget_and_the_index_stay_true_under_random_use(policy):
    chance, clock = random.Random(0), Clock()
    store = Store(20_000, policy, summarize=lambda payload: payload[:100], clock=clock)
    for _ in range(500):
        keys = {"key": np.array([chance.random()], np.float32)}
        expiry = clock.now + chance.randrange(300)
        new = Entry(SCOPE, keys, bytes(chance.randrange(3000)), chance.randrange(99), expires_at_ns=expiry)
        store.add(new, from_peer=chance.random() < 0.3)
        if store.entries:
            chance.choice([store.use, store.use, store.remove])(chance.choice(list(store.entries.values())))
        space = store.space(SCOPE, "key")
        assert {near.entry for near in (space.nearest(keys["key"], 99) if space else [])} == {
            *store.entries.values()
        }
        assert store.used_bytes == sum(each.size for each in store.entries.values()) <= 25_000
        assert store.situation.instances.total() == len(store.entries)


def test_a_failing_summarize_is_raised_and_leaves_the_cache_usable():
    function = within(0.1, lambda point: bytes(500), summarize=lambda result: 1 / 0, max_bytes=1500)
    function([0])
    with pytest.raises(ZeroDivisionError):
        function([1])
    assert function([1]) == function([1]) == bytes(500)
    assert (function.statistics()["entries"], function.statistics()["hits"]) == (1, 1)
