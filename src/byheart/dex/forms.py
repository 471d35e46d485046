"""Choosing the form of one instruction, and packing it into code units. Branches are the encoder's."""

from collections.abc import Callable
from typing import TypeAlias

from byheart.dex import opcodes as o
from byheart.dex.opcodes import FORMAT, NAME

Units: TypeAlias = tuple[int, ...]
# From opcode, registers and literal or index to code units; None when the operands do not fit.
Packer: TypeAlias = Callable[[int, tuple[int, ...], int], Units | None]


def _11n(op: int, r: tuple[int, ...], value: int) -> Units | None:
    (a,) = r
    return (op | a << 8 | (value & 15) << 12,) if a < 16 and -8 <= value < 8 else None


def _11x(op: int, r: tuple[int, ...], _: int) -> Units | None:
    (a,) = r
    return (op | a << 8,) if a < 256 else None


def _12x(op: int, r: tuple[int, ...], _: int) -> Units | None:
    a, b = r
    return (op | a << 8 | b << 12,) if a | b < 16 else None


def _21c(op: int, r: tuple[int, ...], index: int) -> Units | None:
    (a,) = r
    return (op | a << 8, index) if a < 256 and index < 0x10000 else None


def _21s(op: int, r: tuple[int, ...], value: int) -> Units | None:
    return _21c(op, r, value & 0xFFFF) if -0x8000 <= value < 0x8000 else None


def _21h(op: int, r: tuple[int, ...], value: int) -> Units | None:
    high, low = divmod(value, 1 << (16 if op == o.CONST_HIGH16 else 48))
    return None if low else _21s(op, r, high)


def _22b(op: int, r: tuple[int, ...], value: int) -> Units | None:
    a, b = r
    return (op | a << 8, b | (value & 0xFF) << 8) if a | b < 256 and -128 <= value < 128 else None


def _22c(op: int, r: tuple[int, ...], index: int) -> Units | None:
    a, b = r
    return (op | a << 8 | b << 12, index) if a | b < 16 else None


def _22s(op: int, r: tuple[int, ...], value: int) -> Units | None:
    return _22c(op, r, value & 0xFFFF) if -0x8000 <= value < 0x8000 else None


def _22x(op: int, r: tuple[int, ...], _: int) -> Units | None:
    a, b = r
    return _21c(op, (a,), b)


def _23x(op: int, r: tuple[int, ...], _: int) -> Units | None:
    a, b, c = r
    return (op | a << 8, b | c << 8) if a | b | c < 256 else None


def _31i(op: int, r: tuple[int, ...], value: int) -> Units | None:
    (a,) = r
    fits = a < 256 and -(1 << 31) <= value < 1 << 31
    return (op | a << 8, value & 0xFFFF, value >> 16 & 0xFFFF) if fits else None


def _32x(op: int, r: tuple[int, ...], _: int) -> Units | None:
    a, b = r
    return (op, a, b) if a | b < 0x10000 else None


def _35c(op: int, r: tuple[int, ...], index: int) -> Units | None:
    count = len(r)
    if count > 5:
        return None
    c, d, e, f, g = r + _PADDING[count]
    if c | d | e | f | g > 15:
        return None
    return op | g << 8 | count << 12, index, c | d << 4 | e << 8 | f << 12


def _3rc(op: int, r: tuple[int, ...], index: int) -> Units | None:
    first = r[0] if r else 0
    fits = len(r) < 256 and r == tuple(range(first, first + len(r)))
    return (op | len(r) << 8, index, first) if fits else None


def _51l(op: int, r: tuple[int, ...], value: int) -> Units | None:
    (a,) = r
    fits = a < 256 and -(1 << 63) <= value < 1 << 63
    return (op | a << 8, *[value >> shift & 0xFFFF for shift in (0, 16, 32, 48)]) if fits else None


def _with_proto(packer: Packer) -> Packer:
    """The proto's index comes above the method's."""

    def pack(op: int, r: tuple[int, ...], indices: int) -> Units | None:
        units = packer(op, r, indices & 0xFFFF)
        return units and (*units, indices >> 16)

    return pack


_PADDING = [(0,) * (5 - count) for count in range(6)]
_PACKERS: dict[str, Packer] = {
    "10x": lambda op, r, _: None if r else (op,),
    "11n": _11n,
    "11x": _11x,
    "12x": _12x,
    "21c": _21c,
    "21h": _21h,
    "21s": _21s,
    "22b": _22b,
    "22c": _22c,
    "22s": _22s,
    "22x": _22x,
    "23x": _23x,
    "31c": _31i,
    "31i": _31i,
    "32x": _32x,
    "35c": _35c,
    "3rc": _3rc,
    "45cc": _with_proto(_35c),
    "4rcc": _with_proto(_3rc),
    "51l": _51l,
}
PACKER = [_PACKERS.get(form) for form in FORMAT]


def _other_forms(op: int) -> list[int]:
    """The other encodings of the same operation, shortest first."""
    if o.ADD_INT_LIT16 <= op <= o.XOR_INT_LIT16:
        return [op + o.ADD_INT_LIT8 - o.ADD_INT_LIT16]
    if o.ADD_INT_LIT8 <= op <= o.XOR_INT_LIT8:
        return [op + o.ADD_INT_LIT16 - o.ADD_INT_LIT8]
    family = [other for other in range(256) if o.BASE[other] == o.BASE[op] and other != op]
    return sorted(family, key=o.UNITS.__getitem__)


_OTHER_FORMS = [_other_forms(op) for op in range(256)]


def pack_in_another_form(op: int, regs: tuple[int, ...], value: int) -> Units | None:
    if NAME[op].endswith("/2addr"):
        return _23x(op - o.ADD_INT_2ADDR + o.ADD_INT, (regs[0], *regs), value)
    for other in _OTHER_FORMS[op]:
        if units := _PACKERS[FORMAT[other]](other, regs, value):
            return units
    return None
