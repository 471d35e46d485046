"""Sequential reading of a binary record."""

from typing import Literal


class Cursor:
    """Raises ValueError on reading past the end."""

    def __init__(self, data: bytes, byte_order: Literal["little", "big"] = "little") -> None:
        self._data = data
        self._byte_order = byte_order
        self._position = 0

    @property
    def at_end(self) -> bool:
        return self._position == len(self._data)

    def take(self, size: int) -> bytes:
        start, self._position = self._position, self._position + size
        if self._position > len(self._data):
            raise ValueError("it is cut short")
        return self._data[start : self._position]

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), self._byte_order)

    def counted(self, length_size: int) -> bytes:
        """Bytes that follow their length."""
        return self.take(self.unsigned(length_size))
