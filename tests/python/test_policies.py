"""The policies against the vectors that the DEX side runs too."""

import json
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace

import pytest

from byheart.runtime import eviction
from byheart.runtime.admission import Admission
from byheart.runtime.codes import info_of
from byheart.runtime.footprint import LOAD, Footprint
from byheart.runtime.query import Query
from byheart.runtime.store import Usage
from byheart.runtime.table import Entry
from byheart.runtime.world import World
from tests.python import routes
from tests.support.pythons import SOURCE_ENVIRONMENT, VERSIONS

VECTORS = Path(__file__).parents[1] / "vectors"
ROUTES = json.loads((VECTORS / "lookahead.json").read_text())["routes"]
EXPECTED_ROUTES = {case["name"]: [case["route"], case["written"]] for case in ROUTES}


def cases(name):
    found = json.loads((VECTORS / name).read_text())["cases"]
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


@cases("lookahead.json")
def test_query(case, monkeypatch):
    app = ModuleType("app")
    app.config = ModuleType("config")
    monkeypatch.setitem(sys.modules, "app", app)

    def set_to(state):
        for name, value in state.items():
            setattr(app.config if "." in name else app, name.rpartition(".")[2], value)

    info, rows = info_of((lambda: None).__code__), {}
    for row in case["entries"]:
        seen = dict(row["reads"])
        key = repr(seen.pop("argument", None)).encode()
        set_to(seen)
        uses = frozenset((LOAD, *name.split(".")) for name in seen)
        footprint = Footprint(frozenset(), frozenset({(info.digest, uses)}))
        trace = tuple(World.describe(footprint, info, (vars(app), {}), []).trace)
        entry = Entry(frozenset(), key, footprint, trace, (), {})
        rows[entry] = Usage(row["id"], row["hits"], 1000, row["size"], -row["idle_s"] * 10**9)
    set_to(case["state"])
    assert [rows[match].id for match in Query(case["written"]).best(rows, rows.get, 0)] == case["matches"]


@pytest.mark.parametrize("version", VERSIONS)
def test_routes_in_python(project, version):
    words = ("-m", routes.__name__)
    found = project.plain(*words, version=version, env=SOURCE_ENVIRONMENT, stdin=json.dumps(ROUTES))
    assert (found.err, json.loads(found.out or "{}")) == ("", EXPECTED_ROUTES)


def test_routes_in_dex(tmp_path):
    assert routes.in_dex(ROUTES, tmp_path) == EXPECTED_ROUTES
