"""How long work reports on itself, and runs without the cycle collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol


class Progress(Protocol):
    def begin(self, stage: str, total: int) -> None: ...

    def advance(self, count: int) -> None: ...


class Silent:
    def begin(self, stage: str, total: int) -> None:
        pass

    def advance(self, count: int) -> None:
        pass


@contextmanager
def without_collector() -> Iterator[None]:
    """An app is millions of objects that stay alive, which the collector would walk again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
