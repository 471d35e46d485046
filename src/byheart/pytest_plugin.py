"""`pytest --byheart`: memoizes the code under test. Without the option it imports nothing more."""

from __future__ import annotations

from types import FunctionType
from typing import Any

import pytest

_TEST_SCAFFOLDING = ("test", "setup", "teardown", "setUp", "tearDown", "pytest_")
_SHOWN = 5


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("byheart", "automatic memoization")
    group.addoption("--byheart", action="store_true", help="Memoize the code under test.")
    group.addoption(
        "--byheart-eager", action="store_true", help="Memoize all that is safe, whether or not it pays."
    )
    group.addoption(
        "--byheart-check", action="store_true", help="Run each would-be hit for real, and fail if it differs."
    )
    group.addoption("--byheart-stats", metavar="FILE", help="Write each function's hits and misses as JSON.")


def pytest_configure(config: pytest.Config) -> None:
    if not any(map(config.getoption, ("byheart", "byheart_eager", "byheart_check"))):
        return
    from byheart import settings
    from byheart.errors import InputError

    if settings.is_disabled():
        return
    if unsupported := settings.why_unsupported():
        return config.issue_config_time_warning(pytest.PytestConfigWarning(f"byheart: {unsupported}"), 2)
    try:
        config.pluginmanager.register(memoizer := Memoizer(config), "byheart-memoizer")
    except InputError as error:
        raise pytest.UsageError(f"byheart: {error}") from None
    if config.getoption("byheart_check"):
        from byheart.replay.python.in_pytest import SuiteChecker

        config.pluginmanager.register(SuiteChecker(memoizer.engine), "byheart-checker")


class Memoizer:
    def __init__(self, config: pytest.Config) -> None:
        from byheart import process, settings
        from byheart.instrument.python.adoption import Adopter
        from byheart.runtime.statistics import Statistics

        self._config, self._settings = config, settings.load(str(config.rootpath))
        eager = config.getoption("byheart_eager") or self._settings.eager
        instrumenter = process.instrumenter(self._settings._replace(eager=eager))
        self.engine = instrumenter.engine
        self._adopter = Adopter(instrumenter, eager, self._wants)
        self._statistics = Statistics()

    def _wants(self, function: str) -> bool:
        """Tests and their scaffolding always run."""
        module, _, name = function.partition(":")
        leaf = module.rpartition(".")[2]
        is_test_module = leaf.startswith("test") or leaf.endswith("_test")
        is_scaffolding = is_test_module and name.rpartition(".")[2].startswith(_TEST_SCAFFOLDING)
        return not is_scaffolding and leaf != "conftest" and self._settings.wants(function)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_setup(self) -> None:
        self._adopter.sweep()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_call(self, item: pytest.Item) -> None:
        self._adopter.sweep()
        test = item.function if isinstance(item, pytest.Function) else None
        if self.engine.lookahead is not None and type(test) is FunctionType:
            self.engine.lookahead.enter(test.__code__, test.__globals__)

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        self._statistics.add(
            self.engine.settle(outlines=bool(self._config.getoption("byheart_stats"))).to_json()
        )
        if (to_controller := getattr(self._config, "workeroutput", None)) is not None:
            to_controller["byheart"] = self._statistics.to_json()
        elif path := self._config.getoption("byheart_stats"):
            self._statistics.write(str(self._config.invocation_params.dir / path))

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if document := getattr(node, "workeroutput", {}).get("byheart"):
            self._statistics.add(document)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        from byheart.process import summary

        terminalreporter.write_line(summary(self._statistics))
        ranked = sorted(self._statistics.functions.items(), key=lambda item: -item[1].saved_ns)
        for name, counts in ranked[:_SHOWN]:
            if counts.saved_ns >= 10**7:
                terminalreporter.write_line(f"  {counts.saved_ns / 1e9:6.2f} s {counts.hits:>8} hits  {name}")
