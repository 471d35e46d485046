"""The forms that a function's code can take.

Probed code reports what it uses. Memoized code is probed code between a lookup and a report of the result,
all in the function's own frame. A stub is the original behind a few instructions that build one of those on
the first call.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from types import CodeType

from byheart.analyzer.python import versions
from byheart.analyzer.python.instructions import NOWHERE, UNREACHABLE, Instruction, decode
from byheart.instrument.python.splicer import Splicer, label
from byheart.runtime import microcache
from byheart.runtime.codes import parameters
from byheart.runtime.hints import NamedTuple
from byheart.runtime.hooks import Countdown, Hook, Probe, Signals
from byheart.runtime.microcache import Microcache
from byheart.runtime.site import Site

_NOTHING = (lambda: None).__code__


class Hooks(NamedTuple):
    """What goes into one function. Places are numbers of instructions."""

    signals: Signals
    entry: Probe | None
    probes: dict[int, Probe]
    watches: list[tuple[int, Hook, int, int]]  # with the number of values, and of stack entries above them
    watch_parameters: Hook | None
    after_import: Hook
    countdown: Countdown | None


@contextmanager
def _guarded(splicer: Splicer, signals: Signals, depth: int, done: Instruction) -> Iterator[None]:
    """A hook needs frames that the original did not. With no room, the program goes on without it."""
    with splicer.catching(RecursionError, depth, done):
        yield
    splicer.constant(True)
    splicer.constant(signals)
    splicer.emit("STORE_ATTR", splicer.name("overflowed"))


@contextmanager
def _tell(
    splicer: Splicer, signals: Signals, hook: Hook, when: tuple[Hook, str] | None, depth: int
) -> Iterator[None]:
    """The block pushes what the hook is given."""
    done = label()
    if when is not None:
        splicer.attribute(*when)
        splicer.jump(versions.JUMP_IF_FALSE, done)
    with _guarded(splicer, signals, depth, done):
        splicer.constant(hook)
        yield
        splicer.emit_all([("BINARY_SUBSCR", 0), ("POP_TOP", 0)])
    splicer.place(done)


def _probe(splicer: Splicer, signals: Signals, probe: Hook, depth: int) -> None:
    with _tell(splicer, signals, probe, (probe, "pending"), depth):
        splicer.constant(None)


def _load_parameter(splicer: Splicer, index: int, cells_made: bool = True) -> None:
    is_cell = cells_made and splicer.code.co_varnames[index] in splicer.code.co_cellvars
    splicer.emit("LOAD_DEREF" if is_cell else "LOAD_FAST", index)


def _load_parameters(splicer: Splicer, cells_made: bool = True) -> int:
    code = splicer.code
    for index in range(len(parameters(code))):
        _load_parameter(splicer, index, cells_made)
    splicer.extra_stack = max(splicer.extra_stack, len(parameters(code)) + len(code.co_freevars) + 8)
    return len(parameters(code))


def _load_cells(splicer: Splicer) -> int:
    code = splicer.code
    first = len(code.co_varnames) + len(set(code.co_cellvars) - set(code.co_varnames))
    for index in range(len(code.co_freevars)):
        splicer.emit(versions.LOAD_CELL, first + index)
    return len(code.co_freevars)


def rewritten(
    code: CodeType,
    instructions: list[Instruction],
    hooks: Hooks,
    children: dict[int, CodeType],
    site: Site | None,
) -> CodeType:
    """It uses up the instructions."""
    splicer, signals = Splicer(code, instructions), hooks.signals
    for index, child in children.items():
        splicer.constants[index] = child
    below = 0 if site is None else 1  # the ticket lies at the bottom of the stack
    for handler in {instruction.handler for instruction in instructions}:
        if handler is not None:
            handler.depth += below
    start = next(at for at, instruction in enumerate(instructions) if instruction.operation == "RESUME")
    first = instructions[start + 1]
    # A coverage tool must not see a line run on a hit.
    splicer.after(instructions[start], NOWHERE if sys.gettrace() else first.position)
    if site is not None:
        _look_up(splicer, signals, site)
    for hook in filter(None, (hooks.entry, hooks.countdown)):
        _probe(splicer, signals, hook, first.depth + below)
    if hooks.watch_parameters is not None:
        with _tell(splicer, signals, hooks.watch_parameters, (signals, "recording"), first.depth + below):
            splicer.emit("BUILD_TUPLE", _load_parameters(splicer))
    for at, probe in hooks.probes.items():
        splicer.before(instructions[at])
        _probe(splicer, signals, probe, instructions[at].depth + below)
    for at, watch, values, skip in hooks.watches:
        splicer.before(instructions[at])
        with _tell(splicer, signals, watch, (signals, "recording"), instructions[at].depth + below):
            splicer.emit_all([("COPY", values + skip + 1)] * values + [("BUILD_TUPLE", values)])
        splicer.extra_stack = max(splicer.extra_stack, values + 6)
    for at, instruction in enumerate(instructions):
        if instruction.depth == UNREACHABLE:
            continue
        if instruction.operation == "IMPORT_NAME":
            splicer.after(instruction, instruction.position)
            with _tell(splicer, signals, hooks.after_import, None, instructions[at + 1].depth + below):
                splicer.constant(None)
        elif site is not None and instruction.operation in versions.RETURNS:
            _report_result(splicer, signals, instruction)
    return splicer.finish()


def _look_up(splicer: Splicer, signals: Signals, site: Site) -> None:
    if site.microcache is not None:
        _look_up_inline(splicer, site.microcache)
    answered, body = label(), label()
    with _guarded(splicer, signals, 0, answered):
        splicer.constant(site)
        splicer.emit("BUILD_TUPLE", _load_parameters(splicer) + _load_cells(splicer))
        splicer.emit("BINARY_SUBSCR")
    splicer.constant(None)
    splicer.place(answered)
    splicer.emit_all([("COPY", 1), versions.load_attribute(splicer.name("__class__"))])
    splicer.constant(tuple)
    splicer.emit("IS_OP", 0)
    splicer.jump(versions.JUMP_IF_FALSE, body)
    splicer.emit_all([("UNPACK_SEQUENCE", 1), ("RETURN_VALUE", 0)])
    splicer.place(body)


def _look_up_inline(splicer: Splicer, cache: Microcache) -> None:
    slow, count = label(), len(cache.tests.types)

    def unless_same() -> None:
        splicer.emit("IS_OP", 0)
        splicer.jump(versions.JUMP_IF_FALSE, slow)

    with splicer.catching((AttributeError, KeyError, NameError, RecursionError), 0, slow):
        with splicer.call(sys.gettrace, 0):
            pass
        splicer.jump(versions.JUMP_IF_NOT_NONE, slow)
        for index, kind in enumerate(cache.tests.types):
            with splicer.call(type, 1):
                _load_parameter(splicer, index)
            splicer.constant(kind)
            unless_same()
        for at, guard in enumerate(cache.tests.guards):
            _load_guarded(splicer, cache, at, guard)
            if guard.kind == microcache.MISSING:
                splicer.jump(versions.JUMP_IF_TRUE, slow)
                continue
            if guard.constant is None:
                splicer.attribute(cache, f"value{at}")
            else:
                splicer.constant(guard.constant.value)
            unless_same()
        splicer.attribute(cache, "offered")
        for index in range(count or 1):
            _load_parameter(splicer, index) if count else splicer.constant(None)
            splicer.emit("BINARY_SUBSCR")
        splicer.jump("FOR_ITER", exhausted := label())
        splicer.emit_all([("SWAP", 2), ("POP_TOP", 0), ("RETURN_VALUE", 0)])
        splicer.place(exhausted)
        splicer.emit_all(versions.AFTER_LOOP)
    splicer.place(slow)


def _load_guarded(splicer: Splicer, cache: Microcache, at: int, guard: microcache.Guard) -> None:
    if guard.kind == microcache.GLOBAL:
        splicer.emit(*versions.load_global(splicer.name(guard.name)))
    elif guard.kind == microcache.MISSING:
        splicer.constant(guard.name)
        splicer.attribute(cache, f"holder{at}")
        splicer.emit("CONTAINS_OP", 0)
    elif guard.kind == microcache.ITEM:
        splicer.attribute(cache, f"holder{at}")
        splicer.constant(guard.name)
        splicer.emit("BINARY_SUBSCR")
    else:
        splicer.attribute(cache, f"holder{at}")
        splicer.emit(*versions.load_attribute(splicer.name(guard.name)))


def _report_result(splicer: Splicer, signals: Signals, instruction: Instruction) -> None:
    instruction.handler = None
    splicer.before(instruction)
    if instruction.operation == "RETURN_CONST":
        splicer.emit("LOAD_CONST", instruction.argument)
        instruction.operation, instruction.argument = "RETURN_VALUE", 0
    done = label()
    splicer.emit("COPY", 2)
    splicer.jump(versions.JUMP_IF_NONE, done)
    with _guarded(splicer, signals, 2, done):
        splicer.emit_all([("COPY", 2), ("COPY", 2), ("BUILD_TUPLE", 1), ("BINARY_SUBSCR", 0), ("POP_TOP", 0)])
    splicer.place(done)
    splicer.emit_all([("SWAP", 2), ("POP_TOP", 0)])


def stub(code: CodeType, signals: Signals, upgrade: Hook) -> CodeType:
    """`upgrade` is given a function with the frame's globals, the cells and the parameters.

    It answers with a callable that stands in for this call, or None to let the original run. All this comes
    before the frame's RESUME, and CPython leaves such a frame out of tracebacks and of the stack that
    programs see.
    """
    splicer, answered, declined, body = Splicer(code, []), label(), label(), label()
    with _guarded(splicer, signals, 0, answered):
        splicer.constant(upgrade)
        splicer.constant(_NOTHING)
        splicer.emit("MAKE_FUNCTION", 0)
        splicer.emit("BUILD_TUPLE", _load_cells(splicer))
        splicer.emit("BUILD_TUPLE", _load_parameters(splicer, cells_made=False))
        splicer.emit_all([("BUILD_TUPLE", 3), ("BINARY_SUBSCR", 0)])
    splicer.jump("JUMP_FORWARD", body)
    splicer.place(answered)
    splicer.emit("COPY", 1)
    splicer.jump(versions.JUMP_IF_NONE, declined)
    ahead, behind = versions.around_callee()
    splicer.emit_all([*ahead, ("SWAP", 2)] if ahead else behind)
    splicer.emit_all([*versions.call(0), ("RETURN_VALUE", 0)])
    splicer.place(declined)
    splicer.emit("POP_TOP")
    splicer.place(body)
    return splicer.finish_prefix(keep_first=1 if code.co_freevars else 0)


def announcing_definitions(code: CodeType, signals: Signals, announce: Hook) -> CodeType:
    """A main module that shows `announce` each function, class and import as it comes to be."""
    instructions = decode(code)
    splicer = Splicer(code, instructions)
    loops = [
        (i.target.offset, i.offset)
        for i in instructions
        if i.target and i.operation != "JUMP_BACKWARD_NO_INTERRUPT"
    ]
    loops = [(head, end) for head, end in loops if head <= end]
    makers = ("MAKE_FUNCTION", "SET_FUNCTION_ATTRIBUTE", "IMPORT_NAME", "IMPORT_FROM", *versions.CALLS)
    for previous, instruction in pairwise(instructions):
        is_store = (
            instruction.operation in ("STORE_NAME", "STORE_GLOBAL") and instruction.depth != UNREACHABLE
        )
        if not is_store or previous.operation not in makers:
            continue
        if previous.operation in versions.CALLS and any(
            head <= instruction.offset <= end for head, end in loops
        ):
            continue
        splicer.before(instruction)
        with _tell(splicer, signals, announce, None, instruction.depth):
            splicer.emit("COPY", 2)
    return splicer.finish()
