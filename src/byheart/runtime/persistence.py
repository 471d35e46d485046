"""Entries to and from the store. A head holds what a lookup needs; the body is fetched on a hit."""

from __future__ import annotations

import marshal
import os
import sys

from byheart.runtime import disk
from byheart.runtime.codes import digest_of
from byheart.runtime.footprint import Footprint
from byheart.runtime.hints import TYPE_CHECKING
from byheart.runtime.table import Entry

if TYPE_CHECKING:
    from byheart.runtime.store import Store

# Raise it whenever surveys, summaries or effects change what they mean.
FORMAT = 3
FILE_NAME, BODIES_FOLDER = "entries-v2.sqlite", "bodies-v2"
_CONTEXT = repr((FORMAT, sys.version, sys.platform, sys.maxsize)).encode()


class Persistence:
    def __init__(self, directory: str, limit: int) -> None:
        self._directory, self._limit = directory, limit
        self._redis = os.environ.get("BYHEART_REDIS")
        self._store: Store | None = None

    @property
    def store(self) -> Store:
        if self._store is None and self._redis:
            from byheart.runtime.redis_store import RedisStore

            self._store = RedisStore(self._directory, self._limit, self._redis)
        elif self._store is None:
            from byheart.runtime.store import Store

            self._store = Store(self._directory, self._limit)
        return self._store

    @property
    def failure(self) -> str | None:
        return self._store.failure if self._store is not None else None

    def exists(self) -> bool:
        return bool(self._redis) or disk.exists(os.path.join(self._directory, FILE_NAME))

    def has_large_bodies(self) -> bool:
        return disk.is_folder(os.path.join(self._directory, BODIES_FOLDER))

    @staticmethod
    def key_of(name: str, digest: bytes) -> bytes:
        return digest_of(_CONTEXT + digest + ascii(name).encode())

    def load(self, function: bytes) -> list[Entry]:
        entries = []
        for row, head in self.store.heads(function):
            (mask, key, names, ran, trace, aliases, facts), details, forgets = marshal.loads(head)
            entry = Entry(mask, key, Footprint(names, ran), trace, aliases, facts)
            entry.is_constant, entry.output, entry.exclusive, entry.depth, entry.saved_ns = details
            entry.row, entry.forgets_warnings = row, forgets
            entries.append(entry)
        return entries

    def fetch(self, entry: Entry, body: bytes | None = None) -> bool:
        """`body` is one that lookahead has loaded and checked."""
        if body is None and entry.row is not None:
            body = self.store.body(entry.row)
        if body is not None and entry.is_constant:
            entry.constant = marshal.loads(body)
        else:
            entry.frozen = body
        return body is not None

    def save(self, function: bytes, name: str, entry: Entry) -> None:
        from hashlib import sha256

        reads = (entry.mask, entry.key, *entry.footprint, entry.trace, entry.aliases, entry.facts)
        entry.is_constant = entry.pieces is None
        details = (entry.is_constant, entry.output, entry.exclusive, entry.depth, entry.saved_ns)
        head = marshal.dumps((reads, details, entry.forgets_warnings))
        same = repr((function, entry.key, entry.trace, entry.aliases, entry.facts)).encode(errors="replace")
        body = entry.pieces or [marshal.dumps(entry.constant)]
        entry.row = self.store.save(function, name, sha256(same).digest(), head, body, entry.saved_ns)
