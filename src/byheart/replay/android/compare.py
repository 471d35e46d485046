"""Tells the differences that byheart makes from those that an app shows by itself."""

from byheart.replay.android.observations import Run, first_difference
from byheart.replay.android.runs import Runs
from byheart.replay.outcome import Difference, Outcome

# How many more whole runs of the original a difference must survive.
_CONTROL_RUNS = 2
_CONTROL = "Replaying the original, to see what varies"


def compare_runs(original: Run, memoized: Run, runs: Runs, outcome: Outcome) -> None:
    """Adds each part's first difference to `outcome`, or the reason why it is not checked."""
    suspects: dict[str, Difference] = {}
    for part, observed in original.parts.items():
        if failure := observed.failure:
            when = f", in {failure[0].step}" if failure[0].step else ""
            outcome.not_checked[part] = f"it fails without byheart{when}: {failure[1]}"
        elif difference := first_difference(part, observed, memoized.parts[part]):
            suspects[part] = difference

    def excuse_what_varies(first: Run, second: Run) -> None:
        for part in list(suspects):
            if variation := first_difference(part, first.parts[part], second.parts[part]):
                outcome.not_checked[part] = f"it varies without byheart: {variation.kind} at {variation.path}"
                del suspects[part]

    # Running the suspects alone is quick, but lacks the static fields that earlier parts left them.
    if 0 < len(suspects) < len(original.parts) / 4:
        alone = runs.restricted_to(suspects)
        excuse_what_varies(alone.original(_CONTROL), alone.original(_CONTROL, shift=1))
    for attempt in range(1, _CONTROL_RUNS + 1):
        if suspects:
            excuse_what_varies(original, runs.original(_CONTROL, shift=attempt))

    # A race may come out the same way every time so far. Without threads there is no such excuse.
    if racy := [part for part in suspects if original.parts[part].used_threads]:
        again = runs.memoized("Replaying the rewrite again")
        for part in racy:
            if first_difference(part, original.parts[part], again.parts[part]) is None:
                outcome.not_checked[part] = "it uses threads, and matched in one of two runs with byheart"
                del suspects[part]
    outcome.differences += suspects.values()
