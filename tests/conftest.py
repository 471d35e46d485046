"""Rules for the whole suite."""

import os

import pytest

from byheart.javatools.cache import tools_folder

# Fixed now, so that a test which moves HOME or XDG_CACHE_HOME does not download the tools again.
os.environ["BYHEART_TOOLS_DIR"] = str(tools_folder())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


def _fail_if_skipped(report):
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"A skipped test fails the run under CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def signing_key_outside_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BYHEART_SIGNING_KEY", str(tmp_path_factory.mktemp("signing") / "key.pem"))
        yield
