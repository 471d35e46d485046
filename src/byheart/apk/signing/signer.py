"""A private key with its certificates."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import InternalError, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import Encoding

from byheart.errors import InputError

ANDROID_CURVES = ("secp256r1", "secp384r1", "secp521r1")


@dataclass(frozen=True)
class Signer:
    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
    certificates: tuple[bytes, ...]  # DER, the key's own first
    public_key: bytes  # spelled exactly as in that certificate, because Android compares the two
    issuer: bytes
    serial_number: int

    @property
    def is_rsa(self) -> bool:
        return isinstance(self.key, rsa.RSAPrivateKey)

    def sign(self, data: bytes, digest: str = "sha256") -> bytes:
        """The same data always gives the same signature: PKCS #1 v1.5, or ECDSA by RFC 6979."""
        algorithm = hashes.SHA1() if digest == "sha1" else hashes.SHA256()
        if isinstance(self.key, rsa.RSAPrivateKey):
            return self.key.sign(data, padding.PKCS1v15(), algorithm)
        return self.key.sign(data, ec.ECDSA(algorithm, deterministic_signing=True))


def make_signer(key: PrivateKeyTypes, certificates: Sequence[x509.Certificate], source: Path) -> Signer:
    """Picks the key's chain out of `certificates`."""
    from asn1crypto.x509 import Certificate

    if not isinstance(key, rsa.RSAPrivateKey) and not (
        isinstance(key, ec.EllipticCurvePrivateKey) and key.curve.name in ANDROID_CURVES
    ):
        raise InputError(
            f"the key for {source} is not RSA, nor EC on P-256, P-384 or P-521; use one that is, "
            "or pass --no-sign and sign with apksigner."
        )
    chain = [each for each in certificates if each.public_key() == key.public_key()][:1]
    if not chain:
        raise InputError(f"no certificate in {source} belongs to the key; give the key's own certificate.")
    while issuers := [each for each in certificates if each.subject == chain[-1].issuer]:
        if any(issuer in chain for issuer in issuers):
            break
        chain.append(issuers[0])
    encoded = tuple(certificate.public_bytes(Encoding.DER) for certificate in chain)
    own = Certificate.load(encoded[0])
    return Signer(key, encoded, own.public_key.dump(), own.issuer.dump(), own.serial_number)


@contextmanager
def parsing(path: Path, expected: str) -> Iterator[None]:
    """Reports as one line what the ASN.1 libraries raise on a damaged file."""
    try:
        with warnings.catch_warnings():
            # Old keytools wrote negative serial numbers and long country names. Android accepts them.
            warnings.simplefilter("ignore")
            yield
    except (ValueError, TypeError, KeyError, UnsupportedAlgorithm, InternalError, x509.InvalidVersion):
        raise InputError(f"{path} is damaged or is not {expected}; check the file.") from None
