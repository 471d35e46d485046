"""The smallest encodings in a DEX file: LEB128 numbers and modified UTF-8."""

import re

_BYTES = [bytes([value]) for value in range(0x80)]
_ASTRAL = re.compile("[\U00010000-\U0010ffff]")


def read_uleb(data: bytes, at: int) -> tuple[int, int]:
    """The number at `at`, and the offset after it."""
    value = data[at]
    if value < 0x80:
        return value, at + 1
    value &= 0x7F
    for shift in (7, 14, 21, 28):
        at += 1
        byte = data[at]
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value & 0xFFFFFFFF, at + 1
    raise ValueError("a LEB128 number is longer than five bytes")


def read_sleb(data: bytes, at: int) -> tuple[int, int]:
    value, end = read_uleb(data, at)
    return signed(value, min(32, 7 * (end - at))), end


def signed(value: int, bits: int) -> int:
    """The low `bits` of `value`, as two's complement."""
    sign = 1 << bits - 1
    return (value & sign - 1) - (value & sign)


def uleb(value: int) -> bytes:
    if 0 <= value < 0x80:
        return _BYTES[value]
    out = bytearray()
    while value > 0x7F:
        out.append(value & 0x7F | 0x80)
        value >>= 7
    out.append(value)
    return bytes(out)


def sleb(value: int) -> bytes:
    out = bytearray()
    while not -0x40 <= value < 0x40:
        out.append(value & 0x7F | 0x80)
        value >>= 7
    out.append(value & 0x7F)
    return bytes(out)


def utf16(text: str) -> bytes:
    """Big-endian code units, which compare in the order that DEX sorts strings."""
    return text.encode("utf-16-be", "surrogatepass")


def decode_mutf8(raw: bytes) -> str:
    """Surrogate pairs become one character, and lone surrogates stay."""
    if raw.isascii():
        return raw.decode("ascii")
    units = raw.replace(b"\xc0\x80", b"\0").decode("utf-8", "surrogatepass")
    return utf16(units).decode("utf-16-be", "surrogatepass")


def _surrogates(match: re.Match[str]) -> str:
    high, low = divmod(ord(match[0]) - 0x10000, 0x400)
    return chr(0xD800 + high) + chr(0xDC00 + low)


def encode_mutf8(text: str) -> bytes:
    units = text if text.isascii() else _ASTRAL.sub(_surrogates, text)
    return units.encode("utf-8", "surrogatepass").replace(b"\0", b"\xc0\x80")


def string_data(text: str) -> bytes:
    """A whole string_data_item: length in UTF-16 units, the text, a terminator."""
    length = len(text) if text.isascii() else len(utf16(text)) // 2
    return uleb(length) + encode_mutf8(text) + b"\0"
