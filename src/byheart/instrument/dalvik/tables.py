"""What the runtime must know about the app, as text in the constants of a generated class.

Page 0 holds `name=value` lines. Each table follows in pages of 32 records, a line each, in tab-separated
columns. `Records.java` reads them.

    functions  smali name, selector if it can be overridden, arguments, nesting, its route. The nesting
               is "n" if its twin looks up, and "b" if its recursion also branches out
    fields     owner, name, and type if the name alone is ambiguous
    selectors  name, prototype, what a platform method does with the receiver, "i" if called by interface
    outputs    owner, name, prototype
    classes    a class whose initializer a twin may trigger
    routes     for lookahead: the functions that come next, and the fields that may be written before them
"""

from collections.abc import Mapping

from byheart.dex import opcodes as o
from byheart.dex.model import (
    ACC_FINAL,
    ACC_STATIC,
    ACC_SYNTHETIC,
    STRING,
    ClassDef,
    Code,
    Instruction,
    Item,
    Label,
    Method,
    MethodRef,
    Proto,
    Switch,
)
from byheart.instrument.dalvik.runtime import TABLES

_PAGE = 32
_TABLES = ("functions", "fields", "selectors", "outputs", "classes", "routes")


class Table:
    def __init__(self) -> None:
        self.ids: dict[tuple[str, ...], int] = {}

    def id(self, *columns: str) -> int:
        return self.ids.setdefault(columns, len(self.ids))

    def pages(self) -> list[str]:
        lines = ["\t".join(columns) + "\n" for columns in self.ids]
        return ["".join(lines[start : start + _PAGE]) for start in range(0, len(lines), _PAGE)]


class Tables:
    def __init__(self) -> None:
        self.functions, self.fields, self.selectors, self.outputs = Table(), Table(), Table(), Table()
        self.classes, self.routes = Table(), Table()

    def selector(self, ref: MethodRef, use: str = "twin", *, by_interface: bool = False) -> int:
        return self.selectors.id(ref.name, str(ref.proto), use, "i" if by_interface else "")

    def to_class(self, settings: Mapping[str, str]) -> ClassDef:
        tables = {name: getattr(self, name) for name in _TABLES}
        lines = {**settings, **{name: str(len(table.ids)) for name, table in tables.items()}}
        pages = ["\n" + "".join(f"{name}={value}\n" for name, value in lines.items())]
        pages += [page for table in tables.values() for page in table.pages()]
        labels = [Label() for _ in pages]
        items: list[Item] = [
            Instruction(o.PACKED_SWITCH, (0,), Switch(list(range(len(pages))), labels)),
            Instruction(o.CONST_4, (0,), 0),
            Instruction(o.RETURN_OBJECT, (0,)),
        ]
        for label, page in zip(labels, pages, strict=True):
            items += [label, Instruction(o.CONST_STRING, (0,), page), Instruction(o.RETURN_OBJECT, (0,))]
        method = Method(MethodRef(TABLES, "page", Proto(("I",), STRING)), ACC_STATIC, Code(1, 1, items))
        return ClassDef(TABLES, ACC_FINAL | ACC_SYNTHETIC, methods=[method])
