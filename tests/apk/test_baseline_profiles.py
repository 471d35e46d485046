"""The oracle is profgen, which compiles profiles in Android's Gradle plugin."""

import zipfile
import zlib

import pytest

from byheart.api import rewrite
from byheart.apk import open_app
from byheart.apk.profile_format import PROFILE_HEADER, Use, read_profile, write_profile
from byheart.dex.reader import read_dex, read_ids
from byheart.dex.writer import write_dex
from byheart.instrument.dalvik.runtime import RECORDER
from byheart.javatools import maven
from tests.apk import apps
from tests.apk.apps import entries, sample_dex, small_dex, write, zipped
from tests.support.jvm import java_to_classes, run_classes

PROFILE = "assets/dexopt/baseline.prof"
MODEL = "Lorg/byheart/sample/model/"
RULES = f"""{MODEL}Recipe;
{MODEL}Search;
HSP{MODEL}Search;->**(**)**
HP{MODEL}Palette;->**(**)**
S{MODEL}Amounts;->**(**)**
"""
PROFGEN = """
import com.android.tools.profgen.*;
import java.io.*;

public class Profgen {
    public static void main(String[] arguments) throws IOException {
        var rules = HumanReadableProfileKt.HumanReadableProfile(
            new File(arguments[0]), (Diagnostics) message -> { throw new AssertionError(message); });
        for (int i = 1; i < arguments.length; i++) {
            var apk = DexDataKt.Apk(new File(arguments[i]), "");
            var profile = ArtProfileKt.ArtProfile(rules, ObfuscationMap.Companion.getEmpty(), apk);
            for (String format : new String[] {"V0_1_0_P", "METADATA_FOR_N", "METADATA_0_0_2"}) {
                try (var out = new FileOutputStream(arguments[i] + "." + format)) {
                    profile.save(out, ArtProfileSerializer.valueOf(format));
                }
            }
        }
    }
}
"""


@pytest.fixture(scope="module")
def moved_code():
    """The sample with a new class that shifts every index, and two profiled classes in a second file."""
    classes = read_dex(sample_dex()).classes
    moved = [each for each in classes if each.type in (f"{MODEL}Search;", f"{MODEL}Palette;")]
    staying = [each for each in classes if each not in moved]
    return [write_dex([*read_dex(small_dex()).classes, *staying]), write_dex(moved), small_dex("a/Other")]


@pytest.fixture(scope="module")
def profgen(tmp_path_factory, moved_code):
    """What profgen compiles from the same rules, as `profgen["old" or "new", format]`."""
    folder = tmp_path_factory.mktemp("profgen")
    jars = [
        maven.artifact("com.android.tools.build:gradle:8.5.0"),
        maven.artifact("org.jetbrains.kotlin:kotlin-stdlib:1.9.20"),
    ]
    old = write(folder / "old", zipped({"classes.dex": sample_dex()}))
    new = write(folder / "new", zipped({"classes.dex": moved_code[0], "classes2.dex": moved_code[1]}))
    program = java_to_classes({"Profgen.java": PROFGEN}, jars)
    run_classes([program, *jars], "Profgen", write(folder / "rules", RULES), old, new)
    return {(path.stem, path.suffix[1:]): path.read_bytes() for path in folder.iterdir()}


def inflated(data):
    start = 18 if data.startswith(b"prm\x00002") else 17
    return data[: start - 4] + zlib.decompress(data[start:])


def methods_in_their_own_files(profile, dex_files):
    """profgen also marks a method in each file that merely calls it, which means nothing to Android."""
    lines = read_profile(profile)
    for line, data in zip(lines, dex_files, strict=False):
        ids = read_ids(data)
        line.methods = {at: use for at, use in line.methods.items() if ids.methods[at].owner in ids.classes}
        line.types = {at for at in line.types if ids.types[at] in ids.classes}
    return lines


def saved(source, code):
    output = source.with_name("out")
    notes = open_app(source).prepare_output(output).save({"base": code})
    return entries(output), notes


