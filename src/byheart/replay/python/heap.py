"""A picture of the objects that some roots reach, as plain data that outlives changes to them."""

import sys
from collections import deque
from collections.abc import Iterator, Mapping
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from byheart.instrument.python.adoption import OWN, nested_codes, origin_of
from byheart.replay.python import contents
from byheart.replay.python.contents import ATOMS, Contents, Field, Text, namespace_of, package_of, text_of
from byheart.runtime.codes import identity, info_of

Reference = int | str  # a node's key, or the text of an atom
MAX_VALUES = 5_000_000
ABSENT = Text("nothing")
ROOT = "\0"  # starts a step that is a whole access path: a global

# Their objects belong to the process rather than to the program's data, and are compared by class alone.
_PLUMBING = frozenset(
    {"asyncio", "concurrent", "logging", "multiprocessing", "os", "selectors", "socket", "subprocess"}
    | {"tempfile", "threading", "typing", "weakref", "_weakrefset", "importlib", "_frozen_importlib"}
    | {"byheart", "_pytest", "pluggy"}
)
# Python fills these in when it sees fit.
_BOOKKEEPING = frozenset({"__dict__", "__weakref__", "__slotnames__", "__annotations__", "_abc_impl"})


class Node(NamedTuple):
    label: str
    items: tuple[Reference, ...]
    fields: tuple[tuple[str, Reference], ...]
    has_identity: bool
    is_ordered: bool


Graph = dict[int, Node]


class TooLarge(Exception):
    def __str__(self) -> str:
        return f"it holds more than {MAX_VALUES:,} values"


class Heap:
    def __init__(self, *, through_code: bool = False, substitutes: Mapping[int, Any] | None = None) -> None:
        """`through_code` follows functions to their globals. `substitutes` are read in others' stead."""
        self.nodes: Graph = {}
        self.objects: dict[int, Any] = {}  # kept alive, so that their keys stay theirs
        self.consulted: set[int] = set()  # those, and the namespaces that were read for them
        self.size = 0
        self._through_code, self._substitutes = through_code, substitutes or {}
        self._pending: deque[Any] = deque()

    def add(self, value: object) -> Reference:
        reference = self._refer(value)
        while self._pending:
            one = self._pending.popleft()
            label, (items, fields, has_identity, is_ordered) = self._describe(one)
            self.size += 1 + len(items) + len(fields)
            if self.size > MAX_VALUES:
                raise TooLarge
            steps = tuple((step, self._refer(held)) for step, held in fields)
            self.nodes[identity(one)] = Node(
                label, tuple(map(self._refer, items)), steps, has_identity, is_ordered
            )
        return reference

    def _refer(self, value: Any) -> Reference:
        if type(value) is Text:
            return str(value)
        if type(value) in ATOMS:
            return text_of(value)
        if (key := identity(value)) not in self.objects:
            self.objects[key] = value
            self._pending.append(value)
        return key

    def _read(self, value: Any) -> Any:
        self.consulted.add(identity(value))
        return self._substitutes.get(identity(value), value)

    def _describe(self, value: Any) -> tuple[str, Contents]:
        kind = type(value)
        if kind is Roots:
            return "roots", Contents((), value.fields(self))
        if issubclass(kind, ModuleType):
            return f"module {(contents.attributes_of(value) or {}).get('__name__')}", Contents()
        if issubclass(kind, type):
            return f"class {_name_of(value)}", Contents((), self._class_fields(value))
        if package_of(kind) in _PLUMBING or value is sys.stdout or value is sys.stderr:
            return _name_of(kind), Contents(has_identity=False)
        if kind is FunctionType:
            if str(value.__globals__.get("__name__")).startswith("byheart."):
                return "function of byheart", Contents(has_identity=False)
            return f"function {value.__qualname__}", Contents((), self._function_fields(value))
        if package_of(kind) in ("numpy", "pandas"):
            return _name_of(kind), contents.array_contents(self._read(value))
        native = contents.native_contents(state := self._read(value))
        fields = [*native.fields, *((f".{slot.__name__}", held) for slot, held in contents.slots_of(state))]
        fields += self._attributes(value)
        if _is_followed(kind):
            fields.append((".__class__", kind))
        return _name_of(kind), native._replace(fields=fields)

    def _attributes(self, value: object) -> list[Field]:
        attributes = contents.attributes_of(value)
        # byheart listens to a stream by shadowing its methods.
        if attributes is None or package_of(type(value)) == "_io":
            return []
        return [(f".{name}", held) for name, held in list(dict.items(self._read(attributes)))]

    def _class_fields(self, kind: type) -> list[Field]:
        if not _is_followed(kind):
            return []
        namespace = self._read(namespace_of(kind))
        fields = [(f".{name}", namespace[name]) for name in sorted(namespace.keys() - _BOOKKEEPING, key=str)]
        return [*fields, *((f".__mro__[{at}]", base) for at, base in enumerate(contents.mro_of(kind)) if at)]

    def _function_fields(self, function: FunctionType) -> list[Field]:
        if origin_in(function.__globals__) != OWN:
            return []
        code = info_of(function.__code__).original
        fields: list[Field] = [
            (f".{name}", getattr(function, name)) for name in ("__defaults__", "__kwdefaults__")
        ]
        fields += [(f".__closure__[{at}]", cell) for at, cell in enumerate(function.__closure__ or ())]
        fields += self._attributes(function)
        return [*fields, *self.globals_named(code, function.__globals__)] if self._through_code else fields

    def globals_named(self, code: CodeType, namespace: dict[str, Any]) -> Iterator[Field]:
        """The globals that the code names, and what it names of the modules among them."""
        names, namespaces = _names_in(code), [namespace]
        for one in namespaces:
            state = self._read(one)
            for name in names:
                value = state.get(name, ABSENT)
                if type(value) is ModuleType:
                    if all(vars(value) is not known for known in namespaces):
                        namespaces.append(vars(value))
                elif value is not ABSENT and not name.startswith("__"):
                    yield f"{ROOT}{one.get('__name__')}:{name}", value


