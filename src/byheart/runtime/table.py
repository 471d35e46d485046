"""One function's entries, as a trie: the arguments, then the world, then the facts.

The next read follows from the earlier ones, so a lookup follows one path. The reads are taken in three
batches rather than singly, because in Python it is the step that costs, not the comparison.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from types import FrameType
from weakref import getweakrefcount

from byheart.runtime.codes import CodeInfo, identity
from byheart.runtime.effects import Output, Pieces
from byheart.runtime.facts import Facts, first_changed
from byheart.runtime.footprint import COMPARES_IDENTITY, COUNTS_FRAMES, Footprint, Refusal
from byheart.runtime.hints import Any
from byheart.runtime.images import Earlier
from byheart.runtime.shapes import ATOMS
from byheart.runtime.survey import ArgumentSurvey, Mask
from byheart.runtime.world import Scope, Trace, World

Aliases = tuple[tuple[int, Any], ...]
LARGE_WORLD = 150  # slots; a smaller one is cheap to survey afresh
_WORLDS_KEPT = 4
_PATHS_TRIED = 16  # the newest, for one set of arguments
_ENTRY_BYTES = 900


class Entry:
    def __init__(
        self, mask: Mask, key: bytes, footprint: Footprint, trace: Trace, aliases: Aliases, facts: Facts
    ) -> None:
        self.mask, self.key, self.footprint = mask, key, footprint
        self.trace, self.aliases, self.facts = trace, aliases, facts
        self.constant: tuple[Any] | None = None  # the result, if it is immutable and there are no writes
        self.frozen: bytes | None = None  # else the result and the writes, unless they are only in the store
        self.pieces: Pieces | None = None  # the same, until the entry is kept
        self.is_constant = False  # which of the two the store holds
        self.output: Output = ()
        self.exclusive = False  # it writes or locks, so no other thread may run between lookup and replay
        self.forgets_warnings = False  # so those that were shown once are shown again
        self.traced = False  # recorded while coverage was measured
        self.depth = 1  # of the memoized calls nested in it
        self.row: tuple[int, bytes] | None = None  # in the store, with its signature
        self.is_new = False  # stored by this run, which counts as using it
        self.lookup_ns = 0  # an estimate
        self.hits = self.hits_stored = self.saved_ns = self.size = self.used_at_ns = 0

    def measure(self) -> None:
        result = self.constant[0] if self.constant else None
        held = sum(part.__sizeof__() for part in (result if type(result) is tuple else (result,)))
        printed = sum(len(text or "") + 64 for _, text in self.output)
        self.size = _ENTRY_BYTES + len(self.frozen or b"") + held + printed + 100 * len(self.facts)


class Surveyed:
    """A world with its trace as a key. Kept, it stands for the next survey until something in it changes."""

    __slots__ = ("anchors", "trace", "world")

    def __init__(self, world: World, anchors: list[Any], trace: Trace) -> None:
        self.world, self.anchors, self.trace = world, anchors, trace


class Match:
    __slots__ = ("arguments", "entry", "world")

    def __init__(self, entry: Entry, arguments: ArgumentSurvey, world: World) -> None:
        self.entry, self.arguments, self.world = entry, arguments, world

    def reads_only_code(self) -> bool:
        return reads_only_code(self.arguments, self.world)


class Table:
    def __init__(self, info: CodeInfo) -> None:
        self._info = info
        self._trie: dict[Mask, dict[bytes, dict[Footprint, dict[int, list[Entry]]]]] = {}
        self._footprints: dict[Footprint, Footprint] = {}
        self._traces: dict[Trace, Trace] = {}  # interned, so that the trie can go by their identity
        self._last_trace: Trace | None = None
        self._kept: dict[Footprint, dict[tuple[int, ...], Surveyed]] = {}
        self.expected: list[Entry] = []  # lookahead's matches for the next call, the most useful last
        self.miss_read = ""
        self.last_survey: ArgumentSurvey | None = None

    def __bool__(self) -> bool:
        return bool(self._trie)

    def footprint_count(self) -> int:
        return len(self._footprints)

    def entries(self) -> Iterator[Entry]:
        for by_key in self._trie.values():
            for by_footprint in by_key.values():
                for by_trace in by_footprint.values():
                    for entries in by_trace.values():
                        yield from entries

    def newest(self, most: int) -> list[Entry]:
        return list(deque(self.entries(), most))

    def add(self, entry: Entry) -> None:
        entry.footprint = self._footprints.setdefault(entry.footprint, entry.footprint)
        if entry.trace is not self._last_trace:  # a long one is slow to hash
            entry.trace = self._last_trace = self._traces.setdefault(entry.trace, entry.trace)
        by_footprint = self._trie.setdefault(entry.mask, {}).setdefault(entry.key, {})
        by_footprint.setdefault(entry.footprint, {}).setdefault(identity(entry.trace), []).insert(0, entry)

    def keep_only(self, entries: list[Entry]) -> None:
        self._trie, self._footprints, self._traces, self._last_trace = {}, {}, {}, None
        self.expected = []
        self.release()
        for entry in reversed(entries):
            self.add(entry)

    def release(self) -> None:
        """Lets go of the program's objects."""
        self._kept = {}

    def holds_objects(self) -> bool:
        return bool(self._kept)

    def find(self, arguments: tuple[Any, ...], frame: FrameType, traced: bool, limit: int) -> Match | None:
        scope = (frame.f_globals, frame.f_builtins)
        self.miss_read = "arguments"
        masks = list(reversed(self._trie.items()))
        if expected := self.expected:
            self.expected = []
            masks = _with_first([match.mask for match in expected], self._trie, masks)
        for mask, by_key in masks:
            try:
                survey = self.last_survey = ArgumentSurvey(arguments, mask, limit=limit)
            except Refusal:
                continue
            paths = list((by_footprint := by_key.get(survey.key, {})).items())[: -_PATHS_TRIED - 1 : -1]
            if expected:
                footprints = [m.footprint for m in expected if (m.mask, m.key) == (mask, survey.key)]
                paths = _with_first(footprints, by_footprint, paths)
            for footprint, by_trace in paths:
                try:
                    seen = self.survey(footprint, scope, survey.anchors)
                except Refusal:
                    continue
                entries = by_trace.get(identity(seen.trace))
                if entries is None:
                    self._blame(first_difference(seen.trace, next(reversed(by_trace.values()))[0].trace))
                    continue
                aliases = aliases_between(survey, seen.world, frame)
                for entry in entries:
                    if entry.aliases != aliases or entry.traced != traced:
                        self._blame("which objects are the same")
                    elif changed := entry.facts and first_changed(entry.facts):
                        self._blame(changed)
                    else:
                        return Match(entry, survey, seen.world)
        return None

    def _blame(self, read: str) -> None:
        if self.miss_read == "arguments":
            self.miss_read = read

    def survey(
        self,
        footprint: Footprint,
        scope: Scope,
        anchors: list[Any],
        earlier: Earlier | None = None,
        checked: World | None = None,
    ) -> Surveyed:
        """With `earlier`, the world as it was before those changes. `checked` is known to have stood then."""
        key = (identity(scope[0]), *map(identity, anchors))
        kept = self._kept.get(footprint, {}).get(key)
        if kept is not None and (
            kept.world is checked or (_is_untouched(kept.world, earlier or {}) and kept.world.unchanged())
        ):
            return kept
        world = World.describe(footprint, self._info, scope, anchors, earlier)
        trace = tuple(world.trace or ())
        trace = self._traces.get(trace, trace) if earlier is None else self._traces.setdefault(trace, trace)
        seen = Surveyed(world, anchors, trace)
        if trace in self._traces and may_keep(world) and _can_wait_to_end(world):
            worlds = self._kept.setdefault(footprint, {})
            worlds.pop(key, None)
            worlds[key] = seen
            if len(worlds) > _WORLDS_KEPT:
                del worlds[next(iter(worlds))]
        return seen

    def large_world(self, scope: Scope) -> World | None:
        """The newest world that is costly to find and still stands."""
        for worlds in reversed(self._kept.values()):
            for key, kept in reversed(worlds.items()):
                if key[0] == identity(scope[0]) and len(kept.world.slots) >= LARGE_WORLD:
                    return kept.world if kept.world.unchanged() else None
        return None


