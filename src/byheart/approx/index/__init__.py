"""Nearest-neighbour search over keys of one length."""

from collections.abc import Callable
from typing import Protocol

from byheart.approx.index.flat import FlatIndex
from byheart.approx.index.graph import GraphIndex, GrowingIndex
from byheart.approx.index.lsh import AdaptiveLsh
from byheart.approx.keys import Vector


class Index(Protocol):
    def add(self, number: int, key: Vector) -> None: ...
    def remove(self, number: int) -> None: ...
    def search(self, key: Vector, count: int) -> list[tuple[float, int]]:
        """Up to `count` pairs of distance and number, nearest first."""


INDEXES: dict[str, Callable[[int], Index]] = {
    "auto": GrowingIndex,
    "flat": FlatIndex,
    "hnsw": GraphIndex,
    "lsh": AdaptiveLsh,
}
