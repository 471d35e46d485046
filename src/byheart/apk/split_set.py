"""An app in several APKs: a folder of them, or an .apks, .xapk or .apkm archive."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, TYPE_CHECKING

from byheart.apk.app import BASE, App, CodeUnit, NewCode
from byheart.apk.files import map_file, map_path
from byheart.apk.limits import Budget
from byheart.apk.manifest import Manifest
from byheart.apk.package import MANIFEST, SPLITS_SDK, Package
from byheart.apk.signing.choice import Signing
from byheart.apk.signing.old_signatures import unsigned_entries
from byheart.apk.zip_format import Entry
from byheart.apk.zip_reader import Archive
from byheart.apk.zip_writer import new_entry, write_zip
from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.apk.signing.signer import Signer

# Where bundletool puts APKs that are a whole app each.
STANDALONE_FOLDERS = ("standalones/", "system/", "archive/")
# Files beside an APK that describe its old bytes: a v4 signature, and compiler metadata.
STALE_SUFFIXES = (".idsig", ".dm")


def is_apk_name(name: str) -> bool:
    """macOS adds a `._` file for each file that it zips or copies."""
    return name.lower().endswith(".apk") and not name.rpartition("/")[2].startswith("._")


class SplitSet(App):
    form = "split set"

    def __init__(self, path: Path, size: int, archives: Mapping[str, Archive]) -> None:
        self._packages = {name: _open_package(archive) for name, archive in archives.items()}
        names = sorted({package.manifest.package for package in self._packages.values()})
        if len(names) > 1:
            raise InputError(f"{path} holds several apps ({', '.join(names[:3])}); give one app at a time.")
        standalones = [name for name in self._packages if name.startswith(STANDALONE_FOLDERS)]
        splits = [name for name in self._packages if name not in standalones] or [standalones.pop(0)]
        self._unit_names = {name: self._packages[name].manifest.split or BASE for name in splits}
        modules = self._modules(path)
        units = [package.unit(name) for name, package in modules.items()]
        # Android takes minSdk from the base alone, and older versions cannot install splits at all.
        min_sdk = max(units[0].min_sdk, SPLITS_SDK) if len(units) > 1 else units[0].min_sdk
        units = [replace(unit, min_sdk=min_sdk) for unit in units]
        manifest = functools.reduce(Manifest.merged_with, (each.manifest for each in modules.values()))
        super().__init__(path, size, manifest, units, self._standalone_units(standalones))
        code = {unit.name: unit.dex_files for unit in self.units + self.standalones}
        for name, unit_name in self._unit_names.items():
            self._packages[name].dex_files = code.get(unit_name, ())  # copies of the same code share it

    def _modules(self, path: Path) -> dict[str, Package]:
        """One APK for each split, base first. bundletool writes a split again for each range of SDKs."""
        modules: dict[str, Package] = {}
        for name in sorted(self._unit_names, key=lambda each: self._packages[each].min_sdk):
            package = self._packages[name]
            first = modules.setdefault(self._unit_names[name], package)
            if first.dex.checksums != package.dex.checksums:
                raise InputError(
                    f"{path} holds two versions of the split {self._unit_names[name]!r} with different code, "
                    f"one of them {name}; keep one, or give the bundle itself."
                )
        if BASE not in modules:
            raise InputError(f"{path} holds splits but not their base; add base.apk.")
        return {BASE: modules[BASE], **dict(sorted(modules.items()))}

    def _standalone_units(self, names: list[str]) -> list[CodeUnit]:
        """There is a standalone APK for each screen density and processor, mostly with the same code."""
        units: dict[object, CodeUnit] = {}
        for name in sorted(names, key=lambda each: self._packages[each].min_sdk):
            package = self._packages[name]
            if checksums := package.dex.checksums:
                if checksums not in units:
                    units[checksums] = package.unit(name)
                self._unit_names[name] = units[checksums].name
        return list(units.values())

    def click_handlers(self) -> frozenset[str]:
        by_unit = {unit: self._packages[name] for name, unit in self._unit_names.items()}
        return frozenset[str]().union(*(package.click_handlers() for package in by_unit.values()))

    def open_key(self, signing: Signing) -> Signer | None:
        signer = signing.load()
        for package in self._packages.values():
            package.check_key(signer)
        return signer

    def _write_package(self, name: str, file: IO[bytes], code: NewCode, signer: Signer | None) -> list[str]:
        dex_files = code.get(self._unit_names[name]) if name in self._unit_names else None
        return self._packages[name].write(file, dex_files, signer)


class SplitArchive(SplitSet):
    def __init__(self, path: Path, size: int, archive: Archive) -> None:
        self._archive = archive
        names = filter(is_apk_name, archive.entries)
        super().__init__(path, size, {name: archive.open_nested(name) for name in names})

    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        notes: list[str] = []

        def entries() -> Iterator[Entry]:
            for entry in unsigned_entries(self._archive):
                if entry.name in self._packages:
                    with tempfile.TemporaryFile(dir=path.parent) as file:
                        notes.extend(self._write_package(entry.name, file, code, signer))
                        yield new_entry(entry.name, map_file(file), stored=True, like=entry)
                elif not entry.name.endswith(STALE_SUFFIXES):
                    yield entry

        with path.open("wb") as output:
            write_zip(output, entries())
        return notes


class SplitFolder(SplitSet):
    saved_as_folder = True

    def __init__(self, path: Path, names: list[str]) -> None:
        """`names` are all the files in the folder."""
        self._names = names
        contents = {name: map_path(path / name) for name in filter(is_apk_name, names)}
        size = sum(map(len, contents.values()))
        budget = Budget(str(path), size)
        super().__init__(
            path, size, {name: Archive(data, str(path / name), budget) for name, data in contents.items()}
        )

    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        notes: list[str] = []
        for name in self._names:
            if name.endswith(STALE_SUFFIXES):
                continue
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            with (path / name).open("w+b") as file:
                if name in self._packages:
                    notes += self._write_package(name, file, code, signer)
                else:
                    file.write(map_path(self.path / name))
        return notes


def _open_package(archive: Archive) -> Package:
    if MANIFEST not in archive.entries and any(map(is_apk_name, archive.entries)):
        raise InputError(
            f"{archive.label} is itself an archive of APKs, past the limit on nesting; unzip it."
        )
    return Package(archive)