def _with_first(edges: list[Any], node: dict[Any, Any], usual: list[tuple[Any, Any]]) -> list[Any]:
    """The node's children, in the order to try. A match does no more than this to a lookup."""
    return list(({edge: node[edge] for edge in reversed(edges) if edge in node} | dict(usual)).items())


def _is_untouched(world: World, earlier: Earlier) -> bool:
    return all(key not in world.index for changed in earlier.values() for key in changed)


def may_keep(world: World) -> bool:
    """Keeping a world keeps its objects alive, which only a large one is worth."""
    return not world.has_buffers and (not world.has_instances or len(world.slots) >= LARGE_WORLD)


def _can_wait_to_end(world: World) -> bool:
    try:
        world.check_finalizers()
    except Refusal:
        return False
    return not any(map(getweakrefcount, world.images.instances()))


def reads_only_code(arguments: ArgumentSurvey, world: World) -> bool:
    """Another thread could change and restore anything but code, and no image would show it."""
    if arguments.images.shapes() or arguments.has_attributes or world.has_instances:
        return False
    imaged = [one for shape in world.images.shapes() for one in world.images.objects(shape)]
    if any(type(one) is not dict or one for one in imaged):  # each function has an empty dict
        return False
    return all(
        type(value) not in ATOMS and type(value) is not tuple for _, _, value in world.images.lookups()
    )


def first_difference(seen: Trace, recorded: Trace) -> str:
    return next((a[0] for a, b in zip(seen, recorded, strict=False) if a != b), "globals")


def aliases_between(survey: ArgumentSurvey, world: World, frame: FrameType) -> Aliases:
    """The slots of the arguments that are slots of the world too. Where `is` was used, atoms count.

    Where frames were counted, the depth of the call's own is added.
    """
    shared: list[tuple[int, object]] = []
    shared += sorted(
        (survey.index[key], world.index[key]) for key in survey.index.keys() & world.index.keys()
    )
    if COMPARES_IDENTITY in world.names:
        shared.append((-1, survey.atoms.pattern_with(world.atoms)))
    if COUNTS_FRAMES in world.names:
        shared.append((-2, stack_depth(frame)))
    return tuple(shared)


def stack_depth(frame: FrameType | None) -> int:
    depth = 0
    while frame is not None:
        depth, frame = depth + 1, frame.f_back
    return depth
