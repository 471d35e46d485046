"""Which methods a rewrite memoizes, by default and with each option."""

import json

import pytest

from byheart.api import rewrite
from byheart.dex import opcodes
from byheart.dex.encoder import EncodeError
from byheart.dex.model import Instruction
from byheart.instrument.dalvik import twin
from byheart.javatools.compilers import compile_dex
from tests.hazards.builds import split_off
from tests.rewrite.programs import TOTAL, TWICE, VOWELS, classes_of, shop
from tests.support.jvm import java_to_classes, run_dex
from tests.support.public_apps import SAMPLE_APK


@pytest.fixture
def output(tmp_path):
    return tmp_path / "fast.jar"


def test_by_default_only_what_may_pay_and_can_be_recorded(output):
    result = rewrite(shop(), output)
    assert set(result.memoized) == {TOTAL, VOWELS}
    before, after = run_dex(shop(), "Main"), run_dex(output, "Main")
    assert after.stdout == before.stdout
    assert after.hits(TOTAL) > 250
    assert after.hits(VOWELS) == 0


def test_eager_takes_cheap_methods_too(output):
    assert TWICE in rewrite(shop(), output, eager=True).memoized


@pytest.mark.parametrize(
    "glob", ["shop.*", "shop.Prices", "shop.Prices.total", "Lshop/*", "*->total(I)J", TOTAL]
)
def test_include_takes_java_and_smali_spellings(output, glob):
    assert rewrite(shop(), output, include=[glob]).memoized == (TOTAL,)


def test_an_include_that_matches_nothing_is_pointed_out(output):
    result = rewrite(shop(), output, include=["shopp.*"])
    assert result.memoized == ()
    assert any("--include" in note for note in result.notes)


def test_an_excluded_class_is_untouched_and_so_are_callers_that_need_it(output):
    assert rewrite(shop(), output, exclude=["shop.Tax"]).memoized == (VOWELS,)
    before, after = (classes_of(path)[0]["Lshop/Tax;"] for path in (shop(), output))
    assert [method.ref for method in after.methods] == [method.ref for method in before.methods]


def test_globs_use_original_names_with_a_mapping(output, tmp_path):
    mapping = tmp_path / "mapping.txt"
    mapping.write_text("com.example.Basket -> shop.Prices:\n    long sum(int) -> total\n")
    assert rewrite(shop(), output, include=["com.example.Basket.sum"], mapping=mapping).memoized == (TOTAL,)


def test_a_profile_keeps_only_what_paid(output, tmp_path):
    rewrite(shop(), output)
    profile = tmp_path / "stats.json"
    profile.write_text(json.dumps(run_dex(output, "Main").statistics))
    assert rewrite(shop(), output, profile=profile).memoized == (TOTAL,)


def test_no_room_to_grow_memoizes_nothing(tmp_path):
    counts = [
        len(rewrite(SAMPLE_APK, tmp_path / "out.apk", max_growth=limit).memoized) for limit in (0, 10000)
    ]
    assert 0 == counts[0] < counts[1]


def test_a_twin_that_could_not_be_built_still_yields_to_an_unseen_override(output, monkeypatch, tmp_path):
    sources = {
        "Plugin.java": "public class Plugin extends Base { public int size() { return 99; } }",
        "Base.java": """
            public class Base {
                public int size() { return 2; }
                static int twice(int n) { return 2 * n; }
                static int measure(Base base) { return base.size(); }
                public static void main(String[] arguments) throws Exception {
                    Base plugin = (Base) Class.forName("Plugin").getConstructor().newInstance();
                    int sum = twice(1) + twice(1);
                    System.out.print(measure(plugin) + " " + measure(new Base()) + " " + sum);
                }
            }""",
    }
    app, plugin = split_off(java_to_classes(sources), "Plugin", tmp_path)
    build = twin.Twin.build

    def failing(self):
        if self._method.ref.name == "size":
            raise EncodeError("too large")
        return build(self)

    monkeypatch.setattr(twin.Twin, "build", failing)
    assert list(rewrite(compile_dex([app], [plugin]), output, eager=True).rejected) == ["LBase;->size()I"]
    after = run_dex(output, "Base", extra_jars=[plugin])
    assert after.stdout == "99 2 4"
    assert after.hits("->twice(") == 1


def test_a_method_that_fails_the_type_check_is_left_as_it_was_and_reported(output, monkeypatch):
    build = twin.Twin.build

    def broken(self):
        code = build(self)
        if self._method.ref.name == "total":
            code.items.insert(0, Instruction(opcodes.RETURN_VOID))
        return code

    monkeypatch.setattr(twin.Twin, "build", broken)
    result = rewrite(shop(), output, eager=True)
    assert list(result.rejected) == [TOTAL]
    assert TOTAL not in result.memoized
    after = run_dex(output, "Main")
    assert after.stdout == run_dex(shop(), "Main").stdout
    assert after.hits("Lshop/Tax;->on(") > 0
