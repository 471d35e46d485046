"""The runtime means the same on a JVM as on a device."""

from byheart.dex import opcodes
from byheart.instrument.dalvik.runtime import runtime_classes


def test_it_has_no_constant_that_the_translator_misreads():
    """Enjarify does not extend the sign of a `const-wide/32`, so that -5000000 becomes 4289967296."""
    constants = [
        (str(method.ref), instruction.arg)
        for definition in runtime_classes()
        for method in definition.methods
        if method.has_code
        for instruction in method.decode().instructions()
        if instruction.op == opcodes.CONST_WIDE_32
    ]
    assert constants
    assert [(method, value) for method, value in constants if value < 0] == []
