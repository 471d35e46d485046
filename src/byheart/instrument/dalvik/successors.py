"""For lookahead: which memoized methods are called soon after each other, by the call graph."""

from collections import defaultdict

from byheart.analyzer.dalvik.selection import Plan
from byheart.dex.model import Method

_MAX_SUCCESSORS = 4
_MAX_BRANCHES = 3  # A call that lies past more than this is too unlikely to be worth the work.
_MAX_DEPTH = 2  # of calls between a caller and the memoized methods that it counts as calling


def successors(plan: Plan) -> dict[Method, list[Method]]:
    following: defaultdict[Method, dict[Method, None]] = defaultdict(dict)
    known: dict[tuple[Method, int], list[tuple[Method, int]]] = {}

    def calls_in(method: Method, depth: int) -> list[tuple[Method, int]]:
        """The memoized methods that it calls, in order, each with the number of branches before it."""
        if (method, depth) not in known:
            found, branches = [], 0
            for block in plan.reach.outlines[method].blocks:
                for link in () if block.throws else block.calls:
                    if len(link.targets) != 1:
                        continue
                    (target,) = link.targets
                    if target in plan.roots:
                        found.append((target, branches))
                    elif depth and target in plan.reach.outlines:
                        inner = calls_in(target, depth - 1)[:_MAX_SUCCESSORS]
                        found += [(root, branches + more) for root, more in inner if more <= _MAX_BRANCHES]
                branches += len(block.successors) > 1
            known[method, depth] = found
        return known[method, depth]

    for method in () if plan.choices.eager else plan.reach.outlines:
        calls = [] if method in plan.roots else calls_in(method, _MAX_DEPTH)
        for index, (root, branches) in enumerate(calls):
            for later, later_branches in calls[index + 1 : index + 1 + _MAX_SUCCESSORS]:
                if later is not root and later_branches - branches <= _MAX_BRANCHES:
                    following[root][later] = None
    return {root: list(later)[:_MAX_SUCCESSORS] for root, later in following.items()}
