"""Signed blobs in SQLite, by function, under a size limit. Large bodies lie in files beside it.

Whatever goes wrong with the file, the answer is "nothing stored". Each blob is signed with a key that never
leaves the user's home folder, and is not handed out unless the signature holds: entries are pickles, so one
that someone else wrote must never be decoded.
"""

from __future__ import annotations

import _sqlite3 as sqlite3  # the package around it adds only adapters for dates, and 2 ms
import hmac
import os
from _thread import RLock
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import time_ns

from byheart.runtime import disk
from byheart.runtime.body_files import BodyFiles
from byheart.runtime.disk import system
from byheart.runtime.hints import TYPE_CHECKING, NamedTuple
from byheart.runtime.persistence import BODIES_FOLDER, FILE_NAME
from byheart.runtime.user_state import state_folder

_KEY_BYTES = 32
_WAIT_SECONDS = 2
LARGE_BODY = 2**18  # SQLite copies a value twice, which is quick only while it is small
_SCHEMA = """
CREATE TABLE IF NOT EXISTS entries (
    id INTEGER PRIMARY KEY, function BLOB NOT NULL, name TEXT NOT NULL, reads BLOB NOT NULL UNIQUE,
    hits INTEGER NOT NULL, saved_ns INTEGER NOT NULL, size INTEGER NOT NULL, used_at_ns INTEGER NOT NULL,
    signature BLOB NOT NULL, head BLOB NOT NULL);
CREATE INDEX IF NOT EXISTS by_function ON entries (function);
CREATE TABLE IF NOT EXISTS bodies (id INTEGER PRIMARY KEY, signature BLOB NOT NULL, body BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS files (id INTEGER PRIMARY KEY, signature BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS slow_functions (function BLOB PRIMARY KEY, took_ns INTEGER NOT NULL);
"""
Row = tuple[int, bytes]  # an id and its head's signature
Pieces = Sequence[bytes | memoryview]
Body = bytes | Pieces  # it is read back as one
if TYPE_CHECKING:
    from typing import TypeVar

    T = TypeVar("T")


class Usage(NamedTuple):
    id: int
    hits: int
    saved_ns: int
    size: int
    used_at_ns: int


class FunctionUsage(NamedTuple):
    name: str
    entries: int
    size: int
    hits: int
    saved_ns: int


