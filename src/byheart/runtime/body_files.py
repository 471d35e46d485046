"""Large bodies, each in a file named for its signature. One system call reads it, so the worker can."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from stat import S_ISREG

from byheart.runtime import disk
from byheart.runtime.disk import system

_NAME_LENGTH = 64
_WRITE_BYTES = 2**17  # longer writes measured slower
_TO_READ = os.O_RDONLY | sum(getattr(os, name, 0) for name in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY"))


class BodyFiles:
    """The folder is there only while it holds any. The caller of a change holds the store's write lock."""

    def __init__(self, folder: str, limit: int) -> None:
        self._folder, self._limit = folder, limit

    def _path(self, signature: bytes) -> str:
        if disk.is_link(self._folder):
            raise OSError(f"{self._folder} is a symbolic link")
        return os.path.join(self._folder, bytes.hex(signature))

    def write(self, signature: bytes, pieces: Iterable[bytes | memoryview]) -> None:
        path = self._path(signature)
        self.remove([signature])
        disk.make_folder(self._folder)
        try:
            with disk.open_file(path, "xb") as file:
                for view in (memoryview(piece) for piece in pieces):
                    file.writelines(view[at : at + _WRITE_BYTES] for at in range(0, len(view), _WRITE_BYTES))
        except BaseException:
            self.remove([signature])
            raise

    def open(self, signature: bytes) -> tuple[int, int] | None:
        """A descriptor, which the caller must close, and the size."""
        try:
            descriptor = system.open(self._path(signature), _TO_READ)
        except OSError:
            return None
        status = system.fstat(descriptor)
        if S_ISREG(status.st_mode) and status.st_size <= self._limit:
            return descriptor, status.st_size
        system.close(descriptor)
        return None

    def read(self, signature: bytes) -> bytes | None:
        if (opened := self.open(signature)) is None:
            return None
        with disk.open_file(opened[0], "rb") as file:
            return file.read(opened[1])

    def remove(self, signatures: Iterable[bytes]) -> None:
        for signature in signatures:
            with suppress(OSError):
                system.unlink(self._path(signature))
            with suppress(OSError):
                system.rmdir(self._folder)

    def keep_only(self, signatures: set[bytes]) -> None:
        """A process that is killed while it saves leaves a file with no row."""
        for name in system.listdir(self._folder) if disk.is_folder(self._folder) else ():
            with suppress(ValueError):
                if len(name) == _NAME_LENGTH and (signature := bytes.fromhex(name)) not in signatures:
                    self.remove([signature])
