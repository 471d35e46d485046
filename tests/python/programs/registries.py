"""The program's code, called by a library that found it in a registry or was patched with it."""

import codecs
import copy
import copyreg
import json
import re
from unittest import mock

MARK = "a"


def encodes(text):  # hits
    return text.encode("ascii", "marked")


def decodes(data):  # hits
    return str(data, "marking")


class Box:
    pass


def copies(box):  # hits
    return copy.copy(box)


def dumps(value):  # refused: patched a part of json
    return json.dumps(value, indent=1)


def escapes(text):  # refused: patched a part of re
    return re.sub("x", "y", text)


def marked_text(data, errors="strict"):
    return bytes(data).decode() + MARK, len(data)


def find_codec(name):
    return codecs.CodecInfo(None, marked_text) if name == "marking" else None


codecs.register_error("marked", lambda error: (MARK, error.end))
codecs.register(find_codec)
copyreg.pickle(Box, lambda box: (str, (MARK,)))
for MARK in "aaabba":
    print(encodes("é"), decodes(b"x"), copies(Box()), dumps("s"), escapes("x"))
    with mock.patch("json.encoder.encode_basestring_ascii", lambda text: MARK):
        print(dumps("s"))
    with mock.patch("re._compile", return_value=re.compile(MARK)):
        print(escapes("ab"))
codecs.register_error("marked", lambda error: ("replaced", error.end))
print(encodes("é"))
