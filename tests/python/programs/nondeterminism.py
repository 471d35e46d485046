"""However it is spelled, it runs every time."""

import datetime
import functools
import importlib
import os
import random
import secrets
import subprocess
import sys
import time
import uuid
from time import perf_counter_ns as renamed

CLOCKS = {"now": time.time_ns}
bound = functools.partial(time.monotonic_ns)


class Holder:
    clock = staticmethod(time.time_ns)


def direct():  # refused: clock
    return time.time_ns()


def by_another_name():  # refused: clock
    return renamed()


def from_table():  # refused: clock
    return CLOCKS["now"]()


def from_class():  # refused: clock
    return Holder.clock()


def from_partial():  # refused: clock
    return bound()


def by_computed_name():  # refused: clock
    return getattr(time, "time" + str("_ns"))()


def by_local_import():  # refused: clock
    from time import time_ns

    return time_ns()


def by_import_module():
    return importlib.import_module("time").time_ns()


def by_sys_modules():  # refused: sys.modules
    return sys.modules["time"].time_ns()


def by_eval():  # refused: reflection
    return eval("time.time_ns()")


def by_globals():  # refused: reflection
    return globals()["renamed"]()


def by_vars():
    return vars(time)["time_ns"]()


def by_default(clock=time.time_ns):  # refused: clock
    return clock()


def date():  # refused: clock
    return datetime.datetime.now()


def unseeded():  # refused: random
    return random.Random().random()


def reseeded():  # refused: random
    random.seed()
    return random.random()


def global_generator():
    return random.random()


def system():  # refused: random
    return os.urandom(8), secrets.token_hex()


def unique():
    return uuid.uuid4()


def child():
    return subprocess.run(["sh", "-c", "echo $$"], capture_output=True).stdout


def device():  # refused: device
    with open("/dev/urandom", "rb") as file:
        return file.read(8)


def address(x):  # refused: address
    return id(x)


def hashed(x):  # refused: address
    return hash(x)


def shown(x):  # refused: address
    return f"{x}"


def sometimes(timed):  # hits
    if timed:
        return time.time_ns()
    return 0


for function in (
    *(direct, by_another_name, from_table, from_class, from_partial, by_computed_name, by_local_import),
    *(by_import_module, by_sys_modules, by_eval, by_globals, by_vars, by_default, date, unseeded, reseeded),
    *(global_generator, system, unique, child, device, lambda: sometimes(True)),
):
    results = set()
    for _ in range(4):
        results.add(function())
        time.sleep(0.001)
    print(function.__name__, len(results))
things = [Holder() for _ in range(3)]
print([(address(x) == id(x), hashed(x) == hash(x), shown(x) == repr(x), sometimes(False)) for x in things])
