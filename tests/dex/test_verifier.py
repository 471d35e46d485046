from dataclasses import replace
from functools import cache

import pytest

from byheart.dex import opcodes as o
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import Instruction, Label
from byheart.dex.reader import read_dex
from byheart.dex.verifier import VerifyError, infer_types, verify_method
from byheart.dex.verifier.register_types import ZERO, is_uninitialized
from byheart.javatools.translate import dex_files
from tests.dex.building import class_with
from tests.dex.prove import type_check
from tests.support.android_tools import smali
from tests.support.public_apps import public_app

LIBRARY = (
    """.class public Ly/Lib;
    .super Ljava/lang/Object;
    .field public n:I
    .field public final fixed:I
    .field private secret:I
    .field local:I
    .field public static s:I
    .method public constructor <init>()V
        .registers 1
        return-void
    .end method
    .method public native v()V
    .end method
    .method protected native guarded()V
    .end method
    .method public static native wide(J)J
    .end method""",
    ".class Ly/Hidden;\n.super Ljava/lang/Object;",
)
# Each body is that of `static NAME(int p0, float p1, long p2, Lib p4, String p5, int[] p6)V`, with v0 to v3.
PARAMETERS = "(IFJLy/Lib;Ljava/lang/String;[I)V"
CALL = "invoke-virtual {p4}, Ly/Lib;->v()V"
NEW = "new-instance v0, Ly/Lib;"
INIT = "invoke-direct {v0}, Ly/Lib;-><init>()V"
SUPER = "invoke-direct {p0}, Ljava/lang/Object;-><init>()V"
LENGTH = "invoke-virtual {v0}, Ljava/lang/String;->length()I"
FILL = "fill-array-data p6, :d | return-void | :d | .array-data {} | 1 | .end array-data"
WIDE = "invoke-static {p2, p3}, Ly/Lib;->wide(J)J"


def either(first, second):
    return f"if-eqz p0, :else | {first} | goto :join | :else | {second} | :join"


def guarded(body, handler, catch=".catchall"):
    return f":a | {body} | :b | {catch} {{:a .. :b}} :h | return-void | :h | {handler}"


