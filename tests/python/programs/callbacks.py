"""Library code that calls back into the program."""

import functools
import json
import re

ORDER, LABEL, SEEN = 1, "a", []


class Item:
    def __init__(self, rank):
        self.rank = rank

    def __lt__(self, other):
        return self.rank * ORDER < other.rank * ORDER

    def __str__(self):
        print("shown")
        return f"{LABEL}{self.rank}"

    def __iter__(self):
        yield from range(self.rank, self.rank + ORDER + 2)

    def keys(self):
        return [LABEL]

    def __getitem__(self, key):
        return self.rank

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return name + LABEL


class Encoder(json.JSONEncoder):
    def default(self, item):
        return [LABEL, item.rank]


class Sink:
    def __init__(self):
        self.parts = []

    def write(self, text):
        self.parts.append(LABEL + text)


def key(x):
    SEEN.append(x)
    return x * ORDER


HANDLERS = {"key": key, "partial": functools.partial(key, 2)}


def ordered(items):  # hits
    return [item.rank for item in sorted(items)]


def by_key(numbers):  # hits
    return sorted(numbers, key=key), HANDLERS["partial"]()


def text_of(item):  # hits
    return "%s" % (item,), f"{item}", list(item), dict(item), item.anything


def encoded(item):  # hits
    return json.dumps(item, cls=Encoder), json.dumps(item, default=lambda _: LABEL)


def by_patched_encoder():  # hits
    return json.dumps([Item(1)])


def substituted(text):  # hits
    return re.sub(r"\d", lambda match: LABEL * int(match[0]), text)


def printed(sink):  # hits
    print(1, file=sink)


def apply(function, x):  # hits
    return functools.reduce(lambda a, b: a + b, map(function, [x, x]))


json.JSONEncoder.default = lambda self, item: LABEL
for ORDER, LABEL in ((1, "a"), (1, "a"), (-1, "a"), (-1, "b"), (1, "a")):
    sink = Sink()
    printed(sink)
    print(ordered([Item(2), Item(1), Item(3)]), by_key([2, 1]), SEEN, text_of(Item(1)), sink.parts)
    print(
        encoded(Item(1)), substituted("x2"), apply(key, 1), apply(lambda x: LABEL, 1), apply(lambda x: "z", 1)
    )
    print(by_patched_encoder())
    print(apply(SEEN.count, 1), apply(str, 1), apply(float, 1))
