"""Carries reads, writes and nondeterminism from callees to callers."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from byheart.analyzer.effects.body import Body
from byheart.analyzer.effects.evaluate import evaluate
from byheart.analyzer.effects.model import MAX_PATHS, NO_EFFECTS, Effects, join
from byheart.analyzer.effects.places import Place, spell, widen
from byheart.analyzer.findings import Nondeterminism, Source
from byheart.callgraph.graph import CallGraph

# A recursive function whose effects have grown this often is cut down to bare roots, which ends it.
MAX_GROWTH = 8


class Accesses(NamedTuple):
    reads: tuple[str, ...]
    writes: tuple[str, ...]


def propagate_accesses(
    graph: CallGraph, bodies: Mapping[str, Body], advance: Callable[[int], object] = lambda count: None
) -> dict[str, Accesses]:
    """The access paths of every body, those of its callees included."""
    known: dict[str, Effects] = {}
    accesses: dict[str, Accesses] = {}
    growth: Counter[str] = Counter()
    spellings: dict[str, str] = {}

    def listed(places: frozenset[Place], extra: Iterable[Place] = ()) -> tuple[str, ...]:
        return tuple(spellings.setdefault(path, path) for path in spell({*_worth_listing(places), *extra}))

    def update(node: str) -> bool:
        if node in bodies:
            if node not in accesses:
                advance(1)
            effects = evaluate(bodies[node], known)
            arguments = [(index,) for index in range(bodies[node].arguments)]
            accesses[node] = Accesses(listed(effects.reads, arguments), listed(effects.writes))
            alternatives = [effects]
        else:
            alternatives = [known[target] for target in graph.alternatives(node) if target in known]
        before = known.get(node, NO_EFFECTS)
        after = join([before, *alternatives], coarse=growth[node] >= MAX_GROWTH)
        if after == before:
            return False
        known[node] = after
        growth[node] += 1
        return True

    graph.solve_bottom_up(update)
    return accesses


def _worth_listing(places: frozenset[Place]) -> frozenset[Place]:
    """A covering set, filled up with the shortest of the paths that its wildcards would hide."""
    if len(places) <= MAX_PATHS:
        return places
    covering = widen(places, MAX_PATHS)
    hidden = sorted(places - covering, key=lambda place: (len(place), place[0] < 0, place))
    return covering.union(hidden[: max(0, MAX_PATHS - len(covering))])


def propagate_nondeterminism(
    graph: CallGraph, origins: Mapping[str, Mapping[Nondeterminism, str]]
) -> dict[str, tuple[Source, ...]]:
    """Each function's nearest source in each category. `origins` has those in a function's own code."""
    sources: dict[str, tuple[Source, ...]] = {}
    for category in Nondeterminism:
        nearest = {name: Source(category, own[category]) for name, own in origins.items() if category in own}
        inherited: dict[str, Source] = {}
        for caller, callee in graph.routes_to(list(nearest)):
            if callee not in inherited:
                inherited[callee] = replace(nearest[callee], via=callee)
            nearest[caller] = inherited[callee]
        for name, source in nearest.items():
            sources[name] = (*sources.get(name, ()), source)
    return sources
