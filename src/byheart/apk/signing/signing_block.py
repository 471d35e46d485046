"""Schemes v2 and v3: signatures over the whole file, kept in a block before the zip directory."""

import hashlib
import struct
from collections.abc import Iterable, Iterator
from typing import IO

from byheart.apk.signing.signer import Signer

MAGIC = b"APK Sig Block 42"
V2_ID = 0x7109871A
V3_ID = 0xF05368C0
ALSO_SIGNED_WITH = 0xBEEFF00D  # in v2, so that Android notices if v3 is stripped
RSA_PKCS1_SHA256 = 0x0103
ECDSA_SHA256 = 0x0201
V3_SDK_RANGE = struct.pack("<II", 24, 0x7FFF_FFFF)
CHUNK = 1 << 20


def signing_block(file: IO[bytes], signer: Signer, directory: bytes, end: bytes) -> bytes:
    """`file` holds the entries and nothing else yet."""
    file.seek(0)
    digest = _digest_of_chunks([iter(lambda: file.read(CHUNK), b""), _chunks(directory), _chunks(end)])
    algorithm = _u32(RSA_PKCS1_SHA256 if signer.is_rsa else ECDSA_SHA256)
    digests_and_certificates = _sequence([algorithm + _counted(digest)]) + _sequence(signer.certificates)

    def scheme(identifier: int, sdk_range: bytes, attributes: list[bytes]) -> bytes:
        signed = digests_and_certificates + sdk_range + _sequence(attributes)
        signatures = _sequence([algorithm + _counted(signer.sign(signed))])
        signers = _sequence([_counted(signed) + sdk_range + signatures + _counted(signer.public_key)])
        return struct.pack("<QI", 4 + len(signers), identifier) + signers

    pairs = scheme(V2_ID, b"", [_u32(ALSO_SIGNED_WITH) + _u32(3)]) + scheme(V3_ID, V3_SDK_RANGE, [])
    size = struct.pack("<Q", len(pairs) + 8 + len(MAGIC))
    return size + pairs + size + MAGIC


def _digest_of_chunks(sections: Iterable[Iterator[bytes]]) -> bytes:
    digests = [hashlib.sha256(b"\xa5" + _counted(chunk)).digest() for each in sections for chunk in each]
    return hashlib.sha256(b"\x5a" + _u32(len(digests)) + b"".join(digests)).digest()


def _chunks(data: bytes) -> Iterator[bytes]:
    return (data[start : start + CHUNK] for start in range(0, len(data), CHUNK))


def _u32(value: int) -> bytes:
    return struct.pack("<I", value)


def _counted(data: bytes) -> bytes:
    return _u32(len(data)) + data


def _sequence(items: Iterable[bytes]) -> bytes:
    return _counted(b"".join(map(_counted, items)))
