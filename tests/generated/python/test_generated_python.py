"""The quick set of generated programs. prove.py runs as many as one likes."""

import json
import os
import subprocess

import pytest

from byheart.runtime.writes import Changes
from tests.generated.python.programs import generate
from tests.generated.python.prove import try_seeds
from tests.support.pythons import SOURCE_ENVIRONMENT, VERSIONS, find_python

COUNT = 30


@pytest.mark.parametrize("version", VERSIONS)
def test_generated_programs_behave_the_same(tmp_path, version):
    first = VERSIONS.index(version) * COUNT
    words = ["-m", "tests.generated.python.prove", "--batch", f"--first={first}", f"--count={COUNT}"]
    environment = os.environ | SOURCE_ENVIRONMENT | {"XDG_STATE_HOME": str(tmp_path)}
    totals, reports = json.loads(subprocess.check_output([find_python(version), *words], env=environment))
    assert not reports, "\n".join(reports)
    assert totals["programs"] == COUNT and totals["with_hits"] > COUNT * 2 / 3


def test_a_seed_gives_one_program():
    assert generate(7) == generate(7) != generate(8)


def test_a_fault_is_found_and_its_program_shrunk(monkeypatch):
    monkeypatch.setattr(Changes, "writes", lambda *_: ([], []))
    totals, reports = try_seeds(range(2, 8), to_shrink=1)
    assert totals["differences"] >= 3
    assert "became" in reports[0].splitlines()[-1]
    assert len(reports[0].splitlines()) < 30
