"""A memoized function: what happens when it is called, and when it returns."""

from __future__ import annotations

import sys
from collections.abc import Callable
from time import perf_counter_ns
from types import FrameType

from byheart.runtime import effects, microcache, observers, shown_warnings
from byheart.runtime.admission import WINDOW, Admission
from byheart.runtime.budget import (
    BRIEF_NS,
    FIRST_CALLS,
    NS_PER_OBJECT,
    SLOW_NS,
    UNTIMED_NS,
    Prospects,
    is_cheap,
    is_futile,
)
from byheart.runtime.codes import CodeInfo, identity
from byheart.runtime.effects import Replay
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import TYPE_CHECKING, Any
from byheart.runtime.hooks import Hook
from byheart.runtime.microcache import Microcache
from byheart.runtime.recorder import Attempt, Work, need_stack, reason_for
from byheart.runtime.recording import Recording
from byheart.runtime.shapes import ATOMS
from byheart.runtime.survey import MAX_OBJECTS, TOO_LARGE
from byheart.runtime.table import Entry, Match, Table
from byheart.runtime.threads import Others, alone
from byheart.runtime.world import Scope, World

if TYPE_CHECKING:
    from byheart.runtime.engine import Engine

AUTOMATIC, EAGER, EXPLICIT = "automatic", "eager", "explicit"
RAISED = "it raised an exception"
_HOPELESS = 4  # refusals with no entry ever
_RECURSION_TRIAL = 8 * WINDOW
_EXPLORING_DISCOUNT = 4
_MAX_REBUILDS = 12
_FRAMES_TO_LEAVE = 16
_getframe = sys._getframe


class Ticket:
    """Lies on the stack of a call that runs for real. If the call raises, the unwinding drops it."""

    __slots__ = ("attempt", "check", "clocks", "refusal", "scalar", "site", "spent_ns")

    def __init__(self, site: Site, scalar: bool) -> None:
        self.site: Site | None = None
        need_stack(_FRAMES_TO_LEAVE)
        self.attempt: Attempt | None = None
        self.scalar, self.refusal = scalar, ""  # why no recording could begin
        self.check: Callable[[tuple[Any] | None], None] | None = None
        self.clocks, self.spent_ns = site.engine.plain_clocks(), 0
        site.active += 1
        site.engine.budget.open_calls += 1
        self.site = site

    def __getitem__(self, result: tuple[Any]) -> None:
        site, self.site = self.site, None
        if site is not None:
            site.leave(self, result, _getframe(1))

    def __del__(self) -> None:
        if self.site is not None:
            try:
                self.site.leave(self, None, None)
            except RecursionError:
                self.site.engine.recorder.signals.overflowed = True