def _signing_key() -> bytes:
    path = os.path.join(state_folder(), "signing-key")
    if not disk.exists(path):
        disk.make_folder(os.path.dirname(path))
        partial = f"{path}.{system.getpid()}"
        with disk.open_file(system.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(system.urandom(_KEY_BYTES))
        with suppress(FileExistsError):  # another process was first
            system.link(partial, path)
        system.unlink(partial)
    with disk.open_file(path, "rb") as file:
        key = file.read()
    if len(key) != _KEY_BYTES:
        system.unlink(path)
        raise OSError(f"{path} is damaged")
    return key


class Store:
    def __init__(self, directory: str, limit: int) -> None:
        self.path, self._limit = os.path.join(directory, FILE_NAME), limit
        self.failure: str | None = None
        self._files, self._is_swept = BodyFiles(os.path.join(directory, BODIES_FOLDER), limit), False
        self._connections: dict[int, sqlite3.Connection] = {}  # a child of fork must not touch its parent's
        self._descriptor: tuple[int, object] | None = None  # the connection's, and its file's identity
        self._disowned: list[sqlite3.Connection] = []
        self._locks = {system.getpid(): RLock()}
        self._key = b""
        self._room = 0  # bytes that may be added before the total is looked at again

    def _disown_if_closed(self) -> None:
        """A daemon closes all descriptors. SQLite would then use, or close, the file that got the number."""
        if self._descriptor is not None and disk.identity(self._descriptor[0]) != self._descriptor[1]:
            self._descriptor = None
            if (connection := self._connections.pop(system.getpid(), None)) is not None:
                self._disowned.append(connection)

    def _connect(self) -> sqlite3.Connection:
        self._disown_if_closed()
        if system.getpid() not in self._connections:
            directory = os.path.dirname(self.path)
            if any(disk.is_link(self.path + suffix) for suffix in ("", "-wal", "-shm", "-journal")):
                raise OSError(f"{self.path} is a symbolic link")
            self._key = _signing_key()
            if not disk.is_folder(directory):
                disk.make_folder(directory)
                with disk.open_file(os.path.join(directory, ".gitignore"), "w") as file:
                    file.write("*\n")
            descriptor = disk.next_descriptor()
            connection = sqlite3.connect(
                self.path, timeout=_WAIT_SECONDS, isolation_level=None, check_same_thread=False
            )
            self._connections[system.getpid()] = connection
            opened = disk.identity(self.path)
            self._descriptor = (descriptor, opened) if disk.identity(descriptor) == opened else None
            connection.execute("PRAGMA trusted_schema = OFF")
            if connection.execute("SELECT 1 FROM sqlite_master WHERE type IN ('trigger', 'view')").fetchone():
                raise sqlite3.DatabaseError("the file is not byheart's")
            # A crash of the machine may lose or tear entries, which their signatures then show.
            settings = "PRAGMA synchronous = OFF; PRAGMA page_size = 16384; PRAGMA auto_vacuum = FULL;"
            connection.executescript(f"{settings} BEGIN; {_SCHEMA} COMMIT;")
        return self._connections[system.getpid()]

    def _attempt(self, action: Callable[[sqlite3.Connection], T], otherwise: T, writes: bool = False) -> T:
        with self._locks.setdefault(system.getpid(), RLock()):
            if not writes and not disk.exists(self.path):
                return otherwise
            try:
                connection = self._connect()
                if not writes:
                    return action(connection)
                with connection:
                    connection.execute("BEGIN IMMEDIATE")
                    return action(connection)
            except (sqlite3.Error, OSError, TypeError, ValueError, OverflowError, MemoryError) as error:
                self.failure = str(error)
                self.close()
                code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 255
                is_damaged = code in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
                if is_damaged and not isinstance(error, OSError | MemoryError):
                    with suppress(OSError):
                        self.delete()
                return otherwise

    def _signer(self, owner: bytes) -> hmac.HMAC:
        return hmac.new(self._key, len(owner).to_bytes(8, "little") + owner, "sha256")

    def _sign(self, owner: bytes, content: Pieces) -> bytes:
        signer = self._signer(owner)
        for piece in content:
            signer.update(piece)
        return signer.digest()

    def _is_signed(self, signature: object, owner: bytes, content: object) -> bool:
        return (
            type(signature) is bytes
            and type(content) is bytes
            and hmac.compare_digest(signature, self._sign(owner, [content]))
        )

    def heads(self, function: bytes) -> list[tuple[Row, bytes]]:
        def read(connection: sqlite3.Connection) -> list[tuple[Row, bytes]]:
            rows = connection.execute(
                "SELECT id, signature, head FROM entries WHERE function = ?", (function,)
            )
            return [((row, mark), head) for row, mark, head in rows if self._is_signed(mark, function, head)]

        return self._attempt(read, [])

    def body(self, row: Row) -> bytes | None:
        def read(connection: sqlite3.Connection) -> bytes | None:
            found = connection.execute("SELECT signature, body FROM bodies WHERE id = ?", row[:1]).fetchone()
            signature, body = found or (None, None)
            if found is None and (signature := _file_of(connection, row[0])) is not None:
                body = self._files.read(signature)
            return body if self._is_signed(signature, row[1], body) else None

        return self._attempt(read, None)

    def open_body(self, row: Row) -> tuple[int, int, bytes, hmac.HMAC] | None:
        """For a large one: a descriptor, the size, the signature, and a signer to check that with."""
        signature = self._attempt(lambda connection: _file_of(connection, row[0]), None)
        opened = None if signature is None else self._files.open(signature)
        return None if signature is None or opened is None else (*opened, signature, self._signer(row[1]))

    def usage_of(self, function: bytes, most: int) -> list[Usage]:
        def read(connection: sqlite3.Connection) -> list[Usage]:
            select = "SELECT id, hits, saved_ns, size, used_at_ns FROM entries WHERE function = ? LIMIT ?"
            return [Usage(*row) for row in connection.execute(select, (function, most))]

        return self._attempt(read, [])

    def save(
        self, function: bytes, name: str, reads: bytes, head: bytes, body: Body, saved_ns: int
    ) -> Row | None:
        """It replaces any entry with the same `reads`."""
        parts = as_pieces(body)
        size = len(head) + sum(map(len, parts)) + 200

        def write(connection: sqlite3.Connection) -> Row:
            self._delete(
                connection, connection.execute("SELECT id FROM entries WHERE reads = ?", (reads,)).fetchall()
            )
            self._make_room(connection, size)
            signature = self._sign(function, [head])
            # The recording counts as a first use, or no new entry would outrank an old one.
            values = (function, ascii(name)[1:-1], reads, 1, saved_ns, size, time_ns(), signature, head)
            row = connection.execute(
                "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values
            ).lastrowid
            mark = self._sign(signature, parts)
            if size <= LARGE_BODY:
                connection.execute("REPLACE INTO bodies VALUES (?, ?, ?)", (row, mark, b"".join(parts)))
            else:
                connection.execute("REPLACE INTO files VALUES (?, ?)", (row, mark))
                self._files.write(mark, parts)
            return (row or 0, signature)

        return self._attempt(write, None, writes=True) if size <= self._limit else None

    def _make_room(self, connection: sqlite3.Connection, size: int) -> None:
        if not self._is_swept:
            self._is_swept = True
            self._files.keep_only({mark for (mark,) in connection.execute("SELECT signature FROM files")})
        self._room -= size
        if self._room < 0:
            excess = connection.execute("SELECT total(size) FROM entries").fetchone()[0] + size - self._limit
            # Other processes add entries too, so none counts on more than a part of what is free.
            self._room = int(-excess) // 8
            if excess > 0:
                from byheart.runtime import eviction

                rows = connection.execute("SELECT id, hits, saved_ns, size, used_at_ns FROM entries")
                leaving = eviction.victims(
                    [Usage(*row) for row in rows], excess + self._limit // 20, time_ns()
                )
                self._delete(connection, [(usage.id,) for usage in leaving])

    def _delete(self, connection: sqlite3.Connection, ids: Sequence[tuple[int]]) -> None:
        self._files.remove(filter(None, [_file_of(connection, row) for (row,) in ids]))
        for table in ("entries", "bodies", "files"):
            connection.executemany(f"DELETE FROM {table} WHERE id = ?", ids)

    def count_hits(self, hits: list[tuple[Row, int]]) -> None:
        """All get one time, by which lookahead tells what the last run used."""
        update = "UPDATE entries SET hits = hits + ?, used_at_ns = ? WHERE id = ?"
        now_ns = time_ns()
        values = [(count, now_ns, row[0]) for row, count in hits]
        self._attempt(lambda connection: connection.executemany(update, values), None, writes=True)

    def note_slow(self, function: bytes, took_ns: int) -> None:
        insert = "REPLACE INTO slow_functions VALUES (?, ?)"
        self._attempt(lambda connection: connection.execute(insert, (function, took_ns)), None, writes=True)

    def took_ns(self, function: bytes) -> int | None:
        select = "SELECT took_ns FROM slow_functions WHERE function = ? AND typeof(took_ns) = 'integer'"
        found = self._attempt(lambda connection: connection.execute(select, (function,)).fetchone(), None)
        return found[0] if found else None

    def forget(self, function: bytes) -> None:
        def write(connection: sqlite3.Connection) -> None:
            self._delete(
                connection,
                connection.execute("SELECT id FROM entries WHERE function = ?", (function,)).fetchall(),
            )

        if disk.exists(self.path):
            self._attempt(write, None, writes=True)

    def usage(self) -> list[FunctionUsage]:
        select = """SELECT CAST(name AS TEXT), count(*), CAST(total(size) AS INTEGER),
            CAST(total(hits - 1) AS INTEGER), CAST(total((hits - 1) * saved_ns) AS INTEGER)
            FROM entries GROUP BY name ORDER BY 3 DESC"""
        return self._attempt(
            lambda connection: [FunctionUsage(*row) for row in connection.execute(select)], []
        )

    def close(self) -> None:
        self._disown_if_closed()
        if (connection := self._connections.pop(system.getpid(), None)) is not None:
            connection.close()

    def delete(self) -> None:
        self.close()
        for suffix in ("", "-journal"):
            with suppress(FileNotFoundError):
                system.unlink(self.path + suffix)
        self._files.keep_only(set())


def as_pieces(body: Body) -> Pieces:
    return [body] if isinstance(body, bytes) else body


def _file_of(connection: sqlite3.Connection, row: int) -> bytes | None:
    found = connection.execute("SELECT signature FROM files WHERE id = ?", (row,)).fetchone()
    return found[0] if found and type(found[0]) is bytes else None
