"""A walk over the objects that a call can reach, through the attribute names that its code uses.

A call can only touch what it can reach, so an object is still as it was before the call when the walk first
comes to it. The walk numbers the objects (the slots), takes their images, and describes them without naming
any: equal descriptions mean equal values, types, order and aliasing. It goes level by level and type by type,
to keep the loops native.
"""

from __future__ import annotations

import marshal
import sys
from collections.abc import Collection, Iterable, Iterator
from itertools import compress, count, islice, repeat
from operator import ne
from time import thread_time_ns
from types import BuiltinFunctionType, FunctionType, MethodWrapperType, ModuleType

from byheart.runtime import finalizers, layouts, memory, own_dicts, shapes
from byheart.runtime.atoms import Atoms
from byheart.runtime.codes import digest_of, identity
from byheart.runtime.footprint import Refusal, called_back
from byheart.runtime.hints import Any
from byheart.runtime.images import Earlier, Images, as_table
from byheart.runtime.layouts import Layout, layout_of
from byheart.runtime.own_dicts import StandIn
from byheart.runtime.shapes import ABSENT, ATOMS, DICT, Absent, Container, Shape
from byheart.runtime.summaries import STREAM, Library, library_of
from byheart.runtime.threads import alone

MAX_OBJECTS = 200_000_000
TOO_LARGE = "going through its inputs or its result would cost more than it is known to save"
_FEW, _MANY = 16, 256
# Against the limit, on top of the 1 that any object costs.
_CONTAINER_COST, _INSTANCE_COST, _LEVEL_COST, _CLASS_COST = 12, 60, 60, 300
_PROGRAM = (type, FunctionType, ModuleType, BuiltinFunctionType, MethodWrapperType, Library)
_STREAM_NAMES = ("stdout", "stderr")
Mask = frozenset[str] | None  # the attributes of the arguments that a call left unread; None if it read all

# Unread values with the shape and the objects that hold them. Linked, so that a fork shares what it inherits.
Column = tuple[Shape | None, list[Any], Iterable[Any]]
Waiting = tuple[Column, Any]


def unchained(waiting: Waiting | None) -> list[Column]:
    columns = []
    while waiting is not None:
        column, waiting = waiting
        columns.append(column)
    return columns[::-1]


def _cost_of(kind: type) -> int:
    return _CONTAINER_COST if kind in shapes.EXACT else _INSTANCE_COST


class _Attribute:
    """One attribute of several objects. Most are never read, so the values are fetched late."""

    __slots__ = ("_name", "_tables")

    def __init__(self, tables: list[dict[str, Any]], name: str) -> None:
        self._tables, self._name = tables, name

    def __iter__(self) -> Iterator[Any]:
        return map(dict.get, self._tables, repeat(self._name), repeat(ABSENT))


