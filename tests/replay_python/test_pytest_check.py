"""`pytest --byheart-check`."""

import re
import subprocess
import sys

import pytest

CODE = """
RATE = 2
def price(n):
    print("pricing")
    return n * RATE
"""
TESTS = """
import time

import shop

def test_twice(capsys):
    assert shop.price(5) == shop.price(5)
    assert capsys.readouterr().out == "pricing\\n" * 2

def test_another_rate(monkeypatch):
    time.sleep(0.5)  # Nothing is reused while another thread runs, and xdist's is busy as a test starts.
    shop.price(5), shop.price(5)
    monkeypatch.setattr(shop, "RATE", 3)
    assert shop.price(5) == 15
"""


@pytest.fixture
def run_pytest(folder):
    (folder / "shop.py").write_text(CODE)
    (folder / "test_shop.py").write_text(TESTS)

    def run(*words):
        plugins = ["--disable-plugin-autoload", "-p", "byheart.pytest_plugin"]
        command = [sys.executable, "-m", "pytest", *plugins, "--byheart-check", "--byheart-eager", *words]
        return subprocess.run(command, capture_output=True, text=True, timeout=600)

    return run


def test_hits_are_checked_and_nothing_is_stored(run_pytest, folder):
    done = run_pytest()
    assert done.returncode == 0, done.stdout
    assert re.search(r"^byheart check: no difference, with [23] hits checked", done.stdout, re.MULTILINE)
    assert "Compared 1 recorded read with" in done.stdout
    assert not (folder / ".byheart_cache").exists()


@pytest.mark.parametrize("words", [[], ["-p", "xdist.plugin", "-n", "1"]], ids=["alone", "xdist"])
def test_a_wrong_hit_fails_its_test(run_pytest, seed_fault, words):
    seed_fault("dropped_global_read")
    done = run_pytest(*words)
    assert done.returncode == 1
    assert "1 failed, 1 passed" in done.stdout
    assert (
        "Different hit in shop:price during test_shop.py::test_another_rate\n"
        "  at        result\n  original  15\n  memoized  10\nbyheart check: 1 difference."
    ) in done.stdout
