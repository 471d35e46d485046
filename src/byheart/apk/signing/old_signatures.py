"""Entries that vouch for an archive's old contents, and would be false after a rewrite."""

import re

from byheart.apk.zip_format import Entry
from byheart.apk.zip_reader import Archive

SIGNATURE = re.compile(r"META-INF/([^/]*\.(SF|RSA|DSA|EC)|SIG-[^/]*)", re.IGNORECASE)
SOURCE_STAMP = "stamp-cert-sha256"
CODE_TRANSPARENCY = "/code_transparency_signed.jwt"
JAR_MANIFEST = "META-INF/MANIFEST.MF"


def unsigned_entries(archive: Archive, *, keep_jar_manifest: bool = False) -> list[Entry]:
    """The JAR manifest of a signed archive is a list of digests, and goes with the signature."""
    dropped = {
        name
        for name in archive.entries
        if SIGNATURE.fullmatch(name) or name == SOURCE_STAMP or name.endswith(CODE_TRANSPARENCY)
    }
    if not keep_jar_manifest and any(map(SIGNATURE.fullmatch, dropped)):
        dropped.add(JAR_MANIFEST)
    return [entry for name, entry in archive.entries.items() if name not in dropped]
