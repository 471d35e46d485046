"""Devices that exchange their best entries when they approach each other, with no server (Co-Cache)."""

import asyncio
import heapq
import math
import threading
import time
from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future
from typing import Self

from byheart.approx import wire
from byheart.approx.cache import Cache
from byheart.approx.eviction import reuse_score
from byheart.approx.motion import turn
from byheart.approx.service.address import Address, TcpAddress, checked_token, parse_address
from byheart.approx.service.connection import Connection, UnavailableError
from byheart.approx.service.endpoints import Handlers, listening
from byheart.errors import InputError

EXCHANGED = 64
RISING_READINGS = 3
MOVING_FOR_S = 3.0
SAME_WAY_DEGREES = 90
MAX_TRACKED = 256


def who_gives(asker_moves: bool, peer_moves: bool, degrees_apart: float) -> tuple[bool, bool]:
    """Whether the asker gives, and whether the peer does: entries go to whoever walks into their area."""
    if asker_moves != peer_moves:
        return peer_moves, asker_moves
    is_catching_up = asker_moves and degrees_apart < SAME_WAY_DEGREES
    return not is_catching_up, True


class Peers:
    """This device's end. The caller discovers the others, and passes their `address` and signal strength."""

    def __init__(self, cache: Cache, host: str, port: int, token: str | None) -> None:
        self._cache, self._token = cache, checked_token(token)
        self._sender = (cache.client, cache.shared_name)
        self._signals: dict[str, deque[float]] = {}
        self._connections: dict[str, Connection] = {}
        self._stop: Future[None] = Future()
        cache.is_shared = True
        started: Future[Address] = Future()
        serving = self._serve(TcpAddress(host, port), started)
        self._thread = threading.Thread(
            target=asyncio.run, args=(serving,), name="byheart-peers", daemon=True
        )
        self._thread.start()
        self.address = str(started.result())

    def approaching(self, address: str) -> int:
        """Exchanges entries with that peer now, and returns how many new ones it gave."""
        heading = self._cache.store.situation.pose.heading
        return self._exchange(address, wire.Exchange(*self._sender, EXCHANGED, self._is_moving(), heading))

    def signal(self, address: str, strength: float) -> int:
        """Reports a signal strength, such as Bluetooth's RSSI. Three rising readings mean `approaching`."""
        readings = self._signals[address] = self._signals.pop(address, deque(maxlen=RISING_READINGS))
        _forget_oldest(self._signals)
        if readings and not strength > readings[-1]:
            readings.clear()
        readings.append(strength)
        if len(readings) < RISING_READINGS:
            return 0
        readings.clear()
        return self.approaching(address)

    def warm_up(self, strengths: Mapping[str, float]) -> int:
        """Asks several peers for entries, in proportion to their signal strengths in dBm, as amplitudes."""
        if not all(map(math.isfinite, strengths.values())):
            raise InputError("signal strengths must be finite numbers of dBm")
        weights = {
            address: 10 ** ((dbm - max(strengths.values())) / 20) for address, dbm in strengths.items()
        }
        total = sum(weights.values())
        return sum(
            self._exchange(address, wire.Exchange(*self._sender, round(EXCHANGED * weight / total)))
            for address, weight in weights.items()
        )

    def close(self) -> None:
        if not self._stop.done():
            self._stop.set_result(None)
        self._thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _exchange(self, address: str, request: wire.Exchange) -> int:
        """A peer that is out of reach costs one time-out, and gives nothing."""
        timeout = self._cache.options.timeout
        known = self._connections.pop(address, None)
        connection = self._connections[address] = known or Connection(
            parse_address(address), self._token, timeout
        )
        _forget_oldest(self._connections)
        try:
            reply = connection.send(request).result(timeout)
        except (UnavailableError, TimeoutError) as error:
            self._cache.counts.refused(f"a peer is unavailable: {str(error) or 'timed out'}")
            return 0
        if reply.wants:
            connection.send(wire.Update(*self._sender, self._best(EXCHANGED)))
        return self._cache.adopt(reply.records, from_peer=True, survey=True)

    def _answer(self, request: wire.Exchange) -> wire.Reply:
        if request.function != self._cache.shared_name:
            return wire.Reply()
        asker_gives, gives = False, True
        if request.moving is not None:
            apart = turn(request.heading, self._cache.store.situation.pose.heading)
            asker_gives, gives = who_gives(request.moving, self._is_moving(), apart)
        return wire.Reply(self._best(request.count) if gives else [], asker_gives)

    def _receive(self, request: wire.Update) -> wire.Reply:
        self._cache.adopt(request.records, from_peer=True, survey=True)
        return wire.Reply()

    def _best(self, count: int) -> list[wire.Record]:
        with self._cache.lock:
            store = self._cache.store
            now = store.expire()
            own = (
                entry for entry in store.entries.values() if entry.shareable and not store.is_from_peer(entry)
            )
            best = heapq.nlargest(count, own, key=lambda entry: reuse_score(entry, store.situation))
            return wire.records_of(best, now)

    def _is_moving(self) -> bool:
        return time.monotonic() - self._cache.stepped_at < MOVING_FOR_S

    async def _serve(self, address: TcpAddress, started: Future[Address]) -> None:
        handlers: Handlers = {wire.Exchange: self._answer, wire.Update: self._receive}
        try:
            async with listening(address, self._token, handlers) as bound:
                started.set_result(bound)
                await asyncio.wrap_future(self._stop)
        except Exception as error:
            started.set_exception(error)


def _forget_oldest(by_address: dict[str, deque[float]] | dict[str, Connection]) -> None:
    if len(by_address) > MAX_TRACKED:
        del by_address[next(iter(by_address))]
