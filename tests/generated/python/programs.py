"""Makes a program from a seed.

Its driver makes the same calls in several rounds, each from a fresh but equal state, so that calls which
write can hit too. In later rounds something is changed between the calls, which a stale entry would miss.
"""

import random
import re
from typing import NamedTuple

from tests.generated.python import grammar, prelude

ROUNDS = 6
DRIVER = "kept = []"  # the line at which the definitions end
_HOLE = re.compile(r"\{\{|\}\}|\{(\w+)\}")
_DEFINITION = re.compile(r"(?:@.*\n)?\w.*\n(?: .*\n)*")
_TYPES = list(prelude.GLOBALS)
_COMMON_TYPES = ["int", "int", "node", "node", "node", "list", "list", *_TYPES]
_REBOUND = "G0, G1, V0, ROOT, LIST, LOG, TABLE, HOOK, LATE, CONFIG"
# Methods are called from every expression, so their own expressions must not call them back.
_CALLS_METHODS = re.compile(r"measure|change|pick|\{function\}")


class Signature(NamedTuple):
    name: str
    parameters: list[str]
    result: str
    text: str  # of its body and of its callees'


def generate(seed):
    return "\n".join(_Writer(seed).program()) + "\n"


def _indented(lines):
    return ["    " + line for line in lines]