class Survey:
    """This class walks data. What to do with classes, functions and modules is left to its subclasses."""

    def __init__(self, earlier: Earlier | None = None, limit: int = MAX_OBJECTS) -> None:
        self.slots: list[Any] = []
        self.index: dict[int, int] = {}  # of slots, by identity
        self.shallow: set[int] = set()  # slots that were reached, but not for all they hold
        self.atoms = Atoms()
        self.describes = True
        self.images = Images()
        self.unread: dict[str, Waiting] = {}
        self.owners: dict[int, object] = {}  # of the namespaces of classes and modules
        self.everything = False
        self.has_instances = self.has_locks = self.has_sets = self.has_buffers = False
        self.room, self.spent = limit, 0
        self._earlier = earlier or {}
        self._parts: list[Any] = []
        self._columns: list[list[Any]] = []  # of large containers, each walked as a level of its own
        self._streams = {identity(getattr(sys, name)): name for name in _STREAM_NAMES}

    def reads(self, name: str) -> bool:
        raise NotImplementedError

    def _program(self, kind: type, objects: list[Any]) -> list[Any]:
        """Takes objects that are code rather than data, and gives what they lead to."""
        raise NotImplementedError

    def _digest(self) -> bytes:
        """Of what was described since the last one."""
        parts, self._parts = self._parts, []
        return digest_of(marshal.dumps(parts, 2))

    def _spend(self, objects: int) -> None:
        self.spent += objects
        if self.spent > self.room:
            raise Refusal(TOO_LARGE)

    def _walk(self, level: list[Any]) -> None:
        while level or self._columns:
            level = level or self._columns.pop()
            self._spend(len(level) + _LEVEL_COST)
            if len(level) > _MANY and ATOMS.issuperset(present := set(map(type, level))):
                self._atoms(level, present)
                level = []
            else:
                level = self._step(level)

    def _step(self, level: list[Any]) -> list[Any]:
        kinds = list(map(type, level))
        groups: dict[type, list[Any]] = dict.fromkeys(kinds, level)
        if ATOMS.issuperset(groups):
            self._atoms(level, groups.keys())
            return []
        if len(groups) > 1:
            if self.describes:
                numbers = dict(zip(groups, count()))
                self._parts.append(list(map(numbers.__getitem__, kinds)))
            groups = {kind: [] for kind in groups}
            any(map(list.append, map(groups.__getitem__, kinds), level))
        level = []
        for kind, group in groups.items():
            if kind in ATOMS:
                self._atoms(group, (kind,))
            elif kind is Absent:
                self._parts.append(("absent", len(group)))
            else:
                self._spend(len(group) * _cost_of(kind))
                if fresh := self._register(group):
                    level += self._expand(dict if kind is StandIn else kind, fresh)
        return level

    def _atoms(self, atoms: list[Any], kinds: Collection[type]) -> None:
        if not self.describes:
            return
        self.atoms.add(atoms)
        memory.hide_from_collector(atoms)
        is_text = len(atoms) > _MANY and len(kinds) == 1 and str in kinds
        if is_text and (joined := "\0".join(atoms)).count("\0") == len(atoms) - 1:
            self._parts.append({"joined": joined})
        else:
            self._parts.append(atoms)
        if (float in kinds or complex in kinds) and (nans := list(compress(atoms, map(ne, atoms, atoms)))):
            self._register(nans)  # a NaN is found in a container only by identity

    def _register(self, objects: list[Any], shallow: bool = False) -> list[Any]:
        """Gives each object a slot, and returns those not yet walked as deeply as is now asked."""
        index, slots, keys = self.index, self.slots, list(map(identity, objects))
        if len(keys) > _FEW and index.keys().isdisjoint(keys) and len(set(keys)) == len(keys):
            index.update(zip(keys, count(len(slots))))
            slots += objects
            self._parts.append(len(keys))
            if shallow:
                self.shallow.update(keys)
            return objects
        fresh = []
        for key, one in zip(keys, objects, strict=True):
            if key not in index:
                index[key] = len(slots)
                slots.append(one)
                fresh.append(one)
                if shallow:
                    self.shallow.add(key)
            elif not shallow and key in self.shallow:
                self.shallow.remove(key)
                fresh.append(one)
        self._parts.append(list(map(index.__getitem__, keys)))
        return fresh

    def _as_before(self, shape: Shape, objects: list[Any]) -> list[Any]:
        if (earlier := self._earlier.get(shape)) and not earlier.keys().isdisjoint(map(identity, objects)):
            return [earlier[k] if (k := identity(o)) in earlier else shape.copies([o])[0] for o in objects]
        return shape.copies(objects)

    def _copies(self, shape: Shape, objects: list[Any]) -> list[Any]:
        copies = self._as_before(shape, objects)
        if shape.mutable:
            self.images.add(shape, objects, copies)
        return copies

    def _contents(self, shape: Shape, objects: list[Any]) -> Iterable[Any]:
        copies = self._copies(shape, objects)
        self._parts.append(list(map(len, copies)))
        return shapes.flatten(copies)

    def _containers(self, shape: Container, objects: list[Any]) -> Iterable[Any]:
        size, room = sum(map(len, objects)), self.room - self.spent
        if size > room or (size * _INSTANCE_COST > room and size * self._likely_cost(shape, objects) > room):
            raise Refusal(TOO_LARGE)
        bulk = None
        if (earlier := self._earlier.get(shape)) and not earlier.keys().isdisjoint(map(identity, objects)):
            size = sum((bulk := shape.as_bulk(self._as_before(shape, objects))).lengths)
        if size <= _MANY:
            return self._contents(shape, objects)
        bulk = bulk or shape.bulk(objects)
        self.images.add(shape, objects, bulk)
        self._parts.append((bulk.lengths,))
        self._columns += bulk.columns
        for column in bulk.columns:
            memory.hide_from_collector(column)
        return ()

    def _likely_cost(self, shape: Shape, objects: list[Any]) -> int:
        """Of each item, going by the first few. It is better to give up before a long walk than after."""
        items = shapes.flatten(map(dict.values, objects) if shape is DICT else objects)
        sample = list(islice(items, _FEW))
        new = {key: type(one) for one in sample if (key := identity(one)) not in self.index}
        return sum(_cost_of(kind) for kind in new.values() if kind not in ATOMS) // _FEW

    def _expand(self, kind: type, objects: list[Any]) -> Iterable[Any]:
        if kind in shapes.EXACT:
            self._parts.append(kind.__name__)
            (shape,) = shapes.EXACT[kind]
            self.has_sets |= kind is set or kind is frozenset
            if kind is dict and identity(sys.modules) in self.index:
                raise Refusal("it uses sys.modules")
            if isinstance(shape, Container):
                return self._containers(shape, objects)
            return self._contents(shape, objects)
        if issubclass(kind, _PROGRAM):
            return self._program(kind, objects)
        if not self._streams.keys().isdisjoint(map(identity, objects)):
            return self._standard_streams(objects)
        layout = layout_of(kind)
        if layout.shapes is None:
            return self._program(kind, objects)
        return self._instances(kind, layout, objects)

    def _standard_streams(self, streams: list[Any]) -> list[Any]:
        for stream in streams:
            if identity(stream) not in self._streams:
                raise Refusal(f"it uses a {type(stream).__name__} that existed before the call")
            self._parts.append((self._streams[identity(stream)], str(stream.encoding), bool(stream.isatty())))
        for name in _STREAM_NAMES:
            self.images.add_lookup(vars(sys), name, getattr(sys, name))
        return [STREAM]

    def _instances(self, kind: type, layout: Layout, objects: list[Any]) -> list[Any]:
        self._spend(_CLASS_COST)
        found: list[Any] = []
        if layout.native:
            self._parts.append(layouts.name_of(kind))
            if library := library_of(layouts.module_of(kind)) or layout.library:
                found.append(library.members.get(layouts.qualname_of(kind), library))
        else:
            self._parts.append("instance")
            self.has_instances = True
            if finalizers.has_callback(objects):
                raise Refusal(f"it uses a {kind.__name__} that has a finalizer")
            self.images.add_fixed(type, objects)
            found.append(kind)
        for shape in layout.shapes or ():
            self.has_locks |= shape is shapes.LOCK
            self.has_buffers |= shape.costly
            found += self._contents(shape, objects)
        if layout.members is not None or layout.has_dict:
            self._meet_attributes(objects)
        if layout.members is not None:
            found += self._attributes(layout.members, objects, layout.hidden)
        if layout.has_dict:
            found += self._own_dicts(self._dicts_of(kind, layout, objects), layout.hidden, layout.read_whole)
        return found

    def _meet_attributes(self, instances: list[Any]) -> None:
        raise NotImplementedError

    def _dicts_of(self, kind: type, layout: Layout, objects: list[Any]) -> list[Any]:
        reader = layouts.dict_reader(kind)
        is_whole = self.everything or layout.read_whole
        dicts = list(map(reader, objects)) if is_whole else own_dicts.of(kind, objects)
        if StandIn in map(type, dicts):
            self.images.add_stand_ins([one for one in dicts if type(one) is StandIn])
            objects = [one for one, own in zip(objects, dicts, strict=True) if type(own) is not StandIn]
        self.images.add_fixed(reader, objects)
        return dicts

    def _own_dicts(self, dicts: list[Any], hidden: frozenset[str], whole: bool = False) -> list[Any]:
        if (self.everything or whole) and not hidden:
            return dicts
        self._register(dicts, shallow=True)
        if not hidden:
            self._wait("", None, dicts, dicts)  # for when every attribute is read
        return self._attributes(DICT, dicts, hidden)

    def _attributes(self, shape: Shape, holders: list[Any], hidden: frozenset[str]) -> list[Any]:
        copies = self._copies(shape, holders)
        tables = list(map(as_table, copies)) if any(copies) else []
        found: list[Any] = []
        for name in sorted(set().union(*tables) - hidden):
            found += self._offer(name, _Attribute(tables, name), shape, holders)
        self._parts.append(None)
        return found

    def _offer(
        self, name: str, values: Iterable[Any], shape: Shape | None = None, holders: list[Any] | None = None
    ) -> Iterable[Any]:
        """The values of an attribute if it is read. Otherwise they wait, in case it comes to be."""
        if self.everything or self.reads(name):
            self._parts.append(name)
            return values
        self._wait(name, shape, holders or [], values)
        return []

    def _wait(self, name: str, shape: Shape | None, holders: list[Any], values: Iterable[Any]) -> None:
        self.unread[name] = ((shape, holders, values), self.unread.get(name))


