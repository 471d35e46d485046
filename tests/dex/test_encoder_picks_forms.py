import pytest

from byheart.dex import opcodes as o
from byheart.dex.encoder import EncodeError, check_encodable
from byheart.dex.layout import CODE_HEADER
from byheart.dex.model import (
    ArrayData,
    Code,
    FieldRef,
    Handler,
    Instruction,
    Label,
    Line,
    MethodRef,
    Switch,
    Try,
)
from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex
from tests.dex.building import after, class_with, through_a_file
from tests.dex.prove import dexdump

CALL = MethodRef.parse("Lx/B;->f()V")
RETURN = Instruction(o.RETURN_VOID)


def filler(units):
    return [Instruction(o.MOVE, (0, 0))] * units


@pytest.mark.parametrize(
    ("op", "regs", "arg", "form"),
    [
        (o.MOVE, (15, 15), None, o.MOVE),
        (o.MOVE_WIDE, (255, 300), None, o.MOVE_WIDE_FROM16),
        (o.MOVE_OBJECT, (256, 0), None, o.MOVE_OBJECT_16),
        (o.MOVE_16, (0, 1), None, o.MOVE_16),
        (o.CONST_4, (0,), -8, o.CONST_4),
        (o.CONST_4, (0,), 8, o.CONST_16),
        (o.CONST_4, (16,), 0, o.CONST_16),
        (o.CONST_4, (0,), -(1 << 31), o.CONST_HIGH16),
        (o.CONST_4, (0,), 0x8000, o.CONST),
        (o.CONST, (0,), 1, o.CONST),
        (o.CONST_WIDE_16, (0,), -0x8001, o.CONST_WIDE_32),
        (o.CONST_WIDE_16, (0,), -(1 << 63), o.CONST_WIDE_HIGH16),
        (o.CONST_WIDE_16, (0,), 1 << 31, o.CONST_WIDE),
        (o.INVOKE_STATIC, (4, 2, 15), CALL, o.INVOKE_STATIC),
        (o.INVOKE_STATIC, (15, 16), CALL, o.INVOKE_STATIC_RANGE),
        (o.INVOKE_VIRTUAL, (0, 1, 2, 3, 4, 5), CALL, o.INVOKE_VIRTUAL_RANGE),
        (o.INVOKE_DIRECT_RANGE, (3, 1), CALL, o.INVOKE_DIRECT),
        (o.FILLED_NEW_ARRAY, (300,), "[I", o.FILLED_NEW_ARRAY_RANGE),
        (o.RSUB_INT_LIT8, (0, 1), 128, o.RSUB_INT),
        (o.XOR_INT_LIT16, (0, 100), -1, o.XOR_INT_LIT8),
    ],
)
def test_the_given_form_if_it_fits_and_else_the_shortest(op, regs, arg, form):
    found = through_a_file([Instruction(op, regs, arg), RETURN]).items[0]
    assert (found.op, found.regs, found.arg) == (form, regs, arg)


def test_two_address_arithmetic_becomes_three_address():
    found = through_a_file([Instruction(o.SUB_LONG_2ADDR, (20, 2)), RETURN]).items[0]
    assert (found.op, found.regs) == (o.SUB_LONG, (20, 20, 2))


@pytest.mark.parametrize(
    "instruction",
    [
        Instruction(o.IGET, (16, 0), FieldRef("Lx/A;", "f", "I")),
        Instruction(o.MOVE_RESULT, (256,)),
        Instruction(o.CONST_4, (0,), 1 << 31),
        Instruction(o.INVOKE_STATIC, (0, 16), CALL),
        Instruction(o.IF_EQ, (0, 16), Label()),
        Instruction(o.MOVE, (0,)),
        Instruction(o.MOVE, (-1, 0)),
        Instruction(o.GOTO, (), Label()),
        Instruction(o.SPARSE_SWITCH, (0,), Switch([1], [])),
    ],
    ids=lambda instruction: o.NAME[instruction.op],
)
def test_what_cannot_be_encoded_is_an_error_that_names_the_method(instruction):
    items = [instruction, *([instruction.arg] if instruction.op == o.IF_EQ else []), RETURN]
    with pytest.raises(EncodeError):
        check_encodable(Code(400, 0, items))
    with pytest.raises(EncodeError, match=r"Lx/A;->m\(\)V"):
        write_dex([class_with(items)])


@pytest.mark.parametrize(
    ("gap", "form"), [(126, o.GOTO), (127, o.GOTO_16), (32765, o.GOTO_16), (32766, o.GOTO_32)]
)
def test_goto_grows(gap, form):
    end = Label()
    code = through_a_file([Instruction(o.GOTO, (), end), *filler(gap), end, RETURN])
    assert code.items[0].op == form
    assert [i.op for i in after(code, code.items[0].arg)] == [o.RETURN_VOID]


