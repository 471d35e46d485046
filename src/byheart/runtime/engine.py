"""What a process's memoized functions share: the recorder, the budgets, and the store."""

from __future__ import annotations

import gc
from collections.abc import Callable
from time import perf_counter_ns, process_time_ns, thread_time_ns
from weakref import WeakSet

from byheart.runtime import registries
from byheart.runtime.budget import Budget
from byheart.runtime.effects import Replay
from byheart.runtime.hints import TYPE_CHECKING, Any
from byheart.runtime.outline import outline
from byheart.runtime.persistence import Persistence
from byheart.runtime.recorder import Instrumenter, Recorder, Work
from byheart.runtime.site import Site
from byheart.runtime.statistics import Statistics
from byheart.runtime.table import Entry

if TYPE_CHECKING:
    from byheart.runtime.lookahead import Lookahead
    from byheart.runtime.store import Usage

# Given a would-be hit (the function's name, its arguments and cells, and the effects, not applied), before
# the call runs for real. What it returns is then given the result in a tuple, or None if the call raised.
OnHit = Callable[[str, tuple[Any, ...], Replay], Callable[[tuple[Any] | None], None]]
Clocks = tuple[int, int]  # of the thread and of the process

_LOAD_NS_PER_BYTE = 2
_TICKS_NS = 20 * 10**6
_LARGE_BODY = 2**20
_SLOW_FIRST_CALL_NS = 50 * 10**6
_OLDEST_GENERATION = 2


