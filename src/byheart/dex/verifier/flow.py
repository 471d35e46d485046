"""Follows every path through a body until the register types stop changing."""

from collections.abc import Container
from heapq import heappop, heappush

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import THROWABLE, Code, Instruction, Label, Method, MethodRef
from byheart.dex.opcodes import CAN_THROW, CONTINUES, IS_BRANCH, IS_SWITCH
from byheart.dex.tries import Catches, flatten
from byheart.dex.verifier.linking import Linker, Rejected
from byheart.dex.verifier.monitors import Monitors, join_monitors, monitors_after
from byheart.dex.verifier.register_types import CONFLICT, ZERO, Frame, join
from byheart.dex.verifier.rules import RULES, Registers

LEAKS_MONITOR = "it can throw while a monitor is held, and nothing catches everything"

# ART takes monitor-exit not to throw. Otherwise the handler that compilers put around it could not verify.
_THROWS = [throws and op != o.MONITOR_EXIT for op, throws in enumerate(CAN_THROW)]
# Instructions that bear on control flow or monitors, or that have a rule about where they stand.
_IS_SPECIAL = [
    IS_BRANCH[op]
    or IS_SWITCH[op]
    or not CONTINUES[op]
    or op in (o.MONITOR_ENTER, o.MONITOR_EXIT, o.MOVE_EXCEPTION, *o.MOVES_RESULT)
    for op in range(256)
]


class VerifyError(Exception):
    def __init__(self, method: MethodRef, reason: str, index: int, instruction: Instruction | None) -> None:
        where = f" at instruction {index}, `{instruction}`" if instruction else ""
        super().__init__(f"{method}{where}: {reason}")
        self.reason = reason
        self.index = index  # in Code.instructions()
        self.instruction = instruction


