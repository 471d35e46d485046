"""A DEX file being read: its checked header and its tables of strings, types and members."""

import re
import struct
import zlib
from collections.abc import Iterator
from typing import Any

from byheart.dex import layout
from byheart.dex.layout import Section
from byheart.dex.model import FieldRef, MethodHandle, MethodRef, Proto
from byheart.dex.opcodes import REFERENCE
from byheart.dex.primitives import decode_mutf8, read_uleb
from byheart.errors import InputError

# What following a bad index, offset or count raises. Entry points turn these into InputError.
DAMAGE = (IndexError, ValueError, struct.error)

_DESCRIPTOR = re.compile(r"V|\[{0,255}(?:[ZBSCIJFD]|L[^;.\[]+;)")
_MAGIC = re.compile(rb"dex\n(\d{3})\0")
_TABLES = ("string", "type", "proto", "field", "method", "method_handle", "call_site")


class Source:
    def __init__(self, data: bytes, name: str) -> None:
        self.data = data
        self.name = name
        self.version = 0
        self.sections: dict[int, tuple[int, int]] = {}  # count and offset
        self.tables: dict[str, list[Any]] = {kind: [] for kind in _TABLES}
        self.strings: list[str] = self.tables["string"]
        self.types: list[str] = self.tables["type"]
        self.table_of_op = [self.tables.get(kind) for kind in REFERENCE]
        self.debug_pieces: dict[int, tuple[bytes | tuple[str, str], ...]] = {}  # by offset
        self._type_lists: dict[int, tuple[str, ...]] = {0: ()}
        self._allowance = 2 * len(data)

    def corrupt(self, error: Exception, where: str = "") -> InputError:
        cause = str(error) if type(error) is ValueError else "an index, offset or string is not valid"
        return InputError(f"{self.name} is corrupt: {cause}{where}; rebuild the app or get a fresh copy")

    def spend(self, size: int) -> None:
        """Count bytes parsed. Overlapping items could make a small file unfold into a huge model."""
        self._allowance -= size
        if self._allowance < 0:
            raise ValueError("its items overlap or run past its end")

    def rows(self, row: struct.Struct, count: int, offset: int) -> Iterator[tuple[int, ...]]:
        end = offset + count * row.size
        if end > len(self.data):
            raise ValueError("a table runs past its end")
        self.spend(end - offset)
        return row.iter_unpack(self.data[offset:end])

    def section(self, section: Section, row: struct.Struct) -> Iterator[tuple[int, ...]]:
        return self.rows(row, *self.sections.get(section, (0, 0)))

    def sized_list(self, offset: int, code: str) -> tuple[int, ...]:
        (count,) = layout.OFFSET.unpack_from(self.data, offset)
        self.spend(count * struct.calcsize(f"<{code}"))
        return struct.unpack_from(f"<{count}{code}", self.data, offset + 4)

    def type_list(self, offset: int) -> tuple[str, ...]:
        found = self._type_lists.get(offset)
        if found is None:
            found = self._type_lists[offset] = tuple([self.types[i] for i in self.sized_list(offset, "H")])
            if "V" in found:
                raise ValueError("a parameter or interface is void")
        return found

    def read_header(self) -> None:
        data = self.data
        magic = _MAGIC.match(data)
        if magic is None:
            raise InputError(f"{self.name} is not a DEX file; give one that D8 or R8 built")
        self.version = int(magic[1])
        if self.version not in layout.VERSIONS:
            raise InputError(
                f"{self.name} has DEX version {self.version:03}; build it as one of versions 035 to 040"
            )
        if len(data) < layout.HEADER.size:
            raise ValueError("it is truncated inside its header")
        _, checksum, _, size, _, endian, _, _, map_offset, *tables = layout.HEADER.unpack_from(data)
        if endian != layout.LITTLE_ENDIAN:
            raise ValueError("it is not little-endian")
        if size > len(data):
            raise ValueError(f"it is truncated to {len(data)} of {size} bytes")
        if zlib.adler32(memoryview(data)[layout.CHECKSUMMED_FROM : size]) != checksum:
            raise ValueError("its checksum is wrong")
        (count,) = layout.OFFSET.unpack_from(data, map_offset)
        for section, count_in_section, offset in self.rows(layout.MAP_ITEM, count, map_offset + 4):
            self.sections[section] = count_in_section, offset
        for index in range(6):
            self.sections[Section.STRING_IDS + index] = tables[2 * index], tables[2 * index + 1]

    def read_tables(self) -> None:
        """All but the call sites, which are made of values."""
        data, strings, types = self.data, self.strings, self.types
        for (offset,) in self.section(Section.STRING_IDS, layout.OFFSET):
            start = read_uleb(data, offset)[1]
            end = data.find(0, start)
            if end < 0:
                raise ValueError("a string has no end")
            self.spend(end - start)
            strings.append(decode_mutf8(data[start:end]))
        types += [strings[index] for (index,) in self.section(Section.TYPE_IDS, layout.OFFSET)]
        if not all(map(_DESCRIPTOR.fullmatch, set(types))):
            raise ValueError("a type descriptor is malformed")
        protos, fields, methods = self.tables["proto"], self.tables["field"], self.tables["method"]
        for _, returns, parameters in self.section(Section.PROTO_IDS, layout.PROTO_ID):
            protos.append(Proto(self.type_list(parameters), types[returns]))
        for owner, of_type, name in self.section(Section.FIELD_IDS, layout.MEMBER_ID):
            fields.append(FieldRef(types[owner], strings[name], types[of_type]))
        for owner, proto, name in self.section(Section.METHOD_IDS, layout.MEMBER_ID):
            methods.append(MethodRef(types[owner], strings[name], protos[proto]))
        if any(not ref.name or ref.owner[0] != "L" or ref.type == "V" for ref in fields):
            raise ValueError("a field reference is malformed")
        if any(not ref.name or ref.owner[0] not in "L[" for ref in methods):
            raise ValueError("a method reference is malformed")
        for kind, member in self.section(Section.METHOD_HANDLES, layout.METHOD_HANDLE):
            if kind > layout.LAST_METHOD_HANDLE:
                raise ValueError("a method handle is of no known kind")
            members = fields if kind <= layout.LAST_FIELD_HANDLE else methods
            self.tables["method_handle"].append(MethodHandle(kind, members[member]))
