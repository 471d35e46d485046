"""Lookahead queries for the calls that come next and loads their bodies, and that can only save time."""

import json
import os

import pytest

from tests.python.support import SOURCE
from tests.support.pythons import VERSIONS

SCREEN = """
import sys

theme = page = 0

def lay_out(width):
    return [theme, page, sum(range(width))]

def start():
    return [len("start")]

def click(new_theme):
    global page
    start()
    page = 1
    globals()["theme"] = new_theme  # which no route shows
    print(lay_out(7))

def fill():
    global theme, page
    for theme in range(3):
        for page in range(2):
            print(lay_out(7), start())
"""
# The route from the main module cannot see the call, so the first query is the one at `start`.
CLICKS = """
import sys, screen
if sys.argv[1] == "fill":
    screen.fill()
else:
    screen.theme = 2
    vars(screen)["click"](int(sys.argv[1]))
"""
# A step whose file is deleted before its call can only hit if the body was loaded ahead.
STEPS = """
import sys
import pause

SIZE = int(sys.argv[1])

def first(): return [1, bytes([1]) * SIZE]
def second(data): return [data[0] + 1, bytes([2]) * SIZE]
def third(data): return [data[0] + 1, bytes([3]) * SIZE]

number, data = third(second(first()))
print(number, len(data), sum(data))
"""
PAUSE = """
import os, shutil, sys, time

while len(os.listdir("/proc/self/task")) > 1:
    time.sleep(0.001)
if sys.argv[2:] and "byheart" in sys.modules:
    shutil.rmtree(".byheart_cache/bodies-v2")
"""
SIZE = "400000"


def configure(project, *lines):
    project.write("pyproject.toml", "\n".join(["[tool.byheart]", *lines]))


def counts(outcome, name):
    return outcome.of(name)["prepared"], outcome.hits(name)


def filled(project, **options):
    project.write("screen.py", SCREEN)
    project.write("script.py", CLICKS)
    configure(project, 'include = ["*:lay_out", "*:start"]')
    assert project.run("--eager", "script.py", "fill", **options).of("screen:lay_out")["recordings"] == 6
    return lambda theme: counts(project.same("script.py", theme, **options), "screen:lay_out")


@pytest.fixture
def steps(project):
    project.write("script.py", STEPS)
    project.write("pause.py", PAUSE)
    assert project.run("--eager", "script.py", SIZE).total("prepared") == 0
    return project


@pytest.mark.parametrize("version", VERSIONS)
def test_a_global_is_read_ahead_and_a_stale_match_is_no_hit(project, version):
    click = filled(project, version=version)
    # Of six stored entries, two have this theme. The page is a wildcard.
    assert click("2") == (2, 1)
    assert click("1") == (2, 1)  # the matches give way to the right entry
    assert click("9") == (2, 0)


def test_a_match_is_tried_before_the_paths_that_a_lookup_gives_up_on(project):
    branches = "".join(f"    if mode == {n}: return [G{n}]\n" for n in range(20))
    names = " = ".join(f"G{n}" for n in range(20))
    project.write("modes.py", f"mode = {names} = 0\ndef start(): return [0]\ndef pick():\n{branches}")
    project.write("fill.py", "import modes\nfor modes.mode in range(20): modes.start(), modes.pick()")
    project.write("script.py", "import modes\nprint(modes.start(), modes.pick())")
    project.run("--eager", "fill.py")
    assert counts(project.same("script.py"), "modes:pick") == (1, 1)
    configure(project, "lookahead = false")
    assert counts(project.same("script.py"), "modes:pick") == (0, 0)


@pytest.mark.parametrize("setting", ["eager", "lookahead"])
def test_bodies_are_loaded_before_their_functions_are_defined(steps, setting):
    configure(steps, f"{setting} = true")
    outcome = steps.same("script.py", SIZE, "delete", eager=False)
    assert [counts(outcome, name) for name in ("first", "second", "third")] == [(1, 1)] * 3


def test_it_can_be_switched_off(steps):
    configure(steps, "lookahead = false")
    outcome = steps.same("script.py", SIZE)
    assert (outcome.total("prepared"), outcome.total("hits")) == (0, 3)
    assert steps.same("script.py", SIZE, "delete").total("hits") == 0


def test_a_body_that_was_loaded_for_a_stale_match_is_no_hit(steps):
    outcome = steps.same("script.py", "400001")
    assert (outcome.total("prepared"), outcome.total("hits")) == (3, 0)


def test_only_the_bodies_that_the_last_run_used_are_loaded(steps):
    steps.run("--eager", "script.py", "400001")
    outcome = steps.same("script.py", SIZE, "delete")
    assert (outcome.total("prepared"), outcome.total("hits")) == (6, 0)


