"""`pytest --byheart-check`: the tests run for real, and a hit that would have differed fails its test."""

from collections.abc import Generator
from dataclasses import asdict, replace
from typing import Any

import pytest

from byheart.replay.outcome import Difference, Outcome, counted
from byheart.replay.python.hits import HitChecker
from byheart.replay.python.reads import check_reads, gather_reads
from byheart.runtime.engine import Engine
from byheart.runtime.recorder import Work

_FROM_WORKER = "byheart-check"


class SuiteChecker:
    def __init__(self, engine: Engine) -> None:
        engine.persistence = None  # the user's cache stays as it is
        self._engine, self._checker = engine, HitChecker(engine)
        self._outcome = Outcome("byheart check", details={"reads_checked": 0})

    def _take_differences(self, test: str | None) -> list[Difference]:
        found = [replace(one, where=test) for one in self._checker.differences.values()]
        self._checker.differences.clear()
        self._outcome.differences += found
        return found

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item
    ) -> Generator[None, pytest.TestReport, pytest.TestReport]:
        report = yield
        if (found := self._take_differences(item.nodeid)) and report.passed:
            report.outcome = "failed"
            report.longrepr = "\n".join(line for one in found for line in one.lines())
        return report

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        outcome, checker = self._outcome, self._checker
        self._take_differences(None)
        outcome.hits_checked += checker.checked
        outcome.not_checked |= checker.not_checked
        with Work(self._engine.recorder):
            check_reads(gather_reads(self._engine, checker.attributes), outcome)
        if (to_controller := getattr(session.config, "workeroutput", None)) is not None:
            to_controller[_FROM_WORKER] = asdict(outcome)
        elif outcome.differences and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if found := getattr(node, "workeroutput", {}).get(_FROM_WORKER):
            self._outcome.hits_checked += found["hits_checked"]
            self._outcome.details["reads_checked"] += found["details"]["reads_checked"]
            self._outcome.not_checked |= found["not_checked"]
            self._outcome.differences += [Difference(**one) for one in found["differences"]]

    @pytest.hookimpl(trylast=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        reads = counted(self._outcome.details["reads_checked"], "recorded read")
        self._outcome.notes = [f"Compared {reads} with the static read sets."]
        for line in self._outcome.lines():
            terminalreporter.write_line(line)
