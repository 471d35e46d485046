"""One function's approximate cache: `lookup` and `put`, over a local store with a service behind it."""

import contextlib
import hashlib
import math
import platform
import sys
import threading
import time
from dataclasses import dataclass
from typing import Any

from byheart.approx import keys, wire
from byheart.approx.accuracy import Guard
from byheart.approx.agreement import Agreement
from byheart.approx.decision import DECISIONS, Tuning
from byheart.approx.entry import Entry, Payload, Private, Scope, Summary, packed, unpacked
from byheart.approx.judge import Candidate, Judge
from byheart.approx.options import Options
from byheart.approx.query import Query
from byheart.approx.service.remote import Remote
from byheart.approx.store import NEIGHBOURS, Store
from byheart.approx.trust import Trust, verdicts
from byheart.errors import InputError
from byheart.runtime.statistics import FunctionStatistics, Statistics

# Every approximated function of this process, for `byheart run --stats`.
STATISTICS = Statistics()


@dataclass(frozen=True)
class Hit:
    value: Any
    distance: float
    is_summary: bool

    def result(self) -> Any:
        return Summary(self.value) if self.is_summary else self.value


class Cache:
    """The lock covers the store and what is learned. Keys, the function and the network run outside it."""

    def __init__(self, name: str, shared_name: str, options: Options) -> None:
        self.name, self.shared_name, self.options = name, shared_name, options
        self.client = options.client or _default_client()
        self.key_functions = keys.named_keys(options.key)
        self.lock = threading.RLock()
        self.trust = Trust()
        self.remote = Remote(self.client, shared_name, options) if options.service else None
        self.is_shared = self.remote is not None
        self.stepped_at = -math.inf
        self._agreement = Agreement(options.tolerance, options.agree, options.summarize)
        self.clear()

    def clear(self) -> None:
        options = self.options
        eviction = options.eviction or ("da-clru" if options.summarize else "importance")
        tuning = Tuning(options.threshold, options.homogeneity, options.tolerance)
        with self.lock:
            summarize = self._summarized if options.summarize else None
            self.store = Store(int(options.max_bytes), eviction, options.index, summarize)
            self.counts = STATISTICS.functions[self.name] = FunctionStatistics()
            self.guard = Guard(options.accuracy, options.dropout, options.seed)
            self.judges = {
                name: Judge(DECISIONS[options.decision](tuning), self.guard.new_curve(), self._agrees)
                for name in self.key_functions
            }

    def lookup(self, query: Query) -> Hit | None:
        self._key(query, next(iter(self.judges)))
        remote = None if query.pinned else self.remote
        if remote and (records := remote.warm_up(query.scope)):
            self.adopt(records, survey=True)
        with self.lock:
            self.counts.calls += 1
            self.guard.count_call()
            situation = self.store.situation
            situation.pose = situation.pose._replace(frame=situation.pose.frame + 1)
        found = self._find(query)
        reply = remote.lookup(query.scope, query.keys) if remote and not found else None
        if reply and self.adopt(reply.records):
            found = self._find(query)
        hit = self._serve(query, *found) if found else None
        if hit is None:
            self.complete_keys(query)  # now, because the function may change its input
            with self.lock:
                self.counts.misses += 1
            query.missed_at_ns = time.perf_counter_ns()
        elif remote and reply and reply.wants:
            remote.offer_input(query.arguments)
        return hit

    def put(self, query: Query, result: Any) -> None:
        entry = self.entry_for(query, result)
        if entry is None:
            return
        with self.lock:
            self._check_lengths(query)
            if query.audited:
                self.guard.audited(
                    query.audited.risk, not self._agrees(query.audited.proposal.result(), result)
                )
            votes = self._learn(query, result)
            is_new = self._replace_duplicates(entry, result)
            if is_new and self.store.add(entry):
                self.counts.recordings += 1
                for judge in self.judges.values():
                    judge.decision.computed(entry, self.store.situation.pose)
            elif is_new:
                self.counts.refused("the result is larger than max_bytes")
            records = wire.records_of([entry], self.store.clock()) if is_new and self.remote else []
            if is_new and self.remote and not records:
                self.counts.refused(f"not shared: {_why_private(entry)}")
                self.remote.warn(f"is not given a result of {self.name}: {_why_private(entry)}")
        if self.remote:
            self.remote.computed(records, votes)

    def entry_for(self, query: Query, result: Any) -> Entry | None:
        cost_ns = query.cost_ns()
        self.complete_keys(query)
        try:
            payload = packed(result)
        except Exception as error:  # copying runs the result's own code
            self.counts.refused(f"the result cannot be copied: {type(error).__name__}")
            return None
        entry = Entry(query.scope, query.keys, payload, cost_ns, self.client, pinned=query.pinned)
        if self.options.expiry is not None:
            entry.expires_at_ns = self.store.clock() + int(self.options.expiry * 1e9)
        return entry

    def adopt(self, records: list[wire.Record], from_peer: bool = False, survey: bool = False) -> int:
        """Stores the usable ones among other people's records, and says how many were new."""
        scopes: list[Scope] = []
        with self.lock:
            for record in reversed(records):  # the best come first, and must be the last to leave
                is_new = record.id not in self.store.entries and record.function == self.shared_name
                if is_new and self.trust.trusts(self.client, record.author):
                    with contextlib.suppress(InputError):
                        entry = wire.entry_of(record, self.store.clock())
                        if entry.keys.keys() & self.judges.keys() and self.store.add(entry, from_peer):
                            scopes.append(entry.scope)
            for scope in set(scopes) if survey else ():
                for name, judge in self.judges.items():
                    if space := self.store.space(scope, name):
                        judge.survey(space, self.store.situation.pose)
        return len(scopes)

    def move(self, steps: int, heading: float | None, rotation: float) -> None:
        with self.lock:
            self.store.situation.pose = self.store.situation.pose.moved(steps, heading, rotation)
            if steps:
                self.stepped_at = time.monotonic()

    def statistics(self) -> dict[str, Any]:
        with self.lock:
            self.store.expire()
            entries, calls = self.store.entries.values(), self.counts.calls
            errors = min(max(self.guard.estimated_errors, 0), self.counts.hits)
            return self.counts.to_json() | {
                "audits": self.guard.audits,
                "failed_audits": self.guard.failed_audits,
                "estimated_accuracy": 1 - errors / max(calls, 1),
                "entries": len(entries),
                "summaries": sum(entry.is_summary for entry in entries),
                "from_peers": sum(map(self.store.is_from_peer, entries)),
                "bytes": self.store.used_bytes,
            }

    def _key(self, query: Query, name: str) -> keys.Vector:
        if name not in query.keys:
            query.keys[name] = keys.vector(self.key_functions[name](query.source))
            with self.lock:
                self._check_lengths(query)
        return query.keys[name]

    def complete_keys(self, query: Query) -> None:
        for name in self.judges:
            self._key(query, name)

    def _check_lengths(self, query: Query) -> None:
        """Keys of another length are the caller's mistake, unless they were someone else's."""
        for name, key in query.keys.items():
            space = self.store.scopes.get(query.scope, {}).get(name)
            if space and space.dimensions != key.size:
                for entry in [entry for entry in space.numbers if entry.is_adopted]:
                    self.store.remove(entry)
        self.store.check(query.scope, query.keys)

    def _find(self, query: Query) -> tuple[Judge, Candidate] | None:
        for name, judge in self.judges.items():
            key = self._key(query, name)
            with self.lock:
                self._check_lengths(query)
                if space := self.store.space(query.scope, name):
                    neighbours = space.nearest(key, NEIGHBOURS)
                    candidate = judge.candidate(neighbours, space, self.store.situation.pose)
                    if candidate and self.guard.allows(candidate.risk):
                        return judge, candidate
        return None

    def _serve(self, query: Query, judge: Judge, candidate: Candidate) -> Hit | None:
        distance, entry = reused = candidate.proposal.nearest
        with self.lock:
            if self.guard.drops_out(candidate.risk):
                query.audited = candidate
                return None
            result = candidate.proposal.result()
            self.counts.hits += 1
            self.counts.saved_ns += entry.saved_ns
            self.store.use(entry)
            if not entry.is_summary and judge.decision.interpolates(reused, self.store.situation.pose):
                self.store.add(entry.interpolated(query.keys, distance))
        if self.remote:
            self.remote.reused(entry)
        return (
            Hit(result.value, distance, True) if isinstance(result, Summary) else Hit(result, distance, False)
        )

    def _learn(self, query: Query, result: Any) -> dict[str, bool]:
        """Teaches each judge the computed result, and returns the verdicts on other clients."""
        votes: dict[str, bool] = {}
        audited = query.audited.proposal.nearest.entry if query.audited else None
        for name, judge in self.judges.items():
            if space := self.store.space(query.scope, name):
                neighbours = space.nearest(query.keys[name], NEIGHBOURS)
                judge.learn(neighbours, space, self.store.situation.pose, result)
                if any(near.entry.author != self.client for near in neighbours):
                    votes = verdicts(neighbours, result, self._agrees, audited) | votes
        votes.pop(self.client, None)
        for author, agreed in votes.items():
            self.trust.vote(self.client, author, agreed)
            if not self.trust.trusts(self.client, author):
                for entry in [entry for entry in self.store.entries.values() if entry.author == author]:
                    self.store.remove(entry)
        return votes

    def _replace_duplicates(self, entry: Entry, result: Any) -> bool:
        """Removes entries with the same keys. False if one of them already holds this result."""
        name, key = next(iter(entry.keys.items()))
        space = self.store.space(entry.scope, name)
        is_new = True
        for distance, duplicate in space.nearest(key, NEIGHBOURS) if space else ():
            if distance == 0 and duplicate.has_keys(entry.keys):
                if duplicate.is_summary or duplicate.carried or not self._agrees(duplicate.result(), result):
                    self.store.remove(duplicate)
                else:
                    self.store.use(duplicate)
                    is_new = False
        return is_new

    def _agrees(self, reused: Any, fresh: Any) -> bool:
        try:
            return self._agreement(reused, fresh)
        except Exception as error:
            self._excuse("agree", error)
            return False

    def _summarized(self, payload: Payload) -> Payload:
        assert self.options.summarize is not None
        try:
            return packed(self.options.summarize(unpacked(payload)))
        except Exception as error:
            self._excuse("summarize", error)
            return payload

    def _excuse(self, callback: str, error: Exception) -> None:
        """Another client's value may be of any shape, and must not break this program."""
        if not self.is_shared:
            raise error
        self.counts.refused(f"{callback} raised {type(error).__name__}")


def _why_private(entry: Entry) -> str:
    if isinstance(entry.payload, Private):
        return entry.payload.reason
    return "an argument is not plain data" if entry.pinned else "the result is over 1 MiB"


def _default_client() -> str:
    """The same for each run of a program on a machine, without naming either."""
    return hashlib.blake2b(repr((platform.node(), sys.argv[:1])).encode(), digest_size=8).hexdigest()
