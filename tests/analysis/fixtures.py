"""Programs that several tests analyse."""

from functools import cache
from pathlib import Path

from byheart.analyzer.analysis import analyze
from byheart.report.names import find_function
from tests.support.jvm import java_to_dex

HERE = Path(__file__).parent
SHOP = HERE / "python" / "shop"


def java_fixture(name):
    # Not a release build, which would inline and drop some of what the fixtures show.
    return java_to_dex([HERE / "java" / f"{name}.java"], release=False)


@cache
def findings_of(path):
    return analyze(path)


def method(fixture, name):
    return find_function(findings_of(java_fixture(fixture)), f"{fixture}.{name}")


def state(paths):
    """The paths without the bare arguments, which every call reads."""
    return " ".join(path for path in paths if not path.removeprefix("arg").isdigit())
