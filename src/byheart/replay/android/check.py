"""The steps of a check: rewrite, record the original, replay the rewrite, and verify its hits."""

import statistics
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from byheart.api import rewrite
from byheart.apk import Signing, open_app
from byheart.errors import InputError
from byheart.javatools.programs import find
from byheart.javatools.translate import dex_files
from byheart.replay.android.build import build_for_replay
from byheart.replay.android.compare import compare_runs
from byheart.replay.android.culprit import find_culprit
from byheart.replay.android.invariants import check_hits, check_reads
from byheart.replay.android.observations import Run
from byheart.replay.android.runs import Runs
from byheart.replay.android.scenario import Scenario, Setting
from byheart.replay.outcome import Outcome, counted


def check_android(
    app: Path,
    scenario: Scenario,
    *,
    eager: bool = False,
    rewritten: Path | None = None,
    progress: Callable[[str], object] = lambda message: None,
) -> Outcome:
    """Compares an APK, DEX or JAR of DEX with `rewritten`, or else with a rewrite made here."""
    for program in filter(None, [app, rewritten]):
        open_app(program)
        if program.is_dir() or not dex_files(program):
            raise InputError(
                f"{program} is not a single APK, DEX or JAR. Check a universal APK made from it."
            )
    for tool in ("java", "javac", "mvn", "enjarify"):
        find(tool)
    progress("Preparing the Java tools, which the first check downloads")
    tools = scenario.tools(app)
    outcome = Outcome(app.name)
    with tempfile.TemporaryDirectory(prefix="byheart-check-") as scratch:
        if rewritten is None:
            progress("Rewriting")
            rewritten = _rewrite(app, Path(scratch, f"rewritten{app.suffix.replace('.dex', '.jar')}"), eager)
        progress("Translating to JVM classes")
        before, after = build_for_replay(app, tools), build_for_replay(rewritten, tools)
        setting = Setting(app, before.fields, Path(scratch, "tapes"))
        setting.tapes.mkdir()

        runs = Runs(scenario, setting, before.classes, after.classes, progress)
        original = runs.original("Recording the original")
        memoized = runs.memoized("Replaying the rewrite")
        compare_runs(original, memoized, runs, outcome)
        _add_figures(original, memoized, outcome)
        # What did not pay here may on a phone, and a verifying run records every repeat.
        if memoized.total("calls"):
            verifying = runs.memoized("Running each would-be hit for real", {"byheart.verify": "true"})
            check_hits(verifying, outcome)
            if outcome.differences and (first := outcome.differences[0]).function is None:
                part = (first.where or "").partition(", ")[0]
                outcome.differences[0] = replace(first, function=find_culprit(part, memoized, runs))
            progress("Analyzing what each function may read")
            check_reads(app, verifying, outcome)
    return outcome


def _rewrite(app: Path, output: Path, eager: bool) -> Path:
    rewrite(app, output, eager=eager, signing=Signing(enabled=False))
    return output


def _add_figures(original: Run, memoized: Run, outcome: Outcome) -> None:
    checked = [part for part in original.parts if part not in outcome.not_checked]
    hits, misses = memoized.total("hits"), memoized.total("misses")
    outcome.details |= {"checked": checked, "hits": hits, "lookups": hits + misses}
    if hits + misses:
        outcome.notes.append(
            f"{hits:,} of {counted(hits + misses, 'lookup')} hit ({hits / (hits + misses):.1%})."
        )
    for failure in sorted({failure for file in memoized.statistics for failure in file["failures"]}):
        outcome.notes.append(f"byheart's runtime failed, and ran the original code instead: {failure}")
    if not checked:
        outcome.notes.append("No run of the original could be compared with the rewrite.")
    timed = [part for part in checked if original.parts[part].nanoseconds]
    if not timed:
        return
    outcome.notes.append(f"Checked {len(checked):,} of the {len(original.parts):,} activities.")
    outcome.details["milliseconds"] = {
        part: {
            "original": [time / 1e6 for time in original.parts[part].nanoseconds],
            "memoized": [time / 1e6 for time in memoized.parts[part].nanoseconds],
        }
        for part in timed
    }
    for label, steps in (("launch", slice(1)), ("interaction", slice(1, None))):
        before, after = (
            [t / 1e6 for p in timed for t in run.parts[p].nanoseconds[steps]] for run in (original, memoized)
        )
        if before and after:
            outcome.notes.append(
                f"Compute per {label} on this JVM, original and memoized:"
                f" median {statistics.median(before):.1f} and {statistics.median(after):.1f} ms,"
                f" mean {statistics.mean(before):.1f} and {statistics.mean(after):.1f} ms."
            )
