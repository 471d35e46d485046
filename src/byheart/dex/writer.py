"""Writes classes as one DEX file. The same classes in the same order give the same bytes."""

import hashlib
import struct
import zlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from byheart.dex import layout
from byheart.dex.encoder import EncodeError, encode_code
from byheart.dex.layout import NO_INDEX, Section
from byheart.dex.model import Annotation, ClassDef, Code, Field, FieldRef, Method, Value
from byheart.dex.primitives import string_data, uleb
from byheart.dex.references import Indices, Overflow, References, shorty
from byheart.dex.values import default_value, encode_annotation, encode_array

_Key = TypeVar("_Key", bound=Hashable)
_DEBUG_OFFSET_IN_CODE = 8


def write_dex(classes: Sequence[ClassDef], version: int = 35, name: str = "classes.dex") -> bytes:
    """`version` is raised if the code needs a later one. Raises Overflow, naming `name`, or EncodeError."""
    references = References(classes)
    if excess := references.excess():
        raise Overflow(name, excess)
    if len({definition.type for definition in classes}) < len(classes):
        raise EncodeError(f"{name} would define a class twice")
    return _Writer(_supertypes_first(classes), references).write(max(version, references.version))


def sealed(dex: bytearray) -> bytes:
    """With the signature and checksum of its contents."""
    signature = hashlib.sha1(dex[layout.SIGNED_FROM :], usedforsecurity=False).digest()
    dex[layout.CHECKSUMMED_FROM : layout.SIGNED_FROM] = signature
    checksum = zlib.adler32(dex[layout.CHECKSUMMED_FROM :])
    layout.OFFSET.pack_into(dex, layout.CHECKSUMMED_FROM - layout.OFFSET.size, checksum)
    return bytes(dex)


def _supertypes_first(classes: Sequence[ClassDef]) -> list[ClassDef]:
    waiting: dict[str | None, ClassDef] = {definition.type: definition for definition in classes}
    ordered = []
    for root in classes:
        stack = [waiting.pop(root.type)] if root.type in waiting else []
        while stack:
            parent = next((t for t in (stack[-1].superclass, *stack[-1].interfaces) if t in waiting), None)
            if parent is None:
                ordered.append(stack.pop())
            else:
                stack.append(waiting.pop(parent))
    return ordered


def _sized_list(code: str, entries: list[int]) -> bytes:
    return struct.pack(f"<I{len(entries)}{code}", len(entries), *entries)


class _Class(NamedTuple):
    """A class with its members sorted by index, in the four groups of class_data_item."""

    definition: ClassDef
    fields: list[tuple[int, Field]]
    methods: list[tuple[int, Method]]

    def groups(self) -> list[Sequence[tuple[int, Field | Method]]]:
        return [
            [entry for entry in self.fields if entry[1].is_static],
            [entry for entry in self.fields if not entry[1].is_static],
            [entry for entry in self.methods if entry[1].is_direct],
            [entry for entry in self.methods if not entry[1].is_direct],
        ]

    def static_values(self) -> tuple[Value, ...]:
        statics = [field for _, field in self.fields if field.is_static]
        while statics and statics[-1].value is None:
            statics.pop()
        return tuple([field.value or default_value(field.ref.type) for field in statics])


