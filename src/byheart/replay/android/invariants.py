"""The two invariants of a run that executed each would-be hit for real.

Each hit's effects equal those of the call, and each call's reads are within its static read set.
"""

from pathlib import Path

from byheart.analyzer.analysis import analyze
from byheart.analyzer.findings import FunctionFindings
from byheart.analyzer.paths import LENGTH, may_cover
from byheart.replay.android.observations import Run
from byheart.replay.outcome import Difference, Outcome, counted


def check_hits(verifying: Run, outcome: Outcome) -> None:
    outcome.hits_checked = verifying.total("verified")
    first_of_each = {
        found["function"]: Difference(
            "hit", found["path"], found["original"], found["memoized"], found["function"]
        )
        for file in verifying.statistics
        for found in reversed(file["mismatches"])
    }
    # These come first, as they name the cause of whatever else differs.
    outcome.differences[:0] = reversed(first_of_each.values())


def check_reads(app: Path, verifying: Run, outcome: Outcome) -> None:
    reads = {
        (name, path)
        for file in verifying.statistics
        for name, counts in file["functions"].items()
        for path in counts.get("reads", ())
        if not path.startswith("(")  # the thread and the locale are not heap
    }
    functions = analyze(app).functions
    outcome.details["reads_checked"] = len(reads)
    outcome.notes.append(f"Compared {counted(len(reads), 'recorded read')} with the static read sets.")
    outcome.differences += [
        Difference("read", path, "not in the static read set", "read by a recorded call", name)
        for name, path in sorted(reads)
        if name not in functions or not _foreseen(functions[name], path)
    ]


def _foreseen(function: FunctionFindings, path: str) -> bool:
    """A write to an array also looks at its length."""
    return function.may_read(path) or (path.endswith(LENGTH) and may_cover(function.writes, path))
