"""One call being recorded: the original code runs at its own speed while this learns what it could touch."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import suppress
from gc import get_referents
from itertools import compress, filterfalse
from time import thread_time_ns
from types import FrameType, GeneratorType, MethodType

from byheart.runtime import effects, facts, natives
from byheart.runtime import footprint as uses
from byheart.runtime.budget import NS_PER_OBJECT
from byheart.runtime.codes import CodeInfo, identity, info_of
from byheart.runtime.facts import Fact, Facts
from byheart.runtime.footprint import Footprint, GlobalUse, Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shown_warnings import Shown
from byheart.runtime.summaries import CLOCK, MAKES_DATES, RESEEDED_MARKS
from byheart.runtime.survey import ArgumentSurvey, DataSurvey, HasAttributes, Survey
from byheart.runtime.table import Entry, Table, aliases_between, may_keep, reads_only_code
from byheart.runtime.threads import Others
from byheart.runtime.world import Scope, World
from byheart.runtime.writes import OUTSIDER, Changes

_PRESENT = frozenset(spell(word) for word in ("now", "today") for spell in (str, str.upper, str.title))


class Recording:
    def __init__(self, info: CodeInfo, scope: Scope, arguments: tuple[Any, ...], world: World) -> None:
        self.surveyed: ArgumentSurvey | None = None  # the arguments, if the lookup has been through them
        self.info, self.scope, self.arguments, self.world = info, scope, arguments, world
        self.streams = {"stdout": sys.stdout, "stderr": sys.stderr}
        self.output: list[tuple[str, str | None]] = []
        self.prints_through_python = self.holds_stream = False
        self.has_workers = False  # a library started threads of its own
        self.facts: Facts = {}
        self.armed = 0  # how many of the world's functions
        self.depth = 1
        self.others = Others()
        self._libraries = 0
        self._shown: Shown | None = None
        self._reseeded: set[str] = set()
        world.names.difference_update(RESEEDED_MARKS)

    def start(self) -> None:
        self.world.enter(self.info, self.scope)
        self.world.held_by_frame = set(map(identity, self.arguments))
        if self.world.base is None:
            self.world.reach_registries()
        if self.surveyed is None:
            with suppress(HasAttributes):
                self.surveyed = DataSurvey(self.arguments, frozenset(), limit=self.world.room)
        if self.surveyed is None or self.surveyed.has_attributes:
            self.surveyed = None
            self.world.reach("arguments", list(self.arguments))
        else:
            self.world.adopt(self.surveyed)
        self._note_settings()

    def take(self, names: Iterable[str], runs: Iterable[tuple[bytes, frozenset[GlobalUse]]] = ()) -> None:
        self.world.add_names(names)
        for digest, used in runs:
            self.world.add_run(digest, used)
        self.world.settle()
        self._note_settings()

    def take_footprint(self, footprint: Footprint) -> None:
        """A nested call was a hit, or will not report all it uses."""
        if footprint not in self.world.reported:
            self.world.reported.add(footprint)
            self.take(footprint.names.difference(RESEEDED_MARKS), footprint.ran)

    def _note_settings(self) -> None:
        if self._libraries != len(self.world.libraries):
            self._libraries = len(self.world.libraries)
            for library in self.world.libraries.values():
                for kind in library.facts:
                    self.note((kind, None))
                for package in library.packages:
                    self.note(("patches to", package))
        if uses.USES_LOCALE in self.world.names:
            self.note(("locale", None))

    def note(self, fact: Fact) -> None:
        if fact not in self.facts:
            self.facts[fact] = facts.observe(fact)
            if fact == ("warnings", None):
                self._shown = Shown()

    def reseeds(self, path: str) -> None:
        """A global generator is about to be seeded. If nothing has drawn from it, its past is no read."""
        shape, generator = natives.global_generator(path)
        looked = not self.world.names.isdisjoint(("getstate", "get_state", "get_bit_generator"))
        if not looked and not self.world.everything and self.world.images.is_unchanged(shape, generator):
            self._reseeded.add(path)

    def finish(self, result: object, frame: FrameType, table: Table, allowed_ns: float) -> Entry:
        until_ns = thread_time_ns() + allowed_ns
        if changed := facts.first_changed(self.facts):
            raise Refusal(f"something it read changed during the call ({changed})")
        if uses.CLEANS_UP in self.world.names and _holds_unfinished_generator(frame):
            raise Refusal("it leaves a generator to clean up after the call")
        if self.world.has_new_subclass():
            raise Refusal("it defines a class")
        if not self.world.registered.holds():
            raise Refusal("it loads or registers a codec")
        self._check_warnings()
        changes = Changes(self.world)
        footprint = changes.footprint()
        for path in self._reseeded:
            changes.overwrite(*natives.global_generator(path))
            footprint = footprint._replace(names=footprint.names | {uses.RESEEDED + path})
        mask = None if self.world.everything else frozenset[str]()
        arguments = self.surveyed or ArgumentSurvey(self.arguments, mask, footprint.names, changes.earlier)
        checked = None if changes.has_new_dicts else self.world.base
        seen = table.survey(footprint, self.scope, arguments.anchors, changes.earlier, checked)
        surveys = (arguments, seen.world)
        writes, needs = changes.writes(surveys)
        if self.others.ran() and (writes or not reads_only_code(arguments, seen.world)):
            raise Refusal("another thread ran while it read shared state")
        if writes and self.prints_through_python:
            raise Refusal(OUTSIDER)
        if any(effects.shows_address(text) for _, text in self.output):
            raise Refusal("it shows an object's address")
        if ("numpy", None) in self.facts and _names_the_present(surveys, footprint.names):
            raise Refusal(CLOCK)
        if uses.MAKES_SET in footprint.names or arguments.has_sets or seen.world.has_sets:
            self.note(("hash seed", None))
        if "pop" in footprint.names and changes.shrinks_a_set():
            raise Refusal("it may pop from a set, which remembers where it last did")
        if self.output:
            self.note(facts.STREAMS)
        seen.world.reported |= self.world.reported
        aliases = aliases_between(arguments, seen.world, frame)
        entry = Entry(arguments.mask(), arguments.key, footprint, seen.trace, aliases, self.facts)
        if not writes and effects.is_constant(result, surveys):
            entry.constant = (result,)
        else:
            entry.pieces = effects.freeze(
                (result, writes, needs),
                *surveys,
                effects.Limits(changes.may_change_a_hash(surveys), until_ns),
            )
        stays = may_keep(seen.world) and not any(key in seen.world.index for _, key in changes.changed)
        entry.lookup_ns = (
            arguments.spent + (len(seen.world.slots) if stays else seen.world.spent)
        ) * NS_PER_OBJECT
        entry.output, entry.depth = tuple(self.output), self.depth
        entry.forgets_warnings = self._shown is not None and self._shown.were_forgotten()
        entry.exclusive = bool(writes) or arguments.has_locks or seen.world.has_locks
        return entry

    def _check_warnings(self) -> None:
        """A warning that was shown once is silent here, but would not be in another run."""
        if ("warnings", None) not in self.facts:
            return
        for namespace in self.world.namespaces.values():
            warned = {key[2] for key in namespace.get("__warningregistry__", ()) if type(key) is tuple}
            if warned:
                infos = [info_of(f.__code__) for f in self.world.functions if f.__globals__ is namespace]
                ran = [info for info in (self.info, *infos) if info.digest in self.world.ran]
                if any(line in warned for info in ran for _, _, line in info.original.co_lines()):
                    raise Refusal("it issues a warning")


def _names_the_present(surveys: Iterable[Survey], names: frozenset[str]) -> bool:
    """Among many strings, "now" is only a word, unless the code makes dates."""
    levels = None if names & MAKES_DATES else 1
    return any(not _PRESENT.isdisjoint(level) for s in surveys for level in s.atoms.levels[:levels])


def _of_kind(values: list[Any], kind: type) -> Iterable[Any]:
    return compress(values, map({kind}.__contains__, map(type, values)))


def _holds_unfinished_generator(frame: FrameType) -> bool:
    level = list(frame.f_locals.values())
    for _ in range(4):
        kinds = set(map(type, level))
        if GeneratorType in kinds and any(type(one) is GeneratorType and one.gi_suspended for one in level):
            return True
        level = get_referents(*filterfalse(callable, level), *_of_kind(level, MethodType))[:10_000]
    return False
