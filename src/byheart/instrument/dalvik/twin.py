"""A method's twin: a copy that reports each read and write to a recorder, and calls twins in turn."""

from byheart.analyzer.dalvik.selection.links import Link
from byheart.analyzer.dalvik.selection.outline import obstacle_at
from byheart.dex import opcodes as o
from byheart.dex.model import (
    ACC_ENUM,
    ACC_FINAL,
    OBJECT,
    STRING,
    THROWABLE,
    Code,
    FieldRef,
    Handler,
    Instruction,
    Item,
    Label,
    Line,
    Method,
)
from byheart.dex.verifier import Frame, infer_types
from byheart.dex.verifier.register_types import CONFLICT, UNINITIALIZED, UNKNOWN_CLASS, ZERO
from byheart.instrument.dalvik import runtime
from byheart.instrument.dalvik.assembler import Assembler, Literal, Operand, number
from byheart.instrument.dalvik.calls import Call
from byheart.instrument.dalvik.context import Context
from byheart.instrument.dalvik.flow import Body, fresh_registers
from byheart.instrument.dalvik.instructions import if_seen_class, move, move_result, return_value
from byheart.instrument.dalvik.lookup import Function, ask, return_hit
from byheart.instrument.dalvik.routes import Way
from byheart.instrument.dalvik.runtime import erased, hook

_ABOVE_STRING = (OBJECT, "Ljava/lang/CharSequence;", "Ljava/lang/Comparable;", "Ljava/io/Serializable;")
_MAY_BE_STRING = {STRING, UNKNOWN_CLASS, *_ABOVE_STRING}


