"""HTTP for the messages in `wire`, by aiohttp: authentication, limits, and errors as one line of text."""

import contextlib
import hmac
import os
import socket
import stat
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from pathlib import Path
from typing import Any

from aiohttp import web

from byheart.approx import wire
from byheart.approx.service.address import Address, TcpAddress
from byheart.errors import InputError

Handlers = Mapping[type[wire.Request], Callable[[Any], wire.Reply]]
_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


@contextlib.asynccontextmanager
async def listening(
    address: Address,
    token: str | None,
    handlers: Handlers,
    statistics: Callable[[], dict[str, Any]] | None = None,
) -> AsyncIterator[Address]:
    """Serves while the block runs, and gives the address with its real port."""

    @web.middleware
    async def guarded(request: web.Request, handler: _Handler) -> web.StreamResponse:
        given = request.headers.get("Authorization", "").encode(errors="replace")
        if token is not None and not hmac.compare_digest(given, f"Bearer {token}".encode()):
            return web.Response(status=401, text="wrong or missing token: pass token= or set BYHEART_TOKEN")
        try:
            return await handler(request)
        except InputError as error:
            return web.Response(status=400, text=str(error))
        except web.HTTPRequestEntityTooLarge:
            limit = wire.MAX_MESSAGE_BYTES // 2**20
            return web.Response(status=413, text=f"the request is over {limit} MiB: send less at once")
        except web.HTTPNotFound:
            return web.Response(status=404, text=f"no such request in version {wire.VERSION} of the protocol")

    async def report(request: web.Request) -> web.Response:
        assert statistics is not None
        return web.json_response(statistics())

    app = web.Application(middlewares=[guarded], client_max_size=wire.MAX_MESSAGE_BYTES)
    app.add_routes(web.post(wire.path_of(kind), _route(kind, handle)) for kind, handle in handlers.items())
    if statistics:
        app.router.add_get(f"/v{wire.VERSION}/statistics", report)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1, auto_decompress=False)
    with _bound(address) as listener:
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            yield address if isinstance(address, Path) else TcpAddress(*listener.getsockname()[:2])
        finally:
            await runner.cleanup()
            if isinstance(address, Path):
                address.unlink(missing_ok=True)


def _route(kind: type[wire.Request], handle: Callable[[Any], wire.Reply]) -> _Handler:
    async def route(request: web.Request) -> web.Response:
        reply = handle(wire.decode(await request.read(), kind))
        return web.Response(body=wire.encode(reply), content_type="application/msgpack")

    return route


def _bound(address: Address) -> socket.socket:
    try:
        if isinstance(address, Path):
            return _bound_for_owner(address)
        family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        return socket.create_server(address, family=family)
    except (OSError, OverflowError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else str(error)
        raise InputError(f"cannot listen on {address} ({reason}): choose another address") from None


def _bound_for_owner(path: Path) -> socket.socket:
    if os.path.lexists(path):
        with socket.socket(socket.AF_UNIX) as probe:
            if not stat.S_ISSOCK(path.lstat().st_mode) or probe.connect_ex(str(path)) == 0:
                raise InputError(f"{path} is in use: stop what uses it, or choose another --socket")
        path.unlink()  # left by a service that was killed
    with contextlib.ExitStack() as on_failure:
        listener = on_failure.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(str(path))
        path.chmod(0o600)  # nobody can connect before listen(), so there is no window
        on_failure.pop_all()
    return listener
