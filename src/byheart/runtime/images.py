"""Shallow copies of the state a call can reach. They tell whether it is still the same, and what it was."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import repeat
from operator import is_
from typing import Any

from byheart.runtime.codes import identity
from byheart.runtime.shapes import ABSENT, DICT, LIST, Shape, halves

# The earlier copy of each object that has changed since, by shape and identity.
Earlier = dict[Shape, dict[int, Any]]


def as_table(copy: list[Any]) -> dict[Any, Any]:
    return dict(zip(copy, copy[len(copy) // 2 :], strict=False))


class Images:
    """Kept in the order taken: where two show the same state, the first is the one from before the call."""

    def __init__(self) -> None:
        self._taken: list[tuple[str | Shape, list[Any], list[Any]]] = []
        self._fixed: dict[Callable[[Any], Any], tuple[list[Any], list[Any]]] = {}
        self.lookups: list[tuple[dict[str, Any], str, object]] = []
        self._merged: dict[Shape, tuple[list[Any], list[Any]]] = {}

    def add(self, shape: Shape, objects: list[Any], copies: list[Any]) -> None:
        self._taken.append((shape, objects, copies))
        merged = self._merged.setdefault(shape, ([], []))
        merged[0].extend(objects)
        merged[1].extend(copies)

    def add_lookup(self, namespace: dict[str, Any], name: str, value: object) -> None:
        self._taken.append(("lookup", [namespace], [name, value]))
        self.lookups.append((namespace, name, value))

    def add_length(self, sink: list[Any]) -> None:
        self._taken.append(("length", [sink], [len(sink)]))

    def add_fixed(self, getter: Callable[[Any], Any], objects: Sequence[Any]) -> None:
        """Things that no entry changes, such as an instance's class."""
        fixed = self._fixed.setdefault(getter, ([], []))
        fixed[0].extend(objects)
        fixed[1].extend(map(getter, objects))

    def shapes(self) -> list[Shape]:
        return list(self._merged)

    def objects(self, shape: Shape) -> list[Any]:
        return self._merged.get(shape, ([], []))[0]

    def instances(self) -> list[Any]:
        return self._fixed.get(type, ([], []))[0]

    def fork(self) -> Images:
        """For a new call, at a moment when nothing has changed."""
        forked = Images()
        for shape, (objects, copies) in self._merged.items():
            forked.add(shape, objects, copies)
        sinks = [objects[0] for kind, objects, _ in self._taken if kind == "length"]
        forked._taken += [taken for taken in self._taken if taken[0] == "lookup"]
        forked.lookups = self.lookups.copy()
        for sink in sinks:
            forked.add_length(sink)
        forked._fixed = {getter: (a.copy(), b.copy()) for getter, (a, b) in self._fixed.items()}
        return forked

    def fixed_hold(self) -> bool:
        return all(
            all(map(is_, map(getter, objects), values)) for getter, (objects, values) in self._fixed.items()
        )

    def _lookups_hold(self) -> bool:
        if not self.lookups:
            return True
        namespaces, names, values = zip(*self.lookups, strict=True)
        return all(map(is_, map(dict.get, namespaces, names, repeat(ABSENT)), values))

    def unchanged(self) -> bool:
        return (
            self._lookups_hold()
            and all(shape.same(objects, copies) for shape, (objects, copies) in self._merged.items())
            and self.fixed_hold()
        )

    def is_unchanged(self, shape: Shape, target: object) -> bool:
        objects, copies = self._merged.get(shape, ([], []))
        first = next((copy for one, copy in zip(objects, copies, strict=True) if one is target), None)
        return first is not None and shape.same([target], [first])

    def costly(self) -> Earlier:
        """The copies that are worth handing to the next survey of the same state."""
        return {
            shape: dict(zip(map(identity, reversed(objects)), reversed(copies), strict=True))
            for shape, (objects, copies) in self._merged.items()
            if shape.costly
        }

    def changes(self) -> dict[tuple[Shape, int], tuple[Any, list[Any]]]:
        """Each object that has changed, with its state as it first was."""
        changed = {
            (shape, identity(one))
            for shape, (objects, copies) in self._merged.items()
            if shape.costly or not shape.same(objects, copies)
            for one, copy in zip(objects, copies, strict=True)
            if not shape.same([one], [copy])
        }
        if not self._lookups_hold():
            changed |= {
                (DICT, identity(n)) for n, name, was in self.lookups if n.get(name, ABSENT) is not was
            }
        changed |= {
            (LIST, identity(o[0])) for kind, o, c in self._taken if kind == "length" and len(o[0]) != c[0]
        }
        first: dict[tuple[Shape, int], tuple[Any, list[Any]]] = {}
        for kind, objects, copies in reversed(self._taken) if changed else ():
            if isinstance(kind, Shape):
                for one, copy in zip(objects, copies, strict=True):
                    if (kind, identity(one)) in changed:
                        first[kind, identity(one)] = (one, copy)
                continue
            shape = DICT if kind == "lookup" else LIST
            if (key := (shape, identity(objects[0]))) in changed:
                later = first[key][1] if key in first else shape.copies(objects)[0]
                first[key] = (
                    objects[0],
                    _with_entry(later, *copies) if shape is DICT else later[: copies[0]],
                )
        return first


def _with_entry(copy: list[Any], name: str, value: object) -> list[Any]:
    table = dict(zip(*halves(copy), strict=True))
    if value is ABSENT:
        table.pop(name, None)
    else:
        table[name] = value
    return [*table, *table.values()]
