"""A running program's call graph, as lookahead's routes need it. It runs none of the program's code."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from itertools import islice
from types import CodeType, FrameType, FunctionType, MethodType, ModuleType

from byheart.analyzer.python.calls import UNKNOWN, Calls, Path
from byheart.callgraph.routes import MAX_BRANCHES, MAX_DEPTH, Route, Routes
from byheart.instrument.python.adoption import FOREIGN, origin_in
from byheart.runtime import layouts
from byheart.runtime.codes import identity, original_of
from byheart.runtime.hints import TYPE_CHECKING, Any, NamedTuple
from byheart.runtime.shapes import ABSENT

if TYPE_CHECKING:
    from collections.abc import Callable

    from byheart.runtime.site import Site

_MAX_CODE_BYTES = 2**16  # it takes about 30 ms to read this much
_MAX_WRAPPERS = 4


class _Rest(NamedTuple):
    """What is left to run of some code, and then of its callers."""

    key: int  # the code's identity, as equal code objects may be different functions
    module: str
    place: int = 0
    then: Any = None


class Successors:
    """Its functions are sites, and the rest of any code that has none."""

    def __init__(self, sites: Mapping[int, Site], has_entries: Callable[[Site], bool]) -> None:
        """`sites` grows, and is by the identity of the original code."""
        self._sites, self._has_entries = sites, has_entries
        self._codes: dict[int, CodeType] = {}
        self._calls: dict[int, Calls] = {}
        self._by_name: dict[str, list[Site]] = {}
        self._named = 0

    def of_entry_point(self, code: CodeType, namespace: dict[str, Any]) -> Route | None:
        # Names are bound as the program goes, so no route is kept.
        return Routes(self).of_entry_point(self._rest_of(code, str(namespace.get("__name__"))))

    def of_call(self, site: Site, frame: FrameType) -> Route | None:
        rest = self._rest_of_stack(frame.f_back, MAX_DEPTH)
        return None if rest is None else Routes(self).of_call(site, rest)

    def calls(self, function: Site | _Rest) -> Iterator[tuple[Site | _Rest, int]]:
        """The return to a caller counts as a last call."""
        rest = self._as_rest(function)
        for path, branches in calls.made_from(rest.place) if (calls := self._calls_of(rest)) else ():
            if branches > MAX_BRANCHES:
                return
            if (callee := self._callee(path, rest.module) if path else rest.then) is not None:
                yield callee, branches

    def is_memoized(self, function: Site | _Rest) -> bool:
        """Nearly all have a site. Lookahead passes through those that it can do nothing for."""
        return not isinstance(function, _Rest) and self._has_entries(function)

    def writes(self, function: Site | _Rest) -> Iterator[str]:
        """With those of its helpers, which is where a Python function's set-up tends to be."""
        helpers = [callee for callee, _ in self.calls(function) if not self.is_memoized(callee)]
        own = self._as_rest(function)
        for rest in {own, *map(self._as_rest, helpers)} - {own.then}:
            if (calls := self._calls_of(rest)) is not None:
                yield from calls.stored_from(rest.place)

    def _rest_of(self, code: CodeType, module: str) -> _Rest:
        original = original_of(code)
        self._codes[identity(original)] = original
        return _Rest(identity(original), module)

    def _as_rest(self, function: Site | _Rest) -> _Rest:
        if isinstance(function, _Rest):
            return function
        return self._rest_of(function.info.original, function.name.partition(":")[0])

    def _calls_of(self, rest: _Rest) -> Calls | None:
        if rest.key not in self._calls and len((code := self._codes[rest.key]).co_code) <= _MAX_CODE_BYTES:
            self._calls[rest.key] = Calls(code)
        return self._calls.get(rest.key)

    def _rest_of_stack(self, frame: FrameType | None, depth: int) -> _Rest | None:
        if frame is None or type(frame.f_globals) is not dict or origin_in(frame.f_globals) == FOREIGN:
            return None
        rest = self._rest_of(frame.f_code, str(frame.f_globals.get("__name__")))
        position = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None), None)
        calls = self._calls_of(rest)
        if position is None or calls is None or (place := calls.after_call_at(position)) is None:
            return None
        return rest._replace(
            place=place, then=self._rest_of_stack(frame.f_back, depth - 1) if depth else None
        )

    def _callee(self, path: Path, module: str) -> Site | _Rest | None:
        value: Any = ABSENT if path[0] == UNKNOWN else sys.modules.get(module, ABSENT)
        for name in path:
            value = _member(value, name)
        if value is ABSENT:
            return self._only_site_named(path, module)
        if issubclass(type(value), type):
            value = _member(value, "__init__")
        if any(type(value) is kind for kind in (MethodType, classmethod, staticmethod)):  # `in` uses `==`
            value = value.__func__
        found: Site | _Rest | None = None
        for _ in range(_MAX_WRAPPERS):
            if type(value) is not FunctionType or (found is not None and self.is_memoized(found)):
                break
            if (site := self._sites.get(identity(original_of(value.__code__)))) is not None:
                found = site
            elif type(value.__globals__) is dict and origin_in(value.__globals__) != FOREIGN:
                found = self._rest_of(value.__code__, str(value.__globals__.get("__name__")))
            value = dict.get(value.__dict__, "__wrapped__")
        return found

    def _only_site_named(self, path: Path, module: str) -> Site | None:
        """For a method of an unknown object, or a function that its module has yet to define."""
        for site in list(self._sites.values())[self._named :] if len(self._sites) > self._named else ():
            self._by_name.setdefault(site.info.original.co_name, []).append(site)
            self._named += 1
        sites = self._by_name.get(path[-1], [])
        if len(path) == 1:
            sites = [site for site in sites if site.name == f"{module}:{path[0]}"]
        return sites[0] if len(sites) == 1 else None


def _member(owner: Any, name: str) -> Any:
    """As it lies in a module or a class. No descriptor or `__getattr__` is asked."""
    kind = type(owner)
    if kind is ModuleType:
        return vars(owner).get(name, ABSENT)
    for parent in () if owner is ABSENT else layouts.mro_of(owner if issubclass(kind, type) else kind):
        if name in (namespace := layouts.namespace_of(parent)):
            return namespace[name]
    return ABSENT
