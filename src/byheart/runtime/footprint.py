"""What a call used: the attribute names and the globals in the code that ran."""

from __future__ import annotations

from collections.abc import Iterable

from byheart.runtime.hints import NamedTuple

# A global use is (kind, name, attribute, ...); an import is (IMPORT, module, member, ...).
GlobalUse = tuple[str, ...]
Use = str | GlobalUse

LOAD = "load"
STORE = "store"
IMPORT = "import"
APPEND = "append"  # a list that only grows: what it holds is not read
CONTAINS = "contains"  # a set that is only asked for members: its order is not read
HASH = "hash"  # `hash` or `id` inside `__hash__`, where it only decides a place in a table

# Marks that travel with the attribute names. None of them is an identifier.
EVERYTHING = "<every attribute>"
COMPARES_IDENTITY = "<is>"
DEFINES_CLASS = "<class>"
CLEANS_UP = "<generator with a handler>"
COUNTS_FRAMES = "<stack depth>"
MAKES_SET = "<set>"  # whose order may depend on the hash seed
DROPS = "<store or delete>"  # which may take the last reference to an object
CATCHES = "<except>"
RERAISES = "<raise>"  # outside a handler, so it raises what the caller is handling
USES_LOCALE = "<locale>"
NAMES_THE_PRESENT = "<now>"
RESEEDED = "<reseeded>"  # followed by the name of a global generator whose earlier state was never used


def stored(name: str) -> str:
    return "=" + name


def called_back(name: str) -> str:
    """Marks that a library uses `name` on what it is given, which is never a module."""
    return "~" + name if name.isidentifier() else name


def unwatched(name: str) -> str:
    """Marks that `name` was loaded other than for a call whose arguments the recorder sees."""
    return "?" + name


def named_at_run_time(name: str, stores: bool) -> Iterable[str]:
    return (name, unwatched(name), stored(name)) if stores else (name, unwatched(name))


class Footprint(NamedTuple):
    """Names no object and no line, so it means the same in another process and after unrelated edits."""

    names: frozenset[str]
    ran: frozenset[tuple[bytes, frozenset[GlobalUse]]]  # by the digest of the code


class Refusal(Exception):
    """The call does something that cannot be replayed. The message completes "because ..."."""
