"""The text that every generated program starts with, and the state that each of its rounds starts from."""

IMPORTS = """\
import copy
import heapq
import random
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple
from dataclasses import dataclass, field
from types import SimpleNamespace
"""

DEFINITIONS = """\
class Oops(Exception):
    pass
Pair = namedtuple('Pair', 'first second')
@dataclass
class Record:
    a: int = 0
    items: list = field(default_factory=list)
@dataclass(frozen=True)
class Key:
    a: int = 0
class Slotted:
    __slots__ = ('a', 'b')
    def __init__(self, a):
        self.a = a
class Bag(list):
    tag = 0
class Guard:
    def __init__(self, node):
        self.node = node
    def __enter__(self):
        self.node.a = (self.node.a + 1) % 5
        return self.node
    def __exit__(self, kind, error, traceback):
        self.node.b = int(kind is None)
        return kind is Oops
def counter(count):
    def step(n):
        nonlocal count
        count = (count + n) % 3
        return count
    return step
def reader(source):
    def read(n):
        return len(source) + n
    return read
def walk(node):
    for _ in range(3):
        yield node.a
        node = node.next
def twice(n):
    return n * 2
def negated(n):
    return -n
"""

NODE = """\
class Node:
    rate = 1
    def __init__(self, a, b=0):
        self.a = a
        self.b = b
        self.next = self
        self.items = [a]
        self.value = None
    def __lt__(self, other):
        return self.a < other.a
    def __getitem__(self, n):
        return (self.b, self.rate)[n % 2]
    @classmethod
    def make(cls, n):
        return cls(n, cls.rate)
    @property
    def total(self):
        return self.a + self.b
    @total.setter
    def total(self, n):
        self.b = n - self.a
"""

# By type: the globals that functions use, and then the variables that only the driver passes to them.
GLOBALS = {
    "int": ["G0", "G1"],
    "value": ["V0"],
    "node": ["ROOT"],
    "list": ["LIST", "LOG"],
    "nodes": ["NODES"],
    "dict": ["TABLE"],
    "set": ["SEEN"],
    "queue": ["QUEUE"],
    "record": ["CONFIG"],
    "function": ["HOOK"],
}
ARGUMENTS = {
    "int": ["i0", "i1"],
    "value": ["v0", "v1"],
    "node": ["n0", "n1", "n2"],
    "list": ["l0", "l1"],
    "nodes": ["ns0"],
    "dict": ["d0", "d1"],
    "set": ["s0"],
    "queue": ["q0"],
    "record": ["r0", "r1"],
    "function": ["c0", "c1"],
}
