"""What a run that executed each would-be hit for real has shown."""

from pathlib import Path

from byheart.replay.android.observations import Run
from byheart.replay.outcome import Difference, Outcome


def check_invariants(app: Path, verifying: Run, outcome: Outcome) -> None:
    outcome.hits_checked = verifying.total("verified")
    mismatches = [
        Difference("hit", found["path"], found["original"], found["memoized"], function=found["function"])
        for file in verifying.statistics
        for found in file.get("mismatches", ())
    ]
    # These come first, as they name the cause of whatever else differs.
    outcome.differences[:0] = dict.fromkeys(mismatches)
