"""Runs functions on the service, for inputs that clients reused a result for (FoggyCache 4.3)."""

import asyncio
import contextlib
import inspect
import logging
import pkgutil
import time
from collections.abc import Callable, Iterable

from byheart.approx import values, wire
from byheart.approx.decorator import Controls, controls_of
from byheart.errors import InputError

AUTHOR = "service"
MAX_WAITING = 16

_log = logging.getLogger("byheart")


class Speculator:
    """It runs only the functions that its operator named, one call at a time."""

    def __init__(self, references: Iterable[str]) -> None:
        self._functions = {found.cache.shared_name: found for found in map(_imported, references)}
        self._waiting: asyncio.Queue[wire.Speculate] = asyncio.Queue(MAX_WAITING)
        self._failed: set[str] = set()

    def wants(self, function: str) -> bool:
        return function in self._functions and not self._waiting.full()

    def accept(self, request: wire.Speculate) -> wire.Reply:
        if request.function not in self._functions:
            raise InputError(f"this service does not compute {request.function}: start it with --speculate")
        with contextlib.suppress(asyncio.QueueFull):
            self._waiting.put_nowait(request)
        return wire.Reply()

    async def run(self, update: Callable[[wire.Update], object]) -> None:
        while True:
            request = await self._waiting.get()
            try:
                update(await asyncio.to_thread(self._computed, request))
            except Exception as error:  # the operator's function, on a client's input
                if request.function not in self._failed:
                    self._failed.add(request.function)
                    _log.warning("byheart: speculating on %s raised %r", request.function, error)

    def _computed(self, request: wire.Speculate) -> wire.Update:
        controls = self._functions[request.function]
        args, kwargs = values.decode(request.arguments)
        query = controls.splitter.query(args, kwargs)
        controls.cache.complete_keys(query)
        query.missed_at_ns = time.perf_counter_ns()
        result = controls.function(*args, **kwargs)
        entry = controls.cache.entry_for(
            query, asyncio.run(result) if inspect.iscoroutine(result) else result
        )
        return wire.Update(
            AUTHOR, request.function, wire.records_of([entry] if entry else [], time.time_ns())
        )


def _imported(reference: str) -> Controls:
    try:
        controls = controls_of(pkgutil.resolve_name(reference))
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"cannot import {reference} ({error}): write --speculate MODULE:FUNCTION") from None
    if controls is None:
        raise InputError(f"{reference} cannot be speculated on: decorate it with @byheart.approximate")
    return controls
