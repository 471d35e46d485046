from collections import Counter

import numpy as np
import pytest

from byheart.approx.decision import SETTLING_SAMPLES, TunedThreshold, Tuning, homogeneity
from byheart.errors import InputError
from tests.approx.inputs import agreement, clustered, counted, within


def filled(function, results):
    for key, result in results.items():
        function.put([key], result)
    return function


@pytest.mark.parametrize("accuracy", [0.95, None])
@pytest.mark.parametrize("decision", ["threshold", "knn", "motion"])
def test_each_decision_reuses_clustered_inputs(decision, accuracy):
    function = counted(decision=decision, accuracy=accuracy)
    assert agreement(function, clustered(400)) >= 0.95
    assert function.statistics()["hits"] > 160


def test_the_threshold_follows_potlucks_algorithm():
    decision = TunedThreshold(Tuning(None, 0.9, None))
    for _ in range(SETTLING_SAMPLES - 1):
        decision.learn(1.0, agreed=True)
    assert decision.threshold == 0
    for distance, agreed, expected in [(1, True, 0.2), (5, False, 0.2), (0.1, True, 0.2), (0.1, False, 0.05)]:
        decision.learn(distance, agreed)
        assert decision.threshold == pytest.approx(expected)


def test_dropout_runs_a_tenth_of_the_calls_that_would_hit():
    function = within(1, sum, dropout=None)
    for _ in range(500):
        function([0])
    assert 40 < len(function.runs) < 62


def test_homogeneity_matches_the_papers_example():
    assert homogeneity(Counter(a=7, b=3, c=2)) == pytest.approx(7 / 62**0.5)


def test_knn_outvotes_the_nearest_ignores_outliers_and_abstains_on_a_tie():
    crowd = {0.0: "odd", 0.2: "cat", 0.3: "cat", 0.4: "cat", 5.0: "dog", 5.1: "dog", 5.2: "dog"}
    function = filled(within(1, decision="knn"), crowd | {20.0: "a", 20.5: "b"})
    assert function.lookup([0.01]).value == "cat"
    assert function.lookup([20.2]) is None
    assert function.lookup([10.0]) is None


@pytest.mark.parametrize("kind", [float, np.float32, lambda number: np.full(2, number, np.float32)])
def test_knn_blends_continuous_results_only_when_they_vary_little(kind):
    results = {0.0: kind(1.0), 1.0: kind(1.2), 10.0: kind(0.0), 11.0: kind(9.0)}
    function = filled(within(1, decision="knn", tolerance=0.5), results)
    blend = function.lookup([0.25]).value
    assert type(blend) is type(kind(0))
    assert blend == pytest.approx(kind(1.05))
    assert function.lookup([10.5]) is None


def test_motion_gives_the_latest_result_more_room_until_time_passes_or_the_device_turns():
    def after(frames=0, heading=350):
        function = within(1, decision="motion")
        function.move(heading=350)
        filled(function, {50.0: "earlier", 0.0: "latest"})
        for _ in range(frames):
            function.lookup([0.0])
        function.move(heading=heading)
        return function

    assert after().lookup([1.3]).value == "latest"
    assert after(heading=352).lookup([1.3]).value == "latest"
    assert after().lookup([51.3]) is None
    assert after(frames=30).lookup([1.3]) is None
    assert after(heading=20).lookup([1.3]) is None


@pytest.mark.parametrize(("rotation", "runs"), [(2.0, 1), (0.0, 8)])
def test_a_rotating_device_stores_keys_ahead_of_the_miss(rotation, runs):
    function = within(1, lambda point: "same object", decision="motion")
    for position in np.arange(0, 11, 0.3):
        function.move(rotation=rotation)
        assert function([position]) == "same object"
    assert len(function.runs) == runs


def test_readings_must_be_finite():
    with pytest.raises(InputError, match="finite degrees"):
        counted().move(heading=float("nan"))
