"""An Android App Bundle: a folder for each module, with XML in protobuf form, signed as a JAR."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import TYPE_CHECKING

from byheart.apk import layouts
from byheart.apk.app import BASE, App, CodeUnit, NewCode
from byheart.apk.bare_code import write_jar
from byheart.apk.baseline_profile import BUNDLE_PROFILE, BaselineProfile
from byheart.apk.compiled_xml import parse_proto_xml
from byheart.apk.dex_entries import DexEntries
from byheart.apk.manifest import OLDEST_SDK, Manifest
from byheart.apk.package import manifest_in
from byheart.apk.signing.choice import Signing
from byheart.apk.signing.old_signatures import CODE_TRANSPARENCY, unsigned_entries
from byheart.apk.zip_reader import Archive

if TYPE_CHECKING:
    from byheart.apk.signing.signer import Signer

MODULE_MANIFEST = "manifest/AndroidManifest.xml"
BASE_MANIFEST = f"{BASE}/{MODULE_MANIFEST}"
# Some build tools put the profile where the APKs will have it, as well as in the bundle's metadata.
ASSET_PROFILE = f"{BASE}/assets/dexopt/baseline.prof"


class Bundle(App):
    form = "app bundle"

    def __init__(self, path: Path, size: int, archive: Archive) -> None:
        self._archive = archive
        paths = (name.partition("/") for name in archive.entries)
        features = sorted(module for module, _, rest in paths if rest == MODULE_MANIFEST and module != BASE)
        manifests = {
            module: manifest_in(archive, f"{module}/{MODULE_MANIFEST}", parse_proto_xml)
            for module in (BASE, *features)
        }
        self._dex = {module: DexEntries(archive, f"{module}/dex/") for module in manifests}
        code = {module: dex.read() for module, dex in self._dex.items()}
        every_dex = [data for dex_files in code.values() for data in dex_files]
        self._profiles = [
            BaselineProfile(archive, BUNDLE_PROFILE, every_dex),
            BaselineProfile(archive, ASSET_PROFILE, every_dex),
        ]
        startup = frozenset[str]().union(*(profile.startup_classes for profile in self._profiles))
        min_sdk = manifests[BASE].min_sdk or OLDEST_SDK
        units = [CodeUnit(name, code[name], min_sdk, dex.stored, startup) for name, dex in self._dex.items()]
        super().__init__(path, size, functools.reduce(Manifest.merged_with, manifests.values()), units)

    def click_handlers(self) -> frozenset[str]:
        return layouts.click_handlers(self._archive, parse_proto_xml)

    def open_key(self, signing: Signing) -> Signer | None:
        return signing.load()

    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        entries = unsigned_entries(self._archive)
        every_dex: list[bytes] = []
        for unit in self.units:
            dex_files = code.get(unit.name, unit.dex_files)
            entries = self._dex[unit.name].replace(entries, dex_files)
            every_dex += dex_files
        notes = ["A store accepts a bundle only if it is signed with the app's upload key."]
        for profile in self._profiles:
            entries = profile.carry_over(entries, every_dex)
            notes += profile.notes
        if any(name.endswith(CODE_TRANSPARENCY) for name in self._archive.entries):
            notes.append("The code transparency file was removed; run `bundletool add-transparency` again.")
        write_jar(path, self._archive, entries, signer)
        return notes
