import functools
import os
import random
import time as clock
from datetime import datetime
from pathlib import Path

RATES = {"food": 0.07}
sold = 0


def tax(item):
    return item.price * RATES[item.kind]


def sell(item):
    global sold
    sold += 1
    item.stock.count -= 1


def reassigned(a, b):
    local = a
    local.x = 1
    local = b
    local.y = 2


def either(a, b, first):
    (a if first else b).x = 1


def scratch(items):
    seen = []
    for item in items:
        seen.append(item)
    seen[0].first = True


def total(items):
    return sum([tax(item) for item in items])


def by_weight(items):
    return sorted(items, key=lambda item: item.weight)


def reset(stock):
    for _, item in stock.items():
        item.count = 0


def mark(item, *, flag):
    flag.value = item.code


def by_keyword(a, b):
    mark(flag=a, item=b)


def handled(a, b):
    target = a
    try:
        target = b
        int("x")
    except ValueError:
        target.failed = True


def counter(start):
    count = start.value

    def step():
        nonlocal count
        count += start.stride

    step()
    return step


def depth(node):
    return 0 if node is None else 1 + depth(node.parent)


def cheapest(items):
    yield from items[:1]


@functools.lru_cache
def stamp():
    return clock.time()


def today():
    return datetime.now().date()


def draw():
    return random.random()


def token():
    return os.urandom(8)


def setting():
    return os.environ["SHOP"]


def load(name):
    return Path(name).read_text()


def save(name):
    with open(name, "w") as file:
        file.write("x")


def address(item):
    return id(item)
