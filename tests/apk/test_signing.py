import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ed25519
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, pkcs12

from byheart.apk import Signing, open_app
from byheart.errors import InputError
from byheart.javatools.programs import ToolError
from tests.apk import apps
from tests.apk.apps import KEY_PASSWORD, PASSWORD, add_dex, entries, keystore, manifest, verified, write
from tests.support.public_apps import SAMPLE_APK

AWKWARD_NAMES = {"assets/" + "é" * 100: b"wrapped inside a character", "assets/empty": b"", "assets/d/": b""}


def from_store(kind, alias, password=PASSWORD, key_password=KEY_PASSWORD):
    return Signing(
        keystore=keystore(kind), alias=alias, keystore_password=password, key_password=key_password
    )


@pytest.mark.parametrize(
    ("min_sdk", "kind", "alias", "schemes", "digest"),
    [
        (9, "JKS", "first", "v1 v2 v3", b"SHA1-Digest"),
        (18, "PKCS12", "first", "v1 v2 v3", b"SHA-256-Digest"),
        (18, "JKS", "second", "v1 v2 v3", b"SHA-256-Digest"),
        (24, "PKCS12", "SECOND", "v2 v3", b""),
    ],
)
def test_schemes_follow_min_sdk_and_repeat_exactly(tmp_path, min_sdk, kind, alias, schemes, digest):
    source = apps.apk(tmp_path / "app.apk", manifest(min_sdk), AWKWARD_NAMES)
    for name in ("out.apk", "again.apk"):
        add_dex(source, tmp_path / name, from_store(kind, alias))
    assert verified(tmp_path / "out.apk") == (schemes, alias.lower())
    assert digest in entries(tmp_path / "out.apk").get("META-INF/MANIFEST.MF", b"")
    assert (tmp_path / "out.apk").read_bytes() == (tmp_path / "again.apk").read_bytes()


def test_stripping_the_newer_schemes_is_noticed(tmp_path):
    add_dex(SAMPLE_APK, tmp_path / "out.apk")
    with pytest.raises(ToolError, match="stripped"):
        verified(write(tmp_path / "stripped.apk", apps.zipped(entries(tmp_path / "out.apk"))))


def test_ec_key_is_refused_where_android_would_refuse_it(tmp_path):
    app = open_app(apps.apk(tmp_path / "app.apk", manifest(9)))
    with pytest.raises(InputError, match="use an RSA key"):
        app.prepare_output(tmp_path / "out.apk", from_store("JKS", "second"))


@pytest.mark.parametrize("kind", ["JKS", "PKCS12"])
@pytest.mark.parametrize(
    ("alias", "password", "cause"),
    [
        ("first", "wrong", "wrong password"),
        ("first", "", "wrong password"),
        ("first", None, "needs a password"),
        (None, PASSWORD, "several keys.*'first'"),
        ("third", PASSWORD, "no key named 'third'.*'second'"),
    ],
)
def test_keystore_that_does_not_open(kind, alias, password, cause):
    with pytest.raises(InputError, match=cause):
        from_store(kind, alias, password).load()


@pytest.mark.parametrize("key_password", [None, "wrong"])
def test_key_with_its_own_password(key_password):
    with pytest.raises(InputError, match="--key-pass"):
        from_store("JKS", "second", key_password=key_password).load()


def key_and_certificate(alias):
    signer = from_store("JKS", alias).load()
    return signer.key, x509.load_der_x509_certificate(signer.certificates[0])


def encryption(password):
    return (
        serialization.BestAvailableEncryption(password.encode()) if password else serialization.NoEncryption()
    )


@pytest.mark.parametrize("password", ["", "pässword"])
def test_pkcs12_with_one_key_needs_no_alias(tmp_path, password):
    key, certificate = key_and_certificate("first")
    data = pkcs12.serialize_key_and_certificates(None, key, certificate, None, encryption(password))
    signer = Signing(keystore=write(tmp_path / "keys.jks", data), keystore_password=password).load()
    assert signer.certificates == (certificate.public_bytes(Encoding.DER),)


@pytest.mark.parametrize("alias", ["first", "second"])
@pytest.mark.parametrize("encoding", [Encoding.PEM, Encoding.DER])
@pytest.mark.parametrize("password", [None, PASSWORD])
def test_key_files_sign_as_the_keystore_does(tmp_path, alias, encoding, password):
    key, certificate = key_and_certificate(alias)
    key_file = write(tmp_path / "key", key.private_bytes(encoding, PrivateFormat.PKCS8, encryption(password)))
    certificate_file = write(tmp_path / "certificate", certificate.public_bytes(encoding))
    signing = Signing(key=key_file, certificate=certificate_file, key_password=password)
    add_dex(SAMPLE_APK, tmp_path / "files.apk", signing)
    add_dex(SAMPLE_APK, tmp_path / "store.apk", from_store("JKS", alias))
    assert (tmp_path / "files.apk").read_bytes() == (tmp_path / "store.apk").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_one_pem_file_saved_on_windows(tmp_path, encoding):
    key, certificate = key_and_certificate("first")
    pem = key.private_bytes(Encoding.PEM, PrivateFormat.TraditionalOpenSSL, encryption(None))
    text = (pem + certificate.public_bytes(Encoding.PEM)).decode().replace("\n", "\r\n")
    signer = Signing(key=write(tmp_path / "both.pem", text.encode(encoding))).load()
    assert signer.certificates == (certificate.public_bytes(Encoding.DER),)


def test_key_files_that_do_not_fit(tmp_path):
    def load(key, password=None, given=None):
        data = key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, encryption(password))
        Signing(key=write(tmp_path / "key", data), certificate=certificate, key_password=given).load()

    certificate = write(tmp_path / "certificate", key_and_certificate("first")[1].public_bytes(Encoding.PEM))
    with pytest.raises(InputError, match="belongs to the key"):
        load(key_and_certificate("second")[0])
    with pytest.raises(InputError, match="not RSA"):
        load(ed25519.Ed25519PrivateKey.generate())
    with pytest.raises(InputError, match="wrong password"):
        load(key_and_certificate("first")[0], PASSWORD, "wrong")


def test_first_runs_at_once_agree_on_one_private_key(tmp_path, monkeypatch):
    monkeypatch.delenv("BYHEART_SIGNING_KEY")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: Signing().load().certificates, range(4)))) == 1
    assert os.listdir(tmp_path / "byheart") == ["signing-key.pem"]
    assert (tmp_path / "byheart" / "signing-key.pem").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("contents", "cause"), [(b"junk", "damaged"), (b"byheart signing key, format 2\n", "newer byheart")]
)
def test_unusable_generated_key_is_never_replaced(tmp_path, monkeypatch, contents, cause):
    monkeypatch.setenv("BYHEART_SIGNING_KEY", str(write(tmp_path / "key.pem", contents)))
    with pytest.raises(InputError, match=cause):
        Signing().load()
    assert (tmp_path / "key.pem").read_bytes() == contents


def test_nowhere_to_keep_the_generated_key(tmp_path, monkeypatch):
    monkeypatch.setenv("BYHEART_SIGNING_KEY", str(write(tmp_path / "file", b"") / "key.pem"))
    with pytest.raises(InputError, match="cannot keep a signing key"):
        Signing().load()
