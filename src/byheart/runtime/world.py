"""The survey of a call's surroundings: its globals, and the classes and functions they lead to."""

from __future__ import annotations

import marshal
import sys
from abc import get_cache_token
from collections import deque
from collections.abc import Iterable
from operator import attrgetter, gt
from types import FunctionType, ModuleType

from byheart.runtime import finalizers, layouts, natives, registries, shapes
from byheart.runtime import footprint as uses
from byheart.runtime.codes import CodeInfo, digest_of, identity, info_of
from byheart.runtime.footprint import Footprint, GlobalUse, Refusal
from byheart.runtime.hints import Any
from byheart.runtime.images import Earlier, Images, as_table
from byheart.runtime.shapes import ABSENT, DICT
from byheart.runtime.summaries import (
    IDENTITY_FUNCTIONS,
    KEYS_BY_IDENTITY,
    MAY_DROP,
    READ_EVERYTHING,
    REFLECTION,
    RESEEDED_MARKS,
    Library,
    version_of,
)
from byheart.runtime.survey import MAX_OBJECTS, TOO_LARGE, ArgumentSurvey, Survey, unchained

Namespace = dict[str, Any]
Scope = tuple[Namespace, Namespace]  # globals and builtins
Definitions = dict[bytes, dict[tuple[CodeInfo, int], Namespace]]
Trace = tuple[tuple[str, bytes], ...]  # each read, with the digest of all that it was the first to reach

GLOBAL_READ = "global "  # in a trace, before the module and the name
_FUNCTION_FIELDS = ("__doc__", "__module__", "__defaults__", "__kwdefaults__", "__annotations__")
_ALWAYS_FIXED = [attrgetter(name) for name in ("__defaults__", "__kwdefaults__", "__dict__")]
# These matter only to code that names them.
_FIXED_IF_NAMED = {
    name: attrgetter(name)
    for name in ("__doc__", "__module__", "__name__", "__qualname__", "__annotations__")
}
_FIXED_IN_CLASSES = [layouts.mro_of, layouts.qualname_of, layouts.short_name_of]
_NEVER_READ = frozenset({"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"})
_IN_MODULE = "module."  # before the name of an attribute that waits
_COPIED = frozenset({list, set, dict, deque})
_NO_NAMES: frozenset[str] = frozenset()


