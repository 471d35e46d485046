"""Hits inside recordings, and recursion."""

import os
import sys
import time

BASE, TOTAL = 1, 0
TRAIL = []


def inner(x):  # hits
    global TOTAL
    print("inner", x)
    TRAIL.append(x)
    TOTAL = x
    return x + BASE, os.environ.get("NESTED")


def scalar(x):  # hits
    return x * BASE


def outer(x):  # hits
    return inner(x), inner(x + 1)


def over_scalar():  # hits
    return scalar(1) + scalar(1) + scalar(1)


def around_clock(x):  # refused: clock
    time.time()
    return inner(x)


def fib(n):  # hits
    return n * BASE if n < 2 else fib(n - 1) + fib(n - 2)


def is_even(n):  # hits
    return n == 0 or is_odd(n - 1)


def is_odd(n):
    return n != 0 and is_even(n - 1)


def depth(n):  # hits
    return 0 if n == 0 else depth(n - 1) + 1


def deepest(n):
    try:
        return deepest(n + 1)
    except RecursionError:
        return n


def from_below(levels):
    time.time()
    return depth(100) if levels == 0 else from_below(levels - 1)


for _ in range(4):
    inner(1), inner(2), scalar(1)
for BASE, name in ((1, "A"), (1, "A"), (2, "NESTED"), (2, "A"), (1, "A")):
    TOTAL = None
    print(outer(1), TOTAL, len(TRAIL), over_scalar(), around_clock(1), fib(18), is_even(9))
    os.environ[name] = "set"

print(sys.getrecursionlimit())
sys.setrecursionlimit(200)
print(deepest(0), depth(100), depth(100), from_below(10))
try:
    print(from_below(150))
except RecursionError:
    print("overflow")
