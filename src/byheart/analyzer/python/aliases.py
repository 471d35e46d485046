"""Which instructions can have made each value on the stack and in the locals of a code object."""

from collections.abc import Iterator
from types import CodeType
from typing import Any, NamedTuple

from bytecode import Bytecode
from bytecode.instr import Instr, Label, TryBegin, TryEnd

from byheart.analyzer.effects.body import FIRST_ARGUMENT, THROWN, Operand
from byheart.analyzer.python import versions
from byheart.runtime.codes import parameters

# Most instructions push one value, or none if they start with one of these.
_PUSH_NOTHING = (
    *("STORE_", "DELETE_", "POP_", "JUMP", "RETURN_VALUE", "RETURN_CONST", "RAISE_", "RERAISE"),
    *("NOP", "RESUME"),
    *("PRECALL", "KW_NAMES", "MAKE_CELL", "COPY_FREE_VARS", "END_FOR", "END_ASYNC_FOR", "SETUP_", "FOR_ITER"),
    *("LIST_APPEND", "LIST_EXTEND", "SET_ADD", "SET_UPDATE", "MAP_ADD", "DICT_", "IMPORT_STAR"),
)
# These push several, and take so many.
_POPS = {
    **dict.fromkeys(("LOAD_ATTR", "LOAD_METHOD", "UNPACK_SEQUENCE", "UNPACK_EX"), 1),
    **dict.fromkeys(("BEFORE_WITH", "BEFORE_ASYNC_WITH"), 1),
    "LOAD_SUPER_ATTR": 3,
}


class Step(NamedTuple):
    """An instruction, with what it finds."""

    number: int
    name: str
    arg: Any
    variable: int  # stands for all that it pushes
    stack: tuple[Operand, ...]
    taken: tuple[Operand, ...]  # the part of the stack that it pops


class _Frame(NamedTuple):
    stack: tuple[Operand, ...]
    locals: dict[str, Operand]


class Flow:
    """A code object's reachable instructions and their edges. Parameter n is FIRST_ARGUMENT + n."""

    def __init__(self, code: CodeType) -> None:
        self._instructions: list[Instr] = []
        self._handlers: list[TryBegin | None] = []
        self._labels: dict[object, int] = {}
        handler = None
        try:
            items, self.is_decoded = Bytecode.from_code(code, conserve_exception_block_stackdepth=True), True
        except (IndexError, ValueError):  # The library fails on a few rare forms, which then count as empty.
            items, self.is_decoded = Bytecode.from_code((lambda: None).__code__), False
        for item in items:
            if isinstance(item, Instr):
                self._instructions.append(item)
                self._handlers.append(handler)
            elif isinstance(item, Label):
                self._labels[item] = len(self._instructions)
            elif isinstance(item, TryBegin | TryEnd):
                handler = item if isinstance(item, TryBegin) else None
        names = parameters(code)
        self._first_variable = FIRST_ARGUMENT + len(names) + 1  # The closure is one more argument.
        self.successors: list[list[int]] = [[] for _ in self._instructions]  # handlers too
        frames = self._solve(_Frame((), {name: (FIRST_ARGUMENT + n,) for n, name in enumerate(names)}))
        self.steps = [self._step(index, frames[index].stack) for index in sorted(frames)]

    def _solve(self, entry: _Frame) -> dict[int, _Frame]:
        frames, stale = {0: entry}, {0}
        while stale:
            stale.remove(index := min(stale))
            edges = list(self._edges(index, frames[index]))
            self.successors[index] = [target for target, _ in edges]
            for target, frame in edges:
                merged = _merge(frames[target], frame) if target in frames else frame
                if merged != frames.get(target):
                    frames[target] = merged
                    stale.add(target)
        return frames

    def _edges(self, index: int, frame: _Frame) -> Iterator[tuple[int, _Frame]]:
        instruction, handler = self._instructions[index], self._handlers[index]
        if not instruction.is_final():
            yield index + 1, self._after(index, frame, jump=False)
        if instruction.has_jump():
            yield self._labels[instruction.arg], self._after(index, frame, jump=True)
        if handler is not None:
            kept = (*frame.stack[: handler.stack_depth], *[()] * handler.push_lasti)
            yield self._labels[handler.target], _Frame((*kept, (THROWN,)), frame.locals)

    def _after(self, index: int, frame: _Frame, jump: bool) -> _Frame:
        name, (stack, variables) = self._instructions[index].name, frame
        arg: Any = self._instructions[index].arg
        if "_FAST" in name:
            # Some do two things at once, such as STORE_FAST_LOAD_FAST.
            actions = name.removesuffix("_AND_CLEAR").removesuffix("_CHECK").split("_")[::2]
            for action, local in zip(actions, arg if isinstance(arg, tuple) else (arg,), strict=True):
                if action == "LOAD":
                    stack = (*stack, variables.get(str(local), ()))
                elif action == "STORE":
                    stack, variables = stack[:-1], {**variables, str(local): stack[-1]}
        elif name in ("COPY", "PUSH_EXC_INFO"):
            stack = (*stack, stack[-arg if name == "COPY" else -1])
        elif name == "LOAD_GLOBAL" and arg[0]:
            before, after = versions.around_callee()
            stack = (*stack, *[()] * len(before), (self._first_variable + index,), *[()] * len(after))
        elif name == "SWAP":
            stack = (*stack[:-arg], stack[-1], *stack[1 - arg : -1], stack[-arg])
        else:
            pops, pushes = self._pops_and_pushes(index, jump)
            pushed = () if name == "PUSH_NULL" else (self._first_variable + index,)
            stack = (*stack[: len(stack) - pops], *[pushed] * pushes)
        return _Frame(stack, variables)

    def _pops_and_pushes(self, index: int, jump: bool) -> tuple[int, int]:
        instruction = self._instructions[index]
        name, arg = instruction.name, instruction.arg
        if name in ("CALL", "PRECALL", "RETURN_GENERATOR"):
            effect = versions.stack_effect(name, arg if type(arg) is int else 0, jump)
        else:
            effect = instruction.stack_effect(jump)
        pops = _POPS.get(name, max(0, (not name.startswith(_PUSH_NOTHING)) - effect))
        return pops, pops + effect

    def _step(self, index: int, stack: tuple[Operand, ...]) -> Step:
        instruction = self._instructions[index]
        taken = stack[len(stack) - self._pops_and_pushes(index, jump=False)[0] :]
        return Step(index, instruction.name, instruction.arg, self._first_variable + index, stack, taken)


def _merge(known: _Frame, arriving: _Frame) -> _Frame:
    def union(ours: Operand, theirs: Operand) -> Operand:
        return ours if ours == theirs else tuple(sorted({*ours, *theirs}))

    variables = known.locals
    if arriving.locals is not variables:
        variables = variables | {
            n: union(variables.get(n, ()), value) for n, value in arriving.locals.items()
        }
    return _Frame(tuple(map(union, known.stack, arriving.stack)), variables)
