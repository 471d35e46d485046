"""Output that appears whole or not at all."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from byheart.errors import InputError


def check_destination(path: Path, source: Path, *, folder: bool) -> None:
    with _scratch_beside(path):
        if path.exists() and path.samefile(source):
            raise InputError(f"the output {path} is the input; choose another path.")
        if _real(path).is_relative_to(_real(source)):
            raise InputError(f"the output {path} is inside the input; choose a path outside it.")
        if not path.exists():
            return
        if not os.access(path, os.W_OK):
            raise InputError(f"the output {path} is read-only; choose another path.")
        if not folder and not path.is_file():
            kind = "a folder" if path.is_dir() else "not a regular file"
            raise InputError(f"the output {path} is {kind}; give the name of the file to write.")
        if folder and not path.is_dir():
            raise InputError(f"the output {path} is a file, but a folder of splits gives a folder; name one.")
        # Only an earlier output may be replaced: nothing in it would be lost.
        if folder and not _files_in(path) <= _files_in(source):
            raise InputError(f"the output folder {path} holds other files; choose a new or empty one.")


def check_distinct(path: Path, others: Iterable[Path | str | None]) -> None:
    """`others` are the rest of a command's files, None for one that was not given."""
    if any(other and _real(Path(other)) == _real(path) for other in others):
        raise InputError(f"the output {path} is also another of this command's files; choose a new path.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a path to create a file or folder at. If the block succeeds, that becomes `path`."""
    with _scratch_beside(path) as scratch:
        target, draft, old = _real(path), scratch / "new", scratch / "old"
        yield draft
        if not target.is_dir():
            draft.replace(target)
            return
        target.rename(old)
        try:
            draft.rename(target)
        except BaseException:
            old.rename(target)
            raise


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    parent = _real(path).parent
    try:
        if not parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {parent} does not exist; create it first.")
        with tempfile.TemporaryDirectory(prefix=".byheart-", dir=parent) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another output.") from None


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _files_in(folder: Path) -> set[Path]:
    return {each.relative_to(folder) for each in folder.rglob("*")}
