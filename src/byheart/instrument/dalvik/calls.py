"""The calls in a twin: to another twin, or to the platform with what its summary says to report."""

from byheart.analyzer.dalvik.selection.links import Link
from byheart.analyzer.dalvik.summaries import Clause
from byheart.analyzer.dalvik.summaries.callbacks import FORWARDED, called_back
from byheart.dex import opcodes as o
from byheart.dex.model import (
    COMPARATOR,
    OBJECT,
    STRING,
    FieldRef,
    Instruction,
    Label,
    MethodRef,
    is_reference,
)
from byheart.dex.verifier.register_types import ZERO
from byheart.instrument.dalvik.assembler import Assembler, Operand, number
from byheart.instrument.dalvik.context import Context
from byheart.instrument.dalvik.forwarders import wrapper
from byheart.instrument.dalvik.instructions import if_seen_class, width
from byheart.instrument.dalvik.routes import Route, Way
from byheart.instrument.dalvik.runtime import erased, hook, twin_of

_BOXES = ("Boolean", "Byte", "Short", "Character", "Integer", "Long", "Float", "Double")
_IMMUTABLE = {ZERO, STRING, *(f"Ljava/lang/{box};" for box in _BOXES)}
_CHAR_SEQUENCE = "Ljava/lang/CharSequence;"
_BUILDERS = ("Ljava/lang/StringBuilder;", "Ljava/lang/StringBuffer;")
# These look at an array's elements or a builder's characters, and no further.
_SHALLOW = {"read", "write", "fill", "readSpan", "writeSpan", "fillSpan", "fillFrom", "append", "size", "own"}
# Hooks that give back what to pass in place of their first operand, with their parameters.
_REPLACING = {
    "text": (OBJECT,),
    "order": (COMPARATOR, OBJECT),
    "standIn": (OBJECT,),
    "constructs": ("Ljava/lang/reflect/Constructor;", OBJECT),
    "constructorArguments": (f"[{OBJECT}",),
}


