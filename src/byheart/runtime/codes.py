"""The identity of a function's code, the same across processes and whatever byheart has put in its place."""

from __future__ import annotations

import marshal
import sys
from functools import cache
from types import CodeType

from byheart.runtime.hints import Any

VARARGS, VARKEYWORDS, OPTIMIZED = 0x4, 0x8, 0x1
SUSPENDS = 0x20 | 0x80 | 0x200  # generators, coroutines and asynchronous generators

# The address, without the audit event that `id` raises, and whatever the object's own `__hash__` says.
identity = object.__hash__

_LONG = 2**16

# By the identity of a code object, original or rewritten, which `CodeInfo.variants` keeps alive.
_INFOS: dict[int, CodeInfo] = {}


def digest_of(content: bytes) -> bytes:
    """Loading OpenSSL would be a tenth of the start-up time, which short texts do not repay."""
    sha256 = _sha256(len(content) > _LONG or "_hashlib" in sys.modules)
    digest: bytes = sha256(content).digest()
    return digest[:16]


@cache
def _sha256(quick: bool) -> Any:
    try:
        return __import__(
            "hashlib" if quick else "_sha2" if sys.version_info >= (3, 12) else "_sha256"
        ).sha256
    except ImportError:
        return _sha256(True)


class CodeInfo:
    __slots__ = ("digest", "family", "for_new_functions", "original", "signature", "variants")

    def __init__(self, code: CodeType) -> None:
        self.original = self.for_new_functions = code
        self.variants: list[CodeType] = []
        self.add_variant(code)
        # Lines, columns and the file are left out: comments and moves change nothing.
        shape = (code.co_qualname, code.co_flags, code.co_argcount, code.co_posonlyargcount)
        variables = (code.co_kwonlyargcount, code.co_varnames, code.co_cellvars, code.co_freevars)
        body = (code.co_code, code.co_exceptiontable, code.co_names, _canonical(code.co_consts))
        self.digest: bytes = digest_of(marshal.dumps((shape, variables, body), 2))
        self.signature = repr((shape[1:], code.co_kwonlyargcount, parameters(code)))
        # Itself and the functions it defines, which share its globals.
        self.family: tuple[CodeInfo, ...] = (self,)
        for constant in code.co_consts:
            if type(constant) is CodeType:
                self.family += info_of(constant).family

    def add_variant(self, code: CodeType) -> CodeType:
        self.variants.append(code)
        _INFOS[identity(code)] = self
        return code


def info_of(code: CodeType) -> CodeInfo:
    return _INFOS.get(identity(code)) or CodeInfo(code)


def original_of(code: CodeType) -> CodeType:
    info = _INFOS.get(identity(code))
    return code if info is None else info.original


def parameters(code: CodeType) -> tuple[str, ...]:
    starred = bool(code.co_flags & VARARGS) + bool(code.co_flags & VARKEYWORDS)
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount + starred]


def _canonical(constant: Any) -> Any:
    if type(constant) is CodeType:
        return [info_of(constant).digest]
    if type(constant) is tuple:
        return tuple(map(_canonical, constant))
    if type(constant) is frozenset:
        return sorted(marshal.dumps(_canonical(member), 2) for member in constant)
    return constant
