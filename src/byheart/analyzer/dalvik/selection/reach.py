"""Which methods a recording can get through, by which blocks, and what running those costs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from byheart.analyzer.dalvik.selection.links import Link, Links, Obstacle, describe
from byheart.analyzer.dalvik.selection.outline import Block, Outline, outline
from byheart.dex.model import Method

# A call with more targets than this is taken to run a typical one, not the dearest.
MANY_TARGETS = 6

# A twin is several times as long as its method, and a JVM takes no more than 64 KB of code in one.
_MAX_INSTRUCTIONS = 2500

_CALL_COST = 4
_TYPICAL_COST = 20
_RECURSION_COST = 1000
_MAX_COST = 10**7


class Reach:
    """A method is passable if some path from its entry to a return meets nothing that is refused."""

    def __init__(self, links: Links, methods: list[Method], advance: Callable[[int], object]) -> None:
        self.links = links
        self.outlines: dict[Method, Outline] = {}
        for method in methods:
            if method.has_code and method.ref.name != "<clinit>":
                self.outlines[method] = outline(method, links)
                if self.outlines[method].size > _MAX_INSTRUCTIONS:
                    links.too_long.add(method)
            advance(1)
        self.passable: set[Method] = set()
        self.cost: dict[Method, int] = {}
        self.recursive: set[Method] = set()
        self.callees_first: list[Method] = []
        self._open_links: set[Link] = set()
        self._find_passable()
        # The blocks that lie on such a path.
        self.useful = {m: self._useful_blocks(self.outlines[m]) for m in self.outlines if m in self.passable}
        self._estimate_costs()

    def is_open(self, block: Block) -> bool:
        return block.obstacle is None and all(link in self._open_links for link in block.calls)

    def reached_blocks(self, method: Method) -> list[Block]:
        """All that a live recording can enter: also handlers, and blocks where it is refused."""
        blocks = self.outlines[method].blocks
        return [blocks[index] for index in sorted(self._reached(blocks, handlers=True))]

    def branches_out(self, method: Method) -> bool:
        """Whether it can recurse more than once in a call, so that its time may be exponential."""
        recursing = (
            block.weight
            for block in self.outlines[method].blocks
            for link in block.calls
            if not self.recursive.isdisjoint(link.targets)
        )
        return method in self.recursive and sum(recursing) > 1

    def loops(self, method: Method) -> bool:
        """Whether a recording can go round a loop in the method and still return."""
        blocks, useful = self.outlines[method].blocks, set(self.useful[method])
        return any(
            successor <= index and successor in useful and blocks[successor].weight > 1
            for index in useful
            for successor in blocks[index].successors
        )

    def first_obstacle(self, method: Method) -> Obstacle | None:
        """What stands in the method's way, if anything does. Paths that end in a throw come last."""
        for block in sorted(self.reached_blocks(method), key=lambda block: block.throws):
            if block.obstacle:
                return block.obstacle
            for link in block.calls:
                if link not in self._open_links:
                    return self.obstacle_of(link)
        return None

    def obstacle_of(self, link: Link) -> Obstacle:
        if link.obstacle:
            return link.obstacle
        if not link.targets:
            return Obstacle(f"calls {describe(link.ref)}, which nothing in the app implements", str(link.ref))
        why = self.links.why_untouchable(link.targets[0]) or "can't be recorded"
        return Obstacle(f"calls {describe(link.ref)}, which {why}", str(link.targets[0].ref))

    def _find_passable(self) -> None:
        candidates = [method for method in self.outlines if self.links.why_untouchable(method) is None]
        callers: defaultdict[Link, list[Method]] = defaultdict(list)
        for method in candidates:
            for link in {link: None for block in self.outlines[method].blocks for link in block.calls}:
                callers[link].append(method)
        links_to: defaultdict[Method, list[Link]] = defaultdict(list)
        for link in callers:
            if link.summary:
                self._open_links.add(link)
            else:
                for target in link.targets:
                    links_to[target].append(link)
        pending = dict.fromkeys(candidates)
        while pending:
            method, _ = pending.popitem()
            blocks = self.outlines[method].blocks
            if any(blocks[i].returns and self.is_open(blocks[i]) for i in self._reached(blocks)):
                self.passable.add(method)
                for link in links_to.get(method, ()):
                    if link not in self._open_links:
                        self._open_links.add(link)
                        pending.update((m, None) for m in callers[link] if m not in self.passable)

    def _reached(self, blocks: list[Block], *, handlers: bool = False) -> set[int]:
        reached, stack = {0}, [0]
        while stack:
            block = blocks[stack.pop()]
            if self.is_open(block):
                for successor in (*block.successors, *block.handlers) if handlers else block.successors:
                    if successor not in reached:
                        reached.add(successor)
                        stack.append(successor)
        return reached

    def _useful_blocks(self, shape: Outline) -> list[int]:
        blocks = shape.blocks
        candidates = sorted((i for i in self._reached(blocks) if self.is_open(blocks[i])), reverse=True)
        useful = {i for i in candidates if blocks[i].returns}
        count = 0
        while count != len(useful):
            count = len(useful)
            for index in candidates:
                if not useful.isdisjoint(blocks[index].successors):
                    useful.add(index)
        return sorted(useful)

    def _estimate_costs(self) -> None:
        """Depth first, without recursion of our own: call chains can be thousands deep."""
        for root in self.useful:
            stack = [] if root in self.cost else [(root, self._callees(root))]
            active = {root}
            while stack:
                method, callees = stack[-1]
                callee = next(callees, None)
                if callee is None:
                    self.cost[method] = self._cost_of(method)
                    self.callees_first.append(method)
                    active.remove(stack.pop()[0])
                elif callee in active:
                    self.recursive.add(callee)
                elif callee not in self.cost:
                    active.add(callee)
                    stack.append((callee, self._callees(callee)))

    def _callees(self, method: Method) -> Iterator[Method]:
        blocks = self.outlines[method].blocks
        for index in self.useful[method]:
            for link in blocks[index].calls:
                yield from self._likely_targets(link)

    def _likely_targets(self, link: Link) -> Iterable[Method]:
        typical = len(link.targets) > MANY_TARGETS or link.summary is not None
        return () if typical else (target for target in link.targets if target in self.passable)

    def _cost_of(self, method: Method) -> int:
        """The dearest path through the useful blocks."""
        blocks = self.outlines[method].blocks
        before = dict.fromkeys(self.useful[method], 0)
        dearest = 0
        for index in before:
            block = blocks[index]
            total = before[index] + block.weight * (block.size + sum(map(self._cost_of_call, block.calls)))
            dearest = max(dearest, total)
            for successor in block.successors:
                if successor > index and before.get(successor, total) < total:
                    before[successor] = total
        return min(dearest, _MAX_COST)

    def _cost_of_call(self, link: Link) -> int:
        if link.summary:
            return link.summary.cost
        costs = (self.cost.get(target, _RECURSION_COST) for target in self._likely_targets(link))
        return _CALL_COST + max(costs, default=_TYPICAL_COST)
