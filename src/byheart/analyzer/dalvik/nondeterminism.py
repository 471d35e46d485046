"""Which library calls are nondeterministic, and in what way. The facts are in nondeterminism.toml."""

import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import resources

from byheart.analyzer.findings import Nondeterminism
from byheart.dex.model import OBJECT, MethodRef


def category_of(ref: MethodRef, supertypes: Iterable[str] = ()) -> Nondeterminism | None:
    """The category of a library method, or None if it has none.

    `supertypes` are those of its owner, nearest first. With them a call is found however it is
    spelled: `Activity.openFileInput` is `Context.openFileInput`.
    """
    table = _table()
    for pattern in _patterns(ref, supertypes):
        if pattern in table:
            return table[pattern]
    return None


def _patterns(ref: MethodRef, supertypes: Iterable[str]) -> Iterator[str]:
    """The patterns that match `ref`, most specific first."""
    if ref.name == "<init>" and ref.owner.endswith("Exception;"):
        return  # Creating a SocketException touches no network.
    # Constructors are not inherited, and a class that declares hashCode no longer has Object's.
    inherited = [] if ref.name == "<init>" else [owner for owner in supertypes if owner != OBJECT]
    owners = [owner[1:-1] for owner in (ref.owner, *inherited)]
    for owner in owners:
        yield f"{owner}.{ref.name}({''.join(ref.proto.parameters)})"
        yield f"{owner}.{ref.name}"
    for owner in owners:
        yield owner
        yield owner.partition("$")[0]
    package = owners[0]
    while package := package.rpartition("/")[0]:
        yield f"{package}/*"


@cache
def _table() -> dict[str, Nondeterminism | None]:
    text = resources.files(__package__).joinpath("nondeterminism.toml").read_text(encoding="utf-8")
    return {
        pattern: None if name == "deterministic" else Nondeterminism(name)
        for name, patterns in tomllib.loads(text).items()
        for pattern in patterns
    }
