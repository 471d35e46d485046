import json
import subprocess
import sys

import pytest

from byheart.analyzer.findings import Findings
from byheart.commands.group import run_command_line
from byheart.report.usage import read_usage
from tests.analysis.fixtures import SHOP, findings_of, java_fixture
from tests.support.public_apps import SAMPLE_APK

STATISTICS = {
    "functions": {
        "shop.prices:sell": {"calls": 9, "hits": 0, "miss_reads": {"arg0": 2, "shop.prices:sold": 6}},
        "shop.prices:total": {
            "calls": 10,
            "hits": 7,
            "saved_ns": 2_500_000,
            "refusals": {"it reads the clock": 1},
            "trie": {"read": "arg0[]", "edges": [["3", {"result": "1.5", "hits": 7}]], "more": 2},
        },
        "__main__:report": {"calls": 2, "hits": 1, "saved_ns": 40},
    }
}


@pytest.fixture
def byheart(capsys):
    def run(*arguments, status=0):
        actual = run_command_line([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert actual == status, err
        assert err.count("\n") == (status != 0)
        return err if status else out

    return run


@pytest.fixture
def stats(tmp_path):
    (tmp_path / "stats.json").write_text(json.dumps(STATISTICS))
    return tmp_path / "stats.json"


@pytest.mark.parametrize("source", [SAMPLE_APK, SHOP], ids=["app", "python"])
def test_the_json_holds_all_the_findings(byheart, tmp_path, source):
    assert byheart("analyze", source, "--json", tmp_path / "out.json", "--quiet") == ""
    assert Findings.from_json(json.loads((tmp_path / "out.json").read_text())) == findings_of(source)


def test_the_summary(byheart, stats):
    lines = [" ".join(line.split()) for line in byheart("analyze", SHOP, "--stats", stats).splitlines()]
    assert lines[0] == f"shop: {len(findings_of(SHOP).functions)} functions, 1 entry point"
    assert "2.5 ms 7 of 10 hit shop.prices.total" in lines
    assert "40 ns 1 of 2 hit shop.cart.report" in lines  # which ran as __main__
    assert lines[lines.index("What blocks the most") + 1] == "4 time.time"


@pytest.mark.parametrize(("no_color", "is_coloured"), [("", True), ("1", False)])
def test_no_color(byheart, monkeypatch, no_color, is_coloured):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert ("\x1b[" in byheart("analyze", SHOP)) == is_coloured


def test_explain_gives_the_chain_and_a_remedy(byheart):
    text = byheart("explain", java_fixture("Hazards"), "sometimes")
    assert text.startswith("Hazards.sometimes(int, boolean)\n")
    assert "Partial, because on some paths it calls Hazards.far" in text
    chain = ["Hazards.far", "Hazards.near", "Hazards.clock", "java.lang.System.nanoTime"]
    assert "".join(f"{'  ' * depth}-> {link}()\n" for depth, link in enumerate(chain, 1)) in text
    assert "Read the clock in the caller" in text


def test_explain_with_statistics(byheart, stats):
    text = byheart("explain", SHOP, "sell", "--stats", stats)
    assert "Writes\n  arg0.stock.count\n  shop.prices:sold\n" in text
    assert "      6  shop.prices:sold\n        2  arg0\n" in text
    assert "It changes shop.prices:sold, which it also reads" in text
    text = byheart("explain", SHOP, "shop.prices:total", "--stats", stats)
    assert "  read arg0[]\n    = 3: result 1.5 (7 hits)\n    and 2 more\n" in text


def test_explain_with_the_statistics_of_a_real_run(byheart, tmp_path):
    script, stats = tmp_path / "job.py", tmp_path / "stats.json"
    script.write_text(
        "sold = 0\ndef sell():\n    global sold\n    sold += 1\nfor _ in range(4):\n    sell()\n"
    )
    command = [sys.executable, "-m", "byheart", "run", "--eager", "--stats", stats, script]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "It changes job:sold, which it also reads" in byheart("explain", script, "sell", "--stats", stats)


def test_explain_names_the_growth_limit(byheart):
    assert "raise `--max-growth`" in byheart("explain", SAMPLE_APK, "Search.find", "--max-growth", 0)


def test_explain_reads_saved_findings(byheart, tmp_path):
    byheart("analyze", SAMPLE_APK, "--json", tmp_path / "out.json")
    assert byheart("explain", tmp_path / "out.json", "Search.find") == byheart(
        "explain", SAMPLE_APK, "Search.find"
    )


@pytest.mark.parametrize(
    "name",
    ["LHazards;->far()J", "LHazards;->far", "Hazards.far", "Hazards#far", "Hazards.far()", "far"],
)
def test_ways_to_name_a_method(byheart, name):
    assert byheart("explain", java_fixture("Hazards"), name).startswith("Hazards.far()\n")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("by_wieght", "Did you mean: shop.prices.by_weight"),
        ("Crat.add", "Did you mean: shop.cart.Cart.add"),
        ("fee", "names 2 functions. Choose one: shop.cart.Cart.fee; shop.cart.GiftCart.fee"),
        ("zzzzzz", "has no function zzzzzz"),
    ],
)
def test_names_that_miss(byheart, name, message):
    assert message in byheart("explain", SHOP, name, status=2)


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\xfe\x00",
        b"[]",
        b'{"functions": {"f": 1}}',
        b'{"functions": {"f": {"calls": "x"}}}',
        b"[" * 10**5,
    ],
    ids=range(6),
)
def test_bad_files(byheart, tmp_path, content):
    bad = tmp_path / "bad"
    bad.write_bytes(content)
    assert "is not a statistics file" in byheart("analyze", SHOP, "--stats", bad, status=2)
    assert str(bad) in byheart("analyze", bad, "--html", tmp_path / "out.html", status=2)
    assert list(tmp_path.iterdir()) == [bad]


def test_bad_usage(byheart, tmp_path, stats):
    assert "does not exist" in byheart("analyze", tmp_path / "missing.py", status=2)
    assert "does not exist" in byheart("analyze", SHOP, "--json", tmp_path / "no" / "out.json", status=2)
    assert "is not an app" in byheart("analyze", SHOP, "--eager", status=2)
    assert "choose a new path" in byheart("analyze", SHOP, "--stats", stats, "--json", stats, status=2)
    assert json.loads(stats.read_text()) == STATISTICS


def test_a_report_may_go_into_the_folder_it_is_about(byheart, tmp_path):
    (tmp_path / "job.py").write_text("def step(): pass\n")
    byheart("analyze", tmp_path, "--html", tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size > 0


def test_control_characters_do_not_reach_the_terminal(byheart, tmp_path):
    stats = tmp_path / "stats.json"
    stats.write_text(
        json.dumps(
            {"functions": {"shop.prices:tax": {"calls": 1, "hits": 1, "refusals": {"\x1b]0;x\x07": 1}}}}
        )
    )
    assert r"\x1b]0;x\x07" in byheart("explain", SHOP, "tax", "--stats", stats)


def test_refusals_are_ranked_by_the_time_they_took(tmp_path):
    refused = {
        "refusals": {"often": 90, "slow": 2, "untimed": 5},
        "refused_ns": {"often": 900, "slow": 3 * 10**9},
    }
    (tmp_path / "stats.json").write_text(
        json.dumps({"functions": {"f": {"calls": 97, "hits": 0, **refused}}})
    )
    ranked = read_usage(tmp_path / "stats.json")["f"].weighed_refusals()
    assert list(ranked.items()) == [("slow (3.0 s)", 2), ("often (900 ns)", 90), ("untimed", 5)]
