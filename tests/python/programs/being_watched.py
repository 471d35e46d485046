"""Functions stay functions, and objects end when they did."""

import cProfile
import gc
import inspect
import pickle
import pstats
import sys
import weakref


def documented(a: int, /, b=2, *rest, c: str = "x", **others) -> int:  # hits
    """Its docstring."""
    local = a + b
    return local, sorted(locals())


def caller_name():  # refused: call stack
    return sys._getframe(1).f_code.co_name, [frame.function for frame in inspect.stack()[:2]]


def frames_below():  # hits
    frame, depth = sys._getframe(), 0
    while frame := frame.f_back:
        depth += 1
    return depth


def deeper():
    return frames_below()


def one():
    return caller_name()


def two():
    return caller_name()


class Plain:
    def __init__(self):
        self.value = 1

    def method(self):  # hits
        return self.value, super().__init__()


class Mortal:
    def __del__(self):
        print("finalized")


KEPT = Plain()


def reads_global():  # hits
    return KEPT.value


def makes():  # hits
    return Plain()


def temporary():  # refused: finalizer
    Mortal()
    print("after")


def drops():
    global KEPT
    KEPT = None
    print("dropped")


def empties(items):  # refused: finalizer
    items.clear()
    print("emptied")


def square(x):  # hits
    y = x * x
    return y


async def coroutine(x):
    return square(x)


def generator(x):
    yield square(x)


def drives(x):  # hits
    try:
        coroutine(x).send(None)
    except StopIteration as stop:
        return stop.value, list(generator(x))


for _ in range(3):
    print(documented(1), one(), two(), reads_global(), square(3), drives(2))
    print(deeper() - frames_below())
    print(inspect.signature(documented), documented.__doc__, inspect.isfunction(documented))
    print(inspect.getsource(square), pickle.loads(pickle.dumps(square)) is square, vars(square))
    print(type(hash(square.__code__)), square.__code__.co_varnames, inspect.isgeneratorfunction(generator))
    argument = Plain()
    argument.method()
    references = [weakref.ref(argument), weakref.ref(makes())]
    del argument
    print([reference() for reference in references])
    temporary()
    items = [Plain()]
    weakref.finalize(items[0], print, "gone")
    empties(items)

reference = weakref.ref(KEPT)
KEPT = None
print(reference())
for _ in range(3):
    KEPT = Mortal()
    drops()
print(gc.isenabled(), "write" in vars(sys.stdout))

lines = []


def tracer(frame, event, _):
    if frame.f_code.co_name == "square":
        lines.append((event, frame.f_lineno - frame.f_code.co_firstlineno))
        return tracer


sys.settrace(tracer)
square(3)
sys.settrace(None)
print(lines)
with cProfile.Profile() as profile:
    square(3), square(4)
print([counts[0] for key, counts in pstats.Stats(profile).stats.items() if key[2] == "square"])
