"""The call graph of an app, and each method's reads, writes and nondeterminism."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from byheart.analyzer.dalvik.bodies import Translation
from byheart.analyzer.dalvik.call_sites import CallSites
from byheart.analyzer.effects.body import Body
from byheart.analyzer.effects.propagate import Accesses, propagate_accesses, propagate_nondeterminism
from byheart.analyzer.findings import Nondeterminism, Source
from byheart.analyzer.progress import Progress
from byheart.callgraph.dispatch import Dispatch
from byheart.callgraph.graph import CallGraph
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import Method


class AppAccesses(NamedTuple):
    graph: CallGraph
    accesses: dict[str, Accesses]
    nondeterminism: dict[str, tuple[Source, ...]]


def find_accesses(
    hierarchy: Hierarchy,
    methods: Mapping[str, Method],
    roots: Sequence[str],
    original_name: Callable[[str], str],
    progress: Progress,
) -> AppAccesses:
    """For `roots` and all that they call, among `methods`."""
    graph, dispatch = CallGraph(), Dispatch(hierarchy)
    sites = CallSites(dispatch, graph)
    bodies: dict[str, Body] = {}
    origins: dict[str, dict[Nondeterminism, str]] = {}
    pending, seen = list(roots), set(roots)
    progress.begin("following references", len(methods))
    for name in pending:
        if name in methods:
            translation = Translation(methods[name], sites, original_name)
            bodies[name] = translation.body
            if translation.nondeterminism:
                origins[name] = translation.nondeterminism
            initializers = dispatch.initializers(translation.classes_used, methods[name].ref.owner)
            graph.add_function(name, translation.callees, initializers)
            progress.advance(1)
        called = [node for node in graph.calls.adj.get(name, ()) if node not in seen]
        pending += called
        seen.update(called)
    progress.begin("propagating effects", len(bodies))
    accesses = propagate_accesses(graph, bodies, progress.advance)
    return AppAccesses(graph, accesses, propagate_nondeterminism(graph, origins))
