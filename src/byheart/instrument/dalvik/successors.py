"""An app's call graph, as lookahead's routes need it."""

from collections.abc import Iterator

from byheart.analyzer.dalvik.selection import Plan
from byheart.callgraph.routes import Route, Routes
from byheart.dex import opcodes as o
from byheart.dex.model import Method


class Successors:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._routes = Routes(self)

    def of_entry_point(self, method: Method) -> Route | None:
        return self._routes.of_entry_point(method)

    def of_functions(self) -> dict[Method, Route | None]:
        return self._routes.of_functions(m for m in self._plan.reach.outlines if m not in self._plan.roots)

    def calls(self, function: Method) -> Iterator[tuple[Method, int]]:
        outline, branches = self._plan.reach.outlines.get(function), 0
        for block in () if outline is None else outline.blocks:
            for link in () if block.throws else block.calls:
                if len(link.targets) == 1:
                    (target,) = link.targets
                    yield target, branches
            branches += len(block.successors) > 1

    def is_memoized(self, function: Method) -> bool:
        return function in self._plan.roots

    def writes(self, function: Method) -> Iterator[str]:
        return (ref.name for op, ref in function.scan() if o.REFERENCE[op] == "field" and not o.DEST[op])
