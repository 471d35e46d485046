"""Works ahead for the calls that the call graph says come next. Only the program's own calls start it.

It loads their heads and queries them, on the calling thread, since both take bytecode (see `worker.py`). The
matches wait where the call looks first, and the worker loads their large bodies. The call makes every read
itself, so a stale match costs only time.
"""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Callable
from functools import partial
from time import perf_counter_ns, process_time_ns, thread_time_ns, time_ns
from types import CodeType, FrameType

from byheart.runtime import observers
from byheart.runtime.hints import TYPE_CHECKING, Any, Protocol
from byheart.runtime.loading import Load
from byheart.runtime.query import Query
from byheart.runtime.recorder import Work, reason_for
from byheart.runtime.store import LARGE_BODY, Row, Usage
from byheart.runtime.worker import Worker, libc, run

if TYPE_CHECKING:
    from byheart.runtime.engine import Engine
    from byheart.runtime.site import Site
    from byheart.runtime.table import Entry

REST_NS = 10**8  # between two queries from one place
MAX_ENTRIES = 256  # of a function; more would take too long to load for a call that may not come
_ALLOWANCE_NS, _SHARE = 30 * 10**6, 0.004  # of the program's CPU time, for the calling threads' part
Route = tuple[list["Site"], list[str] | None]  # the functions, and the names that may be written first


class Successors(Protocol):
    def of_entry_point(self, code: CodeType, namespace: dict[str, Any]) -> Route | None: ...
    def of_call(self, site: Site, frame: FrameType) -> Route | None: ...


class Lookahead:
    def __init__(
        self, engine: Engine, successors: Callable[[Callable[[Site], bool]], Successors], requery: bool
    ) -> None:
        """`successors` is given the test of whether there is anything to do for a function."""
        self._engine, self._successors, self._requery = engine, successors(self._has_entries), requery
        self._stored: dict[Site, dict[int, Usage]] = {}  # by row
        self._loads: dict[Row | None, tuple[Site, Load]] = {}
        self._worker: Worker | None = None
        self._claim = allocate_lock()
        self._spent_ns, self._is_closed = 0, False

    def enter(self, code: CodeType, namespace: dict[str, Any]) -> None:
        """This code is about to run: a main module, a test, or a function that has missed."""
        self._follow(partial(self._successors.of_entry_point, code, namespace), None)

    def pass_by(self, site: Site, frame: FrameType) -> bool:
        """At a call, before its lookup. Whether it was time to look ahead."""
        if site.passed_at_ns and not (self._requery and perf_counter_ns() - site.passed_at_ns > REST_NS):
            return False
        site.passed_at_ns = perf_counter_ns()
        self._follow(partial(self._successors.of_call, site, frame), site)
        return True

    def missed(self, site: Site, namespace: dict[str, Any] | None) -> None:
        """With its globals, if this call looked ahead: the function is then an entry point too."""
        if self._loads:
            self.discard(lambda other: other is site)
        if namespace is not None:
            self.enter(site.info.original, namespace)

    def take(self, entry: Entry) -> bytes | None:
        """Its body, if that was loaded ahead."""
        found = self._loads.pop(entry.row, None)
        return None if found is None else found[1].take()

    def discard(self, leaves: Callable[[Site], bool]) -> None:
        """Lets go of these functions' bodies."""
        for row, (site, load) in list(self._loads.items()):
            if leaves(site):
                load.cancel()
                self._loads.pop(row, None)

    def bytes_held(self) -> int:
        return sum(load.size for _, load in list(self._loads.values()))

    def background_ns(self) -> int:
        return 0 if self._worker is None else self._worker.cpu_ns()

    def close(self) -> None:
        self._is_closed = True
        if self._worker is not None:
            self._worker.close()

    def _follow(self, find: Callable[[], Route | None], caller: Site | None) -> None:
        left_ns = _ALLOWANCE_NS + _SHARE * process_time_ns() - self._spent_ns
        # No stored entry is used under these two.
        if self._is_closed or left_ns < 0 or observers.current() in (observers.COVERAGE, observers.DEBUGGER):
            return
        until_ns = thread_time_ns() + left_ns
        with Work(self._engine.recorder) as work:
            if not self._claim.acquire(blocking=False):
                return
            try:
                functions, written = find() or ([], None)
                query = Query(written)
                for site in functions:
                    is_due = site.admission.on and (self._requery or not site.passed_at_ns)
                    if is_due and thread_time_ns() < until_ns:
                        self._prepare(site, query, {*functions, caller})
            except Exception as error:
                reason_for(error)  # a guess may fail, but what a signal handler raised goes on
            finally:
                self._claim.release()
        self._spent_ns += work.spent_ns

    def _has_entries(self, site: Site) -> bool:
        if site not in self._stored:
            self._stored[site] = {row.id: row for row in self._engine.usage_of(site, MAX_ENTRIES + 1)}
        return len(self._stored[site]) <= MAX_ENTRIES and bool(self._stored[site] or site.table)

    def _usage(self, site: Site, entry: Entry) -> Usage:
        """With the hits of earlier runs, and by the wall clock as those are."""
        stored = None if entry.row is None else self._stored[site].get(entry.row[0])
        if stored is not None and not entry.hits:
            return stored
        used_at_ns = entry.used_at_ns + time_ns() - perf_counter_ns()
        if stored is not None:
            return stored._replace(hits=stored.hits + entry.hits, used_at_ns=used_at_ns)
        return Usage(0, entry.hits, entry.saved_ns, entry.size, used_at_ns)

    def _prepare(self, site: Site, query: Query, upcoming: set[Site | None]) -> None:
        site.load()
        matches = query.best(site.table.newest(MAX_ENTRIES), partial(self._usage, site), time_ns())
        site.statistics.prepared += len(set(matches).difference(site.table.expected))
        site.table.expected = matches
        stored = self._stored[site]
        rows = {stored[match.row[0]]: match for match in matches if match.row and match.row[0] in stored}
        # A step's arguments are wildcards, so its entries from before an edit match as well. What the last
        # run used is likeliest, and in the order in which it was recorded.
        last_run_ns = max((row.used_at_ns for row in rows), default=0)
        for row, match in sorted(rows.items()):
            is_wanted = match.frozen is None and match.constant is None and match.row not in self._loads
            if is_wanted and row.used_at_ns == last_run_ns and row.size > LARGE_BODY and libc() is not None:
                if not self._engine.make_room(row.size):
                    self.discard(lambda other: other not in upcoming)
                if self._engine.make_room(row.size):
                    self._load(site, match)

    def _load(self, site: Site, entry: Entry) -> None:
        assert self._engine.persistence is not None and entry.row is not None
        if (opened := self._engine.persistence.store.open_body(entry.row)) is None:
            return
        self._worker = self._worker or Worker(self._cancel)
        self._loads[entry.row] = (site, load := Load(*opened))
        if not self._worker.soon(load.job()):
            self._loads.pop(entry.row, None)
            load.cancel()
            run(load.job())

    def _cancel(self) -> None:
        for _, load in list(self._loads.values()):
            load.cancel()
