"""What each stretch of a function uses, and the fewest places where it has to say so.

A use is an attribute name (a string) or a global (a tuple); `runtime/footprint.py` lists the kinds. A probe
reports its uses once per recording. Uses that every path has already reported need no probe, and a loop's
uses are reported ahead of it, so that hot code runs as the original does.
"""

from __future__ import annotations

from collections.abc import Iterable
from types import CodeType

from byheart.analyzer.python import versions
from byheart.analyzer.python.instructions import UNREACHABLE, Instruction, decode
from byheart.runtime import footprint as uses
from byheart.runtime.codes import SUSPENDS
from byheart.runtime.footprint import Use
from byheart.runtime.hints import NamedTuple
from byheart.runtime.summaries import BY_NAME, SUSPECT, WATCHED, names_in_text

# Code may be inserted before these.
_SAFE_PLACES = frozenset({"LOAD_FAST", "LOAD_CONST", "LOAD_GLOBAL", "LOAD_DEREF", "STORE_FAST", "GET_ITER"})
_MARKS = {
    "LOAD_BUILD_CLASS": uses.DEFINES_CLASS,
    "MATCH_CLASS": uses.EVERYTHING,
    "MATCH_KEYS": "get",
    "BUILD_SET": uses.MAKES_SET,
    **dict.fromkeys(("STORE_SUBSCR", "STORE_SLICE", "DELETE_SUBSCR", "STORE_DEREF"), uses.DROPS),
}
_USING = versions.ATTRIBUTE_LOADS.union(
    _MARKS,
    (
        "LOAD_GLOBAL",
        "STORE_GLOBAL",
        "DELETE_GLOBAL",
        "STORE_ATTR",
        "DELETE_ATTR",
        "IMPORT_NAME",
        "IMPORT_FROM",
    ),
    ("LOAD_CONST", "IS_OP", "BINARY_OP", "RAISE_VARARGS"),
)


class WatchedCall(NamedTuple):
    """A call whose meaning depends on its arguments, which the recorder is shown each time."""

    before: int  # the instruction
    name: str
    values: int  # how many, from the top of the stack
    skip: int  # stack entries above them
    keywords: tuple[str, ...]
    path: tuple[str, ...]  # how the callee was spelled, if it starts at a global


class Plan(NamedTuple):
    entry: frozenset[Use]
    probes: dict[int, frozenset[Use]]  # by the instruction they go before
    watches: list[WatchedCall]
    children: list[int]  # constants that hold code with a plan of its own


def plan_of(code: CodeType, instructions: list[Instruction]) -> Plan:
    starts = _block_starts(instructions)
    scan = _Scan(code, instructions, starts)
    blocks = [range(a, b) for a, b in zip(starts, [*starts[1:], len(instructions)], strict=True)]
    found = [{use for at in block for use in scan.found.get(at, ())} for block in blocks]
    places = [
        next((at for at in block if at in scan.found or instructions[at].operation in _SAFE_PLACES), None)
        for block in blocks
    ]
    number = {instructions[start]: index for index, start in enumerate(starts)}
    _hoist_out_of_loops(instructions, blocks, number, found, places)
    known = _reported_on_every_path(instructions, blocks, number, found)
    probes = {
        place: frozenset(new)
        for place, block_uses, before in zip(places[1:], found[1:], known[1:], strict=True)
        if place is not None and before is not None and (new := block_uses - before)
    }
    if code.co_flags & SUSPENDS and any(_cleans_up(instruction) for instruction in instructions):
        found[0].add(uses.CLEANS_UP)
    return Plan(frozenset(found[0]), probes, scan.watches, scan.children)


def _cleans_up(instruction: Instruction) -> bool:
    return instruction.operation == "PUSH_EXC_INFO"


def _block_starts(instructions: list[Instruction]) -> list[int]:
    targets = {i.target for i in instructions} | {i.handler.target for i in instructions if i.handler}
    starts, ended = [], True
    for at, instruction in enumerate(instructions):
        if ended or instruction in targets:
            starts.append(at)
        ended = instruction.target is not None or instruction.operation in versions.NO_FALL_THROUGH
    return starts


def is_suspect(found: Iterable[Use]) -> bool:
    """Whether reporting these without running them could cause a needless refusal."""
    return any(
        use in SUSPECT if isinstance(use, str) else use[0] == uses.IMPORT or not SUSPECT.isdisjoint(use[1:])
        for use in found
    )


