import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from byheart.analyzer.analysis import analyze
from byheart.analyzer.findings import Findings
from byheart.errors import InputError
from byheart.report.names import find_function
from tests.analysis.fixtures import SHOP, findings_of, state
from tests.support.pythons import SOURCE_ENVIRONMENT, VERSIONS, python_with

RATES = "shop.prices:RATES shop.prices:RATES[]"
ACCESSES = {
    "tax": (f"arg0.kind arg0.price {RATES}", ""),
    "sell": ("arg0.stock arg0.stock.count shop.prices:sold", "arg0.stock.count shop.prices:sold"),
    "reassigned": ("", "arg0.x arg1.y"),
    "either": ("", "arg0.x arg1.x"),
    "scratch": ("arg0[]", "arg0[].first"),
    "total": (f"arg0[] arg0[].kind arg0[].price {RATES}", ""),
    "by_weight": ("arg0[] arg0[].weight", ""),
    "reset": ("arg0[]", "arg0[].count"),
    "by_keyword": ("arg1.code", "arg0.value"),
    "handled": ("", "arg0.failed arg1.failed"),
    "counter": ("arg0.stride arg0.value", ""),
    "step": ("closure:count closure:start closure:start.stride", "closure:count"),
    "depth": ("arg0.parent arg0.parent.*", ""),
    "setting": ("os:environ", ""),
    "Cart.add": ("arg0.items arg0.items[] shop.cart:Cart.limit", "arg0.items[]"),
    "GiftCart.fee": ("arg0.base arg0.wrapping", ""),
    "bill": (
        f"arg0.base arg0.items arg0.items[] arg0.items[].kind arg0.items[].price arg0.wrapping {RATES}",
        "",
    ),
    "rename": ("", "arg0.name"),
    "rate": (RATES, ""),
}
VERDICTS = {
    "tax": ("cheap", None),
    "total": ("memoized", None),
    "cheapest": ("skipped", None),
    "stamp": ("refused", "time"),
    "today": ("refused", "time"),
    "token": ("refused", "randomness"),
    "save": ("refused", "file system"),
    "address": ("refused", "identity hash"),
    "report": ("partial", "time"),
    # The runtime records what these see, so they block nothing.
    "draw": ("memoized", "randomness"),
    "load": ("memoized", "file system"),
}


@pytest.fixture(scope="module", params=VERSIONS)
def shop(request, tmp_path_factory):
    """The findings as each supported CPython gives them, since each has its own bytecode."""
    if sys.version.startswith(f"{request.param}."):
        return findings_of(SHOP)
    python = python_with(request.param, "bytecode", "click", "networkx")
    output = tmp_path_factory.mktemp("findings") / "shop.json"
    command = [python, "-m", "byheart", "analyze", SHOP, "--quiet", "--json", output]
    subprocess.run(command, env=os.environ | SOURCE_ENVIRONMENT, check=True, timeout=120)
    return Findings.from_json(json.loads(output.read_text()))


def test_reads_and_writes(shop):
    found = {name: find_function(shop, name) for name in ACCESSES}
    assert {name: (state(f.reads), state(f.writes)) for name, f in found.items()} == ACCESSES


def test_verdicts_and_nondeterminism(shop):
    found = {name: find_function(shop, name) for name in VERDICTS}
    assert {
        n: (f.verdict, next((s.category for s in f.nondeterminism), None)) for n, f in found.items()
    } == VERDICTS


def test_the_chain_to_a_blocker_crosses_modules_and_decorators(shop):
    assert shop.blocking_chain("shop.cart:report") == ["shop.cart:receipt", "shop.prices:stamp", "time.time"]
    assert shop.functions["shop.cart:report"].reason == "on some paths it reads the clock"


def test_a_method_call_reaches_its_overrides(shop):
    callees = ("shop.cart:Cart.fee", "shop.cart:GiftCart.fee", "shop.prices:total")
    assert shop.functions["shop.cart:Cart.bill"].callees == callees


def test_a_script_is_an_entry_point(shop):
    assert [(entry.function, entry.kind) for entry in shop.entry_points] == [("shop.cart:<module>", "main")]


def test_nothing_is_run(tmp_path):
    (tmp_path / "job.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\ndef step(): pass\n")
    assert "job:step" in analyze(tmp_path / "job.py").functions
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("a b é.py", "\ufeffdef f(x):\r\n    return x.é\r\n".encode()),
        ("old.py", "# coding: latin-1\ndef f(x):\n    return x.é\n".encode("latin-1")),
        ("tool", "#!/usr/bin/env python3\ndef f(x):\n    return x.é\n".encode()),
    ],
)
def test_encodings_and_names(tmp_path, name, source):
    (tmp_path / name).write_bytes(source)
    assert find_function(analyze(tmp_path / name), "f").reads == ("arg0", "arg0.é")


def test_a_broken_file_is_an_error_alone_and_a_note_in_a_folder(tmp_path):
    (tmp_path / "good.py").write_text("def f(): pass\n")
    (tmp_path / "bad.py").write_text("\ndef f(:\n")
    with pytest.raises(InputError, match=r"bad\.py is not valid Python: line 2"):
        analyze(tmp_path / "bad.py")
    findings = analyze(tmp_path)
    assert "good:f" in findings.functions
    assert ["bad.py" in note for note in findings.notes] == [True]


def test_names_bound_in_a_circle_end(tmp_path):
    (tmp_path / "loop.py").write_text("a = b\nb = a\nclass C(C, C): pass\ndef f(): return a(), C().m()\n")
    assert analyze(tmp_path / "loop.py").functions["loop:f"].callees == ()


def test_a_package_of_the_standard_library():
    findings = analyze(Path(sysconfig.get_path("stdlib"), "logging"))
    assert findings.blocking_chain("logging:LogRecord.__init__")[-1].startswith("time.time")
    assert "arg0.level" in findings.functions["logging:Handler.setLevel"].writes