# name: (a broken body, the reason for it, the nearest valid body). A name with a proto is its own signature.
CASES = {
    "undefined": ("move v0, v1", "nothing usable", "move v0, p0"),
    "float_as_int": ("add-int v0, p0, p1", "holds F where I", "const v1, 1 | add-float v0, v1, p1"),
    "int_as_reference": ("move-object v0, p0", "a reference", "const v1, 0 | move-object v0, v1"),
    "constant_as_null": (f"const v0, 1 | {LENGTH}", "a constant", f"const v0, 0 | {LENGTH}"),
    "reference_as_int": ("move v0, p4", "an int or float", "move-object v0, p4"),
    "long_as_double": ("neg-double v0, p2", "holds J where D", "const-wide v0, 1 | neg-double v0, v0"),
    "high_half": ("move v0, p3", "high half", "move-wide v0, p2 | move-wide v1, v0 | neg-long v0, v1"),
    "split_pair": ("const p3, 0 | neg-long v0, p2", "high half of J", "const p1, 0 | neg-long v0, p2"),
    "pair_off_the_end": ("const-wide p6, 0", "not among", "const-wide p5, 0"),
    "pair_apart": (
        "move-wide v0, p2 | invoke-static {v0, p3}, Ly/Lib;->wide(J)J",
        "adjacent",
        "move-wide v0, p2 | invoke-static {v0, v1}, Ly/Lib;->wide(J)J",
    ),
    "argument_count": ("invoke-static {p2}, Ly/Lib;->wide(J)J", "takes 2 registers", WIDE),
    "compare_mixed": ("if-eq p0, p4, :x | :x", "a reference", "if-eq p5, p4, :x | :x"),
    "compare_float": ("if-eqz p1, :x | :x", "holds F", "if-eqz p4, :x | :x"),
    "join_int_float": (
        either("move v0, p0", "move v0, p1") + " | neg-int v0, v0",
        "nothing usable",
        either("move v0, p0", "const v0, -9") + " | neg-int v0, v0",
    ),
    "join_classes": (
        either("move-object v0, p4", "move-object v0, p5") + f" | {LENGTH}",
        "holds Ljava/lang/Object;",
        either("const v0, 0", "move-object v0, p5") + f" | {LENGTH}",
    ),
    "join_round_a_loop": (
        "move v0, p0 | :x | neg-int v1, v0 | move v0, p1 | if-eqz p0, :x",
        "nothing usable",
        "move v0, p0 | :x | neg-int v1, v0 | move v0, v1 | if-eqz p0, :x",
    ),
    "unknown_class_is_soft": (
        f"sget-object v0, Lz/U;->u:[Lz/U; | {LENGTH}",
        "where Ljava/lang/String;",
        f"sget-object v0, Lz/U;->u:Lz/U; | {LENGTH}",
    ),
    "instance_of_narrows": (
        "check-cast p5, Ljava/lang/Object; | move-object v0, p5 | instance-of v1, v0, Ljava/lang/String;"
        f" | if-nez v1, :x | {LENGTH} | :x",
        "holds Ljava/lang/Object;",
        "check-cast p5, Ljava/lang/Object; | move-object v0, p5 | instance-of v1, v0, Ljava/lang/String;"
        f" | if-eqz v1, :x | {LENGTH} | :x",
    ),
    "uninitialized": (
        f"{NEW} | iget v1, v0, Ly/Lib;->n:I",
        "holds an uninitialized",
        f"{NEW} | move-object v2, v0 | {INIT} | iget v1, v2, Ly/Lib;->n:I",
    ),
    "initialized_twice": (f"{NEW} | {INIT} | {INIT}", "where an uninitialized", f"{NEW} | {INIT}"),
    "two_allocations_join": (
        f"{either(NEW, NEW)} | {INIT}",
        "nothing usable",
        f"{NEW} | {either(INIT, INIT)}",
    ),
    "abstract_class": ("new-instance v0, Ljava/lang/Number;", "cannot be instantiated", NEW),
    "constructor <init>(Z)V": (
        f"if-eqz p1, :x | {SUPER} | :x",
        "without calling",
        f"iput-boolean p1, p0, Lx/Cases;->own:Z | {SUPER}",
    ),
    "result_without_call": (f"{WIDE} | nop | move-result-wide v0", "follow a call", f"{WIDE} | nop"),
    "result_kind": (f"{WIDE} | move-result v0", "result is J", f"{WIDE} | move-result-wide v0"),
    "result_of_void": (f"{CALL} | move-result-object v0", "result is V", CALL),
    "branch_to_result": (
        f"if-eqz p0, :x | {WIDE} | :x | move-result-wide v0",
        "leads to move-result",
        f"if-eqz p0, :x | {WIDE} | move-result-wide v0 | :x",
    ),
    "exception_late": (
        guarded(CALL, "nop | move-exception v0"),
        "start of a handler",
        guarded(CALL, "move-exception v0 | throw v0"),
    ),
    "exception_entered": (
        guarded(CALL, "move-exception v0").replace("return-void", "nop"),
        "continues into",
        guarded(CALL, "nop").replace("return-void", "nop"),
    ),
    "exception_branched_to": (
        guarded(CALL, "move-exception v0 | goto :h"),
        "branch leads",
        guarded(CALL, "nop"),
    ),
    "handler_sees_state_before": (
        guarded("iget v0, p4, Ly/Lib;->n:I", "neg-int v0, v0"),
        "nothing usable",
        guarded(f"const v0, 1 | {CALL} | move v0, p1", "neg-int v0, v0"),
    ),
    "handler_sees_every_throw": (
        guarded(f"{CALL} | move p0, p1 | {CALL}", "neg-int v0, p0"),
        "nothing usable",
        guarded(f"{CALL} | {CALL}", "neg-int v0, p0"),
    ),
    "catches_a_string": (
        guarded(CALL, "nop", ".catch Ljava/lang/String;"),
        "not a Throwable",
        guarded(CALL, "nop", ".catch Lz/Unknown;"),
    ),
    "throws_a_string": ("throw p5", "Throwable", "const v0, 0 | throw v0"),
    "monitor_kept": ("monitor-enter p4", "monitor held", "monitor-enter p4 | monitor-exit p4"),
    "monitor_never_entered": ("monitor-exit p4", "entered last", "nop"),
    "monitor_overwritten": (
        "monitor-enter p4 | move-object p4, p5 | monitor-exit p4",
        "entered last",
        "monitor-enter p4 | move-object v0, p4 | move-object p4, p5 | monitor-exit v0",
    ),
    "monitor_on_one_path": (
        "if-eqz p0, :x | monitor-enter p4 | :x | goto :x2 | :x2 | goto :x",
        "monitors join",
        "nop",
    ),
    "monitor_uncovered": (
        "monitor-enter p4 | "
        + guarded(f"{CALL} | monitor-exit p4", "monitor-exit p4", ".catch Ljava/lang/Error;"),
        "catches everything",
        "monitor-enter p4 | " + guarded(f"{CALL} | monitor-exit p4", "monitor-exit p4"),
    ),
    "private": ("iget v0, p4, Ly/Lib;->secret:I", "not accessible", "iget v0, p4, Ly/Lib;->n:I"),
    "other_package": ("iget v0, p4, Ly/Lib;->local:I", "not accessible", "iget v0, p4, Ly/Lib;->n:I"),
    "protected": (
        "invoke-virtual {p4}, Ly/Lib;->guarded()V",
        "not accessible",
        "invoke-virtual {p6}, [I->clone()Ljava/lang/Object;",
    ),
    "hidden_class": ("const-class v0, [Ly/Hidden;", "not accessible", "const-class v0, [Ly/Lib;"),
    "final": ("iput p0, p4, Ly/Lib;->fixed:I", "is final", "iget p0, p4, Ly/Lib;->fixed:I"),
    "field_not_static": ("sget v0, Ly/Lib;->n:I", "not static", "sget v0, Ly/Lib;->s:I"),
    "field_variant": ("iget-boolean v0, p4, Ly/Lib;->n:I", "type is I", "iget v0, p4, Ly/Lib;->n:I"),
    "field_value": ("sput p1, Ly/Lib;->s:I", "holds F where I", "sput p0, Ly/Lib;->s:I"),
    "field_receiver": ("iget v0, p5, Ly/Lib;->n:I", "where Ly/Lib;", "iget v0, p4, Ly/Lib;->n:I"),
    "absent_member": ("sget v0, Ly/Lib;->absent:I", "not defined", "sget v0, Lz/U;->absent:I"),
    "static_call": ("invoke-static {}, Ly/Lib;->v()V", "with invoke-static", CALL),
    "direct_call": ("invoke-direct {p4}, Ly/Lib;->v()V", "with invoke-direct", CALL),
    "interface_call": ("invoke-interface {p4}, Ly/Lib;->v()V", "not an interface", CALL),
    "virtual_call": (
        "invoke-virtual {p4}, Ljava/lang/Runnable;->run()V",
        "is an interface",
        "invoke-interface {p4}, Ljava/lang/Runnable;->run()V",
    ),
    "super_call": ("invoke-super {p4}, Ly/Lib;->v()V", "not above", CALL),
    "initializer_call": ("invoke-static {}, Ly/Lib;-><clinit>()V", "cannot be called", CALL),
    "array_variant": ("aget-byte v0, p6, p0", "suits aget-byte", "aget v0, p6, p0"),
    "array_value": ("aput p1, p6, p0", "holds F where I", "aput p0, p6, p0"),
    "array_index": ("aget v0, p6, p1", "holds F where I", "const v1, 0 | aget-wide v2, v1, v1"),
    "not_an_array": ("array-length v0, p5", "an array", "array-length v0, p6"),
    "array_of_longs": ("filled-new-array {p2, p3}, [J", "only arrays", "filled-new-array {p0, p0}, [I"),
    "array_data": (FILL.format(2), "2-byte", FILL.format(4)),
    "static kind()J": ("const v0, 1 | return v0", "returns J", "const-wide v0, 1 | return-wide v0"),
    "static truth()Z": ("const v0, 2 | return v0", "where Z", "const v0, 1 | return v0"),
}


