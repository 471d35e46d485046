"""Shallow copies of the state a call can reach. They tell whether it is still the same, and what it was."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from operator import attrgetter, is_, is_not
from types import FunctionType
from typing import Any

from byheart.runtime.codes import identity, info_of
from byheart.runtime.shapes import ABSENT, DICT, LIST, Shape, flatten, halves

# The earlier copy of each object that has changed since, by shape and identity.
Earlier = dict[Shape, dict[int, Any]]
Lookup = tuple[dict[str, Any], str, object]
_LOOKUP, _LENGTH = "lookup", "length"
_code_of = attrgetter("__code__")


def as_table(copy: list[Any]) -> dict[Any, Any]:
    return dict(zip(copy, copy[len(copy) // 2 :], strict=False))


class Images:
    """Kept in the order taken: where two show the same state, the first is the one from before the call."""

    def __init__(self, base: Images | None = None) -> None:
        """`base` holds the images of an earlier call, which must all be true at this moment."""
        self._base = base
        self._taken: list[tuple[str | Shape, list[Any], list[Any]]] = []
        self._merged: dict[Shape, tuple[list[Any], list[Any]]] = {}
        self._fixed: dict[Callable[[Any], Any], tuple[list[Any], list[Any]]] = {}
        self._lookups: dict[tuple[int, str], Lookup] = {}
        self._sinks: list[list[Any]] = []
        self._functions: list[FunctionType] = []
        self._codes: list[Any] = []
        self._quick: _QuickCheck | None = None
        for sink in base._sinks if base is not None else ():
            self.add_length(sink)

    def add(self, shape: Shape, objects: list[Any], copies: list[Any]) -> None:
        self._taken.append((shape, objects, copies))
        merged = self._merged.setdefault(shape, ([], []))
        merged[0].extend(objects)
        merged[1].extend(copies)

    def add_lookup(self, namespace: dict[str, Any], name: str, value: object) -> Any:
        """Gives the value that was first seen there."""
        if (key := (identity(namespace), name)) not in self._lookups:
            self._taken.append((_LOOKUP, [namespace], [name, value]))
            self._lookups[key] = (namespace, name, value)
        return self._lookups[key][2]

    def add_length(self, sink: list[Any]) -> None:
        self._taken.append((_LENGTH, [sink], [len(sink)]))
        self._sinks.append(sink)

    def add_fixed(self, getter: Callable[[Any], Any], objects: Sequence[Any]) -> None:
        """Things that no entry changes, such as an instance's class."""
        fixed = self._fixed.setdefault(getter, ([], []))
        fixed[0].extend(objects)
        fixed[1].extend(map(getter, objects))

    def add_codes(self, functions: list[FunctionType]) -> None:
        self._functions += functions
        self._codes += map(_code_of, functions)

    def _layers(self) -> list[Images]:
        return [self] if self._base is None else [self._base, self]

    def shapes(self) -> list[Shape]:
        return list(self._merged)

    def objects(self, shape: Shape) -> list[Any]:
        return self._merged.get(shape, ([], []))[0]

    def instances(self) -> list[Any]:
        return self._fixed.get(type, ([], []))[0]

    def lookups(self) -> Iterator[Lookup]:
        return flatten(layer._lookups.values() for layer in self._layers())

    def fixed_hold(self) -> bool:
        return all(layer._own_fixed_hold() for layer in self._layers())

    def _own_fixed_hold(self) -> bool:
        if any(map(is_not, map(_code_of, self._functions), self._codes)):
            codes = list(map(_code_of, self._functions))
            if any(map(is_not, map(info_of, codes), map(info_of, self._codes))):
                return False
            self._codes = codes  # only byheart's own replacements
        return all(all(map(is_, map(get, objects), values)) for get, (objects, values) in self._fixed.items())

    def _contents_hold(self) -> bool:
        """For images that are complete."""
        if self._quick is None:
            self._quick = _QuickCheck(self._merged, list(self._lookups.values()))
        return self._quick.holds()

    def unchanged(self) -> bool:
        return self._contents_hold() and self._own_fixed_hold()

    def is_unchanged(self, shape: Shape, target: object) -> bool:
        for layer in self._layers():
            for one, copy in zip(*layer._merged.get(shape, ([], [])), strict=True):
                if one is target:
                    return shape.same([target], [copy])
        return False

    def costly(self) -> Earlier:
        """The copies that are worth handing to the next survey of the same state."""
        return {
            shape: dict(zip(map(identity, reversed(objects)), reversed(copies), strict=True))
            for shape, (objects, copies) in self._merged.items()
            if shape.costly
        }

    def _changed(self) -> Iterator[tuple[Shape, int]]:
        for shape, (objects, copies) in self._merged.items():
            if shape.costly or not shape.same(objects, copies):
                for one, copy in zip(objects, copies, strict=True):
                    if not shape.same([one], [copy]):
                        yield shape, identity(one)
        for namespace, name, value in self._lookups.values():
            if namespace.get(name, ABSENT) is not value:
                yield DICT, identity(namespace)

    def changes(self) -> dict[tuple[Shape, int], tuple[Any, list[Any]]]:
        """Each object that has changed, with its state as it first was."""
        changed, taken = set(self._changed()), self._taken
        changed |= {(LIST, identity(o[0])) for kind, o, c in taken if kind is _LENGTH and len(o[0]) != c[0]}
        base_holds = self._base is None or self._base._contents_hold()
        if self._base is not None and not base_holds:
            changed.update(self._base._changed())
        if self._base is not None and (not base_holds or not self._base._keys().isdisjoint(changed)):
            taken = [image for image in self._base._taken if image[0] is not _LENGTH] + taken
        first: dict[tuple[Shape, int], tuple[Any, list[Any]]] = {}
        for kind, objects, copies in reversed(taken) if changed else ():
            if isinstance(kind, Shape):
                for one, copy in zip(objects, copies, strict=True):
                    if (kind, identity(one)) in changed:
                        first[kind, identity(one)] = (one, copy)
                continue
            shape = DICT if kind is _LOOKUP else LIST
            if (key := (shape, identity(objects[0]))) in changed:
                later = first[key][1] if key in first else shape.copies(objects)[0]
                first[key] = (
                    objects[0],
                    _with_entry(later, *copies) if shape is DICT else later[: copies[0]],
                )
        return first

    def _keys(self) -> set[tuple[Shape, int]]:
        assert self._quick is not None
        return self._quick.keys


