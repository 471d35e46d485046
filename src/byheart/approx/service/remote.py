"""A cache's view of its service. Only lookups wait for it, and only while it has been answering in time."""

import atexit
import contextlib
import logging
import threading
import time
import weakref
from concurrent import futures
from pathlib import Path
from typing import Any

from byheart.approx import keys, values, wire
from byheart.approx.entry import Entry, Scope
from byheart.approx.options import Options
from byheart.approx.service.address import checked_token, parse_address
from byheart.approx.service.connection import Connection, UnavailableError
from byheart.errors import InputError

FIRST_RETRY_S, LAST_RETRY_S = 0.5, 30.0
BACKGROUND_TIMEOUT_S = 5.0
MAX_BACKLOG = 256
HITS_PER_UPDATE = 64
MAX_WARMED_SCOPES = 4096
FLUSH_TIMEOUTS = 4

_log = logging.getLogger("byheart")
_remotes: "weakref.WeakSet[Remote]" = weakref.WeakSet()


class Remote:
    def __init__(self, client: str, function: str, options: Options) -> None:
        assert options.service
        self._sender, self._options = (client, function), options
        self._address = parse_address(options.service)
        token = None if isinstance(self._address, Path) else checked_token(options.token)
        patience = max(options.timeout, BACKGROUND_TIMEOUT_S)
        # Uploads have their own connection, so that no lookup queues behind one.
        self._lookups = Connection(self._address, token, patience)
        self._uploads = Connection(self._address, token, patience)
        self._last_upload: futures.Future[wire.Reply] | None = None
        self._lock = threading.Lock()
        self._update = wire.Update(*self._sender)
        self._warmed: set[Scope] = set()
        self._warned: set[str] = set()
        self.is_up = True
        self._retry_at, self._retry_after = 0.0, FIRST_RETRY_S
        _remotes.add(self)

    def warm_up(self, scope: Scope) -> list[wire.Record]:
        """A broad sample of the service's entries, the first time that a scope is used."""
        if scope in self._warmed or not (self._options.warm_up and self.is_up):
            return []
        reply = self._ask(wire.WarmUp(*self._sender, scope.context, int(self._options.warm_up)))
        if len(self._warmed) >= MAX_WARMED_SCOPES:
            self._warmed.clear()
        # Whatever came of it: on a slow link it is the one request that may never arrive in time.
        self._warmed.add(scope)
        return reply.records if reply else []

    def lookup(self, scope: Scope, vectors: dict[str, keys.Vector]) -> wire.Reply | None:
        return self._ask(wire.Lookup(*self._sender, scope.context, wire.encoded_keys(vectors)))

    def offer_input(self, arguments: tuple[tuple[Any, ...], dict[str, Any]]) -> None:
        if self._options.speculate:
            with contextlib.suppress(values.NotPlainDataError):
                payload = values.encode(arguments)
                if len(payload) < wire.MAX_MESSAGE_BYTES - 4096 and self._uploads.backlog < 4:
                    self._upload(wire.Speculate(*self._sender, payload))

    def reused(self, entry: Entry) -> None:
        with self._lock:
            update = self._update
            update.calls += 1
            update.hits += 1
            update.saved_ns = min(update.saved_ns + entry.saved_ns, wire.MAX_NANOSECONDS)
            update.used.append(entry.id)
            if update.hits >= HITS_PER_UPDATE:
                self._send_update()

    def computed(self, records: list[wire.Record], verdicts: dict[str, bool]) -> None:
        with self._lock:
            self._update.calls += 1
            self._update.records, self._update.verdicts = records, verdicts
            self._send_update()

    def flush(self) -> None:
        with self._lock:
            if self._update.calls:
                self._send_update()
        if self.is_up and self._last_upload:
            futures.wait([self._last_upload], FLUSH_TIMEOUTS * self._options.timeout)

    def _send_update(self) -> None:
        update, self._update = self._update, wire.Update(*self._sender)
        self._upload(update)

    def _upload(self, request: wire.Request) -> None:
        if self.is_up and self._uploads.backlog < MAX_BACKLOG:
            self._last_upload = self._uploads.send(request)
            self._last_upload.add_done_callback(self._uploaded)

    def _uploaded(self, reply: futures.Future[wire.Reply]) -> None:
        if isinstance(error := reply.exception(), InputError):
            self.warn(f"refused a result: {error}")

    def _ask(self, request: wire.Request) -> wire.Reply | None:
        if not self.is_up:
            self._probe(request)
            return None
        try:
            return self._lookups.send(request).result(self._options.timeout)
        except InputError as error:
            self.warn(f"refused a lookup: {error}")
        except (UnavailableError, TimeoutError) as error:
            self.is_up, self._retry_at = False, time.monotonic() + self._retry_after
            cause = str(error) or f"no answer in {self._options.timeout:g} s"
            self.warn(f"is unavailable ({cause}); carrying on without it")
        return None

    def _probe(self, request: wire.Request) -> None:
        """Now and then asks without waiting. An answer that comes in time brings the service back."""
        sent_at = time.monotonic()
        if sent_at < self._retry_at or self._lookups.backlog:
            return
        self._retry_after = min(2 * self._retry_after, LAST_RETRY_S)
        self._retry_at = sent_at + self._retry_after

        def answered(reply: futures.Future[wire.Reply]) -> None:
            if not reply.exception() and time.monotonic() - sent_at <= self._options.timeout:
                self.is_up, self._retry_after = True, FIRST_RETRY_S

        self._lookups.send(request).add_done_callback(answered)

    def warn(self, message: str) -> None:
        if message not in self._warned and len(self._warned) < 16:
            self._warned.add(message)
            _log.warning("byheart: the service at %s %s", self._address, message)


@atexit.register
def _flush_all() -> None:
    for remote in list(_remotes):
        # Python 3.12 starts no thread at exit; then only the last few counts are lost.
        with contextlib.suppress(RuntimeError):
            remote.flush()