class _Writer:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.functions = []
        self.variables = {}
        self.is_method = False
        self.calls_left = self.declared = 0
        # Each program favours a few types and templates, so that its statements meet the same state.
        self.favourites = {
            kind: self.chance.sample(some, min(len(some), 7)) for kind, some in grammar.EXPRESSIONS.items()
        }
        self.mutations = self.chance.sample(grammar.MUTATIONS, 14)

    def pick(self, templates):
        while _CALLS_METHODS.search(template := self.chance.choice(templates)) and self.is_method:
            templates = [one for one in templates if one != template] or ["0"]
        return template

    def fill(self, template, depth):
        declared = []

        def hole(match):
            if match[1] is None:
                return match[0][0]
            if match[1].startswith("new_"):
                declared.append((match[1].removeprefix("new_"), self.new_name()))
                return declared[-1][1]
            return self.expression(match[1], depth)

        text = _HOLE.sub(hole, template)
        for kind, name in declared:
            self.declare(kind, name)
        return text

    def new_name(self):
        self.declared += 1
        return f"x{self.declared}"

    def declare(self, kind, name):
        self.variables = {**self.variables, kind: [*self.variables.get(kind, ()), name]}

    def expression(self, kind, depth):
        chance = self.chance
        callable_now = [one for one in self.functions if one.result == kind and self.calls_left]
        if depth > 0 and callable_now and chance.random() < 0.3:
            return self.call(chance.choice(callable_now), depth - 1)
        if kind == "bool" or (depth > 0 and chance.random() < 0.55):
            templates = self.favourites if chance.random() < 0.7 else grammar.EXPRESSIONS
            return self.fill(self.pick(templates[kind]), depth - 1) if depth > -2 else "True"
        if self.variables.get(kind) and chance.random() < 0.7:
            return chance.choice(self.variables[kind])
        if kind in ("int", "value") and chance.random() < 0.5:
            return f"({chance.choice(grammar.LITERALS[kind])})"
        return chance.choice(prelude.GLOBALS[kind])

    def call(self, function, depth):
        self.calls_left = max(self.calls_left - 1, 0)
        arguments = [self.expression(kind, depth) for kind in function.parameters]
        if arguments and self.chance.random() < 0.2:
            arguments[-1] = f"p{len(arguments) - 1}={arguments[-1]}"
        return f"{function.name}({', '.join(arguments)})"

    def mutation(self):
        template = self.pick(self.mutations if self.chance.random() < 0.7 else grammar.MUTATIONS)
        return self.fill(template, 1)

    def statements(self, count, depth, result):
        outer = self.variables
        lines = [line for _ in range(count) for line in self.statement(depth, result)]
        self.variables = outer
        return lines

    def statement(self, depth, result):
        chance, roll = self.chance, self.chance.random()
        if roll < 0.25 and depth:
            lines, outer = [], self.variables
            for header in chance.choice(grammar.BLOCKS):
                lines.append(self.fill(header, 2))
                lines += _indented(self.statements(chance.randint(1, 2), depth - 1, result))
                self.variables = outer
            return lines
        if roll < 0.31 and depth < 2:
            return [
                chance.choice(
                    [f"return {self.expression(result, 2)}", self.fill(self.pick(grammar.EXITS), 1)]
                )
            ]
        if roll < 0.36:
            return [self.fill(self.pick(grammar.OUTPUT), 1)]
        if roll < 0.40 and not self.is_method:
            return self.closure()
        if roll < 0.45 and self.functions and self.calls_left:
            return [self.call(chance.choice(self.functions), 1)]
        if roll < 0.75:
            return [self.mutation()]
        kind, name = chance.choice(_COMMON_TYPES[:-1]), self.new_name()
        line = f"{name} = {self.expression(kind, 2)}"
        self.declare(kind, name)
        return [line]

    def closure(self):
        name, cell, outer = self.new_name(), self.new_name(), self.variables
        start = f"{cell} = {self.expression('int', 1)}"
        self.is_method, calls_left, self.calls_left = True, self.calls_left, 0
        self.declare("int", cell)
        self.declare("int", "n")
        body = [
            f"nonlocal {cell}",
            f"{cell} = {self.expression('int', 2)}",
            f"return {self.expression('int', 1)}",
        ]
        self.is_method, self.calls_left, self.variables = False, calls_left, outer
        self.declare("int", cell)
        self.declare("function", name)
        return [start, f"def {name}(n):", *_indented(body)]

    def body(self, parameters, result, count):
        self.variables = {}
        for name, kind in parameters.items():
            self.declare(kind, name)
        lines = [line for _ in range(count) for line in self.statement(2, result)]
        return _indented([f"global {_REBOUND}", *lines, f"return {self.expression(result, 2)}"])

    def method(self, name, parameter, result, count):
        return _indented(
            [f"def {name}(self, p):", *self.body({"self": "node", "p": parameter}, result, count)]
        )

    def classes(self):
        self.is_method = True
        lines = prelude.NODE.splitlines()
        lines += self.method("measure", "int", "int", 0) + self.method("change", "int", "int", 2)
        lines += self.method("pick", "node", "node", 0)
        lines += ["class Leaf(Node):", *self.method("measure_too", "int", "int", 0)]
        lines += self.method("measure", "int", "int", 1)
        lines += _indented(
            ["def change(self, p):", f"    return super().change({self.expression('int', 1)})"]
        )
        self.is_method = False
        return lines

    def function(self):
        chance = self.chance
        kinds = [chance.choice(_COMMON_TYPES) for _ in range(chance.randint(0, 3))]
        name, result = f"f{len(self.functions)}", chance.choice(_COMMON_TYPES)
        parameters = {f"p{at}": kind for at, kind in enumerate(kinds)}
        header = list(parameters)
        if chance.random() < 0.15:
            parameters["memory"] = "list"
            header.append("memory=[1]")
        self.calls_left = 2
        *body, ending = self.body(parameters, result, chance.randint(0, 3))
        # What is read and then forgotten could be stale without a trace.
        shown = [
            *self.variables.get("int", ()),
            *(self.expression(kind, 2) for kind in ("int", "bool", "value")),
        ]
        for parameter, kind in parameters.items():
            if kind not in ("int", "value") and chance.random() < 0.3:
                shown.append(f"{parameter} is {self.expression(kind, 0)}")
                shown.append(f"{parameter} is {prelude.GLOBALS[kind][0]}")
        if self.functions:
            shown.append(f"bool({self.call(self.functions[-1], 1)})")
        body += [f"    print({', '.join(shown)})"] * (chance.random() < 0.8) + [ending]
        text = "\n".join(body[1:])
        text += "".join(callee.text for callee in self.functions if f"{callee.name}(" in text)
        self.functions.append(Signature(name, kinds, result, text))
        return [f"def {name}({', '.join(header)}):", *body]

    def fresh_state(self, text):
        """The lines that set the variables which the text names, and the one that keeps them to compare."""
        chance, lines, everything = (
            self.chance,
            ["Node.rate = Leaf.rate = LATE = 1"],
            ["Node.rate", "Leaf.rate"],
        )
        for kind in _TYPES:
            names = [name for name in prelude.GLOBALS[kind] + prelude.ARGUMENTS[kind] if name in text]
            literals = chance.sample(grammar.LITERALS[kind], chance.randint(1, 2))  # often equal, yet apart
            for at, name in enumerate(names):
                is_alias = at and chance.random() < 0.15
                lines.append(f"{name} = {chance.choice(names[:at] if is_alias else literals)}")
            everything += names
        for name, value in (("KEYED", "{Key(1): 1}"), ("CHANCE", "random.Random(1)")):
            if name in text:
                lines.append(f"{name} = {value}")
                everything.append(name)
        return lines, f"kept.append([{', '.join(everything)}])"

    def disturbance(self, call, text):
        """Changes one thing, most often one that the call is given or that its code names."""
        chance, roll = self.chance, self.chance.random()
        if roll < 0.06:
            return self.fill(chance.choice(grammar.PATCHES), 0)
        if roll < 0.14:
            return self.mutation()
        given = [(kind, name) for kind in _TYPES for name in prelude.ARGUMENTS[kind] if name in call]
        named = [(kind, name) for kind in _TYPES for name in prelude.GLOBALS[kind] if name in call + text]
        kind, name = chance.choice([*given, *given, *named, ("node", "ROOT")])
        if roll < 0.28:  # an alias, or the end of one
            others = [other for of, other in given + named if of == kind and other != name]
            return f"{name} = {chance.choice(others or [f'copy.copy({name})'])}"
        changes = [one for one in grammar.DISTURBANCES[kind] if _concerns(one, text)]
        return self.fill(chance.choice(changes).replace("@", name), 0)

    def driver(self, definitions):
        chance = self.chance
        self.variables = prelude.ARGUMENTS
        lines = []
        turns = chance.sample(range(1, ROUNDS), ROUNDS - 1)
        for function in [self.functions[-1], *chance.sample(self.functions, chance.randint(0, 1))]:
            arguments = [
                chance.choice(prelude.ARGUMENTS[kind] * 3 + prelude.GLOBALS[kind])
                for kind in function.parameters
            ]
            call, self.calls_left = f"{function.name}({', '.join(arguments)})", 0
            for turn in turns[:-1]:
                lines += [
                    f"if turn == {turn}:",
                    *_indented(_guarded([self.disturbance(call, function.text)])),
                ]
            steps = [f"result = {call}", "kept.append(result)"]
            if chance.random() < 0.5:  # so that the caller goes on to change it, or passes it back
                steps.append(f"{chance.choice(prelude.ARGUMENTS[function.result])} = result")
            lines += _guarded(steps)
            turns = turns[:1:-1]
        state, keep_state = self.fresh_state("\n".join([*definitions, *lines]).replace(_REBOUND, ""))
        return [DRIVER, f"for turn in range({ROUNDS}):", *_indented([*state, *lines, keep_state])]

    def program(self):
        lines = self.classes()
        for _ in range(self.chance.randint(1, 3)):
            lines += self.function()
        lines += self.driver(lines)
        return [*prelude.IMPORTS.splitlines(), *_definitions_for("\n".join(lines)), *lines]


def _definitions_for(text):
    """Only those that the text names, as the rest would cost time to define and to compare."""
    needed = []
    for definition in reversed(_DEFINITION.findall(prelude.DEFINITIONS)):
        if re.search(r"(?:class |def |^(?=\w+ =))(\w+)", definition)[1] in text:
            needed[:0] = definition.splitlines()
            text += definition
    return needed


def _concerns(change, text):
    """Whether the attribute that it sets, if it is an uncommon one, is named in the text."""
    return all(name in text for name in ("next", "items", "value", "rate", "extra") if f".{name}" in change)


def _guarded(lines):
    return ["try:", *_indented(lines), "except Exception as error:", "    kept.append(repr(error))"]