class Flow:
    def __init__(self, method: Method, hierarchy: Hierarchy, code: Code, complete: Container[str]) -> None:
        self.method = method
        self.hierarchy = hierarchy
        self.code = code
        self.linker = Linker(method.ref.owner, hierarchy, complete)
        self.instructions: list[Instruction] = []
        self.position: dict[Label, int] = {}
        self.joins: set[int] = set()  # targets of branches and handlers
        self.catches: dict[int, Catches] = {}  # by instruction
        self.caught: dict[int, str] = {}  # the exception's type, by handler
        self.entries: dict[int, tuple[list[str], Monitors, bool]] = {}
        self.queue: list[int] = []
        self.queued: set[int] = set()
        self.reached: dict[int, int] = {}  # the end of each run of instructions, by its start
        self.unguarded: list[int] = []  # what can throw under a monitor outside every try, which ART allows
        self.at = -1  # the instruction to blame

    def run(self, frames: dict[Instruction, Frame] | None) -> None:
        try:
            registers = Registers(self.method, self.linker, self.code.registers, self.code.ins)
            self._survey()
            self.entries[0] = registers.types, (), registers.constructed
            self.queue.append(0)
            while self.queue:
                self._follow(heappop(self.queue), registers, frames)
            self._check_unreachable()
            return
        except Rejected as rejection:
            reason = str(rejection)
        except IndexError:
            reason = f"an operand is missing, or is not among the method's {self.code.registers} registers"
        instruction = self.instructions[self.at] if self.at >= 0 else None
        raise VerifyError(self.method.ref, reason, self.at, instruction)

    def _survey(self) -> None:
        instructions, position = self.instructions, self.position
        jumps = []
        for item in self.code.items:
            if type(item) is Instruction:
                if IS_BRANCH[item.op] or IS_SWITCH[item.op]:
                    jumps.append(len(instructions))
                instructions.append(item)
            elif type(item) is Label:
                if item in position:
                    raise Rejected("a label stands twice in the body")
                position[item] = len(instructions)
        if not instructions or instructions[0].op == o.MOVE_EXCEPTION:
            raise Rejected("the body is empty or starts with move-exception")
        try:
            if self.code.tries:
                self._survey_tries()
            for self.at in jumps:
                jump = instructions[self.at]
                for label in jump.arg.targets if IS_SWITCH[jump.op] else (jump.arg,):
                    if self._add_join(position[label]) == o.MOVE_EXCEPTION:
                        raise Rejected("a branch leads to move-exception")
        except KeyError:
            raise Rejected("a label is not in the body") from None

    def _add_join(self, index: int) -> int:
        if index == len(self.instructions):
            raise Rejected("a branch or handler leads off the end of the body")
        op = self.instructions[index].op
        if op in o.MOVES_RESULT:
            raise Rejected("a branch or handler leads to move-result")
        self.joins.add(index)
        return op

    def _survey_tries(self) -> None:
        for start, end, catches in flatten(self.code.tries, self.position):
            self.catches.update(dict.fromkeys(range(start, end), catches))
            for of_type, handler in catches:
                self._add_join(handler)
                thrown = of_type or THROWABLE
                if self.hierarchy.is_subtype(thrown, THROWABLE) is False:
                    raise Rejected(f"a handler catches {thrown}, which is not a Throwable")
                known = self.caught.setdefault(handler, thrown)
                if known != thrown:
                    self.caught[handler] = join(known, thrown, self.hierarchy)

    def _merge(self, target: int, types: list[str], monitors: Monitors, constructed: bool) -> None:
        entry = self.entries.get(target)
        if entry is None:
            self.entries[target] = types.copy(), monitors, constructed
        else:
            old, hierarchy = entry[0], self.hierarchy
            if old != types:
                types = [
                    a if a is CONFLICT or a == b else join(a, b, hierarchy)
                    for a, b in zip(old, types, strict=True)
                ]
            else:
                types = old
            if monitors != entry[1]:
                monitors = join_monitors(entry[1], monitors)
            joined = types, monitors, constructed and entry[2]
            if joined == entry:
                return
            self.entries[target] = joined
        if target not in self.queued:
            self.queued.add(target)
            heappush(self.queue, target)

    def _follow(self, start: int, registers: Registers, frames: dict[Instruction, Frame] | None) -> None:
        """Run from `start` to the next join, or to an instruction that does not continue."""
        instructions, joins, all_catches = self.instructions, self.joins, self.catches
        self.queued.discard(start)
        entry, monitors, registers.constructed = self.entries[start]
        types = registers.types = entry.copy()
        last_thrown: object = None
        for index in range(start, len(instructions)):
            if index in joins and index != start:
                if instructions[index].op == o.MOVE_EXCEPTION:
                    raise Rejected("execution continues into move-exception")
                self._merge(index, types, monitors, registers.constructed)
                self.reached[start] = index
                return
            self.at = registers.index = index
            instruction = instructions[index]
            op = instruction.op
            if frames is not None:
                frames[instruction] = Frame(tuple(types), len(monitors), registers.constructed)
            if monitors and _THROWS[op] and index not in all_catches:
                self.unguarded.append(index)
            elif _THROWS[op] and index in all_catches:
                catches = all_catches[index]
                if monitors and not any(of_type in (None, THROWABLE) for of_type, _ in catches):
                    raise Rejected(LEAKS_MONITOR)
                if (catches, types, monitors) != last_thrown:
                    last_thrown = catches, types.copy(), monitors
                    for _, handler in catches:
                        self._merge(handler, types, monitors, registers.constructed)
            if not monitors and not _IS_SPECIAL[op]:
                RULES[op](registers, instruction)
                continue
            previous = instructions[index - 1] if index != start else None
            if op in o.MOVES_RESULT:
                if previous is None or not o.HAS_LIST[previous.op]:
                    raise Rejected("move-result does not follow a call")
            elif op == o.MOVE_EXCEPTION:
                if index not in self.caught:
                    raise Rejected("move-exception is not at the start of a handler")
                registers.pending = self.caught[index]
            RULES[op](registers, instruction)
            if monitors or op == o.MONITOR_ENTER or op == o.MONITOR_EXIT:
                monitors = monitors_after(monitors, instruction, previous)
            if IS_BRANCH[op]:
                taken = types
                if previous and previous.op == o.INSTANCE_OF and (op == o.IF_EQZ or op == o.IF_NEZ):
                    if op == o.IF_NEZ:
                        taken = self._narrowed(types, start, index)
                    else:
                        types = registers.types = self._narrowed(types, start, index)
                self._merge(self.position[instruction.arg], taken, monitors, registers.constructed)
            elif IS_SWITCH[op]:
                for target in {self.position[label] for label in instruction.arg.targets}:
                    self._merge(target, types, monitors, registers.constructed)
            if not CONTINUES[op]:
                self.reached[start] = index + 1
                return
        raise Rejected("execution runs off the end of the body")

    def _narrowed(self, types: list[str], start: int, branch: int) -> list[str]:
        """The types where the instance-of just before `branch` held. ART takes it as a cast to a class."""
        test = self.instructions[branch - 1]
        result, tested = test.regs
        held, definition = types[tested], self.hierarchy.get(test.arg)
        if result != self.instructions[branch].regs[0] or result == tested:
            return types
        if (definition and definition.is_interface) or not self.hierarchy.is_known(test.arg):
            return types
        if held == ZERO or not self.hierarchy.is_subtype(test.arg, held):
            return types
        types = types.copy()
        types[tested] = test.arg
        if branch - 2 >= start:
            copy = self.instructions[branch - 2]
            if o.BASE[copy.op] == o.MOVE_OBJECT and copy.regs[0] == tested and copy.regs[1] != result:
                types[copy.regs[1]] = test.arg
        return types

    def _check_unreachable(self) -> None:
        """ART checks register numbers even where it does not check types."""
        done = 0
        for start, end in [*sorted(self.reached.items()), (len(self.instructions), 0)]:
            for self.at in range(done, start):
                op, regs = self.instructions[self.at].op, self.instructions[self.at].regs
                if (
                    max((*o.words_read(op, regs), *o.words_written(op, regs)), default=-1)
                    >= self.code.registers
                ):
                    raise IndexError
            done = end
