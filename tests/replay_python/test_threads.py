"""Threads that record, hit, write and disturb each other's reads at once. Only invariants are asserted."""

import pytest

from tests.python.support import Project
from tests.support.pythons import VERSIONS

STRESS = """
import random, sys, threading, time

sys.setswitchinterval(1e-6)
THREADS, STEPS = 6, 250
lock, accounts, LOG, PAIR = threading.Lock(), [4, 4, 4], [], (0, 0)

class Tally:
    count = 0

def squares(n): return [i * i for i in range(n)]
def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)
def log(n): LOG.append(n)
def bump(tally): tally.count = (tally.count + 1) % 4
def say(n): sys.stdout.write(f"{n}\\n")
def balance():
    first, second = PAIR
    return first + second
def transfer(source, sink):
    with lock:
        if accounts[source]:
            accounts[source] -= 1
            accounts[sink] += 1
        return sum(accounts)

def step(chance, tally, number):
    global PAIR
    n = chance.randrange(4)
    mine = squares(n)
    assert mine == [i * i for i in range(n)]
    mine.append(None)
    assert fib(8 + n) == (21, 34, 55, 89)[n]
    PAIR = (n, -n)
    assert balance() == 0
    assert transfer(n % 3, (n + 1) % 3) == 12
    before = tally.count
    bump(tally)
    assert tally.count == (before + 1) % 4
    log(number)
    say(number)

def work(number):
    chance, tally = random.Random(number), Tally()
    for at in range(STEPS):
        step(chance, tally, number)
        if at % 10 == number:
            time.sleep(0.002)  # so that the others are sometimes alone, and may record

work(0)
threads = [threading.Thread(target=work, args=(number,)) for number in range(1, THREADS)]
for thread in threads: thread.start()
for thread in threads: thread.join()
assert sorted(LOG) == sorted(list(range(THREADS)) * STEPS) and sum(accounts) == 12
"""


@pytest.mark.parametrize("version", VERSIONS)
def test_invariants_hold_under_contention(tmp_path, version):
    (tmp_path / "stress").mkdir()
    project = Project(tmp_path / "stress")
    project.write("pyproject.toml", '[tool.byheart]\npersist = false\nexclude = ["*:step", "*:work"]')
    project.write("program.py", STRESS)
    outcome = project.run("--eager", "program.py", version=version)
    assert (outcome.status, outcome.err) == (0, "")
    assert sorted(outcome.out.split()) == sorted(list("012345") * 250)
    # One thread alone makes 250 calls of each, so the rest of these hits were made among the others.
    assert all(outcome.hits(name) > 250 for name in ("squares", "fib", "say"))
    assert all(outcome.hits(name) for name in ("log", "bump", "balance", "transfer"))