class _Writer:
    """Each data section is written after all that it points to, so no offset needs a second pass."""

    def __init__(self, classes: list[ClassDef], references: References) -> None:
        indices = self.indices = Indices(references)
        self.classes = [
            _Class(
                definition,
                sorted([(indices.fields[f.ref], f) for f in definition.fields], key=lambda entry: entry[0]),
                sorted([(indices.methods[m.ref], m) for m in definition.methods], key=lambda entry: entry[0]),
            )
            for definition in classes
        ]
        self.out = bytearray(layout.HEADER.size)
        self.sections = {Section.HEADER: (1, 0)}  # count and offset, in file order

    def write(self, version: int) -> bytes:
        indices, out = self.indices, self.out
        for section, count, row in (
            (Section.STRING_IDS, len(indices.strings), layout.OFFSET),
            (Section.TYPE_IDS, len(indices.types), layout.OFFSET),
            (Section.PROTO_IDS, len(indices.protos), layout.PROTO_ID),
            (Section.FIELD_IDS, len(indices.fields), layout.MEMBER_ID),
            (Section.METHOD_IDS, len(indices.methods), layout.MEMBER_ID),
            (Section.CLASS_DEFS, len(self.classes), layout.CLASS_DEF),
            (Section.CALL_SITE_IDS, len(indices.call_sites), layout.OFFSET),
            (Section.METHOD_HANDLES, len(indices.method_handles), layout.METHOD_HANDLE),
        ):
            if count:
                self.sections[section] = count, len(out)
                out += bytes(count * row.size)
        data_offset = len(out)
        self._write_data()
        out += bytes(-len(out) % 4)
        self.sections[Section.MAP] = 1, len(out)
        out += layout.OFFSET.pack(len(self.sections))
        out += b"".join([layout.MAP_ITEM.pack(section, *place) for section, place in self.sections.items()])
        return self._seal(version, data_offset)

    def _seal(self, version: int, data_offset: int) -> bytes:
        out = self.out
        tables = [n for section in range(1, 7) for n in self.sections.get(Section(section), (0, 0))]
        sizes = len(out), layout.HEADER.size, layout.LITTLE_ENDIAN, 0, 0, self.sections[Section.MAP][1]
        magic = b"dex\n%03d\0" % version
        layout.HEADER.pack_into(out, 0, magic, 0, b"", *sizes, *tables, len(out) - data_offset, data_offset)
        return sealed(out)

    def _append(self, section: Section, items: Iterable[bytes], alignment: int = 1) -> list[int]:
        out, offsets = self.out, []
        for item in items:
            out += bytes(-len(out) % alignment)
            offsets.append(len(out))
            out += item
        if offsets:
            self.sections[section] = len(offsets), offsets[0]
        return offsets

    def _append_once(
        self, section: Section, keys: Iterable[_Key], encode: Callable[[_Key], bytes], alignment: int = 1
    ) -> dict[_Key, int]:
        unique = dict.fromkeys(keys)
        return dict(zip(unique, self._append(section, map(encode, unique), alignment), strict=True))

    def _fill(self, section: Section, row: struct.Struct, rows: Iterable[tuple[int, ...]]) -> None:
        if section in self.sections:
            table, offset = b"".join([row.pack(*values) for values in rows]), self.sections[section][1]
            self.out[offset : offset + len(table)] = table

    def _write_data(self) -> None:
        indices, classes = self.indices, self.classes
        strings, types = indices.strings, indices.types
        code = self._write_code()
        lists = [proto.parameters for proto in indices.protos] + [c.definition.interfaces for c in classes]
        type_lists = self._append_once(
            Section.TYPE_LISTS, filter(None, lists), lambda ts: _sized_list("H", [types[t] for t in ts]), 4
        )
        self._write_ids(type_lists)
        directories = self._write_annotations()
        values = self._write_arrays()
        members = {c.definition: self._class_data(c, code) for c in classes if c.fields or c.methods}
        class_data = dict(zip(members, self._append(Section.CLASS_DATA, members.values()), strict=True))
        self._write_hidden_api()
        rows = [
            (
                types[d.type],
                d.access,
                NO_INDEX if d.superclass is None else types[d.superclass],
                type_lists.get(d.interfaces, 0),
                NO_INDEX if d.source_file is None else strings[d.source_file],
                directory,
                class_data.get(d, 0),
                static_values,
            )
            for (d, _, _), directory, static_values in zip(classes, directories, values, strict=True)
        ]
        self._fill(Section.CLASS_DEFS, layout.CLASS_DEF, rows)

    def _write_ids(self, type_lists: dict[tuple[str, ...], int]) -> None:
        indices, fill = self.indices, self._fill
        strings, types, protos = indices.strings, indices.types, indices.protos
        fields, methods = indices.fields, indices.methods
        fill(
            Section.STRING_IDS,
            layout.OFFSET,
            zip(self._append(Section.STRING_DATA, map(string_data, strings))),
        )
        fill(Section.TYPE_IDS, layout.OFFSET, [(strings[descriptor],) for descriptor in types])
        rows = [(strings[shorty(p)], types[p.returns], type_lists.get(p.parameters, 0)) for p in protos]
        fill(Section.PROTO_IDS, layout.PROTO_ID, rows)
        fill(Section.FIELD_IDS, layout.MEMBER_ID, [(types[c], types[t], strings[n]) for c, n, t in fields])
        fill(Section.METHOD_IDS, layout.MEMBER_ID, [(types[c], protos[p], strings[n]) for c, n, p in methods])
        handles = [
            (k, fields[m] if isinstance(m, FieldRef) else methods[m]) for k, m in indices.method_handles
        ]
        fill(Section.METHOD_HANDLES, layout.METHOD_HANDLE, handles)

    def _encode_body(self, method: Method) -> tuple[bytes, bytes]:
        body = method.body
        try:
            relocated = None if body is None or isinstance(body, Code) else body.relocate(self.indices)
            return relocated or encode_code(method.decode(), len(method.ref.proto.parameters), self.indices)
        except EncodeError as error:
            raise EncodeError(f"{method.ref}: {error}") from None

    def _write_code(self) -> dict[Method, int]:
        methods = [method for c in self.classes for _, method in c.methods if method.body is not None]
        bodies = [self._encode_body(method) for method in methods]
        debug_offsets = self._append_once(Section.DEBUG_INFO, [debug for _, debug in bodies if debug], bytes)
        # Equal bodies are not shared, which only newer versions of ART support.
        offsets = self._append(Section.CODE, [item for item, _ in bodies], 4)
        for offset, (_, debug) in zip(offsets, bodies, strict=True):
            if debug:
                layout.OFFSET.pack_into(self.out, offset + _DEBUG_OFFSET_IN_CODE, debug_offsets[debug])
        return dict(zip(methods, offsets, strict=True))

    def _write_arrays(self) -> list[int]:
        """Call sites, and each class's static values. Returns the offsets of the latter."""
        indices = self.indices
        sites = [encode_array(site.values, indices) for site in indices.call_sites]
        values = [c.static_values() for c in self.classes]
        unique = dict.fromkeys(filter(None, values))
        offsets = self._append(Section.ENCODED_ARRAYS, sites + [encode_array(v, indices) for v in unique])
        self._fill(Section.CALL_SITE_IDS, layout.OFFSET, zip(offsets[: len(sites)]))
        offset_of = dict(zip(unique, offsets[len(sites) :], strict=True))
        return [offset_of.get(array, 0) for array in values]

    def _write_annotations(self) -> list[int]:
        """Returns the offset of each class's directory."""
        indices = self.indices
        all_sets: list[tuple[Annotation, ...]] = []
        all_lists = []
        for definition, fields, methods in self.classes:
            owners: list[ClassDef | Field | Method] = [definition]
            owners += [field for _, field in fields] + [method for _, method in methods]
            all_sets += [owner.annotations for owner in owners if owner.annotations]
            for _, method in methods:
                if method.parameter_annotations is not None:
                    all_lists.append(method.parameter_annotations)
                    # An empty set gets an item too: old Dalvik does not expect a zero offset here.
                    all_sets += method.parameter_annotations
        unique_sets = dict.fromkeys(all_sets)
        items = self._append_once(
            Section.ANNOTATIONS,
            [annotation for annotations in unique_sets for annotation in annotations],
            lambda annotation: bytes([annotation.visibility]) + encode_annotation(annotation, indices),
        )
        sets = self._append_once(
            Section.ANNOTATION_SETS,
            unique_sets,
            lambda s: _sized_list("I", [items[a] for a in sorted(s, key=lambda a: indices.types[a.type])]),
            4,
        )
        lists = self._append_once(
            Section.ANNOTATION_SET_LISTS,
            all_lists,
            lambda group: _sized_list("I", [sets[s] for s in group]),
            4,
        )
        directories = []
        for definition, fields, methods in self.classes:
            groups = (
                [(index, sets[field.annotations]) for index, field in fields if field.annotations],
                [(index, sets[method.annotations]) for index, method in methods if method.annotations],
                [
                    (i, lists[m.parameter_annotations])
                    for i, m in methods
                    if m.parameter_annotations is not None
                ],
            )
            own = sets[definition.annotations] if definition.annotations else 0
            rows = b"".join([layout.PAIR.pack(*row) for group in groups for row in group])
            directories.append(layout.DIRECTORY.pack(own, *map(len, groups)) + rows if own or rows else b"")
        offsets = self._append_once(Section.ANNOTATION_DIRECTORIES, filter(None, directories), bytes, 4)
        return [offsets.get(directory, 0) for directory in directories]

    @staticmethod
    def _class_data(sorted_class: _Class, code: dict[Method, int]) -> bytes:
        groups = sorted_class.groups()
        parts = [uleb(len(group)) for group in groups]
        for group in groups:
            previous = 0
            for index, member in group:
                parts += uleb(index - previous), uleb(member.access)
                previous = index
                if isinstance(member, Method):
                    parts.append(uleb(code.get(member, 0)))
        return b"".join(parts)

    def _write_hidden_api(self) -> None:
        if all(
            m.hidden_api is None for c in self.classes for group in (c.fields, c.methods) for _, m in group
        ):
            return
        start = 4 + 4 * len(self.classes)
        offsets, data = [], bytearray()
        for sorted_class in self.classes:
            flags = [member.hidden_api for group in sorted_class.groups() for _, member in group]
            listed = any(flag is not None for flag in flags)
            offsets.append(start + len(data) if listed else 0)
            if listed:
                data += b"".join([uleb(flag or 0) for flag in flags])
        self._append(
            Section.HIDDEN_API, [struct.pack(f"<{1 + len(offsets)}I", start + len(data), *offsets) + data], 4
        )
