"""The service's cache. It finds neighbours; whether to reuse one is each client's own decision."""

import functools
import random
from collections.abc import Callable
from typing import Any

from byheart.approx import wire
from byheart.approx.entry import Entry, Scope
from byheart.approx.service.sampling import speculation_importance, stratified
from byheart.approx.store import NEIGHBOURS, Store
from byheart.approx.trust import FORGIVEN_AFTER_S, Trust
from byheart.runtime.statistics import Statistics

SEARCHED = 4 * NEIGHBOURS  # so that there are enough left when distrusted entries crowd the nearest places
WARM_UP_POOL = 8192  # so that a warm-up from a large cache does not hold up other clients
MAX_COUNTED_FUNCTIONS = 4096


class SharedCache:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.trust = Trust()
        self.speculates_on: Callable[[str], bool] = lambda function: False
        # Entries that were added, used or removed since the disk was last written.
        self.changed: set[bytes] = set()
        self._statistics = Statistics()
        self._chance = random.Random()
        store.on_removal = lambda entry: self.changed.add(entry.id)

    def lookup(self, request: wire.Lookup) -> wire.Reply:
        scope, keys = Scope(request.function, request.context), wire.decoded_keys(request.keys)
        self.store.check(scope, keys)
        is_trusted = self._trusted_by(request.client)
        found: dict[Entry, None] = {}
        importance = 0.0
        for name, key in keys.items():
            if space := self.store.space(scope, name):
                nearest = [near for near in space.nearest(key, SEARCHED) if is_trusted(near.entry.author)]
                found |= dict.fromkeys(entry for _, entry in nearest[:NEIGHBOURS])
                if nearest and self.speculates_on(request.function):
                    importance = max(importance, speculation_importance(nearest[:NEIGHBOURS], space))
        return wire.Reply(wire.records_of(found, self.store.clock()), self._chance.random() < importance)

    def warm_up(self, request: wire.WarmUp) -> wire.Reply:
        now, is_trusted = self.store.expire(), self._trusted_by(request.client)
        spaces = self.store.scopes.get(Scope(request.function, request.context), {}).values()
        entries = {
            entry: None
            for space in spaces
            for entry in space.sample(WARM_UP_POOL)
            if is_trusted(entry.author)
        }
        return wire.Reply(wire.records_of(stratified(list(entries), request.count, self._chance), now))

    def update(self, update: wire.Update, age_ns: int = 0) -> None:
        for record in update.records:
            record.author = update.client
        # All are decoded first, so that a malformed one leaves the cache as it was.
        entries = [wire.entry_of(record, self.store.clock() - age_ns) for record in update.records]
        for entry in entries:
            self.store.check(entry.scope, entry.keys)
        self.changed.update(entry.id for entry in entries)
        added = sum(map(self.store.add, entries))
        if age_ns < FORGIVEN_AFTER_S * 10**9:
            for author, agreed in update.verdicts.items():
                self.trust.vote(update.client, author, agreed)
        for used in filter(None, map(self.store.entries.get, update.used)):
            self.store.use(used)
            self.changed.add(used.id)
        functions = self._statistics.functions
        if update.function in functions or len(functions) < MAX_COUNTED_FUNCTIONS:
            counts = {"calls": update.calls, "hits": update.hits, "saved_ns": update.saved_ns}
            counts |= {"misses": max(0, update.calls - update.hits), "recordings": added}
            self._statistics.of(update.function).add(counts)

    def statistics(self) -> dict[str, Any]:
        self.store.expire()
        return self._statistics.to_json() | {
            "entries": len(self.store.entries),
            "bytes": self.store.used_bytes,
            "distrusted": sorted(
                author for author in self.trust.opinions if not self.trust.trusts("", author)
            ),
        }

    def _trusted_by(self, client: str) -> Callable[[str], bool]:
        return functools.cache(functools.partial(self.trust.trusts, client))
