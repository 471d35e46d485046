"""The one instrumenter of this process, which `byheart run`, the decorator and the pytest plugin share."""

from __future__ import annotations

import atexit
import os

from byheart.instrument.python.instrumenter import Instrumenter
from byheart.runtime.persistence import Persistence
from byheart.runtime.statistics import Statistics
from byheart.settings import Settings, load

_running: list[Instrumenter] = []


def instrumenter(settings: Settings | None = None) -> Instrumenter:
    """The first caller's settings hold."""
    if not _running:
        settings = settings or load()
        persistence = Persistence(settings.cache_dir, settings.disk_limit) if settings.persist else None
        _running.append(
            Instrumenter(persistence, settings.memory_limit, int(settings.persist_after_ms * 10**6))
        )
        if _looks_ahead(settings, persistence):
            _running[0].start_lookahead(settings.requery)
        atexit.register(_running[0].at_exit)
    return _running[0]


def _looks_ahead(settings: Settings, persistence: Persistence | None) -> bool:
    if settings.lookahead is False:
        return False
    if settings.requery or persistence is None:
        return settings.requery
    if settings.lookahead or settings.eager:
        return persistence.exists()
    # A query costs more than its match spares the call. The gain is in loading large bodies on another core.
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
    return len(cores) > 1 and persistence.has_large_bodies()


def summary(statistics: Statistics) -> str:
    hits, calls = statistics.total("hits"), statistics.total("calls")
    saved = max(statistics.total("saved_ns"), 0) / 10**9
    return f"byheart: {hits} hit{'s' * (hits != 1)} in {calls} call{'s' * (calls != 1)}, {saved:.2f} s saved"