@cache
def assembled(column):
    text = [".class public Lx/Cases;", ".super Ljava/lang/Object;", ".field own:Z"]
    for name, case in CASES.items():
        signature = name if "(" in name else f"static {name}{PARAMETERS}"
        text += [f".method {signature}", ".locals 4", *case[column].split("|"), "return-void", ".end method"]
    dex = read_dex(smali("\n".join(text), *LIBRARY).read_bytes())
    return {m.ref.name: m for m in dex.methods() if m.ref.owner == "Lx/Cases;"}, Hierarchy(dex.classes)


def case(name, column):
    methods, hierarchy = assembled(column)
    return methods[name.partition("(")[0].split()[-1]], hierarchy


@pytest.mark.parametrize("name", CASES)
def test_rejects_the_broken_method_and_accepts_its_neighbour(name):
    with pytest.raises(VerifyError) as raised:
        verify_method(*case(name, 0), complete={"Ly/Lib;"})
    assert CASES[name][1] in raised.value.reason
    verify_method(*case(name, 2), complete={"Ly/Lib;"})


def test_an_error_names_the_method_and_instruction():
    with pytest.raises(VerifyError, match=r"Lx/Cases;->undefined\(.* at instruction 0, `move v0, v1`: v1"):
        verify_method(*case("undefined", 0))


