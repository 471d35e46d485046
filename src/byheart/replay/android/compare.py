"""Tells the differences that byheart makes from those that an app shows by itself."""

from collections.abc import Callable

from byheart.replay.android.observations import Run, first_difference
from byheart.replay.outcome import Outcome

# How many more runs of the original a difference must survive.
_CONTROL_RUNS = 2


def compare_runs(
    original: Run,
    memoized: Run,
    rerun_original: Callable[[int], Run],
    rerun_memoized: Callable[[], Run],
    outcome: Outcome,
) -> None:
    """Adds each part's first difference to `outcome`, or the reason why it is not checked.

    A rerun covers every part, as one part's static fields and cache entries are there for the next.
    """
    suspects = {}
    for part, observed in original.parts.items():
        if failure := observed.failure:
            when = f", in {failure[0].step}" if failure[0].step else ""
            outcome.not_checked[part] = f"it fails without byheart{when}: {failure[1]}"
        elif difference := first_difference(part, observed, memoized.parts[part]):
            suspects[part] = difference

    for attempt in range(1, _CONTROL_RUNS + 1):
        if not suspects:
            break
        control = rerun_original(attempt)
        for part in list(suspects):
            if variation := first_difference(part, original.parts[part], control.parts[part]):
                outcome.not_checked[part] = f"it varies without byheart: {variation.kind} at {variation.path}"
                del suspects[part]

    # A race may come out the same way three times. Without threads there is no such excuse.
    if racy := [part for part in suspects if original.parts[part].used_threads]:
        again = rerun_memoized()
        for part in racy:
            if first_difference(part, original.parts[part], again.parts[part]) is None:
                outcome.not_checked[part] = (
                    "it uses threads, and differed in only one of two runs with byheart"
                )
                del suspects[part]
    outcome.differences += suspects.values()