def _hoist_out_of_loops(
    instructions: list[Instruction],
    blocks: list[range],
    number: dict[Instruction, int],
    found: list[set[Use]],
    places: list[int | None],
) -> None:
    for index, block in enumerate(blocks):
        last = instructions[block[-1]]
        if last.target is None or (head := number[last.target]) > index:
            continue
        ahead = head - 1
        if ahead < 0 or (ahead > 0 and places[ahead] is None):
            continue
        if any(_cleans_up(instructions[inner[0]]) for inner in blocks[head : index + 1]):
            stop = next(n for n in range(head, index + 1) if _cleans_up(instructions[blocks[n][0]]))
        else:
            stop = index + 1
        for inner in range(head, stop):
            raises = instructions[blocks[inner][-1]].operation == "RAISE_VARARGS"
            if not raises and not is_suspect(found[inner]):
                found[ahead] |= found[inner]


def _reported_on_every_path(
    instructions: list[Instruction],
    blocks: list[range],
    number: dict[Instruction, int],
    found: list[set[Use]],
) -> list[set[Use] | None]:
    """For each block, the uses that are reported before it starts; None if it is unreachable."""
    known: list[set[Use] | None] = [None] * len(blocks)
    known[0] = set()
    pending = [0]
    while pending:
        index = pending.pop()
        before, block = known[index] or set(), blocks[index]
        after, last = before | found[index], instructions[block[-1]]
        handlers = {instructions[at].handler for at in block}
        edges = [(number[handler.target], before | found[0]) for handler in handlers if handler]
        if last.target is not None:
            edges.append((number[last.target], after))
        if last.operation not in versions.NO_FALL_THROUGH and index + 1 < len(blocks):
            edges.append((index + 1, after))
        for successor, reported in edges:
            so_far = known[successor]
            if so_far is None or not so_far <= reported:
                known[successor] = reported if so_far is None else so_far & reported
                pending.append(successor)
    return known