class Twin:
    def __init__(self, context: Context, method: Method, function: Function | None) -> None:
        self._context, self._method, self._function = context, method, function
        self._code = code = method.decode()
        self._body = body = Body(code)
        self._frames = infer_types(method, context.hierarchy, code)
        self._links: dict[int, Link] = {}
        self._refusals: dict[int, str] = {}
        self._survey()
        self._fresh = fresh_registers(method, code, body, self._refusals.__contains__, self._gives_fresh)
        self._nested = function is not None and function.nested_stub is not None
        twin_calls = (i for i, link in self._links.items() if self._calls_twin(i, link))
        widest = max((len(body.instructions[i].regs) + 1 for i in twin_calls), default=0)
        entries = {body.position[handler.target] for block in code.tries for handler in block.handlers}
        self._catches = any(self._fresh[i] is not None and not self._only_rethrows(i) for i in entries)
        self._out = Assembler(
            method,
            code,
            context.loading,
            widest,
            nested=self._nested,
            catches=self._catches,
            frames=self._frames.values(),
        )
        self._pads: dict[Label, Label] = {}
        self.reports = False  # whether the twin differs from the original at all

    def build(self) -> Code:
        out, instructions = self._out, self._body.instructions
        index = 0
        out.frame = self._frames[instructions[0]]
        for owner in dict.fromkeys(filter(None, map(self._enum_read_by, instructions))):
            self._report_initializers(owner, owner)
        for item in self._code.items:
            if type(item) is Label or type(item) is Line:
                out.add(item)
            elif type(item) is Instruction:
                # A call brings its own move-result along.
                if item.op not in o.MOVES_RESULT or not self._is_recorded_call(index - 1):
                    out.frame = self._frames.get(instructions[index])
                    out.handlers = self._handlers(index)
                    self._translate(index, self._renumbered(item))
                    if index in self._links and out.frame and o.BASE[item.op] == o.INVOKE_DIRECT:
                        self._mend_new_exception(index, self._renumbered(item))
                    if o.CONTINUES[item.op] and not o.IS_IF[item.op] and not self._awaits_result(index):
                        out.forget_unloadable_types()
                index += 1
        for handler, pad in self._pads.items():
            self._add_pad(handler, pad)
        return out.finish(self._prologue())

    def _survey(self) -> None:
        links, owner = self._context.plan.links, self._method.ref.owner
        for index, instruction in enumerate(self._body.instructions):
            if o.REFERENCE[instruction.op] == "method":
                link = self._links[index] = links.call(o.BASE[instruction.op], instruction.arg, owner)
                if reason := self._context.routes.of(link).reason:
                    self._refusals[index] = reason
            elif obstacle := obstacle_at(instruction, links):
                self._refusals[index] = obstacle.reason
        for index, link in self._links.items():
            if link.summary and "output" in link.summary.flags and self._result_of(index):
                self._refusals[index] = f"uses what {link.ref.name} returns"

    def _calls_twin(self, index: int, link: Link) -> bool:
        return self._is_recorded_call(index) and self._context.routes.of(link).way in (Way.TWIN, Way.DISPATCH)

    def _is_recorded_call(self, index: int) -> bool:
        live = index in self._links and self._fresh[index] is not None and index not in self._refusals
        return live and self._body.instructions[index] in self._frames

    def _gives_fresh(self, producer: Instruction, mask: int) -> bool:
        if o.BASE[producer.op] == o.FILLED_NEW_ARRAY:
            return True
        if o.REFERENCE[producer.op] != "method":
            return False
        link = self._context.plan.links.call(o.BASE[producer.op], producer.arg, self._method.ref.owner)
        return bool(link.summary and "returns-this" in link.summary.flags and mask >> producer.regs[0] & 1)

    def _renumbered(self, instruction: Instruction) -> Instruction:
        shift = self._out.shift
        return Instruction(instruction.op, tuple([r + shift for r in instruction.regs]), instruction.arg)

    def _result_of(self, index: int) -> Instruction | None:
        following = self._body.instructions[index + 1 : index + 2]
        return following[0] if following and following[0].op in o.MOVES_RESULT else None

    def _awaits_result(self, index: int) -> bool:
        """Whether a move-result is yet to follow, which nothing may come before."""
        return not self._is_recorded_call(index) and self._result_of(index) is not None

    def _translate(self, index: int, instruction: Instruction) -> None:
        out, op, fresh = self._out, instruction.op, self._fresh[index]
        if op == o.MOVE_EXCEPTION and out.frame:
            out.add(instruction)
            self._report_caught(index, instruction.regs[0], live=fresh is not None)
        elif fresh is None or out.frame is None:
            out.add(instruction)
        elif index in self._refusals:
            self._hook("refuse", Literal(o.CONST_STRING, self._refusals[index]))
            out.add(instruction)
        elif index in self._links:
            self._call(index, instruction, fresh)
        elif o.REFERENCE[op] == "field":
            self._field(index, instruction, fresh)
        elif o.AGET <= op <= o.APUT_SHORT:
            self._element(index, instruction, fresh)
        else:
            self._before(instruction, fresh)
            out.add(instruction)

    def _before(self, instruction: Instruction, fresh: int) -> None:
        op, regs = instruction.op, instruction.regs
        if op == o.ARRAY_LENGTH and not self._is_fresh(regs[1], fresh):
            self._guarded_hook(self._held(regs[1]), "length", (regs[1], OBJECT))
        elif op in (o.FILL_ARRAY_DATA, o.MONITOR_ENTER) and not self._is_fresh(regs[0], fresh):
            self._hook("lock" if op == o.MONITOR_ENTER else "write", (regs[0], OBJECT))
        elif op == o.NEW_INSTANCE:
            self._report_initializers(instruction.arg, instruction.arg)
        elif op in (o.IF_EQ, o.IF_NE) and all(self._held(r) in _MAY_BE_STRING for r in regs):
            self._out.handlers = ()
            self._hook("compare", (regs[0], OBJECT), (regs[1], OBJECT))
        elif o.IS_RETURN[op] and self._nested:
            result = self._method.ref.proto.returns
            self._out.handlers = ()
            operands: list[Operand] = [(self._out.nested_call, OBJECT), *((r, result) for r in regs)]
            self._out.invoke(o.INVOKE_VIRTUAL, runtime.finish(result), operands)

    def _call(self, index: int, instruction: Instruction, fresh: int) -> None:
        out, link, after = self._out, self._links[index], Label()
        if link.declared and link.declared.is_static:
            self._report_initializers(link.declared.ref.owner, link.ref.owner)
        result = self._result_of(index)
        result = result and self._renumbered(result)
        call = Call(self._context, out, instruction, link, fresh)
        call.emit(self._context.routes.of(link), result, after)
        self.reports |= call.reports
        if result and link.summary and "answered" in link.summary.flags:
            self._after_write(index + 1, result.regs[0])
            self._hook("answered", (result.regs[0], erased(link.ref.proto.returns)))
        out.add(after)

    def _field(self, index: int, instruction: Instruction, fresh: int) -> None:
        op, regs, ref = instruction.op, instruction.regs, instruction.arg
        static, reads = op >= o.SGET, bool(o.DEST[op])
        if not static and self._is_fresh(regs[1], fresh):
            self._out.add(instruction)
            return
        field = self._context.hierarchy.resolve_field(ref)
        declared = field.ref if field else ref
        if static:
            self._context.initializers.update(self._context.routes.initializers(declared.owner))
        owner = [] if static else [self._kept(regs[1], OBJECT, instruction, 0)]
        self._out.add(instruction)
        if reads:
            self._after_write(index, regs[0])
        if self._enum_read_by(instruction):
            is_set = Label()
            self._out.add(Instruction(o.IF_NEZ, regs, is_set))
            self._hook("constantUnset")
            self._out.add(is_set)
            return
        name = ("get" if reads else "put") + ("Static" if static else "")
        operands = *owner, (regs[0], erased(ref.type)), number(self._field_id(declared))
        self._guarded_hook(None if static else ref.owner, name, *operands)

    def _enum_read_by(self, instruction: Instruction) -> str | None:
        """The enum whose constant is read. Once that is set it never changes, so it need not be a read."""
        hierarchy = self._context.hierarchy
        field = hierarchy.resolve_field(instruction.arg) if instruction.op == o.SGET_OBJECT else None
        if field is None or field.ref.type != field.ref.owner or field.ref.owner not in hierarchy.classes:
            return None
        return field.ref.owner if field.access & ACC_ENUM and field.access & ACC_FINAL else None

    def _field_id(self, ref: FieldRef) -> int:
        owner = self._context.hierarchy.classes.get(ref.owner)
        ambiguous = owner is not None and sum(field.ref.name == ref.name for field in owner.fields) > 1
        return self._context.tables.fields.id(ref.owner, ref.name, ref.type if ambiguous else "")

    def _element(self, index: int, instruction: Instruction, fresh: int) -> None:
        value, array, position = instruction.regs
        held, reads = self._held(array), instruction.op < o.APUT
        if self._is_fresh(array, fresh) or held == ZERO:
            self._out.add(instruction)
            return
        references = instruction.op in (o.AGET_OBJECT, o.APUT_OBJECT)
        where = (
            self._kept(array, OBJECT if references else held, instruction, 0),
            self._kept(position, "I", instruction, 1),
        )
        self._out.add(instruction)
        if reads:
            self._after_write(index, value)
        element = OBJECT if references else erased(held[1:])
        self._guarded_hook(held, "load" if reads else "store", *where, (value, element))

    def _kept(self, register: int, kind: str, instruction: Instruction, spare: int) -> Operand:
        """The operand, copied aside if the instruction is about to overwrite it."""
        if register not in o.words_written(instruction.op, instruction.regs):
            return register, kind
        return self._out.set_aside(register, kind, spare), kind

    def _after_write(self, index: int, register: int) -> None:
        """Prepares for a hook that follows the instruction, which has given `register` a new type.

        A handler may rely on the old type, so the hook is then kept out of the try. It never throws.
        """
        out, old = self._out, self._held(register)
        out.frame = self._frames[self._body.instructions[index + 1]]
        if out.handlers and old not in (CONFLICT, self._held(register)):
            out.handlers = ()

    def _report_caught(self, index: int, register: int, *, live: bool) -> None:
        self._out.frame = self._frames[self._body.instructions[index + 1]]
        self._out.handlers = ()
        if self._only_rethrows(index):
            return
        if live:
            self._hook("caught", (register, THROWABLE), (self._out.mark, "I"))
        else:
            self._hook("mend", (register, THROWABLE))

    def _only_rethrows(self, index: int) -> bool:
        """Whether a handler does no more than release its locks, like that of a synchronized block."""
        first, *rest = self._body.instructions[index : index + 8]
        last = next((instruction for instruction in rest if instruction.op != o.MONITOR_EXIT), first)
        return first.op == o.MOVE_EXCEPTION and last.op == o.THROW and last.regs == first.regs

    def _handlers(self, index: int) -> tuple[Handler, ...]:
        """A handler that ignores its exception is entered through a pad that reports it."""
        handlers = self._body.handlers[index]
        if not handlers or self._fresh[index] is None or index in self._refusals:
            return handlers
        return tuple(self._padded(handler) for handler in handlers)

    def _padded(self, handler: Handler) -> Handler:
        first = self._body.instructions[self._body.position[handler.target]]
        if first.op == o.MOVE_EXCEPTION or first not in self._frames:
            return handler
        return handler._replace(target=self._pads.setdefault(handler.target, Label()))

    def _add_pad(self, handler: Label, pad: Label) -> None:
        out = self._out
        out.handlers, out.frame = (), self._frames[self._body.instructions[self._body.position[handler]]]
        out.add(pad)
        if out.scratch < 256:
            out.add(Instruction(o.MOVE_EXCEPTION, (out.scratch,)))
            self._hook("caught", (out.scratch, THROWABLE), (out.mark, "I"))
        else:
            self._hook("refuse", Literal(o.CONST_STRING, "catches an exception"))
        out.add(Instruction(o.GOTO, (), handler))

    def _mend_new_exception(self, index: int, instruction: Instruction) -> None:
        """One that is kept, and not thrown, would otherwise show the hand-over in its stack trace."""
        ref, following = instruction.arg, self._body.instructions[index + 1]
        created = self._frames[self._body.instructions[index]].types[instruction.regs[0] - self._out.shift]
        exception = ref.name == "<init>" and self._context.hierarchy.is_subtype(ref.owner, THROWABLE)
        if exception and following.op != o.THROW and not created.startswith(f"{UNINITIALIZED}this"):
            self._out.frame, self._out.handlers = self._frames[following], ()
            self._hook("mend", (instruction.regs[0], THROWABLE))

    def _report_initializers(self, used: str, named: str) -> None:
        routes = self._context.routes
        triggered = routes.initializers(used)
        if not set(triggered) <= set(routes.initializers(self._method.ref.owner)):
            self._context.initializers.update(triggered)
            self._hook("initializes", number(self._context.tables.classes.id(named)))

    def _prologue(self) -> list[Item]:
        out, items = self._out, _unless_overridden(self._context, self._method, self._out)
        first, result = out.first_incoming, self._method.ref.proto.returns
        recorder, low = out.incoming_recorder, out.prologue_registers
        if self._function and self._function.nested_stub:
            missed = Label()
            items += [
                *ask(self._function.nested_stub, self._function.id, first, recorder + 1, low),
                Instruction(o.INVOKE_VIRTUAL, (low,), runtime.IS_HIT),
                Instruction(o.MOVE_RESULT, (low + 1,)),
                Instruction(o.IF_EQZ, (low + 1,), missed),
                *return_hit(result, low),
                missed,
                move(out.nested_call, low, OBJECT),
            ]
        if self._catches:
            items += [
                Instruction(o.INVOKE_VIRTUAL, (recorder,), hook("mark", returns="I")),
                Instruction(o.MOVE_RESULT, (low,)),
                move(out.mark, low, "I"),
            ]
        return items

    def _held(self, register: int) -> str:
        frame: Frame | None = self._out.frame
        assert frame is not None
        return frame.types[register - self._out.shift]

    def _is_fresh(self, register: int, fresh: int) -> bool:
        return bool(fresh >> register - self._out.shift & 1)

    def _guarded_hook(self, subject_type: str | None, name: str, *operands: Operand) -> None:
        with self._out.only_if(self._context.generated.guard(subject_type), operands):
            self._hook(name, *operands)

    def _hook(self, name: str, *operands: Operand) -> None:
        self.reports = True
        types = (operand.type if isinstance(operand, Literal) else operand[1] for operand in operands)
        self._out.hook(hook(name, *types), *operands)


