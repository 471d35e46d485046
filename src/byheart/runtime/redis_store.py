"""The store, with Redis or Valkey behind it, so that several machines share their entries.

Entries are pickles. Each blob is signed with $BYHEART_SECRET and is handed out only if the signature holds,
so being able to write to the server is not enough to run code here. Any failure leaves just the local store.
"""

from __future__ import annotations

import hmac
import os
import platform
from collections.abc import Callable
from time import time
from typing import Any

from byheart.runtime.store import Body, Row, Store, as_pieces

MIN_SECRET_LENGTH = 16
MAX_BODY_BYTES = 64 * 2**20
HEADS_PER_FUNCTION = 256
KEPT_SECONDS = 14 * 24 * 3600
TIMEOUT_SECONDS = 1.0
_ON_SERVER = -1  # in place of a row's id
_DIGEST = 32


class RedisStore(Store):
    def __init__(self, directory: str, limit: int, url: str) -> None:
        super().__init__(directory, limit)
        self._secret = os.fsencode(os.environ.get("BYHEART_SECRET", ""))
        # Other secrets and other processors get other names, and so never meet these entries.
        group = self._mark(b"group", platform.machine().encode())[:8].hex()
        self._prefix = f"byheart:exact:v1:{group}:".encode()
        self._server = self._client(url)
        # One request says which functions have anything stored, so that the others cost none.
        known = self._send(lambda batch: batch.zrangebyscore(self._prefix, time() - KEPT_SECONDS, "+inf"))
        self._functions: set[bytes] = set(known or ())

    def heads(self, function: bytes) -> list[tuple[Row, bytes]]:
        found = super().heads(function)
        if function in self._functions:
            select = "SELECT reads FROM entries WHERE function = ?"
            seen = self._attempt(lambda local: {row[0] for row in local.execute(select, (function,))}, set())
            name = self._name(b"heads", function)
            for blob in self._send(lambda batch: batch.lrange(name, 0, HEADS_PER_FUNCTION - 1)) or ():
                if (content := self._opened(name, blob)) and (reads := content[:_DIGEST]) not in seen:
                    seen.add(reads)
                    found.append(((_ON_SERVER, blob[:_DIGEST]), content[_DIGEST:]))
        return found

    def body(self, row: Row) -> bytes | None:
        if row[0] != _ON_SERVER:
            return super().body(row)
        name = self._name(b"body", row[1])
        return self._opened(name, self._send(lambda batch: batch.get(name)))

    def save(
        self, function: bytes, name: str, reads: bytes, head: bytes, body: Body, saved_ns: int
    ) -> Row | None:
        parts = as_pieces(body)
        if sum(map(len, parts)) <= MAX_BODY_BYTES:
            heads = self._name(b"heads", function)
            sealed = self._sealed(heads, reads + head)
            bodies = self._name(b"body", sealed[:_DIGEST])

            def write(batch: Any) -> None:
                batch.set(bodies, self._sealed(bodies, b"".join(parts)), ex=KEPT_SECONDS)
                batch.lpush(heads, sealed).ltrim(heads, 0, HEADS_PER_FUNCTION - 1).expire(heads, KEPT_SECONDS)

            self._publish(function, write)
        return super().save(function, name, reads, head, body, saved_ns)

    def note_slow(self, function: bytes, took_ns: int) -> None:
        name = self._name(b"slow", function)
        sealed = self._sealed(name, b"%d" % took_ns)
        self._publish(function, lambda batch: batch.set(name, sealed, ex=KEPT_SECONDS))
        super().note_slow(function, took_ns)

    def took_ns(self, function: bytes) -> int | None:
        if (took_ns := super().took_ns(function)) is not None or function not in self._functions:
            return took_ns
        name = self._name(b"slow", function)
        digits = self._opened(name, self._send(lambda batch: batch.get(name)))
        return int(digits) if digits else None

    def forget(self, function: bytes) -> None:
        self._send(lambda batch: batch.delete(self._name(b"heads", function)))
        super().forget(function)

    def _client(self, url: str) -> Any:
        if len(self._secret) < MIN_SECRET_LENGTH:
            self.failure = f"BYHEART_REDIS needs a BYHEART_SECRET of at least {MIN_SECRET_LENGTH} characters"
            return None
        try:
            from redis import Redis
            from redis.backoff import NoBackoff
            from redis.retry import Retry

            # The default retries would wait several times, and draw from the program's `random`.
            return Redis.from_url(
                url.replace("valkey", "redis", 1) if url.startswith("valkey") else url,
                socket_timeout=TIMEOUT_SECONDS,
                socket_connect_timeout=TIMEOUT_SECONDS,
                retry=Retry(NoBackoff(), 0),
            )
        except ImportError:
            self.failure = "BYHEART_REDIS needs the redis package: pip install redis"
        except ValueError:
            self.failure = "BYHEART_REDIS is not a URL such as redis://HOST:PORT/DB"
        return None

    def _publish(self, function: bytes, write: Callable[[Any], object]) -> None:
        def commands(batch: Any) -> None:
            write(batch)
            batch.zadd(self._prefix, {function: time()}).expire(self._prefix, KEPT_SECONDS)
            batch.zremrangebyscore(self._prefix, "-inf", time() - KEPT_SECONDS)

        self._send(commands)

    def _send(self, commands: Callable[[Any], object]) -> Any:
        """The first command's answer. After one failure the server is left alone."""
        if (server := self._server) is None:
            return None
        try:
            batch = server.pipeline(transaction=False)
            commands(batch)
            return batch.execute()[0]
        except Exception as error:  # none of the client's errors may reach the program
            self._server, self.failure = None, f"Redis is unavailable: {error}"
            return None

    def _name(self, kind: bytes, digest: bytes) -> bytes:
        return self._prefix + kind + b":" + digest.hex().encode()

    def _mark(self, name: bytes, content: bytes) -> bytes:
        return hmac.digest(self._secret, name + b"\0" + content, "sha256")

    def _sealed(self, name: bytes, content: bytes) -> bytes:
        """The signature covers the name, so that a blob is good in no other place."""
        return self._mark(name, content) + content

    def _opened(self, name: bytes, blob: object) -> bytes | None:
        if type(blob) is bytes and hmac.compare_digest(blob[:_DIGEST], self._mark(name, blob[_DIGEST:])):
            return blob[_DIGEST:]
        return None
