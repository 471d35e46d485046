"""Rewritten public apps pass every static check, and their code runs as before.

`python -m scripts.prove_apps` takes the static checks to all the apps, default and eager.
"""

import functools
from pathlib import Path

import pytest

from byheart.javatools.compilers import compile_java
from byheart.javatools.translate import translate
from byheart.replay.android import Activities
from byheart.replay.android.build import build_for_replay
from byheart.replay.android.scenario import Setting
from tests.proof.rewritten_app import prove
from tests.support.jvm import run_classes
from tests.support.public_apps import public_app

STRICT = ["--release", "11", "-Xlint:all", "-Werror"]
# Lists, custom drawing, animation, text, preferences, fragments and a dialog.
ACTIVITIES = [
    "*.ApiDemos",
    "*.view.List1",
    "*.view.List4",
    "*.view.ExpandableList1",
    "*.view.CustomView1",
    "*.graphics.Arcs",
    "*.graphics.CreateBitmap",
    "*.animation.AnimationSeeking",
    "*.text.LogTextBox1",
    "*.app.FragmentStack",
]


@pytest.fixture(scope="module")
def proven(tmp_path_factory):
    @functools.cache
    def build(name, mode):
        output = tmp_path_factory.mktemp(name) / "fast.apk"
        return output, prove(public_app(name), output, eager=mode == "eager")

    return build


@pytest.mark.parametrize(
    ("name", "mode"), [("uiautomator", "default"), ("uiautomator", "eager"), ("apidemos", "default")]
)
def test_rewritten_app_passes_every_static_check(proven, name, mode):
    _, proof = proven(name, mode)
    assert proof.faults == {}
    assert proof.memoized > 100
    assert proof.classes_verified > 0.99 * proof.classes


@pytest.mark.parametrize("mode", ["default", "eager"])
def test_libraries_inside_an_app_give_the_same_results_with_hits(proven, mode):
    original = translate(public_app("uiautomator"), optimize=False)
    rewritten = translate(proven("uiautomator", mode)[0], optimize=False)
    driver = compile_java([Path(__file__).with_name("LibraryDriver.java")], original, STRICT)
    before, after = (run_classes([driver, *jars], "LibraryDriver") for jars in (original, rewritten))
    assert after.stdout == before.stdout
    assert after.statistics["failures"] == []
    assert after.hits() > 0
    if mode == "eager":
        assert all(after.hits(package) > 500 for package in ("Lokhttp3/", "Lokio/", "Landroidx/"))


def test_rewritten_activities_show_what_the_originals_do(proven, tmp_path):
    app, scenario = public_app("apidemos"), Activities(ACTIVITIES, steps=4)
    before, after = (
        build_for_replay(apk, scenario.tools(app)) for apk in (app, proven("apidemos", "default")[0])
    )
    original, memoized = (
        scenario.run(Setting(app, before.fields, tmp_path), build.classes, {}) for build in (before, after)
    )
    assert len(original.parts) == len(ACTIVITIES)
    for name, observed in original.parts.items():
        assert observed.failure is None, name
        assert memoized.parts[name].values == observed.values, name
    assert memoized.total("calls") > 0
