"""Puts the service together, and runs it until it is told to stop."""

import asyncio
import contextlib
import logging
import os
import secrets
import signal
import sqlite3
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from byheart.approx import wire
from byheart.approx.service.address import MIN_TOKEN_LENGTH, Address, TcpAddress, checked_token
from byheart.approx.service.disk import Disk
from byheart.approx.service.endpoints import Handlers, listening
from byheart.approx.service.fleet import Fleet
from byheart.approx.service.shared import SharedCache
from byheart.approx.service.speculation import Speculator
from byheart.approx.store import Store
from byheart.errors import InputError

WRITE_EVERY_S = 1.0

_log = logging.getLogger("byheart")


@dataclass(frozen=True)
class Settings:
    directory: Path
    socket: Path
    max_bytes: int
    tcp: TcpAddress | None = None
    token_file: Path | None = None
    redis: str | None = None
    speculate: tuple[str, ...] = ()
    eviction: str = "importance"
    index: str = "auto"


def run(settings: Settings, announce: Callable[[str], None]) -> dict[str, Any]:
    """Serves until SIGINT or SIGTERM, and returns the statistics."""

    async def until_signal() -> dict[str, Any]:
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        return await serve(settings, announce, stop)

    return asyncio.run(until_signal())


async def serve(settings: Settings, announce: Callable[[str], None], stop: asyncio.Event) -> dict[str, Any]:
    cache = SharedCache(Store(settings.max_bytes, settings.eviction, settings.index))
    speculator = Speculator(settings.speculate)
    cache.speculates_on = speculator.wants
    fleet = Fleet(settings.redis, cache) if settings.redis else None

    def update(request: wire.Update) -> wire.Reply:
        cache.update(request)
        if fleet:
            fleet.publish(request)
        return wire.Reply()

    handlers: Handlers = {
        wire.Lookup: cache.lookup,
        wire.WarmUp: cache.warm_up,
        wire.Update: update,
        wire.Speculate: speculator.accept,
    }
    async with contextlib.AsyncExitStack() as stack:
        disk = stack.enter_context(contextlib.closing(Disk(settings.directory, cache)))
        stack.callback(_write, disk)
        for job in (_write_forever(disk), speculator.run(update), *([fleet.run()] if fleet else [])):
            stack.push_async_callback(_cancel, asyncio.create_task(job))
        if fleet:
            stack.push_async_callback(fleet.drain)
        tokens: dict[Address, str | None] = {settings.socket: None}
        if settings.tcp:
            tokens[settings.tcp] = _token(settings, announce)
        addresses = [
            await stack.enter_async_context(listening(address, token, handlers, cache.statistics))
            for address, token in tokens.items()
        ]
        announce(f"serving {len(cache.store.entries)} entries on {' and '.join(map(str, addresses))}")
        await stop.wait()
    return cache.statistics()


async def _write_forever(disk: Disk) -> None:
    while True:
        await asyncio.sleep(WRITE_EVERY_S)
        if not _write(disk):
            await asyncio.sleep(60 * WRITE_EVERY_S)


def _write(disk: Disk) -> bool:
    try:
        disk.write()
    except sqlite3.Error as error:
        _log.warning("byheart: cannot save the entries (%s); they are kept in memory", error)
        return False
    return True


async def _cancel(task: asyncio.Task[None]) -> None:
    task.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await task


def _token(settings: Settings, announce: Callable[[str], None]) -> str:
    if settings.token_file is None and os.environ.get("BYHEART_TOKEN"):
        return checked_token(None)
    path = settings.token_file or settings.directory / "token"
    try:
        if settings.token_file is None and not path.exists():
            with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                file.write(secrets.token_urlsafe(24) + "\n")
        token = checked_token(path.read_text(errors="replace") or "-")
    except OSError as error:
        raise InputError(f"cannot use the token file {path} ({error.strerror}): choose another") from None
    except InputError:
        wanted = f"a token of at least {MIN_TOKEN_LENGTH} visible ASCII characters"
        raise InputError(f"{path} must hold {wanted}") from None
    announce(f"TCP clients need the token in {path}")
    return token
