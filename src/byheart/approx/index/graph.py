"""Search in an HNSW graph, by USearch."""

import math

from byheart.approx.index.flat import FlatIndex
from byheart.approx.keys import Vector

GRAPH_FROM_NUMBERS = 2**19  # keys times dimensions at which the graph overtakes the scan
MOVED_PER_ADD = 4


class GraphIndex:
    def __init__(self, dimensions: int) -> None:
        from usearch.index import Index

        self._graph = Index(
            ndim=dimensions,
            metric="l2sq",
            dtype="f32",
            connectivity=16,
            expansion_add=64,
            expansion_search=32,
        )

    def add(self, number: int, key: Vector) -> None:
        self._graph.add(number, key, threads=1)

    def remove(self, number: int) -> None:
        self._graph.remove(number)

    def search(self, key: Vector, count: int) -> list[tuple[float, int]]:
        found = self._graph.search(key, count, threads=1)
        return [
            (math.sqrt(max(square, 0)), number)
            for square, number in zip(found.distances.tolist(), found.keys.tolist(), strict=True)
        ]


class GrowingIndex:
    """A scan while that is quicker, then a graph. Keys move a few at a time, so that no call stalls."""

    def __init__(self, dimensions: int) -> None:
        self._dimensions = dimensions
        self._flat = FlatIndex(dimensions)
        self._graph: GraphIndex | None = None

    def add(self, number: int, key: Vector) -> None:
        flat = self._flat
        if self._graph is None and len(flat.numbers) * max(self._dimensions, 32) < GRAPH_FROM_NUMBERS:
            flat.add(number, key)
            return
        self._graph = self._graph or GraphIndex(self._dimensions)
        self._graph.add(number, key)
        for moved in flat.numbers[-MOVED_PER_ADD:]:
            self._graph.add(moved, flat.keys[flat.row_of[moved]])
            flat.remove(moved)

    def remove(self, number: int) -> None:
        (self._flat if self._graph is None or number in self._flat.row_of else self._graph).remove(number)

    def search(self, key: Vector, count: int) -> list[tuple[float, int]]:
        found = self._flat.search(key, count) if self._flat.numbers else []
        return sorted(found + self._graph.search(key, count))[:count] if self._graph else found