class _QuickCheck:
    """The same comparison as image by image, laid out for a few long native loops."""

    def __init__(self, merged: dict[Shape, tuple[list[Any], list[Any]]], lookups: list[Lookup]) -> None:
        self.keys = {(shape, identity(one)) for shape, (objects, _) in merged.items() for one in objects}
        self.keys.update((DICT, identity(namespace)) for namespace, _, _ in lookups)
        self._lookups = [list(column) for column in zip(*lookups, strict=True)] or [[], [], []]
        self._others = [(shape, *images) for shape, images in merged.items() if shape is not DICT]
        dicts = list(zip(*merged.get(DICT, ([], [])), strict=True))
        self._empty = [one for one, copy in dicts if not copy]
        self._dicts = [one for one, copy in dicts if copy]
        self._sizes = [len(copy) // 2 for _, copy in dicts if copy]
        self._dict_keys = list(flatten(halves(copy)[0] for _, copy in dicts))
        self._dict_values = list(flatten(halves(copy)[1] for _, copy in dicts))

    def holds(self) -> bool:
        namespaces, names, values = self._lookups
        return (
            all(map(is_, map(dict.get, namespaces, names, repeat(ABSENT)), values))
            and not any(self._empty)
            and list(map(len, self._dicts)) == self._sizes
            and all(map(is_, flatten(map(dict.values, self._dicts)), self._dict_values))
            and all(map(is_, flatten(self._dicts), self._dict_keys))
            and all(shape.same(objects, copies) for shape, objects, copies in self._others)
        )


def _with_entry(copy: list[Any], name: str, value: object) -> list[Any]:
    table = dict(zip(*halves(copy), strict=True))
    if value is ABSENT:
        table.pop(name, None)
    else:
        table[name] = value
    return [*table, *table.values()]
