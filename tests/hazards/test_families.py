"""Each case behaves the same when rewritten, and hits or is refused as its annotations say."""

import re
from functools import cache
from typing import NamedTuple

import pytest

from byheart.analyzer.findings import Verdict
from tests.hazards import program
from tests.hazards.builds import by_section

# How the program is built, and the runtime's settings.
MODES = {
    "eager": ({}, {}),
    "debug": ({"release": False}, {}),
    "large frames": ({"large_frames": True}, {}),
    "small budget": ({}, {"budget": 20_000}),
    "verifying": ({}, {"verify": "true"}),
    "default": ({"eager": False}, {}),
    # The doorkeeper still picks what is recorded, but the clock has no say, so hits are certain.
    "untimed": ({"eager": False}, {"admission": "false"}),
}


class Outcome(NamedTuple):
    build: program.Build
    expected: dict  # the original's lines, by case
    actual: dict
    statistics: dict


@cache
def original_output(original):
    return by_section(program.run(original, program.cases()).stdout)


@pytest.fixture(scope="module")
def outcomes():
    found = {}
    for mode, (options, settings) in MODES.items():
        build = program.build(**options)
        run = program.run(build.rewritten, program.cases(), **settings)
        found[mode] = Outcome(build, original_output(build.original), by_section(run.stdout), run.statistics)
    return found


@pytest.mark.parametrize("case", program.cases())
def test_case(case, outcomes):
    assert program.cases()[case], "a case must expect something of the memoizer"
    for mode, outcome in outcomes.items():
        expected = outcome.expected[case]
        assert expected
        assert not any(line.startswith("crashed") for line in expected)
        assert outcome.actual[case] == expected, mode
        mismatches = outcome.statistics["mismatches"]
        assert not [found for found in mismatches if program.is_method(found["function"], case, r"\w+")]
    for mode in ("eager", "debug", "large frames", "untimed"):
        for expectation in program.cases()[case]:
            check(mode, outcomes[mode], case, expectation)


def check(mode, outcome, case, expectation):
    build, statistics = outcome.build, outcome.statistics
    counts = program.counts_of(statistics, case, expectation.method)
    hits = sum(count["hits"] for count in counts)
    reasons = [reason for count in counts for reason in count["refusals"]]
    for name, decision in program.verdicts(build.original).items():
        if decision.verdict is Verdict.REFUSED and program.is_method(name, case, expectation.method):
            reasons.append(decision.reason)
    seen = f"{mode}: {expectation.method} had {hits} hits, and was refused for {reasons}"
    if expectation.annotation == "Hits":
        # A handler that ignores its exception has no register to report it in, when the frame is past 256.
        assert hits or (mode == "large frames" and reasons == ["catches an exception"]), seen
    elif expectation.annotation == "Refuses":
        assert any(re.search(expectation.reason, reason) for reason in reasons), seen
    else:
        assert hits or reasons, seen


@pytest.mark.parametrize("mode", MODES)
def test_nothing_fails_in_the_rewriter_or_the_runtime(mode, outcomes):
    build, _, _, statistics = outcomes[mode]
    assert build.rejected == {}
    assert statistics["failures"] == []
    assert statistics["mismatches"] == []
    assert any(counts["hits"] for counts in statistics["functions"].values())


def test_refusals_are_weighed_by_time(outcomes):
    functions = outcomes["untimed"].statistics["functions"].values()
    assert all(counts["refused_ns"].keys() == counts["refusals"].keys() for counts in functions)
    assert any(any(counts["refused_ns"].values()) for counts in functions)
