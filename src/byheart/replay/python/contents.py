"""What one object holds.

This shares nothing with the runtime's way of reading objects, so that one mistake cannot hide in both. None
of the program's code is run: no `__repr__`, `__eq__`, `__iter__` or property.
"""

import re
import sys
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from gc import get_referents
from hashlib import sha256
from io import BytesIO, StringIO
from types import BuiltinMethodType, CellType, GetSetDescriptorType, MemberDescriptorType, MethodType
from typing import Any, NamedTuple

Field = tuple[str, Any]  # a step of an access path, and the value there

ATOMS = frozenset({type(None), bool, int, float, complex, str, bytes, type(...)})
MAX_CELLS = 2000  # a larger array is compared by its digest
_ADDRESS = re.compile(r"(?<= at )0x[0-9a-fA-F]+")
_SHOWN_BY_REPR = frozenset(
    {"range", "bytearray", "array", "Decimal", "Context", "Match"}
    | {"date", "time", "datetime", "timedelta", "timezone"}
)
_VIEWS = frozenset({"mappingproxy", "dict_keys", "dict_values", "dict_items"})
_NATIVE_FIELDS: dict[type, tuple[str, ...]] = {
    BaseException: ("args",),
    CellType: ("cell_contents",),
    MethodType: ("__func__", "__self__"),
    BuiltinMethodType: ("__name__", "__self__"),
    classmethod: ("__func__",),
    staticmethod: ("__func__",),
    property: ("fget", "fset", "fdel"),
    partial: ("func", "args", "keywords"),
    slice: ("start", "stop", "step"),
    defaultdict: ("default_factory",),
    deque: ("maxlen",),
    re.Pattern: ("pattern", "flags"),
}
mro_of: Callable[[type], tuple[type, ...]] = vars(type)["__mro__"].__get__


class Text(str):
    """A value that is already in the form in which it is compared and shown."""


class Contents(NamedTuple):
    items: Sequence[Any] = ()
    fields: Sequence[Field] = ()
    has_identity: bool = True  # False where Python is free to share equal objects, or not to
    is_ordered: bool = True


def without_addresses(text: str) -> str:
    return _ADDRESS.sub("0x", text) if " at 0x" in text else text


def text_of(atom: object) -> str:
    """Tells 1 from 1.0 and True, and 0.0 from -0.0."""
    if type(atom) is int and atom.bit_length() > 2000:
        return hex(atom)
    return without_addresses(repr(atom))


def namespace_of(kind: type) -> dict[str, Any]:
    namespace: dict[str, Any] = get_referents(vars(type)["__dict__"].__get__(kind))[0]
    return namespace


def package_of(kind: type) -> str:
    return str(vars(type)["__module__"].__get__(kind)).partition(".")[0]


def attributes_of(value: object) -> dict[str, Any] | None:
    for kind in mro_of(type(value)):
        if type(reader := namespace_of(kind).get("__dict__")) in (GetSetDescriptorType, MemberDescriptorType):
            attributes: dict[str, Any] = reader.__get__(value)  # type: ignore[union-attr]
            return attributes
    return None


def slots_of(value: object) -> Iterator[tuple[MemberDescriptorType, Any]]:
    """Those that are set."""
    for kind in mro_of(type(value)):
        for slot in list(namespace_of(kind).values()) if "__slots__" in namespace_of(kind) else ():
            if type(slot) is MemberDescriptorType and slot.__objclass__ is kind:
                with suppress(AttributeError):
                    yield slot, slot.__get__(value)


def native_contents(value: Any) -> Contents:
    """What the object holds by virtue of its built-in base, as opposed to its attributes."""
    bases = mro_of(type(value))
    fields = [field for base in bases if base in _NATIVE_FIELDS for field in _native_fields(base, value)]
    for base in bases:
        if base is list or base is deque or base is tuple:
            return Contents(list(base.__iter__(value)), fields, type(value) is not tuple)
        if base is set or base is frozenset:
            return Contents(list(base.__iter__(value)), (), type(value) is not frozenset, False)
        if base is dict or base is OrderedDict:
            return Contents((), [*fields, *_entries(base.items(value))])
        if base in ATOMS:
            return Contents((), [("", Text(base.__repr__(value)))])  # type: ignore[call-arg]
        if package_of(base) in sys.stdlib_module_names and (found := _standard_contents(base, value)):
            return found
    return Contents((), fields, not isinstance(value, re.Pattern) if fields else True)


def _native_fields(base: type, value: object) -> Iterator[Field]:
    for name in _NATIVE_FIELDS[base]:
        with suppress(AttributeError, ValueError):
            yield f".{name}", vars(base)[name].__get__(value)


