"""Compiles the modules of a script or package. Nothing is imported or run."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import NamedTuple

from byheart.apk.files import read_small
from byheart.errors import InputError

_SUFFIXES = (".py", ".pyw")
_NOT_SOURCE = frozenset({"__pycache__", "node_modules", "site-packages"})


class Module(NamedTuple):
    name: str
    package: str  # what a relative import starts from
    code: CodeType


def is_python(path: Path) -> bool:
    """A `.py` file, a script with Python's `#!` line, or a folder that holds modules."""
    if path.is_dir():
        return next(_source_files(path), None) is not None and not any(path.rglob("*.smali"))
    if path.suffix.lower() in _SUFFIXES:
        return True
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        first_line = file.readline(200)
    return first_line.startswith(b"#!") and b"python" in first_line


def compile_modules(path: Path) -> tuple[list[Module], list[str]]:
    """The modules, and a note for each file of a folder that does not compile."""
    if not path.is_dir():
        return [_compile(path, _import_root(path.absolute().parent))], []
    modules: dict[str, Module] = {}
    notes = []
    for file in _source_files(path):
        try:
            module = _compile(file, _import_root(file.absolute().parent))
            if module.name in modules:  # Scripts in different folders can share a name.
                module = _compile(file, Path(os.path.abspath(path)))
            modules[module.name] = module
        except InputError as error:
            notes.append(str(error))
    if not modules:
        raise InputError(notes[0])
    return list(modules.values()), notes


def _source_files(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(
            name
            for name in folders
            if not (name.startswith(".") or name in _NOT_SOURCE or Path(parent, name, "pyvenv.cfg").exists())
        )
        found = (Path(parent, name) for name in sorted(files) if name.endswith(_SUFFIXES))
        yield from (file for file in found if file.is_file())


def _import_root(folder: Path) -> Path:
    folder = Path(os.path.abspath(folder))
    while (folder / "__init__.py").is_file() and folder != folder.parent:
        folder = folder.parent
    return folder


def _compile(file: Path, root: Path) -> Module:
    relative = Path(os.path.abspath(file)).relative_to(root)
    package = ".".join(relative.parent.parts)
    name = package if relative.stem == "__init__" else ".".join(relative.with_suffix("").parts)
    try:
        with warnings.catch_warnings(action="ignore"):
            return Module(
                name, package, compile(read_small(file), relative.as_posix(), "exec", dont_inherit=True)
            )
    except SyntaxError as error:
        raise InputError(f"{file} is not valid Python: line {error.lineno or 1}: {error.msg}.") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{file} is not Python that this interpreter compiles: {error}.") from None
