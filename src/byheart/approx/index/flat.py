"""Exact search by scanning every key."""

import numpy as np
from numpy.typing import NDArray

from byheart.approx.keys import Vector


class FlatIndex:
    """Keys fill the first rows of one matrix; a removal moves the last row into the gap."""

    def __init__(self, dimensions: int) -> None:
        self.numbers: list[int] = []
        self.row_of: dict[int, int] = {}
        self._keys = np.empty((1, dimensions), np.float32)
        self._half_squares = np.empty(1, np.float32)

    @property
    def keys(self) -> NDArray[np.float32]:
        return self._keys[: len(self.numbers)]

    def add(self, number: int, key: Vector) -> None:
        row = len(self.numbers)
        self._keys, self._half_squares = with_room(self._keys, row), with_room(self._half_squares, row)
        self._keys[row], self._half_squares[row] = key, key @ key / 2
        self.row_of[number] = row
        self.numbers.append(number)

    def remove(self, number: int) -> None:
        row, last = self.row_of.pop(number), self.numbers.pop()
        if last != number:
            end = len(self.numbers)
            self._keys[row], self._half_squares[row] = self._keys[end], self._half_squares[end]
            self.numbers[row], self.row_of[last] = last, row

    def search(self, key: Vector, count: int) -> list[tuple[float, int]]:
        size = len(self.numbers)
        if size <= count:
            return self.nearest_of(np.arange(size), key, count)
        # One matrix product orders the rows, but it cancels badly when keys are long and close together.
        # Every row within its rounding error of the cut is measured exactly.
        half_squares = self._half_squares[:size]
        order = half_squares - self.keys @ key
        rounding = 4e-6 * (half_squares + key @ key)
        cut = np.partition(order + rounding, count - 1)[count - 1]
        return self.nearest_of(np.flatnonzero(order - rounding <= cut), key, count)

    def nearest_of(self, rows: NDArray[np.intp], key: Vector, count: int) -> list[tuple[float, int]]:
        offsets = self._keys[rows] - key
        distances = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
        best = np.argsort(distances, kind="stable")[:count]
        return list(zip(distances[best].tolist(), [self.numbers[row] for row in rows[best]], strict=True))


def with_room(array: NDArray[np.float32], row: int) -> NDArray[np.float32]:
    return array if row < len(array) else np.concatenate([array, np.empty_like(array)])
