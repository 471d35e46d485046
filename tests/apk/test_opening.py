import subprocess
import sys
import zipfile

import pytest

from byheart.apk import open_app
from byheart.errors import InputError
from tests.apk import apps
from tests.apk.apps import entries, manifest, sample_dex, small_dex, write, zipped
from tests.support.public_apps import SAMPLE_APK, public_app

COMPONENTS = """
<instrumentation android:name=".Runner" android:targetPackage="com.example"/>
<application android:name="App" android:backupAgent=".Backup">
    <activity android:name="org.byheart.sample.SearchActivity"/>
    <activity-alias android:name=".Alias" android:targetActivity="org.byheart.sample.SearchActivity"/>
    <service android:name=".sync.Sync$Inner"/>
    <receiver android:name="Boot"/>
    <provider android:name="other.Files" android:authorities="files"/>
</application>
"""


def test_manifest_names_become_descriptors(tmp_path):
    app = open_app(apps.apk(tmp_path / "app.apk", manifest(23, COMPONENTS)))
    assert (app.form, app.min_sdk, app.manifest.package) == ("APK", 23, "com.example")
    assert app.manifest.target_sdk == 29
    assert app.manifest.components == (
        "Lcom/example/App;",
        "Lorg/byheart/sample/SearchActivity;",
        "Lcom/example/sync/Sync$Inner;",
        "Lcom/example/Boot;",
        "Lother/Files;",
        "Lcom/example/Runner;",
        "Lcom/example/Backup;",
    )
    assert app.click_handlers() == {"pay"}


@pytest.mark.parametrize(("stated", "meant"), [(None, 1), ("0x1a", 26), ("Baklava", 24)])
def test_min_sdk_spellings(tmp_path, stated, meant):
    assert open_app(apps.apk(tmp_path / "app.apk", manifest(stated))).min_sdk == meant


def test_public_app():
    path = public_app("apidemos")
    app = open_app(path)
    assert (app.min_sdk, len(app.manifest.activities), app.size) == (17, 331, path.stat().st_size)
    assert app.units[0].dex_files == (entries(path)["classes.dex"],)


def test_dex_files_come_in_loading_order_and_stop_at_a_gap(tmp_path):
    numbers = (10, 2, 3, 4, 5, 6, 7, 8, 9, 12)
    extra = {f"classes{number}.dex": b"dex\n035\0%d" % number for number in numbers}
    (unit,) = open_app(apps.apk(tmp_path / "app.apk", extra=extra)).units
    assert [int(data[8:]) for data in unit.dex_files[1:]] == list(range(2, 11))


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_form_is_told_by_content_not_by_name(tmp_path, method):
    assert open_app(apps.apk(tmp_path / "ü x.dex", method=method)).form == "APK"
    assert open_app(write(tmp_path / "code.apk", sample_dex())).form == "DEX"
    jar = open_app(write(tmp_path / "code.aab", zipped({"classes.dex": small_dex()}, method)))
    assert (jar.form, jar.min_sdk, jar.units[0].dex_stored) == ("JAR", 21, method == zipfile.ZIP_STORED)


def test_folder_that_d8_wrote(tmp_path):
    write(tmp_path / "classes2.dex", small_dex())
    write(tmp_path / "classes.dex", sample_dex())
    assert open_app(tmp_path).units[0].dex_files == (sample_dex(), small_dex())


def test_manifest_nested_past_the_limit(tmp_path):
    def nested(depth):
        body = f"<application>{'<a>' * depth}{'</a>' * depth}</application>"
        files = apps.linked(manifest(21, body), "--warn-manifest-validation")
        return write(tmp_path / f"{depth}.apk", zipped({**files, "classes.dex": small_dex()}))

    assert open_app(nested(150)).min_sdk == 21
    with pytest.raises(InputError, match="nested too deeply"):
        open_app(nested(250))


def test_dex_version_implies_min_sdk(tmp_path):
    assert open_app(write(tmp_path / "x", b"dex\n038\0")).min_sdk == 26


def packed(application):
    body = f'<application android:name="{application}"><activity android:name=".Hidden"/></application>'
    return zipped({**apps.linked(manifest(21, body)), "classes.dex": small_dex()})


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (lambda: b"", "is empty"),
        (lambda: b"print('hello')\n", "not an Android app"),
        (lambda: SAMPLE_APK.read_bytes()[:5000], "cut short"),
        (lambda: zipped({"a.txt": b"a"}), "no Android code"),
        (lambda: zipped({}), "no Android code"),
        (lambda: zipped({"a/B.class": b"\xca\xfe\xba\xbe"}), "d8"),
        (lambda: b"\xca\xfe\xba\xbe\0\0", "d8"),
        (lambda: zipped({"AndroidManifest.xml": b"<manifest/>", "classes.jar": b""}), "library.*d8"),
        (lambda: b"vdex027\0", "optimized"),
        (lambda: zipped(apps.linked(manifest())), "has no code"),
        (lambda: zipped({**entries(SAMPLE_APK), "classes.dex": b"junk"}), "not a DEX file"),
        (lambda: zipped({**entries(SAMPLE_APK), "AndroidManifest.xml": b"<manifest/>"}), "not compiled"),
        (lambda: zipped(entries(SAMPLE_APK), zipfile.ZIP_BZIP2), "compression method 12"),
        (lambda: zipped(entries(SAMPLE_APK), zipfile.ZIP_STORED).replace(b"Recipe", b"recipe"), "checksum"),
        (lambda: zipped({"a1": b"", "a2": b""}).replace(b"a2", b"a1"), "twice"),
        (lambda: packed("com.stub.StubApp"), "packed.*Jiagu"),
        (lambda: packed("a.Added"), "packed.*none of its activities"),
    ],
)
def test_bad_input_names_its_cause(tmp_path, contents, cause):
    with pytest.raises(InputError, match=cause):
        open_app(write(tmp_path / "app.apk", contents()))


def test_missing_file_and_folder_without_an_app(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        open_app(tmp_path / "app.apk")
    with pytest.raises(InputError, match="no APKs, DEX files or smali"):
        open_app(tmp_path)


def test_opening_is_silent_and_loads_no_cryptography():
    program = (
        "import sys; from byheart.apk import open_app; assert 'lxml' not in sys.modules;"
        "open_app(sys.argv[1]); assert 'cryptography' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", program, SAMPLE_APK], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
