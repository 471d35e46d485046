"""Function names as people write them, and finding a function from what was typed."""

import difflib
import re
from functools import cache
from typing import NamedTuple

from byheart.analyzer.findings import Findings, FunctionFindings
from byheart.apk.mapping import PRIMITIVES
from byheart.errors import InputError

MAX_SUGGESTIONS = 5

_SMALI_METHOD = re.compile(r"(.*?)(\[*L[^;]+;|\[+.)->([^(]+)\((.*)\).+")
_SMALI_TYPE = re.compile(r"\[*(?:L[^;]+;|.)")
_SMALI_STATIC = re.compile(r"L([^;]+);->")
_PRIMITIVES = {descriptor: name for name, descriptor in PRIMITIVES.items()}


class Name(NamedTuple):
    scope: str  # the class or module, dotted
    member: str  # with its parameter types, in DEX
    prefix: str = ""  # the words before the name of a choice

    def __str__(self) -> str:
        return f"{self.prefix}{self.scope}.{self.member}" if self.scope else self.member


def readable(name: str) -> Name:
    """`a.B.f(int[], String)` for `La/B;->f([ILjava/lang/String;)V`, and `a.b.f` for `a.b:f`."""
    if method := _SMALI_METHOD.fullmatch(name):
        prefix, owner, member, parameters = method.groups()
        return Name(_java_type(owner), f"{member}({_java_parameters(parameters)})", prefix)
    module, colon, qualname = name.partition(":")
    return Name(module, qualname) if colon and "->" not in name else Name("", readable_path(name))


def readable_path(path: str) -> str:
    """An access path or a sentence, with the classes of its members spelled as in Java."""
    return _SMALI_STATIC.sub(lambda match: match[1].replace("/", ".") + ".", path)


def title_of(findings: Findings, name: str) -> str:
    """The readable name of a function, a choice or a library call, unminified where that is known."""
    function = findings.functions.get(name)
    return str(readable(function.display_name if function else name))


@cache
def _java_parameters(descriptors: str) -> str:
    return ", ".join(_java_type(type_).rpartition(".")[2] for type_ in _SMALI_TYPE.findall(descriptors))


def _java_type(descriptor: str) -> str:
    element = descriptor.lstrip("[")
    name = _PRIMITIVES.get(element) or element[1:-1].replace("/", ".")
    return name + "[]" * (len(descriptor) - len(element))


def find_function(findings: Findings, query: str) -> FunctionFindings:
    """The function named `query`: its full name, or any unambiguous ending of its readable one."""
    if query in findings.functions:
        return findings.functions[query]
    wanted = _dotted(query)
    spellings = {
        name: {_dotted(name), _dotted(function.display_name)} for name, function in findings.functions.items()
    }
    if "(" not in wanted:
        spellings = {name: {s.partition("(")[0] for s in known} for name, known in spellings.items()}
    matches = [name for name, known in spellings.items() if wanted in known] or [
        name for name, known in spellings.items() if any(s.endswith(f".{wanted}") for s in known)
    ]
    if len(matches) == 1:
        return findings.functions[matches[0]]
    if matches:
        raise InputError(f"{query} names {len(matches)} functions. Choose one: {_listed(findings, matches)}")
    close = _near_misses(wanted, spellings)
    hint = (
        f"Did you mean: {_listed(findings, close)}" if close else "`byheart analyze --html` lists them all."
    )
    raise InputError(f"{findings.subject} has no function {query}. {hint}")


def _dotted(name: str) -> str:
    return str(readable(name)).replace("$", ".").replace("#", ".").replace("/", ".").replace(" ", "")


def _near_misses(wanted: str, spellings: dict[str, set[str]]) -> list[str]:
    """Compares the last two parts at most, which tell functions apart and keep the search quick."""
    parts = min(wanted.partition("(")[0].count(".") + 1, 2)

    def ending(spelling: str) -> str:
        return ".".join(spelling.partition("(")[0].lower().split(".")[-parts:])

    by_ending: dict[str, list[str]] = {}
    for name, known in spellings.items():
        for spelling in sorted(known):
            by_ending.setdefault(ending(spelling), []).append(name)
    endings = difflib.get_close_matches(ending(wanted), by_ending, MAX_SUGGESTIONS, cutoff=0.7)
    return list(dict.fromkeys(name for close in endings for name in by_ending[close]))[:MAX_SUGGESTIONS]


def _listed(findings: Findings, names: list[str]) -> str:
    shown = [title_of(findings, name) for name in names[:MAX_SUGGESTIONS]]
    if len(set(shown)) < len(shown):  # Bridge methods differ only in what they return.
        shown = names[:MAX_SUGGESTIONS]
    return "; ".join(shown) + ("; ..." if len(names) > len(shown) else "")
