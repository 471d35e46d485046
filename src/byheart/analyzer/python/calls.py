"""The calls that a piece of code makes, in order and as they are spelled, and the names that it stores to.

This runs while the user's program waits, so it is one pass with no analysis of aliases. It may guess wrong.
"""

from __future__ import annotations

from collections.abc import Iterator
from types import CodeType

from byheart.analyzer.python import versions
from byheart.analyzer.python.instructions import UNREACHABLE, Instruction, Position, decode

Path = tuple[str, ...]  # a global and its attributes
UNKNOWN = ""  # in place of the global, for a method of some other value
_GLOBAL_LOADS = ("LOAD_GLOBAL", "LOAD_NAME")
_CALLS = versions.CALLS | {"CALL_FUNCTION_EX"}
_LEAVE_THE_TOP = ("POP_", "STORE_", "JUMP", "NOP", *versions.CALL_PREFIXES)
_STORES = ("STORE_GLOBAL", "DELETE_GLOBAL", "STORE_NAME", "DELETE_NAME", "STORE_ATTR", "DELETE_ATTR")


class Calls:
    """A place is the number of an instruction. The start of the code is place 0."""

    def __init__(self, code: CodeType) -> None:
        self._code, self._instructions = code, decode(code)
        self._places = {instruction: at for at, instruction in enumerate(self._instructions)}
        self._callees = self._find_callees()
        self._ahead: dict[int, list[int]] = {}

    def after_call_at(self, position: Position) -> int | None:
        """Rewriting moves instructions, but they keep their positions in the source."""
        return next((at + 1 for at in self._callees if self._instructions[at].position == position), None)

    def made_from(self, place: int) -> Iterator[tuple[Path, int]]:
        """Each with the number of branches before it. The way out comes last, with an empty path."""
        branches = 0
        for at in self._reached_from(place):
            instruction = self._instructions[at]
            if path := self._callees.get(at):
                yield path, branches
            branches += (
                instruction.target is not None and instruction.operation not in versions.NO_FALL_THROUGH
            )
        yield (), branches

    def stored_from(self, place: int) -> Iterator[str]:
        for instruction in map(self._instructions.__getitem__, self._reached_from(place)):
            if instruction.operation in _STORES:
                yield self._name(instruction)

    def _reached_from(self, place: int) -> list[int]:
        """Without an exception. What only a loop leads back to comes first, as the loop comes round first."""
        if place not in self._ahead:
            reached: set[int] = set()
            pending, loop_end = [place], len(self._instructions)
            while pending:
                at = pending.pop()
                while at not in reached and at < len(self._instructions):
                    reached.add(at)
                    if (target := (instruction := self._instructions[at]).target) is not None:
                        pending.append(self._places[target])
                        if pending[-1] < place <= at:
                            loop_end = min(loop_end, at)
                    at += instruction.operation not in versions.NO_FALL_THROUGH
            self._ahead[place] = sorted(reached, key=lambda at: (at > loop_end, at < place, at))
        return self._ahead[place]

    def _name(self, instruction: Instruction) -> str:
        return self._code.co_names[versions.name_index(instruction.operation, instruction.argument)]

    def _find_callees(self) -> dict[int, Path]:
        stack: dict[int, Path] = {}
        callees = {}
        for at, instruction in enumerate(self._instructions):
            operation, depth = instruction.operation, instruction.depth
            if depth == UNREACHABLE or operation.startswith(_LEAVE_THE_TOP):
                continue
            top = depth + versions.stack_effect(operation, instruction.argument, False) - 1
            path: Path = ()
            if operation in _GLOBAL_LOADS:
                path = (self._name(instruction),)
            elif operation in versions.ATTRIBUTE_LOADS:
                depth = min(depth - 1, top)
                path = (*(stack.get(depth) or (UNKNOWN,)), self._name(instruction))
            elif operation in _CALLS:
                # The callee lies beside an empty slot, in an order that differs between versions.
                callees[at] = stack.get(top) or stack.get(top + 1) or ()
            stack.update(dict.fromkeys(range(min(depth, top), top + 1), path))
        return callees
