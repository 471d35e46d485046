"""Stack traces keep their lines. The translator drops line tables, so these are read from the DEX."""

from byheart.dex import opcodes as o
from byheart.dex.model import Instruction, Line
from byheart.instrument.dalvik.runtime import twin_of
from tests.hazards import program
from tests.hazards.dex_edits import classes_of


def methods_of(path):
    return {method.ref: method for definition in classes_of(path) for method in definition.methods}


def throwing_lines(method):
    """Each instruction that can throw, as its line, its kind, and the name of the member that it uses."""
    line = None
    for item in method.decode().items:
        if type(item) is Line:
            line = item.number
        elif type(item) is Instruction and o.CAN_THROW[item.op]:
            call = o.REFERENCE[item.op] == "method"
            yield line, "call" if call else o.BASE[item.op], getattr(item.arg, "name", None)


def test_whatever_can_throw_keeps_its_line_in_the_method_and_its_twin():
    build = program.build(release=False)
    before, after = methods_of(build.original), methods_of(build.rewritten)
    twins = 0
    for ref, method in before.items():
        copies = [after[other] for other in (ref, twin_of(ref)) if other in after and method.has_code]
        twins += len(copies) == 2
        for copy in copies:
            remaining = throwing_lines(copy)
            assert all(place in remaining for place in throwing_lines(method)), copy.ref
    assert twins > 200
