import pytest
from androguard.core.dex import DEX
from loguru import logger

from byheart.dex import opcodes
from byheart.dex.model import ACC_PUBLIC, ClassDef, Code, Instruction, Line, Proto
from byheart.dex.reader import read_dex, read_ids
from byheart.dex.writer import write_dex
from byheart.javatools.translate import dex_files
from tests.dex.building import class_with
from tests.dex.everything import everything
from tests.dex.prove import dexdump, differing_classes, written_back
from tests.support.android_tools import baksmali, smali
from tests.support.public_apps import public_app


def test_the_fixture_uses_every_opcode():
    used = {i.op for m in read_dex(everything()).methods() if m.has_code for i in m.decode().instructions()}
    assert len(used) == 224


@pytest.mark.parametrize("reencode", [False, True])
def test_every_feature_survives_renumbering(reencode):
    dex = read_dex(everything())
    for method in dex.methods():
        if reencode and method.has_code:
            method.code = method.decode()
    # This class sorts first in each table, which moves every index.
    shifter = class_with([Instruction(opcodes.CONST_METHOD_TYPE, (0,), Proto((), "B"))], name="LA;")
    data = write_dex([shifter, *dex.classes], dex.version)
    assert differing_classes(baksmali(everything()), data) == ["A.smali"]


@pytest.mark.parametrize(("app", "reencode"), [("uiautomator", True), ("apidemos", False)])
def test_public_apps_disassemble_identically(app, reencode):
    (data,) = dex_files(public_app(app))
    before = baksmali(data)
    assert len(before) > 1000
    assert differing_classes(before, written_back(data, reencode)) == []


def test_androguard_reads_in_our_output_what_we_read_in_the_input():
    logger.disable("androguard")
    (data,) = dex_files(public_app("uiautomator"))
    dex = read_dex(data)
    classes = dex.classes[::4]
    ours = {
        str(method.ref): (method.access, [opcodes.NAME[op] for op, _ in method.scan()])
        for definition in classes
        for method in definition.methods
    }
    theirs = {}
    for method in DEX(write_dex(classes, dex.version)).get_encoded_methods():
        names = [instruction.get_name() for instruction in method.get_instructions()]
        ref = f"{method.get_class_name()}->{method.get_name()}{method.get_descriptor().replace(' ', '')}"
        theirs[ref] = method.get_access_flags(), [n for n in names if n != "nop" and "payload" not in n]
    assert len(ours) > 2000
    assert theirs == ours


def test_hidden_api_flags_survive():
    listed = """.class public Lx/H;
        .super Ljava/lang/Object;
        .field public greylist z:I
        .field public static blacklist core-platform-api a:I
        .method public native greylist-max-o m()V
        .end method"""
    data = smali(listed, ".class Lx/Empty;\n.super Ljava/lang/Object;", api=29).read_bytes()
    before = baksmali(data)
    assert "greylist-max-o" in before["x/H.smali"]
    assert differing_classes(before, written_back(data, reencode=False)) == []


def test_output_does_not_depend_on_member_order_and_is_a_fixed_point():
    once = written_back(everything(), reencode=False)
    dex = read_dex(once)
    for definition in dex.classes:
        definition.fields.reverse()
        definition.methods.reverse()
    assert write_dex(dex.classes, dex.version) == once


def test_scan_agrees_with_decoding():
    for method in read_dex(everything()).methods():
        stored = method.scan()
        assert (method.code is not None) == bool(stored)
        assert method.scan() == stored


def test_decoding_is_kept_only_through_code():
    method = next(method for method in read_dex(everything()).methods() if method.has_code)
    assert method.decode() is not method.decode()
    assert not any(isinstance(item, Line) for item in method.decode(debug=False).items)
    assert not isinstance(method.body, Code)
    assert method.code is method.code is method.decode()


def test_supertypes_are_written_first():
    classes = [
        ClassDef("Lx/C;", ACC_PUBLIC, "Lx/B;", ("Lx/I;",)),
        ClassDef("Lx/B;", ACC_PUBLIC),
        ClassDef("Lx/I;", 0x601),
    ]
    data = write_dex(classes)
    dexdump(data)
    assert read_ids(data).classes == ["Lx/B;", "Lx/I;", "Lx/C;"]


@pytest.mark.parametrize("version", [35, 37, 38, 39])
def test_the_version_is_kept(version):
    assert read_dex(write_dex([ClassDef("Lx/A;", ACC_PUBLIC)], version)).version == version


def test_the_version_rises_to_what_the_code_needs():
    needy = class_with([Instruction(opcodes.CONST_METHOD_TYPE, (0,), Proto((), "V"))])
    assert read_dex(write_dex([needy], 35)).version == 39
