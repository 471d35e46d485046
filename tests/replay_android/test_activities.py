"""Activities are driven under Robolectric, and what they show is compared."""

import zipfile

from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex
from byheart.javatools.translate import dex_files
from byheart.replay.android import Activities, check_android
from byheart.replay.android.build import build_for_replay
from byheart.replay.android.observations import first_difference
from byheart.replay.android.scenario import Setting
from tests.support.public_apps import SAMPLE_APK

SEARCH, RECIPE = "org.byheart.sample.SearchActivity", "org.byheart.sample.RecipeActivity"


def test_sample_app_is_the_same_and_its_hits_are_checked():
    outcome = check_android(SAMPLE_APK, Activities(), eager=True)
    assert (outcome.differences, outcome.not_checked) == ([], {})
    assert outcome.details["checked"] == [SEARCH, RECIPE]
    assert outcome.hits_checked > 50
    assert outcome.details["reads_checked"] > 10
    assert [len(times) for times in outcome.details["milliseconds"][SEARCH].values()] == [11, 11]


def test_changed_drawing_text_and_heap_are_each_seen(tmp_path):
    changes = {("Rosette", "outline"): (0x3FE999999999999A, 0x3FE0000000000000)}  # 0.8 becomes 0.5
    changes["Amounts", "scale"] = (" ", "_")
    changes["Cookbook", "<clinit>"] = ("3 eggs", "4 eggs")
    (dex,) = dex_files(SAMPLE_APK)
    classes = read_dex(dex, "sample").classes
    for method in (method for definition in classes for method in definition.methods):
        if change := changes.get((method.ref.owner[:-1].rpartition("/")[2], method.ref.name)):
            (instruction,) = (i for i in method.code.instructions() if i.arg == change[0])
            instruction.arg = change[1]
    with zipfile.ZipFile(tmp_path / "changed.jar", "w") as jar:
        jar.writestr("classes.dex", write_dex(classes))

    scenario = Activities(steps=6)
    builds = [
        build_for_replay(app, scenario.tools(SAMPLE_APK)) for app in (SAMPLE_APK, tmp_path / "changed.jar")
    ]
    setting = Setting(SAMPLE_APK, builds[0].fields, tmp_path)
    before, after = (scenario.run(setting, build.classes, {}).parts for build in builds)

    drawing = first_difference(SEARCH, before[SEARCH], after[SEARCH])
    assert (drawing.kind, drawing.where) == ("pixels", f"{SEARCH}, launch")
    text = first_difference(RECIPE, before[RECIPE], after[RECIPE])
    assert text.kind == "view tree"
    assert "500 g" in text.original and "500_g" in text.memoized
    heap = {place.path: value for place, value in after[SEARCH].values.items() if place.kind == "heap"}
    assert heap["activity.search.recipes[3].ingredients[2]"] == '"4 eggs"'
    assert {place.step.split()[2] for place in before[SEARCH].values if "(" in place.step} == {
        "(tap",
        "(scroll",
        "(type",
    }
