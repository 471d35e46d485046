"""Failures stay failures, with their frames and lines."""

import io
import sys
import time
import traceback
from dataclasses import dataclass

ATTEMPTS = []


def fails(x):  # refused: raised
    ATTEMPTS.append(x)
    return 1 / x


def passes_on(x, *rest, key=None, **others):
    try:
        return fails(x)
    finally:
        print("cleaned up", rest, key, others)


def catches(x):  # hits
    try:
        return passes_on(x, 1, key=2, more=3)
    except ZeroDivisionError as error:
        return str(error)


def returns_error():  # refused: cannot be copied
    try:
        fails(0)
    except ZeroDivisionError as error:
        return error


def handled():  # refused: exc_info
    return repr(sys.exc_info()[1])


@dataclass
class Open:
    value: int = 0


def store(target):  # hits
    target.value = 1


def first(items):  # hits
    items[0] = 9


def speak():  # hits
    print("é")


def chained():
    try:
        fails(0)
    except ZeroDivisionError as error:
        raise ValueError("outer") from error


def numbers():
    try:
        yield 1
        yield 2
    finally:
        print("generator closed")


def abandons():
    generator = numbers()
    return next(generator)


def attempt(function, *arguments):
    time.time()  # so that the function is what is reused
    try:
        print(function(*arguments))
    except Exception:
        print(traceback.format_exc())


def refuse(self, name, value):
    raise AttributeError("frozen")


for _ in range(3):
    attempt(passes_on, 0)
    attempt(passes_on, 1)
    attempt(catches, 0)
    attempt(chained)
    attempt(store, Open())
    attempt(first, [1])
    attempt(first, (1,))
    attempt(first)
    attempt(speak)
    attempt(abandons)
    print(len(ATTEMPTS), returns_error().__traceback__.tb_lineno, handled())
    try:
        raise KeyError(_)
    except KeyError:
        print(handled())
Open.__setattr__ = refuse
attempt(store, Open.__new__(Open))

real, sys.stdout = sys.stdout, io.TextIOWrapper(io.BytesIO(), "ascii")
try:
    speak()
except UnicodeEncodeError:
    print("cannot encode", file=real)
sys.stdout = real