def test_one_growing_branch_can_push_another_over():
    near, far = Label(), Label()
    gotos = [Instruction(o.GOTO, (), near), Instruction(o.GOTO, (), far)]
    code = through_a_file([*gotos, *filler(125), near, *filler(9), far, RETURN])
    assert [(i.op, len(after(code, i.arg))) for i in code.items[:2]] == [(o.GOTO_16, 10), (o.GOTO_16, 1)]


def test_a_goto_to_itself_takes_the_only_form_that_may():
    top = Label()
    assert through_a_file([top, Instruction(o.GOTO, (), top)]).items[1].op == o.GOTO_32


@pytest.mark.parametrize(
    ("op", "regs", "opposite"),
    [(o.IF_LT, (1, 2), o.IF_GE), (o.IF_LEZ, (200,), o.IF_GTZ), (o.IF_NE, (1, 2), o.IF_EQ)],
)
def test_a_far_condition_is_inverted_over_a_goto(op, regs, opposite):
    end = Label()
    code = through_a_file([Instruction(op, regs, end), *filler(33000), end, Line(7), RETURN])
    condition, goto = code.items[:2]
    assert (condition.op, condition.regs, goto.op) == (opposite, regs, o.GOTO_32)
    assert (len(after(code, condition.arg)), len(after(code, goto.arg))) == (33001, 1)
    assert code.items[-2] == Line(7)


@pytest.mark.parametrize("padding", [0, 1])
def test_payloads_are_aligned_and_a_packed_switch_with_gaps_turns_sparse(padding):
    one, two = Label(), Label()
    items = [
        Instruction(o.FILL_ARRAY_DATA, (0,), ArrayData(1, b"abc")),
        Instruction(o.PACKED_SWITCH, (0,), Switch([-1, 5], [one, two])),
        *[one, *filler(1 + padding), two, RETURN],
    ]
    code = through_a_file(items)
    fill, switch = code.items[:2]
    assert (fill.arg.data, switch.op, switch.arg.keys) == (b"abc", o.SPARSE_SWITCH, [-1, 5])
    assert [len(after(code, target)) for target in switch.arg.targets] == [2 + padding, 1]
    assert fill.arg.order % 2 == switch.arg.order % 2 == 0


def test_outs_is_the_longest_call():
    calls = [Instruction(o.INVOKE_STATIC, tuple(range(count)), CALL) for count in (2, 7, 1)]
    data = write_dex([class_with([*calls, RETURN])])
    (method,) = read_dex(data).methods()
    assert CODE_HEADER.unpack_from(data, method.body.offset)[2] == 7


def test_overlapping_tries_are_flattened_with_the_earlier_first():
    a, b, c, d = (Label() for _ in range(4))
    inner = Try(b, c, (Handler("Lx/E;", a),))
    outer = Try(a, d, (Handler("Lx/E;", d), Handler(None, d)))
    hidden = Try(a, d, (Handler("Lx/Never;", d),))
    code = through_a_file([a, *filler(1), b, *filler(1), c, *filler(1), d, RETURN], [inner, outer, hidden])
    found = [[(h.type, len(after(code, h.target))) for h in block.handlers] for block in code.tries]
    assert found == [[("Lx/E;", 1), (None, 1)], [("Lx/E;", 4), (None, 1)], [("Lx/E;", 1), (None, 1)]]


def test_a_try_longer_than_its_field_is_split_between_instructions():
    start, end = Label(), Label()
    body = [Instruction(o.CONST_16, (0,), 0)] * 40000
    code = through_a_file([start, *body, end, RETURN], [Try(start, end, (Handler(None, end),))])
    first, second = code.tries
    assert first.end is second.start
    assert [len(after(code, label)) for label in (first.start, first.end, second.end)] == [40001, 7234, 1]


def test_stored_code_goes_jumbo_when_its_string_moves_past_64k():
    end = Label()
    body = [Instruction(o.IF_EQZ, (0,), end), Instruction(o.CONST_STRING, (0,), "zz"), end, Line(9), RETURN]
    stored = read_dex(write_dex([class_with(body)])).classes
    strings = [Instruction(o.CONST_STRING, (0,), str(n)) for n in range(0x10000)]
    data = write_dex([*stored, class_with([*strings, RETURN], name="Lx/Many;")])
    dexdump(data)
    code = next(read_dex(data).methods()).decode()
    assert (code.items[1].op, code.items[1].arg) == (o.CONST_STRING_JUMBO, "zz")
    assert code.items[2:4] == [code.items[0].arg, Line(9)]
    again = next(read_dex(write_dex(read_dex(data).classes[:1])).methods())
    assert again.scan()[1] == (o.CONST_STRING_JUMBO, "zz")
