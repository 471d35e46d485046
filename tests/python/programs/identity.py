"""Aliasing among inputs, results and globals."""

import copy
import enum
from collections import Counter, defaultdict, deque, namedtuple
from dataclasses import asdict, dataclass, field, replace
from types import SimpleNamespace
from xml.etree.ElementTree import Element

MISSING = object()
SHARED = [1]
NAME = "a constant with spaces"
Pair = namedtuple("Pair", "left right")


class Colour(enum.Enum):
    RED = 1
    BLUE = 2


@dataclass
class Node:
    value: int
    children: list = field(default_factory=list)
    parent: object = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, slots=True)
class Point:
    x: int
    y: int


def grow_first(a, b):  # hits
    a.append(0)
    return len(b)


def grow_shared(a):  # hits
    a.append(0)
    size = len(SHARED)
    a.pop()
    return size


def echo(x):  # hits
    return x


def wrap(x):  # hits
    return [x, {"again": x}]


def pick(rows):  # hits
    return [row for row in rows if row["keep"]]


def find(table, key):  # hits
    return table.get(key, MISSING)


def colour(n):  # hits
    return Colour.RED if n else Colour(2)


def constant():  # hits
    return NAME


def shared_rows():  # hits
    row = [0]
    return [row, row, [0]]


def tree(n):  # hits
    root = Node(n)
    root.children = [Node(i, parent=root) for i in range(n)]
    return root


def containers():  # hits
    groups = defaultdict(list)
    groups["a"].append(1)
    return groups, Counter("aab"), deque([1, 2], 3), Pair([], bytearray(b"x")), {Point(1, 2): 3}


def library_values():  # hits
    return SimpleNamespace(items=[1]), Element("a", b="c")


def clone(node):  # hits
    return copy.deepcopy(node), asdict(Point(1, 2)), replace(node, value=9)


def new_sentinel():  # hits
    return object()


def attributes_of(node):  # hits
    return vars(node)


def through_dict(node, attributes):  # hits
    node.value = 7
    return attributes["value"]


class Label:
    def __init__(self, text):
        self.text = text

    def __hash__(self):
        return hash(self.text)


def renamed(label):  # refused: table keyed by Label
    label.text = "new"
    return {label}


def many(rows):  # hits
    return [(i, [rows[i % 2], MISSING], NAME, Point(i, 0), {i % 3}) for i in range(1500)]


def counter(step=1):  # hits
    count = 0

    def advance(times=1):
        nonlocal count
        count += step
        return advance(times - 1) if times > 1 else count

    return advance, lambda: count, defaultdict(lambda: NAME)


def numbers(n):  # refused: makes a generator
    return (i for i in range(n))


for _ in range(3):
    one, two = [1], [1]
    print(grow_first(one, two), one, two)
    one = [1]
    print(grow_first(one, one), one)
    print(grow_shared([1]), grow_shared(SHARED))
    for x in ([1], (1, [2]), tuple([1, 2]), "".join(["a", " b"]), 10**30 + _ * 0, Node(1)):
        wrapped = wrap(x)
        print(echo(x) is x, wrapped[0] is x, wrapped[1]["again"] is x)
    rows = [{"keep": i % 2} for i in range(40)]
    print(all(any(found is row for row in rows) for found in pick(rows)))
    print(find({}, 1) is MISSING, find({1: object()}, 1) is MISSING, find({1: MISSING}, 1) is MISSING)
    print(colour(1) is Colour.RED, colour(0) is Colour.BLUE, constant() is NAME)
    grid = shared_rows()
    grid[0].append(1)
    print(grid)
    root = tree(2)
    print(root, root.children[0].parent is root)
    root.children.clear()
    made = containers()
    print(made, made[0]["new"], made[4][Point(1, 2)])
    made[3].left.append(1)
    space, element = library_values()
    print(space, element.attrib, space.items.append(2), element.set("b", "d"))
    node = Node(1, [[2]])
    deep, plain, changed = clone(node)
    print(deep, deep.children is node.children, plain, changed.children is node.children)
    print(new_sentinel() is new_sentinel(), attributes_of(node) is node.__dict__)
    first, second = Node(1), Node(1)
    print(through_dict(first, vars(second)), through_dict(second, vars(second)))
    label = Label("old")
    print(label in renamed(label))
    large = many(rows)
    print(large[7][1][0] is rows[1], large[9][1][1] is MISSING, large[5][2] is NAME, large[-1][3:])
    advance, peek, table = counter()
    print(advance(2), peek(), counter()[1](), table[0], advance.__code__.co_firstlineno)
    print(list(numbers(2)))