def test_loaded_bodies_stay_within_the_memory_limit(steps):
    configure(steps, "max-memory-mb = 0.9")
    outcome = steps.same("script.py", SIZE, "delete")
    assert [outcome.hits(name) for name in ("first", "second", "third")] == [1, 1, 0]


def test_a_damaged_body_is_not_used(steps):
    files = sorted((steps.folder / ".byheart_cache/bodies-v2").iterdir())
    files[0].write_bytes(files[0].read_bytes()[:-9] + bytes(9))
    files[1].write_bytes(files[1].read_bytes()[:-1])
    outcome = steps.same("script.py", SIZE)
    assert (outcome.total("prepared"), outcome.total("hits")) == (3, 1)


@pytest.mark.parametrize(("cores", "size", "prepared"), [(2, 400_000, 1), (1, 400_000, 0), (2, 400, 0)])
def test_by_default_it_takes_a_large_body_and_a_second_core(project, cores, size, prepared):
    site = project.write(
        "site/sitecustomize.py", f"import os\nos.sched_getaffinity = lambda _: {{*range({cores})}}"
    )
    env = {"PYTHONPATH": os.pathsep.join([str(site.parent), str(SOURCE)])}
    script = f"""
    import sys
    def step(): return [sum(range(2 * 10**6)), bytes({size})]
    step()
    print(any(name.endswith(("lookahead", "routes", "worker")) for name in sys.modules))
    """
    project.write("script.py", script)
    assert project.run("script.py", env=env).out == "False\n"  # with nothing stored, it is not even imported
    again = project.run("script.py", env=env)
    assert (again.out, counts(again, "step")) == (f"{bool(prepared)}\n", (prepared, 1))


@pytest.mark.parametrize(("requery", "prepared"), [("false", 0), ("true", 2)])
def test_requery_looks_ahead_at_later_calls_too(project, requery, prepared):
    script = """
    import time
    def first(): return [len("a")]
    def second(): return [len("b")]
    for _ in range(3):
        print(first(), second())
        time.sleep(0.11)
    """
    project.write("script.py", script)
    configure(project, "persist = false", f"requery = {requery}")
    assert counts(project.same("script.py"), "second") == (prepared, 2)


def test_the_decorator_follows_its_caller_through_methods_and_wrappers(project):
    script = """
    import byheart, functools

    def logged(function):
        return functools.wraps(function)(lambda *arguments: function(*arguments))

    @byheart.memoize
    def first(): return bytes(400_000)

    @logged
    @byheart.memoize
    def second(size): return [size]

    class Model:
        @byheart.memoize
        def fit(self): return [3]

    def main():
        model = Model()
        print(len(first()), second(1 if model else 2), model.fit())

    main()
    print([function.cache_info().hits for function in (first, second.__wrapped__, Model.fit)])
    from byheart.process import instrumenter
    print([one.prepared for one in instrumenter().engine.statistics.functions.values()])
    """
    project.write("script.py", script)
    configure(project, "persist-after-ms = 0", "lookahead = true")
    assert project.plain("script.py").out == "400000 [1] [3]\n[0, 0, 0]\n[0, 0, 0]\n"
    assert project.plain("script.py").out == "400000 [1] [3]\n[1, 1, 1]\n[0, 1, 1]\n"


def test_a_test_is_an_entry_point(project):
    project.write("shop.py", "def total(): return sum(range(9))")
    project.write("test_shop.py", "from shop import total\ndef test_total(): assert total() == 36")
    configure(project, "persist-after-ms = 0")
    words = ("-m", "pytest", "-p", "byheart.pytest_plugin", "--byheart-eager", "--byheart-stats=stats.json")
    for expected in (0, 1):
        assert project.plain(*words, env={"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}).status == 0
        total = json.loads((project.folder / "stats.json").read_text())["functions"]["shop:total"]
        assert total["prepared"] == total["hits"] == expected


def test_routes_and_queries_run_none_of_the_programs_code(project):
    script = """
    class Nosy(type):
        def __getattribute__(cls, name):
            if name in ("second", "__mro__", "__dict__"): print("class", name)
            return super().__getattribute__(name)
        def __eq__(cls, other): print("classes compared")
        __hash__ = type.__hash__
    class Holder(metaclass=Nosy):
        def __getattr__(self, name): print("missing", name)
        def __eq__(self, other): print("compared")
        @property
        def part(self): print("property")
    import sys
    RATE = Holder() if sys.argv[1:] else 1
    holder = Holder()
    def first(): return [len("a")]
    def second(): return [RATE]
    def main():
        first()
        if not holder: holder.part.run(), holder.other(), Holder.second(), holder()
        second()
    main()
    """
    project.write("script.py", script)
    configure(project, 'include = ["*:first", "*:second"]')
    project.run("--eager", "script.py")
    assert counts(project.same("script.py", "holder"), "second") == (1, 0)