def _entries(pairs: Iterable[tuple[Any, Any]]) -> Iterator[Field]:
    for at, (key, value) in enumerate(list(pairs)):
        if type(key) in ATOMS or (type(key) is tuple and ATOMS.issuperset(map(type, key))):
            yield f"[{text_of(key)}]", value
        else:
            yield from ((f".keys()[{at}]", key), (f".values()[{at}]", value))


def _standard_contents(base: Any, value: Any) -> Contents | None:
    name = base.__name__
    if name in _SHOWN_BY_REPR and type(vars(base).get("__repr__")) is type(object.__repr__):
        return Contents((), [("", Text(without_addresses(base.__repr__(value))))], base.__hash__ is None)
    if name in _VIEWS:
        return Contents((), [(".mapping", get_referents(value)[0])])
    if base.__module__ == "_random":
        return Contents((), [(".getstate()", _digest(repr(base.getstate(value)).encode()))])
    if base is StringIO or base is BytesIO:
        with suppress(ValueError):  # closed
            return Contents((), [(".getvalue()", base.getvalue(value)), (".tell()", base.tell(value))])
    if name == "Element" and base.__module__ == "xml.etree.ElementTree":
        fields = [(f".{field}", getattr(value, field)) for field in ("tag", "attrib", "text", "tail")]
        return Contents(base.__getitem__(value, slice(None)), fields)
    return None


def _digest(data: bytes) -> Text:
    return Text(f"SHA-256 {sha256(data).hexdigest()[:16]}")


def array_contents(value: Any) -> Contents:
    """For an object whose class numpy or pandas defines. Their attributes are caches, and are left out."""
    numpy, pandas = sys.modules["numpy"], sys.modules.get("pandas")
    if isinstance(value, numpy.ndarray):
        owner = value
        while isinstance(owner.base, numpy.ndarray):
            owner = owner.base
        fields: list[Field] = [(".flags.writeable", value.flags.writeable)]
        if owner is value:
            return Contents((), [*fields, *_cells(numpy.asarray(value), "")])
        start, end = (array.__array_interface__["data"][0] for array in (owner, value))
        layout = f"{value.shape} of {value.dtype} from byte {end - start}, with strides {value.strides}"
        return Contents((), [*fields, (".shape", Text(layout)), (".base", owner)])
    if isinstance(value, numpy.random.Generator):
        return Contents((), [(".bit_generator", value.bit_generator)])
    if isinstance(value, numpy.random.RandomState | numpy.random.BitGenerator):
        state = value.state if hasattr(value, "state") else value.get_state(False)
        return Contents((), [(".state", _digest(repr(_listed(state)).encode()))])
    if pandas and isinstance(value, pandas.DataFrame | pandas.Series):
        fields = [*_column(value.index, ".index"), (".attrs", Text(repr(value.attrs)))]
        if value.ndim == 1:
            return Contents((), [*fields, *_column(value, "")])
        fields += _column(value.columns, ".columns")
        for at, (_, column) in enumerate(value.items()):
            fields += _column(column, f".iloc[:, {at}]")
        return Contents((), fields)
    if pandas and isinstance(value, pandas.Index | pandas.api.extensions.ExtensionArray):
        return Contents((), list(_column(value, "")), has_identity=False)
    return Contents((), [("", Text(without_addresses(repr(value))))], has_identity=False)


def _listed(state: Any) -> object:
    if isinstance(state, dict):
        return {key: _listed(part) for key, part in state.items()}
    return state.tolist() if hasattr(state, "tolist") else state


def _column(column: Any, step: str) -> Iterator[Field]:
    """By value, as pandas makes new objects for the cells each time it is asked."""
    names = getattr(column, "names" if step in (".index", ".columns") else "name", None)
    yield f"{step}.name", Text(repr(names))
    yield f"{step}.dtype", Text(repr(column.dtype))
    cells = column.to_numpy()
    if not cells.dtype.hasobject:
        yield from _cells(cells, f"{step}.values")
    elif len(cells) <= MAX_CELLS:
        yield from ((f"{step}.values[{at}]", Text(text_of(cell))) for at, cell in enumerate(cells.tolist()))
    else:
        yield f"{step}.values", _digest(text_of(cells.tolist()).encode())


def _cells(array: Any, step: str) -> Iterator[Field]:
    yield f"{step}.shape", Text(f"{array.shape} of {array.dtype}")
    if array.dtype.kind == "O":
        yield from ((f"{step}.flat[{at}]", cell) for at, cell in enumerate(array.flat))
    elif array.size <= MAX_CELLS or array.dtype.kind == "T":
        yield from (
            (f"{step}.flat[{at}]", Text(repr(cell))) for at, cell in enumerate(array.ravel().tolist())
        )
    else:
        yield f"{step}.tobytes()", _digest(array.tobytes())