class Engine:
    def __init__(
        self,
        instrumenter: Instrumenter,
        persistence: Persistence | None,
        memory_limit: int,
        persist_after_ns: int,
    ) -> None:
        registries.tables()
        self.recorder = Recorder(instrumenter)
        self.statistics = Statistics()
        self.budget = Budget()
        self.persistence = persistence
        self.lookahead: Lookahead | None = None
        self.sites: WeakSet[Site] = WeakSet()  # those that have been called
        self.on_hit: OnHit | None = None
        self._memory_limit, self.persist_after_ns = memory_limit, persist_after_ns
        self._memory = self._skipped_ns = 0
        self._resting: list[Site] = []
        self._next_retry_ns = 0

    def plain_clocks(self) -> Clocks:
        """CPU time without byheart: its own work taken off, and the calls it skipped put back."""
        correction_ns = self._skipped_ns - self.recorder.overhead_ns - self.recorder.collecting_ns
        background_ns = 0 if self.lookahead is None else self.lookahead.background_ns()
        return thread_time_ns() + correction_ns, process_time_ns() + correction_ns - background_ns

    def time_since(self, then: Clocks) -> int:
        """The process's clock includes a library's workers, but under an interval timer it moves in ticks."""
        now = self.plain_clocks()
        own_ns, all_ns = now[0] - then[0], now[1] - then[1]
        return all_ns if all_ns > _TICKS_NS else max(own_ns, 0)

    def note_hit(self, entry: Entry, skipped_ns: int, gain_ns: int, spent_ns: int) -> None:
        self._skipped_ns += skipped_ns
        if gain_ns > 0:
            self.budget.earned_ns += spent_ns + gain_ns // 2
            self.budget.stake(spent_ns if entry.row is not None and entry.hits == 1 else 0)

    def first_call_ended(self, site: Site, took_ns: int, recorded: bool) -> None:
        """The next run is told of a slow one that went unrecorded."""
        if (
            not recorded
            and took_ns >= max(_SLOW_FIRST_CALL_NS, 2 * site.prospects.futile_ns)
            and self.persistence is not None
        ):
            self.persistence.store.note_slow(self._key_of(site), took_ns)

    def note_futile(self, site: Site, took_ns: int) -> None:
        """So that the next run does not try again, until the call gets slower."""
        site.prospects.futile_ns = took_ns
        if self.persistence is not None:
            self.persistence.store.note_slow(self._key_of(site), -max(took_ns, 1))

    def can_afford(self, site: Site) -> bool:
        """Whether to rewrite a function, now that it is first called."""
        if self.budget.may_rewrite(self.recorder.overhead_ns):
            return True
        site.load()
        return site.prospects.promised > 0

    def _key_of(self, site: Site) -> bytes:
        return Persistence.key_of(site.name, site.info.digest)

    def load(self, site: Site) -> None:
        self.sites.add(site)
        if self.persistence is not None and self.persistence.exists():
            for entry in self.persistence.load(self._key_of(site)):
                self._hold(site, entry)
                site.prospects.promise(entry.saved_ns)
            if (took_ns := self.persistence.store.took_ns(self._key_of(site)) or 0) > 0:
                site.prospects.promise(took_ns)
            elif not site.table:
                site.prospects.futile_ns = -took_ns

    def usage_of(self, site: Site, most: int) -> list[Usage]:
        if self.persistence is None or not self.persistence.exists():
            return []
        return self.persistence.store.usage_of(self._key_of(site), most)

    def fetch(self, site: Site, entry: Entry) -> bool:
        """Makes sure that the entry's effects are in memory."""
        if entry.constant is not None or entry.frozen is not None:
            return True
        body = None if self.lookahead is None else self.lookahead.take(entry)
        if self.persistence is None or not self.persistence.fetch(entry, body):
            self.drop(site, lambda other: other is entry)
            return False
        self.budget.stake(len(body or b"") * _LOAD_NS_PER_BYTE)  # as if the call had waited for it
        self._measure_again(entry)
        return True

    def _measure_again(self, entry: Entry) -> None:
        self._memory -= entry.size
        entry.measure()
        self._memory += entry.size

    def keep(self, site: Site, entry: Entry) -> None:
        size = sum(map(len, entry.pieces or ()))
        is_worth_it = entry.saved_ns >= self.persist_after_ns + size * _LOAD_NS_PER_BYTE
        if self.persistence is not None and not entry.traced and (is_worth_it or not self.persist_after_ns):
            self.persistence.save(self._key_of(site), site.name, entry)
            entry.is_new = True
            if entry.row is not None and size > _LARGE_BODY:
                entry.pieces = None
        if entry.pieces is not None:
            entry.frozen, entry.pieces = b"".join(entry.pieces), None
        self._hold(site, entry)
        self.limit_holdings(site)

    def limit_holdings(self, site: Site) -> None:
        """After a recording or a hit, either of which may have kept a world and some effects."""
        if site.table.holds_objects() and self._release not in gc.callbacks:
            gc.callbacks.append(self._release)
        if self._excess() > 0 and not self.make_room(0):
            if self.lookahead is not None:
                self.lookahead.discard(lambda _: True)
            if self._excess() > 0:
                self._evict()

    def _excess(self) -> int:
        held = 0 if self.lookahead is None else self.lookahead.bytes_held()
        return self._memory + held - self._memory_limit

    def make_room(self, size: int) -> bool:
        """Lets go of effects that the store has too, if need be. False if that is not enough."""
        if (excess := self._excess() + size) > 0:
            from byheart.runtime import eviction

            entries = [entry for site in list(self.sites) for entry in list(site.table.entries())]
            stored = [entry for entry in entries if entry.row is not None and entry.frozen is not None]
            for entry in eviction.victims(stored, excess + self._memory_limit // 4, perf_counter_ns()):
                entry.frozen = None
                self._measure_again(entry)
        return self._excess() + size <= 0

    def _hold(self, site: Site, entry: Entry) -> None:
        entry.measure()
        entry.used_at_ns = perf_counter_ns()
        self._memory += entry.size
        site.add(entry)

    def _release(self, phase: str, details: dict[str, int]) -> None:
        """A full collection must find the garbage that it would have found without byheart."""
        if details["generation"] == _OLDEST_GENERATION and phase == "start":
            for site in list(self.sites):
                site.table.release()

    def _evict(self) -> None:
        from byheart.runtime import eviction

        sites = list(self.sites)
        for site in sites:
            site.harvest()
        entries = [entry for site in sites for entry in site.table.entries()]
        self._memory = sum(entry.size for entry in entries)
        leaving = set(
            eviction.victims(entries, self._memory - self._memory_limit * 3 // 4, perf_counter_ns())
        )
        for site in sites:
            self.drop(site, leaving.__contains__)

    def drop(self, site: Site, leaves: Callable[[Entry], bool]) -> None:
        entries = list(site.table.entries())
        if leaving := [entry for entry in entries if leaves(entry)]:
            site.table.keep_only([entry for entry in entries if not leaves(entry)])
            self._memory -= sum(entry.size for entry in leaving)
            site.clear_microcache()
            if self.lookahead is not None:
                self.lookahead.discard(lambda other: other is site)

    def forget(self, site: Site) -> None:
        """Drops the function's entries, the stored ones too."""
        with Work(self.recorder):
            self.drop(site, lambda _: True)
            if self.persistence is not None and self.persistence.exists():
                self.persistence.store.forget(self._key_of(site))

    def retry_later(self, site: Site) -> None:
        self._resting.append(site)
        self._next_retry_ns = 0

    def retry_due(self) -> None:
        """A function with its own code back cannot ask for its retry, so the calls of the others do."""
        if self._resting and (now_ns := perf_counter_ns()) >= self._next_retry_ns:
            if self.budget.balance(self.recorder.overhead_ns) > 0:
                due = min(self._resting, key=lambda site: site.admission.retry_at_ns)
                if due.admission.retry(now_ns):
                    self._resting.remove(due)
                    due.resume()
            self._next_retry_ns = now_ns + 10**8

    def release(self) -> None:
        """Lets go of the program's objects."""
        for site in list(self.sites):
            site.clear_microcache()
            site.table.release()
            site.table.last_survey = None
        self.recorder.disarm_if_idle()

    def settle(self, outlines: bool = False) -> Statistics:
        """Ends the background work, and brings the statistics and the store's counts up to date."""
        with Work(self.recorder):
            if self.lookahead is not None:
                self.lookahead.close()
            hits = []
            for site in list(self.sites):
                site.harvest()
                if outlines and site.table:
                    site.statistics.trie = outline(list(site.table.entries()))
                for entry in site.table.entries():
                    if entry.row is not None and (entry.hits > entry.hits_stored or entry.is_new):
                        hits.append((entry.row, entry.hits - entry.hits_stored))
                        entry.hits_stored, entry.is_new = entry.hits, False
            if hits and self.persistence is not None and self.persistence.exists():
                self.persistence.store.count_hits(hits)
        return self.statistics
