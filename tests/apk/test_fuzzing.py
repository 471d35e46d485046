"""Damaged files either work or raise InputError. BYHEART_FUZZ_SCALE multiplies the number of cases."""

import os
import random
import zipfile
import zlib

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from byheart.apk import Signing, open_app
from byheart.apk.mapping import read_mapping
from byheart.apk.profile_format import PROFILE_HEADER, Line, Use, write_profile
from byheart.dex.reader import read_ids
from byheart.errors import InputError
from tests.apk import apps
from tests.apk.apps import PASSWORD, entries, small_dex, write, zipped
from tests.apk.test_mapping import MAPPING

SCALE = int(os.environ.get("BYHEART_FUZZ_SCALE", "1"))
UNSIGNED = Signing(enabled=False)


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 5))):
        at = rng.randrange(len(data) + 1)
        match rng.randrange(8):
            case 0:
                del data[at : at + rng.choice((1, 4, len(data)))]
            case 1:
                data[at:at] = rng.randbytes(rng.randint(1, 4))
            case 2 | 3:
                data[at : at + 4] = rng.choice((b"\xff\xff\xff\xff", b"\0\0\0\0", b"\xff\xff\xff\x7f"))
            case _:
                data[at : at + 1] = rng.randbytes(1)
    return bytes(data)


def fuzz(original, use, count):
    """`use` must accept the original. Returns how many mutants it refused."""
    use(original)
    refused = 0
    for seed in range(count * SCALE):
        try:
            use(mutate(original, random.Random(seed)))
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    return refused


@pytest.fixture
def rewrite(tmp_path):
    def rewrite(data, signing=UNSIGNED):
        app = open_app(write(tmp_path / "in", data))
        app.click_handlers()
        return app.prepare_output(tmp_path / "out", signing).save({"base": [small_dex("a/Other")]})

    return rewrite


@pytest.fixture(scope="module")
def files():
    return {**apps.linked(apps.manifest()), "classes.dex": small_dex()}


@pytest.mark.parametrize("nested", [False, True])
def test_zip(rewrite, files, nested):
    data = zipped(files)
    assert fuzz(zipped({"base.apk": data}, zipfile.ZIP_STORED) if nested else data, rewrite, 300)


def test_zip64(rewrite, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10)
    assert fuzz(zipped({"a": b"a" * 20, "classes.dex": b"dex\n035\0" * 3}), rewrite, 400)


def test_binary_manifest(rewrite, files):
    name = "AndroidManifest.xml"
    assert fuzz(files[name], lambda data: rewrite(zipped({**files, name: data})), 300)


def test_protobuf_manifest(rewrite):
    name = "base/manifest/AndroidManifest.xml"
    code = {"base/dex/classes.dex": small_dex()}
    assert fuzz(entries(apps.bundle())[name], lambda data: rewrite(zipped({**code, name: data})), 300)


def test_profile(rewrite, files):
    def use(body):
        packed = zlib.compress(body)
        sizes = len(body).to_bytes(4, "little") + len(packed).to_bytes(4, "little")
        profile = PROFILE_HEADER + b"\1" + sizes + packed
        for note in rewrite(zipped({**files, "assets/dexopt/baseline.prof": profile}))[1:]:
            raise InputError(note)

    dex = small_dex()
    line = Line(
        "classes.dex", zlib.crc32(dex), len(read_ids(dex).methods), {0: Use.HOT | Use.STARTUP}, {0, 1}
    )
    assert fuzz(zlib.decompress(write_profile([line])[17:]), use, 200)


@pytest.mark.parametrize("kind", ["JKS", "PKCS12"])
def test_keystore(tmp_path, kind):
    def use(data):
        Signing(keystore=write(tmp_path / "keys", data), alias="first", keystore_password=PASSWORD).load()

    assert fuzz(apps.keystore(kind).read_bytes(), use, 200)


@pytest.mark.parametrize("damaged", ["key", "certificate"])
def test_key_files(tmp_path, rewrite, files, damaged):
    signer = Signing(keystore=apps.keystore("PKCS12"), alias="second", keystore_password=PASSWORD).load()
    contents = {
        "key": signer.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()),
        "certificate": signer.certificates[0],
    }

    def use(data):
        paths = {name: write(tmp_path / name, each) for name, each in {**contents, damaged: data}.items()}
        rewrite(zipped(files), Signing(**paths))

    assert fuzz(contents[damaged], use, 150)


def test_mapping(tmp_path):
    assert fuzz(MAPPING.encode(), lambda data: read_mapping(write(tmp_path / "mapping", data)), 1000)