class World(Survey):
    """It grows as more code is found to run. Given a whole footprint, it describes what that covers."""

    def __init__(self, earlier: Earlier | None = None, limit: int = MAX_OBJECTS) -> None:
        super().__init__(earlier, limit)
        self.names: set[str] = set()
        self.stored_names: set[str] = set()
        self.ran: dict[bytes, frozenset[GlobalUse]] = {}
        self.functions: list[FunctionType] = []  # that may run, and so must report
        self.libraries: dict[int, Library] = {}
        self.refused_names = dict(REFLECTION)
        self.stored_globals: list[tuple[bytes, Namespace, str, object]] = []
        self.scopes: dict[bytes, tuple[Scope, ...]] = {}  # by the digest of the code that runs in them
        # Where each piece of code comes from, with its globals: a hit makes new functions from this.
        self.definitions: Definitions = {}
        self.namespaces: dict[int, Namespace] = {}  # the globals of those scopes
        self.trace: list[tuple[str, bytes]] | None = None
        self._idle: dict[bytes, tuple[FunctionType, ...]] = {}
        self.reported: set[object] = set()  # the probes and footprints that it has taken in
        self.footprint: Footprint | None = None  # that it describes, or that its base does
        self.base: World | None = None  # that it was forked from
        self.armed_at = -1  # the instrumenter's count of restorations when all these functions were armed
        self._named_fields: set[str] = set()
        self._tables: dict[int, Namespace] = {}  # of the namespaces that were imaged whole
        self._has_modules = self._has_dataclasses = False
        self._pending: deque[tuple[Any, ...]] = deque()
        self._abc_token = get_cache_token()
        self.registered = registries.current()
        self._classes: list[type] = []
        self._subclass_counts: list[int] = []
        self.describes = False
        self.held_by_frame: set[int] = set()  # the arguments, which the call cannot drop
        self._holders: list[Any] = []  # instances whose unread attributes may hold a finalizer

    @classmethod
    def describe(
        cls,
        footprint: Footprint,
        root: CodeInfo,
        scope: Scope,
        anchors: list[Any],
        earlier: Earlier | None = None,
    ) -> World:
        earlier = dict(earlier or {})
        for mark in footprint.names.intersection(RESEEDED_MARKS):
            shape, generator = natives.global_generator(RESEEDED_MARKS[mark])
            earlier[shape] = {**earlier.get(shape, {}), identity(generator): [None]}
        world = cls(earlier)
        world.trace, world.footprint, world.describes = [], footprint, True
        world._register([world.definitions])
        world._parts.clear()  # the first read's digest is then of that read alone, as a query expects
        world.ran = dict(footprint.ran)
        world.add_names(footprint.names)
        world.enter(root, scope)
        world.reach_registries()
        world.reach("the classes and functions among the arguments", anchors)
        world._earlier = {}  # it may be kept, and these must not be
        return world

    def fork(self, earlier: Earlier, limit: int) -> World:
        """A start for the next recording, which saves it from finding all this again."""
        forked = World.__new__(World)
        fields: dict[str, Any] = vars(self) | {"trace": None, "slots": None}
        vars(forked).update({name: v.copy() if type(v) in _COPIED else v for name, v in fields.items()})
        forked.images, forked.slots = Images(self.images), []
        forked.base, forked.describes, forked._holders = self, False, []
        forked._earlier, forked.room, forked.spent = earlier, limit, 0
        forked._subclass_counts = _count_subclasses(self._classes)
        forked._streams = Survey()._streams
        return forked

    def unchanged(self) -> bool:
        return self._abc_token == get_cache_token() and self.registered.holds() and self.images.unchanged()

    def has_new_subclass(self) -> bool:
        return any(map(gt, _count_subclasses(self._classes), self._subclass_counts))

    def reach_registries(self) -> None:
        if callbacks := self.registered.callbacks():
            self.reach("the codecs and copiers that the program registered", callbacks)

    def adopt(self, arguments: ArgumentSurvey) -> None:
        """Saves walking arguments that have no attributes again."""
        self.reach("arguments", arguments.anchors)
        self._spend(arguments.spent)
        self.index.update(arguments.index)  # only a world that describes needs the numbers to be right
        self.shallow.difference_update(self.shallow & arguments.index.keys())
        self.slots.append(arguments.slots)
        self.images.add_all(arguments.images)

    def _meet_attributes(self, instances: list[Any]) -> None:
        self._holders += instances

    def check_finalizers(self) -> None:
        """The survey has seen to what is read. An instance that is dropped takes the rest with it."""
        holders, self._holders = self._holders, []
        finalizers.check_contents([one for one in holders if identity(one) not in self.held_by_frame], ())

    def reads(self, name: str) -> bool:
        if name.startswith(_IN_MODULE):
            return name.removeprefix(_IN_MODULE) in self.names
        return name in self.names or uses.called_back(name) in self.names

    def reach(self, label: str, values: list[Any]) -> None:
        self._pending.append((label, list, values))
        self.settle()

    def settle(self) -> None:
        while self._pending:
            label, step, *details = self._pending.popleft()
            try:
                self._walk(step(*details))
            except Refusal as refusal:
                if str(refusal) == TOO_LARGE:
                    raise
                raise Refusal(f"{refusal}, through {label}") from None
            if self.trace is None:
                self._parts.clear()
            else:
                self.trace.append((label, self._digest()))
        if self.everything and self._has_modules:
            raise Refusal("it may read any attribute of a module")
        if self._holders and not self.describes and not MAY_DROP.isdisjoint(self.names):
            self.check_finalizers()

    def add_names(self, names: Iterable[str]) -> None:
        for name in sorted(set(names) - self.names):
            self.names.add(name)
            if name == "to_json":
                self._expose_to_pandas()
            if name in self.refused_names:
                raise Refusal(f"{self.refused_names[name]} ({name.lstrip('?=')})")
            waiting = []
            if name.startswith("="):
                self.stored_names.add(name[1:])
                waiting = unchained(self.unread.get(name[1:]))
            for shape, _, values in waiting:
                if shape is None:  # a class or a module, where a descriptor may take the store
                    self._pending.append((f"attribute {name[1:]}", list, values))
                else:
                    finalizers.check_can_be_dropped(values)
            keys = (name.removeprefix("~"), _IN_MODULE + name) if name else ()
            released = [column for key in keys for column in unchained(self.unread.pop(key, None))]
            if (name == uses.EVERYTHING or name in READ_EVERYTHING) and not self.everything:
                self.everything = True
                released += shapes.flatten(map(unchained, self.unread.values()))
                self.unread.clear()
            for field in _FIXED_IF_NAMED if self.everything or name.endswith("__") else ():
                if (self.everything or field == name.lstrip("=")) and field not in self._named_fields:
                    self._named_fields.add(field)
                    self.images.add_fixed(_FIXED_IF_NAMED[field], self.functions)
            self._pending += [(f"attribute {name.lstrip('~')}", list, values) for _, _, values in released]

    def add_run(self, digest: bytes, used: frozenset[GlobalUse]) -> None:
        """Code with this digest runs, and uses these globals."""
        new = used - self.ran.get(digest, _NO_NAMES)
        self.ran[digest] = self.ran.get(digest, frozenset()) | used
        for scope in self.scopes.get(digest, ()):
            self._use_all(digest, new, scope)
        for function in self._idle.pop(digest, ()):
            self._pending.append((f"function {function.__qualname__}", self._start, function))

    def enter(self, info: CodeInfo, scope: Scope) -> None:
        """The code, and the functions it defines, may run in this scope."""
        if type(scope[0]) is not dict or type(scope[1]) is not dict:
            raise Refusal("its globals are not a plain dict")
        self.namespaces[identity(scope[0])] = scope[0]
        for member in info.family:
            digest, scopes = member.digest, self.scopes.get(member.digest, ())
            self.definitions[digest] = {
                **self.definitions.get(digest, {}),
                (member, identity(scope[0])): scope[0],
            }
            if not any(known[0] is scope[0] for known in scopes):
                self.scopes[digest] = (*scopes, scope)
                self._use_all(digest, self.ran.get(digest, ()), scope)

    def _use_all(self, digest: bytes, used: Iterable[GlobalUse], scope: Scope) -> None:
        module = scope[0].get("__name__")
        for use in sorted(used):
            is_import = use[0] == uses.IMPORT
            label = f"import {use[1]}" if is_import else f"{GLOBAL_READ}{module}:{'.'.join(use[1:])}"
            self._pending.append((label, self._use, digest, use, scope))

    def _look_up(self, namespace: Namespace, name: str) -> Any:
        """The value from before the call. Whatever the call has put there since, it made or had reached."""
        key = identity(namespace)
        earlier = self._earlier.get(DICT, {}).get(key)
        table = self._tables.get(key, namespace) if earlier is None else as_table(earlier)
        return self.images.add_lookup(namespace, name, table.get(name, ABSENT))

    def _use(self, digest: bytes, use: GlobalUse, scope: Scope) -> list[Any]:
        kind, name, *attributes = use
        if kind == uses.IMPORT:
            modules = natives.imported_modules(name, attributes, scope[0])
            return [self._look_up(sys.modules, module) for module in modules]
        value = self._look_up(scope[0], name)
        if kind == uses.STORE:
            self._register([scope[0]], shallow=True)
            self.owners[identity(scope[0])] = None
            self.stored_globals.append((digest, scope[0], name, value))
            finalizers.check_can_be_dropped([value])
            return []
        if value is ABSENT:
            value = self._look_up(scope[1], name)
        # A module is followed to the attribute that is named, and no other.
        while attributes and type(value) is ModuleType:
            natives.load_lazily(value, attributes[0])
            if (member := self._look_up(vars(value), attributes[0])) is ABSENT or attributes[0] == "__dict__":
                break
            name, value = attributes.pop(0), member
        self.add_names(attributes)
        keys_only = kind == uses.HASH or scope[0].get("__name__") in KEYS_BY_IDENTITY
        if keys_only and natives.native_name(value) in IDENTITY_FUNCTIONS:
            return [natives.native_name(value)]
        if kind == uses.APPEND and type(value) is list:
            self._register([value], shallow=True)
            self.images.add_length(value)
            return ["list that only grows"]
        if kind == uses.CONTAINS and type(value) in (set, frozenset):
            (members,) = self._copies(shapes.EXACT[type(value)][0], [value])
            if set(map(type, members)) == {str}:
                self._register([value], shallow=True)
                return ["members", *sorted(members)]
        return self._member(name, value)

    def _member(self, name: str, value: object) -> list[Any]:
        """A watched native is safe under its own name, so long as every use of that name is watched."""
        if (watched := natives.as_watched(name, value)) is None:
            return [value]
        self._refuse_names({uses.unwatched(name): watched[1]} if watched[1] else {})
        return [name, watched[0]]

    def _refuse_names(self, reasons: dict[str, str]) -> None:
        self.refused_names.update(reasons)
        for name in sorted(self.names.intersection(reasons)):
            raise Refusal(f"{reasons[name]} ({name.lstrip('?=')})")

    def _program(self, kind: type, objects: list[Any]) -> list[Any]:
        if kind is FunctionType:
            return self._functions(objects)
        found = []
        for one in objects:
            if kind is Library:
                found += self._library(one)
            elif issubclass(kind, type):
                found += self._class(one)
            elif issubclass(kind, ModuleType):
                found += self._module(one)
            else:
                description, leads_to, names = natives.describe(one, self._streams)
                self._parts.append(description)
                self.add_names(names)
                found += leads_to
        return found

    def _library(self, library: Library) -> list[Any]:
        self._parts.append((library.name, version_of(library)))
        self.libraries[identity(library)] = library
        self._refuse_names(dict(library.refused_methods))
        self.add_names(map(uses.called_back, library.calls_back))
        self._expose_to_pandas()
        state = [natives.state_at(path) for path in library.state]
        if any(path.endswith("()") for path in library.state):
            self.images.add_fixed(natives.state_at, library.state)
        return state

    def _expose_to_pandas(self) -> None:
        """pandas reads all the fields of a dataclass, and in `to_json` those of any object."""
        if (self._has_dataclasses or "to_json" in self.names) and any(
            library.name == "pandas" for library in self.libraries.values()
        ):
            self.add_names([uses.EVERYTHING])

    def _functions(self, reached: list[FunctionType]) -> list[Any]:
        """Until a function runs, nothing of it matters but its name and its signature."""
        found: list[Any] = []
        functions = []
        for function in reached:
            if (library := natives.library_of_function(function)) is not None:
                self._parts.append((function.__module__, function.__qualname__))
                found.append(library)
                continue
            functions.append(function)
            info = info_of(function.__code__)
            defaults = (len(function.__defaults__ or ()), list(function.__kwdefaults__ or ()))
            self._parts.append((function.__name__, function.__qualname__, info.signature, defaults))
            if info.digest in self.ran:
                found += self._start(function)
            else:
                self._idle[info.digest] = (*self._idle.get(info.digest, ()), function)
        self.functions += functions
        self.images.add_codes(functions)
        for getter in (*_ALWAYS_FIXED, *(_FIXED_IF_NAMED[name] for name in self._named_fields)):
            self.images.add_fixed(getter, functions)
        found += self._own_dicts(list(map(vars, functions)), _NO_NAMES)
        for name in _FUNCTION_FIELDS:
            found += self._offer(name, list(map(attrgetter(name), functions)))
        return found

    def _start(self, function: FunctionType) -> list[Any]:
        info = info_of(function.__code__)
        self._parts.append(info.digest)
        self.enter(info, (function.__globals__, function.__builtins__))  # type: ignore[attr-defined, unused-ignore]
        return [function.__defaults__, function.__kwdefaults__, *(function.__closure__ or ())]

    def _class(self, kind: type) -> list[Any]:
        self._parts.append(layouts.name_of(kind))
        library = layouts.opaque_library(layouts.module_of(kind))
        if library is not None or layouts.is_native(kind):
            found: list[Any] = [natives.judge(layouts.module_of(kind), layouts.qualname_of(kind))]
            if library is not None:
                for parent in natives.python_parents(kind):
                    found += self._namespace(parent, layouts.namespace_of(parent), only_foreign=True)
            return found
        namespace = layouts.namespace_of(kind)
        if "__dataclass_fields__" in namespace:
            self._has_dataclasses = True
            self._expose_to_pandas()
        if "__del__" in namespace and not layouts.is_standard(layouts.module_of(kind)):  # those only close
            raise Refusal(f"it uses {layouts.qualname_of(kind)}, which has a finalizer")
        self._classes.append(kind)
        self._subclass_counts += _count_subclasses([kind])
        for getter in _FIXED_IN_CLASSES:
            self.images.add_fixed(getter, [kind])
        self._parts.append(
            (kind.__name__, natives.virtual_subclasses(kind) if "_abc_impl" in namespace else ())
        )
        parents = [natives.as_base(parent) for parent in layouts.mro_of(kind)[1:]]
        return [type(kind), *parents, *self._namespace(kind, namespace)]

    def _module(self, module: ModuleType) -> list[Any]:
        namespace = vars(ModuleType)["__dict__"].__get__(module)
        self._parts.append(str(namespace.get("__name__")))
        self._has_modules = True
        natives.load_lazily(module, "random")
        return [type(module), *self._namespace(module, namespace)]

    def _namespace(self, owner: object, namespace: Namespace, only_foreign: bool = False) -> list[Any]:
        self._register([owner], shallow=True)
        self._register([namespace], shallow=True)
        self.owners[identity(namespace)] = owner
        table = self._tables[identity(namespace)] = as_table(image := self._copies(DICT, [namespace])[0])
        is_class, found = isinstance(owner, type), []
        for name in sorted(natives.foreign_names(identity(namespace), image) if only_foreign else table):
            value = table[name]
            if name in _NEVER_READ:
                continue
            if name == "__abstractmethods__" and type(value) is frozenset:
                self._parts.append(sorted(value))
            elif is_class and natives.is_inert(owner, name, value):
                self._parts.append(name)
            elif uses.stored(name) in self.names or (
                _is_special(name, value) if is_class else name == "__getattr__"
            ):
                self._parts.append(name)
                found.append(value)
            else:
                found += self._offer(name if is_class else _IN_MODULE + name, self._member(name, value))
        self._parts.append(None)
        return found


def digest_of_atom(value: object) -> bytes:
    """What a trace has for a read that found this string or number."""
    return digest_of(marshal.dumps([[value]], 2))


def _count_subclasses(classes: list[type]) -> list[int]:
    return list(map(len, map(type.__subclasses__, classes)))


def _is_special(name: str, value: object) -> bool:
    """Whether Python itself may call it, with no name in the caller's code."""
    if name == "__doc__" or not (name.startswith("__") and name.endswith("__")):
        return name == "keys"
    return value is None or callable(value) or hasattr(type(value), "__get__")