@pytest.mark.parametrize(
    ("items", "reason"),
    [
        ([], "empty"),
        ([Instruction(o.CONST_4, (0,), 0)], "off the end"),
        ([Instruction(o.GOTO, (), Label())], "not in the body"),
        ([Instruction(o.RETURN_VOID), Instruction(o.MOVE, (0, 2))], "not among"),
    ],
)
def test_rejects_what_smali_cannot_spell(items, reason):
    definition = class_with(items, registers=2)
    with pytest.raises(VerifyError, match=reason):
        verify_method(definition.methods[0], Hierarchy([definition]))


def test_a_replacement_may_not_open_a_gap_in_the_cover_of_a_monitor():
    method, hierarchy = case("monitor_uncovered", 2)
    uncovered = replace(method.decode(), tries=[])
    with pytest.raises(VerifyError, match="catches everything"):
        verify_method(method, hierarchy, uncovered)
    verify_method(replace(method, body=uncovered), hierarchy, replace(uncovered))


def frames(name):
    method, hierarchy = case(name, 2)
    found = infer_types(method, hierarchy)
    return [found.get(instruction) for instruction in method.code.instructions()]


def test_infers_parameters_and_pairs():
    entry, split = frames("split_pair")[:2]
    described = [entry.descriptor(register) for register in range(3, 11)]
    assert described == [None, "I", "F", "J", None, "Ly/Lib;", "Ljava/lang/String;", "[I"]
    assert split.types[5] == ZERO
    assert frames("high_half")[2].descriptor(0) is None


def test_infers_initialization_joins_monitors_and_reachability():
    assert [is_uninitialized(frame.types[2]) for frame in frames("uninitialized")[1:4]] == [
        False,
        True,
        False,
    ]
    assert [frame.constructed for frame in frames("<init>")] == [False, False, True]
    assert frames("join_classes")[-1].types[0] == "Ljava/lang/String;"
    assert [frame.monitors for frame in frames("monitor_kept")] == [0, 1, 0]
    assert frames("throws_a_string")[-1] is None


@pytest.mark.parametrize("app", ["uiautomator", "apidemos"])
def test_accepts_every_method_of_a_public_app(app):
    methods, errors = type_check(dex_files(public_app(app)))
    assert methods > 12000
    assert errors == []
