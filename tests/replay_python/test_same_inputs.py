"""All runs get the same inputs, and what a program does by itself is not held against byheart."""

import json
import subprocess
import sys

import pytest

from tests.support.pythons import SOURCE_ENVIRONMENT, VERSIONS, find_python

NONDETERMINISTIC = """
import copy, datetime, os, pickle, random, secrets, sys, tempfile, threading, time, uuid
from time import perf_counter

class Timed:
    clock = time.time

def square(n): return n * n
def stamp(): return time.time_ns(), datetime.datetime.now()
def draw(): return random.random()

seen = [
    stamp(), stamp(), draw(), draw(), perf_counter(), Timed().clock(), time.strftime("%c"), time.gmtime(),
    datetime.date.today(), datetime.datetime.now(datetime.UTC), random.Random().random(), uuid.uuid4(),
    secrets.token_hex(), hash("text"), list({"a", "b", "c", "d"}), object(), sys.stdin.read(), sys.argv[1:],
    pickle.loads(pickle.dumps(time.time))(), copy.deepcopy(time.monotonic)(), square(3), square(3),
]
random.seed()
thread = threading.Thread(target=lambda: seen.append(time.time()))
thread.start()
thread.join()
with tempfile.TemporaryDirectory() as folder:
    print(folder, seen, draw())
assert "typed" in seen and ["--eager", "x"] in seen and seen[0] != seen[1]
"""
# The command needs click, and the reads need the analysis's libraries. The runs need neither.
COMPARE_RUNS = """
import pathlib, sys
from byheart.launcher import Launch
from byheart.replay.python.compare import differences
from byheart.replay.python.runs import Runner
runner = Runner(Launch("program.py", ["--eager", "x"], eager=True), pathlib.Path(sys.argv[1]))
original, memoized, verifying = map(runner.run, ("original", "memoized", "verifying"))
hits = verifying.report
print(original.status, differences(original, memoized), hits.differences, hits.checked > 0)
"""


def byheart_check(*words, stdin=""):
    command = [sys.executable, "-m", "byheart", "check", *words]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("version", VERSIONS)
def test_clocks_randomness_and_input_are_replayed(folder, tmp_path, monkeypatch, version):
    (folder / "program.py").write_text(NONDETERMINISTIC)
    (tmp_path / "runs").mkdir()
    monkeypatch.setenv("PYTHONPATH", SOURCE_ENVIRONMENT["PYTHONPATH"])
    command = [find_python(version), "-c", COMPARE_RUNS, tmp_path / "runs"]
    done = subprocess.run(command, input="typed", capture_output=True, text=True, timeout=600)
    assert (done.stdout, done.stderr) == ("0 [] [] True\n", "")


def test_a_module_is_checked_and_the_users_cache_is_left_alone(folder):
    (folder / "tool").mkdir()
    (folder / "tool" / "__init__.py").write_text("LIMIT = 3\ndef cut(text): return text[:LIMIT]\n")
    (folder / "tool" / "__main__.py").write_text(
        "import byheart\nfrom . import cut\n"
        "@byheart.memoize\ndef loud(text): return cut(text).upper()\n"
        "line = input()\nprint(loud(line), loud(line), loud.cache_info())\nraise ValueError(line)\n"
    )
    done = byheart_check("--eager", "--json", "-", "-m", "tool", stdin="words\n")
    result = json.loads(done.stdout)
    assert (done.returncode, result["differences"], result["not_checked"]) == (0, [], {})
    assert result["hits_checked"] >= 2 and result["reads_checked"] == 2
    assert "The original exits with status 1: ValueError: words" in done.stderr
    assert sorted(path.name for path in folder.iterdir()) == ["tool"]


def test_what_varies_without_byheart_is_not_a_difference(check):
    outcome = check("""
        import os
        class Node:
            def __init__(self, n): self.n = n
        def order(count): return [node.n for node in {Node(n) for n in range(count)}]
        def first(count): return next(iter({Node(n) for n in range(count)})).n
        process, orders = os.getpid(), [order(40), order(40), first(500), first(500)]
        print("steady")
        print(process)
    """)
    assert outcome.differences == []
    assert outcome.not_checked["__main__:process"] == "it varies without byheart"
    assert outcome.not_checked["some of stdout"] == "it varies without byheart at stdout, line 2"
    assert "__main__:orders" in outcome.not_checked


def test_a_difference_beside_a_variation_is_still_found(check, seed_fault):
    seed_fault("writes_applied_twice")
    outcome = check("""
        import os
        def f(log): log.append("x")
        def main():
            f([]), f(log := [])
            print(os.getpid())
            print(log)
            with open("result.txt", "w") as file: file.write(str(log))
            raise SystemExit(len(log))
        main()
    """)
    found = {one.kind: one for one in outcome.differences}
    assert found.keys() == {"output", "exit status", "file"}
    assert {one.function for one in outcome.differences} == {"__main__:f"}
    assert list(found["output"].lines())[1:] == [
        "  at        stdout, line 2",
        "  original  \"['x']\\n\"",
        "  memoized  \"['x', 'x']\\n\"",
    ]


def test_no_hits_is_said_plainly(check):
    outcome = check("import os\nprint('done', flush=True)\nos._exit(0)", eager=False)
    assert outcome.exit_status == 0
    assert "there were no hits" in list(outcome.lines())[-1]
    assert "exit handlers" in outcome.not_checked["the heap"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["absent.py"], "no such file"),
        (["-m", "absent"], "No module named"),
        (["broken.py"], "not valid Python"),
    ],
)
def test_bad_input_is_one_line(folder, words, cause):
    (folder / "broken.py").write_text("def f(:\n")
    done = byheart_check(*words)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
