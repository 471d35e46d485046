"""Adaptive locality-sensitive hashing (FoggyCache 3.2): buckets that follow the keys' density."""

import math
from array import array

import numpy as np
from numpy.typing import NDArray

from byheart.approx.index.flat import FlatIndex, with_room
from byheart.approx.keys import Vector

TABLES = 32
MAX_HASHES = 16
NEIGHBOURS = 10
RECALL_AT_RADIUS = 0.97  # for a key as far away as the neighbourhood's edge; nearer keys do better
FIRST_TUNING = 256
SAMPLED_KEYS = 48
SKETCH = 64
SKETCHED_PER_RESULT, MEASURED_PER_RESULT = 50, 4

_erf = np.vectorize(math.erf, otypes=[float])


def collision_probability(width_over_distance: NDArray[np.float64]) -> NDArray[np.float64]:
    """That one Gaussian projection puts two keys in the same bucket (Datar et al., 2004)."""
    ratio = width_over_distance
    return np.asarray(_erf(ratio / math.sqrt(2)) + math.sqrt(2 / math.pi) * np.expm1(-(ratio**2) / 2) / ratio)


def tuned(radius: float, distances: NDArray[np.float64]) -> tuple[float, int]:
    """The bucket width and hashes per table that find keys within `radius` among the fewest others.

    `distances` are typical distances between any two keys.
    """
    widths = radius * np.geomspace(0.5, 32, 64)
    near = collision_probability(widths / radius)
    others = collision_probability(widths[:, None] / np.maximum(distances, radius * 1e-3))
    choices = []
    for hashes in range(1, MAX_HASHES + 1):
        narrowest = int(np.argmax(1 - (1 - near**hashes) ** TABLES >= RECALL_AT_RADIUS))
        choices.append((float((others[narrowest] ** hashes).mean()), float(widths[narrowest]), hashes))
    return min(choices)[1:]


def _most_frequent(rows: NDArray[np.int32], wanted: int) -> NDArray[np.intp]:
    """The rows that share the most buckets with the key: at least `wanted`, if there are so many."""
    collisions = np.bincount(rows)
    rows_by_collisions = np.bincount(collisions[rows], minlength=TABLES + 1)[1:] / np.arange(1, TABLES + 1)
    fewest = int(np.count_nonzero(rows_by_collisions[::-1].cumsum() >= wanted))
    return np.flatnonzero(collisions >= max(1, fewest))


class AdaptiveLsh:
    """Tunes itself again whenever as many keys have been added as it held the last time."""

    def __init__(self, dimensions: int) -> None:
        self.width = math.inf
        self._flat = FlatIndex(dimensions)
        self._random = np.random.default_rng(0)
        self._adds_until_tuning = FIRST_TUNING
        self._buckets: dict[int, array[int]] = {}
        self._projections = np.empty((dimensions, 0), np.float32)
        self._offsets = np.empty(0, np.float32)
        self._multipliers = np.empty((TABLES, 0), np.int64)
        self._centre = np.zeros(dimensions, np.float32)
        # A few orthogonal directions order a bucket's candidates at a fraction of the cost of whole keys.
        self._directions = np.empty((dimensions, 0), np.float32)
        self._sketches = np.empty((1, 0), np.float32)
        self._codes: dict[int, NDArray[np.int64]] = {}

    def add(self, number: int, key: Vector) -> None:
        self._flat.add(number, key)
        self._adds_until_tuning -= 1
        if self._adds_until_tuning <= 0 and len(self._flat.numbers) > NEIGHBOURS:
            self._tune()
        elif self.width < math.inf:
            row = self._flat.row_of[number]
            self._sketches = with_room(self._sketches, row)
            self._sketches[row] = (key - self._centre) @ self._directions
            self._file(number, self._hashed(key))

    def remove(self, number: int) -> None:
        if self.width < math.inf:
            row, end = self._flat.row_of[number], len(self._flat.numbers) - 1
            for code in self._codes.pop(number).tolist():
                self._buckets[code].remove(row)
                if not self._buckets[code]:
                    del self._buckets[code]
            if row != end:
                self._sketches[row] = self._sketches[end]
                for code in self._codes[self._flat.numbers[end]].tolist():
                    self._buckets[code][self._buckets[code].index(end)] = row
        self._flat.remove(number)

    def search(self, key: Vector, count: int) -> list[tuple[float, int]]:
        if self.width == math.inf:
            return self._flat.search(key, count)
        buckets = (self._buckets.get(code, b"") for code in self._hashed(key).tolist())
        rows = _most_frequent(np.frombuffer(b"".join(buckets), np.int32), count * SKETCHED_PER_RESULT)
        measured = count * MEASURED_PER_RESULT
        if len(rows) > measured:
            offsets = self._sketches.take(rows, axis=0) - (key - self._centre) @ self._directions
            rows = rows[np.argpartition(np.einsum("ij,ij->i", offsets, offsets), measured)[:measured]]
        return self._flat.nearest_of(rows, key, count)

    def _hashed(self, keys: NDArray[np.float32]) -> NDArray[np.int64]:
        """One code for each table, for one key or a matrix of them."""
        cells = np.floor(np.clip((keys - self._centre) @ self._projections + self._offsets, -1e15, 1e15))
        cells = cells.astype(np.int64).reshape(*keys.shape[:-1], *self._multipliers.shape)
        return np.asarray((cells * self._multipliers).sum(axis=-1) + np.arange(TABLES))

    def _file(self, number: int, codes: NDArray[np.int64]) -> None:
        self._codes[number] = codes
        row = self._flat.row_of[number]
        for code in codes.tolist():
            self._buckets.setdefault(code, array("i")).append(row)

    def _tune(self) -> None:
        keys, random = self._flat.keys, self._random
        sample = keys[random.integers(len(keys), size=8 * SAMPLED_KEYS)]
        kth = [self._flat.search(key, NEIGHBOURS + 1)[-1][0] for key in sample[:SAMPLED_KEYS]]
        apart = np.linalg.norm(sample - np.roll(sample, 1, axis=0), axis=1).astype(np.float64)
        radius = min(5 * float(np.mean(kth)), float(np.percentile(kth, 95)))
        self.width, hashes = tuned(max(radius, float(apart.mean()) * 1e-4, 1e-12), apart)
        self._centre = sample.mean(axis=0)
        projections = random.standard_normal((keys.shape[1], TABLES * hashes)) / self.width
        self._projections = projections.astype(np.float32)
        self._offsets = random.random(TABLES * hashes, np.float32)
        self._multipliers = random.integers(2**62, size=(TABLES, hashes))
        principal = np.linalg.svd(sample - self._centre, full_matrices=False)[2]
        self._directions = np.ascontiguousarray(principal[:SKETCH].T)
        self._sketches = (keys - self._centre) @ self._directions
        self._buckets, self._codes = {}, {}
        for number, codes in zip(self._flat.numbers, self._hashed(keys), strict=True):
            self._file(number, codes)
        self._adds_until_tuning = max(len(keys), FIRST_TUNING)
