"""The decoder and the assembler, on the standard library's code and against the `bytecode` library."""

import argparse
import asyncio.base_events
import dis
from pathlib import Path
from types import CellType, FunctionType

import pytest
from bytecode import Bytecode, ConcreteBytecode

from byheart.analyzer.python.instructions import decode
from byheart.instrument.python.adoption import nested_codes
from byheart.instrument.python.instrumenter import Instrumenter
from byheart.instrument.python.splicer import Splicer
from byheart.runtime.codes import OPTIMIZED, SUSPENDS
from byheart.runtime.site import EAGER

pytestmark = pytest.mark.parametrize(
    "module", [argparse, asyncio.base_events], ids=lambda module: module.__name__
)


def codes_of(module):
    return list(nested_codes(compile(Path(module.__file__).read_bytes(), module.__file__, "exec")))


def test_an_unchanged_function_comes_back_the_same(module):
    for code in codes_of(module):
        instructions = decode(code)
        assert [i.operation for i in instructions] == [
            i.name for i in ConcreteBytecode.from_code(code) if hasattr(i, "name") and i.name != "CACHE"
        ]
        again = Splicer(code, instructions).finish()
        assert again.co_code == code.co_code and list(again.co_positions()) == list(code.co_positions())
        assert dis.Bytecode(again).exception_entries == dis.Bytecode(code).exception_entries


def test_rewritten_code_fits_its_stack_and_keeps_its_lines(module):
    instrumenter = Instrumenter(None, 0, 0)
    for code in codes_of(module):
        if not code.co_flags & OPTIMIZED:
            continue
        if not code.co_flags & SUSPENDS:
            instrumenter.site_for(code, code.co_qualname, EAGER)
        function = FunctionType(code, {}, closure=tuple(CellType() for _ in code.co_freevars))
        for now in (False, True):
            instrumenter.arm(function)
            instrumenter.install(function, now)
            variant = function.__code__
            assert variant is not code
            instructions = decode(variant)
            assert max(instruction.depth for instruction in instructions) < variant.co_stacksize
            assert Bytecode.from_code(variant).compute_stacksize() <= variant.co_stacksize
            assert {line for *_, line in variant.co_lines()} - {None} == {
                line for *_, line in code.co_lines()
            } - {None}
