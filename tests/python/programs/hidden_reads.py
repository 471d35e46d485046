"""What a call reads besides its arguments."""

import builtins
import contextvars
import csv
import datetime
import decimal
import glob
import locale
import math
import operator
import os
import shutil
import sys
import threading
import time
import types
from abc import ABC
from collections.abc import MutableSequence, Sequence
from pathlib import Path

RATE, OTHER, UNUSED = 2, 3, 4
TABLE = {"nested": [1]}
WORDS = {"a", "b", "c"}
settings = types.ModuleType("settings")
settings.level = 1
current = contextvars.ContextVar("current", default=1)
local = threading.local()


def thrice(function, *arguments):
    print(function.__name__, [function(*arguments) for _ in range(3)])


def helper(x):
    return x * RATE


def through_callee(x):  # hits
    return helper(x)


def branch(flag):  # hits
    return RATE if flag else OTHER


def in_table():  # hits
    return sum(TABLE["nested"])


def is_word(word):  # hits
    return word in WORDS


def size(x):  # hits
    return len(x)


def root(x):  # hits
    return math.sqrt(x) + settings.level


def maybe_global():  # hits
    try:
        return LATE
    except NameError:
        return "absent"


def with_default(x, step=1, *, more=[0]):
    return x + step + more[0]


def calls_default():  # hits
    return with_default(1)


def make(k):
    def add(x):  # hits
        return x + k

    def change(new):
        nonlocal k
        k = new

    return add, change


class Base:
    factor = 1

    def method(self):
        return 1


class Thing(Base):
    def __init__(self):
        self.used, self.unused = 1, 1

    @property
    def double(self):
        return self.used * 2


def attributes(thing):  # hits
    return thing.double, thing.factor, thing.method(), getattr(thing, "optional", None)


def by_name(thing, name):  # hits
    return getattr(thing, name), operator.attrgetter(name)(thing)


def by_format(thing, template):  # hits
    return template.format(thing), "{0.unused}".format(thing)


def by_pattern(thing):  # hits
    match thing:
        case Thing(used=1):
            return "one"
    return "other"


class Shape(ABC):
    pass


def kinds(thing):  # hits
    return isinstance(thing, Shape), isinstance(thing, Sequence)


def shown(config):  # hits
    return f"{config}"


def caller_exception():  # refused: caller is handling
    try:
        raise
    except Exception as error:
        return type(error).__name__


def environment():  # hits
    return os.environ.get("HAZARD"), os.getenv("HAZARD_TOO", "unset")


def third():  # hits
    return str(decimal.Decimal(1) / 3)


def local_time():  # hits
    return datetime.datetime.fromtimestamp(0).hour


def grouped():  # hits
    return f"{1234567:n}"


def context():  # hits
    return current.get()


def thread_local():  # refused: _local
    return local.value


def contents(name):  # hits
    try:
        with open(name) as file:
            return file.read()
    except FileNotFoundError:
        return None


def rows(path):  # hits
    return list(csv.reader(path.read_text().splitlines())) if path.exists() else None


def file_size(name):  # hits
    return os.path.getsize(name)


def listing():  # hits
    return sorted(os.listdir("data")), sorted(glob.glob("data/*.txt"))


def argument_count():  # hits
    return len(sys.argv)


thrice(through_callee, 1)
RATE = 5
thrice(through_callee, 1)
helper.__code__ = (lambda x: -x).__code__
thrice(through_callee, 1)
helper = lambda x: 100
thrice(through_callee, 1)
for OTHER in (1, 2, 3):
    print(branch(True), branch(False))
thrice(in_table)
TABLE["nested"].append(2)
thrice(in_table)
thrice(is_word, "d")
WORDS.add("d")
thrice(is_word, "d")
thrice(size, "ab")
len = lambda x: "shadowed"
thrice(size, "ab")
del len
thrice(root, 4)
settings.level = 2
thrice(root, 4)
real, math.sqrt = math.sqrt, abs
thrice(root, 4)
math.sqrt = real
thrice(maybe_global)
builtins.LATE = "builtin"
thrice(maybe_global)
LATE = "global"
thrice(maybe_global)
thrice(calls_default)
with_default.__defaults__ = (5,)
thrice(calls_default)
with_default.__kwdefaults__["more"][0] = 7
thrice(calls_default)
add, change = make(1)
thrice(add, 1)
change(2)
thrice(add, 1)
thrice(make(3)[0], 1)

thing = Thing()
for edit in (
    lambda: None,
    lambda: setattr(thing, "used", 2),
    lambda: setattr(thing, "unused", 2),
    lambda: setattr(Base, "factor", 2),
    lambda: setattr(Thing, "factor", 3),
    lambda: setattr(thing, "factor", 4),
    lambda: setattr(Base, "method", lambda self: 2),
    lambda: setattr(thing, "optional", 1),
    lambda: Shape.register(Thing),
    lambda: MutableSequence.register(Thing),
):
    edit()
    thrice(attributes, thing)
    thrice(by_name, thing, "unused")
    thrice(by_format, thing, "{0.used}")
    thrice(by_pattern, thing)
    thrice(kinds, thing)

for rate in (1, 2):
    thrice(shown, types.SimpleNamespace(rate=rate))
thrice(caller_exception)
try:
    raise KeyError
except KeyError:
    thrice(caller_exception)

for name in ("HAZARD", "HAZARD_TOO", "UNRELATED"):
    thrice(environment)
    os.environ[name] = "set"
for precision in (5, 9):
    decimal.getcontext().prec = precision
    thrice(third)
    print(decimal.getcontext().flags[decimal.Inexact])
    decimal.getcontext().clear_flags()
for zone in ("UTC0", "JST-9"):
    os.environ["TZ"] = zone
    time.tzset()
    thrice(local_time)
for name in ("C", ""):
    locale.setlocale(locale.LC_NUMERIC, name)
    thrice(grouped)
for value in (1, 2):
    current.set(value)
    local.value = value
    thrice(context)
    thrice(thread_local)

shutil.rmtree("data", ignore_errors=True)
os.mkdir("data")
path = Path("data/a.txt")
for text in (None, "1,2", "3,4", "5,6,7"):
    if text:
        path.write_text(text)
        os.utime(path, (0, 0))
        thrice(file_size, "data/a.txt")
    thrice(contents, "data/a.txt")
    thrice(rows, path)
    thrice(listing)
thrice(argument_count)
sys.argv.append("more")
thrice(argument_count)
