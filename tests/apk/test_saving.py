import errno
import os
import struct
import zipfile

import pytest

from byheart.apk import Signing, open_app, package
from byheart.apk.zip_writer import new_entry, write_zip
from byheart.errors import InputError
from byheart.javatools.programs import run
from tests.apk import apps
from tests.apk.apps import add_dex, entries, sample_dex, small_dex, verified, write, zipped
from tests.support.android_tools import zipalign_check
from tests.support.public_apps import SAMPLE_APK, public_app


def layout(path):
    """Each entry's offset, and all that must survive a copy."""
    data, found = path.read_bytes(), {}
    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            start = info.header_offset + 30 + sum(struct.unpack_from("<HH", data, info.header_offset + 26))
            packed = data[start : start + info.compress_size]
            found[info.filename] = start, (info.compress_type, info.CRC, info.date_time, packed)
    return found


@pytest.mark.parametrize(("name", "schemes"), [("apidemos", "v1 v2 v3"), ("settings", "v2 v3")])
def test_public_app_keeps_its_entries_and_verifies(tmp_path, name, schemes):
    source, output = public_app(name), tmp_path / "out.apk"
    add_dex(source, output)
    assert verified(output) == (schemes, "byheart")
    zipalign_check(output)
    before, after = layout(source), layout(output)
    signature = (".SF", ".RSA", "MANIFEST.MF")
    kept = [name for name in before if not name.endswith(signature)]
    assert [name for name in after if name in kept] == kept
    assert all(before[name][1] == after[name][1] for name in kept)
    assert open_app(output).units[0].dex_files == (*open_app(source).units[0].dex_files, small_dex())


def test_stored_entries_are_aligned_and_dex_stays_stored(tmp_path):
    extra = {"a": b"1", "lib/x86/liba.so": b"ELF", "lib/x86/libb.so": b"ELF!!", "assets/odd": b"123"}
    source = apps.apk(tmp_path / "app.apk", extra=extra, method=zipfile.ZIP_STORED)
    add_dex(source, tmp_path / "out.apk", Signing(enabled=False))
    found = layout(tmp_path / "out.apk")
    assert found["classes2.dex"][1][0] == zipfile.ZIP_STORED
    assert all(start % (16384 if name.endswith(".so") else 4) == 0 for name, (start, _) in found.items())


def test_deflated_resource_table_is_stored(tmp_path):
    source = apps.apk(tmp_path / "app.apk")
    add_dex(source, tmp_path / "out.apk")
    start, (method, _, _, packed) = layout(tmp_path / "out.apk")["resources.arsc"]
    assert (start % 4, method, packed) == (0, zipfile.ZIP_STORED, entries(source)["resources.arsc"])


def test_unsigned_output_has_no_trace_of_the_old_signature(tmp_path):
    extra = {"stamp-cert-sha256": b"x", "META-INF/services/a.RSA": b"kept"}
    source = write(tmp_path / "app.apk", zipped({**entries(SAMPLE_APK), **extra}))
    notes = add_dex(source, tmp_path / "out.apk", Signing(enabled=False))
    names = [name for name in entries(tmp_path / "out.apk") if not name.startswith(("res", "classes"))]
    assert names == ["AndroidManifest.xml", "META-INF/services/a.RSA"]
    assert b"APK Sig Block" not in (tmp_path / "out.apk").read_bytes()
    assert "unsigned" in notes[0]


def test_dex_gives_a_jar(tmp_path):
    add_dex(write(tmp_path / "in.dex", sample_dex()), tmp_path / "out.jar")
    assert entries(tmp_path / "out.jar") == {"classes.dex": sample_dex(), "classes2.dex": small_dex()}


def test_jar_keeps_its_resources(tmp_path):
    files = {"META-INF/MANIFEST.MF": b"Manifest-Version: 1.0\n", "classes.dex": sample_dex(), "é.txt": b"1"}
    add_dex(write(tmp_path / "in.jar", zipped({**files, "META-INF/OLD.SF": b""})), tmp_path / "out.jar")
    assert entries(tmp_path / "out.jar") == {**files, "classes2.dex": small_dex()}


def test_jar_is_signed_when_a_key_is_given(tmp_path):
    files = {"META-INF/MANIFEST.MF": b"Manifest-Version: 1.0\nMain-Class: a.B\n", "classes.dex": sample_dex()}
    signing = Signing(keystore=apps.keystore("PKCS12"), alias="second", keystore_password=apps.PASSWORD)
    add_dex(write(tmp_path / "in.jar", zipped(files)), tmp_path / "out.jar", signing)
    assert "jar verified." in run(["jarsigner", "-verify", tmp_path / "out.jar"]).stdout
    assert b"Main-Class: a.B\r\n" in entries(tmp_path / "out.jar")["META-INF/MANIFEST.MF"]


def test_dex_file_past_a_gap_is_not_brought_to_life(tmp_path):
    with pytest.raises(InputError, match=r"classes3\.dex"):
        add_dex(apps.apk(tmp_path / "app.apk", extra={"classes3.dex": small_dex()}), tmp_path / "out.apk")
    assert os.listdir(tmp_path) == ["app.apk"]


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("sample.apk", "is the input"),
        ("link.apk", "is the input"),
        ("missing/out.apk", "does not exist"),
        ("sample.apk/out.apk", "does not exist"),
        (".", "is a folder"),
        ("x" * 300, "cannot write"),
    ],
)
def test_bad_output_fails_before_the_work(tmp_path, output, cause):
    source = apps.copy_of_sample(tmp_path)
    (tmp_path / "link.apk").symlink_to(source)
    with pytest.raises(InputError, match=cause):
        open_app(source).prepare_output(tmp_path / output)
    assert sorted(os.listdir(tmp_path)) == ["link.apk", "sample.apk"]
    assert source.read_bytes() == SAMPLE_APK.read_bytes()


def test_full_disk_leaves_the_earlier_output(tmp_path, monkeypatch):
    def fail_halfway(file, *_):
        file.write(b"PK")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(package, "write_zip", fail_halfway)
    output = write(tmp_path / "out.apk", b"earlier")
    with pytest.raises(InputError, match="No space left"):
        add_dex(SAMPLE_APK, output)
    assert (os.listdir(tmp_path), output.read_bytes()) == (["out.apk"], b"earlier")


def test_input_overwritten_meanwhile_is_noticed(tmp_path):
    source = apps.copy_of_sample(tmp_path)
    output = open_app(source).prepare_output(tmp_path / "out.apk")
    source.write_bytes(b"")
    with pytest.raises(InputError, match="changed while"):
        output.save({})


def test_zip64_is_read_and_written(tmp_path):
    source = tmp_path / "in.jar"
    with source.open("wb") as file:
        files = [new_entry(str(number), b"", stored=True) for number in range(66_000)]
        write_zip(file, [new_entry("classes.dex", small_dex(), stored=False), *files])
    with zipfile.ZipFile(source) as archive:
        assert len(archive.namelist()) == 66_001
    assert open_app(source).units[0].dex_files == (small_dex(),)


def test_zip64_sizes_of_an_entry_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10)
    source = write(tmp_path / "in.jar", zipped({"first": b"1" * 50, "classes.dex": small_dex()}))
    assert open_app(source).units[0].dex_files == (small_dex(),)
