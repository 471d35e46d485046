"""What the runtime is expected to do with each Python function. It decides for itself, by what it sees."""

from collections.abc import Mapping
from typing import NamedTuple

from byheart.analyzer.findings import Verdict
from byheart.analyzer.python.bodies import Translation
from byheart.analyzer.python.call_sites import Obstacle
from byheart.analyzer.python.names import Definition
from byheart.analyzer.python.versions import RETURNS
from byheart.callgraph.graph import CallGraph
from byheart.runtime.codes import SUSPENDS

MIN_COST = 40  # bytecode instructions below which a lookup is not expected to pay
_LOOP_WEIGHT = 10
_MAX_LOOP_DEPTH = 3
_RECURSION_COST = 1000
_MAX_COST = 10**7


class Outline(NamedTuple):
    """What a verdict needs of a function. Its tables go by the index of the instruction."""

    successors: list[list[int]]
    returns: frozenset[int]
    weights: list[int]
    obstacles: dict[int, Obstacle]
    calls: dict[int, str]
    own_cost: int


class Judgement(NamedTuple):
    cost: int
    obstacle: Obstacle | None
    is_passable: bool  # whether some path to a return meets no obstacle


def outline_of(translation: Translation) -> Outline:
    flow, sites = translation.flow, translation.sites
    loops = {to: at for at, targets in enumerate(flow.successors) for to in targets[:2] if to < at}
    heads = {step.number for step in flow.steps if "BACKWARD" in step.name}
    depths = [0] * len(flow.successors)
    for start, end in loops.items():
        for index in range(start, end + 1) if end in heads else ():
            depths[index] += 1
    weights = [_LOOP_WEIGHT ** min(depth, _MAX_LOOP_DEPTH) for depth in depths]
    cost = sum(weights[step.number] * (1 + sites.costs.get(step.number, 0)) for step in flow.steps)
    returns = frozenset(step.number for step in flow.steps if step.name in RETURNS)
    return Outline(flow.successors, returns, weights, sites.obstacles, sites.certain, cost)


def judge_all(graph: CallGraph, outlines: Mapping[str, Outline]) -> dict[str, Judgement]:
    judgements: dict[str, Judgement] = {}

    def update(name: str) -> bool:
        if name not in outlines:
            return False
        before, after = judgements.get(name), _judge(outlines[name], judgements)
        if before:
            # Recursion must not feed on its own cost, nor explain an obstacle by itself.
            keeps_obstacle = before.obstacle and before.is_passable == after.is_passable
            after = after._replace(
                cost=before.cost, obstacle=before.obstacle if keeps_obstacle else after.obstacle
            )
        judgements[name] = after
        return after != before

    graph.solve_bottom_up(update)
    return judgements


def _judge(outline: Outline, judgements: Mapping[str, Judgement]) -> Judgement:
    cost, walls = outline.own_cost, dict(outline.obstacles)
    risks: dict[int, Obstacle] = {}  # calls that are blocked on some of their paths
    for index, name in outline.calls.items():
        callee = judgements.get(name, Judgement(_RECURSION_COST, None, True))
        cost += outline.weights[index] * callee.cost
        if callee.obstacle:
            (risks if callee.is_passable else walls)[index] = Obstacle(callee.obstacle.reason, name)
    reached, pending = {0}, [0]
    while pending:
        if (index := pending.pop()) not in walls:
            pending += (found := set(outline.successors[index]) - reached)
            reached |= found
    met = [table[index] for table in (walls, risks) for index in sorted(table.keys() & reached)]
    is_passable = not walls.keys() & reached or bool(outline.returns & reached)
    return Judgement(min(cost, _MAX_COST), met[0] if met else None, is_passable)


def decide(definition: Definition, judgement: Judgement) -> tuple[Verdict, str]:
    code, obstacle = definition.code, judgement.obstacle
    if definition.parent is None:
        return Verdict.SKIPPED, "it is the module's own code, which runs once"
    if "overload" in definition.decorators:
        return Verdict.SKIPPED, "it only declares a signature"
    if code.co_name.startswith("<"):
        return Verdict.SKIPPED, "it is recorded as part of its callers"
    if code.co_flags & SUSPENDS:
        return Verdict.SKIPPED, "it is a generator or a coroutine, and is recorded as part of its callers"
    if obstacle and not judgement.is_passable:
        return Verdict.REFUSED, obstacle.reason
    if judgement.cost < MIN_COST:
        return Verdict.CHEAP, "a lookup would cost more than it saves"
    if obstacle:
        return Verdict.PARTIAL, f"on some paths {obstacle.reason}"
    return Verdict.MEMOIZED, "nothing that its code shows stands in the way"
