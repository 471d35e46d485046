"""Class initializers: which of them the use of a class triggers, and how they report to the runtime."""

from collections.abc import Iterator

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ClassDef, Code, Instruction, Item, MethodRef
from byheart.instrument.dalvik import runtime
from byheart.instrument.dalvik.flow import Handlers, edited


def triggered_by(descriptor: str, hierarchy: Hierarchy) -> tuple[str, ...]:
    """The app's classes whose initializers run before this one can be used."""

    def is_triggered(each: ClassDef) -> bool:
        has_defaults = any(method.has_code and not method.is_static for method in each.methods)
        return each.type == descriptor or not each.is_interface or has_defaults

    used = hierarchy.classes.get(descriptor)
    above = () if used and used.is_interface else hierarchy.supertypes(descriptor)
    chain = filter(None, map(hierarchy.classes.get, (descriptor, *above)))
    initialized = (c for c in chain if any(method.ref.name == "<clinit>" for method in c.methods))
    return tuple(c.type for c in initialized if is_triggered(c))


def announcing(initializer: Code, owner: str) -> Code:
    """At its start and at a return, no register is in use."""

    def tell(ref: MethodRef) -> list[Item]:
        return [Instruction(o.CONST_CLASS, (0,), owner), Instruction(o.INVOKE_STATIC, (0,), ref)]

    def edit(_: int, instruction: Instruction, handlers: Handlers) -> Iterator[tuple[Item, Handlers]]:
        if instruction.op == o.RETURN_VOID:
            yield from ((item, ()) for item in tell(runtime.INITIALIZER_ENDS))
        yield instruction, handlers

    code = edited(initializer, edit)
    return Code(max(code.registers, 1), 0, tell(runtime.INITIALIZER_BEGINS) + code.items, code.tries)