@pytest.mark.parametrize("metadata", ["METADATA_FOR_N", "METADATA_0_0_2"])
def test_carried_profile_is_what_profgen_makes_for_the_new_code(tmp_path, profgen, moved_code, metadata):
    extra = {PROFILE: profgen["old", "V0_1_0_P"], PROFILE + "m": profgen["old", metadata]}
    source = apps.apk(tmp_path / "app.apk", extra=extra, method=zipfile.ZIP_STORED)
    after, _ = saved(source, moved_code)
    expected = methods_in_their_own_files(profgen["new", "V0_1_0_P"], moved_code)
    assert [(bool(line.methods), len(line.types)) for line in expected] == [(True, 1), (True, 1)]
    assert read_profile(after[PROFILE]) == expected
    assert inflated(after[PROFILE + "m"]) == inflated(profgen["new", metadata])
    with zipfile.ZipFile(tmp_path / "out") as archive:  # profileinstaller opens it by file descriptor
        assert archive.getinfo(PROFILE).compress_type == zipfile.ZIP_STORED


def test_profile_is_written_as_profgen_writes_it(profgen):
    profile = profgen["new", "V0_1_0_P"]
    assert inflated(write_profile(read_profile(profile))) == inflated(profile)


def test_startup_classes(tmp_path, profgen):
    app = open_app(apps.apk(tmp_path / "app.apk", extra={PROFILE: profgen["old", "V0_1_0_P"]}))
    assert app.units[0].startup_classes == {f"{MODEL}{name};" for name in ("Recipe", "Search", "Amounts")}


def test_profile_of_a_bundle(tmp_path, profgen, moved_code):
    name = "BUNDLE-METADATA/com.android.tools.build.profiles/baseline.prof"
    source = write(tmp_path / "app.aab", zipped({**entries(apps.bundle()), name: profgen["old", "V0_1_0_P"]}))
    after, _ = saved(source, moved_code)
    assert read_profile(after[name]) == methods_in_their_own_files(profgen["new", "V0_1_0_P"], moved_code)


def test_twins_of_hot_methods_and_the_runtime_are_hot(tmp_path, profgen):
    source = apps.apk(tmp_path / "app.apk", extra={PROFILE: profgen["old", "V0_1_0_P"]})
    rewrite(source, tmp_path / "out.apk", eager=True)
    app, lines = open_app(tmp_path / "out.apk"), read_profile(entries(tmp_path / "out.apk")[PROFILE])
    tables = {zlib.crc32(data): read_ids(data).methods for data in app.units[0].dex_files}
    hot = {tables[line.checksum][at] for line in lines for at, use in line.methods.items() if Use.HOT in use}
    twins = {ref for refs in tables.values() for ref in refs if ref.proto.parameters[-1:] == (RECORDER,)}
    for name, is_hot in (("Search", True), ("Palette", True), ("Amounts", False)):
        assert {ref in hot for ref in twins if ref.owner == f"{MODEL}{name};"} == {is_hot}
    assert ("Lbyheart/runtime/Walk;", "walk") in {ref[:2] for ref in hot}


def test_inline_caches_are_skipped():
    hot = bytes.fromhex("0100 0200  0500 07  0900 01 00 02 0300 0400   0200 0000")
    body = bytes.fromhex("0100 0000") + len(hot).to_bytes(4, "little") + bytes.fromhex("00000000 04000000")
    body += b"k" + hot + bytes([0b1000_0001])
    packed = zlib.compress(body)
    sizes = len(body).to_bytes(4, "little") + len(packed).to_bytes(4, "little")
    (line,) = read_profile(PROFILE_HEADER + b"\1" + sizes + packed)
    assert line.methods == {0: Use.STARTUP, 1: Use.HOT, 3: Use.HOT | Use.POST_STARTUP}


def test_unusable_profile_is_left_with_a_note(tmp_path, profgen, moved_code):
    for profile, cause in [(b"pro\x00015\0", "version 010"), (profgen["new", "V0_1_0_P"], "other code")]:
        after, notes = saved(apps.apk(tmp_path / "app.apk", extra={PROFILE: profile}), moved_code)
        assert after[PROFILE] == profile
        assert cause in notes[-1]
