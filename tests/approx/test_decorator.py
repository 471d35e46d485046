import asyncio
import dataclasses
import importlib
import inspect
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from byheart.approx import Hit, approximate
from byheart.approx.cache import STATISTICS
from byheart.errors import InputError
from byheart.runtime.statistics import Statistics
from tests.approx.inputs import agreement, cluster_of, clustered, counted, picture, within

EXACTLY = {"key": "vector", "accuracy": None, "dropout": 0, "threshold": 0.5}


@approximate
def brightness(frame):
    """Its own docstring."""
    return int(frame.mean() // 32)


def test_one_line_reuses_results_across_noisy_frames():
    runs = []

    @approximate(key="thumbnail", accuracy=0.95)
    def classify(frame):
        runs.append(frame)
        return int(np.argmin([np.abs(frame - scene).mean() for scene in scenes]))

    scenes = [picture(scene).astype(int) for scene in range(3)]
    shown = [0, 1, 2] * 60
    assert [classify(picture(scene, noise_seed=n)) for n, scene in enumerate(shown)] == shown
    assert len(runs) < len(shown) / 3


def test_it_is_still_a_function(monkeypatch):
    monkeypatch.setitem(sys.modules, __name__, importlib.import_module(__name__))
    assert (brightness.__name__, brightness.__doc__) == ("brightness", "Its own docstring.")
    assert list(inspect.signature(brightness).parameters) == ["frame"]
    assert pickle.loads(pickle.dumps(brightness)) is brightness


def test_lookup_and_put_work_underneath():
    function = within(0.5)
    assert function.lookup([0.0]) is None
    function.put([0.0], None)
    assert function.lookup(point=[0.25]) == Hit(None, 0.25, is_summary=False)
    assert function([0.25]) is None
    assert not function.runs
    assert function.statistics()["saved_ns"] > 0


def test_lookup_and_put_keep_the_accuracy_account():
    function = counted()
    for point in clustered(200):
        if function.lookup(point) is None:
            function.put(point, cluster_of(point))
    assert function.statistics()["hits"] > 130
    assert function.statistics()["audits"] > 3


def test_other_arguments_must_be_equal():
    @dataclasses.dataclass
    class Settings:
        level: int

    runs = []

    @approximate(argument="point", **EXACTLY)
    def describe(mode, point, scale=1):
        runs.append(mode)
        return repr((mode, scale))

    settings = Settings(1)
    calls = [(1, 1), (True, 1), (1.0, 1), (1, 2), (Path("a"), 1), (Path("b"), 1), (settings, 1)]
    for mode, scale in calls * 2:
        assert describe(mode, [0], scale=scale) == repr((mode, scale))
    assert describe(1, [0.1]) == "(1, 1)"
    assert len(runs) == len(calls)
    settings.level = 2
    assert "level=2" in describe(settings, [0])


def test_each_instance_of_a_class_has_its_own_results():
    class Model:
        def __init__(self, answer):
            self.answer = answer

        @approximate(**EXACTLY)
        def predict(self, point):
            return self.answer

    assert [Model(answer).predict([0]) for answer in range(50)] == list(range(50))
    model = Model("x")
    assert model.predict([0]) == model.predict([0.1]) == "x"
    assert Model.predict.statistics()["hits"] == 1


@dataclasses.dataclass
class Boxes:
    corners: np.ndarray


@pytest.mark.parametrize("wrap", [lambda array: array, Boxes])
def test_changing_a_result_does_not_change_the_cache(wrap):
    function = within(0.5, lambda point: wrap(np.zeros(2)))
    for _ in range(3):
        result = function([0])
        array = getattr(result, "corners", result)
        assert not array.any()
        array += 1
    assert len(function.runs) == 1


def test_results_that_hold_arrays_can_be_compared():
    function = counted(lambda point: {"boxes": [Boxes(np.full(3, cluster_of(point)))]})
    for point in clustered(120):
        assert function(point)["boxes"][0].corners[0] == cluster_of(point)
    assert len(function.runs) < 60


def test_the_key_is_taken_before_the_function_changes_its_input():
    function = within(0.5, lambda point: point.fill(9), key=["vector", np.negative])
    function(np.zeros(2))
    assert function.lookup(np.zeros(2))
    assert not function.lookup(np.full(2, 9))


def test_exceptions_and_results_that_cannot_be_copied_are_not_stored():
    failing, locking = within(1, lambda point: 1 / 0), within(1, lambda point: threading.Lock())
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            failing([0])
        locking([0])
    assert len(failing.runs) == len(locking.runs) == 2
    assert locking.statistics()["refusals"] == {"the result cannot be copied: TypeError": 2}


def test_coroutines_and_builtins():
    @approximate(**EXACTLY)
    async def first(point):
        return point[0]

    assert inspect.iscoroutinefunction(first)
    assert [asyncio.run(first([x])) for x in (0, 0.1, 2)] == [0, 0, 2]
    largest = approximate(max, **EXACTLY)
    assert [largest([1, x]) for x in (2, 2.1, 3)] == [2, 2, 3]


def test_threads_share_one_cache():
    function = counted(max_bytes=20_000)
    with ThreadPoolExecutor(4) as pool:
        agreements = list(pool.map(lambda seed: agreement(function, clustered(150, seed)), range(4)))
    counts = function.statistics()
    assert min(agreements) >= 0.95
    assert counts["calls"] == 600 == counts["hits"] + len(function.runs)
    assert counts["hits"] > 300


def test_statistics_have_the_exact_runtimes_shape_and_clear_resets_them():
    function = within(0.5, sum, name="total")
    for x in (0, 0.1, 3):
        function([x])
    merged = Statistics()
    merged.add(STATISTICS.to_json())
    assert (merged.of("total").calls, merged.of("total").hits, merged.of("total").recordings) == (3, 1, 2)
    function.clear()
    assert function.statistics()["calls"] == function.statistics()["entries"] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"key": "sift"}, "unknown key 'sift'"),
        ({"key": []}, "1 to 8 key types"),
        ({"accuracy": 95}, "accuracy must be a number from 0.01 to 1"),
        ({"accuracy": float("nan")}, "accuracy must be"),
        ({"accuracy": None}, "give a threshold"),
        ({"dropout": 0}, "dropout must be"),
        ({"decision": "vote"}, "use one of nearest"),
        ({"acuracy": 0.9}, "no option 'acuracy'"),
        ({"argument": "frame"}, "no argument 'frame'"),
        ({"summarize": 3}, "must be a function"),
        ({"service": "ftp://host:1"}, "cannot read the address"),
        ({"service": "127.0.0.1:1"}, "needs a token"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        counted(**options)


def test_generators_and_positional_options_are_refused():
    with pytest.raises(InputError, match="generator"):
        approximate(lambda frame: (yield))
    with pytest.raises(InputError, match="key='hog'"):
        approximate("hog")


def test_without_the_extra_one_line_says_what_to_install():
    script = "import sys; sys.modules['msgspec'] = None; from byheart.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "serve"], capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "pip install" in done.stderr
