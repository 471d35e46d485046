"""Inserts instructions into a code object, keeping its jumps, handlers, lines and variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import CodeType

from byheart.analyzer.python import versions
from byheart.analyzer.python.instructions import NOWHERE, Handler, Instruction, Position, exception_entries
from byheart.instrument.python import assembler
from byheart.runtime.codes import identity


def label() -> Instruction:
    return Instruction("LABEL")


class Splicer:
    """New code is written at a cursor, and takes the line and the handler of its neighbour."""

    def __init__(self, code: CodeType, instructions: list[Instruction]) -> None:
        self.code, self.instructions = code, instructions
        self.constants, self.names = list(code.co_consts), list(code.co_names)
        self.extra_stack = 6
        self._indices: dict[int, int] = {}  # of the new constants, by identity
        self._before: dict[Instruction, list[Instruction]] = {}
        self._after: dict[Instruction, list[Instruction]] = {}
        self._prefix = self._cursor = [label()]
        self._position = NOWHERE
        self._handler: Handler | None = None

    def before(self, instruction: Instruction) -> None:
        """Jumps to `instruction` will run what is written here."""
        self._cursor = self._before.setdefault(instruction, [label()])
        self._position, self._handler = instruction.position, instruction.handler

    def after(self, instruction: Instruction, position: Position) -> None:
        self._cursor = self._after.setdefault(instruction, [])
        self._position, self._handler = position, instruction.handler

    def emit(self, operation: str, argument: int = 0) -> None:
        instruction = Instruction(operation, argument, self._position)
        instruction.handler = self._handler
        self._cursor.append(instruction)

    def emit_all(self, steps: Iterable[versions.Step]) -> None:
        for step in steps:
            self.emit(*step)

    def jump(self, operation: str, target: Instruction) -> None:
        self.emit(operation)
        self._cursor[-1].target = target

    def place(self, target: Instruction) -> None:
        self._cursor.append(target)

    def constant(self, value: object) -> None:
        index = self._indices.setdefault(identity(value), len(self.constants))
        if index == len(self.constants):
            self.constants.append(value)
        self.emit("LOAD_CONST", index)

    def name(self, name: str) -> int:
        if name not in self.names:
            self.names.append(name)
        return self.names.index(name)

    def attribute(self, holder: object, name: str) -> None:
        self.constant(holder)
        self.emit(*versions.load_attribute(self.name(name)))

    @contextmanager
    def call(self, callee: object, arguments: int) -> Iterator[None]:
        """The block pushes the arguments."""
        ahead, behind = versions.around_callee()
        self.emit_all(ahead)
        self.constant(callee)
        self.emit_all(behind)
        yield
        self.emit_all(versions.call(arguments))

    @contextmanager
    def catching(self, kind: object, depth: int, done: Instruction) -> Iterator[None]:
        """Runs the block and goes to `done`. If it raises `kind`, what follows runs, at stack `depth`."""
        outer, caught, matched = self._handler, label(), label()
        self._handler = Handler(caught, depth, 0)
        yield
        self.jump("JUMP_FORWARD", done)
        self._handler = outer
        self.place(caught)
        self.constant(kind)
        self.emit("CHECK_EXC_MATCH")
        self.jump(versions.JUMP_IF_TRUE, matched)
        self.emit("RERAISE", 0)
        self.place(matched)
        self.emit("POP_TOP")

    def finish(self) -> CodeType:
        woven: list[Instruction] = []
        before, after = self._before, self._after
        for instruction in self.instructions:
            if instruction.target in before:
                instruction.target = before[instruction.target][0]
            if (handler := instruction.handler) and handler.target in before:
                handler.target = before[handler.target][0]
            if instruction in before:
                woven += before[instruction]
            woven.append(instruction)
            if instruction in after:
                woven += after[instruction]
        raw = assembler.lay_out(woven)
        words = len(raw) // 2
        entries = assembler.handler_entries(woven, words)
        return self._code(raw, entries, assembler.line_table(woven, words, self.code.co_firstlineno))

    def finish_prefix(self, keep_first: int) -> CodeType:
        """Puts what was written with no cursor after the first `keep_first` words, decoding nothing."""
        prefix = assembler.lay_out(self._prefix)
        words, raw = len(prefix) // 2, self.code.co_code
        entries = [
            (start + keep_first, length, target + keep_first, depth)
            for start, length, target, depth in assembler.handler_entries(self._prefix, words)
        ]
        entries += [
            (start + words, length, target + words, depth)
            for start, length, target, depth in exception_entries(self.code)
        ]
        # The kept words have no line either, so the new ones may be listed first.
        lines = assembler.line_table(self._prefix, words, 0) + self.code.co_linetable
        return self._code(raw[: 2 * keep_first] + prefix + raw[2 * keep_first :], entries, lines)

    def _code(self, raw: bytes, handlers: list[tuple[int, int, int, int]], lines: bytes) -> CodeType:
        return self.code.replace(
            co_code=raw,
            co_consts=tuple(self.constants),
            co_names=tuple(self.names),
            co_stacksize=self.code.co_stacksize + self.extra_stack,
            co_exceptiontable=assembler.exception_table(handlers),
            co_linetable=lines,
        )
