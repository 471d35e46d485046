"""What a register can hold, and what it holds where paths join.

A register type is a str. A primitive or an initialized reference is its descriptor. The rest are below.
"""

from typing import NamedTuple

from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import OBJECT, is_reference

CONFLICT = "?"  # never written, or written differently on different paths
ZERO = "#0"  # an int, a float or null
CONSTANT = "#I"  # an int or a float. Smaller constants are "#" and the end of their range.
WIDE_CONSTANT = "#J"  # a long or a double
HIGH_HALF = {"J": "+J", "D": "+D", WIDE_CONSTANT: "+#J"}
UNKNOWN_CLASS = "L?;"  # a join with a class that is not defined
UNINITIALIZED = "!"  # then the index of the new-instance, or "this"; a space; the descriptor

# What each type can be used as, `0` being null. A join can be used as what both sides can.
# Of the types that fit a join, the first is taken.
_USES = {
    ZERO: "ZBSCIF0",
    "#1": "ZBSCIF",
    "#127": "BSCIF",
    "#-128": "BSIF",
    "#32767": "SCIF",
    "#-32768": "SIF",
    "#65535": "CIF",
    CONSTANT: "IF",
    "Z": "ZBSCI",
    "B": "BSI",
    "S": "SI",
    "C": "CI",
    "I": "I",
    "F": "F",
    WIDE_CONSTANT: "JD",
    "J": "J",
    "D": "D",
    "+#J": "jd",
    "+J": "j",
    "+D": "d",
    CONFLICT: "",
}
_JOINS = {
    (a, b): next(t for t, uses in _USES.items() if set(uses) <= set(_USES[a]) & set(_USES[b]))
    for a in _USES
    for b in _USES
}
USABLE_AS = {use: frozenset(t for t, uses in _USES.items() if use in uses) for use in "ZBSCIFJD"}
INTEGRAL = USABLE_AS["I"]
NARROW = INTEGRAL | USABLE_AS["F"]
WIDE = USABLE_AS["J"] | USABLE_AS["D"]


def constant_type(value: int) -> str:
    if value < 0:
        return "#-128" if value >= -128 else "#-32768" if value >= -32768 else CONSTANT
    if value < 128:
        return "#127" if value > 1 else "#1" if value else ZERO
    return "#32767" if value < 32768 else "#65535" if value < 65536 else CONSTANT


def is_uninitialized(register_type: str) -> bool:
    return register_type[0] == UNINITIALIZED


def describe(register_type: str) -> str:
    if is_uninitialized(register_type):
        return f"an uninitialized {register_type.partition(' ')[2]}"
    if register_type[0] == "#":
        return "a wide constant" if register_type == WIDE_CONSTANT else "a constant"
    if register_type[0] == "+":
        return "the high half of a wide value"
    return "nothing usable" if register_type == CONFLICT else register_type


def join(a: str, b: str, hierarchy: Hierarchy) -> str:
    """For two different types."""
    if is_reference(a):
        if is_reference(b):
            return _join_references(a, b, hierarchy)
        return a if b == ZERO else CONFLICT
    return b if a == ZERO and is_reference(b) else _JOINS.get((a, b), CONFLICT)


def _join_references(a: str, b: str, hierarchy: Hierarchy) -> str:
    if hierarchy.is_subtype(b, a):
        return a
    if hierarchy.is_subtype(a, b):
        return b
    if a[0] == "[" or b[0] == "[":
        if a[0] == b[0] and is_reference(a[1:]) and is_reference(b[1:]):
            return "[" + _join_references(a[1:], b[1:], hierarchy)
        return OBJECT
    above = hierarchy.superclasses(b)
    common = next((superclass for superclass in hierarchy.superclasses(a) if superclass in above), None)
    return common or UNKNOWN_CLASS


class Frame(NamedTuple):
    """The state before an instruction."""

    types: tuple[str, ...]  # by register
    monitors: int  # how many are held
    constructed: bool  # false in a constructor until it has called another on `this`

    def descriptor(self, register: int) -> str | None:
        """A type that the register's value can be passed as; None if it cannot be passed at all.

        A constant counts as I or J. Compare `types[register]` with ZERO where it might be null.
        """
        held = self.types[register]
        if held in WIDE:
            if self.types[register + 1] != HIGH_HALF[held]:
                return None
            return "J" if held == WIDE_CONSTANT else held
        if held[0] == "#":
            return "I"
        if held in NARROW:
            return held
        return (OBJECT if UNKNOWN_CLASS in held else held) if is_reference(held) else None
