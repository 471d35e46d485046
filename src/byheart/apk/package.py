"""One APK: an app by itself, or a split of one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import IO, TYPE_CHECKING

from byheart.apk import layouts
from byheart.apk.app import BASE, App, CodeUnit, NewCode
from byheart.apk.baseline_profile import APK_PROFILE, BaselineProfile
from byheart.apk.compiled_xml import Element, parse_binary_xml
from byheart.apk.dex_entries import DexEntries
from byheart.apk.limits import MAX_TABLE
from byheart.apk.manifest import OLDEST_SDK, Manifest, read_manifest
from byheart.apk.signing.choice import Signing
from byheart.apk.signing.old_signatures import unsigned_entries
from byheart.apk.zip_format import MAX_16, MAX_32, STORED, Entry
from byheart.apk.zip_reader import Archive
from byheart.apk.zip_writer import new_entry, write_zip
from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.apk.signing.signer import Signer

MANIFEST = "AndroidManifest.xml"
RESOURCE_TABLE = "resources.arsc"
SHA256_AND_EC_SDK = 18
SPLITS_SDK = 21
SIGNING_BLOCK_SDK = 24

RESIGNED = (
    "The output is signed anew. Unless the key is the app's own, it cannot be installed over the store's "
    "copy, and an app that checks its own signature will notice."
)
UNSIGNED = "The output is unsigned. It is already aligned; sign it with apksigner before installing."


def manifest_in(archive: Archive, name: str, parse: Callable[[bytes], Element]) -> Manifest:
    if name not in archive.entries:
        raise InputError(f"{archive.label} has no {name}, so it is not an app; check the file.")
    try:
        return read_manifest(parse(archive.read(name)))
    except ValueError:
        raise InputError(
            f"{name} in {archive.label} is damaged, not compiled or nested too deeply; "
            "download or build the app again."
        ) from None


class Package:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.manifest = manifest_in(archive, MANIFEST, parse_binary_xml)
        self.min_sdk = self.manifest.min_sdk or OLDEST_SDK
        self.dex = DexEntries(archive)

    @cached_property
    def dex_files(self) -> tuple[bytes, ...]:
        return self.dex.read()

    @cached_property
    def profile(self) -> BaselineProfile:
        return BaselineProfile(self.archive, APK_PROFILE, self.dex_files)

    def unit(self, name: str) -> CodeUnit:
        return CodeUnit(name, self.dex_files, self.min_sdk, self.dex.stored, self.profile.startup_classes)

    def click_handlers(self) -> frozenset[str]:
        return layouts.click_handlers(self.archive, parse_binary_xml)

    def check_key(self, signer: Signer | None) -> None:
        if signer and not signer.is_rsa and self._signing_sdk(signer) < SHA256_AND_EC_SDK:
            raise InputError(
                f"{self.archive.label} has minSdk {self.min_sdk}, and Android accepts EC keys only from "
                f"{SHA256_AND_EC_SDK}; use an RSA key."
            )

    def write(self, file: IO[bytes], dex_files: Sequence[bytes] | None, signer: Signer | None) -> list[str]:
        """`file` must be readable too."""
        entries = [self._mappable(entry) for entry in unsigned_entries(self.archive)]
        notes = [RESIGNED if signer else UNSIGNED]
        if dex_files is not None:
            entries = self.profile.carry_over(self.dex.replace(entries, dex_files), dex_files)
            notes += self.profile.notes
        if signer is None:
            write_zip(file, entries)
        else:
            self._write_signed(file, entries, signer)
        return notes

    def _write_signed(self, file: IO[bytes], entries: list[Entry], signer: Signer) -> None:
        from byheart.apk.signing.jar_signature import add_jar_signature
        from byheart.apk.signing.signing_block import signing_block

        if (sdk := self._signing_sdk(signer)) < SIGNING_BLOCK_SDK:
            digest = "sha1" if sdk < SHA256_AND_EC_SDK else "sha256"
            entries = add_jar_signature(self.archive, entries, signer, digest, with_block=True)
        write_zip(file, entries, partial(signing_block, file, signer))
        if len(entries) > MAX_16 or file.tell() >= MAX_32:
            raise InputError(
                f"{self.archive.label} would pass {MAX_16:,} entries or 4 GiB, the most that a signed APK "
                "can hold; move assets out of it."
            )

    def _signing_sdk(self, signer: Signer) -> int:
        """A split often states no minSdk. apksigner then assumes the oldest, which only RSA can satisfy."""
        return max(self.min_sdk, SPLITS_SDK) if self.manifest.split and not signer.is_rsa else self.min_sdk

    def _mappable(self, entry: Entry) -> Entry:
        """From Android 11 on, an app whose resource table is deflated does not install."""
        if entry.name != RESOURCE_TABLE or entry.method == STORED:
            return entry
        return new_entry(entry.name, self.archive.read(entry.name, MAX_TABLE), stored=True, like=entry)


class Apk(App):
    form = "APK"

    def __init__(self, path: Path, size: int, archive: Archive) -> None:
        self._package = Package(archive)
        super().__init__(path, size, self._package.manifest, [self._package.unit(BASE)])
        if self.manifest.split:
            raise InputError(
                f"{path} is only the split {self.manifest.split!r} of an app; give the folder or archive "
                "that holds it together with its base."
            )

    def click_handlers(self) -> frozenset[str]:
        return self._package.click_handlers()

    def open_key(self, signing: Signing) -> Signer | None:
        signer = signing.load()
        self._package.check_key(signer)
        return signer

    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        with path.open("w+b") as file:
            return self._package.write(file, code.get(BASE), signer)
