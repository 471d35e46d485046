"""Proves from a platform method's bytecode that the words of a summary say all that it does.

Every register holds the set of things that it may refer to, and callees are followed with those sets. The
proof fails at anything that no word can say: native code, a static that can change, a lock, a field of a
class that the runtime does not look into, or a call whose target is not known.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from byheart.analyzer.dalvik.summaries import Summary, summary_of
from byheart.dex import model as m
from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy

TEXT = "Ljava/lang/CharSequence;"

_CALLS = (o.INVOKE_VIRTUAL, o.INVOKE_SUPER, o.INVOKE_DIRECT, o.INVOKE_STATIC, o.INVOKE_INTERFACE)
_READS = {"read", "readSpan", "size"}
_WRITES = {"write", "writeSpan", "fill", "fillSpan", "fillFrom"}
_LOOP_WEIGHT = 8
_TABLE = m.ACC_PRIVATE | m.ACC_STATIC | m.ACC_FINAL


class UnprovenError(Exception):
    """The message completes "it ..."."""


class Thing(NamedTuple):
    """An operand, a constant table, or else something that is immutable or that the call made."""

    type: str
    operand: int | None = None
    is_table: bool = False


Things = frozenset[Thing]
Registers = dict[int, Things]
_NOTHING: Things = frozenset()
_RESULT = -1


@dataclass
class Proof:
    words: defaultdict[int, set[str]] = field(default_factory=lambda: defaultdict(set))  # by operand
    environment: set[str] = field(default_factory=set)
    costs: dict[m.MethodRef, int] = field(default_factory=dict)


class Prover:
    def __init__(self, classes: Iterable[m.ClassDef], open_classes: Iterable[str]) -> None:
        """`open_classes` are those whose public fields the runtime reads and rebuilds."""
        self.open = frozenset(open_classes)
        self.classes = {definition.type: definition for definition in classes}
        self.methods = {method.ref: method for c in self.classes.values() for method in c.methods}
        self.fields = {member.ref: member for c in self.classes.values() for member in c.fields}
        self.java = Hierarchy()
        self._tables: dict[m.FieldRef, bool] = {}

    def prove(self, method: m.Method) -> Proof:
        """Raises UnprovenError if the words can't say what the method does."""
        ref, run = method.ref, _Run(self)
        operands = [Thing(kind, number) for number, kind in enumerate(ref.proto.parameters, 1)]
        if not method.is_static:
            if ref.owner not in self.open:
                raise UnprovenError("belongs to an object that the runtime does not look into")
            operands.insert(0, Thing(ref.owner, None if ref.name == "<init>" else 0))
            run.note(frozenset(operands[:1]), "fields")
        arguments = [frozenset([thing]) if m.is_reference(thing.type) else _NOTHING for thing in operands]
        for thing in run.follow(method, arguments):
            rebuilt = thing.type[0] == "[" or thing.type in (m.STRING, *self.open)
            if thing.is_table or (thing.operand is None and not rebuilt):
                raise UnprovenError(f"returns a {thing.type} that a hit could not make")
        return run.proof

    def is_table(self, ref: m.FieldRef) -> bool:
        """A private array of primitives, which only the class's initializer changes or gives away."""
        if ref not in self._tables:
            declared = self.fields.get(ref)
            private = declared is not None and declared.access & _TABLE == _TABLE
            self._tables[ref] = private and len(ref.type) == 2 and ref.type[0] == "["
            nest = ref.owner[:-1].partition("$")[0]
            try:
                for method in self.methods.values() if self._tables[ref] else ():
                    near = method.ref.owner.startswith(nest) and method.ref.name != "<clinit>"
                    if near and (o.SGET_OBJECT, ref) in method.scan():
                        self.prove(method)
            except UnprovenError:
                self._tables[ref] = False
        return self._tables[ref]


