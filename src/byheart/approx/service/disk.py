"""Keeps a service's entries and opinions across restarts, in SQLite."""

import contextlib
import os
import sqlite3
from pathlib import Path

import msgspec

from byheart.approx import wire
from byheart.approx.service.shared import SharedCache
from byheart.approx.trust import Opinion
from byheart.errors import InputError

VERSION = 1
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS entries (id BLOB PRIMARY KEY, record BLOB, written_at_ns INTEGER, hits INTEGER);
CREATE TABLE IF NOT EXISTS trust (id INTEGER PRIMARY KEY, opinions BLOB);
PRAGMA user_version = {VERSION};
"""


class Disk:
    def __init__(self, directory: Path, cache: SharedCache) -> None:
        self._cache = cache
        self._written_opinions = b""
        path = directory / "entries.sqlite"
        try:
            directory.mkdir(mode=0o700, parents=True, exist_ok=True)
            os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
        except OSError as error:
            raise InputError(
                f"cannot write in {directory} ({error.strerror}): choose another --dir"
            ) from None
        self._database = sqlite3.connect(path, timeout=0)
        try:
            self._load(path)
        except (sqlite3.DatabaseError, msgspec.DecodeError, TypeError) as error:
            self._database.close()
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise InputError(f"another service is using {directory}: stop it, or pass --dir") from None
            raise InputError(f"{path} is damaged ({error}): delete it to start empty") from None

    def write(self) -> None:
        """Writes what has changed, in one transaction."""
        store, changed = self._cache.store, self._cache.changed
        now = store.expire()
        opinions = msgspec.msgpack.encode(self._cache.trust.opinions)
        with self._database as database:
            for key in changed:
                if entry := store.entries.get(key):
                    row = (key, wire.encode(wire.record_of(entry, now)), now, entry.hits)
                    database.execute("REPLACE INTO entries VALUES (?, ?, ?, ?)", row)
                else:
                    database.execute("DELETE FROM entries WHERE id = ?", (key,))
            if opinions != self._written_opinions:
                database.execute("REPLACE INTO trust VALUES (0, ?)", (opinions,))
        changed.clear()
        self._written_opinions = opinions

    def close(self) -> None:
        self._database.close()

    def _load(self, path: Path) -> None:
        database, cache = self._database, self._cache
        # The lock is held until the process ends, which keeps a second service out.
        database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;")
        (version,) = database.execute("PRAGMA user_version").fetchone()
        if version not in (0, VERSION):
            database.close()
            raise InputError(f"{path} has format {version}, not {VERSION}: upgrade byheart, or delete it")
        database.executescript(f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; {_SCHEMA}")
        rows = database.execute("SELECT id, record, written_at_ns, hits FROM entries ORDER BY written_at_ns")
        for key, record, written_at_ns, hits in rows:
            with contextlib.suppress(InputError):
                entry = wire.entry_of(wire.decode(record, wire.Record), written_at_ns)
                entry.hits = hits
                cache.store.add(entry)
            if key not in cache.store.entries:
                cache.changed.add(key)
        for (opinions,) in database.execute("SELECT opinions FROM trust"):
            cache.trust.opinions = msgspec.msgpack.decode(opinions, type=dict[str, dict[str, Opinion]])
