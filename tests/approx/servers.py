"""Real services for tests, on sockets in a temporary folder or on loopback."""

import asyncio
import contextlib
import http.client
import json
import queue
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

from byheart.approx import wire
from byheart.approx.service import server

TOKEN = "a-token-for-the-tests"
# Generous, so that a busy machine is not mistaken for a dead service.
PATIENT = {"timeout": 20, "token": TOKEN}


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


class Service:
    """A service on a thread of this process."""

    def __init__(self, directory, **settings):
        self.socket = directory / "socket"
        defaults = {"directory": directory, "socket": self.socket, "max_bytes": 2**26}
        self._settings = server.Settings(**(defaults | settings))
        self._lines = queue.Queue()

    def __enter__(self):
        self._thread = threading.Thread(target=asyncio.run, args=(self._run(),))
        self._thread.start()
        while not (line := self._next_line()).startswith("serving"):
            pass
        self.address = line.split()[-1]
        return self

    def __exit__(self, *exception):
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    def request(self, path, body=None):
        with contextlib.closing(http.client.HTTPConnection("test")) as connection:
            connection.sock = socket.socket(socket.AF_UNIX)
            connection.sock.connect(str(self.socket))
            with contextlib.suppress(ConnectionError):  # a refusal may come before the body has all gone
                connection.request("GET" if body is None else "POST", path, body)
            response = connection.getresponse()
            return response.status, response.read()

    def send(self, message):
        return self.request(wire.path_of(type(message)), wire.encode(message))

    def statistics(self):
        return json.loads(self.request("/v1/statistics")[1])

    def _next_line(self):
        line = self._lines.get(timeout=60)
        if isinstance(line, Exception):
            raise line
        return line

    async def _run(self):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        try:
            await server.serve(self._settings, self._lines.put, self._stop)
        except Exception as error:
            self._lines.put(error)


@contextlib.contextmanager
def serve_command(*arguments):
    """`byheart serve` as a process, and the lines that it printed while starting."""
    command = [sys.executable, "-m", "byheart", "serve", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            lines = []
            while not lines or "serving" not in lines[-1]:
                lines.append(process.stderr.readline())
                assert lines[-1], lines
            yield process, lines
        finally:
            process.terminate()


@contextlib.contextmanager
def redis_server(directory):
    """A real Redis on a socket in `directory`, and its URL."""
    path = Path(directory, "redis.sock")
    command = ["redis-server", "--port", "0", "--unixsocket", path, "--save", "", "--dir", directory]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        try:
            eventually(lambda: _accepts(path))
            yield f"unix://{path}"
        finally:
            process.terminate()


@contextlib.contextmanager
def stub_server(path, answer):
    """Calls `answer(connection)` for each connection to the socket, and gives the list of connections."""
    connections = []

    def accept():
        with contextlib.suppress(OSError):
            while True:
                connections.append(listener.accept()[0])
                answer(connections[-1])

    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(path))
        listener.listen()
        threading.Thread(target=accept, daemon=True).start()
        try:
            yield connections
        finally:
            for connection in connections:
                connection.close()


def _accepts(path):
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0
