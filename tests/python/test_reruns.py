"""An entry outlives the process, and any edit that does not touch what it read."""

import pytest

from tests.support.pythons import VERSIONS

PIPELINE = """
import os
import helpers

LIMIT = 3

def unrelated():
    return 1

def load(path):
    with open(path) as file:
        return [int(line) for line in file]

def transform(numbers):
    print("transforming")
    return [helpers.scale(n) for n in numbers if n < LIMIT], os.environ.get("MODE")

def report(result):
    print("result:", result)

def main():
    report(transform(load("numbers.txt")))

main()
"""
HELPERS = "FACTOR = 2\ndef scale(n):\n    return n * FACTOR\n\ndef spare():\n    return 0\n"


@pytest.fixture
def recorded(project):
    project.write("pipeline.py", PIPELINE)
    project.write("helpers.py", HELPERS)
    project.write("numbers.txt", "1\n2\n3\n")
    project.run("--eager", "pipeline.py")
    return project


def edit(project, name, old, new):
    text = (project.folder / name).read_text()
    assert old in text
    project.write(name, text.replace(old, new))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("pipeline.py", "def load(path):\n", "\n\n# A comment.\ndef load(path):  # and another\n\n"),
        ("pipeline.py", "return 1", "return 2"),
        ("helpers.py", "return 0", "return 1"),
        ("numbers.txt", "1\n", "1\n"),
    ],
    ids=["comments and moves", "another function", "another module's function", "a file rewritten alike"],
)
def test_keeps_entries(recorded, name, old, new):
    edit(recorded, name, old, new)
    assert recorded.same("pipeline.py", env={"UNRELATED": "1"}).hits("main") == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "reused", "blamed"),
    [
        ("pipeline.py", "result:", "outcome:", ["load", "transform"], "global __main__:report"),
        ("pipeline.py", "LIMIT = 3", "LIMIT = 2", ["load"], "global __main__:LIMIT"),
        ("helpers.py", "n * FACTOR", "n + FACTOR", ["load"], "global __main__:helpers.scale"),
        ("helpers.py", "FACTOR = 2", "FACTOR = 3", ["load"], "global helpers:FACTOR"),
        ("numbers.txt", "2", "0", [], "file numbers.txt"),
    ],
    ids=["the last step", "a global", "a callee", "a callee's global", "a file of the same size"],
)
def test_reruns_what_an_edit_touches_and_names_it(recorded, name, old, new, reused, blamed):
    edit(recorded, name, old, new)
    outcome = recorded.same("pipeline.py")
    assert [step for step in ("load", "transform", "main") if outcome.hits(step)] == reused
    assert outcome.of("main")["miss_reads"] == {blamed: 1}


def test_environment_variable(recorded):
    outcome = recorded.same("pipeline.py", env={"MODE": "fast"})
    assert outcome.of("transform")["miss_reads"] == {"environment variable MODE": 1}


def test_library_version(project):
    project.write(
        "script.py", "import numpy\ndef total():\n    return numpy.arange(3).sum()\nprint(total())\n"
    )
    project.run("--eager", "script.py")
    assert project.run("--eager", "script.py").hits("total") == 1
    edit(project, "script.py", "import numpy", "import numpy; numpy.__version__ = '99'")
    assert project.run("--eager", "script.py").hits("total") == 0


def test_without_eager_only_slow_steps_are_stored(project):
    project.write(
        "script.py",
        """
        from collections import Counter
        STOP = {"a", "b", "c", "d", "e"}

        def slow(n):
            return Counter(str(i % 7) for i in range(n) if str(i) not in STOP)

        def quick(counts):
            return sorted(counts.items())

        print(quick(slow(400_000)))
        """,
    )
    project.run("script.py")
    outcome = project.same("script.py", eager=False)
    assert (outcome.hits("slow"), outcome.hits("quick")) == (1, 0)


SET_ORDER = """
def labels(words):
    return list(set(words))

words = [f"word {n}" for n in range(20)]
print(labels(words) == list(set(words)))
"""


def test_a_step_that_saw_a_sets_order_is_reused_only_under_the_same_hash_seed(project):
    project.write("script.py", SET_ORDER)
    seeds = [{}, {}, {"PYTHONHASHSEED": "1"}, {"PYTHONHASHSEED": "1"}, {"PYTHONHASHSEED": "2"}]
    assert [project.same("script.py", env=env).hits("labels") for env in seeds] == [0, 1, 0, 1, 0]


def test_the_seed_is_not_passed_on(project):
    project.write("script.py", "import os; print([name for name in os.environ if 'SEED' in name])")
    assert project.same("script.py").out == "[]\n"


LEAVES_A_FILE_OPEN = """
WORD, RATE = "finalized", 3
class Last:
    def __del__(self):
        print(WORD)
def rate():
    return RATE
def total(n):
    return sum(range(n)) * rate()
last, file = Last(), open("left open", "w")
file.write(f"{total(5)} {total(5)} {total(5)}")
"""


@pytest.mark.parametrize("version", VERSIONS)
def test_globals_are_finalized_at_exit_after_hits(project, version):
    project.write("script.py", LEAVES_A_FILE_OPEN)
    for hits in (2, 3):
        outcome = project.same("script.py", version=version)
        assert (outcome.out, outcome.hits("total")) == ("finalized\n", hits)
        assert (project.folder / "left open").read_text() == "30 30 30"


def test_a_file_is_flushed_even_if_a_hit_comes_after_byhearts_exit_handler(project):
    script = """
    import atexit, byheart
    atexit.register(lambda: print(total(5), total(5), total.cache_info().hits))
    def rate():
        return RATE
    @byheart.memoize
    def total(n):
        return sum(range(n)) * rate()
    RATE, file = 3, open("left open", "w")
    file.write(str(total(5)))
    """
    project.write("script.py", script)
    assert project.plain("script.py").out == "30 30 2\n"
    assert (project.folder / "left open").read_text() == "30"


def test_a_full_collection_frees_what_only_a_hit_has_kept(project):
    script = """
    import gc, weakref
    class Node: pass
    NODES = [Node() for _ in range(200)]
    def count():
        return sum(1 for node in NODES if type(node) is Node)
    print(count())
    first = weakref.ref(NODES[0])
    NODES = None
    gc.collect()
    print(first())
    """
    project.write("script.py", script)
    assert [project.same("script.py").hits("count") for _ in range(2)] == [0, 1]
