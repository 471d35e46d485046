"""Runs one generated program in this process, plainly and memoized, and compares output and heap."""

import io
import random
import sys
import warnings
from contextlib import redirect_stdout
from itertools import zip_longest
from types import CodeType, FunctionType, ModuleType
from typing import NamedTuple

from byheart.instrument.python.adoption import nested_codes
from byheart.instrument.python.instrumenter import Instrumenter
from byheart.replay.python.contents import without_addresses
from byheart.replay.python.graphs import Comparison
from byheart.replay.python.heap import picture_of
from byheart.replay.python.hits import HitChecker
from byheart.runtime.codes import OPTIMIZED, SUSPENDS
from byheart.runtime.persistence import Persistence
from byheart.runtime.site import EAGER
from tests.generated.python.programs import DRIVER

MODULE = "generated"
IN_MEMORY, FROM_DISK, VERIFYING = "in memory", "from disk", "verifying"
_PLENTY = 2**40


class Verdict(NamedTuple):
    hits: int
    difference: str | None


def mode_of(seed):
    return {0: FROM_DISK, 1: VERIFYING}.get(seed % 10, IN_MEMORY)


def is_memoized(seed, name):
    """The driver's own functions nearly always are. Callees that are not must be followed all the same."""
    return random.Random(f"{seed} {name}").random() < (0.9 if name[1:].isdigit() else 0.25)


def _compile(source):
    definitions, driver = source.split(DRIVER + "\n")
    with warnings.catch_warnings(action="ignore"):  # `is` with a literal
        return [compile(text, "generated.py", "exec") for text in (definitions, DRIVER + "\n" + driver)]


def _functions(namespace):
    for value in list(namespace.values()):
        if isinstance(value, type) and value.__module__ == MODULE:
            yield from _functions(vars(value))
        for one in (value, getattr(value, "__func__", None), getattr(value, "fget", None)):
            if type(one) is FunctionType and one.__code__.co_filename == "generated.py":
                yield one


def _execute(codes, seed, instrumenter=None):
    module = sys.modules[MODULE] = ModuleType(MODULE)
    module.__file__ = "generated.py"
    try:
        with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)) as output:
            exec(codes[0], vars(module))
            if instrumenter is not None:
                _memoize(codes[0], vars(module), seed, instrumenter)
            try:
                exec(codes[1], vars(module))
            except Exception as error:
                print(repr(error))
        lines = without_addresses(output.buffer.getvalue().decode()).splitlines()
        return lines, picture_of({MODULE: vars(module)})
    finally:
        del sys.modules[MODULE]


def _memoize(code: CodeType, namespace, seed, instrumenter):
    for inner in nested_codes(code):
        is_function = inner.co_flags & OPTIMIZED and not inner.co_flags & SUSPENDS and inner.co_name[0] != "<"
        if is_function and is_memoized(seed, inner.co_qualname):
            instrumenter.site_for(inner, f"{MODULE}:{inner.co_qualname}", EAGER, _PLENTY)
    for function in _functions(namespace):
        instrumenter.install(function)


def _first_difference(original, memoized):
    for first, second in zip_longest(original[0], memoized[0]):
        if first != second:
            return f"output: {first!r} became {second!r}"
    (graph, root), (other_graph, other_root) = original[1], memoized[1]
    for path, first, second in Comparison(graph, other_graph).mismatches(root, other_root):
        return f"heap at {path}: {first} became {second}"
    return None


def try_program(source, seed, cache_dir):
    """`cache_dir` keeps the entries of earlier programs too, whose functions have the same names."""
    codes, mode = _compile(source), mode_of(seed)
    original, hits = _execute(codes, seed), 0
    for _ in range(2 if mode == FROM_DISK else 1):
        instrumenter = Instrumenter(
            Persistence(str(cache_dir), _PLENTY) if mode == FROM_DISK else None, _PLENTY, 0
        )
        checker = HitChecker(instrumenter.engine) if mode == VERIFYING else None
        difference = _first_difference(original, _execute(codes, seed, instrumenter))
        statistics = instrumenter.engine.settle()
        instrumenter.disarm_all()
        hits += statistics.total("hits")
        problems = [
            *(
                " ".join(" ".join(found.lines()).split())
                for found in (checker.differences.values() if checker else ())
            ),
            *(
                reason
                for reason in (checker.not_checked.values() if checker else ())
                if "cannot be read" in reason
            ),
            *(
                reason
                for one in statistics.functions.values()
                for reason in one.refusals
                if "could not follow" in reason
            ),
        ]
        if difference := difference or next(iter(problems), None):
            return Verdict(hits, difference)
    return Verdict(hits, None)
