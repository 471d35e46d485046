"""Picks the methods to memoize, and the twins they need, within a budget for the app's growth."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from byheart.analyzer.dalvik.selection.choices import Choices
from byheart.analyzer.dalvik.selection.links import Link, Links
from byheart.analyzer.dalvik.selection.reach import MANY_TARGETS, Reach
from byheart.analyzer.dalvik.summaries.callbacks import called_back
from byheart.analyzer.findings import Nondeterminism, Verdict
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.model import (
    ACC_BRIDGE,
    ACC_PUBLIC,
    ACC_SYNTHETIC,
    THROWABLE,
    Method,
    package_of,
)

# Estimated instructions below which a lookup is not expected to pay.
MIN_COST = 300
_CLEARLY_DEAR = 20_000

# Bytes of DEX, fitted to the public apps.
_TWIN_BYTES = 60
_TWIN_BYTES_PER_INSTRUCTION = 11
_LOOKUP_BYTES = 260

# Under a budget, methods are taken in rounds, so that one which needs thousands of twins doesn't crowd out
# thousands which need few. Each round has a distance (the app's own code, what that uses, the rest), and the
# most bytes that one method may add.
_ROUNDS = ((1, 32_000), (0, 256_000), (2, 8_000), (1, 256_000), (2, 64_000), (2, math.inf))

# An app's own abstract method with this many bodies is a state machine or a visitor: all of them will run.
_MAX_FAMILY = 100
# A stack trace taken this many calls below a memoized method could show the frame that a recording adds.
_STACK_DEPTH = 2

# Reflection may make an object of any class. Those with a constructor this cheap are taken to hold data.
_PLAIN_CONSTRUCTOR = 100


class Decision(NamedTuple):
    verdict: Verdict
    reason: str  # completes "because ..."
    cost: int
    blocked_by: str | None = None


class Plan:
    def __init__(
        self, hierarchy: Hierarchy, choices: Choices, advance: Callable[[int], object] = lambda count: None
    ) -> None:
        """`advance` is told of each method that has been looked at."""
        self.choices = choices
        self.links = Links(hierarchy, choices)
        self.methods = [method for definition in hierarchy.classes.values() for method in definition.methods]
        self.reach = Reach(self.links, self.methods, advance)
        self.roots: dict[Method, None] = {}  # the methods to memoize
        self.twins: dict[Method, None] = {}
        self.bytes = 0
        self._near_stack_trace = self._find_stack_inspection()
        self._needs: dict[Method, tuple[list[Method], list[Link]]] = {}
        self._mentioned: set[str] = set()
        self._many: dict[Link, None] = {}
        self._waiting: defaultdict[str, list[Method]] = defaultdict(list)
        self._choose([m for m in self.reach.useful if self._why_not_root(m) is None])
        self.reflects = any(_constructs(link) for m in self.twins for link in self._calls_in(m))
        self.reflected = {m: None for m in self._plain_constructors if self.reflects and m in self.twins}

    def verdict(self, method: Method) -> Verdict:
        return self.decision(method).verdict

    def decision(self, method: Method) -> Decision:
        reach = self.reach
        cost = reach.cost.get(method) or (reach.outlines[method].size if method in reach.outlines else 0)
        if why := self.links.why_untouchable(method):
            native = why == Nondeterminism.NATIVE.phrase
            return Decision(Verdict.REFUSED if native else Verdict.SKIPPED, f"it {why}", cost)
        obstacle = reach.first_obstacle(method)
        if method not in reach.passable:
            reason, origin = (obstacle.reason, obstacle.origin) if obstacle else ("never returns", None)
            return Decision(Verdict.REFUSED, f"it {reason}", cost, origin)
        if left_alone := self._why_not_root(method):
            return Decision(*left_alone, cost)
        if method not in self.roots:
            return Decision(Verdict.SKIPPED, "the app would grow past its limit (see --max-growth)", cost)
        if obstacle:
            return Decision(Verdict.PARTIAL, f"on some paths it {obstacle.reason}", cost, obstacle.origin)
        return Decision(Verdict.MEMOIZED, "nothing in its own body stands in the way", cost)

    def _why_not_root(self, method: Method) -> tuple[Verdict, str] | None:
        if method.ref.name == "<init>":
            return Verdict.SKIPPED, "it is a constructor, and is recorded as part of its callers"
        if method.access & ACC_BRIDGE or (
            method.access & ACC_SYNTHETIC and method.ref.name.startswith("access$")
        ):
            return Verdict.SKIPPED, "it only forwards its call"
        if not self.choices.includes(method.ref):
            return Verdict.SKIPPED, "it is not included"
        if method in self._near_stack_trace:
            return Verdict.REFUSED, f"it {Nondeterminism.STACK.phrase}"
        if not self._can_name(method.ref.proto.returns, method.ref.owner):
            return Verdict.SKIPPED, "its class has no access to the type that it returns"
        # A loop may run any number of times, which only the runtime can find out.
        if not self.choices.eager and not self.reach.loops(method) and self.reach.cost[method] < MIN_COST:
            return Verdict.CHEAP, "a lookup would cost more than it saves"
        return None

    def _can_name(self, descriptor: str, user: str) -> bool:
        definition = self.links.hierarchy.classes.get(descriptor.lstrip("["))
        return (
            not definition
            or bool(definition.access & ACC_PUBLIC)
            or package_of(descriptor) == package_of(user)
        )

    def _find_stack_inspection(self) -> set[Method]:
        found: set[Method] = set()
        calls = {
            method: [link for block in shape.blocks if not block.throws for link in block.calls]
            for method, shape in self.reach.outlines.items()
            if any(block.returns for block in shape.blocks)
        }
        every = {link for links in calls.values() for link in links}
        inspecting = {
            link
            for link in every
            if link.obstacle
            and link.obstacle.category is Nondeterminism.STACK
            and link.ref.name != "printStackTrace"
        }
        for _ in range(_STACK_DEPTH + 1):
            found |= {method for method, links in calls.items() if not inspecting.isdisjoint(links)}
            inspecting = {link for link in every if len(link.targets) == 1 and link.targets[0] in found}
            # Kotlin's null checks look at the stack only to word their exception, and twins keep their names.
            inspecting = {
                link for link in inspecting if not link.ref.owner.startswith("Lkotlin/jvm/internal/")
            }
        return found

    def _choose(self, candidates: list[Method]) -> None:
        if self.choices.eager and self.choices.budget is None and not self.choices.include:
            self.roots = dict.fromkeys(candidates)
            self.twins = dict.fromkeys(self.reach.useful)
            self.bytes = sum(map(self._twin_bytes, self.twins)) + _LOOKUP_BYTES * len(self.roots)
            return
        own = {m for m in self.reach.outlines if m.ref.owner.startswith(self.choices.own_packages)}
        used_by_own = self.used_by(own)
        # Past a point, estimates only show how deep the calls go. Callees then come first, as they need less.
        order = {method: index for index, method in enumerate(self.reach.callees_first)}
        candidates.sort(key=lambda method: (-min(self.reach.cost[method], _CLEARLY_DEAR), order[method]))
        budget = self.choices.budget
        for farthest, most_bytes in _ROUNDS if budget is not None else _ROUNDS[-1:]:
            for method in candidates:
                distance = 0 if method in own else 1 if method in used_by_own else 2
                if distance <= farthest and method not in self.roots:
                    self._add_root(
                        method, most_bytes if budget is None else min(most_bytes, budget - self.bytes)
                    )

    def used_by(self, methods: set[Method]) -> set[Method]:
        used, stack = set(methods), list(methods)
        while stack:
            for block in self.reach.outlines[stack.pop()].blocks:
                for link in block.calls:
                    for target in link.targets if len(link.targets) <= MANY_TARGETS else ():
                        if target not in used and target in self.reach.outlines:
                            used.add(target)
                            stack.append(target)
        return used

    def _add_root(self, root: Method, room: float) -> None:
        """Adds a method with all the twins it needs, or nothing if they don't fit."""
        added: dict[Method, None] = {}
        mentioned: set[str] = set()
        many: dict[Link, None] = {}
        waiting: defaultdict[str, list[Method]] = defaultdict(list)
        stack, size = [root], _LOOKUP_BYTES

        def mention(descriptor: str) -> None:
            for owner in (descriptor, *self.links.hierarchy.superclasses(descriptor)):
                if owner not in self._mentioned and owner not in mentioned:
                    mentioned.add(owner)
                    stack.extend((*self._waiting.get(owner, ()), *waiting.get(owner, ())))

        for descriptor in (root.ref.owner, *root.ref.proto.parameters):
            mention(descriptor)
        while stack and size <= room:
            method = stack.pop()
            if method in self.twins or method in added:
                continue
            added[method] = None
            size += self._twin_bytes(method)
            callees, dispatches = self._needs_of(method)
            stack += callees
            for descriptor in self.reach.outlines[method].mentions:
                mention(descriptor)
            # Of a call with many targets, those count whose class the recorded code has to do with.
            for link in dispatches:
                if link not in self._many and link not in many:
                    many[link] = None
                    for target in filter(self.reach.passable.__contains__, link.targets):
                        owner = target.ref.owner
                        known = owner in self._mentioned or owner in mentioned
                        (stack if known else waiting[owner]).append(target)
        if size <= room:
            self.roots[root] = None
            self.twins |= added
            self.bytes += size
            self._mentioned |= mentioned
            self._many |= many
            for owner, targets in waiting.items():
                self._waiting[owner] += targets

    def _twin_bytes(self, method: Method) -> int:
        return _TWIN_BYTES + _TWIN_BYTES_PER_INSTRUCTION * self.reach.outlines[method].size

    def _needs_of(self, method: Method) -> tuple[list[Method], list[Link]]:
        """The callees that need twins, and the calls whose targets are too many to take them all."""
        if method not in self._needs:
            callees: list[Method] = []
            dispatches: list[Link] = []
            for link in dict.fromkeys(self._recorded_calls(method)):
                if _constructs(link):
                    callees += self._plain_constructors
                own_family = (
                    link.declared is not None and link.declared.ref.owner in self.links.hierarchy.classes
                )
                if len(link.targets) <= (_MAX_FAMILY if own_family else MANY_TARGETS):
                    callees += filter(self.reach.passable.__contains__, link.targets)
                else:
                    dispatches.append(link)
            self._needs[method] = callees, dispatches
        return self._needs[method]

    @cached_property
    def _plain_constructors(self) -> list[Method]:
        hierarchy = self.links.hierarchy

        def holds_data(owner: str) -> bool:
            chain = [hierarchy.classes.get(name) for name in (owner, *hierarchy.superclasses(owner)[:-1])]
            return all(chain) and any(not f.is_static for c in chain if c for f in c.fields)

        return [
            method
            for method in self.reach.useful
            if method.ref.name == "<init>"
            and not method.ref.proto.parameters
            and self.reach.cost[method] <= _PLAIN_CONSTRUCTOR
            and holds_data(method.ref.owner)
        ]

    def _calls_in(self, method: Method) -> Iterator[Link]:
        return (link for block in self.reach.outlines[method].blocks for link in block.calls)

    def _recorded_calls(self, method: Method) -> Iterator[Link]:
        """A block that throws is rarely part of a call that returns, so only its exception is followed."""
        hierarchy = self.links.hierarchy
        for block in filter(self.reach.is_open, self.reach.reached_blocks(method)):
            for link in block.calls:
                if not block.throws or hierarchy.is_subtype(link.ref.owner, THROWABLE):
                    yield link
                    for clause in link.summary.clauses if link.summary else ():
                        yield from map(self.links.virtual_call, called_back(link.ref, clause))


def _constructs(link: Link) -> bool:
    return link.summary is not None and any(clause.word == "constructs" for clause in link.summary.clauses)
