"""Bounds on depth and size may lose precision, never a path."""

import random

import pytest

from byheart.analyzer.analysis import analyze
from byheart.analyzer.effects.model import MAX_PATHS
from byheart.analyzer.effects.places import GLOBALS, spell, widen
from byheart.analyzer.paths import covers, may_cover
from tests.support.jvm import java_to_dex


@pytest.mark.parametrize("seed", range(30))
def test_widening_covers_what_it_was_given(seed):
    chance = random.Random(seed)
    places = {
        (*chance.choice([(0,), (1,), (GLOBALS, "LA;->x"), (GLOBALS, "LB;->y")]), *steps)
        for _ in range(200)
        if (steps := chance.choices([".a", ".b", ".c", "[]"], k=chance.randint(1, 4)))
    }
    limit = chance.randint(0, 60)
    widened = spell(widen(places, limit))
    assert len(widened) <= max(limit, 3)
    assert all(covers(widened, path) for path in spell(places))


def test_a_crowded_root_leaves_the_others_exact():
    places = {(0, f".f{index}") for index in range(100)} | {(1, ".a", ".b")}
    assert spell(widen(places, 10)) == ("arg0.*", "arg1.a.b")


@pytest.mark.parametrize(
    ("paths", "path", "by_name", "by_alias"),
    [
        (["arg0.a"], "arg0.a", True, True),
        (["arg0.a"], "arg0.ab", False, False),
        (["arg0.a"], "arg0.a.b", False, False),
        (["arg0.a.*"], "arg0.a[].b", True, True),
        (["arg1.*"], "arg10.a", False, True),
        (["arg0.*"], "arg1", False, False),
        (["arg0.*"], "LA;->x", False, False),
        (["globals.*"], "LA;->x.y", True, True),
        (["globals.*"], "arg0.x", False, True),
        (["arg0[]"], "arg0.length", True, True),
        (["arg0.next.size"], "arg1.size", False, True),
    ],
)
def test_covers(paths, path, by_name, by_alias):
    assert (covers(paths, path), may_cover(paths, path)) == (by_name, by_alias)


def test_wide_deep_and_recursive_code_stays_within_the_bounds():
    fields = [f"f{index}" for index in range(100)]
    source = f"""class Wide {{
        Wide {", ".join(fields)};
        int value;
        static int wide(Wide a, Wide b) {{ return b.value + {" + ".join(f"a.{f}.value" for f in fields)}; }}
        static int deep(Wide a) {{ return a.f0.f1.f2.f3.f4.f5.value; }}
        static Wide tree(Wide a) {{ {" ".join(f"a.{f} = tree(a.{f});" for f in fields)} return a; }}
    }}"""
    found = {name[8:12]: f for name, f in analyze(java_to_dex({"Wide.java": source})).functions.items()}
    assert all(found["wide"].covers_read(f"arg0.{field}.value") for field in fields)
    assert found["wide"].covers_read("arg1.value")
    assert not found["wide"].covers_read("arg1.f0")
    assert found["deep"].reads[-1] == "arg0.f0.f1.f2.f3.*"
    assert covers(found["tree"].writes, "arg0.f3.f99.f3.f7.f7.f7.f0")
    assert all(len(f.reads) <= MAX_PATHS + 2 and len(f.writes) <= MAX_PATHS for f in found.values())
