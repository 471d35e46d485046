"""Summaries with several clauses, callbacks or views work in rewritten code, and give hits."""

from pathlib import Path

import pytest

from byheart.api import rewrite
from byheart.javatools import maven
from tests.support.jvm import java_to_dex, run_dex

HITTING = [
    "readsBuffer",
    "fillsBuffer",
    "decodes",
    "streamsData",
    "prints",
    "ordersBy",
    "reflects",
    "scans",
    "places",
    "hashesList",
]
REFUSED = ("writesThroughBuffer", "hashesByIdentity")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    platform = [maven.artifact(maven.ANDROID_PLATFORM)]
    original = java_to_dex([Path(__file__).with_name("Uses.java")], platform, min_api=26)
    rewritten = tmp_path_factory.mktemp("uses") / "rewritten.jar"
    # Inside a recording of main, the calls would not be looked up.
    rewrite(original, rewritten, eager=True, exclude=["Uses.main"])
    return [run_dex(jar, "Uses", extra_jars=platform) for jar in (original, rewritten)]


@pytest.mark.parametrize("name", [*HITTING, *REFUSED])
def test_same_results_and_hits_where_it_is_safe(runs, name):
    original, rewritten = (
        [line for line in run.stdout.splitlines() if line.startswith(name)] for run in runs
    )
    assert original and rewritten == original
    hits = runs[1].hits(f"->{name}(")
    assert hits == (3 if name in HITTING else 0)
