"""Admission and eviction against the vectors that the Java runtime runs too."""

import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from byheart.runtime import eviction
from byheart.runtime.admission import Admission


def cases(name):
    found = json.loads((Path(__file__).parents[1] / "vectors" / name).read_text())["cases"]
    return pytest.mark.parametrize("case", found, ids=[case["name"] for case in found])


@cases("admission.json")
def test_admission(case):
    admission = Admission()
    for step in case["steps"]:
        was_on = admission.on
        if step["op"] == "observe":
            changed = admission.observe(step["lookups"], step["hits"], step["gain_ns"], step["now_ns"])
        else:
            changed = admission.retry(step["now_ns"])
        assert (admission.on, changed) == (step["on"], was_on != step["on"]), step


@cases("eviction.json")
def test_eviction(case):
    policy = {"utility": eviction.by_utility, "lru": eviction.by_recency}[case["policy"]]
    entries = [SimpleNamespace(**entry) for entry in case["entries"]]
    dropped = eviction.victims(entries, case["excess"], case["now_ns"], policy)
    assert [entry.id for entry in dropped] == case["victims"]
