"""What a call changes besides its result."""

import contextlib
import functools
import heapq
import io
import logging
import random
import sys
import warnings
from collections import OrderedDict, defaultdict, deque
from pathlib import Path

LAST = None
COUNT = 0
LOG = []
logging.basicConfig(stream=sys.stdout, format="%(message)s", level=logging.INFO)
logger = logging.getLogger("program")


def remember(x):  # hits
    global LAST
    LAST = x * 2


def count():  # hits
    global COUNT
    COUNT += 1


def forget():  # hits
    global LAST
    del LAST


def log(x):  # hits
    LOG.append([x])


def log_and_measure(x):
    LOG.append(x)
    if x:
        return len(LOG)


class Box:
    made = 0

    def __init__(self):
        self.value = 0

    def fill(self, x):  # hits
        self.value = x
        self.extra = [x]

    @property
    def watched(self):
        return self.value

    @watched.setter
    def watched(self, x):
        print("set", x)
        self.value = x

    @functools.cached_property
    def lazy(self):
        print("computed")
        return [self.value]


class Slim:
    __slots__ = ("a", "b")


def through_property(box):  # hits
    box.watched = 3
    return box.lazy


def on_class():  # hits
    Box.made = 5


def on_slots(slim):  # hits
    slim.a = [1]
    del slim.b


def in_place(items, table, members, queue, data):  # hits
    items.sort()
    heapq.heappush(items, 0)
    table.pop("a")
    table["a"] = table.setdefault("z", [])
    members.add(3)
    queue.rotate(1)
    data[0] = 65


def look(groups, recent):  # hits
    recent.move_to_end("a")
    return groups["missing"]


def take(iterator):  # refused: list_iterator
    return next(iterator)


def draw(generator):  # hits
    return generator.random(), generator.gauss(0, 1)


def draw_global():  # hits
    return random.randrange(1000)


def seeded(seed):  # hits
    random.seed(seed)
    return random.random(), random.Random(seed + 1).random()


def draws_then_seeds():
    first = random.random()
    random.seed(1)
    return first


def speak(x):  # hits
    print("out", x, end="!\n", flush=True)
    print("err", x, file=sys.stderr)
    sys.stdout.write("direct\n")


def capture():  # hits
    with contextlib.redirect_stdout(io.StringIO()) as text:
        speak("captured")
    return text.getvalue()


def to_buffer(buffer):  # refused: StringIO
    buffer.write("x")


def raw():  # refused: buffer
    sys.stdout.flush()
    sys.stdout.buffer.write(b"raw\n")


def logs(x):  # refused: it
    logger.info("logged %s", x)


def logs_nothing(x):  # hits
    logger.debug("silent %s", x)


def warns():  # refused: warning
    warnings.warn("careful", stacklevel=1)


def saves():  # refused: writes a file
    with open("out.txt", "a") as file:
        file.write("x")


def imports():  # hits
    import noisy

    return noisy.VALUE


@functools.lru_cache
def cached(x):
    return [x]


def calls_cached():  # refused: own cache
    return cached(1)


def make_tally():
    total = 0

    def add(x):  # hits
        nonlocal total
        total += x
        return total

    return add


Path("noisy.py").write_text("print('imported')\nVALUE = 1\n")
Path("out.txt").write_text("")
for start in (None, 2, 0, 2, None):
    LAST, COUNT, Box.made = start, 0, start
    remember(1), count(), count(), on_class()
    print(LAST, COUNT, Box.made)
    forget()
    print("LAST" in globals())
    log(1), log(1)
    print(LOG[-2:], LOG[-1] is LOG[-2], log_and_measure(0), log_and_measure(1))
    box = Box()
    box.value = start
    box.fill(2)
    print(vars(box), through_property(box) is box.lazy, vars(box))
    slim = Slim()
    slim.b = 1
    on_slots(slim)
    print(slim.a, hasattr(slim, "b"))
    state = ([3, 1, 2], {"a": 1, "b": 2}, {1}, deque([1, 2]), bytearray(b"xy"))
    in_place(*state)
    print(state, state[1]["a"] is state[1]["z"])
    groups, recent = defaultdict(list), OrderedDict(a=1, b=2)
    print(look(groups, recent) is groups["missing"], groups, list(recent))
    iterator = iter([1, 2])
    print(take(iterator), take(iterator))
    generator = random.Random(1)
    print(draw(generator), draw(generator), generator.random())
    random.seed(7)
    print(draw_global(), draw_global(), random.random())
    random.seed(len(LOG))
    print(draws_then_seeds(), seeded(3), seeded(3), random.random())
    speak(1)
    print(repr(capture()))
    buffer = io.StringIO()
    to_buffer(buffer)
    raw(), logs(1), logs_nothing(1), saves()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warns()
    print(buffer.getvalue(), len(caught), Path("out.txt").read_text(), imports())
    print(calls_cached() is cached(1), cached.cache_info().hits)
    add = make_tally()
    print(add(1), add(1))
logger.setLevel(logging.DEBUG)
logs_nothing(1)
