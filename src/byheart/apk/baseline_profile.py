"""Carries an app's baseline profile over to new DEX files.

A profile names each DEX file by checksum and each method by index. A rewrite changes both, and
Android would then ignore the profile and compile nothing at install time.
"""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from byheart.apk import profile_format
from byheart.apk.dex_entries import dex_name
from byheart.apk.profile_format import Line, MetadataLine, Use
from byheart.apk.zip_format import STORED, Entry
from byheart.apk.zip_reader import Archive
from byheart.apk.zip_writer import new_entry
from byheart.dex.model import MethodRef, Proto
from byheart.dex.reader import read_ids
from byheart.errors import InputError

APK_PROFILE = "assets/dexopt/baseline.prof"
BUNDLE_PROFILE = "BUNDLE-METADATA/com.android.tools.build.profiles/baseline.prof"


@dataclass(frozen=True)
class _Resolved:
    """A line of the profile, with references in place of indices."""

    position: int
    methods: dict[MethodRef, Use]
    types: list[str]


class BaselineProfile:
    """An app with no usable profile gets one that is empty and carries nothing over."""

    def __init__(self, archive: Archive, name: str, dex_files: Sequence[bytes]) -> None:
        self._archive = archive
        self._name = name
        self._dex_files = dex_files
        self._lines: list[_Resolved] = []
        self.notes: list[str] = []
        if name not in archive.entries:
            return
        try:
            self._lines = _resolve(profile_format.read_profile(archive.read(name)), dex_files)
        except InputError as error:
            self.notes.append(f"The baseline profile was left as it is, and Android will ignore it: {error}.")

    @property
    def startup_classes(self) -> frozenset[str]:
        """The classes that the profile lists, and the owners of the methods that it marks for start-up."""
        listed = {name for line in self._lines for name in line.types}
        owners = {
            ref.owner for line in self._lines for ref, use in line.methods.items() if Use.STARTUP in use
        }
        return frozenset(listed | owners)

    def carry_over(self, entries: Iterable[Entry], dex_files: Sequence[bytes]) -> list[Entry]:
        """`entries`, with the profile and its metadata rewritten for `dex_files`."""
        if not self._lines or list(dex_files) == list(self._dex_files):
            return list(entries)
        lines, metadata = _remap(self._lines, self._classes(), dex_files)
        contents = {self._name: profile_format.write_profile(lines)}
        if (metadata_name := self._name + "m") in self._archive.entries:
            contents[metadata_name] = profile_format.write_metadata(
                metadata, self._archive.read(metadata_name)
            )
        return [
            new_entry(entry.name, contents[entry.name], stored=entry.method == STORED, like=entry)
            if entry.name in contents
            else entry
            for entry in entries
        ]

    def _classes(self) -> set[str]:
        return {name for data in self._dex_files for name in read_ids(data).classes}


def _resolve(lines: list[Line], dex_files: Sequence[bytes]) -> list[_Resolved]:
    positions = {zlib.crc32(data): position for position, data in enumerate(dex_files)}
    resolved = []
    for line in lines:
        if (position := positions.get(line.checksum)) is None:
            continue
        ids = read_ids(dex_files[position])
        if line.method_count != len(ids.methods) or max(line.types, default=-1) >= len(ids.types):
            raise InputError("it is damaged")
        methods = {ids.methods[index]: use for index, use in line.methods.items()}
        resolved.append(_Resolved(position, methods, [ids.types[index] for index in line.types]))
    if lines and not resolved:
        raise InputError("it was made for other code than the app's")
    return resolved


def _remap(
    old: list[_Resolved], old_classes: set[str], dex_files: Sequence[bytes]
) -> tuple[list[Line], list[MetadataLine]]:
    """An item follows its class. One whose class the app does not define stays in the same DEX file."""
    tables = [read_ids(data) for data in dex_files[: profile_format.MAX_LINES]]
    home = {name: position for position, ids in reversed(list(enumerate(tables))) for name in ids.classes}
    methods: dict[int, dict[MethodRef, Use]] = {}
    types: dict[int, set[str]] = {}
    for source in old:
        for ref, use in source.methods.items():
            wanted = methods.setdefault(home.get(ref.owner, source.position), {})
            wanted[ref] = wanted.get(ref, use) | use
        for name in source.types:
            types.setdefault(home.get(name, source.position), set()).add(name)
    added = home.keys() - old_classes
    hot = {ref for uses in methods.values() for ref, use in uses.items() if Use.HOT in use}
    for ref in _added_to_hot_code(hot, added, [ref for ids in tables for ref in ids.methods]):
        if ref.owner in home:
            methods.setdefault(home[ref.owner], {})[ref] = Use.HOT | Use.POST_STARTUP

    lines, metadata = [], []
    for position, ids in enumerate(tables):
        uses, names = methods.get(position, {}), types.get(position, set())
        if uses or names:
            key, checksum = dex_name(position), zlib.crc32(dex_files[position])
            marked = {index: uses[ref] for index, ref in enumerate(ids.methods) if ref in uses}
            lines.append(Line(key, checksum, len(ids.methods), marked, set(_positions(ids.types, names))))
            metadata.append(MetadataLine(key, len(ids.types), _positions(ids.classes, names)))
    return lines, metadata


def _added_to_hot_code(hot: set[MethodRef], added: set[str], methods: list[MethodRef]) -> list[MethodRef]:
    """The new overloads of hot methods that take an added class last and, if there are any, those classes.

    They run in the hot methods' place. Left to the interpreter, they would lose more than they save.
    """
    overloads = [
        ref
        for ref in methods
        if ref.proto.parameters
        and ref.proto.parameters[-1] in added
        and ref._replace(proto=Proto(ref.proto.parameters[:-1], ref.proto.returns)) in hot
    ]
    return overloads and overloads + [ref for ref in methods if ref.owner in added]


def _positions(table: Sequence[str], wanted: set[str]) -> list[int]:
    return [index for index, name in enumerate(table) if name in wanted]
