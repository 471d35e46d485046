"""What library calls read, write and call back, as reviewed data in the text files beside this one.

A section names classes; each line under it gives methods, and after `->` what they do:

    [java/util/List]
    indexOf(Object) lastIndexOf(Object) -> read:0 key:1 cost:60

A bare name covers the overloads whose parameters are all primitives or in `_PLAIN_TYPES`. In a signature,
`*` is any primitive. A line without `->` touches nothing but its immutable operands.

A clause is a word and the operands it applies to: 0 is the receiver, and parameters count from 1. The words
for a receiver are those of the runtime's `Use`, and the others are hooks of its `Recorder`. The rest:

    cost:N        about as slow as N instructions
    output        gives nothing back, and is made again on a hit
    answered      another thread could change the answer, so the recorder is shown it
    returns-this  returns its receiver
    supplier      as callback, for a function whose result the library will add to
    calls-itself  a constructor that calls methods which a subclass may override

A virtual method is also covered by the summary of one that it overrides, provided that says what happens
to the receiver: the runtime then checks the receiver's real class.

A recording takes whatever a summarized call returns for a new object, unless it is a value, a constant or
something that the recording has met. So there is no summary for `OptionalInt.empty` or `Base64.getEncoder`,
which return shared objects, nor for `MessageDigest.getInstance`, which may run an app's own provider.

tests/summaries tries each line against the real methods. derived.txt comes from scripts/derive_summaries.py.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib import resources
from typing import NamedTuple

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import THROWABLE, MethodRef, is_reference

_FILES = (
    "lang.txt",
    "collections.txt",
    "text.txt",
    "streams.txt",
    "functions.txt",
    "android.txt",
    "derived.txt",
)
_DEFAULT_COST = 10
_FLAGS = ("output", "answered", "returns-this", "calls-itself")
_PRIMITIVES = dict(
    zip("ZBSCIJFD", ("boolean", "byte", "short", "char", "int", "long", "float", "double"), strict=True)
)

# Types that need no clause, with the clause that they get by default: some can be subclassed, or changed.
_PLAIN_TYPES: dict[str, str | None] = {
    **dict.fromkeys(("String", "Class", "Locale", "Pattern", "MathContext", "RoundingMode")),
    **dict.fromkeys(("Boolean", "Byte", "Short", "Character", "Integer", "Long", "Float", "Double")),
    **dict.fromkeys(("CharSequence", "BigInteger", "BigDecimal"), "read"),
    "Charset": "key",
}


class Clause(NamedTuple):
    word: str
    operands: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Summary:
    receiver: Clause | None = None
    clauses: tuple[Clause, ...] = ()
    flags: frozenset[str] = frozenset()
    cost: int = _DEFAULT_COST


class Line(NamedTuple):
    signature: tuple[str, ...] | None
    summary: Summary


Table = dict[tuple[str, str], list[Line]]


def summary_of(ref: MethodRef, hierarchy: Hierarchy, *, virtual: bool) -> Summary | None:
    """The summary of the platform method that `ref` leads to, if it has one."""
    if ref.name == "<init>":
        alike = ref.owner.startswith("Ljava/") and hierarchy.is_subtype(ref.owner, THROWABLE)
        return _declared(THROWABLE if alike else ref.owner, ref)
    resolved = hierarchy.resolve_method(ref)
    above = hierarchy.superclasses(ref.owner)
    interfaces = [owner for owner in hierarchy.supertypes(ref.owner) if owner not in above]
    for owner in (ref.owner, *above[:-1], *interfaces, *above[-1:]):
        if summary := _declared(owner, ref):
            exact = owner == ref.owner or (resolved is not None and owner == resolved.ref.owner)
            if exact or (virtual and summary.receiver):
                return summary
    return None


def simple_name(descriptor: str) -> str:
    element = descriptor.lstrip("[")
    name = _PRIMITIVES.get(element) or element[1:-1].rpartition("/")[2]
    return name + "[]" * (len(descriptor) - len(element))


def fits(signature: tuple[str, ...] | None, parameters: tuple[str, ...]) -> bool:
    names = [simple_name(parameter) for parameter in parameters]
    if signature is None:
        return all(not is_reference(p) or n in _PLAIN_TYPES for p, n in zip(parameters, names, strict=True))
    return len(signature) == len(names) and all(
        wanted == name or wanted == re.sub(r"^[a-z]+", "*", name)
        for wanted, name in zip(signature, names, strict=True)
    )


def _declared(owner: str, ref: MethodRef) -> Summary | None:
    parameters = ref.proto.parameters
    for signature, summary in table().get((owner, ref.name), ()):
        if fits(signature, parameters):
            named = {clause.operands[0] for clause in summary.clauses if clause.operands}
            implied = tuple(
                Clause(word, (operand,))
                for operand, parameter in enumerate(parameters, 1)
                if operand not in named and (word := _PLAIN_TYPES.get(simple_name(parameter)))
            )
            return replace(summary, clauses=implied + summary.clauses)
    return None


def source_text() -> str:
    folder = resources.files(__package__)
    return "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in _FILES)


@cache
def table() -> Table:
    return parse(source_text())


def parse(text: str) -> Table:
    """The lines for each class and method name, those with a signature first."""
    lines: defaultdict[tuple[str, str], list[Line]] = defaultdict(list)
    for owners, name, line in entries(text):
        for owner in owners:
            lines[owner, name].append(line)
    return {key: sorted(found, key=lambda line: line.signature is None) for key, found in lines.items()}


def entries(text: str) -> Iterator[tuple[list[str], str, Line]]:
    """Each method that the text names, with the classes of its section."""
    owners: list[str] = []
    for row in text.splitlines():
        if row.startswith("["):
            owners = [f"L{owner};" for owner in row[1 : row.index("]")].split()]
        elif row and not row.startswith("#"):
            methods, _, words = row.partition("->")
            summary = _parse_clauses(words.split())
            for method in methods.split():
                name, has_signature, rest = method.partition("(")
                signature = tuple(filter(None, rest[:-1].split(","))) if has_signature else None
                yield owners, name, Line(signature, summary)


def _parse_clauses(words: list[str]) -> Summary:
    summary = Summary(flags=frozenset(word for word in words if word in _FLAGS))
    for word in words:
        name, _, numbers = word.partition(":")
        clause = Clause(name, tuple(int(number) for number in numbers.split(",") if number))
        if name == "cost":
            summary = replace(summary, cost=clause.operands[0])
        elif clause.operands[:1] == (0,) and summary.receiver is None:
            summary = replace(summary, receiver=clause)
        elif name not in _FLAGS:
            summary = replace(summary, clauses=(*summary.clauses, clause))
    return summary
