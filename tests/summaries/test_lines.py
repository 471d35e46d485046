"""Every line names real methods, in words that the runtime has."""

import pytest

from byheart.analyzer.dalvik import summaries
from byheart.analyzer.dalvik.summaries.callbacks import FORWARDED
from byheart.dex.model import ACC_FINAL, OBJECT, is_reference
from byheart.instrument.dalvik.runtime import PACKAGE, erased, runtime_classes
from tests.summaries import real

RUNTIME = {definition.type.removeprefix(PACKAGE)[:-1]: definition for definition in runtime_classes()}
USES = {field.ref.name.lower() for field in RUNTIME["Use"].fields} - {"twin", "$values"}
HOOKS = {
    (method.ref.name, tuple(map(erased, method.ref.proto.parameters)))
    for name in ("Recorder", "OperandHooks", "ArrayHooks")
    for method in RUNTIME[name].methods
    if not method.is_direct
}


def faults(text):
    for owners, name, line in summaries.entries(text):
        named = [method for owner in owners for method in real.methods(owner, name)]
        covered = [method for method in named if summaries.fits(line.signature, method.ref.proto.parameters)]
        if not covered:
            yield f"{owners[0]}->{name} names no method"
        elif all(is_never_used(method, line.summary) for method in covered):
            yield f"{owners[0]}->{name} can be overridden, and says nothing of its receiver"
        for method in covered:
            yield from (f"{method.ref} {fault}" for fault in faults_in_clauses(method, line.summary))


def is_never_used(method, summary):
    final = (method.access | real.PLATFORM.get(method.ref.owner).access) & ACC_FINAL
    return not (method.is_direct or final or summary.receiver or "output" in summary.flags)


def faults_in_clauses(method, summary):
    types = dict(enumerate(method.ref.proto.parameters, 1))
    if not method.is_static and method.ref.name != "<init>":
        types[0] = OBJECT
    for clause in filter(None, (summary.receiver, *summary.clauses)):
        if not types.keys() >= set(clause.operands):
            yield f"has no operand for {clause.word}"
            continue
        operands = tuple(erased(types[number]) for number in clause.operands)
        if clause is summary.receiver:
            known = clause.word in USES and ("uses", (OBJECT, "I", *operands[1:])) in HOOKS
        else:
            known = ("callback" if clause.word in FORWARDED else clause.word, operands) in HOOKS
        if not known:
            yield f"has no hook for {clause.word}"
    if "answered" in summary.flags and not (
        is_reference(method.ref.proto.returns) or method.ref.proto.returns == "Z"
    ):
        yield "gives no answer that the recorder takes"


@pytest.mark.parametrize("file", sorted(real.TEXTS))
def test_lines(file):
    assert list(faults(real.TEXTS[file])) == []


def test_every_file_is_read():
    assert summaries.parse("\n".join(real.TEXTS.values())).keys() == summaries.table().keys()


def test_no_method_has_two_lines():
    for (owner, name), lines in summaries.table().items():
        signatures = [line.signature for line in lines]
        assert len(signatures) == len(set(signatures)), (owner, name)


@pytest.mark.parametrize(
    ("owner", "line", "fault"),
    [
        ("java/lang/String", "lenght", "names no method"),
        ("java/lang/String", "getChars", "names no method"),
        ("android/graphics/Color", "red(float)", "names no method"),
        ("java/util/List", "size", "says nothing of its receiver"),
        ("java/util/List", "size -> count:0", "no hook for count"),
        ("java/util/List", "size -> size:0 answered", "no answer"),
        ("java/util/Arrays", "sort(int[]) -> write:2", "no operand for write"),
        ("java/util/Arrays", "sort(int[]) -> write:0", "no operand for write"),
        ("java/util/Arrays", "sort(int[]) -> append:1", "no hook for append"),
        ("java/util/Arrays", "sort(int[],int,int) -> writeSpan:1,2", "no hook for writeSpan"),
        ("java/util/Arrays", "fill(long[],int,int,long) -> fillSpan:1,2,4", "no hook for fillSpan"),
    ],
)
def test_a_wrong_line_is_caught(owner, line, fault):
    (found,) = faults(f"[{owner}]\n{line}")
    assert fault in found
