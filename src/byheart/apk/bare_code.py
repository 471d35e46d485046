"""Code with no manifest: a DEX file, or a JAR of them. Both are saved as a JAR."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from byheart.apk.app import BASE, App, CodeUnit, NewCode
from byheart.apk.dex_entries import DexEntries, dex_name, implied_min_sdk
from byheart.apk.manifest import Manifest
from byheart.apk.signing.choice import Signing
from byheart.apk.signing.old_signatures import unsigned_entries
from byheart.apk.zip_format import Entry
from byheart.apk.zip_reader import Archive
from byheart.apk.zip_writer import new_entry, write_zip

if TYPE_CHECKING:
    from byheart.apk.signing.signer import Signer


def write_jar(path: Path, source: Archive, entries: list[Entry], signer: Signer | None) -> None:
    if signer:
        from byheart.apk.signing.jar_signature import add_jar_signature

        entries = add_jar_signature(source, entries, signer, "sha256", with_block=False)
    with path.open("wb") as file:
        write_zip(file, entries)


class BareDex(App):
    form = "DEX"

    def __init__(
        self, path: Path, size: int, dex_files: Sequence[bytes], manifest: Manifest | None = None
    ) -> None:
        min_sdk = (manifest and manifest.min_sdk) or implied_min_sdk(dex_files)
        super().__init__(path, size, manifest or Manifest(), [CodeUnit(BASE, tuple(dex_files), min_sdk)])

    def open_key(self, signing: Signing) -> Signer | None:
        """Nothing needs a JAR to be signed, so it is only when the user gives a key."""
        return signing.load() if signing.has_own_key else None

    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        dex_files = code.get(BASE, self.units[0].dex_files)
        entries = [new_entry(dex_name(index), data, stored=False) for index, data in enumerate(dex_files)]
        write_jar(path, Archive.empty(), entries, signer)
        return []


class DexJar(BareDex):
    form = "JAR"

    def __init__(self, path: Path, size: int, archive: Archive) -> None:
        self._archive = archive
        self._dex = DexEntries(archive)
        super().__init__(path, size, self._dex.read())
        self.units = [replace(self.units[0], dex_stored=self._dex.stored)]

    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        entries = unsigned_entries(self._archive, keep_jar_manifest=True)
        write_jar(
            path, self._archive, self._dex.replace(entries, code.get(BASE, self.units[0].dex_files)), signer
        )
        return []