class _Scan:
    """One pass that finds the uses of each instruction."""

    def __init__(self, code: CodeType, instructions: list[Instruction], starts: list[int]) -> None:
        self.code, self.instructions, self.starts = code, instructions, frozenset(starts)
        self.found: dict[int, list[Use]] = {}
        self.watches: list[WatchedCall] = []
        self.children: list[int] = []
        at = 0
        while at < len(instructions):
            instruction = instructions[at]
            is_plain = instruction.operation not in _USING and not (at and _cleans_up(instructions[at - 1]))
            at = at + 1 if is_plain or instruction.depth == UNREACHABLE else self._scan(at)

    def _name(self, at: int) -> str:
        instruction = self.instructions[at]
        return self.code.co_names[versions.name_index(instruction.operation, instruction.argument)]

    def _constant(self, at: int) -> object:
        instruction = self.instructions[at]
        return self.code.co_consts[instruction.argument] if instruction.operation == "LOAD_CONST" else None

    def _scan(self, at: int) -> int:
        operation, end = self.instructions[at].operation, at + 1
        found: list[Use] = []
        if operation == "LOAD_GLOBAL":
            while self.instructions[end].operation in ("LOAD_ATTR", "LOAD_METHOD") and end not in self.starts:
                end += 1
            found = self._global(tuple(map(self._name, range(at, end))), end - 1)
        elif operation in versions.ATTRIBUTE_LOADS:
            if self._name(at) == self.code.co_name == "__hash__":
                return end
            found = [self._name(at), *self._callee(self._name(at), at, ())]
        elif operation == "STORE_ATTR":
            found = [uses.stored(self._name(at)), uses.DROPS]
        elif operation == "DELETE_ATTR":
            found = [self._name(at), uses.stored(self._name(at)), uses.DROPS]
        elif operation == "STORE_GLOBAL":
            found = [(uses.STORE, self._name(at))]
        elif operation == "DELETE_GLOBAL":
            found = [(uses.LOAD, self._name(at)), (uses.STORE, self._name(at))]
        elif operation == "IMPORT_NAME":
            level, members = self._constant(at - 2), self._constant(at - 1)
            assert isinstance(level, int)
            found = [
                (uses.IMPORT, "." * level + self._name(at), *(members if type(members) is tuple else ()))
            ]
        elif operation == "IMPORT_FROM":
            found = [self._name(at), uses.unwatched(self._name(at))]
        elif operation == "LOAD_CONST":
            found = self._constant_uses(at)
        elif operation == "IS_OP" and not self._compares_with_singleton(at):
            found = [uses.COMPARES_IDENTITY]
        elif operation == "BINARY_OP" and self._may_combine_views(at):
            found = [uses.MAKES_SET]
        elif operation == "RAISE_VARARGS" and self.instructions[at].depth == 0:
            found = [uses.RERAISES]
        elif operation in _MARKS:
            found = [_MARKS[operation]]
        if at and _cleans_up(self.instructions[at - 1]):
            found.append(uses.CATCHES)
        if found:
            self.found[at] = found
        return end

    def _may_combine_views(self, at: int) -> bool:
        symbol, names = versions.operator_symbol(self.instructions[at].argument), self.code.co_names
        return ("keys" in names and symbol[0] in "&|^-") or ("items" in names and symbol[0] in "&|^")

    def _compares_with_singleton(self, at: int) -> bool:
        loads_constant = self.instructions[at - 1].operation == "LOAD_CONST" and at not in self.starts
        return loads_constant and type(self._constant(at - 1)) in (bool, type(None))

    def _global(self, path: tuple[str, ...], last: int) -> list[Use]:
        kind = uses.LOAD
        if self.code.co_name == "__hash__" and path in (("hash",), ("id",)):
            return [(uses.HASH, *path)]
        if len(path) == 1 and self.instructions[last + 1].operation == "CONTAINS_OP":
            kind = uses.CONTAINS
        elif path[1:] in (("append",), ("extend",)) and self._find_call(last) is not None:
            kind = uses.APPEND
        on_the_way = [uses.unwatched(name) for name in path[:-1] if name in WATCHED and name != "stat"]
        return [(kind, *path), *on_the_way, *self._callee(path[-1], last, path)]

    def _constant_uses(self, at: int) -> list[Use]:
        constant = self._constant(at)
        if type(constant) is str:
            return list(names_in_text(constant))
        if type(constant) is frozenset and self.instructions[at + 1].operation != "CONTAINS_OP":
            return [uses.MAKES_SET]
        if not isinstance(constant, CodeType):
            return []
        if constant.co_name.startswith("<"):
            # Comprehensions and lambdas are hot and small: whoever makes them reports for them.
            inner = plan_of(constant, decode(constant))
            merged = set(inner.entry).union(*inner.probes.values())
            if not inner.watches and not inner.children and not is_suspect(merged):
                return list(merged)
        if self.instructions[at].argument not in self.children:
            self.children.append(self.instructions[at].argument)
        return []

    def _callee(self, name: str, at: int, path: tuple[str, ...]) -> list[Use]:
        """Arranges to watch the call of `name`, which is loaded at `at`, if that is needed."""
        if name not in WATCHED:
            return []
        if name in ("format", "format_map"):
            return self._format(name, at, path)
        call = self._find_call(at)
        if call is None:
            return [uses.unwatched(name)]
        is_unbound_store = name == "__setattr__" and self.instructions[call].argument == 3
        if (name in BY_NAME or is_unbound_store) and (literal := self._literal_second_argument(call)):
            return list(uses.named_at_run_time(literal, stores=BY_NAME.get(name, True)))
        before, keywords, skip = call, None, 0
        if self.instructions[call].operation == "CALL_KW":
            keywords, skip = self._constant(call - 1), 1
        while (prefix := self.instructions[before - 1]).operation in versions.CALL_PREFIXES:
            before -= 1
            if prefix.operation == "KW_NAMES":
                keywords = self.code.co_consts[prefix.argument]
        names = keywords if type(keywords) is tuple else ()
        self.watches.append(WatchedCall(before, name, self.instructions[call].argument, skip, names, path))
        return []

    def _format(self, name: str, at: int, path: tuple[str, ...]) -> list[Use]:
        """A format string can name attributes. A literal one has been read already; others are watched."""
        is_builtin = len(path) == 1
        if not is_builtin and (at in self.starts or type(self._constant(at - 1)) is not str):
            self.watches.append(WatchedCall(at, name, 1, 0, (), path))
        return []

    def _find_call(self, at: int) -> int | None:
        """The call whose callee is the value loaded at `at`, if nothing else happens to that value."""
        at += 2 if self.instructions[at + 1].operation == "PUSH_NULL" and versions.VERSION >= (3, 13) else 1
        if self.instructions[at].operation in ("COPY", "SWAP", *versions.ATTRIBUTE_LOADS):
            return None
        floor = self.instructions[at].depth
        for later in range(at, len(self.instructions)):
            instruction = self.instructions[later]
            if instruction.depth < floor or (
                instruction.depth == floor and later > at and self._is_plain(later)
            ):
                return None
            arguments = instruction.argument + (instruction.operation == "CALL_KW")
            if instruction.operation in versions.CALLS and instruction.depth - arguments == floor:
                return later
        return None

    def _is_plain(self, at: int) -> bool:
        """False where the stack may fall back to the callee for a reason other than consuming it."""
        previous = self.instructions[at - 1]
        return at not in self.starts and previous.operation not in ("PRECALL", "POP_TOP", "NOP")

    def _literal_second_argument(self, call: int) -> str | None:
        if self.instructions[call].operation != "CALL":
            return None
        second = self.instructions[call].depth - self.instructions[call].argument + 1
        at = call - 1
        while at > 0 and at + 1 not in self.starts and self.instructions[at].depth > second:
            instruction = self.instructions[at]
            if instruction.operation != "PRECALL" and self.instructions[at + 1].depth <= second + 1:
                return None
            at -= 1
        constant = self._constant(at)
        is_whole = self.instructions[at].depth == second and at + 1 not in self.starts
        return constant if is_whole and type(constant) is str else None
