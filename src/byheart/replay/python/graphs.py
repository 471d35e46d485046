"""Compares two pictures of a heap as graphs: values, sharing and cycles."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator
from typing import NamedTuple

from byheart.replay.outcome import excerpts
from byheart.replay.python.heap import ABSENT, ROOT, Graph, Node, Reference

Path = tuple["Path | None", str]  # the way to the holder, and the last step
_SHOWN_PARTS = 6
_LIKENESS_DEPTH = 4


class Mismatch(NamedTuple):
    path: str
    original: str
    memoized: str


def spell(path: Path | None) -> str:
    steps = []
    while path is not None:
        path, step = path
        steps.append(step.removeprefix(ROOT))
        if step.startswith(ROOT):
            break
    return "".join(reversed(steps))


def paths_from(graph: Graph, root: int) -> dict[int, Path | None]:
    """A shortest way to each node."""
    paths: dict[int, Path | None] = {root: None}
    pending = [root]
    for key in pending:
        node = graph[key]
        for step, held in (*node.fields, *((f"[{at}]", item) for at, item in enumerate(node.items))):
            if isinstance(held, int) and held not in paths:
                paths[held] = (paths[key], step)
                pending.append(held)
    return paths


def show(graph: Graph, reference: Reference, depth: int = 2) -> str:
    if isinstance(reference, str):
        return reference
    node = graph[reference]
    if node.label.startswith(("class ", "function ", "module ")):
        return node.label
    fields = [(step.lstrip("."), held) for step, held in node.fields if step != ".__class__"]
    parts = [("", item) for item in node.items[: _SHOWN_PARTS + 1]] + fields
    shown = [
        f"{step}{'=' * bool(step)}{show(graph, held, depth - 1)}"
        for step, held in parts[: _SHOWN_PARTS * bool(depth)]
    ]
    return f"{node.label}({', '.join([*shown, '...'] if len(parts) > len(shown) else shown)})"


def likeness(graph: Graph, reference: Reference, depth: int = _LIKENESS_DEPTH) -> int:
    """Equal for values that look alike down to some depth, whatever the order of their parts."""
    if isinstance(reference, str):
        return hash(reference)
    node = graph[reference]
    if not depth or node.label.startswith("class "):
        return hash(node.label)
    parts = [*(("", item) for item in node.items), *node.fields]
    # The steps of a dict with objects as keys are numbered in its order.
    looks = (hash((step.partition("()[")[0], likeness(graph, held, depth - 1))) for step, held in parts)
    return hash((node.label, *sorted(looks)))


class Comparison:
    """Pairs off the objects of the two heaps. One that would need two partners is shared differently."""

    def __init__(self, original: Graph, memoized: Graph, common: Collection[int] = ()) -> None:
        """`common` are objects that both pictures show, which can only be their own partners."""
        self._graphs, self._common = (original, memoized), common
        self._partners: tuple[dict[int, int], dict[int, int]] = ({}, {})
        self._met: tuple[dict[int, Path | None], dict[int, Path | None]] = ({}, {})
        self._seen: set[tuple[int, int]] = set()
        self._pending: deque[tuple[Reference, Reference, Path | None]] = deque()
        self._sets: deque[tuple[int, int, Path | None]] = deque()
        self.names: dict[int, Path | None] = {}  # of the common objects

    def mismatches(self, first: Reference, second: Reference, path: Path | None = None) -> Iterator[Mismatch]:
        self._pending.append((first, second, path))
        while self._pending or self._sets:
            # Sets wait, so that their members are paired off on other paths where there are any.
            if self._pending:
                yield from self._compare(*self._pending.popleft())
            else:
                yield from self._compare_members(*self._sets.popleft())

    def _unlike(self, first: Reference, second: Reference, path: Path | None) -> Mismatch:
        return Mismatch(spell(path), *excerpts(show(self._graphs[0], first), show(self._graphs[1], second)))

    def _compare(self, first: Reference, second: Reference, path: Path | None) -> Iterator[Mismatch]:
        if isinstance(first, str) or isinstance(second, str):
            if first != second:
                yield self._unlike(first, second, path)
            return
        if (first, second) in self._seen:
            return
        self._seen.add((first, second))
        one, other = self._graphs[0][first], self._graphs[1][second]
        if one.label != other.label or len(one.items) != len(other.items):
            yield self._unlike_in_size(first, second, path)
        elif one.has_identity and not self._pair_off(first, second, path):
            yield Mismatch(spell(path), self._identify(0, first), self._identify(1, second))
        else:
            if one.is_ordered:
                pairs = enumerate(zip(one.items, other.items, strict=True))
                self._pending += ((a, b, (path, f"[{at}]")) for at, (a, b) in pairs if _may_differ(a, b))
            else:
                self._sets.append((first, second, path))
            yield from self._compare_fields(one, other, path)

    def _unlike_in_size(self, first: int, second: int, path: Path | None) -> Mismatch:
        mismatch = self._unlike(first, second, path)
        sizes = len(self._graphs[0][first].items), len(self._graphs[1][second].items)
        if max(sizes) <= _SHOWN_PARTS:
            return mismatch
        return Mismatch(
            mismatch.path, *(f"{text}, of length {n}" for text, n in zip(mismatch[1:], sizes, strict=True))
        )

    def _pair_off(self, first: int, second: int, path: Path | None) -> bool:
        if first in self._common or second in self._common:
            return first == second
        if first in self._partners[0] or second in self._partners[1]:
            return False
        self._partners[0][first], self._partners[1][second] = second, first
        self._met[0][first] = self._met[1][second] = path
        return True

    def _identify(self, side: int, key: int) -> str:
        label = self._graphs[side][key].label
        if key in self._common:
            return f"the {label} that was at {spell(self.names.get(key))}"
        if key in self._met[side]:
            return f"the same {label} as {spell(self._met[side][key])}"
        return f"a separate {label}"

    def _compare_fields(self, one: Node, other: Node, path: Path | None) -> Iterator[Mismatch]:
        steps = [step for step, _ in one.fields], [step for step, _ in other.fields]
        if steps[0] == steps[1]:
            pairs = [(step, a, b) for (step, a), (_, b) in zip(one.fields, other.fields, strict=True)]
        else:
            first, second = dict(one.fields), dict(other.fields)
            pairs = [(step, first.get(step, ABSENT), second.get(step, ABSENT)) for step in first | second]
            if first.keys() == second.keys():
                yield Mismatch(spell(path), *excerpts(*(f"in the order {' '.join(some)}" for some in steps)))
        self._pending += ((a, b, (path, step)) for step, a, b in pairs if _may_differ(a, b))

    def _compare_members(self, first: int, second: int, path: Path | None) -> Iterator[Mismatch]:
        """Members that look alike cannot be told apart, so only those that are unique are followed."""
        groups: list[dict[object, list[Reference]]] = [defaultdict(list), defaultdict(list)]
        for side, key in enumerate((first, second)):
            for member in self._graphs[side][key].items:
                groups[side][self._group_of(side, member)].append(member)
        sizes = [Counter({look: len(members) for look, members in group.items()}) for group in groups]
        if sizes[0] != sizes[1]:
            odd = [next(iter(sizes[side] - sizes[1 - side])) for side in (0, 1)]
            members = [groups[side][odd[side]][0] for side in (0, 1)]
            mismatch = self._unlike(members[0], members[1], (path, "[]"))
            if (
                mismatch.original == mismatch.memoized
                and isinstance(members[0], int)
                and isinstance(members[1], int)
            ):
                mismatch = Mismatch(
                    mismatch.path, self._identify(0, members[0]), self._identify(1, members[1])
                )
            yield mismatch
            return
        for look, alike in groups[0].items():
            if len(alike) == 1:
                self._pending.append((alike[0], groups[1][look][0], (path, "[]")))

    def _group_of(self, side: int, member: Reference) -> object:
        if isinstance(member, str):
            return member
        if self._graphs[side][member].has_identity:
            if member in self._common:
                return ("common", member)
            if member in self._partners[side]:
                return ("paired", self._partners[side][member] if side else member)
        return likeness(self._graphs[side], member)


def _may_differ(first: Reference, second: Reference) -> bool:
    return first != second or isinstance(first, int)
