"""Equal is not the same."""

import math
from collections import OrderedDict
from decimal import Decimal
from fractions import Fraction


def show(x):  # hits
    return repr(x)


def sign(x):  # hits
    return math.copysign(1, x)


def keys(mapping):  # hits
    return list(mapping)


def holds(items, x):  # hits
    return x in items


def same(a, b):  # hits
    return a is b


class Liar:
    def __init__(self, value):
        self.value = value

    def __eq__(self, other):
        print("compared")
        return True

    def __hash__(self):
        print("hashed")
        return 1


class Text(str):
    def upper(self):
        return "overridden"


def value_of(liar):  # hits
    return liar.value


def keyed_by(liar):  # refused: table keyed by Liar
    return {liar: 1}


def shout(text):  # hits
    return text.upper()


SCALE = 1


def scaled(x):  # hits
    return repr(x * SCALE)


def squares(n):  # hits
    return {i * i for i in range(n)}


def vocabulary(n):  # hits
    return {f"word {i}" for i in range(n)}


def filled(members, n):  # hits
    members.update(f"word {i}" for i in range(n))


def scattered():
    members = set(range(0, 800, 8))
    members.difference_update(range(64, 780))
    return members


nan = float("nan")
for _ in range(4):
    for x in (1, 1.0, True, 0, 0.0, -0.0, False, nan, "1", b"1", 1 + 0j, -1, -2, 2**61 - 1, None):
        print(show(x), show((x,)), show([x]))
    print(sign(0.0), sign(-0.0), sign(1.0), sign(0.0), sign(-0.0))
    print(show(Decimal("1.0")), show(Decimal("1.00")), show(Fraction(1)), show(range(0)), show(range(1, 1)))
    print(
        keys({"a": 1, "b": 2}),
        keys({"b": 2, "a": 1}),
        keys(OrderedDict(b=2, a=1)),
        keys({1: 0}),
        keys({1.0: 0}),
    )
    print(keys({0, 8}), keys({8, 0}), keys(frozenset([8, 0])))
    print(holds([nan], nan), holds([nan], float("nan")))
    big, text = int("1000000"), "".join(["a", "b c"])
    print(same(big, big), same(big, int("1000000")), same(text, text), same(text, "".join(["a", "b c"])))
    print(value_of(Liar(1)), value_of(Liar(2)), shout("a"), shout(Text("a")))
    print(len(keyed_by(Liar(1))))
    for SCALE in (1, 1.0, True, 0.0, -0.0):
        print(scaled(2), scaled(2), scaled(2))
    sets = [set(), set()]
    filled(sets[0], 30), filled(sets[1], 30)
    print(
        list(sets[0]) == list(sets[1]),
        all(list(vocabulary(n)) == list(vocabulary(n)) for n in (4, 7, 50, 900)),
    )
    print(squares(3), squares(40), scattered())
