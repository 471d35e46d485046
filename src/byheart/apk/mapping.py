"""R8's and ProGuard's mapping.txt: the original names of a minified app's classes and members."""

import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from byheart.apk.files import reading, text_encoding
from byheart.apk.limits import MAX_MAPPING, MIB
from byheart.errors import InputError

PRIMITIVES = {
    "void": "V",
    "boolean": "Z",
    "byte": "B",
    "short": "S",
    "char": "C",
    "int": "I",
    "long": "J",
    "float": "F",
    "double": "D",
}
MAX_LINE = 1 << 18

CLASS_LINE = re.compile(r"(\S+)\s+->\s+([^\s:]+)\s*:")
MEMBER_LINE = re.compile(
    r"(?P<range>\d+:\d+:)?(?P<type>[^\s:]+)\s+(?P<name>[^\s(]+)"
    r"(?:\((?P<parameters>[^()]*)\)(?::\d+){0,2})?\s+->\s+(?P<new_name>\S+)"
)
RESIDUAL_SIGNATURE = re.compile(r'r8\.residualsignature"\s*,\s*"signature"\s*:\s*"([^"]+)"')
CLASS_TYPE = re.compile(r"L[^;]+;")
MEMBER = re.compile(r"(.+?)->([^(:]+)([(:].*)")


class NameMapping:
    """Translates smali spellings. A name that the mapping does not hold comes back unchanged."""

    def __init__(self, classes: dict[str, str], members: dict[str, str]) -> None:
        """Both go from minified to original."""
        self._original_classes = classes
        self._original_members = members
        self._minified_classes = {original: minified for minified, original in classes.items()}
        # A bridge that R8 adds can share the original name of the method it calls, which comes first.
        self._minified_members = {original: minified for minified, original in reversed(members.items())}

    def original_type(self, descriptor: str) -> str:
        return _rename_types(descriptor, self._original_classes)

    def minified_type(self, descriptor: str) -> str:
        return _rename_types(descriptor, self._minified_classes)

    def original_method(self, reference: str) -> str:
        """`La/b;->c(I)I` to `Lcom/example/Prices;->total(I)I`. Field references work too."""
        return self._original_members.get(reference) or _rename_member(reference, self._original_classes)

    def minified_method(self, reference: str) -> str:
        return self._minified_members.get(reference) or _rename_member(reference, self._minified_classes)


def read_mapping(path: Path) -> NameMapping:
    with reading(path), path.open("rb") as file:
        if path.stat().st_size > MAX_MAPPING:
            raise InputError(f"{path} is past the limit of {MAX_MAPPING // MIB:,} MiB for a mapping file.")
        if not file.peek(1):
            raise InputError(f"{path} is empty; give the mapping.txt that R8 wrote.")
        text = io.TextIOWrapper(file, text_encoding(file.peek(2)))
        try:
            return _parse(iter(lambda: text.readline(MAX_LINE), ""), path)
        except UnicodeError:
            raise InputError(f"{path} is not UTF-8 text; give the mapping.txt that R8 wrote.") from None


class _Member(NamedTuple):
    owner: str
    new_owner: str
    type: str
    name: str  # with its class in front, if R8 moved it here
    parameters: str | None  # None for a field
    new_name: str


def _parse(lines: Iterable[str], path: Path) -> NameMapping:
    classes: dict[str, str] = {}
    # Each member's signature in the app, where R8 changed more than the names in it.
    members: dict[_Member, str | None] = {}
    owners: tuple[str, str] | None = None
    last: _Member | None = None
    last_range: str | None = None
    for number, line in enumerate(map(str.strip, lines), 1):
        if not line or line.startswith("#"):
            if last and (residual := RESIDUAL_SIGNATURE.search(line)):
                members[last] = residual[1]
        elif owners and (match := MEMBER_LINE.fullmatch(line)):
            member = _Member(*owners, *match.group("type", "name", "parameters", "new_name"))
            # Lines with one range are a stack of inlined calls. The last is the method that holds them.
            if last and not (last_range and (last_range, last.new_name) == (match["range"], member.new_name)):
                members.setdefault(last)
            last, last_range = member, match["range"]
        elif match := CLASS_LINE.fullmatch(line):
            owners, last_range = (_descriptor(match[1]), _descriptor(match[2])), None
            classes[owners[1]] = owners[0]
        else:
            raise InputError(f"line {number} of {path} is not a mapping; give the mapping.txt that R8 wrote.")
    if last:
        members.setdefault(last)
    return NameMapping(classes, _member_table(members, classes))


def _member_table(members: dict[_Member, str | None], classes: dict[str, str]) -> dict[str, str]:
    minified = {original: new for new, original in classes.items()}
    table: dict[str, str] = {}
    for member, residual in members.items():
        moved_from, _, name = member.name.rpartition(".")
        owner = _descriptor(moved_from) if moved_from else member.owner
        signature, colon = _descriptor(member.type), ":"
        if member.parameters is not None:
            parameters = "".join(_descriptor(each.strip()) for each in member.parameters.split(",") if each)
            signature, colon = f"({parameters}){signature}", ""
        new_signature = residual or _rename_types(signature, minified)
        table.setdefault(
            f"{member.new_owner}->{member.new_name}{colon}{new_signature}",
            f"{owner}->{name}{colon}{signature}",
        )
    return table


def _descriptor(java_type: str) -> str:
    element = java_type.replace("[]", "")
    return "[" * java_type.count("[]") + (PRIMITIVES.get(element) or f"L{element.replace('.', '/')};")


def _rename_types(text: str, classes: Mapping[str, str]) -> str:
    return CLASS_TYPE.sub(lambda match: classes.get(match[0], match[0]), text)


def _rename_member(reference: str, classes: Mapping[str, str]) -> str:
    match = MEMBER.fullmatch(reference)
    if match is None:
        return _rename_types(reference, classes)
    return f"{_rename_types(match[1], classes)}->{match[2]}{_rename_types(match[3], classes)}"
