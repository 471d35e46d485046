"""A run's statistics, checked and matched to the functions of an analysis."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from byheart.analyzer.findings import Findings
from byheart.errors import InputError
from byheart.report.terminal import duration
from byheart.runtime.statistics import VERSION

MAX_TRIE_NODES = 256
MAX_TRIE_DEPTH = 64
_SCRIPT = "__main__:"


@dataclass(frozen=True, slots=True)
class TrieNode:
    """A node of the sketch that a runtime may give of a function's trie."""

    kind: str  # "read", "result" or "refused"
    text: str
    edges: tuple[tuple[str, "TrieNode"], ...] = ()
    hits: int = 0
    more: int = 0  # edges left out of the sketch


@dataclass(frozen=True, slots=True)
class Usage:
    calls: int
    hits: int
    saved_ns: int
    refusals: dict[str, int]  # by reason; first those that took most time, and then the most frequent
    miss_reads: dict[str, int]  # by the first read whose value no entry had seen, most frequent first
    trie: TrieNode | None
    refused_ns: dict[str, int] = field(default_factory=dict)  # what the refused calls took, by reason

    def weighed_refusals(self) -> dict[str, int]:
        """The counts, with the time in each reason."""
        spent = self.refused_ns
        return {
            f"{reason} ({duration(spent[reason])})" if spent.get(reason) else reason: count
            for reason, count in self.refusals.items()
        }


def read_usage(path: Path) -> dict[str, Usage]:
    try:
        document = json.loads(path.read_bytes())
        if document.get("version", VERSION) != VERSION:
            raise InputError(f"{path} holds statistics of version {document['version']}; make them again.")
        return {name: _usage(entry) for name, entry in document["functions"].items()}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{path} is not a statistics file. `byheart run --stats FILE` and a rewritten app write those."
        ) from None


def match_usage(findings: Findings, usage: dict[str, Usage]) -> dict[str, Usage]:
    """Keeps the functions of `findings`. A script runs as `__main__`, but is analyzed under its own name."""
    matched = {name: entry for name, entry in usage.items() if name in findings.functions}
    in_script = {name.removeprefix(_SCRIPT) for name in usage if name.startswith(_SCRIPT)}
    modules: dict[str, set[str]] = {}
    for name in findings.functions if in_script else ():
        module, _, qualname = name.partition(":")
        modules.setdefault(module, set()).add(qualname)
    scripts = [module for module, defined in modules.items() if defined & in_script]
    if scripts:
        script = max(scripts, key=lambda module: len(modules[module] & in_script))
        matched |= {f"{script}:{name}": usage[_SCRIPT + name] for name in sorted(modules[script] & in_script)}
    return matched


def _usage(entry: Any) -> Usage:
    refusals, refused_ns = _tally(entry.get("refusals", {})), _tally(entry.get("refused_ns", {}))
    return Usage(
        calls=int(entry["calls"]),
        hits=int(entry["hits"]),
        saved_ns=int(entry.get("saved_ns", 0)),
        refusals=dict(sorted(refusals.items(), key=lambda item: -refused_ns.get(item[0], 0))),
        refused_ns=refused_ns,
        miss_reads=_tally(entry.get("miss_reads", {})),
        trie=_trie(entry["trie"], 0, [MAX_TRIE_NODES]) if entry.get("trie") else None,
    )


def _tally(counts: Any) -> dict[str, int]:
    return dict(sorted(((key, int(count)) for key, count in counts.items()), key=lambda item: -item[1]))


def _trie(node: Any, depth: int, budget: list[int]) -> TrieNode:
    budget[0] -= 1
    if "read" not in node:
        kind = "refused" if "refused" in node else "result"
        return TrieNode(kind, str(node[kind]), hits=int(node.get("hits", 0)))
    offered = node.get("edges", ())
    edges = tuple(
        (str(label), _trie(child, depth + 1, budget))
        for label, child in offered
        if budget[0] > 0 and depth < MAX_TRIE_DEPTH
    )
    return TrieNode(
        "read", str(node["read"]), edges, more=int(node.get("more", 0)) + len(offered) - len(edges)
    )
