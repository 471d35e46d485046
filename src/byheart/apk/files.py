"""Reading the user's files, with every failure as an InputError."""

import codecs
import mmap
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from byheart.apk.limits import MAX_METADATA, MIB
from byheart.errors import InputError


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the path.") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path and permissions.") from None


def map_path(path: Path) -> memoryview:
    """The file's bytes, which the system pages in on demand."""
    with reading(path):
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path} is not a regular file; save the app to a file first.")
        with path.open("rb") as file:
            return map_file(file)


def map_file(file: IO[bytes]) -> memoryview:
    """The view outlives `file`."""
    file.flush()
    if os.fstat(file.fileno()).st_size == 0:
        return memoryview(b"")
    return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))


class FileVersion(NamedTuple):
    inode: int
    size: int
    modified: int


def file_version(path: Path) -> FileVersion | None:
    """None for a folder, or a file that is gone."""
    if not path.is_file():
        return None
    status = path.stat()
    return FileVersion(status.st_ino, status.st_size, status.st_mtime_ns)


def read_small(path: Path) -> bytes:
    with reading(path), path.open("rb") as file:
        data = file.read(MAX_METADATA + 1)
    if len(data) > MAX_METADATA:
        raise InputError(f"{path} is larger than {MAX_METADATA // MIB} MiB; check that it is the right file.")
    return data


def text_encoding(start: bytes) -> str:
    """The encoding of a text that starts so: UTF-16 as PowerShell writes it, or else UTF-8."""
    return "utf-16" if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"


def decode_text(data: bytes, path: Path) -> str:
    try:
        return data.decode(text_encoding(data))
    except UnicodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8.") from None
