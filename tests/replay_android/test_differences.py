"""Each kind of difference is found and located, and nothing else is."""

import pytest

from tests.replay_android.pairs import check_pair


@pytest.mark.parametrize(
    ("program", "kind", "path", "original", "memoized"),
    [
        ("Output", "output", "standard output, line 2", r'"2\n"', r'"3\n"'),
        ("Errors", "output", "standard error, line 1", '"warned"', '"quiet"'),
        ("Status", "exit status", "exit", "0", "3"),
        ("Field", "heap", "Field.root.next.value", "1", "2"),
        ("Zero", "heap", "Zero.root[0..1]", '"1.0 0.0"', '"1.0 -0.0"'),
        ("Sharing", "heap", "Sharing.root[1]", "the same object as Sharing.root[0]", "Node"),
        (
            "Cycle",
            "heap",
            "Cycle.root.next.next",
            "the same object as Cycle.root",
            "the same object as Cycle.root.next",
        ),
        ("InMap", "heap", "InMap.root[0].value[1]", "2", "3"),
        ("Builder", "heap", "Builder.root", 'java.lang.StringBuilder "ab"', 'java.lang.StringBuilder "a"'),
        ("SkippedClock", "nondeterministic calls", "System.nanoTime", "2", "1"),
        ("Interfaces", "output", "standard output, line 1", r'"7\n"', r'"9\n"'),
    ],
)
def test_difference_is_located(program, kind, path, original, memoized):
    outcome = check_pair(program)
    (found,) = outcome.differences
    assert (found.kind, found.path, found.original, found.memoized) == (kind, path, original, memoized)
    assert outcome.exit_status == 1


@pytest.mark.parametrize(
    ("program", "part"), [("Thrown", "IllegalStateException"), ("Seeded", "seed"), ("Deep", "1")]
)
def test_difference_is_found(program, part):
    (found,) = check_pair(program).differences
    assert part in found.original
    assert len(found.path) < 300


@pytest.mark.parametrize("program", ["Nondeterministic", "Capacity", "Unordered"])
def test_clock_randomness_and_hidden_state_make_no_difference(program):
    outcome = check_pair(program)
    assert (outcome.differences, outcome.not_checked) == ([], {})
    assert "no memoized result was checked" in list(outcome.lines())[-1]


@pytest.mark.parametrize("program", ["Varying", "IdentityHash"])
def test_program_that_varies_by_itself_is_not_checked(program):
    outcome = check_pair(program)
    assert not outcome.differences
    assert "varies without byheart" in outcome.not_checked[program]
    assert "No run of the original could be compared with the rewrite." in outcome.notes


def test_program_that_cannot_run_on_a_jvm_is_not_checked():
    assert (
        "fails without byheart: java.lang.UnsatisfiedLinkError" in check_pair("Native").not_checked["Native"]
    )
