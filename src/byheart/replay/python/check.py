"""The runs of a check, and the verdict."""

import os
import sys
from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from byheart import settings
from byheart.errors import InputError
from byheart.launcher import Launch
from byheart.replay.outcome import Difference, Outcome, counted
from byheart.replay.python.compare import Variations, differences, part_of
from byheart.replay.python.observer import MEMOIZED, ORIGINAL, VERIFYING, Report
from byheart.replay.python.reads import check_reads
from byheart.replay.python.runs import Run, Runner

# How many more runs of the original a difference must survive.
CONTROL_RUNS = 4
_RERUN = "a rerun that used the stored entries"


def check_python(target: str, arguments: list[str], *, module: bool, eager: bool) -> Outcome:
    """Runs the program four times, and more if something differs. Its cache is a temporary one."""
    if unsupported := settings.why_unsupported():
        raise InputError(f"Cannot check {target}: {unsupported}.")
    if not module and not os.path.exists(target):
        raise InputError(f"Cannot open {target}: no such file. Give a script, an app, or -m and a module.")
    for start in (".",) if module else (".", os.path.dirname(target)):
        settings.load(start)  # a mistake there is bad input, and no difference
    with TemporaryDirectory(prefix="byheart-") as folder:
        return _Check(Runner(Launch(target, arguments, module, eager), Path(folder)), target).outcome


class _Check:
    def __init__(self, runner: Runner, subject: str) -> None:
        self._runner, self.outcome = runner, Outcome(subject)
        self._original = runner.run(ORIGINAL)
        self._variations = Variations(self._original)
        self._note_failure()
        first, second = self._run_memoized()
        self._verify()
        self._compare(first, second)
        applied = [sum(run.report.hits.values()) for run in (first, second)]
        self.outcome.hits_checked = self.outcome.hits_checked or max(applied)
        self.outcome.details["hits_applied"] = {"first_run": applied[0], "rerun": applied[1]}
        self.outcome.notes.insert(
            0,
            "Compared output, exit status, files and heap after a first run with "
            f"{counted(applied[0], 'hit')} and a rerun with {counted(applied[1], 'hit')}.",
        )

    def _note_failure(self) -> None:
        original, subject = self._original, self.outcome.subject
        last = "".join(original.stderr.splitlines()[-1:]).removeprefix(f"{sys.executable}: ")
        if original.status and "Traceback" not in original.stderr:
            if original.stderr.startswith(f"{sys.executable}: "):
                raise InputError(f"Cannot run {subject}: {last}. Check the name.")
            if last.startswith(("SyntaxError:", "IndentationError:", "TabError:")):
                raise InputError(f"{subject} is not valid Python: {last}. Correct it.")
        if original.status:
            self.outcome.notes.append(
                f"The original exits with status {original.status}{f': {last}' if last else '.'}"
            )
        if isinstance(original.report.heap, str):
            self.outcome.not_checked["the heap"] = original.report.heap

    def _run_memoized(self, only: Collection[str] | None = None) -> tuple[Run, Run]:
        self._runner.empty_cache()
        return self._runner.run(MEMOIZED, only=only), self._runner.run(MEMOIZED, only=only)

    def _verify(self) -> None:
        """With the entries that the memoized runs stored, so that they are checked too."""
        outcome, report = self.outcome, self._runner.run(VERIFYING).report
        if report.reads is None:
            outcome.not_checked["each hit by itself"] = "that run ended without running its exit handlers"
            return
        outcome.hits_checked = outcome.details["hits_run_for_real"] = report.checked
        outcome.not_checked |= report.not_checked
        outcome.differences += self._repeatable(report)
        hits = sum(report.hits.values())
        some = f"{report.checked:,} of " * (report.checked < hits)
        outcome.notes.append(
            f"Compared the effects of {some}{counted(hits, 'hit')} with those of the real call."
        )
        check_reads(report.reads, outcome)

    def _repeatable(self, report: Report) -> list[Difference]:
        """A call that does not agree with itself, as when it goes by addresses, cannot judge a hit."""
        found = report.differences
        for attempt in range(1, CONTROL_RUNS + 1):
            if not found:
                break
            again = self._runner.run(VERIFYING, shuffle=attempt).report
            for one in list(found):
                if (
                    again.hits.get(str(one.function)) == report.hits[str(one.function)]
                    and one not in again.differences
                ):
                    found.remove(one)
                    self.outcome.not_checked[f"some hits of {one.function}"] = (
                        f"the real call varies, at {one.path}"
                    )
        return found

    def _suspects(self, first: Run, second: Run) -> dict[str, Difference]:
        """The first difference in each part of the outcome, but for those the original shows by itself."""
        found = differences(self._original, first)
        found += [replace(one, where=_RERUN) for one in differences(self._original, second)]
        suspects: dict[str, Difference] = {}
        for one in found:
            if not self._variations.explain(one):
                suspects.setdefault(part_of(one), one)
        return suspects

    def _compare(self, first: Run, second: Run) -> None:
        suspects = self._suspects(first, second)
        for attempt in range(1, CONTROL_RUNS + 1):
            if suspects:
                self._variations.add(self._runner.run(ORIGINAL, shuffle=attempt))
                suspects = self._suspects(first, second)
        self.outcome.not_checked |= self._variations.reasons()
        if suspects and self._original.report.started_threads:
            # A race may come out the same way in every run of the original.
            for part in suspects.keys() - self._suspects(*self._run_memoized()).keys():
                del suspects[part]
                self.outcome.not_checked[part] = "the program starts threads, and it differed only at times"
        if suspects and not any(one.kind == "hit" for one in self.outcome.differences):
            suspects = self._blame(suspects, sorted(first.report.hits | second.report.hits))
        self.outcome.differences += suspects.values()

    def _blame(self, suspects: dict[str, Difference], functions: Sequence[str]) -> dict[str, Difference]:
        """A fault in applying a hit shows only later, so fewer and fewer functions are memoized."""
        remaining: dict[int, Collection[str]] = {}

        def differs(count: int) -> bool:
            remaining[count] = suspects.keys() & self._suspects(*self._run_memoized(functions[:count])).keys()
            return bool(remaining[count])

        fewest = bisect_left(range(len(functions) + 1), True, key=differs)
        caused = remaining[fewest] if 0 < fewest <= len(functions) else ()
        return suspects | {part: replace(suspects[part], function=functions[fewest - 1]) for part in caused}