class Call:
    """One call instruction of the original, with its registers as they are numbered in the twin."""

    def __init__(
        self, context: Context, out: Assembler, instruction: Instruction, link: Link, fresh: int
    ) -> None:
        self._context, self._out, self._link, self._fresh = context, out, link, fresh
        self._instruction = instruction
        self._op = o.BASE[instruction.op]
        self.reports = False
        self._replaced = 0  # operands that hooks gave back, which wait in the scratch registers
        self._operands: dict[int, tuple[int, str]] = {}  # by number: 0 is the receiver
        static = self._op == o.INVOKE_STATIC
        at = 0
        for index, kind in enumerate((OBJECT, *link.ref.proto.parameters)):
            if index or not static:
                self._operands[index] = instruction.regs[at], kind
                at += width(kind)

    def emit(self, route: Route, result: Instruction | None, after: Label) -> None:
        """Emits the call and `result`, its move-result. A dispatched twin continues at `after`."""
        out, link = self._out, self._link
        if route.way is Way.DISPATCH and link.summary and self._held(0)[0] == "[":
            route = Route(Way.LIBRARY)  # An array can't be called by interface.
        self.reports = route.way not in (Way.PLAIN, Way.LIBRARY)
        if route.way is Way.TWIN:
            self._call_twin(self._op, link.ref, result)
            return
        if route.way is Way.OUTPUT:
            self._give_output()
            return
        if route.way is Way.DISPATCH:
            self._dispatch(route, result, after)
        elif link.summary and link.summary.receiver:
            self._report_receiver(link.summary.receiver)
        for clause in link.summary.clauses if link.summary else ():
            self._report(clause)
        if self._replaced:
            out.invoke(self._op, link.ref, list(self._operands.values()))
        else:
            out.forget_unloadable_types()
            out.add(self._instruction)
        out.add(*filter(None, [result]))

    def _call_twin(self, op: int, ref: MethodRef, result: Instruction | None) -> None:
        self._out.invoke(op, twin_of(ref), [*self._operands.values(), (self._out.recorder, OBJECT)])
        if result:
            self._out.add(Instruction(result.op, result.regs))

    def _dispatch(self, route: Route, result: Instruction | None, after: Label) -> None:
        out, link, original = self._out, self._link, Label()
        receiver = link.summary.receiver if link.summary else None
        twin, small = Label(), out.is_small
        if small and self._context.routes.has_twins_throughout(link):
            if guard := self._context.generated.guard(link.ref.owner):
                out.add(*if_seen_class(guard, out.recorder, out.scratch, twin))
        elif small and receiver and link.ref.owner == _CHAR_SEQUENCE and receiver.word in _SHALLOW:
            out.add(Instruction(o.INSTANCE_OF, (out.scratch, self._operands[0][0]), STRING))
            out.add(Instruction(o.IF_NEZ, (out.scratch,), original))
        out.ask(
            *self._receiver_hook("calls", receiver or Clause("twin", (0,)), route.by_interface), out.scratch
        )
        out.forget_unloadable_types()
        out.branch_if_zero(out.scratch, original)
        out.add(twin)
        if route.by_interface:
            owner = self._context.generated.interface(link.ref)
            self._call_twin(o.INVOKE_INTERFACE, link.ref._replace(owner=owner), result)
        else:
            self._call_twin(self._op, link.ref, result)
        out.forget_unloadable_types()
        out.add(Instruction(o.GOTO, (), after), original)

    def _report_receiver(self, clause: Clause) -> None:
        if not self._is_harmless(clause):
            # Where the class picks the method, the recorder must also see that it picks the platform's.
            method, operands = self._receiver_hook(
                "lands" if self._link.dispatched else "uses", clause, False
            )
            with self._out.only_if(self._guard(clause), self._operands.values()):
                self._hook(method, *operands)

    def _receiver_hook(
        self, name: str, clause: Clause, by_interface: bool
    ) -> tuple[MethodRef, list[Operand]]:
        selector = self._context.tables.selector(self._link.ref, clause.word, by_interface=by_interface)
        extra = [self._operands[index] for index in clause.operands[1:]]
        method = hook(
            name, OBJECT, "I", *(erased(kind) for _, kind in extra), returns="Z" if name == "calls" else "V"
        )
        return method, [self._operands[0], number(selector), *extra]

    def _report(self, clause: Clause) -> None:
        if self._is_harmless(clause):
            return
        operands = [self._operands[index] for index in clause.operands]
        if clause.word not in _REPLACING and clause.word not in FORWARDED:
            with self._out.only_if(self._guard(clause), self._operands.values()):
                self._hook(hook(clause.word, *(erased(kind) for _, kind in operands)), *operands)
            return
        self.reports = True
        out, to = self._out, self._out.scratch + self._replaced
        if clause.word in FORWARDED:
            methods = called_back(self._link.ref, clause)
            wrap = wrapper(self._context, methods, supplies=clause.word == "supplier")
            out.ask_static(wrap, [*operands, (out.recorder, OBJECT)], to)
        else:
            types = _REPLACING[clause.word]
            out.ask(hook(clause.word, *types, returns=types[0]), operands, to)
        self._operands[clause.operands[0]] = to, OBJECT
        self._replaced += 1

    def _give_output(self) -> None:
        """The call is skipped if a hit has made it already, and then met a failure."""
        out, ref, made = self._out, self._link.ref, Label()
        for operand in self._operands.values():
            self._hook(hook("operand", erased(operand[1])), operand)
        out.ask(hook("givesOutput", returns="Z"), [], out.scratch)
        out.forget_unloadable_types()
        out.branch_if_zero(out.scratch, made)
        out.add(self._instruction, made)
        owner = self._link.declared.ref.owner if self._link.declared else ref.owner
        self._hook(
            hook("output", "I"), number(self._context.tables.outputs.id(owner, ref.name, str(ref.proto)))
        )

    def _is_harmless(self, clause: Clause) -> bool:
        """Whether types and freshness already show that the hook would find nothing to record."""
        if (
            not clause.operands
            or clause.word in ("order", "format", "sequential", "constructorArguments")
            or (len(clause.operands) > 1 and clause.operands[0] == 0)
        ):
            return False
        register, kind = self._operands[clause.operands[0]]
        held = self._held(clause.operands[0])
        if held in _IMMUTABLE or not is_reference(kind):
            return True
        return self._is_shallow(clause) and bool(self._fresh >> register - self._out.shift & 1)

    def _is_shallow(self, clause: Clause) -> bool:
        """Whether the hook has nothing to do unless its first operand has a slot."""
        held = self._held(clause.operands[0]) if clause.word in _SHALLOW else ""
        return held.startswith("[") or held in _BUILDERS

    def _guard(self, clause: Clause) -> FieldRef | None:
        shallow = self._is_shallow(clause)
        return self._context.generated.guard(self._held(clause.operands[0])) if shallow else None

    def _held(self, operand: int) -> str:
        assert self._out.frame is not None
        return self._out.frame.types[self._operands[operand][0] - self._out.shift]

    def _hook(self, method: MethodRef, *operands: Operand) -> None:
        self.reports = True
        self._out.hook(method, *operands)
