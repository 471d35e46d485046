"""A folder of downloads and build results, shared by processes and named by what went into each."""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from byheart.errors import InputError

_LAYOUT = "v1"
_UNUSED_SECONDS = 30 * 24 * 3600


def tools_folder() -> Path:
    chosen = os.environ.get("BYHEART_TOOLS_DIR")
    return Path(chosen or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "byheart-tools"))


def cached(kind: str, inputs: Iterable[str | bytes | Path], build: Callable[[Path], object]) -> Path:
    """The folder that `build` fills for these inputs, built at most once. A Path stands for its contents."""
    parent = tools_folder().absolute() / _LAYOUT / kind
    folder = parent / _digest(inputs)
    if not folder.exists():
        try:
            parent.mkdir(parents=True, exist_ok=True)
            lock = folder.with_suffix(".lock")
            lock.touch()
        except OSError as error:
            raise InputError(
                f"Cannot write to {parent}: {error.strerror}. Set BYHEART_TOOLS_DIR to a writable folder."
            ) from None
        with locked(lock):
            if not folder.exists():
                _build_atomically(folder, build)
        lock.unlink(missing_ok=True)
        _remove_unused(parent)
    with suppress(OSError):
        os.utime(folder)
    return folder


def _build_atomically(folder: Path, build: Callable[[Path], object]) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent, suffix=".partial") as scratch:
        partial = Path(scratch, folder.name)
        partial.mkdir()
        build(partial)
        if not folder.exists():
            partial.rename(folder)


def _digest(inputs: Iterable[str | bytes | Path]) -> str:
    digest = hashlib.sha256()
    for item in inputs:
        for part in _contents(item):
            digest.update(len(part).to_bytes(8) + part)
    return digest.hexdigest()[:24]


def _contents(item: str | bytes | Path) -> Iterator[bytes]:
    if not isinstance(item, Path):
        yield item.encode() if isinstance(item, str) else item
    elif item.absolute().is_relative_to(tools_folder().absolute()):
        # Its path already names its contents, which saves reading 200 MB of platform classes.
        yield str(item.absolute()).encode()
    elif item.is_dir():
        for file in sorted(path for path in item.rglob("*") if path.is_file()):
            yield file.relative_to(item).as_posix().encode()
            yield file.read_bytes()
    else:
        yield item.read_bytes()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Makes other processes wait. On Windows they do not, and may repeat the work."""
    with path.open("a") as file:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _remove_unused(parent: Path) -> None:
    for entry in parent.iterdir():
        with suppress(OSError):
            if time.time() - entry.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(entry)
