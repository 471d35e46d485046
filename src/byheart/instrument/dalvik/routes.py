"""How a twin makes each call, given which methods have twins."""

from enum import Enum, auto
from typing import NamedTuple

from byheart.analyzer.dalvik.selection import Plan
from byheart.analyzer.dalvik.selection.links import Link, describe
from byheart.dex.model import ACC_ABSTRACT, ACC_INTERFACE, Method
from byheart.instrument.dalvik.initializers import triggered_by

_MAX_CLASSES_RESOLVED = 200


class Way(Enum):
    REFUSE = auto()
    PLAIN = auto()  # the callee has nothing to report
    TWIN = auto()
    LIBRARY = auto()
    DISPATCH = auto()  # the recorder says, by the receiver's class, whether to call the twin
    OUTPUT = auto()


class Route(NamedTuple):
    way: Way
    reason: str = ""  # for a refusal
    by_interface: bool = False


class Routes:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.silent: set[Method] = set()  # whose twins turned out to report nothing, and were dropped
        self.twin_called: set[Method] = set()
        self._routes: dict[Link, Route] = {}
        self._throughout: dict[Link, bool] = {}
        self._initializers: dict[str, tuple[str, ...]] = {}

    def of(self, link: Link) -> Route:
        route = self._routes.get(link)
        if route is None:
            route = self._routes[link] = self._route(link)
        return route

    def guards_itself(self, method: Method) -> bool:
        """Nothing in the app overrides it, so one check in its twin replaces one at every call."""
        links = self.plan.links
        return (
            not links.is_bound(method)
            and not links.hierarchy.classes[method.ref.owner].is_interface
            and method not in links.called_by_super
            and not links.overriders(method)
        )

    def has_twins_throughout(self, link: Link) -> bool:
        """Whether the call lands in a twin for every class of the app's that can have instances."""
        if link not in self._throughout:
            hierarchy, owner = self.plan.links.hierarchy, link.ref.owner
            below = [owner, *hierarchy.subclasses(owner)] if owner in hierarchy.classes else []
            concrete = (
                name for name in below if not hierarchy.classes[name].access & (ACC_ABSTRACT | ACC_INTERFACE)
            )
            landings = (hierarchy.resolve_method(link.ref._replace(owner=name)) for name in concrete)
            self._throughout[link] = 0 < len(below) <= _MAX_CLASSES_RESOLVED and all(
                method is not None
                and method in self.plan.twins
                and not method.is_direct
                and not hierarchy.classes[method.ref.owner].is_interface
                for method in landings
            )
        return self._throughout[link]

    def initializers(self, descriptor: str) -> tuple[str, ...]:
        if descriptor not in self._initializers:
            self._initializers[descriptor] = triggered_by(descriptor, self.plan.links.hierarchy)
        return self._initializers[descriptor]

    def _route(self, link: Link) -> Route:
        twins, declared = self.plan.twins, link.declared
        if link.summary and "output" in link.summary.flags:
            return Route(Way.OUTPUT)
        if not any(target in twins for target in link.targets):
            return Route(Way.LIBRARY) if link.summary else Route(Way.REFUSE, self._reason(link))
        if declared is None or declared not in twins:
            return Route(Way.DISPATCH, by_interface=True)
        if link.dispatched and not self.guards_itself(declared):
            return Route(Way.DISPATCH)
        if declared in self.silent:
            return Route(Way.PLAIN)
        self.twin_called.add(declared)
        return Route(Way.TWIN)

    def _reason(self, link: Link) -> str:
        if any(target in self.plan.reach.passable for target in link.targets):
            return f"calls {describe(link.ref)}, which is not instrumented"
        return self.plan.reach.obstacle_of(link).reason