def _unless_overridden(context: Context, method: Method, out: Assembler) -> list[Item]:
    """Begins a twin that callers reach unasked. It hands the call on to an override in an unseen class."""
    if not context.routes.guards_itself(method):
        return []
    first, recorder, low, own = out.first_incoming, out.incoming_recorder, out.prologue_registers, Label()
    registers = (recorder, first, low) if out.is_small else (low, low + 1, low + 2)
    guard = context.generated.guard(method.ref.owner) if out.is_small else None
    return [
        *(if_seen_class(guard, recorder, low, own) if guard else ()),
        *(() if out.is_small else (move(low, recorder, OBJECT), move(low + 1, first, OBJECT))),
        Instruction(o.CONST_4, registers[2:], context.tables.selector(method.ref)),
        Instruction(o.INVOKE_VIRTUAL, registers, hook("overridden", OBJECT, "I", returns="Z")),
        Instruction(o.MOVE_RESULT, (low,)),
        Instruction(o.IF_EQZ, (low,), own),
        Instruction(o.INVOKE_VIRTUAL, tuple(range(first, recorder)), method.ref),
        *move_result(low, method.ref.proto.returns),
        return_value(low, method.ref.proto.returns),
        own,
    ]


def refusing_twin(context: Context, method: Method, reason: str) -> Code:
    """The original body behind a refusal, for a method whose twin could not be built."""
    code = method.decode()
    out, body = Assembler(method, code, context.loading, 0, nested=False, catches=False), Body(code)
    handlers = iter(body.handlers)
    for item in code.items:
        if type(item) is Instruction:
            out.handlers = next(handlers)
            out.add(Instruction(item.op, tuple(r + out.shift for r in item.regs), item.arg))
        elif type(item) is Label or type(item) is Line:
            out.add(item)
    return out.finish(
        [
            move(0, out.incoming_recorder, OBJECT),
            Instruction(o.CONST_STRING, (1,), reason),
            Instruction(o.INVOKE_VIRTUAL, (0, 1), hook("refuse", STRING)),
            *_unless_overridden(context, method, out),
        ]
    )
