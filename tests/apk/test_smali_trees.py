import pytest

from byheart.apk import open_app
from byheart.dex.reader import read_ids
from byheart.errors import InputError
from byheart.javatools.programs import SHORT_LIVED_JVM, run
from tests.apk import apps
from tests.apk.apps import add_dex, class_source, entries, sample_dex, small_dex, verified, write
from tests.support.android_tools import baksmali

DEFAULT_METHOD = """
.class public interface abstract La/Greeter;
.super Ljava/lang/Object;
.method public greet()V
    .registers 1
    return-void
.end method
"""


@pytest.fixture(autouse=True)
def quick_jvm(monkeypatch, tmp_path):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", " ".join(SHORT_LIVED_JVM))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))  # where apktool keeps its framework


def test_baksmali_tree_gives_a_jar_of_the_same_classes(tmp_path):
    classes, tree = baksmali(sample_dex()), tmp_path / "my tree é"
    for number, (name, text) in enumerate(classes.items()):
        write(tree / name, text.replace("\n", "\r\n").encode(("utf-8-sig", "utf-16")[number % 2]))
    app = open_app(tree)
    app.prepare_output(tmp_path / "out.jar").save({})
    assert baksmali(entries(tmp_path / "out.jar")["classes.dex"]) == classes
    with pytest.raises(InputError, match="cannot make an APK"):
        app.prepare_output(tmp_path / "out.apk")


def test_apktool_tree_gives_an_apk(tmp_path):
    source = apps.apk(tmp_path / "app.apk", apps.manifest(23), {"classes2.dex": small_dex("b/Second")})
    tree = tmp_path / "tree"
    run(["apktool", "decode", "-o", tree, source])
    files = sorted(tree.rglob("*"))
    app = open_app(tree)
    assert (app.form, app.min_sdk, app.click_handlers()) == ("smali tree", 23, {"pay"})
    assert app.manifest.target_sdk == 29
    assert app.manifest.activities == ("Lorg/byheart/sample/SearchActivity;",)
    assert read_ids(app.units[0].dex_files[1]).classes == ["Lb/Second;"]

    code = (*app.units[0].dex_files, small_dex())
    app.prepare_output(tmp_path / "out.apk").save({"base": code})
    assert verified(tmp_path / "out.apk") == ("v1 v2 v3", "byheart")
    assert open_app(tmp_path / "out.apk").units[0].dex_files == code
    assert sorted(tree.rglob("*")) == files


def test_dex_version_follows_the_features_used(tmp_path):
    write(tmp_path / "Greeter.smali", DEFAULT_METHOD)
    app = open_app(tmp_path)
    assert (app.units[0].dex_files[0][:7], app.min_sdk) == (b"dex\n037", 24)


def test_undecoded_manifest_outranks_apktools_guess(tmp_path):
    write(tmp_path / "AndroidManifest.xml", apps.linked(apps.manifest(17))["AndroidManifest.xml"])
    write(tmp_path / "apktool.yml", "sdkInfo:\n  minSdkVersion: '23'\n")
    write(tmp_path / "smali/A.smali", class_source("A"))
    app = open_app(tmp_path)
    assert (app.min_sdk, app.manifest.target_sdk) == (17, 29)


def test_syntax_error_names_the_file_and_line(tmp_path):
    write(tmp_path / "tree/a/Good.smali", class_source("a/Good"))
    write(tmp_path / "tree/a/Wrong.smali", class_source("a/Wrong").replace("const/16", "konst"))
    with pytest.raises(InputError, match=r"a/Wrong\.smali\[6,"):
        add_dex(tmp_path / "tree", tmp_path / "out.jar")


def test_missing_smali_tool_says_what_to_install(tmp_path, monkeypatch):
    write(tmp_path / "A.smali", class_source("A"))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="smali is not on PATH"):
        open_app(tmp_path)
