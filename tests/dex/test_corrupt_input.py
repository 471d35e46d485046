import contextlib
import random
import struct
import zlib

import pytest

from byheart.dex.encoder import EncodeError
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import ACC_PUBLIC, Annotation, ClassDef, Value, ValueKind
from byheart.dex.reader import read_dex
from byheart.dex.values import MAX_NESTING
from byheart.dex.verifier import VerifyError, verify_method
from byheart.dex.writer import write_dex
from byheart.errors import InputError
from byheart.javatools.translate import dex_files
from tests.dex.everything import everything
from tests.support.public_apps import public_app


def patched(data, offset, replacement):
    """With the checksum made right again, so that the reader gets as far as the damage."""
    data = bytearray(data)
    data[offset : offset + len(replacement)] = replacement
    struct.pack_into("<I", data, 8, zlib.adler32(data[12:]))
    return bytes(data)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "not a DEX file"),
        (lambda data: b"PK" + data, "not a DEX file"),
        (lambda data: data[:50], "truncated"),
        (lambda data: data[:-1], "truncated"),
        (lambda data: data[:-1] + b"\1", "checksum"),
        (lambda data: patched(data, 4, b"041"), "version 041"),
        (lambda data: patched(data, 40, b"\x12\x34\x56\x78"), "little-endian"),
        (lambda data: patched(data, 56, b"\xff" * 4), "past its end"),
    ],
)
def test_damage_is_named_in_one_line(damage, cause):
    with pytest.raises(InputError, match=rf"^classes7\.dex [^\n]*{cause}[^\n]*$"):
        read_dex(damage(everything()), "classes7.dex")


def test_damage_in_a_body_shows_when_the_body_is_used():
    def method_with_code(dex):
        return next(method for method in dex.methods() if method.has_code)

    dex = read_dex(patched(everything(), method_with_code(read_dex(everything())).body.offset + 16, b"\x3e"))
    method = method_with_code(dex)
    for use in (method.scan, method.decode, lambda: write_dex(dex.classes)):
        with pytest.raises(InputError, match="opcode 0x3e is not in use"):
            use()


def test_nesting_is_limited():
    def nested(depth):
        value = Value(ValueKind.NULL, None)
        for _ in range(depth):
            value = Value(ValueKind.ARRAY, (value,))
        return write_dex([ClassDef("LA;", ACC_PUBLIC, annotations=(Annotation("LN;", (("v", value),)),))])

    assert read_dex(nested(MAX_NESTING)).classes[0].annotations
    with pytest.raises(InputError, match="nested more than 64 deep"):
        read_dex(nested(MAX_NESTING + 1))


def test_overlapping_strings_cannot_multiply_the_size():
    names = tuple(f"LI{n};" for n in range(100))
    data = write_dex([ClassDef("LA;", ACC_PUBLIC, interfaces=names, source_file="z" * 10000)])
    count, table = struct.unpack_from("<II", data, 56)
    longest = data[table + 4 * (count - 1) : table + 4 * count]
    with pytest.raises(InputError, match="overlap"):
        read_dex(patched(data, table, longest * count))


def use_fully(data):
    dex = read_dex(data)
    hierarchy = Hierarchy(dex.classes)
    read_dex(write_dex(dex.classes, dex.version))
    for method in dex.methods():
        method.scan()
        with contextlib.suppress(VerifyError):
            verify_method(method, hierarchy, method.code)
    with contextlib.suppress(EncodeError):
        read_dex(write_dex(dex.classes, dex.version))


def real_code():
    classes = read_dex(dex_files(public_app("uiautomator"))[0]).classes
    return write_dex([c for c in classes if c.type == "Landroid/support/v4/util/LruCache;"])


def fuzz(data, seed, rounds):
    """How many mutants were refused. Any other exception escapes."""
    generator = random.Random(seed)
    refused = 0
    for _ in range(rounds):
        mutant = data
        for _ in range(generator.choice((1, 1, 2, 5))):
            offset = generator.randrange(32, len(data) - 4)
            nudged = bytes([data[offset] + generator.choice((-1, 1)) & 0xFF])
            junk = generator.choice((nudged, generator.randbytes(1), b"\0", b"\xff" * 4))
            mutant = patched(mutant, offset, junk)
        try:
            use_fully(mutant)
        except InputError:
            refused += 1
    return refused


@pytest.mark.parametrize("original", [everything, real_code])
def test_fuzzed_files_work_or_are_refused(original):
    assert 50 < fuzz(original(), seed=1, rounds=400) < 390
