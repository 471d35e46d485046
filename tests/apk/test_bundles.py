from byheart.apk import open_app
from byheart.javatools.programs import run
from tests.apk import apps
from tests.apk.apps import add_dex, entries, sample_dex, small_dex, write, zipped

TRANSPARENCY = "BUNDLE-METADATA/com.android.tools.build.bundletool/code_transparency_signed.jwt"


def test_modules_and_their_manifests():
    app = open_app(apps.bundle())
    assert (app.form, app.min_sdk, app.manifest.package) == ("app bundle", 19, "com.example")
    assert [(unit.name, unit.dex_files) for unit in app.units] == [
        ("base", (sample_dex(),)),
        ("extra", (small_dex("extra/Feature"),)),
    ]
    assert app.manifest.components == ("Lorg/byheart/sample/SearchActivity;", "Lextra/Feature;")
    assert app.click_handlers() == {"pay"}


def test_output_is_signed_and_bundletool_builds_apks_from_it(tmp_path):
    output = tmp_path / "out.aab"
    add_dex(apps.bundle(), output)
    assert "jar verified." in run(["jarsigner", "-verify", output]).stdout
    assert entries(apps.bundle()).items() <= entries(output).items()
    built = open_app(apps.build_apks(output, tmp_path / "out.apks"))
    assert [unit.dex_files[1] for unit in built.units] == [small_dex("a/Added"), small_dex("a/Other")]


def test_code_transparency_is_dropped_with_a_note(tmp_path):
    source = write(tmp_path / "app.aab", zipped({**entries(apps.bundle()), TRANSPARENCY: b"old hashes"}))
    notes = add_dex(source, tmp_path / "out.aab")
    assert TRANSPARENCY not in entries(tmp_path / "out.aab")
    assert any("add-transparency" in note for note in notes)
