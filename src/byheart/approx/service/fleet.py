"""Shares updates between services through a stream in Redis or Valkey. Lookups never wait for it."""

import asyncio
import contextlib
import logging
import os
from collections.abc import Awaitable, Callable
from typing import Any

from redis import RedisError
from redis.asyncio import Redis

from byheart.approx import wire
from byheart.approx.service.shared import SharedCache
from byheart.errors import InputError

STREAM = f"byheart:approximate:v{wire.VERSION}"
KEPT_UPDATES = 100_000
MAX_UNSENT = 4096
READ_AT_ONCE = 64
BLOCK_MS, TIMEOUT_S, RETRY_S = 2000, 5, 0.5

_log = logging.getLogger("byheart")


class Fleet:
    def __init__(self, url: str, cache: SharedCache) -> None:
        try:
            url = url.replace("valkey", "redis", 1) if url.startswith("valkey") else url
            self._redis: Any = Redis.from_url(url, socket_timeout=TIMEOUT_S, socket_connect_timeout=TIMEOUT_S)
        except ValueError:
            raise InputError(
                "cannot read the --redis URL: write redis://HOST:PORT/DB or unix://PATH"
            ) from None
        self._cache = cache
        self._instance = os.urandom(8)
        self._unsent: asyncio.Queue[bytes] = asyncio.Queue(MAX_UNSENT)
        self._read_up_to = b"0"
        self._is_up = True

    def publish(self, update: wire.Update) -> None:
        if update.records or update.verdicts:
            shared = wire.Update(update.client, update.function, update.records, update.verdicts)
            with contextlib.suppress(asyncio.QueueFull):
                self._unsent.put_nowait(wire.encode(shared))

    async def run(self) -> None:
        try:
            await asyncio.gather(self._send_forever(), self._read_forever())
        finally:
            await self._redis.aclose()

    async def drain(self) -> None:
        if self._is_up:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._unsent.join(), RETRY_S)

    async def _send_forever(self) -> None:
        while True:
            fields = {b"update": await self._unsent.get(), b"instance": self._instance}
            await self._retried(self._redis.xadd, STREAM, fields, maxlen=KEPT_UPDATES)
            self._unsent.task_done()

    async def _read_forever(self) -> None:
        while True:
            position = {STREAM: self._read_up_to}
            for _, items in await self._retried(self._redis.xread, position, READ_AT_ONCE, BLOCK_MS) or ():
                seconds, microseconds = await self._retried(self._redis.time)
                for self._read_up_to, fields in items:
                    # An item's id starts with the time of its writing, by the same clock as TIME.
                    age_ms = seconds * 1000 + microseconds // 1000 - int(self._read_up_to.split(b"-")[0])
                    self._apply(fields, max(0, age_ms) * 10**6)

    def _apply(self, fields: dict[bytes, bytes], age_ns: int) -> None:
        if fields.get(b"instance") != self._instance:
            with contextlib.suppress(InputError):
                self._cache.update(wire.decode(fields.get(b"update", b""), wire.Update), age_ns)

    async def _retried(self, command: Callable[..., Awaitable[Any]], *args: Any, **kwargs: Any) -> Any:
        while True:
            try:
                answer = await command(*args, **kwargs)
            except (RedisError, OSError) as error:
                if self._is_up:
                    _log.warning("byheart: Redis is unavailable (%s); serving alone until it is back", error)
                self._is_up = False
                await asyncio.sleep(RETRY_S)
            else:
                self._is_up = True
                return answer