class ArgumentSurvey(Survey):
    """The arguments of one call. The classes and functions among them (the anchors) are left to the world."""

    def __init__(
        self,
        arguments: tuple[Any, ...],
        mask: Mask,
        names: frozenset[str] | None = None,
        earlier: Earlier | None = None,
        limit: int = MAX_OBJECTS,
    ) -> None:
        """It reads `names` if they are given, or else all but the mask."""
        super().__init__(earlier, limit)
        self.arguments = arguments
        self.anchors: list[Any] = []
        self.everything = mask is None
        self.has_attributes = False  # without any, it is the same under every mask
        self._mask, self._names = mask or frozenset(), names
        self._parts += (sys.getrecursionlimit(), sys.get_int_max_str_digits(), len(self._streams))
        self.was_alone = alone()  # so nothing but this thread has changed the arguments since
        started_ns = thread_time_ns()
        self._walk(list(arguments))
        self.key = self._digest()
        self.took_ns = thread_time_ns() - started_ns

    def reads(self, name: str) -> bool:
        if self._names is None:
            return name not in self._mask
        return name in self._names or called_back(name) in self._names

    def mask(self) -> Mask:
        return None if self.everything and self.has_attributes else frozenset(self.unread) - {""}

    def _meet_attributes(self, instances: list[Any]) -> None:
        self.has_attributes = True

    def _attributes(self, shape: Shape, holders: list[Any], hidden: frozenset[str]) -> list[Any]:
        if self._names is not None or shape is not DICT:
            return super()._attributes(shape, holders, hidden)
        found: list[Any] = []  # a lookup needs no images, and nothing of what is masked
        for name in sorted(set().union(*holders) - hidden - self._mask):
            found += self._offer(name, _Attribute(holders, name))
        self._parts.append(None)
        return found

    def _program(self, kind: type, objects: list[Any]) -> list[Any]:
        self._parts.append("anchor")
        self.anchors += objects
        return []


class HasAttributes(Exception):
    pass


class DataSurvey(ArgumentSurvey):
    """Of arguments without attributes. It does not depend on the code, so it can be made before the call."""

    def _meet_attributes(self, instances: list[Any]) -> None:
        raise HasAttributes
