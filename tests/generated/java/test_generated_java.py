"""A quick set of generated programs. `python -m tests.generated.java.prove` runs ten thousand."""

from unittest import mock

import pytest

from byheart.analyzer.dalvik.selection import links
from byheart.analyzer.dalvik.summaries import Summary
from tests.generated.java.batch import MODES, run_batch, shrink
from tests.generated.java.programs import generate

PROGRAMS = 50


@pytest.fixture(scope="module")
def programs():
    return [generate(seed) for seed in range(PROGRAMS)]


@pytest.mark.parametrize("mode", MODES[:2], ids=lambda mode: mode.name)
def test_programs_behave_the_same_and_most_hit(programs, mode):
    outcome = run_batch(programs, mode)
    assert outcome.differences == {}
    assert outcome.faults == []
    assert len(outcome.hits) > 0.8 * PROGRAMS


def test_wrong_summary_makes_programs_differ(programs):
    summary_of = links.summary_of

    def without_arrays(ref, *arguments, **options):
        touches_array = any(parameter == "[I" for parameter in ref.proto.parameters)
        return Summary() if touches_array else summary_of(ref, *arguments, **options)

    with mock.patch.object(links, "summary_of", without_arrays):
        assert run_batch(programs, MODES[0]).differences


def test_seed_decides_the_program():
    assert generate(7).source("P") == generate(7).source("P") != generate(8).source("P")


def test_shrinking_keeps_only_what_fails(programs):
    def failing(candidates):
        return [candidate for candidate in candidates if "Arrays.sort(" in candidate.source("P")]

    large = failing(programs)[0]
    small = shrink(large, failing)
    statements = [line for function in small.functions for line in str(function.body).splitlines()]
    assert [line for line in statements if line != ";" and not line.startswith("return")] == [
        "Arrays.sort(v);"
    ]
