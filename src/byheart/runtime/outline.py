"""A few of a function's entries as a small trie, for reports. It shows what was read, never the values."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from byheart.runtime.hints import Any
from byheart.runtime.table import Entry

_EDGES = 3
Node = dict[str, Any]


def outline(entries: Sequence[Entry]) -> Node:
    """The entries with the most hits come first."""
    ranked = sorted(entries, key=lambda entry: -entry.hits)
    return _branch("arguments", ranked, lambda entry: entry.key, _world)


def _branch(
    read: str, entries: list[Entry], value: Callable[[Entry], object], below: Callable[[list[Entry]], Node]
) -> Node:
    groups: dict[object, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(value(entry), []).append(entry)
    edges = [[f"value {at + 1}", below(group)] for at, group in enumerate(list(groups.values())[:_EDGES])]
    return {"read": read, "edges": edges, "more": len(groups) - len(edges)}


def _listed(reads: list[str]) -> str:
    return ", ".join(reads[:_EDGES]) + (f" and {len(reads) - _EDGES} more" if len(reads) > _EDGES else "")


def _world(entries: list[Entry]) -> Node:
    labels = dict.fromkeys(label for label, _ in entries[0].trace)
    reads = [label.partition(":")[2] for label in labels if label.startswith("global ")]
    return (
        _branch(_listed(reads), entries, lambda entry: entry.trace, _outside) if reads else _outside(entries)
    )


def _outside(entries: list[Entry]) -> Node:
    reads = [kind if about is None else f"{kind} {about}" for kind, about in entries[0].facts]
    return (
        _branch(_listed(reads), entries, lambda entry: repr(entry.facts), _leaf) if reads else _leaf(entries)
    )


def _leaf(entries: list[Entry]) -> Node:
    return {"result": f"{entries[0].size:,} bytes", "hits": sum(entry.hits for entry in entries)}
