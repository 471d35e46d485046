"""Requests to a service or a peer, made on a thread of their own so that a caller can stop waiting."""

import http.client
import os
import queue
import socket
import threading
from concurrent.futures import Future
from pathlib import Path

from byheart.approx import wire
from byheart.approx.service.address import Address
from byheart.errors import InputError

IDLE_THREAD_S = 30


class UnavailableError(Exception):
    """The other end did not answer, or does not accept this client at all."""


class Connection:
    def __init__(self, address: Address, token: str | None, timeout: float) -> None:
        self._address, self._timeout = address, timeout
        self._headers = {"Content-Type": "application/msgpack"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"
        self._is_running: bool
        self._start_afresh()

    def send(self, request: wire.Request) -> Future[wire.Reply]:
        """The future fails with InputError if this request was refused, and otherwise UnavailableError."""
        if self._process != os.getpid():
            self._start_afresh()
        reply: Future[wire.Reply] = Future()
        with self._lock:
            self._queue.put((request, reply))
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._work, name="byheart-connection", daemon=True).start()
        return reply

    @property
    def backlog(self) -> int:
        return self._queue.qsize() if self._process == os.getpid() else 0

    def _start_afresh(self) -> None:
        """A forked child has none of the parent's threads, and must not share its socket."""
        self._process = os.getpid()
        self._lock = threading.Lock()
        self._queue: queue.SimpleQueue[tuple[wire.Request, Future[wire.Reply]]] = queue.SimpleQueue()
        self._is_running = False
        self._http = http.client.HTTPConnection("byheart")

    def _work(self) -> None:
        while True:
            try:
                request, reply = self._queue.get(timeout=IDLE_THREAD_S)
            except queue.Empty:
                with self._lock:
                    if self._queue.empty():
                        self._http.close()
                        self._is_running = False
                        return
                continue
            try:
                reply.set_result(self._exchange(request))
            except (InputError, UnavailableError) as error:
                self._http.close()
                reply.set_exception(error)

    def _exchange(self, request: wire.Request) -> wire.Reply:
        try:
            was_open = self._http.sock is not None
            try:
                status, body = self._post(request)
            except ConnectionError:
                if not was_open:
                    raise
                self._http.close()  # the other end closed it while it was idle, or has restarted
                status, body = self._post(request)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise UnavailableError(getattr(error, "strerror", None) or str(error)) from None
        if status != http.HTTPStatus.OK:
            is_about_request = status in (http.HTTPStatus.BAD_REQUEST, 413)
            reason = "".join(filter(str.isprintable, body[:300].decode(errors="replace")))
            raise (InputError if is_about_request else UnavailableError)(reason)
        try:
            return wire.decode(body, wire.Reply)
        except InputError as error:
            raise UnavailableError(str(error)) from None

    def _post(self, request: wire.Request) -> tuple[int, bytes]:
        if self._http.sock is None:
            self._http.sock = self._connected()
        self._http.request("POST", wire.path_of(type(request)), wire.encode(request), self._headers)
        with self._http.getresponse() as response:
            return response.status, response.read(wire.MAX_MESSAGE_BYTES)

    def _connected(self) -> socket.socket:
        if not isinstance(self._address, Path):
            connection = socket.create_connection(self._address, self._timeout)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection
        if self._address.stat().st_uid != os.geteuid():
            raise UnavailableError("the socket belongs to another user")
        connection = socket.socket(socket.AF_UNIX)
        try:
            connection.settimeout(self._timeout)
            connection.connect(str(self._address))
        except OSError:
            connection.close()
            raise
        return connection
