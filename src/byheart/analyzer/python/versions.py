"""Everything about bytecode that differs between CPython 3.11, 3.12 and 3.13."""

import opcode
import sys
from functools import cache

VERSION = sys.version_info[:2]
Step = tuple[str, int]

_caches = opcode._inline_cache_entries  # type: ignore[attr-defined]
CACHE_WORDS: dict[str, int] = {
    name: _caches.get(name, 0) if isinstance(_caches, dict) else _caches[number]
    for name, number in opcode.opmap.items()
    if number < 256
}

_JUMP = "POP_JUMP_FORWARD_IF_" if VERSION == (3, 11) else "POP_JUMP_IF_"
# The first two take an exact bool: 3.13 does not convert.
JUMP_IF_TRUE, JUMP_IF_FALSE, JUMP_IF_NONE = _JUMP + "TRUE", _JUMP + "FALSE", _JUMP + "NONE"
JUMP_IF_NOT_NONE = _JUMP + "NOT_NONE"
LOAD_CELL = "LOAD_FAST" if VERSION >= (3, 13) else "LOAD_CLOSURE"
# What FOR_ITER jumps to, and over, when the iterator is exhausted.
AFTER_LOOP = [("END_FOR", 0), ("POP_TOP", 0)][: VERSION[1] - 11]

ATTRIBUTE_LOADS = frozenset({"LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR"})
RETURNS = frozenset({"RETURN_VALUE", "RETURN_CONST"})
CALLS = frozenset({"CALL", "CALL_KW"})
# Nothing may come between these and the call that follows them.
CALL_PREFIXES = frozenset({"KW_NAMES", "PRECALL"})
NO_FALL_THROUGH = RETURNS | {
    "RAISE_VARARGS",
    "RERAISE",
    "JUMP_FORWARD",
    "JUMP_BACKWARD",
    "JUMP_BACKWARD_NO_INTERRUPT",
}


def name_index(operation: str, argument: int) -> int:
    """The index into `co_names`, without the flags that some instructions pack below it."""
    if operation == "LOAD_SUPER_ATTR":
        return argument >> 2
    if operation == "LOAD_GLOBAL" or (operation == "LOAD_ATTR" and VERSION >= (3, 12)):
        return argument >> 1
    return argument


def operator_symbol(argument: int) -> str:
    """Of a BINARY_OP."""
    symbol: str = opcode._nb_ops[argument][1]  # type: ignore[attr-defined]
    return symbol


def load_attribute(index: int) -> Step:
    return ("LOAD_ATTR", index << 1 if VERSION >= (3, 12) else index)


def load_global(index: int) -> Step:
    return ("LOAD_GLOBAL", index << 1)


def around_callee() -> tuple[list[Step], list[Step]]:
    """What goes before and after the callee of a plain call."""
    null = [("PUSH_NULL", 0)]
    return ([], null) if VERSION >= (3, 13) else (null, [])


def call(arguments: int) -> list[Step]:
    return [("PRECALL", arguments), ("CALL", arguments)] if VERSION == (3, 11) else [("CALL", arguments)]


@cache
def stack_effect(operation: str, argument: int, jump: bool) -> int:
    """As `dis.stack_effect`, but arguments leave at CALL, and a new generator is sent a value."""
    if operation == "RETURN_GENERATOR":
        return 1
    if operation == "PRECALL":
        return 0
    if operation == "CALL":
        return -argument - 1
    number = opcode.opmap[operation]
    return opcode.stack_effect(number, argument if number >= opcode.HAVE_ARGUMENT else None, jump=jump)
