"""Small classes built in the model."""

from byheart.dex.model import ACC_PUBLIC, ACC_STATIC, ClassDef, Code, Method, MethodRef
from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex


def class_with(items, tries=(), registers=400, name="Lx/A;"):
    code = Code(registers, 0, list(items), list(tries))
    method = Method(MethodRef.parse(f"{name}->m()V"), ACC_PUBLIC | ACC_STATIC, code)
    return ClassDef(name, ACC_PUBLIC, methods=[method])


def through_a_file(items, tries=()):
    """The body as it is after being written and read."""
    (method,) = read_dex(write_dex([class_with(items, tries)])).methods()
    return method.decode()


def after(code, label):
    """The instructions from a label on."""
    return Code(0, 0, code.items[code.items.index(label) :]).instructions()
