"""A key and its certificate in files of their own: PEM, or DER as in `.pk8`."""

from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes

from byheart.apk.files import read_small, text_encoding
from byheart.apk.signing.choice import Password, resolve_password
from byheart.apk.signing.signer import Signer, make_signer, parsing
from byheart.errors import InputError


def load_key_files(key_path: Path, certificate_path: Path, password: Password) -> Signer:
    with parsing(key_path, "a private key in PEM or PKCS #8 form"):
        key = _load_key(key_path, password)
    expected = "an X.509 certificate" if certificate_path != key_path else "a certificate too (see --cert)"
    with parsing(certificate_path, expected):
        data = read_small(certificate_path)
        pem = _as_pem(data)
        certificates = x509.load_pem_x509_certificates(pem) if pem else [x509.load_der_x509_certificate(data)]
        return make_signer(key, certificates, certificate_path)


def _load_key(path: Path, password: Password) -> PrivateKeyTypes:
    data = read_small(path)
    pem = _as_pem(data)
    load = serialization.load_pem_private_key if pem else serialization.load_der_private_key
    try:
        return load(pem or data, None)
    except TypeError:  # it is encrypted
        secret = resolve_password(password, path, "--key-pass")
    try:
        return load(pem or data, secret.encode())
    except (ValueError, TypeError):
        raise InputError(f"wrong password for {path}; check --key-pass.") from None


def _as_pem(data: bytes) -> bytes | None:
    """The text as the PEM parser wants it, or None if `data` is binary."""
    text = data.decode(text_encoding(data), errors="ignore")
    if "-----BEGIN " not in text:
        return None
    return "".join(line.strip() + "\n" for line in text.splitlines()).encode("ascii", errors="ignore")
