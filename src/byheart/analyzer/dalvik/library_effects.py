"""What library calls do to the heap. The facts are in library_effects.toml."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from byheart.analyzer.dalvik.patterns import look_up
from byheart.analyzer.dalvik.summaries import summary_of
from byheart.analyzer.effects.model import Effects
from byheart.analyzer.effects.notation import parse_effects, parse_places
from byheart.analyzer.effects.places import Place
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import COMPARATOR, MethodRef

_FUNCTIONS = "Ljava/util/function/"


class LibraryEffects(NamedTuple):
    effects: Effects
    callbacks: tuple[tuple[Place, MethodRef], ...]  # a receiver, and a method that may be called on it


def library_effects(ref: MethodRef, hierarchy: Hierarchy, arguments: int) -> LibraryEffects | None:
    """None for a call that may do anything. `arguments` counts the receiver."""
    entry = look_up(_entries(), ref, hierarchy.supertypes(ref.owner)) or _from_summary(
        ref, hierarchy, arguments
    )
    if entry is None:
        return None
    calls = entry.get("calls", {})
    # Entries name methods, and some overloads take code to run.
    if any(
        t.startswith(_FUNCTIONS) or (t == COMPARATOR and "comparator" not in calls)
        for t in ref.proto.parameters
    ):
        return None
    callbacks = tuple(
        (receiver, MethodRef.parse(method))
        for group, receivers in calls.items()
        for receiver in sorted(parse_places(receivers, arguments))
        for method in _document()["callbacks"][group]
    )
    return LibraryEffects(parse_effects(entry, arguments), callbacks)


def _from_summary(ref: MethodRef, hierarchy: Hierarchy, arguments: int) -> dict[str, Any] | None:
    """A summary says which operands change, but not what then refers to what. So anything may."""
    has_receiver = arguments > len(ref.proto.parameters)
    summary = summary_of(ref, hierarchy, virtual=has_receiver)
    words = _document()["clauses"]
    if summary is None or any(clause.word in words["unbounded"] for clause in summary.clauses):
        return None
    changed = ["arg0"] if has_receiver and (ref.name == "<init>" or "output" in summary.flags) else []
    calls: dict[str, list[str]] = {}
    for clause in filter(None, (summary.receiver, *summary.clauses)):
        operands = [f"arg{operand - (not has_receiver)}" for operand in clause.operands]
        changed += [] if clause.word in words["reading"] else operands[:1]
        for group in (group for group, callers in words["calling"].items() if clause.word in callers):
            calls.setdefault(group, []).extend(
                path for operand in operands for path in (operand, f"{operand}[]")
            )
    return {
        "reads": ["args.*"],
        "writes": [f"{operand}.*" for operand in changed if ref.name != "<init>" or operand != "arg0"],
        "stores": [f"{holder}.* = args.*" for holder in ("new", *changed)],
        "returns": ["new", "args.*"],
        "calls": calls,
    }


@cache
def holds_state(descriptor: str) -> bool:
    """Whether a value of this type can lead to anything that changes."""
    return descriptor[0] == "[" or (descriptor[0] == "L" and descriptor[1:-1] not in _document()["values"])


@cache
def _entries() -> dict[str, dict[str, Any]]:
    return {pattern: entry for entry in _document()["call"] for pattern in entry["methods"]}


@cache
def _document() -> dict[str, Any]:
    return tomllib.loads(
        resources.files(__package__).joinpath("library_effects.toml").read_text(encoding="utf-8")
    )
