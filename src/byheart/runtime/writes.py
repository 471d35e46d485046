"""Finds a finished call's writes, by comparing what it could reach with the images of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from byheart.runtime import footprint as uses
from byheart.runtime import layouts, own_dicts
from byheart.runtime.codes import identity
from byheart.runtime.containers import has_own_hash
from byheart.runtime.footprint import Footprint, Refusal
from byheart.runtime.hints import Any
from byheart.runtime.images import Earlier, as_table
from byheart.runtime.shapes import ABSENT, DICT, Shape, Write
from byheart.runtime.survey import Survey, unchained
from byheart.runtime.world import World

OUTSIDER = "something other than the call changed its inputs meanwhile"


class Changes:
    def __init__(self, found: World) -> None:
        if (changed := found.images.changes()) is None:
            raise Refusal("it changes a function or a class in place")
        self._found, self.changed = found, changed
        self.has_new_dicts = False
        for stand_in in found.images.stand_ins():
            if found.everything or stand_in.is_outdated():
                self._replace(stand_in)
        self.earlier: Earlier = found.images.costly()
        for (shape, key), (_, old) in self.changed.items():
            self.earlier.setdefault(shape, {})[key] = old
        self._stored_globals = {(identity(namespace), name) for _, namespace, name, _ in found.stored_globals}

    def _replace(self, stand_in: own_dicts.StandIn) -> None:
        """Its owner has a dict by now, which is what the surveys from here on will find."""
        self.has_new_dicts, real = True, own_dicts.real(stand_in)
        self._found.index[identity(real)] = self._found.index[identity(stand_in)]
        if (change := self.changed.pop((DICT, identity(stand_in)), None)) is not None:
            self.changed[DICT, identity(real)] = (real, change[1])

    def overwrite(self, shape: Shape, target: object) -> None:
        """The target's state was set whole, so it is a write whatever it was, and its past is no read."""
        self.changed[shape, identity(target)] = (target, [None])
        self.earlier.setdefault(shape, {})[identity(target)] = [None]

    def footprint(self) -> Footprint:
        """A store that left the same value behind cannot be told from one that never ran, so it is a read."""
        found = self._found
        names, ran = found.names.copy(), found.ran.copy()
        for digest, namespace, name, old in found.stored_globals:
            if old is not ABSENT and namespace.get(name, ABSENT) is old:
                ran[digest] |= {(uses.LOAD, name)}
        for name in found.stored_names - names:
            if any(
                old is not ABSENT and as_table(shape.copies([holder])[0]).get(name, ABSENT) is old
                for shape, holders, values in unchained(found.unread.get(name))
                if shape is not None
                for holder, old in zip(holders, values, strict=True)
            ):
                names.add(name)
        if found.base and found.footprint and names == found.footprint.names and ran == found.base.ran:
            return found.footprint
        return Footprint(frozenset(names), frozenset(ran.items()))

    def writes(self, surveys: Iterable[Survey]) -> tuple[list[Write], list[Write]]:
        """The writes, and the reads that must succeed before they are applied."""
        writes: list[Write] = []
        needs: list[Write] = []
        for (shape, key), (target, old) in self.changed.items():
            if type(target) is own_dicts.StandIn and target.is_outdated():
                raise Refusal(OUTSIDER)
            knowing = [survey for survey in surveys if key in survey.index]
            if shape is DICT and all(key in survey.shallow for survey in knowing):
                if knowing or key not in self._found.index:
                    writes += self._by_name(target, as_table(old), needs)
            elif knowing:
                writes += shape.writes(target, old)
        return writes, needs

    def _by_name(self, namespace: dict[str, Any], old: dict[str, Any], needs: list[Write]) -> Iterator[Write]:
        found, key = self._found, identity(namespace)
        is_instance, owner = key in found.index and key not in found.owners, found.owners.get(key)
        names = [name for name in old | namespace if old.get(name, ABSENT) is not namespace.get(name, ABSENT)]
        if is_instance and list(namespace)[: len(kept := [n for n in old if n in namespace])] != kept:
            raise Refusal("it reorders an object's attributes")
        for name in names:
            is_stored = key in found.index and uses.stored(name) in found.names
            if not is_stored and (key, name) not in self._stored_globals:
                looked_up = any(n is namespace and seen == name for n, seen, _ in found.images.lookups())
                if is_instance or looked_up or name in found.names:
                    raise Refusal(OUTSIDER)
                continue  # such as a submodule that a library loaded
            if is_instance and len(names) > 1 and name in old:
                needs.append((dict.__getitem__, namespace, name))  # or the order of the stores would matter
            kind, target = (type, owner) if isinstance(owner, type) else (dict, namespace)
            if name not in namespace:
                yield (type.__delattr__ if kind is type else dict.__delitem__, target, name)
            else:
                yield (type.__setattr__ if kind is type else dict.__setitem__, target, name, namespace[name])

    def shrinks_a_set(self) -> bool:
        return any(
            not set(map(identity, old)).issubset(map(identity, set.__iter__(target)))
            for (shape, _), (target, old) in self.changed.items()
            if shape is not DICT and issubclass(type(target), set)
        )

    def may_change_a_hash(self, surveys: Iterable[Survey]) -> bool:
        keys = {key for _, key in self.changed}
        instances = [one for survey in surveys for one in survey.images.instances()] if keys else []
        kinds = {kind for kind in set(map(type, instances)) if has_own_hash(kind)}
        for instance in instances if kinds else ():
            if (kind := type(instance)) in kinds:
                own_dict = own_dicts.of(kind, [instance])[0] if layouts.layout_of(kind).has_dict else None
                if identity(instance) in keys or identity(own_dict) in keys:
                    return True
        return False
