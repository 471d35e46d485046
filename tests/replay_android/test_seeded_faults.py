"""The checker catches and locates faults that are put into the real runtime."""

import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from byheart.api import rewrite
from byheart.dex import opcodes as op
from byheart.dex.model import Code, Instruction, Label, Method, MethodRef, is_reference
from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex
from byheart.javatools.translate import dex_files
from byheart.replay.android import MainClass, check_android, invariants
from tests.support.jvm import java_to_dex

# The fault, the runtime's methods that it knocks out, the function that suffers, and where that shows.
FAULTS = {
    "dropped field read": ("FieldHooks.get", "readsField", "result"),
    "dropped static read": ("FieldHooks.getStatic", "readsStatic", "result"),
    "dropped array read": ("ArrayHooks.load", "readsArray", "result"),
    "summary without its read": ("OperandHooks.read", "libraryReads", "result"),
    "dropped field write": ("FieldHooks.put", "writesField", "Faults.kept[1].size"),
    "dropped static write": ("FieldHooks.putStatic", "writesStatic", "Faults.kept[1]"),
    "dropped array write": ("ArrayHooks.store", "writesArray", "Faults.kept[1][0..0]"),
    "summary without its write": (
        "OperandHooks.fill OperandHooks.write",
        "libraryWrites",
        "Faults.kept[1][0..0]",
    ),
    "write not replayed": ("Write.apply", "writesField", "Faults.kept[1].size"),
    "shared result": ("Elements.copyAll", "makesArray", "Faults.kept[1]"),
    "new object left empty": ("FieldSite.setAll", "makesObject", "Faults.kept[1].size"),
    "output not replayed": ("Output.call", "prints", "standard output, line 2"),
    "clock not refused": ("OperandHooks.refuse", "readsClock", "result"),
}
FUNCTIONS = sorted({function for _, function, _ in FAULTS.values()})
READS_STATIC = "LFaults;->readsStatic(I)I"
IS_SET = MethodRef.parse("Ljava/lang/Boolean;->getBoolean(Ljava/lang/String;)Z")


class WithFault(MainClass):
    """Turns one fault on, as all are in the same build."""

    def __init__(self, fault, *functions):
        super().__init__("Faults", functions)
        self.switches = {f"fault.{method}": "true" for method in FAULTS[fault][0].split()} if fault else {}

    def run(self, setting, classes, properties):
        return super().run(setting, classes, {**properties, **self.switches})


def knock_out(definition, method, name):
    """While the property `fault.NAME` is set, the method does nothing, or returns its last argument."""
    real = Method(method.ref._replace(name=f"{method.ref.name}$real"), method.access, method.body)
    definition.methods.append(real)
    words = method.ref.proto.words + (not method.is_static)
    returns = method.ref.proto.returns
    if is_reference(returns):
        ends = [Instruction(op.MOVE_RESULT_OBJECT, (words,)), Instruction(op.RETURN_OBJECT, (words,))]
    elif returns != "V":
        ends = [Instruction(op.MOVE_RESULT, (0,)), Instruction(op.RETURN, (0,))]
    else:
        ends = [Instruction(op.NOP), Instruction(op.RETURN_VOID)]
    invoke = (
        op.INVOKE_STATIC if method.is_static else op.INVOKE_DIRECT if method.is_direct else op.INVOKE_VIRTUAL
    )
    skip = Label()
    items = [
        Instruction(op.CONST_STRING, (0,), f"fault.{name}"),
        Instruction(op.INVOKE_STATIC, (0,), IS_SET),
        Instruction(op.MOVE_RESULT, (0,)),
        Instruction(op.IF_NEZ, (0,), skip),
        Instruction(invoke, tuple(range(1, words + 1)), real.ref),
        ends[0],
        skip,
        ends[1],
    ]
    method.code = Code(words + 1, words, items)


@pytest.fixture(scope="module")
def builds(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    original = java_to_dex([Path(__file__).with_name("Faults.java")])
    rewrite(original, folder / "sound.jar", eager=True, include=[f"*{name}*" for name in FUNCTIONS])
    classes = {c.type: c for dex in dex_files(folder / "sound.jar") for c in read_dex(dex, "sound").classes}
    for name in sorted({name for methods, _, _ in FAULTS.values() for name in methods.split()}):
        owner, method_name = name.split(".")
        definition = classes[f"Lbyheart/runtime/{owner};"]
        methods = [method for method in definition.methods if method.ref.name == method_name]
        assert methods, f"the runtime has no {name}"
        for method in methods:
            knock_out(definition, method, name)
    with zipfile.ZipFile(folder / "faulty.jar", "w") as jar:
        jar.writestr("classes.dex", write_dex(list(classes.values())))
    return original, folder / "faulty.jar"


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_is_caught_and_located(builds, fault):
    _, function, path = FAULTS[fault]
    outcome = check_android(builds[0], WithFault(fault, function), rewritten=builds[1])
    assert outcome.exit_status == 1
    first = outcome.differences[0]
    assert first.path == path
    assert first.original != first.memoized
    assert f"LFaults;->{function}(" in first.function


def test_every_case_passes_with_hits_while_no_fault_is_on(builds):
    outcome = check_android(builds[0], WithFault(None, *FUNCTIONS), rewritten=builds[1])
    assert (outcome.differences, outcome.not_checked) == ([], {})
    assert outcome.hits_checked >= len(FUNCTIONS)


def test_read_outside_the_static_read_set_is_caught(builds, monkeypatch):
    analyze = invariants.analyze

    def forgetful(app):
        findings = analyze(app)
        findings.functions[READS_STATIC] = replace(findings.functions[READS_STATIC], reads=("arg0",))
        return findings

    monkeypatch.setattr(invariants, "analyze", forgetful)
    (found,) = check_android(builds[0], WithFault(None, "readsStatic"), rewritten=builds[1]).differences
    assert (found.kind, found.function, found.path) == ("read", READS_STATIC, "LFaults;->scale")