class _Run:
    def __init__(self, prover: Prover) -> None:
        self.proof = Proof()
        self._prover = prover
        self._active: set[m.Method] = set()

    def note(self, things: Things, word: str) -> None:
        for thing in things:
            if thing.is_table and word != "read":
                raise UnprovenError("changes a static array")
            if thing.operand is not None and thing.type != m.STRING:
                self.proof.words[thing.operand].add(word)

    def follow(self, method: m.Method, arguments: list[Things]) -> Things:
        """What the method may return."""
        if not method.has_code or method.access & (m.ACC_SYNCHRONIZED | m.ACC_DECLARED_SYNCHRONIZED):
            raise UnprovenError(f"calls {method.ref}, which is native, abstract or synchronized")
        if method in self._active:
            raise UnprovenError("is recursive")
        self._active.add(method)
        code = method.decode(debug=False)
        kinds = (*(() if method.is_static else (m.OBJECT,)), *method.ref.proto.parameters)
        registers, at = {}, code.registers - code.ins
        for kind, things in zip(kinds, arguments, strict=True):
            registers[at] = things
            at += 2 if m.is_wide(kind) else 1
        returned = self._interpret(method.ref, code, registers)
        self._active.remove(method)
        return returned

    def _interpret(self, ref: m.MethodRef, code: m.Code, entry: Registers) -> Things:
        place = {item: index for index, item in enumerate(code.items) if isinstance(item, m.Label)}
        states, pending, returned, weight = {0: entry}, [0], _NOTHING, 1
        while pending:
            index = pending.pop()
            item, before = code.items[index], states[index]
            edges = [(index + 1, before)]
            if isinstance(item, m.Instruction):
                if item.op == o.RETURN_OBJECT:
                    returned |= before.get(item.regs[0], _NOTHING)
                edges = [(index + 1, self._step(item, dict(before)))][: o.CONTINUES[item.op]]
                jumps = item.arg.targets if o.IS_SWITCH[item.op] else [item.arg] * o.IS_BRANCH[item.op]
                edges += [(place[label], before) for label in jumps]
                weight = _LOOP_WEIGHT if any(place[label] < index for label in jumps) else weight
                for block in code.tries:
                    if place[block.start] < index < place[block.end]:
                        edges += [(place[handler.target], before) for handler in block.handlers]
            for target, after in edges:
                known = states.get(target, {})
                merged = known | {r: things | known.get(r, _NOTHING) for r, things in after.items()}
                if target not in states or merged != known:
                    states[target] = merged
                    pending.append(target)
        self.proof.costs[ref] = weight * len(code.instructions())
        return returned

    def _step(self, instruction: m.Instruction, registers: Registers) -> Registers:
        op, regs = o.BASE[instruction.op], instruction.regs
        held = [registers.get(register, _NOTHING) for register in regs]
        if op in _CALLS:
            registers[_RESULT] = self._call(op, instruction.arg, held)
        elif op == o.FILLED_NEW_ARRAY and not m.is_reference(instruction.arg[1:]):
            registers[_RESULT] = frozenset([Thing(instruction.arg)])
        elif op == o.MOVE_RESULT_OBJECT:
            registers[regs[0]] = registers[_RESULT]
        elif op == o.CHECK_CAST and instruction.arg == m.STRING:
            registers[regs[0]] = frozenset(thing._replace(type=m.STRING) for thing in held[0])
        else:
            result = self._evaluate(op, instruction.arg, held)
            registers.update(dict.fromkeys(o.words_written(instruction.op, regs), result))
        return registers

    def _evaluate(self, op: int, operand: str | m.FieldRef, held: list[Things]) -> Things:
        name = o.NAME[op]
        if isinstance(operand, m.FieldRef):
            return self._static(op, operand) if name[0] == "s" else self._field(op, operand, held)
        if op == o.MOVE_OBJECT:
            return held[1]
        if op == o.CONST_STRING:
            return frozenset([Thing(m.STRING)])
        if op == o.NEW_ARRAY or (
            op == o.NEW_INSTANCE and (operand in self._prover.open or operand.startswith("Ljava/"))
        ):
            return frozenset([Thing(operand)])
        if op in (o.IF_EQ, o.IF_NE):
            # A trace does not say whether two equal strings are one object.
            if all(any(t.type in (m.STRING, TEXT, m.OBJECT) for t in things) for things in held):
                raise UnprovenError("compares what may be strings by identity")
        elif op in (o.AGET_OBJECT, o.APUT_OBJECT, o.MONITOR_ENTER, o.MOVE_EXCEPTION):
            raise UnprovenError(f"uses {name}")
        elif name.startswith("aget") or op == o.ARRAY_LENGTH:
            self.note(held[1], "read")
        elif name.startswith("aput") or op == o.FILL_ARRAY_DATA:
            self.note(held[op != o.FILL_ARRAY_DATA], "write")
        elif o.REFERENCE[op] and op not in (o.CHECK_CAST, o.INSTANCE_OF):
            raise UnprovenError(f"uses {name} {operand}")
        return _NOTHING

    def _static(self, op: int, ref: m.FieldRef) -> Things:
        # The compiler has put each true constant in place of its field.
        if op != o.SGET_OBJECT or not self._prover.is_table(ref):
            raise UnprovenError(f"uses the static {ref}")
        return frozenset([Thing(ref.type, is_table=True)])

    def _field(self, op: int, ref: m.FieldRef, held: list[Things]) -> Things:
        declared = self._prover.fields.get(ref)
        if ref.owner not in self._prover.open or not declared or not declared.access & m.ACC_PUBLIC:
            raise UnprovenError(f"uses the field {ref}")
        if op == o.IGET_OBJECT or any(thing.is_table for thing in held[0] if op == o.IPUT_OBJECT):
            raise UnprovenError(f"passes a reference through {ref}")
        self.note(held[1], "fields" if o.DEST[op] else "scratch")
        return _NOTHING

    def _call(self, op: int, ref: m.MethodRef, held: list[Things]) -> Things:
        static = op == o.INVOKE_STATIC
        arguments, at = held[: not static], int(not static)
        for kind in ref.proto.parameters:
            arguments.append(held[at])
            at += 2 if m.is_wide(kind) else 1
        if ref.owner.startswith("Ljava/"):
            summary = summary_of(ref, self._prover.java, virtual=not static)
            if summary is None or "output" in summary.flags:
                raise UnprovenError(f"calls {ref}, which has no summary")
            return self._library(ref, summary, [_NOTHING] * static + arguments)
        callee = self._prover.methods.get(ref)
        if callee is None:
            raise UnprovenError(f"calls {ref}")
        if op in (o.INVOKE_VIRTUAL, o.INVOKE_INTERFACE) and not callee.is_direct:
            # The runtime refuses a subclass of an open class, but does not check a constructor's receiver.
            in_constructor = any(method.ref.name == "<init>" for method in self._active)
            overridable = not (callee.access | self._prover.classes[ref.owner].access) & m.ACC_FINAL
            if ref.owner not in self._prover.open or (in_constructor and overridable):
                raise UnprovenError(f"calls {ref}, which may be overridden")
            self.note(arguments[0], "fields")
        return self.follow(callee, arguments)

    def _library(self, ref: m.MethodRef, summary: Summary, operands: list[Things]) -> Things:
        self.proof.costs[ref] = summary.cost
        for word, numbers in filter(None, (summary.receiver, *summary.clauses)):
            if word in ("locale", "formatLocale"):
                self.proof.environment.add(word)
                continue
            things = operands[numbers[0]] if numbers else _NOTHING
            own = all(t.operand is None and t.type == "Ljava/lang/StringBuilder;" for t in things)
            if word in _READS or word in _WRITES:
                self.note(things, "read" if word in _READS else "write")
            elif word in ("value", "text") and ref.name != "hashCode" and all(t.type == TEXT for t in things):
                self.note(things, "read")
            elif not (own and word == "append") and (
                word == "format" or not things or any(thing.type != m.STRING for thing in things)
            ):
                raise UnprovenError(f"calls {ref}, which needs `{word}`")
        if "returns-this" in summary.flags:
            return operands[0]
        returns = ref.proto.returns
        if returns == m.CLASS or not m.is_reference(returns):
            return _NOTHING
        if returns == m.STRING or (len(returns) == 2 and returns[0] == "["):
            return frozenset([Thing(returns)])
        raise UnprovenError(f"calls {ref}, whose result may be anything")
