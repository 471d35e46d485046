"""`[tool.byheart]` in the nearest pyproject.toml, and the environment variables that override it."""

from __future__ import annotations

import os
import sys

from byheart.errors import InputError
from byheart.runtime.hints import Any, NamedTuple

SUPPORTED = ((3, 11), (3, 12), (3, 13))
MAX_FILE_BYTES = 2**24
_MB = 2**20


class Settings(NamedTuple):
    cache_dir: str
    eager: bool = False
    persist: bool = True
    lookahead: bool | None = None  # only where it gains
    requery: bool = False
    include: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    max_disk_mb: float = 2048
    max_memory_mb: float = 256
    persist_after_ms: float = 10

    @property
    def disk_limit(self) -> int:
        return int(self.max_disk_mb * _MB)

    @property
    def memory_limit(self) -> int:
        return int(self.max_memory_mb * _MB)

    def wants(self, function: str) -> bool:
        if not self.include and not self.exclude:
            return True
        from fnmatch import fnmatchcase

        included = not self.include or any(fnmatchcase(function, pattern) for pattern in self.include)
        return included and not any(fnmatchcase(function, pattern) for pattern in self.exclude)


def is_disabled() -> bool:
    return os.environ.get("BYHEART_DISABLE", "").lower() not in ("", "0", "false", "no")


def why_unsupported() -> str | None:
    if (
        sys.implementation.name == "cpython"
        and sys.version_info[:2] in SUPPORTED
        and "t" not in getattr(sys, "abiflags", "")
    ):
        return None
    return f"memoization needs CPython 3.11 to 3.13, not {sys.implementation.name} {sys.version.split()[0]}"


def find(start: str) -> str | None:
    """The nearest folder, from `start` upwards, with a pyproject.toml."""
    folder = os.path.abspath(start)
    while not os.path.isfile(os.path.join(folder, "pyproject.toml")):
        if folder == (folder := os.path.dirname(folder)):
            return None
    return folder


def load(start: str = ".") -> Settings:
    found = find(start)
    root = found or os.path.abspath(start)
    table = _read(os.path.join(root, "pyproject.toml")) if found else {}
    table["cache_dir"] = os.path.join(root, os.path.expanduser(table.get("cache_dir", ".byheart_cache")))
    if directory := os.environ.get("BYHEART_CACHE_DIR"):
        table["cache_dir"] = os.path.abspath(directory)
    return Settings(**table)


def _read(path: str) -> dict[str, Any]:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Make it readable.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over {MAX_FILE_BYTES // _MB} MB. Check that it is the right file.")
    if b"byheart" not in content:
        return {}
    import tomllib

    try:
        tool = tomllib.loads(content.decode("utf-8-sig")).get("tool", {})
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}. Correct it.") from None
    table = tool.get("byheart", {}) if isinstance(tool, dict) else {}
    if not isinstance(table, dict):
        raise InputError(f"{path}: tool.byheart is not a table. Write it as [tool.byheart].")
    return {key.replace("-", "_"): _checked(path, key, value) for key, value in table.items()}


def _checked(path: str, key: str, value: Any) -> object:
    field = key.replace("-", "_")
    if field not in Settings._fields:
        known = ", ".join(name.replace("_", "-") for name in Settings._fields)
        raise InputError(f"{path}: [tool.byheart] has no setting {key!r}. Use one of: {known}.")
    default = False if field == "lookahead" else Settings._field_defaults.get(field, "")
    if type(default) is tuple:
        wanted, is_valid = (
            "a list of strings",
            type(value) is list and all(type(item) is str for item in value),
        )
    elif type(default) is int:
        wanted, is_valid = "a number, zero or more", type(value) in (int, float) and 0 <= value < 2**40
    else:
        wanted, is_valid = (
            "true or false" if type(default) is bool else "a string",
            type(value) is type(default),
        )
    if not is_valid:
        raise InputError(f"{path}: [tool.byheart] {key} is {value!r}. Make it {wanted}.")
    return tuple(value) if type(value) is list else value
