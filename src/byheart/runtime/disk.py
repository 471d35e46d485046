"""The store's way to the file system. It goes past `os` and `builtins`, which the program may have mocked."""

from __future__ import annotations

import _io
import os
from collections.abc import Callable
from stat import S_ISDIR, S_ISLNK

from byheart.runtime.hints import TYPE_CHECKING

if TYPE_CHECKING:
    system = os
else:
    system = __import__(os.name)
open_file = _io.open


def _has_mode(test: Callable[[int], bool], path: str, follow: bool) -> bool:
    try:
        return test(system.stat(path, follow_symlinks=follow).st_mode)
    except (OSError, ValueError):
        return False


def is_folder(path: str) -> bool:
    return _has_mode(S_ISDIR, path, follow=True)


def is_link(path: str) -> bool:
    return _has_mode(S_ISLNK, path, follow=False)


def exists(path: str) -> bool:
    return identity(path) is not None


def identity(file: str | int) -> tuple[int, int] | None:
    """Of the file at a path or behind a descriptor, if there is one."""
    try:
        status = system.stat(file)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def make_folder(path: str, mode: int = 0o700) -> None:
    if (parent := os.path.dirname(path)) not in ("", path) and not is_folder(parent):
        make_folder(parent, 0o777)
    try:
        system.mkdir(path, mode)
    except OSError:
        if not is_folder(path):
            raise


def next_descriptor() -> int:
    """The one that the next file to be opened will get, unless another thread is first."""
    system.close(descriptor := system.open(os.devnull, os.O_RDONLY))
    return descriptor
