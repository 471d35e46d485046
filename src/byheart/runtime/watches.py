"""Calls whose meaning depends on their arguments, and the audit events that report input and output."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable
from types import FrameType, ModuleType

from byheart.runtime import footprint as uses
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.hooks import Hook, Signals
from byheart.runtime.layouts import is_standard, opaque_library
from byheart.runtime.recording import Recording
from byheart.runtime.shapes import BY_BASE
from byheart.runtime.summaries import (
    BY_NAME,
    NUMPY_GENERATOR,
    OUTSIDE,
    RANDOM,
    REFLECTS,
    SEEDED_CONSTRUCTORS,
    STANDARD_GENERATOR,
    names_in_text,
    words,
)

Step = Callable[[Recording], None]
Tell = Callable[[Step], None]

# These look only at whether a path exists, and at its kind.
_ASKS_KIND = words(
    "exists lexists isfile isdir islink is_file is_dir is_symlink _lexists _isdir _joinrealpath realpath"
)
_WRITES = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
_LISTINGS = {"os.listdir": "listing", "os.scandir": "listing with kinds"}
_PROCESSOR_LIMITS = ("/sys/fs/cgroup/", "/proc/self/cgroup", "/sys/devices/system/cpu/")
_HARMLESS_EVENTS = frozenset({"os.walk", "os.fwalk"})
_OUTSIDE_EVENTS = tuple(
    words(
        "os. socket. subprocess. shutil. tempfile. mmap. sqlite3. urllib. http. fcntl. _thread. signal."
        " builtins.input ctypes.dlopen webbrowser. time.sleep"
    )
)


def refuse(reason: str) -> Step:
    def step(_: Recording) -> None:
        raise Refusal(reason)

    return step


class Watch(Hook):
    """Rewritten code shows it the arguments of one call, just before the call."""

    __slots__ = ("_keywords", "_name", "_path", "_stack", "_tell")

    def __init__(
        self, name: str, keywords: tuple[str, ...], path: tuple[str, ...], stack: list[Any], tell: Tell
    ):
        self._name, self._keywords, self._path, self._stack, self._tell = name, keywords, path, stack, tell

    def __getitem__(self, values: tuple[Any, ...]) -> None:
        names = self._names(values)
        if names is None:
            frame = sys._getframe(1)
            self._tell(lambda recording: self._observe(recording, values, frame))
            return
        for attempt in self._stack[-1:]:
            if attempt.recording is not None and not attempt.recording.world.names.issuperset(names):
                self._tell(lambda recording: recording.take(names))

    def _names(self, values: tuple[Any, ...]) -> list[str] | None:
        """The attributes that the call uses, if that is all there is to it."""
        name = self._name
        if name in BY_NAME:
            return _named(values[1:2], BY_NAME[name])
        if name in ("format", "format_map"):
            if issubclass(type(values[0]), str):
                return list(names_in_text(_plain(values[0])))
            return [uses.EVERYTHING] if values[0] is str else []
        if name in ("attrgetter", "methodcaller"):
            return _named([part for v in values if type(v) is str for part in v.split(".")], False)
        if name.startswith("__"):
            is_bound = bool(values) and issubclass(type(values[0]), str)
            return _named(values[:1] if is_bound else values[1:2], name != "__getattribute__")
        return None

    def _observe(self, recording: Recording, values: tuple[Any, ...], frame: FrameType) -> None:
        name, positional = self._name, values[: len(values) - len(self._keywords)]
        keywords = dict(zip(self._keywords, values[len(positional) :], strict=True))
        if name == "environment variable" and issubclass(type(values[1]), str | bytes):
            recording.note((name, os.fsdecode(values[1])))
        elif name == "environment":
            recording.note((name, None))
        elif name == "Random.seed":
            _check_seed(values[1:2])
            if values[0] is vars(sys.modules["random"])["_inst"]:
                recording.reseeds(STANDARD_GENERATOR)
        elif uses.unwatched(name) not in recording.world.refused_names:
            return  # the native function of this name is out of reach
        elif name in SEEDED_CONSTRUCTORS:
            _check_seed(values[:1] if positional or {"seed", "entropy"} & set(self._keywords[:1]) else ())
        elif name == "seed":
            _check_seed(values[:1])
            if _resolve(self._path, frame) is sys.modules["numpy.random"].seed:
                recording.reseeds(NUMPY_GENERATOR)
        elif name == "sample":
            if not positional or positional[0] is None or hasattr(type(positional[0]), "__index__"):
                _check_seed([keywords.get("random_state")])
        elif name in ("query", "eval"):
            if any(type(value) is str and "@" in value for value in values):
                raise Refusal(f"{REFLECTS} ({name} with @)")
        else:
            _note_status(recording, values, keywords, frame)


def _plain(text: str) -> str:
    return text if type(text) is str else str.__getnewargs__(text)[0]


def _named(values: Iterable[Any], stores: bool) -> list[str]:
    return [
        used
        for value in values
        if issubclass(type(value), str)
        for used in uses.named_at_run_time(_plain(value), stores)
    ]


def _check_seed(seeds: Iterable[object]) -> None:
    if next(iter(seeds), None) is None:
        raise Refusal(f"{RANDOM} (no seed is given)")


def _resolve(path: tuple[str, ...], frame: FrameType) -> object:
    value = frame.f_globals.get(path[0]) if path else None
    for name in path[1:]:
        value = vars(value).get(name) if type(value) is ModuleType else None
    return value


def _note_status(
    recording: Recording, values: tuple[Any, ...], keywords: dict[str, Any], frame: FrameType
) -> None:
    if keywords.get("dir_fd") is not None or (values and type(values[0]) is int):
        raise Refusal(f"{OUTSIDE} (a file descriptor)")
    callers = [frame, frame.f_back] if frame.f_code.co_name in ("stat", "lstat") else [frame]
    asks_kind = any(
        caller is not None
        and caller.f_code.co_name in _ASKS_KIND
        and str(caller.f_globals.get("__name__")).partition(".")[0] in sys.stdlib_module_names
        for caller in callers
    )
    if not values and not is_standard(frame.f_globals.get("__name__")):  # perhaps of an entry of `scandir`
        for kind, folder in list(recording.facts):
            if kind == _LISTINGS["os.scandir"]:
                recording.note(("listing with status", folder))
    for value in values:
        if isinstance(value, str | bytes | os.PathLike):
            recording.note(("kind of file" if asks_kind else "status of file", _plain(os.fsdecode(value))))


def audit_hook(signals: Signals, tell: Tell) -> Callable[[str, tuple[Any, ...]], None]:
    """It cannot be removed, so it is added only once a recording reaches code that may open a file."""

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if signals.recording and (
            event == "open" or event.startswith(_OUTSIDE_EVENTS) or event == "pickle.find_class"
        ):
            try:
                tell(lambda recording: _audit(recording, event, arguments))
            except RecursionError:
                signals.overflowed = True

    return hook


def _audit(recording: Recording, event: str, arguments: tuple[Any, ...]) -> None:
    if event in _HARMLESS_EVENTS or _is_importing(recording):
        return
    if _is_housekeeping(event, arguments):
        recording.has_workers |= event.startswith("_thread.")
    elif event == "pickle.find_class":
        if not _holds_only_data(*arguments):
            raise Refusal(f"{REFLECTS} (it unpickles a {arguments[1]})")
    elif event not in _LISTINGS and event != "open":
        raise Refusal(f"{OUTSIDE} ({event})")
    elif type(arguments[0]) is int:
        raise Refusal(f"{OUTSIDE} (a file descriptor)")
    elif event == "open" and arguments[2] & _WRITES:
        raise Refusal("it writes a file")
    else:
        recording.note((_LISTINGS.get(event, "file"), _plain(os.fsdecode(arguments[0] or "."))))


def _holds_only_data(module: str, name: str) -> bool:
    """Whether a pickle may ask for this without anything unreported being run or read."""
    if module.partition(".")[0] in ("numpy", "pandas"):
        return "read_" not in name and "load" not in name
    return f"{module}.{name}" in BY_BASE or (module, name) in (("builtins", "complex"), ("_codecs", "encode"))


def _asker() -> str:
    """The module on whose behalf the standard library acts."""
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        module = str(frame.f_globals.get("__name__"))
        if not is_standard(module) and not module.startswith("byheart.runtime."):
            return module
        frame = frame.f_back
    return ""


def _is_importing(recording: Recording) -> bool:
    """Whether a library is loading a part of itself. The program's own first imports are refused earlier."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_qualname != recording.info.original.co_qualname:
        if frame.f_code.co_filename.startswith("<frozen importlib."):
            return True
        frame = frame.f_back
    return False


def _is_housekeeping(event: str, arguments: tuple[Any, ...]) -> bool:
    """What a library does for speed: counting processors, starting workers, mapping an open file."""
    if event == "open":
        is_housekeeping = type(arguments[0]) is str and arguments[0].startswith(_PROCESSOR_LIMITS)
    else:
        is_housekeeping = event.startswith("_thread.start") or event == "mmap.__new__"
    return is_housekeeping and opaque_library(_asker()) is not None
