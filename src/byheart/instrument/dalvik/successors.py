"""For lookahead: which memoized methods come next by the call graph, and what may be written before them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from byheart.analyzer.dalvik.selection import Plan
from byheart.dex import opcodes as o
from byheart.dex.model import Method

_MAX_SUCCESSORS = 4
_MAX_AFTER_ENTRY = 8
_MAX_BRANCHES = 3  # A call that lies past more than this is too unlikely to be worth the work.
_MAX_DEPTH = 2  # of calls between a caller and the memoized methods that it counts as calling
_MAX_WRITTEN = 24


class Ahead(NamedTuple):
    functions: list[Method]
    written: list[str] | None  # the names of fields; None if they are too many to list


class _Call(NamedTuple):
    function: Method
    branches: int  # that come before it
    through: tuple[Method, ...]


class Successors:
    """A guess in every part. The call itself checks whatever lookahead has made of it."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._known: dict[tuple[Method, int], list[_Call]] = {}
        self._writes: dict[Method, set[str]] = {}

    def of_entry_point(self, method: Method) -> Ahead | None:
        calls = self._calls_in(method, _MAX_DEPTH) if method in self._plan.reach.outlines else []
        return self._ahead([call for call in calls if call.branches <= _MAX_BRANCHES], _MAX_AFTER_ENTRY)

    def of_functions(self) -> dict[Method, Ahead | None]:
        following: defaultdict[Method, list[_Call]] = defaultdict(list)
        for method in self._plan.reach.outlines:
            calls = [] if method in self._plan.roots else self._calls_in(method, _MAX_DEPTH)
            for index, (root, branches, _) in enumerate(calls):
                following[root] += (
                    later._replace(through=(root, *later.through))
                    for later in calls[index + 1 : index + 1 + _MAX_SUCCESSORS]
                    if later.function is not root and later.branches - branches <= _MAX_BRANCHES
                )
        return {root: self._ahead(calls, _MAX_SUCCESSORS) for root, calls in following.items()}

    def _ahead(self, calls: list[_Call], most: int) -> Ahead | None:
        functions = list(dict.fromkeys(call.function for call in calls))[:most]
        written = self._written_by({m for call in calls if call.function in functions for m in call.through})
        return Ahead(functions, sorted(written) if len(written) <= _MAX_WRITTEN else None) if calls else None

    def _written_by(self, methods: Iterable[Method]) -> set[str]:
        written: set[str] = set()
        for method in methods:
            if method not in self._writes:
                fields = ((op, ref) for op, ref in method.scan() if o.REFERENCE[op] == "field")
                self._writes[method] = {ref.name for op, ref in fields if not o.DEST[op]}
            written |= self._writes[method]
        return written

    def _calls_in(self, method: Method, depth: int) -> list[_Call]:
        """The memoized methods that it calls, in order."""
        if (method, depth) not in self._known:
            plan, found, branches = self._plan, [], 0
            for block in plan.reach.outlines[method].blocks:
                for link in () if block.throws else block.calls:
                    if len(link.targets) != 1:
                        continue
                    (target,) = link.targets
                    if target in plan.roots:
                        found.append(_Call(target, branches, (method,)))
                    elif depth and target in plan.reach.outlines:
                        found += [
                            _Call(root, branches + more, (method, *through))
                            for root, more, through in self._calls_in(target, depth - 1)[:_MAX_SUCCESSORS]
                            if more <= _MAX_BRANCHES
                        ]
                branches += len(block.successors) > 1
            self._known[method, depth] = found
        return self._known[method, depth]
