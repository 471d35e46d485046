"""What a static reading can say of a call into a Python library. The facts are in library.toml."""

import importlib.machinery
import os
import sys
import tomllib
from collections.abc import Container
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from byheart.analyzer.effects.model import Effects
from byheart.analyzer.effects.notation import parse_effects
from byheart.analyzer.findings import Nondeterminism
from byheart.analyzer.python.names import CALLED
from byheart.runtime.summaries import NATIVE, library_of

_CALL_COST = 10
_OPAQUE_CALL_COST = 1000  # numpy, pandas, re and json do much in one call


class LibraryCall(NamedTuple):
    effects: Effects
    gives_pairs: bool


def category_of(name: str) -> Nondeterminism | None:
    pattern = _longest_match(name, _categories())
    return _categories()[pattern] if pattern else None


def refusal_of(name: str) -> str | None:
    """Why the runtime would refuse a call that uses `name`, as a reason."""
    pattern = _longest_match(name, _categories())
    if pattern:
        category = None if pattern in _document()["recorded"] else _categories()[pattern]
        return category and f"it {category.phrase}"
    module, _, member = name.partition(CALLED)[0].rpartition(".")
    if module == "os" and getattr(getattr(os, member, None), "__module__", None) == os.name:
        module = os.name
    if library := library_of(module):
        method = name.rpartition(".")[2]
        return library.refused_methods.get(method) or (
            library.refusal(member) if module == library.name else None
        )
    return NATIVE if _is_native(module.partition(".")[0]) else None


def cost_of(name: str) -> int:
    library = library_of(name.partition(".")[0])
    return _CALL_COST if library and not library.opaque else _OPAQUE_CALL_COST


def is_builtin_method(name: str) -> bool:
    return name in _entries("methods")


def function_call(name: str, arguments: int) -> LibraryCall:
    return _call("functions", _longest_match(name, _entries("functions")) or "*", arguments)


def method_call(name: str, arguments: int) -> LibraryCall:
    """`arguments` counts the receiver."""
    return (
        _call("methods", name, arguments) if is_builtin_method(name) else _call("functions", "*", arguments)
    )


@cache
def _call(kind: str, key: str, arguments: int) -> LibraryCall:
    entry = _entries(kind)[key]
    return LibraryCall(parse_effects(entry, arguments), entry.get("pairs", False))


def _longest_match(name: str, patterns: Container[str]) -> str | None:
    name = name.replace(CALLED, "")
    while name and name not in patterns:
        name = name.rpartition(".")[0]
    return name or None


@cache
def _is_native(module: str) -> bool:
    spec = importlib.machinery.PathFinder.find_spec(module) if module else None
    is_extension = spec is not None and isinstance(spec.loader, importlib.machinery.ExtensionFileLoader)
    return is_extension or module in sys.builtin_module_names


@cache
def _categories() -> dict[str, Nondeterminism | None]:
    return {
        pattern: None if name == "deterministic" else Nondeterminism(name)
        for name, patterns in _document()["nondeterminism"].items()
        for pattern in patterns
    }


@cache
def _entries(kind: str) -> dict[str, dict[str, Any]]:
    return {key: entry for entry in _document()["call"] for key in entry.get(kind, ())}


@cache
def _document() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("library.toml").read_text(encoding="utf-8"))