class Roots:
    """Where a walk starts: named values, and the globals of a piece of code as they are at each walk."""

    def __init__(self, named: list[Field], scope: tuple[CodeType, dict[str, Any]] | None = None) -> None:
        self._named, self._scope = named, scope

    def fields(self, heap: Heap) -> list[Field]:
        return [*self._named, *(heap.globals_named(*self._scope) if self._scope else ())]


@cache
def _names_in(code: CodeType) -> list[str]:
    return sorted({name for inner in nested_codes(code) for name in inner.co_names})


def _name_of(kind: type) -> str:
    return str(vars(type)["__qualname__"].__get__(kind))


def origin_in(namespace: Mapping[str, Any]) -> str:
    return origin_of(str(namespace.get("__name__")), str(namespace.get("__file__") or ""))


def _is_followed(kind: type) -> bool:
    """Only the program's own classes are. Following a library's code would lead through all of it."""
    module = sys.modules.get(str(vars(type)["__module__"].__get__(kind)))
    return type(module) is ModuleType and origin_in(vars(module)) == OWN


def own_modules() -> dict[str, dict[str, Any]]:
    """The namespaces of the program's own modules, by name."""
    return {
        name: vars(module)
        for name, module in sorted(sys.modules.copy().items())
        if type(module) is ModuleType
        and vars(module).get("__name__") == name != "sitecustomize"
        and origin_in(vars(module)) == OWN
    }


def picture_of(namespaces: Mapping[str, Mapping[str, Any]]) -> tuple[Graph, Reference]:
    """All that the globals of these modules reach, and the node of the globals themselves."""
    heap = Heap()
    named = [
        (f"{ROOT}{module}:{name}", namespace[name])
        for module, namespace in namespaces.items()
        for name in sorted(namespace, key=str)
        if not str(name).startswith("__")
    ]
    return heap.nodes, heap.add(Roots(named))
