"""The budget, admission and threads, over long runs."""

from functools import cache

import pytest

from tests.hazards import program


@cache
def original_output(case):
    return program.run(program.original(), [case], rounds=1).stdout


def run(case, *, eager, **options):
    done = program.run(program.build(eager=eager).rewritten, [case], rounds=1, **options)
    assert "crashed" not in done.stdout
    assert done.stdout == original_output(case)
    assert done.statistics["failures"] == []
    return done


@pytest.mark.parametrize("settings", [{"budget": 1_000_000}, {}], ids=["given", "default"])
def test_results_larger_than_the_heap_stay_within_the_budget(settings):
    done = run("Load.LargeResults", eager=True, jvm_options=["-Xmx32m"], **settings)
    cache = done.statistics["cache"]
    assert cache["budget"] / 2 < cache["peak_bytes"] <= cache["budget"] <= settings.get("budget", 32 << 20)
    assert done.hits("->table(") == 2000


def test_method_that_does_not_pay_is_switched_off():
    statistics = run("Load.Profit", eager=False).statistics
    (unpaid,) = program.counts_of(statistics, "Load.Profit", "neverRepeats")
    (paid,) = program.counts_of(statistics, "Load.Profit", "slow")
    assert unpaid["hits"] == 0
    assert unpaid["calls"] < 5000  # of 100,000: the rest never reached the runtime
    assert paid["on"]
    assert paid["hits"] > 150


@pytest.mark.parametrize(
    ("eager", "settings"),
    [(True, {}), (True, {"budget": 30_000}), (False, {}), (False, {"admission": "false", "budget": 30_000})],
    ids=["eager", "eager and evicting", "default", "default and evicting"],
)
def test_threads_share_the_cache(eager, settings, tmp_path):
    done = run("Load.Stress", eager=eager, dir=tmp_path, **settings)
    assert done.hits("Load$Stress") > (1000 if eager or settings else 0)
