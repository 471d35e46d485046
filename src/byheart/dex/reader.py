"""Reads a DEX file into the model. Bodies stay in the file until they are asked for."""

from typing import NamedTuple

from byheart.dex import layout
from byheart.dex.layout import NO_INDEX, Section
from byheart.dex.model import (
    Annotation,
    CallSite,
    ClassDef,
    DexFile,
    Field,
    Method,
    MethodRef,
    Value,
    ValueKind,
)
from byheart.dex.primitives import read_uleb
from byheart.dex.source import DAMAGE, Source
from byheart.dex.stored_code import RawCode
from byheart.dex.values import read_annotation, read_array

_CALL_SITE_HEAD = [ValueKind.METHOD_HANDLE, ValueKind.STRING, ValueKind.METHOD_TYPE]


def read_dex(data: bytes, name: str = "classes.dex") -> DexFile:
    """`name` is for messages. Raises InputError, as do the bodies if they turn out to be corrupt."""
    source = Source(data, name)
    try:
        source.read_header()
        source.read_tables()
        return DexFile(_Reader(source).read_classes(), source.version, name, data)
    except DAMAGE as error:
        raise source.corrupt(error) from None


class Ids(NamedTuple):
    """What the indices of one file stand for. Profiles name classes and methods by them."""

    types: list[str]
    methods: list[MethodRef]
    classes: list[str]  # in the order of their definitions


def read_ids(data: bytes, name: str = "classes.dex") -> Ids:
    source = Source(data, name)
    try:
        source.read_header()
        source.read_tables()
        classes = [source.types[row[0]] for row in source.section(Section.CLASS_DEFS, layout.CLASS_DEF)]
    except DAMAGE as error:
        raise source.corrupt(error) from None
    return Ids(source.types, source.tables["method"], classes)


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        # Files share these items, so each is parsed once, by offset.
        self.annotations: dict[int, Annotation] = {}
        self.sets: dict[int, tuple[Annotation, ...]] = {0: ()}
        self.set_lists: dict[int, tuple[tuple[Annotation, ...], ...]] = {0: ()}
        self.arrays: dict[int, tuple[Value, ...]] = {0: ()}
        self.directories: dict[int, tuple[Annotation, ...]] = {0: ()}
        self.bodies: dict[int, RawCode | None] = {0: None}

    def read_classes(self) -> list[ClassDef]:
        source = self.source
        for number, (offset,) in enumerate(source.section(Section.CALL_SITE_IDS, layout.OFFSET)):
            values = self._array(offset)
            if [value.kind for value in values[:3]] != _CALL_SITE_HEAD:
                raise ValueError("a call site is malformed")
            source.tables["call_site"].append(CallSite(number, values))
        classes = [self._class(*row) for row in source.section(Section.CLASS_DEFS, layout.CLASS_DEF)]
        if len({definition.type for definition in classes}) < len(classes):
            raise ValueError("a class is defined twice")
        if Section.HIDDEN_API in source.sections:
            self._read_hidden_api(classes, source.sections[Section.HIDDEN_API][1])
        return classes

    def _class(self, *row: int) -> ClassDef:
        source = self.source
        index, access, superclass, interfaces, source_file, directory, members, values = row
        definition = ClassDef(
            source.types[index],
            access,
            None if superclass == NO_INDEX else source.types[superclass],
            source.type_list(interfaces),
            source_file=None if source_file == NO_INDEX else source.strings[source_file],
        )
        named = (definition.type, definition.superclass or "L", *definition.interfaces)
        if any(descriptor[0] != "L" for descriptor in named):
            raise ValueError("a class definition names a type that is not a class")
        if members:
            self._read_members(definition, members)
        if values:
            statics = [field for field in definition.fields if field.is_static]
            for field, value in zip(statics, self._array(values), strict=False):
                field.value = value
        if directory in self.directories:
            definition.annotations = self.directories[directory]
        else:
            self._read_directory(definition, directory)
        return definition

    def _read_members(self, definition: ClassDef, start: int) -> None:
        source, at = self.source, start
        data, fields, methods = source.data, source.tables["field"], source.tables["method"]
        counts = []
        for _ in range(4):
            count, at = read_uleb(data, at)
            counts.append(count)
        for group, count in enumerate(counts):
            index = 0
            for _ in range(count):
                step, at = read_uleb(data, at)
                access, at = read_uleb(data, at)
                index += step
                if group < 2:
                    definition.fields.append(Field(fields[index], access))
                else:
                    offset, at = read_uleb(data, at)
                    definition.methods.append(Method(methods[index], access, self._body(offset)))
        source.spend(at - start)
        members: list[Field | Method] = [*definition.fields, *definition.methods]
        if any(member.ref.owner != definition.type for member in members):
            raise ValueError("a class defines a member of another class")

    def _body(self, offset: int) -> RawCode | None:
        if offset not in self.bodies:
            _, _, _, tries, _, units = layout.CODE_HEADER.unpack_from(self.source.data, offset)
            self.source.spend(2 * units + tries * layout.TRY_ITEM.size)
            self.bodies[offset] = RawCode(self.source, offset)
        return self.bodies[offset]

    def _read_directory(self, definition: ClassDef, offset: int) -> None:
        source = self.source
        own, *counts = layout.DIRECTORY.unpack_from(source.data, offset)
        definition.annotations = self._set(own)
        if not any(counts):
            self.directories[offset] = definition.annotations
            return
        fields = {field.ref: field for field in definition.fields}
        methods = {method.ref: method for method in definition.methods}
        rows = source.rows(layout.PAIR, sum(counts), offset + layout.DIRECTORY.size)
        # Shrinkers can leave annotations on members that they removed. Nothing can observe those.
        for position, (index, target) in enumerate(rows):
            if position < counts[0]:
                if field := fields.get(source.tables["field"][index]):
                    field.annotations = self._set(target)
            elif method := methods.get(source.tables["method"][index]):
                if position < counts[0] + counts[1]:
                    method.annotations = self._set(target)
                else:
                    method.parameter_annotations = self._set_list(target)

    def _set_list(self, offset: int) -> tuple[tuple[Annotation, ...], ...]:
        if offset not in self.set_lists:
            self.set_lists[offset] = tuple(map(self._set, self.source.sized_list(offset, "I")))
        return self.set_lists[offset]

    def _set(self, offset: int) -> tuple[Annotation, ...]:
        if offset not in self.sets:
            self.sets[offset] = tuple(map(self._annotation, self.source.sized_list(offset, "I")))
        return self.sets[offset]

    def _annotation(self, offset: int) -> Annotation:
        if offset not in self.annotations:
            self.annotations[offset] = read_annotation(self.source, offset + 1, self.source.data[offset])[0]
        return self.annotations[offset]

    def _array(self, offset: int) -> tuple[Value, ...]:
        if offset not in self.arrays:
            self.arrays[offset] = read_array(self.source, offset)[0]
        return self.arrays[offset]

    def _read_hidden_api(self, classes: list[ClassDef], start: int) -> None:
        offsets = self.source.rows(layout.OFFSET, len(classes), start + 4)
        for definition, (offset,) in zip(classes, offsets, strict=True):
            if offset:
                at = start + offset
                members: list[Field | Method] = [*definition.fields, *definition.methods]
                for member in members:
                    member.hidden_api, at = read_uleb(self.source.data, at)
