"""A call graph, for any language.

A node is a function, or a choice: a call that dispatches to one of several functions. All callers share
the choice, so a thousand calls of `toString` with a thousand overrides take two thousand edges.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

import networkx as nx

MAX_LISTED_TARGETS = 4


class CallGraph:
    def __init__(self) -> None:
        self.calls: nx.DiGraph[str] = nx.DiGraph()
        self.choices: dict[str, tuple[str, ...]] = {}
        # A class initializer runs once, whoever triggers it, so its effects are not its caller's.
        self._initializers: dict[str, tuple[str, ...]] = {}

    def add_function(self, name: str, callees: Iterable[str], initializers: Iterable[str] = ()) -> None:
        self.calls.add_node(name)
        self.calls.add_edges_from((name, callee) for callee in callees)
        if triggered := tuple(initializers):
            self._initializers[name] = triggered

    def add_choice(self, name: str, targets: Sequence[str]) -> str:
        """The node for a call that reaches one of `targets`, which are functions."""
        if len(targets) == 1:
            return targets[0]
        self.choices[name] = tuple(targets)
        self.add_function(name, targets)
        return name

    def alternatives(self, node: str) -> tuple[str, ...]:
        return self.choices.get(node, ())

    def callees(self, name: str) -> tuple[str, ...]:
        """What a function calls or initializes. A choice among many functions is listed as the choice."""
        found: list[str] = []
        for node in self.calls.successors(name):
            targets = self.choices.get(node, (node,))
            found += targets if len(targets) <= MAX_LISTED_TARGETS else (node,)
        return tuple(dict.fromkeys([*found, *self._initializers.get(name, ())]))

    def large_choices(self) -> dict[str, tuple[str, ...]]:
        """The choices that `callees` lists by name."""
        return {name: targets for name, targets in self.choices.items() if len(targets) > MAX_LISTED_TARGETS}

    def solve_bottom_up(self, update: Callable[[str], bool]) -> None:
        """Updates callees before callers, and each recursive group until no update reports a change."""
        rank = {node: index for index, node in enumerate(nx.dfs_postorder_nodes(self.calls))}
        # A component's root is the last of it to finish, after everything that the component calls.
        components = nx.strongly_connected_components(self.calls)
        for component in sorted(components, key=lambda nodes: max(map(rank.__getitem__, nodes))):
            stale, order = set(component), sorted(component, key=rank.__getitem__)
            while stale:
                for node in order:
                    if node in stale:
                        stale.remove(node)
                        if update(node):
                            stale.update(component.intersection(self.calls.predecessors(node)))

    def routes_to(self, goals: Sequence[str]) -> Iterator[tuple[str, str]]:
        """Each function that can reach a goal, nearest first, with its first call on a shortest way."""
        seen = set(goals)
        queue = deque((goal, goal) for goal in goals)
        while queue:
            node, function = queue.popleft()
            for caller in self.calls.predecessors(node):
                if caller in seen:
                    continue
                seen.add(caller)
                if caller in self.choices:
                    queue.appendleft((caller, function))
                else:
                    yield caller, function
                    queue.append((caller, caller))
