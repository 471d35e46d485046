"""How the tables in this folder name library methods.

A pattern is a package and all below it (`java/net/*`), a class and its nested classes
(`java/util/Random`), a method name (`java/lang/System.nanoTime`) or one overload
(`java/util/Date.<init>()`). Classes and methods also match in subtypes. The most specific pattern wins.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from byheart.dex.model import OBJECT, MethodRef

Fact = TypeVar("Fact")


def look_up(table: Mapping[str, Fact], ref: MethodRef, supertypes: Iterable[str]) -> Fact | None:
    return next((table[pattern] for pattern in _patterns(ref, supertypes) if pattern in table), None)


def _patterns(ref: MethodRef, supertypes: Iterable[str]) -> Iterator[str]:
    # A class that declares hashCode no longer has Object's.
    owners = [owner[1:-1] for owner in (ref.owner, *(above for above in supertypes if above != OBJECT))]
    for owner in owners:
        yield f"{owner}.{ref.name}({''.join(ref.proto.parameters)})"
        yield f"{owner}.{ref.name}"
    for owner in owners:
        yield owner
        yield owner.partition("$")[0]
    package = owners[0]
    while package := package.rpartition("/")[0]:
        yield f"{package}/*"
