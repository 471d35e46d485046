"""Expressions and statements as templates. `{int}` stands for any expression of that type, and so on.

Numbers are kept small and containers short, so that states recur and calls hit. A program may raise anywhere.
"""

LITERALS = {
    "int": ["0", "1", "2", "3"],
    "value": ["None", "True", "1", "1.0", "0.0", "-0.0", "'1'", "b'1'", "(1, 2)", "(1.0, 2)", "10**20", "''"],
    "node": ["Node(1)", "Node(2, 1)", "Leaf(1)", "Leaf(0, 2)"],
    "list": ["[1, 2]", "[2, 0, 1]", "[3]", "Bag([1, 2])"],
    "nodes": ["[Node(1), Leaf(2)]", "[Node(0)] * 2"],
    "dict": [
        "{0: 1, 1: 2}",
        "{1: 2, 0: 1}",
        "defaultdict(int)",
        "OrderedDict({1: 1, 2: 0})",
        "Counter([1, 1])",
    ],
    "set": ["{1, 2}", "{0, 8}", "{8, 0}", "set()"],
    "queue": ["deque([1, 2])", "deque([0], 2)"],
    "record": ["Record(1)", "Record(2, [1])", "Slotted(1)", "SimpleNamespace(a=1)"],
    "function": ["twice", "negated", "counter(0)", "counter(1)", "abs"],
    "bool": ["True", "False"],
}

_EXPRESSIONS = {
    "int": """
        ({int} + {int}) % 5 ; ({int} * {int}) % 7 ; {int} // {int} ; ({int} if {bool} else {int})
        {node}.a ; {node}.b ; {node}.a ; {node}.rate ; {node}.total ; {node}[{int}] ; Node.rate ; Leaf.rate
        {node}.measure({int}) ; {node}.measure({int}) ; {node}.change({int}) ; {function}({int})
        getattr({node}, 'extra', 4) ; getattr({node}, 'ab'[{int} % 2]) ; len(vars({node})) ; sum(walk({node}))
        len({list}) ; sum({list}) % 5 ; {list}[0] ; {list}[-1] ; {list}[{int}] ; {list}.pop()
        {list}.count({int}) ; sum(each.a for each in {nodes}) ; len({nodes})
        max({list}[:3], key={function}, default=0) ; {dict}.get({int}, 0) ; {dict}[{int}]
        {dict}.setdefault({int}, {int}) ; {dict}.pop({int}, 3) ; next(iter({dict}), 0) ; len({dict})
        len({set}) ; next(iter({set}), 0) ; {queue}[0] ; {queue}.popleft() ; {record}.a
        getattr({record}, 'b', 0) ; int({bool}) ; len(repr({value})) ; LATE ; CHANCE.randrange(3)
        (lambda n: n + {int})({int}) ; Pair({int}, {int}).second ; len('{{0.a}}'.format({node}))
    """,
    "bool": """
        {int} < {int} ; {int} == {int} ; {int} % 2 == 0 ; {node} is {node} ; {list} is {list}
        {list} == {list} ; {node} < {node} ; {int} in {set} ; {int} in {dict} ; {int} in {list}
        {node} in {nodes} ; (not {list}) ; isinstance({node}, Leaf) ; hasattr({node}, 'extra')
        ({bool} and {bool}) ; ({bool} or {bool}) ; {value} == {value} ; {value} is None
        isinstance({value}, int) ; {record} == {record} ; Key({int}) in KEYED ; {function} is {function}
    """,
    "value": """
        {node}.value ; {int} ; float({int}) ; ({value}, {int}) ; ({value} or {value}) ; str({value})
        Key({int}) ; Pair({int}, {value}) ; KEYED.get(Key({int})) ; tuple({list}) ; frozenset({set})
        ({bool})
    """,
    "node": """
        {node}.next ; {node}.next ; Node({int}) ; Leaf({int}, {int}) ; {nodes}[0] ; {nodes}[-1] ; min({nodes})
        ({node} if {bool} else {node}) ; {node}.make({int}) ; {node}.pick({node}) ; copy.copy({node})
        copy.deepcopy({node})
    """,
    "list": """
        {node}.items ; {node}.items ; [{int}, {int}] ; {list}[:2] ; sorted({list}) ; ({list} + {list})[:4]
        [n + {int} for n in {list}[:3]] ; list({dict}) ; list({set}) ; list({queue}) ; ({list} or {list})
        list(map({function}, {list}[:3])) ; getattr({record}, 'items', []) ; Bag({list})
        list({dict}.values())
    """,
    "nodes": """
        [{node}, {node}] ; sorted({nodes}) ; {nodes}[::-1] ; [each.next for each in {nodes}]
        sorted({nodes}, key=lambda each: each.b) ; [each for each in {nodes}[:3] if each.a != {int}]
    """,
    "dict": """
        dict({dict}) ; {{{int}: {int}}} ; {{n: {int} for n in {list}[:3]}} ; Counter({list}) ; {dict}.copy()
    """,
    "set": "set({list}) ; ({set} | {set}) ; ({set} - {set}) ; {{{int}, {int}}}",
    "queue": "deque({list}) ; deque({list}, 2)",
    "record": "Record({int}, {list}) ; Slotted({int}) ; copy.copy({record}) ; SimpleNamespace(a={int})",
    "function": "counter({int}) ; reader({list}) ; {node}.measure ; {node}.change ; {list}.count",
}

