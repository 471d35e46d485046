"""Which library calls are nondeterministic, and in what way. The facts are in nondeterminism.toml."""

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib import resources

from byheart.analyzer.dalvik.patterns import look_up
from byheart.analyzer.findings import Nondeterminism
from byheart.dex.model import MethodRef


def category_of(ref: MethodRef, supertypes: Iterable[str] = ()) -> Nondeterminism | None:
    """The category of a library method, or None if it has none.

    `supertypes` are those of its owner, nearest first. With them a call is found however it is
    spelled: `Activity.openFileInput` is `Context.openFileInput`.
    """
    if ref.name == "<init>" and ref.owner.endswith("Exception;"):
        return None  # Creating a SocketException touches no network.
    return look_up(_table(), ref, supertypes)


@cache
def _table() -> dict[str, Nondeterminism | None]:
    text = resources.files(__package__).joinpath("nondeterminism.toml").read_text(encoding="utf-8")
    return {
        pattern: None if name == "deterministic" else Nondeterminism(name)
        for name, patterns in tomllib.loads(text).items()
        for pattern in patterns
    }
