"""Makes DEX code that javac and D8 would not."""

import re
import zlib
from pathlib import Path

from byheart.dex.model import ACC_NATIVE
from byheart.dex.reader import read_dex
from byheart.dex.writer import write_dex
from byheart.instrument.dalvik.instructions import move_arguments
from byheart.javatools.translate import dex_files
from tests.support.android_tools import smali

_NAMES = {"BOX": "Lhazards/Box;", "SCALE": "Lhazards/Bytecode$Scale;", "LONGS": "J" * 125}
# On each side of the limits of 4-bit and 8-bit operands, with and without the registers that a twin adds.
_FRAME_SIZES = (12, 13, 14, 15, 16, 17, 250, 252, 254, 255, 256, 257, 300)


def classes_of(path):
    return [definition for dex in dex_files(path) for definition in read_dex(dex, "classes.dex").classes]


def with_smali_bodies(path):
    """The DEX file with a body from bodies.smali for each native method that has one there."""
    text = Path(__file__).with_name("bodies.smali").read_text(encoding="utf-8")
    text = re.sub("|".join(_NAMES), lambda name: _NAMES[name[0]], text)
    text = re.sub(r"^ +for (\d+) (\d+) (\d+): (.*)", _repeated, text, flags=re.M)
    (donor,) = classes_of(smali(text, api=21))
    bodies = {method.ref[1:]: method for method in donor.methods}
    classes = classes_of(path)
    for method in (method for definition in classes for method in definition.methods):
        if method.access & ACC_NATIVE and method.ref[1:] in bodies:
            method.access &= ~ACC_NATIVE
            method.code = bodies[method.ref[1:]].decode()
            donor.methods.remove(bodies[method.ref[1:]])
    return write_dex([*classes, donor])


def with_larger_frames(path):
    """The DEX file with unused registers in each method, and the same behaviour."""
    classes = classes_of(path)
    for method in (method for definition in classes for method in definition.methods if method.has_code):
        code = method.code
        size = _FRAME_SIZES[zlib.crc32(str(method.ref).encode()) % len(_FRAME_SIZES)]
        if size >= code.registers + code.ins:
            code.items[:0] = move_arguments(method, code.registers - code.ins, size - code.ins)
            code.registers = size
    return write_dex(classes)


def _repeated(match):
    return "\n".join(match[4].replace("N", str(n)) for n in range(*map(int, match.groups()[:3])))
