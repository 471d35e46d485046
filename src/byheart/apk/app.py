"""An app, whatever its form: its code, its manifest, and a way to save it with new code."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from byheart.apk import atomic
from byheart.apk.dex_entries import dex_name
from byheart.apk.files import file_version
from byheart.apk.manifest import Manifest
from byheart.apk.signing.choice import Signing
from byheart.dex.model import DexFile
from byheart.dex.reader import read_dex
from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.apk.signing.signer import Signer

BASE = "base"

NewCode = Mapping[str, Sequence[bytes]]
"""A unit's name, and the DEX files that replace its own. A unit that is left out stays as it is."""


@dataclass(frozen=True, eq=False)
class CodeUnit:
    """The code of one APK or module, in the order in which Android loads it."""

    name: str
    dex_files: tuple[bytes, ...] = field(repr=False)
    min_sdk: int
    dex_stored: bool = False  # and so not deflated
    startup_classes: frozenset[str] = field(default=frozenset(), repr=False)  # by the baseline profile

    def read(self) -> list[DexFile]:
        return [read_dex(data, dex_name(position)) for position, data in enumerate(self.dex_files)]


class App(ABC):
    form: str
    saved_as_folder = False

    def __init__(
        self,
        path: Path,
        size: int,
        manifest: Manifest,
        units: Sequence[CodeUnit],
        standalones: Sequence[CodeUnit] = (),
    ) -> None:
        if not units[0].dex_files:
            raise InputError(
                f"{path} has no code: it holds no classes.dex, so there is nothing to memoize. If it is one "
                "split of an app, give the folder or archive that holds them all."
            )
        self.path = path
        self.size = size
        self._version = file_version(path)
        self.manifest = manifest
        # These run together, and the first is the base, which every other can call.
        self.units = [unit for unit in units if unit.dex_files]
        # Each of these is a whole program, which an .apks holds for devices that cannot install splits.
        self.standalones = list(standalones)

    @property
    def min_sdk(self) -> int:
        return self.units[0].min_sdk

    def click_handlers(self) -> frozenset[str]:
        """The method names that layouts and menus give as `android:onClick`."""
        return frozenset()

    def prepare_output(self, path: Path | str, signing: Signing | None = None) -> Output:
        """Checks at once what could stop `Output.save`, so that bad input fails before the slow work."""
        atomic.check_destination(Path(path), self.path, folder=self.saved_as_folder)
        signing = signing or Signing()
        return Output(self, Path(path), self.open_key(signing))

    def check_unchanged(self) -> None:
        """Entries are copied from the input only when saving, by when a build may have overwritten it."""
        then, now = self._version, file_version(self.path)
        if then and now and now.inode == then.inode and now != then:
            raise InputError(f"{self.path} changed while it was being rewritten; try again.")

    @abstractmethod
    def open_key(self, signing: Signing) -> Signer | None:
        """The key that this form will be signed with, checked against what the app needs."""

    @abstractmethod
    def write(self, path: Path, code: NewCode, signer: Signer | None) -> list[str]:
        """Creates `path`. Returns what the user should know about it."""


@dataclass(frozen=True)
class Output:
    app: App
    path: Path
    signer: Signer | None

    def save(self, code: NewCode) -> list[str]:
        """Writes the whole output or nothing. Returns what the user should know about it, a line each."""
        names = {unit.name for unit in self.app.units + self.app.standalones}
        if unknown := code.keys() - names:
            raise KeyError(f"the app has no code unit named {min(unknown)!r}")
        self.app.check_unchanged()
        with atomic.replacing(self.path) as draft:
            notes = self.app.write(draft, code, self.signer)
        return list(dict.fromkeys(notes))
