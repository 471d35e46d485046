"""Stand-ins for the functions and iterators that a twin gives to library code. They are generated, because
the runtime itself must link on systems that have no java.util.function.

    static Function wrap(Function target, Recorder recorder) {
        return recorder.callback(target) ? new Forwarder(target, recorder) : target;
    }
    public Object apply(Object x) {
        return recorder.callsBack(target, selector) ? target.apply(x, recorder) : target.apply(x);
    }
"""

from byheart.dex import opcodes as o
from byheart.dex.model import (
    ACC_CONSTRUCTOR,
    ACC_FINAL,
    ACC_PRIVATE,
    ACC_PUBLIC,
    ACC_STATIC,
    ACC_SYNTHETIC,
    OBJECT,
    ClassDef,
    Code,
    Field,
    FieldRef,
    Instruction,
    Item,
    Label,
    Method,
    MethodRef,
    Proto,
)
from byheart.instrument.dalvik.context import Context
from byheart.instrument.dalvik.instructions import move_result, return_value
from byheart.instrument.dalvik.runtime import PACKAGE, RECORDER, hook, twin_of


def wrapper(context: Context, methods: list[MethodRef], *, supplies: bool) -> MethodRef:
    """The method that wraps an object of the interface. `supplies` shows its results to the recorder."""
    interface = methods[0].owner
    name = f"{PACKAGE}{'Supplying' if supplies else 'Forwarding'}{interface.rpartition('/')[2]}"
    wrap = MethodRef(name, "wrap", Proto((interface, RECORDER), interface))
    if name not in context.generated.classes:
        fields = FieldRef(name, "target", interface), FieldRef(name, "recorder", RECORDER)
        constructor = MethodRef(name, "<init>", Proto((interface, RECORDER), "V"))
        definition = ClassDef(name, ACC_PUBLIC | ACC_FINAL | ACC_SYNTHETIC, interfaces=(interface,))
        definition.fields += [Field(field, ACC_PRIVATE | ACC_FINAL) for field in fields]
        definition.methods += [
            Method(constructor, ACC_PRIVATE | ACC_CONSTRUCTOR, _constructor_code(*fields)),
            Method(wrap, ACC_PUBLIC | ACC_STATIC, _wrap_code(constructor)),
            *(
                Method(ref._replace(owner=name), ACC_PUBLIC, _forwarding_code(context, ref, fields, supplies))
                for ref in methods
            ),
        ]
        context.generated.add(definition)
    return wrap


def _constructor_code(target: FieldRef, recorder: FieldRef) -> Code:
    items: list[Item] = [
        Instruction(o.INVOKE_DIRECT, (0,), MethodRef(OBJECT, "<init>", Proto((), "V"))),
        Instruction(o.IPUT_OBJECT, (1, 0), target),
        Instruction(o.IPUT_OBJECT, (2, 0), recorder),
        Instruction(o.RETURN_VOID),
    ]
    return Code(3, 3, items)


def _wrap_code(constructor: MethodRef) -> Code:
    as_it_is = Label()
    items: list[Item] = [
        Instruction(o.INVOKE_VIRTUAL, (2, 1), hook("callback", OBJECT, returns="Z")),
        Instruction(o.MOVE_RESULT, (0,)),
        Instruction(o.IF_EQZ, (0,), as_it_is),
        Instruction(o.NEW_INSTANCE, (0,), constructor.owner),
        Instruction(o.INVOKE_DIRECT, (0, 1, 2), constructor),
        Instruction(o.RETURN_OBJECT, (0,)),
        as_it_is,
        Instruction(o.RETURN_OBJECT, (1,)),
    ]
    return Code(3, 2, items)


def _forwarding_code(
    context: Context, ref: MethodRef, fields: tuple[FieldRef, FieldRef], supplies: bool
) -> Code:
    answer, target, recorder, this = range(4)
    arguments = tuple(range(this + 1, this + 1 + ref.proto.words))
    twin, result, original = (
        twin_of(ref._replace(owner=context.generated.interface(ref))),
        ref.proto.returns,
        Label(),
    )
    shown = [Instruction(o.INVOKE_VIRTUAL, (recorder, answer), hook("supplied", OBJECT))] if supplies else []
    items: list[Item] = [
        Instruction(o.IGET_OBJECT, (target, this), fields[0]),
        Instruction(o.IGET_OBJECT, (recorder, this), fields[1]),
        Instruction(o.CONST_4, (answer,), context.tables.selector(ref, by_interface=True)),
        Instruction(
            o.INVOKE_VIRTUAL, (recorder, target, answer), hook("callsBack", OBJECT, "I", returns="Z")
        ),
        Instruction(o.MOVE_RESULT, (answer,)),
        Instruction(o.IF_EQZ, (answer,), original),
        Instruction(o.INVOKE_INTERFACE, (target, *arguments, recorder), twin),
        *move_result(answer, result),
        *shown,
        return_value(answer, result),
        original,
        Instruction(o.INVOKE_INTERFACE, (target, *arguments), ref),
        *move_result(answer, result),
        return_value(answer, result),
    ]
    return Code(this + 1 + len(arguments), 1 + len(arguments), items)
