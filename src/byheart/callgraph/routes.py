"""For lookahead: which memoized functions come next by the call graph, and what may be written before them.

DEX and Python each supply a graph. `tests/vectors/lookahead.json` holds both to the same answers. Python
finds its routes while the program waits, so this imports neither networkx nor `typing`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from byheart.runtime.hints import Any, NamedTuple, Protocol

MAX_SUCCESSORS = 4
MAX_AFTER_ENTRY = 8
MAX_BRANCHES = 3  # A call that lies past more than this is too unlikely to be worth the work.
MAX_DEPTH = 2  # of calls between a caller and the memoized functions that it counts as calling
MAX_WRITTEN = 24

Function = Any  # whatever the graph knows one by


class Graph(Protocol):
    def calls(self, function: Function) -> Iterable[tuple[Function, int]]:
        """Its callees in order, each with the number of branches that come before the call."""

    def is_memoized(self, function: Function) -> bool: ...

    def writes(self, function: Function) -> Iterable[str]:
        """The names of fields, attributes and globals."""


class Route(NamedTuple):
    functions: list[Function]
    written: list[str] | None  # None if the names are too many to list


class _Call(NamedTuple):
    function: Function
    branches: int  # that come before it
    through: tuple[Function, ...]


class Routes:
    """A guess in every part. The call itself checks whatever lookahead has made of it."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._known: dict[tuple[Function, int], list[_Call]] = {}
        self._writes: dict[Function, set[str]] = {}

    def of_entry_point(self, function: Function) -> Route | None:
        calls = self._calls_in(function, MAX_DEPTH)
        return self._route([call for call in calls if call.branches <= MAX_BRANCHES], MAX_AFTER_ENTRY)

    def of_functions(self, callers: Iterable[Function]) -> dict[Function, Route | None]:
        """What follows each memoized function, in any of these callers."""
        following: defaultdict[Function, list[_Call]] = defaultdict(list)
        for caller in callers:
            calls = self._calls_in(caller, MAX_DEPTH)
            for at, call in enumerate(calls):
                following[call.function] += _after(call, calls[at + 1 : at + 1 + MAX_SUCCESSORS])
        return {function: self._route(calls, MAX_SUCCESSORS) for function, calls in following.items()}

    def of_call(self, function: Function, rest: Function) -> Route | None:
        """What follows one call, where `rest` is the code that it will return to."""
        later = self._calls_in(rest, MAX_DEPTH)[:MAX_SUCCESSORS]
        return self._route(_after(_Call(function, 0, ()), later), MAX_SUCCESSORS)

    def _route(self, calls: list[_Call], most: int) -> Route | None:
        if not calls:
            return None
        functions = list(dict.fromkeys(call.function for call in calls))[:most]
        written = self._written_by({f for call in calls if call.function in functions for f in call.through})
        return Route(functions, sorted(written) if len(written) <= MAX_WRITTEN else None)

    def _written_by(self, functions: Iterable[Function]) -> set[str]:
        written: set[str] = set()
        for function in functions:
            if function not in self._writes:
                self._writes[function] = set(self._graph.writes(function))
            written |= self._writes[function]
        return written

    def _calls_in(self, caller: Function, depth: int) -> list[_Call]:
        """The memoized functions that it calls, in order."""
        if (caller, depth) not in self._known:
            found = []
            for callee, branches in self._graph.calls(caller):
                if self._graph.is_memoized(callee):
                    found.append(_Call(callee, branches, (caller,)))
                elif depth:
                    found += [
                        _Call(function, branches + more, (caller, *through))
                        for function, more, through in self._calls_in(callee, depth - 1)[:MAX_SUCCESSORS]
                        if more <= MAX_BRANCHES
                    ]
            self._known[caller, depth] = found
        return self._known[caller, depth]


def _after(first: _Call, later: list[_Call]) -> list[_Call]:
    return [
        call._replace(through=(first.function, *call.through))
        for call in later
        if call.function is not first.function and call.branches - first.branches <= MAX_BRANCHES
    ]
