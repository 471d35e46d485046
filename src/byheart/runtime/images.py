"""Shallow copies of the state a call can reach. They tell whether it is still the same, and what it was."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from gc import get_referents
from itertools import repeat
from operator import attrgetter, is_, is_not
from types import FunctionType

from byheart.runtime import layouts, memory
from byheart.runtime.codes import identity, info_of
from byheart.runtime.hints import Any
from byheart.runtime.own_dicts import StandIn
from byheart.runtime.shapes import ABSENT, CELL, DICT, LIST, SET, Bulk, Shape, flatten, halves

# The earlier copy of each object that has changed since, by shape and identity.
Earlier = dict[Shape, dict[int, Any]]
Lookup = tuple[dict[str, Any], str, object]
Batch = tuple[Shape, list[Any], Any]  # objects, with their copies
Fixed = dict[Callable[[Any], Any], tuple[list[Any], list[Any]]]
_LOOKUP, _LENGTH = "lookup", "length"
_CHECKS_BEFORE_SEALING, _WORTH_SEALING = 3, 40
_SEALABLE: dict[object, memory.Part] = {
    type: memory.CLASS,
    layouts.mro_of: memory.BASES,
    layouts.qualname_of: memory.NAMES,
    layouts.short_name_of: memory.NAMES,
}
_code_of = attrgetter("__code__")


def as_table(copy: list[Any]) -> dict[Any, Any]:
    return dict(zip(copy, copy[len(copy) // 2 :], strict=False))


class Images:
    """Kept in the order taken: where two show the same state, the first is the one from before the call."""

    def __init__(self, base: Images | None = None) -> None:
        """`base` holds the images of an earlier call, which must all be true at this moment."""
        self._base = base
        self._taken: list[tuple[str | Shape, list[Any], Any]] = []
        self._merged: dict[Shape, tuple[list[Any], list[Any]]] = {}
        self._bulk: list[Batch] = []
        self._fixed: Fixed = {}
        self._lookups: dict[tuple[int, str], Lookup] = {}
        self._sinks: list[list[Any]] = []
        self._functions: list[FunctionType] = []
        self._codes: list[Any] = []
        self._stand_ins: list[StandIn] = []
        self._sealed: _Sealed | None = None
        self._checks = 0
        self._keys: set[tuple[Shape, int]] | None = None
        for sink in base._sinks if base is not None else ():
            self.add_length(sink)

    def add(self, shape: Shape, objects: list[Any], copies: Any) -> None:
        self._taken.append((shape, objects, copies))
        if type(copies) is Bulk:
            self._bulk.append((shape, objects, copies))
        elif shape in self._merged:
            merged = self._merged[shape]
            merged[0].extend(objects)
            merged[1].extend(copies)
        else:
            self._merged[shape] = (objects.copy(), copies.copy())

    def add_all(self, other: Images) -> None:
        """Of a survey that met no code and no attributes."""
        for kind, objects, copies in other._taken:
            if isinstance(kind, Shape):
                self.add(kind, objects, copies)
            else:
                self.add_lookup(objects[0], *copies)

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

    def add_stand_ins(self, stand_ins: list[Any]) -> None:
        self._stand_ins += stand_ins

    def _layers(self) -> list[Images]:
        return [self] if self._base is None else [self._base, self]

    def _batches(self) -> list[Batch]:
        return [*((shape, *images) for shape, images in self._merged.items()), *self._bulk]

    def shapes(self) -> list[Shape]:
        return list(dict.fromkeys([*self._merged, *(batch[0] for batch in self._bulk)]))

    def objects(self, shape: Shape) -> list[Any]:
        return [one for kind, objects, _ in self._batches() if kind is shape for one in objects]

    def instances(self) -> list[Any]:
        return self._fixed.get(type, ([], []))[0]

    def lookups(self) -> Iterator[Lookup]:
        return flatten(layer._lookups.values() for layer in self._layers())

    def stand_ins(self) -> Iterator[StandIn]:
        return flatten(layer._stand_ins for layer in self._layers())

    def _fixed_hold(self) -> bool:
        if any(map(is_not, map(_code_of, self._functions), self._codes)):
            codes = list(map(_code_of, self._functions))
            if any(map(is_not, map(info_of, codes), map(info_of, self._codes))):
                return False
            self._codes = codes  # only byheart's own replacements
        return _hold(self._fixed)

    def unchanged(self) -> bool:
        """For images that are complete."""
        if not all(map(StandIn.refresh, self._stand_ins)):
            return False
        if self._sealed is not None and self._sealed.holds():
            return True
        if not self._fixed_hold() or not _contents_hold(self._batches(), list(self._lookups.values())):
            return False
        self._checks += 1
        if self._checks >= _CHECKS_BEFORE_SEALING and (everything := memory.everything()) is not None:
            if self._sealed is not None:
                self._sealed.renew()
            elif sum(len(batch[1]) for batch in self._batches()) + len(self._lookups) >= _WORTH_SEALING:
                self._sealed = _Sealed(everything, self)
        return True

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
        for stand_in in self._stand_ins:
            stand_in.refresh()
        for shape, objects, copies in self._batches():
            if shape.costly or not shape.same(objects, copies):
                for one, copy in zip(objects, copies, strict=True):
                    if not shape.same([one], [copy]):
                        yield shape, identity(one)
        for namespace, name, value in self._lookups.values():
            if namespace.get(name, ABSENT) is not value:
                yield DICT, identity(namespace)

    def changes(self) -> dict[tuple[Shape, int], tuple[Any, list[Any]]] | None:
        """Each object that has changed, with its state as it first was. None if something fixed has."""
        base = self._base
        base_holds = base is None or base.unchanged()
        if not self._fixed_hold() or (base is not None and not base_holds and not base._fixed_hold()):
            return None
        changed, taken = set(self._changed()), self._taken
        changed |= {(LIST, identity(o[0])) for kind, o, c in taken if kind is _LENGTH and len(o[0]) != c[0]}
        if base is not None and not base_holds:
            changed.update(base._changed())
        if base is not None and changed and not base._imaged().isdisjoint(changed):
            taken = [image for image in base._taken if image[0] is not _LENGTH] + taken
        first: dict[tuple[Shape, int], tuple[Any, list[Any]]] = {}
        keys = {key for _, key in changed}
        for kind, objects, copies in reversed(taken) if changed else ():
            if keys.isdisjoint(map(identity, objects)):
                continue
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

    def _imaged(self) -> set[tuple[Shape, int]]:
        """For images that are complete."""
        if self._keys is None:
            self._keys = {(shape, identity(one)) for shape, objects, _ in self._batches() for one in objects}
            self._keys.update((DICT, key) for key, _ in self._lookups)
        return self._keys


def _hold(fixed: Fixed) -> bool:
    return all(all(map(is_, map(get, objects), values)) for get, (objects, values) in fixed.items())


def _contents_hold(batches: list[Batch], lookups: list[Lookup]) -> bool:
    if lookups:
        namespaces, names, values = zip(*lookups, strict=True)
        if not all(map(is_, map(dict.get, namespaces, names, repeat(ABSENT)), values)):
            return False
    return all(shape.same(objects, copies) for shape, objects, copies in batches)


class _Sealed:
    """A quicker way to tell that images which held still do. It fails on some harmless changes."""

    def __init__(self, everything: memoryview, images: Images) -> None:
        self._everything, self._images = everything, images
        dicts = [*images.objects(DICT), *(lookup[0] for lookup in images._lookups.values())]
        # These are compared the slow way, as are dicts that turn out to change where it does not matter.
        self._restless = {identity(one) for one in dicts if not memory.can_seal(everything, one)}
        self._build()

    def _build(self) -> None:
        images, restless = self._images, self._restless
        sealed: dict[int, tuple[memory.Part, object]] = {
            identity(f): (memory.FIELDS, f) for f in images._functions
        }
        self._batches: list[Batch] = []
        self._collections: list[Any] = []
        for shape, objects, copies in images._batches():
            if shape is DICT:
                sealed.update((identity(one), (memory.VERSION, one)) for one in objects)
                if loud := [
                    pair for pair in zip(objects, copies, strict=True) if identity(pair[0]) in restless
                ]:
                    self._batches.append((DICT, [pair[0] for pair in loud], [pair[1] for pair in loud]))
            elif shape is CELL:
                sealed.update((identity(one), (memory.CONTENT, one)) for one in objects)
            elif shape is LIST or shape is SET:
                self._collections += objects
            else:
                self._batches.append((shape, objects, copies))
        self._sizes, self._members = list(map(len, self._collections)), get_referents(*self._collections)
        sealed.update((key, (memory.VERSION, lookup[0])) for (key, _), lookup in images._lookups.items())
        self._lookups = [lookup for (key, _), lookup in images._lookups.items() if key in restless]
        parts = [one for key, one in sealed.items() if key not in restless]
        self._fixed: Fixed = {}
        for get, fixed in images._fixed.items():
            if get in _SEALABLE:
                parts += zip(repeat(_SEALABLE[get]), fixed[0])
            elif set(map(type, fixed[0])) - {FunctionType}:
                self._fixed[get] = fixed
        self._seal = memory.Seal(
            self._everything, {(p, identity(one)): (p, one) for p, one in parts}.values()
        )

    def holds(self) -> bool:
        return (
            self._seal.is_intact()
            and list(map(len, self._collections)) == self._sizes
            and memory.same_objects(get_referents(*self._collections), self._members)
            and _hold(self._fixed)
            and _contents_hold(self._batches, self._lookups)
        )

    def renew(self) -> None:
        """The images were found to hold after all."""
        if dicts := self._seal.touched_dicts():
            self._restless.update(map(identity, dicts))
            self._build()
        else:
            self._seal.renew()


def _with_entry(copy: list[Any], name: str, value: object) -> list[Any]:
    table = dict(zip(*halves(copy), strict=True))
    if value is ABSENT:
        table.pop(name, None)
    else:
        table[name] = value
    return [*table, *table.values()]
