"""Seeded Java programs as trees, their source, and the smaller programs that shrinking tries."""

import random
import re
from dataclasses import dataclass, replace

from tests.generated.java.grammar import FORMS, LOCALS, RESULTS

FUNCTIONS = 3  # as in Episodes.java

_HOLE = re.compile(r"<([a-z]+)>")
_MODIFIERS = ("static", "static", "private", "public", "final")
_PARAMETERS = "Node p, Node q, int n, String s"
_EXPRESSION_DEPTH = 2
_BLOCK_DEPTH = 2
_HEADER = "package generated;\n\nimport static generated.World.*;\n\nimport java.util.*;\n"
_LEAVES = {kind: [form for form in forms if not _HOLE.search(form)] for kind, forms in FORMS.items()}


@dataclass(frozen=True)
class Tree:
    kind: str
    form: str
    children: tuple = ()

    def __str__(self):
        children = iter(self.children)
        return _HOLE.sub(lambda hole: str(next(children)), self.form)

    def smaller(self):
        """Trees with something cut out, or replaced by a part of itself."""
        if self.kind == "body":
            for kept in (None, *self.children[:-1]):
                statements = (child if child is kept else _NOTHING for child in self.children[:-1])
                yield replace(self, children=(*statements, self.children[-1]))
        elif self.kind == "block":
            yield from (Tree("block", "<statement>", (child,)) for child in self.children)
        simplest = FORMS[self.kind][0] if self.kind in FORMS else self.form
        if self.form != simplest:
            yield Tree(self.kind, simplest)
        if self.kind in FORMS:
            statements = self.kind == "statement"
            yield from (c for c in self.children if c.kind == self.kind or (statements and c.kind == "block"))
        for at, child in enumerate(self.children):
            for other in child.smaller():
                yield replace(self, children=(*self.children[:at], other, *self.children[at + 1 :]))


_NOTHING = Tree("statement", ";")


@dataclass(frozen=True)
class Function:
    modifier: str
    result: str
    initial: dict  # each local's first value
    body: Tree

    def source(self, name):
        body = str(self.body)
        used = [local for local in LOCALS if re.search(rf'(?<![\w."]){local}\b', body)]
        lines = [f"{LOCALS[local][0]} {local} = {self.initial[local]};" for local in used]
        lines += body.split("\n")
        text = "".join(f"        {line.strip()}\n" for line in lines if line.strip("; "))
        return f"    {self.modifier} {self.result} {name}({_PARAMETERS}) {{\n{text}    }}\n"


@dataclass(frozen=True)
class Program:
    seed: int
    functions: tuple
    weigh: Tree  # the body of an override, which other functions reach by virtual calls

    def source(self, name):
        cases = "".join(
            f"            case {at}: "
            + (f"f{at}(p, q, n, s); return null;" if f.result == "void" else f"return f{at}(p, q, n, s);")
            + "\n"
            for at, f in enumerate(self.functions)
        )
        return (
            f"{_HEADER}\npublic class {name} extends Program {{\n"
            + "\n".join(function.source(f"f{at}") for at, function in enumerate(self.functions))
            + f"\n    public int weigh(int n) {{\n        return {self.weigh};\n    }}\n"
            + f"\n    public Object enter(int function, {_PARAMETERS}) {{\n        switch (function) {{\n"
            + f"{cases}            default: return null;\n        }}\n    }}\n}}\n"
        )

    def smaller(self):
        """The programs that one cut gives, the shortest first."""
        found = {}
        for at, function in enumerate(self.functions):
            for body in function.body.smaller():
                functions = (*self.functions[:at], replace(function, body=body), *self.functions[at + 1 :])
                candidate = replace(self, functions=functions)
                found[candidate.source("P")] = candidate
        size = len(self.source("P"))
        return [found[source] for source in sorted(found, key=len) if len(source) < size]


def generate(seed):
    chance = random.Random(seed)
    functions = []
    for _ in range(FUNCTIONS):
        functions.append(_Writer(chance, functions).function())
    weigh = chance.choice(["super.weigh(n) + count", "a++ + n", "next.a - n", "ints[n & 3]", "n"])
    return Program(seed, tuple(functions), Tree("override", weigh))


class _Writer:
    """Writes one function. It may call those before it, and itself with a smaller `n`."""

    def __init__(self, chance, earlier):
        self._chance, self._earlier = chance, earlier
        self._modifier = chance.choice(_MODIFIERS)
        self._result = chance.choice([*RESULTS, "Object", "int"])
        self._names = 0
        self._calls_left = 2

    def function(self):
        statements = [self._statement(_BLOCK_DEPTH) for _ in range(self._chance.randint(1, 4))]
        if self._chance.random() < 0.15:
            recursion = self._call(len(self._earlier), self._result, "(n & 3) - 1")
            guarded = Tree("statement", "if ((n & 3) > 0) { <call> }", (replace(recursion, kind="call"),))
            statements.insert(self._chance.randint(0, len(statements)), guarded)
        # Whatever the function has worked out must show, or a wrong hit would go unnoticed.
        if self._result == "Object":
            kept = self._chance.sample(sorted(LOCALS), 3)
            last = Tree(
                "exit", f"return new Object[] {{<any>, j, {', '.join(kept)}}};", (self._tree("any", 1),)
            )
        else:
            statements.append(Tree("statement", "q.w = i * 31L + j;"))
            last = self._exit()
        body = Tree("body", "<statement>\n" * len(statements) + "<exit>", (*statements, last))
        initial = {local: self._chance.choice(values) for local, (_, values) in LOCALS.items()}
        return Function(self._modifier, self._result, initial, body)

    def _statement(self, depth):
        roll = self._chance.random()
        callable_ = [
            at for at, f in enumerate(self._earlier) if self._modifier != "static" or f.modifier == "static"
        ]
        if roll < 0.25 and callable_ and self._calls_left:
            self._calls_left -= 1
            at = self._chance.choice(callable_)
            return self._call(at, self._earlier[at].result, "<int>")
        if roll < 0.55 and depth:
            return self._fill("statement", self._chance.choice(FORMS["compound"][1:]), 1, depth - 1)
        return self._fill("statement", self._chance.choice(FORMS["statement"][1:]), _EXPRESSION_DEPTH - 1, 0)

    def _call(self, at, result, count):
        keep = {
            "void": "",
            "int": "j += ",
            "long": "k = ",
            "double": "e = ",
            "String": "t = ",
            "Node": "x = ",
        }
        call = f"{keep.get(result, 'o = ')}f{at}(<node>, <node>, {count}, <text>);"
        if self._chance.random() < 0.3:
            call = f"try {{ {call} }} catch (Failure c#) {{ j += <int>; }}"
        return self._fill("statement", call, 0, 0)

    def _exit(self):
        kind = RESULTS[self._result]
        return self._fill("exit", f"return <{kind}>;" if kind else "return;", _EXPRESSION_DEPTH, 0)

    def _tree(self, kind, depth):
        forms = FORMS[kind] if depth > 0 else _LEAVES[kind]
        return self._fill(kind, self._chance.choice(forms), depth - 1, 0)

    def _fill(self, kind, form, depth, block_depth):
        self._names += 1
        form = form.replace("#", str(self._names))
        children = []
        for hole in _HOLE.findall(form):
            if hole == "block":
                statements = [self._statement(block_depth) for _ in range(self._chance.randint(1, 2))]
                children.append(Tree("block", " ".join(["<statement>"] * len(statements)), tuple(statements)))
            else:
                children.append(self._exit() if hole == "exit" else self._tree(hole, depth))
        return Tree(kind, form, tuple(children))
