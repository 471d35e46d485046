"""Random programs run on random heaps full of aliases: each location they touch must be in their effects."""

import random

import pytest

from byheart.analyzer.effects.body import (
    FIRST_ARGUMENT,
    GLOBAL_SCOPE,
    RETURNED,
    Body,
    Call,
    Copy,
    Load,
    New,
    Store,
    Stretch,
)
from byheart.analyzer.effects.propagate import propagate_accesses
from byheart.callgraph.graph import CallGraph

FIELDS = (".a", ".b", ".c", ".d", ".e")
NAMES = ("f0", "f1", "f2", "f3")
ARGUMENTS = 2
FIRST_LOCAL = FIRST_ARGUMENT + ARGUMENTS


def random_body(chance, callees):
    stretches, assigned = [], FIRST_LOCAL
    for _ in range(chance.randint(1, 2)):
        size, repeats, operations = chance.randint(1, 5), chance.random() < 0.25, []
        for target in range(assigned, assigned + size):
            known = range(FIRST_ARGUMENT, assigned + size if repeats else target)
            first, second = (tuple(chance.choices(known, k=chance.randint(1, 2))) for _ in range(2))
            base, step = ((GLOBAL_SCOPE,), "g:x") if chance.random() < 0.1 else (first, chance.choice(FIELDS))
            options = [
                New(target),
                Copy(RETURNED, first),
                *[Load(target, base, step), Store(base, step, second)] * 2,
            ]
            operations.append(
                chance.choice(options + [Call(target, name, (first, second)) for name in callees])
            )
        stretches.append(Stretch(tuple(operations), repeats))
        assigned += size
    return Body(ARGUMENTS, tuple(stretches))


class Machine:
    """Objects are numbers. Object 0 holds the globals, and those from `old` up are new."""

    def __init__(self, chance, bodies, old):
        self.chance, self.bodies, self.old = chance, bodies, old
        self.before = {(o, f): chance.randrange(1, old) for o in range(1, old) for f in FIELDS}
        self.before[0, "g:x"] = chance.randrange(1, old)
        self.heap, self.created, self.fuel = dict(self.before), old, 40
        self.reads, self.writes = set(), set()

    def call(self, name, arguments):
        variables = {GLOBAL_SCOPE: 0, **dict(enumerate(arguments, FIRST_ARGUMENT))}
        self.fuel -= 1
        for operations, repeats in self.bodies[name].stretches if self.fuel > 0 else ():
            for operation in operations * (3 if repeats else 1):
                self.execute(operation, variables)
        return variables.get(RETURNED)

    def execute(self, operation, variables):
        def pick(operand):
            return variables.get(self.chance.choice(operand))

        match operation:
            case New(target):
                variables[target] = self.created = self.created + 1
            case Copy(target, source):
                variables[target] = pick(source)
            case Call(target, callee, arguments):
                variables[target] = self.call(callee, [pick(argument) for argument in arguments])
            case Load(target, base, step) if (holder := pick(base)) is not None:
                self.reads.add((holder, step))
                variables[target] = self.heap.get((holder, step))
            case Store(base, step, value) if (holder := pick(base)) is not None:
                self.writes.add((holder, step))
                self.heap[holder, step] = pick(value)

    def locations(self, path, arguments):
        """What an access path names in the heap as it was on entry."""
        root, *steps = path.split(".")
        holder = arguments[int(root[3:])] if root.startswith("arg") else 0
        named = set()
        for step in ["g:x"] * (root == "g:x") + [f".{step}" for step in steps]:
            if step == ".*":
                reached = {holder}
                while more := {v for (o, _), v in self.before.items() if o in reached} - reached:
                    reached |= more
                return {location for location in self.before if location[0] in reached}
            named, holder = {(holder, step)}, self.before[holder, step]
        return named


@pytest.mark.parametrize("batch", range(4))
def test_effects_cover_every_run(batch):
    touched = 0
    for seed in range(batch * 100, (batch + 1) * 100):
        chance, graph = random.Random(seed), CallGraph()
        is_recursive = seed % 4 == 0
        bodies = {
            name: random_body(chance, NAMES if is_recursive else NAMES[index + 1 :])
            for index, name in enumerate(NAMES)
        }
        for name, body in bodies.items():
            calls = [o for stretch in body.stretches for o in stretch.operations if isinstance(o, Call)]
            graph.add_function(name, [call.callee for call in calls])
        static = propagate_accesses(graph, bodies)["f0"]
        for old in (3, 5, 8, 12, 30):
            machine = Machine(chance, bodies, old)
            arguments = [chance.randrange(1, old) for _ in range(ARGUMENTS)]
            machine.call("f0", arguments)
            for actual, paths in ((machine.reads, static.reads), (machine.writes, static.writes)):
                existing = actual & machine.before.keys()
                assert existing <= set().union(*(machine.locations(p, arguments) for p in paths)), seed
                touched += len(existing)
    assert touched > 1000
