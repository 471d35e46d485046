import numpy as np
import pytest

from byheart.approx.accuracy import RiskCurve
from tests.approx.inputs import agreement, counted


def cell(point, cells=3):
    return int(point[0] * cells) * 100 + int(point[1] * cells)


def square(count, seed=0):
    return np.random.default_rng(seed).random((count, 2))


@pytest.mark.parametrize(("target", "least_reuse"), [(0.8, 0.7), (0.95, 0.4), (0.99, 0.1)])
def test_the_target_holds_and_a_lower_one_reuses_more(target, least_reuse):
    function = counted(cell, accuracy=target)
    assert agreement(function, square(1200), cell) >= target
    assert function.statistics()["hits"] / 1200 > least_reuse


@pytest.mark.parametrize("decision", ["nearest", "threshold", "knn", "motion"])
def test_the_target_holds_after_the_inputs_drift(decision):
    def answer(point):
        """Flat on the left, and finely divided on the right."""
        return cell(point, 25) if point[0] > 1 else 0

    function = counted(answer, decision=decision)
    assert agreement(function, square(400), answer) == 1
    assert function.statistics()["hits"] > 200
    assert agreement(function, square(800, 1) * (0.5, 1) + (1, 0), answer) >= 0.95


def test_without_the_guard_the_same_drift_misses_the_target():
    function = counted(lambda point: cell(point, 25), decision="knn", accuracy=None, homogeneity=0.5)
    assert agreement(function, square(400), lambda point: cell(point, 25)) < 0.8


def test_only_audits_can_see_a_function_change_and_they_do():
    offset = 0
    function = counted(lambda point: cell(point, 2) + offset)
    for point in square(400):
        function(point)
    offset = 7
    assert agreement(function, square(800, 1), lambda point: cell(point, 2) + 7) >= 0.95
    assert function.statistics()["failed_audits"] > 0


def test_nothing_is_reused_when_similar_inputs_give_unrelated_results():
    function = counted(lambda point: point.tobytes())
    assert agreement(function, square(300), lambda point: point.tobytes()) == 1
    assert len(function.runs) == 300


def test_a_key_that_hides_the_difference_stops_being_trusted():
    function = counted(lambda number: number, key=lambda number: [0])
    assert agreement(function, range(600), lambda number: number) >= 0.95


def test_an_equal_input_is_reused_at_once_even_at_full_accuracy():
    function = counted(cell, accuracy=1)
    points = list(square(10)) * 3
    assert agreement(function, points, cell) == 1
    assert len(function.runs) <= 12


def test_the_estimate_is_close_to_the_real_accuracy():
    function = counted(lambda point: cell(point, 8), accuracy=0.8)
    real = agreement(function, square(2000), lambda point: cell(point, 8))
    assert real < 0.95
    assert function.statistics()["estimated_accuracy"] == pytest.approx(real, abs=0.04)


def test_tolerance_and_agree_say_what_counts_as_right():
    for options in ({"tolerance": 0.2}, {"agree": lambda reused, fresh: abs(reused - fresh) <= 0.2}):
        function = counted(np.sum, **options)
        assert np.mean([abs(function(point) - point.sum()) <= 0.2 for point in square(400)]) >= 0.95
        assert len(function.runs) < 200


def test_risk_falls_with_evidence_and_is_total_beyond_it():
    curve = RiskCurve(100)
    risks = []
    for _ in range(20):
        risks.append(curve.risk(1.0))
        curve.add(2.0, wrong=False)
    assert risks == sorted(risks, reverse=True)
    assert (risks[0], curve.risk(3.0)) == (1, 1)
    assert risks[-1] < 0.02