# These change one thing each, in functions and between calls alike.
_MUTATIONS = """
    {node}.a = {int} ; {node}.b = {int} ; {node}.a = {int} ; {node}.a += 1 ; {node}.next = {node}
    {node}.items = {list} ; {node}.value = {value} ; {node}.extra = {int} ; del {node}.extra
    {node}.rate = {int} ; {node}.total = {int} ; setattr({node}, 'ab'[{int} % 2], {int})
    vars({node})['b'] = {int} ; Node.rate = {int} ; Leaf.rate = {int} ; type({node}).rate = {int}
    {node}.change({int}) ; {list}.append({int}) ; LOG.append({int}) ; {list}[0] = {int} ; {list}.sort()
    {list}.reverse() ; {list}.clear() ; {list}.extend({list}[:2]) ; del {list}[:1] ; {list}.insert(0, {int})
    heapq.heappush({list}, {int}) ; {nodes}.append({node}) ; {nodes}[0] = {node} ; {nodes}.reverse()
    {nodes}.sort() ; {dict}[{int}] = {int} ; {dict}[{int}] += 1 ; {dict}.pop({int}, 0)
    {dict}.update({dict}) ; {dict}.clear() ; {dict}[0] = {dict}.pop(0, 1) ; KEYED[Key({int})] = {value}
    KEYED[{value}] = {int} ; {set}.add({int}) ; {set}.discard({int}) ; {set}.add(8) ; {queue}.append({int})
    {queue}.rotate(1) ; {record}.a = {int} ; {record}.b = {int} ; del {record}.b ; {function}({int})
    CHANCE.seed({int}) ; G0 = {int} ; G1 = {int} ; G0 = (G0 + 1) % 3 ; V0 = {value} ; ROOT = {node}
    LIST = {list} ; LOG = {list} ; TABLE = {dict} ; HOOK = {function} ; LATE = {int} ; del LATE
    CONFIG = {record}
"""

# What the driver does to the variable `@` between calls. Most leave it equal, or nearly so.
_DISTURBANCES = {
    "int": "@ += 1 ; @ += 1 ; @ = float(@) ; @ = bool(@)",
    "value": "@ = {value} ; @ = 1.0 ; @ = True ; @ = -0.0 ; @ = 0.0",
    "node": """
        @.a += 1 ; @.b += 1 ; @.a += 1 ; @.b += 1 ; @.a = float(@.a) ; del @.b ; @.next = {node}
        @.next = copy.copy(@) ; @.items.append(1) ; @.items = {list} ; @.value = {value} ; @.rate = 2
        type(@).rate = 3 ; @.extra = 1 ; @.__class__ = Leaf if type(@) is Node else Node
    """,
    "list": "@.append(1) ; @[0] += 1 ; @[-1] = float(@[-1]) ; @.reverse() ; @ = Bag(@) ; @.clear()",
    "nodes": "@[0].a += 1 ; @[-1].b += 1 ; @.reverse() ; @[0] = {node} ; @[0] = copy.copy(@[0])",
    "dict": "@[1] += 1 ; @[0] = 0 ; @[1] = @.pop(1) ; @[True] = @.pop(1) ; @ = defaultdict(int, @)",
    "set": "@.add(0) ; @.add(3) ; @.discard(1) ; @ = set(reversed(list(@)))",
    "queue": "@.append(1) ; @.rotate(1) ; @ = deque(@, 2)",
    "record": "@.a += 1 ; @.b = 1 ; @.items.append(1) ; @ = Slotted(@.a)",
    "function": "@(1) ; @ = {function} ; @ = negated",
}

# Only the driver changes code.
_PATCHES = """
    Node.measure = Leaf.measure_too ; Leaf.measure = Node.measure ; {node}.measure = {function}
    {node}.__class__ = Leaf ; twice = negated ; len = lambda some: 1 ; Node.extra = {int}
    Node.__init__.__defaults__ = ({int},) ; Node.b = property(lambda self: 2, lambda self, n: None)
"""

_OUTPUT = "print({int}) ; print({value}, {list}, end=' ') ; print({dict}) ; print({set})"
_EXITS = "raise Oops({int}) ; assert {bool} ; raise KeyError({int})"

# A block's header, and the headers of the blocks that follow it. `{new_int}` declares a variable.
BLOCKS = [
    ["if {bool}:"],
    ["if {bool}:", "else:"],
    ["if {bool}:", "elif {bool}:", "else:"],
    ["for {new_int} in range({int} % 3):"],
    ["for {new_int} in {list}[:3]:"],
    ["for {new_node} in {nodes}[:2]:"],
    ["for {new_int} in list({dict})[:2]:", "else:"],
    ["try:", "except Oops:"],
    ["try:", "except Exception:"],
    ["try:", "except (LookupError, AttributeError, NameError):", "else:"],
    ["try:", "finally:"],
    ["with Guard({node}) as {new_node}:"],
]


def _split(text):
    return [part.strip() for line in text.splitlines() for part in line.split(" ; ") if part.strip()]


EXPRESSIONS = {kind: _split(text) for kind, text in _EXPRESSIONS.items()}
DISTURBANCES = {kind: _split(text) for kind, text in _DISTURBANCES.items()}
MUTATIONS, PATCHES, OUTPUT, EXITS = map(_split, (_MUTATIONS, _PATCHES, _OUTPUT, _EXITS))
