"""Reads of the world outside the heap: files, the environment, and settings of the process."""

from __future__ import annotations

import sys
from _locale import LC_ALL, setlocale
from collections.abc import Callable
from io import FileIO
from os import environ, getcwd, listdir, lstat, path, stat, stat_result
from stat import S_IFMT, S_ISDIR, S_ISREG
from time import localtime, time_ns

from byheart.runtime import layouts, patches
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.memory import same_objects
from byheart.runtime.summaries import SHOWS_ADDRESS

Fact = tuple[str, Any]  # a kind, and what it is about
Facts = dict[Fact, Any]
STREAMS: Fact = ("standard streams", None)

# A file whose times are older than this when it is read cannot change again without changing them.
_SETTLED_NS, _SETTLED_COARSE_NS = 50 * 10**6, 3 * 10**9
_last_filters: list[tuple[list[object], list[str]]] = [([], [])]
_LIVE_FOLDERS = ("/proc/", "/sys/", "/dev/")


def _stamp(status: stat_result) -> tuple[int, ...]:
    return (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def _file(name: str) -> tuple[object, object]:
    """The contents' digest, and a stamp that vouches for them while it stays the same."""
    from hashlib import file_digest

    try:
        status = stat(name)
        if S_ISDIR(status.st_mode):
            return ("folder", None)
        if not S_ISREG(status.st_mode) or path.realpath(name).startswith(_LIVE_FOLDERS):
            raise Refusal(f"it reads a device or a pipe ({name})")
        age = time_ns() - max(status.st_mtime_ns, status.st_ctime_ns)
        with FileIO(name) as file:
            digest = file_digest(file, "sha256").digest()
    except OSError as error:
        return (error.errno, None)
    settled = age > (_SETTLED_NS if status.st_ctime_ns % 10**9 else _SETTLED_COARSE_NS)
    # On Windows the change time is the creation time, which proves nothing.
    return (digest, _stamp(status) if settled and sys.platform != "win32" else None)


def _or_error(read: Callable[[str], object]) -> Callable[[str], object]:
    def attempt(name: str) -> object:
        try:
            return read(name)
        except (OSError, ValueError) as error:
            return repr(error)

    return attempt


_kind = _or_error(lambda name: S_IFMT(stat(name).st_mode))
_link_kind = _or_error(lambda name: S_IFMT(lstat(name).st_mode))
_status = _or_error(lambda name: (*(status := stat(name))[:6], *_stamp(status)))
_link_status = _or_error(lambda name: (*(status := lstat(name))[:6], *_stamp(status)))


def _kinds(name: str) -> object:
    return (_kind(name), _link_kind(name))


def _warning_filters(_: None) -> object:
    rules = list(sys.modules["warnings"].filters)
    if not same_objects(rules, (known := _last_filters[0])[0]):
        known = _last_filters[0] = (rules, list(map(repr, rules)))
    return known[1]


def _numpy_settings(_: None) -> object:
    numpy = sys.modules["numpy"]
    options = numpy.get_printoptions()
    if options["formatter"] or options.get("override_repr") or {"call", "log"} & set(numpy.geterr().values()):
        raise Refusal("numpy is set to call back into the program")
    return repr((numpy.geterr(), options))


def _pandas_options(_: None) -> object:
    options = repr(sys.modules["pandas._config.config"]._global_config)
    dtypes = sys.modules["pandas.core.dtypes.base"]._registry.dtypes
    if SHOWS_ADDRESS in options or any(patches.is_own(layouts.module_of(dtype)) for dtype in dtypes):
        raise Refusal("pandas is set to call back into the program")
    return options


def _csv_settings(_: None) -> object:
    csv = sys.modules["_csv"]
    fields = ("delimiter", "doublequote", "escapechar", "lineterminator", "quotechar", "quoting", "strict")
    dialects = {name: csv.get_dialect(name) for name in csv.list_dialects()}
    return csv.field_size_limit(), [
        (name, dialect.skipinitialspace, *(getattr(dialect, field) for field in fields))
        for name, dialect in dialects.items()
    ]


def _zone(_: None) -> object:
    winter, summer = localtime(1_700_000_000), localtime(1_720_000_000)
    return (environ.get("TZ"), winter.tm_zone, winter.tm_gmtoff, summer.tm_zone, summer.tm_gmtoff)


def _streams(_: None) -> object:
    """What decides whether a write succeeds."""
    names = ("encoding", "errors", "closed")
    return [str(getattr(stream, name, None)) for stream in (sys.stdout, sys.stderr) for name in names]


_OBSERVERS: dict[str, Callable[[Any], object]] = {
    "file": _file,
    "kind of file": _kinds,
    "status of file": lambda name: (_status(name), _link_status(name)),
    "listing": _or_error(listdir),
    "listing with kinds": _or_error(lambda name: [(x, _kinds(path.join(name, x))) for x in listdir(name)]),
    "environment variable": environ.get,
    "environment": lambda _: list(environ.items()),
    "directory": lambda _: getcwd(),
    "locale": lambda _: (setlocale(LC_ALL), sys.flags.utf8_mode),
    "zone": _zone,
    "hash seed": lambda _: hash("byheart"),
    "listing with status": _or_error(lambda name: [_status(path.join(name, x)) for x in listdir(name)]),
    STREAMS[0]: _streams,
    "warnings": _warning_filters,
    "numpy": _numpy_settings,
    "pandas": _pandas_options,
    "csv": _csv_settings,
    "patches to": patches.check,
}


def observe(fact: Fact) -> Any:
    return _OBSERVERS[fact[0]](fact[1])


def first_changed(facts: Facts) -> str | None:
    """Names the first fact that no longer holds."""
    for fact, seen in facts.items():
        if not (_file_holds(fact[1], *seen) if fact[0] == "file" else observe(fact) == seen):
            return fact[0] if fact[1] is None else f"{fact[0]} {fact[1]}"
    return None


def _file_holds(name: str, contents: object, stamp: object) -> bool:
    try:
        if stamp is not None and _stamp(stat(name)) == stamp:
            return True
    except OSError:
        return False
    return _file(name)[0] == contents