class Site(Hook):
    def __init__(self, engine: Engine, info: CodeInfo, name: str, mode: str, patience_ns: int = 0) -> None:
        self.engine, self.info, self.name, self.mode = engine, info, name, mode
        self.table = Table(info)
        self.admission = Admission()
        self.microcache: Microcache | None = None
        self.statistics = engine.statistics.of(name)
        self.hits = self.misses = 0
        self.passed_at_ns = 0  # when a call of it last had lookahead follow its route
        self.has_prologue = True
        self.on_change: Callable[[], None] = lambda: None  # its code must be put in again
        self.on_refusal: Callable[[str], None] | None = None
        self.prospects = Prospects()
        self._patience_ns = patience_ns
        self._loaded = self._is_scalar = False
        self._is_steady = True
        self.active = self._refusals = self._rebuilds = self._longest_ns = 0

    def __getitem__(self, arguments: tuple[Any, ...]) -> tuple[Any] | Ticket | None:
        """The result in a tuple on a hit. Otherwise the call runs, and reports to the ticket, if any."""
        engine = self.engine
        recorder = engine.recorder
        if not self.admission.on and not (self.has_prologue and self.admission.retry(perf_counter_ns())):
            return None
        if recorder.is_busy() or (observer := observers.current()) == observers.DEBUGGER:
            return None
        lookahead = engine.lookahead
        looks_ahead = lookahead is not None and lookahead.pass_by(self, _getframe(1))
        with Work(recorder) as work:
            engine.retry_due()
            frame = _getframe(1)
            scope = (frame.f_globals, frame.f_builtins)
            traced = observer == observers.COVERAGE
            match, replay = self._look_up(arguments, frame, traced)
            if match is None or engine.on_hit is not None:
                ticket = self._miss(arguments, scope) if match is None else Ticket(self, False)
        recorder.overhead_ns += UNTIMED_NS
        if match is not None and replay is not None:
            self._count_hits(match.entry, 1, work.spent_ns)
            if engine.on_hit is None:
                replay.print({"stdout": sys.stdout, "stderr": sys.stderr})
                return (replay.result,)
            with Work(recorder):
                ticket.check = engine.on_hit(self.name, arguments, replay)
        elif lookahead is not None:
            lookahead.missed(self, scope[0] if looks_ahead else None)
        ticket.spent_ns, ticket.clocks = work.spent_ns, engine.plain_clocks()
        return ticket

    def load(self) -> None:
        if not self._loaded:
            self._loaded = True
            self.engine.load(self)

    def _look_up(
        self, arguments: tuple[Any, ...], frame: FrameType, traced: bool
    ) -> tuple[Match, Replay] | tuple[None, None]:
        """On a hit, the writes are applied too."""
        engine = self.engine
        try:
            self.load()
            self.table.miss_read = ""
            if not self.table:
                return None, None
            others = None if alone() else Others()
            limit = self._longest_ns // NS_PER_OBJECT * 2 + 3000 if self.mode == AUTOMATIC else MAX_OBJECTS
            match = self.table.find(arguments, frame, traced, limit)
            if match is None or not _fits_on_stack(match.entry) or not engine.fetch(self, match.entry):
                return None, None
            entry = match.entry
            if entry.constant is not None:
                replay = Replay(entry.constant[0], [], entry.output)
            else:
                replay = effects.thaw(entry.frozen or b"", entry.output, match.arguments, match.world)
            if engine.on_hit is None:
                engine.recorder.pass_up(entry, self.info.digest)
                if microcache.is_simple(entry, self.info, arguments):
                    self._offer_inline(entry, arguments, match.world, (frame.f_globals, frame.f_builtins))
                engine.limit_holdings(self)
                guarded = others is not None and (entry.exclusive or not match.reads_only_code())
                if replay.writes or guarded:
                    replay.apply(others.checks() if others is not None else ())
                if entry.forgets_warnings:
                    shown_warnings.forget()
        except Exception as error:
            self.table.miss_read = "another thread's work" if type(error) is KeyError else reason_for(error)
            return None, None
        self.table.last_survey = None
        return match, replay

    def _count_hits(self, entry: Entry, hits: int, spent_ns: int) -> None:
        saved_ns = entry.saved_ns * hits - spent_ns
        self.hits += hits
        self.statistics.calls += hits
        self.statistics.hits += hits
        self.statistics.saved_ns += saved_ns
        entry.hits += hits
        self.prospects.count(saved_ns)
        entry.used_at_ns = perf_counter_ns()
        # Within a recursion, each level would count the error in the one below it many times over.
        self.engine.note_hit(entry, entry.saved_ns if spent_ns and not self.active else 0, saved_ns, spent_ns)
        self._judge(hits, hits, saved_ns, may_harvest=bool(spent_ns))

    def harvest(self) -> None:
        """Counts the hits that the microcache has served."""
        for entry, hits in self.microcache.harvest() if self.microcache is not None else ():
            self._count_hits(entry, hits, 0)

    def _offer_inline(self, entry: Entry, arguments: tuple[Any, ...], world: World, scope: Scope) -> None:
        recorder, cache = self.engine.recorder, self.microcache or Microcache(microcache.Tests((), ()))
        if self._rebuilds > _MAX_REBUILDS or not (recorder.owner is None or recorder.is_owner()):
            return
        if not cache.takes(arguments) or (found := microcache.guards_for(world, scope)) is None:
            return
        if not cache.has_room_for(found, scope):
            self.clear_microcache()
            self._is_steady = False
        cache = cache.with_entry(entry, found, arguments, self._is_steady)
        if cache is not self.microcache:
            self.microcache = cache
            self._rebuilds += 1
            self.on_change()
        for footprint in cache.footprints:
            recorder.pass_footprint(footprint)
        cache.publish()
        recorder.open_microcaches.add(cache)

    def _miss(self, arguments: tuple[Any, ...], scope: Scope) -> Ticket:
        self.misses += 1
        self.statistics.calls += 1
        self.statistics.misses += 1
        if self.table.miss_read:
            self.statistics.missed_on(self.table.miss_read)
        looked, self.table.last_survey = self.table.last_survey, None
        if looked is not None and looked.arguments is not arguments:  # another thread's
            looked = None
        scalar = self._is_scalar = ATOMS.issuperset(map(type, arguments))
        limit = MAX_OBJECTS
        if self.mode == AUTOMATIC:
            self.prospects.missed(self.table.miss_read in ("", "arguments"), bool(arguments))
            ghost = _rough_key(arguments, scalar) if looked is None else hash(looked.key)
            budget, spent_ns = self.engine.budget, self.engine.recorder.overhead_ns
            limit = (
                int(self.prospects.allowance(ghost, scalar, self.active > 0, budget, spent_ns))
                // NS_PER_OBJECT
            )
        ticket = Ticket(self, scalar)
        if limit <= 0:
            return ticket
        try:
            earlier = looked.images.costly() if looked is not None else {}
            base = self.table.large_world(scope)
            world = World(earlier, limit) if base is None else base.fork(earlier, limit)
            ticket.attempt = Attempt(recording := Recording(self.info, scope, arguments, world))
            recording.surveyed = looked if looked is not None and looked.was_alone else None
            if not self.engine.recorder.begin(ticket.attempt, world.footprint):
                ticket.attempt = None
        except Exception as error:
            ticket.refusal = reason_for(error)
            self._refused(ticket.refusal, 0)
        return ticket

    def leave(self, ticket: Ticket, result: tuple[Any] | None, frame: FrameType | None) -> None:
        engine, prospects = self.engine, self.prospects
        took_ns = engine.time_since(ticket.clocks)
        self.active -= 1
        engine.budget.open_calls -= 1
        if ticket.check is not None:
            with Work(engine.recorder):
                return ticket.check(result)
        prospects.last_ns, attempt, spent_ns, entry = took_ns, ticket.attempt, ticket.spent_ns, None
        if ticket.refusal:
            self.statistics.ran_refused(ticket.refusal, took_ns)
        if attempt is not None:
            footprints = self.table.footprint_count()
            with Work(engine.recorder) as work:
                entry = self._conclude(attempt, result, frame, took_ns, ticket.scalar)
            prospects.cost_ns = spent_ns + work.spent_ns + attempt.spent_ns
            # What is paid once, to find more of the function's world, says nothing about its worth.
            is_exploring = self.mode == AUTOMATIC and footprints < self.table.footprint_count() <= WINDOW
            spent_ns = 0 if is_exploring else prospects.cost_ns
        is_stored = prospects.is_step = entry is not None and entry.row is not None
        if self.mode == AUTOMATIC and self.misses <= FIRST_CALLS:
            engine.budget.first_call_ended(0 if attempt is None else prospects.cost_ns, took_ns, is_stored)
            if took_ns > SLOW_NS:
                with Work(engine.recorder):
                    engine.first_call_ended(
                        self, took_ns, attempt is not None and attempt.reason != TOO_LARGE
                    )
        if is_stored and (self.misses <= FIRST_CALLS or prospects.is_negligible(prospects.cost_ns)):
            return  # it is an outlay for the next run
        if attempt is None:
            prospects.count(-ticket.spent_ns)
        elif prospects.has_credit():  # other recordings are the process's bets
            prospects.count(-(spent_ns or prospects.cost_ns // _EXPLORING_DISCOUNT))
        self._judge(1, 0, -spent_ns, may_harvest=True)

    def _conclude(
        self, attempt: Attempt, result: tuple[Any] | None, frame: FrameType | None, took_ns: int, scalar: bool
    ) -> Entry | None:
        recording = self.engine.recorder.end(attempt, RAISED if result is None else "")
        if recording is None or result is None or frame is None:
            self._refused(attempt.reason, took_ns)
            return None
        if self.mode == AUTOMATIC and recording.surveyed and is_futile(recording.surveyed.took_ns, took_ns):
            self.engine.note_futile(self, took_ns)
            attempt.reason = TOO_LARGE
            self._refused(TOO_LARGE, took_ns)
            return None
        is_blind = self.misses == 1 and took_ns < min(
            BRIEF_NS, self.engine.persist_after_ns
        )  # nothing says yet that it will come again
        if self.mode == AUTOMATIC and (is_blind or is_cheap(took_ns, scalar)) and not self.active:
            return None
        try:
            allowed_ns = self.prospects.to_finish(took_ns) if self.mode == AUTOMATIC else float("inf")
            entry = recording.finish(result[0], frame, self.table, allowed_ns)
            entry.saved_ns, entry.traced = took_ns, observers.current() == observers.COVERAGE
            if self.mode == AUTOMATIC and not self.active and not scalar and entry.lookup_ns > took_ns:
                raise Refusal(TOO_LARGE)
            self.statistics.recordings += 1
            self.engine.keep(self, entry)
        except Exception as error:
            attempt.reason = reason_for(error)
            self._refused(attempt.reason, took_ns)
            return None
        return entry

    def add(self, entry: Entry) -> None:
        self._longest_ns = max(self._longest_ns, entry.saved_ns)
        self.table.add(entry)

    def _refused(self, reason: str, took_ns: int) -> None:
        self._refusals += 1
        self.statistics.refused(reason, took_ns)
        if self.on_refusal is not None and reason != RAISED:
            self.on_refusal(reason)
        if self.mode == AUTOMATIC and self._refusals % _HOPELESS == 0 and not self.table:
            self.switch_off()

    def _judge(self, lookups: int, hits: int, gain_ns: int, may_harvest: bool) -> None:
        admission = self.admission
        if self.mode == EAGER:
            self._patience_ns += min(gain_ns, 0)
            if self._patience_ns < 0 and admission.on:
                self.switch_off()
        elif self.mode == AUTOMATIC:
            if may_harvest and (admission.lookups + lookups >= WINDOW or self.prospects.is_overdrawn()):
                self.harvest()
            if self.active and self._is_scalar and (self.misses < _RECURSION_TRIAL or self._overlaps()):
                gain_ns = max(gain_ns, 0)  # a recursion's gain comes at its end
                self.prospects.forgive()
            elif may_harvest and self.prospects.is_overdrawn():
                return self.switch_off()
            if admission.observe(lookups, hits, gain_ns, perf_counter_ns()):
                self._stop()

    def _overlaps(self) -> bool:
        """Whether a recursion on scalars repeats its calls so often that it may be exponential."""
        return self.microcache is not None and self.hits * 3 >= self.misses

    def switch_off(self) -> None:
        if self.admission.on:
            self.admission.switch_off(perf_counter_ns())
            self._stop()

    def _stop(self) -> None:
        self.engine.drop(self, lambda entry: entry.row is None)
        self.prospects.start_again()
        self.engine.recorder.disarm_if_idle()
        if self.mode == EAGER or (self.prospects.last_ns or 0) < SLOW_NS:
            self.has_prologue = False
            if self.mode == AUTOMATIC:
                self.engine.retry_later(self)
            self.on_change()

    def resume(self) -> None:
        self.has_prologue = True
        self.on_change()

    def clear_microcache(self) -> None:
        if self.microcache is not None:
            self.harvest()
            self.microcache.clear()


def _rough_key(arguments: tuple[Any, ...], scalar: bool) -> int | None:
    """For a function with no entries. Among objects, only text that comes again is a sign of a repeat."""
    if not scalar and not any(type(one) in (str, bytes) for one in arguments):
        return None
    return hash(tuple(one if type(one) in ATOMS else identity(type(one)) for one in arguments))


def _fits_on_stack(entry: Entry) -> bool:
    """If the call would now overflow the stack, it must run, and raise."""
    if entry.depth <= microcache.SHALLOW:
        return True
    try:
        _getframe(max(observers.recursion_limit() - entry.depth + 3, 0))
    except ValueError:
        return True
    return False
