"""Scheme v1: the signed JAR that Android before 7.0 needs, and that bundles carry."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence

from asn1crypto import cms, x509

from byheart.apk.signing.old_signatures import JAR_MANIFEST
from byheart.apk.signing.signer import Signer
from byheart.apk.zip_format import Entry
from byheart.apk.zip_reader import Archive
from byheart.apk.zip_writer import new_entry
from byheart.errors import InputError

SIGNATURE = "META-INF/BYHEART"
DIGEST_NAMES = {"sha1": b"SHA1", "sha256": b"SHA-256"}
LINE_LENGTH = 70  # with the line's end, the 72 bytes that a manifest allows


def add_jar_signature(
    archive: Archive, entries: Sequence[Entry], signer: Signer, digest: str, *, with_block: bool
) -> list[Entry]:
    """`entries`, which come from `archive` or are new, after a signature that covers them.

    `with_block` records that v2 and v3 follow, so that Android notices if they are stripped.
    """
    entries = [entry for entry in entries if entry.name.upper() != JAR_MANIFEST]
    label = DIGEST_NAMES[digest] + b"-Digest"

    def digest_of(pieces: Iterable[bytes | memoryview]) -> bytes:
        hasher = hashlib.new(digest)
        for piece in pieces:
            hasher.update(piece)
        return base64.b64encode(hasher.digest())

    sections = {
        entry.raw_name: _section({b"Name": entry.raw_name, label: digest_of(archive.unpack(entry))})
        for entry in entries
        if not entry.name.endswith("/")
    }
    for name in sections:
        if re.search(rb"[\r\n\0]", name):
            raise InputError(f"{archive.label} has an entry, {name!r}, that cannot be signed; rename it.")
    manifest = _main_section(archive) + b"".join(sections.values())
    header = {b"Signature-Version": b"1.0", label + b"-Manifest": digest_of([manifest])}
    if with_block:
        header[b"X-Android-APK-Signed"] = b"2, 3"
    signed = _section(header) + b"".join(
        _section({b"Name": name, label: digest_of([section])}) for name, section in sections.items()
    )
    files = {
        JAR_MANIFEST: manifest,
        f"{SIGNATURE}.SF": signed,
        f"{SIGNATURE}.{'RSA' if signer.is_rsa else 'EC'}": _detached_signature(signed, signer, digest),
    }
    # Readers that stream a JAR find the signature only if it comes first.
    return [new_entry(name, contents, stored=False) for name, contents in files.items()] + entries


def _main_section(archive: Archive) -> bytes:
    """The old manifest's own attributes, which code may read, without its digests."""
    old = archive.read(JAR_MANIFEST) if JAR_MANIFEST in archive.entries else b""
    if not old.startswith(b"Manifest-Version: "):
        return _section({b"Manifest-Version": b"1.0"})
    return (
        re.sub(rb"\r\n|\r", b"\n", old).partition(b"\n\n")[0].rstrip().replace(b"\n", b"\r\n") + b"\r\n\r\n"
    )


def _section(attributes: dict[bytes, bytes]) -> bytes:
    lines = []
    for name, value in attributes.items():
        line = name + b": " + value
        while len(line) > LINE_LENGTH:
            lines.append(line[:LINE_LENGTH])
            line = b" " + line[LINE_LENGTH:]
        lines.append(line)
    return b"\r\n".join(lines) + b"\r\n\r\n"


def _detached_signature(data: bytes, signer: Signer, digest: str) -> bytes:
    """PKCS #7 with no signed attributes: they hold a time, and Android before 4.4 rejects them."""
    identity = {"issuer": x509.Name.load(signer.issuer), "serial_number": signer.serial_number}
    signer_info = {
        "version": "v1",
        "sid": cms.SignerIdentifier("issuer_and_serial_number", identity),
        "digest_algorithm": {"algorithm": digest},
        # The key's algorithm, not the signature's: old Android versions know only that spelling.
        "signature_algorithm": {"algorithm": "rsassa_pkcs1v15" if signer.is_rsa else "1.2.840.10045.2.1"},
        "signature": signer.sign(data, digest),
    }
    signed_data = {
        "version": "v1",
        "digest_algorithms": [{"algorithm": digest}],
        "encap_content_info": {"content_type": "data"},
        "certificates": [x509.Certificate.load(each) for each in signer.certificates],
        "signer_infos": [signer_info],
    }
    encoded: bytes = cms.ContentInfo({"content_type": "signed_data", "content": signed_data}).dump()
    return encoded
