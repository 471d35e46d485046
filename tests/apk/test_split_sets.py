import os

import pytest

from byheart.apk import Signing, open_app
from byheart.errors import InputError
from tests.apk import apps
from tests.apk.apps import add_dex, entries, sample_dex, small_dex, verified, write, zipped
from tests.support.android_tools import zipalign_check


@pytest.fixture(scope="module")
def splits():
    built = entries(apps.split_set())
    return {
        "base.apk": built["splits/base-master.apk"],
        "config.de.apk": built["splits/base-de.apk"],
        "split_extra.apk": built["splits/extra-master.apk"],
    }


def folder_of(path, files):
    for name, data in files.items():
        write(path / name, data)
    return path


def test_every_variant_in_bundletools_archive_gets_the_new_code(tmp_path):
    app = open_app(apps.split_set())
    assert [(unit.name, unit.min_sdk) for unit in app.units] == [("base", 21), ("extra", 21)]
    assert [unit.min_sdk for unit in app.standalones] == [19]
    assert (app.manifest.services, app.click_handlers()) == (("Lextra/Feature;",), {"pay"})

    add_dex(apps.split_set(), tmp_path / "out.apks")
    before, after = entries(apps.split_set()), entries(tmp_path / "out.apks")
    assert list(before) == list(after)
    assert before.pop("toc.pb") == after["toc.pb"]
    for name in before:
        assert ("classes2.dex" in entries(after[name])) == ("classes.dex" in entries(before[name]))
    device = '{"sdkVersion": 33, "supportedAbis": ["x86"], "supportedLocales": ["de"], "screenDensity": 320}'
    chosen = [f"--device-spec={write(tmp_path / 'device.json', device)}", f"--output-dir={tmp_path / 'apks'}"]
    apps.bundletool("extract-apks", f"--apks={tmp_path / 'out.apks'}", *chosen)
    installed = list((tmp_path / "apks").iterdir())
    assert len(installed) == 3
    assert {verified(path)[1] for path in installed} == {"byheart"}


def test_deflated_archive_keeps_its_other_files(tmp_path, splits):
    others = {"manifest.json": b"{}", "Android/obb/main.obb": b"data", "__MACOSX/._base.apk": b"\0\5"}
    stale = {"META-INF/STORE.SF": b"", "base.apk.idsig": b""}
    add_dex(write(tmp_path / "app.xapk", zipped({**splits, **others, **stale})), tmp_path / "out.xapk")
    after = entries(tmp_path / "out.xapk")
    assert {name: data for name, data in after.items() if name not in splits} == others
    assert open_app(tmp_path / "out.xapk").units[0].dex_files == (sample_dex(), small_dex())


def test_folder_gives_a_folder_signed_with_one_key(tmp_path, splits):
    source, output = folder_of(tmp_path / "in", {**splits, "icon.png": b"png"}), tmp_path / "out"
    signing = Signing(keystore=apps.keystore("PKCS12"), alias="second", keystore_password=apps.PASSWORD)
    add_dex(source, output)
    add_dex(source, output, signing)  # an earlier output is replaced
    assert sorted(os.listdir(output)) == sorted([*splits, "icon.png"])
    assert sorted(os.listdir(tmp_path)) == ["in", "out"]
    for name in splits:
        assert verified(output / name, "--min-sdk-version", "21")[1] == "second"
        zipalign_check(output / name)


def test_folder_output_never_destroys_other_files(tmp_path, splits):
    app = open_app(folder_of(tmp_path / "in", splits))
    write(tmp_path / "documents" / "thesis.txt", "years of work")
    for output, cause in [
        ("documents", "holds other files"),
        (".", "holds other files"),
        ("documents/thesis.txt", "is a file"),
        ("in/out", "inside the input"),
    ]:
        with pytest.raises(InputError, match=cause):
            app.prepare_output(tmp_path / output)


def test_incomplete_or_mixed_sets(tmp_path, splits):
    other_code = zipped({**entries(splits["base.apk"]), "classes.dex": small_dex()})
    for contents, cause in [
        (splits["split_extra.apk"], "only the split 'extra'"),
        (splits["config.de.apk"], "no code.*split"),
        (zipped({"a.apk": splits["split_extra.apk"]}), "not their base"),
        (zipped({**splits, "b.apk": apps.SAMPLE_APK.read_bytes()}), "several apps"),
        (zipped({**splits, "b.apk": other_code}), "two versions"),
        (zipped({**splits, "b.apk": b"junk"}), r"b\.apk in .* damaged"),
        (zipped({"a.apk": zipped(splits)}), "nesting"),
    ]:
        with pytest.raises(InputError, match=cause):
            open_app(write(tmp_path / "app.apkm", contents))
