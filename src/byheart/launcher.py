"""Runs a script or a module in this process as `python` would, memoized."""

from __future__ import annotations

import atexit
import builtins
import gc
import marshal
import os
import sys
from collections.abc import Callable
from importlib.machinery import SourceFileLoader, SourcelessFileLoader
from types import CodeType, ModuleType, TracebackType

from byheart import settings as project
from byheart.errors import InputError
from byheart.runtime.hints import TYPE_CHECKING, Any, NamedTuple, NoReturn

if TYPE_CHECKING:
    from byheart.runtime.engine import Engine

_COMPILED_HEADER = 16


class Launch(NamedTuple):
    target: str  # a path, `-` for standard input, or a module's name
    arguments: list[str]
    is_module: bool = False
    eager: bool = False
    cache_dir: str | None = None
    stats: str | None = None
    quiet: bool = False


def parse(words: list[str]) -> Launch | None:
    """The words after `run`. None if they ask for help or are wrong, which click then explains."""
    options: dict[str, Any] = {}
    words = list(words)
    while words and words[0].startswith("-") and words[0] != "-":
        word = words.pop(0)
        name, equals, value = word.partition("=")
        if word in ("--eager", "--quiet", "-q"):
            options["eager" if word == "--eager" else "quiet"] = True
        elif name in ("--cache-dir", "--stats") and (equals or words):
            options[name[2:].replace("-", "_")] = value if equals else words.pop(0)
        elif word == "--" or word.startswith("-m"):
            options["is_module"] = word != "--"
            words[:0] = [word[2:]] if word[2:] else []
            break
        else:
            return None
    return Launch(words[0], words[1:], **options) if words else None


def launch(plan: Launch, prepare: Callable[[Engine], None] | None = None) -> NoReturn:
    """Ends as the program does. `prepare` is given the engine before the program starts."""
    _check_paths(plan)
    unsupported = project.why_unsupported()
    if unsupported or project.is_disabled():
        if not project.is_disabled():
            print(f"byheart: warning: {unsupported}; running without it", file=sys.stderr, flush=True)
        if plan.stats is not None:
            from byheart.runtime.statistics import Statistics

            Statistics().write(plan.stats)
        target = ["-m", plan.target] if plan.is_module else ["--", plan.target]
        os.execv(sys.executable, [sys.executable, *target, *plan.arguments])

    gc.disable()  # these imports make no garbage
    from byheart import process
    from byheart.instrument.python.adoption import Adopter
    from byheart.instrument.python.variants import announcing_definitions
    from byheart.runtime.hooks import Callback

    gc.enable()
    settings = _settings(plan)
    instrumenter = process.instrumenter(settings)
    engine, adopter = instrumenter.engine, Adopter(instrumenter, settings.eager, settings.wants)
    if prepare is not None:
        prepare(engine)
    main, started = ModuleType("__main__"), list[bool]()
    vars(main).update(__builtins__=builtins, __annotations__={})
    sys.modules["byheart.__launcher__"], sys.modules["__main__"] = sys.modules["__main__"], main
    # Registered first, so that it runs after the program's threads and exit handlers.
    atexit.register(_conclude, engine, plan, plan.stats and os.path.abspath(plan.stats), os.getpid(), started)
    try:
        code = _load(plan, vars(main))
        started.append(True)
        adopter.read_main(code)
        adopter.sweep()
        running = announcing_definitions(code, engine.recorder.signals, Callback(adopter.announce))
        adopter.enter_main(code, running, vars(main))
        _hide_own_frames(through_runpy=main.__spec__ is not None)
        exec(running, vars(main))
    except (SystemExit, InputError) as error:
        if started and isinstance(error, InputError):
            _fail_like_python(error)
        raise
    except BaseException as error:
        _fail_like_python(error)
    raise SystemExit(0)


def _check_paths(plan: Launch) -> None:
    if not plan.is_module and plan.target != "-" and not os.path.exists(plan.target):
        raise InputError(f"cannot open {plan.target}: no such file. Give a script, or -m and a module.")
    if plan.stats is not None and (
        os.path.isdir(plan.stats) or not os.access(os.path.dirname(plan.stats) or ".", os.W_OK)
    ):
        raise InputError(f"cannot write {plan.stats}. Give --stats a file in a folder that exists.")
    if plan.stats is not None and os.path.realpath(plan.stats) == os.path.realpath(plan.target):
        raise InputError(f"{plan.stats} is the script. Give --stats another file.")
    if plan.cache_dir is not None and os.path.exists(plan.cache_dir) and not os.path.isdir(plan.cache_dir):
        raise InputError(f"{plan.cache_dir} is not a folder. Give --cache-dir a folder.")


def _settings(plan: Launch) -> project.Settings:
    is_file = not plan.is_module and plan.target != "-"
    settings = project.load((is_file and project.find(os.path.dirname(plan.target))) or ".")
    if plan.cache_dir is not None:
        settings = settings._replace(cache_dir=os.path.abspath(plan.cache_dir))
    return settings._replace(eager=True, persist_after_ms=0) if plan.eager or settings.eager else settings


def _set_first_path(folder: str, always: bool = False) -> None:
    if not sys.flags.safe_path:
        sys.path[0] = folder
    elif always:
        sys.path.insert(0, folder)


def _load(plan: Launch, namespace: dict[str, Any]) -> CodeType:
    sys.argv = [plan.target, *plan.arguments]
    sys.orig_argv = [sys.executable, *(["-m"] if plan.is_module else []), *sys.argv]
    if plan.is_module:
        _set_first_path(os.getcwd())
        sys.argv[0] = "-m"
        return _load_module(plan.target, namespace)
    if plan.target == "-":
        _set_first_path("")
        namespace.update(__file__="<stdin>", __cached__=None)
        return compile(sys.stdin.buffer.read(), "<stdin>", "exec", dont_inherit=True)
    path = os.path.join(os.getcwd(), plan.target)
    try:
        content = b"" if os.path.isdir(path) else SourceFileLoader("__main__", path).get_data(path)
    except OSError as error:
        raise InputError(f"cannot open {plan.target}: {error.strerror}. Check its permissions.") from None
    if os.path.isdir(path) or b"PK\x05\x06" in content[-22:]:
        _set_first_path(path, always=True)
        return _load_module(None, namespace)
    _set_first_path(os.path.dirname(os.path.realpath(path)))
    is_compiled = path.endswith(".pyc")
    loader = (SourcelessFileLoader if is_compiled else SourceFileLoader)("__main__", path)
    namespace.update(__file__=path, __cached__=None, __loader__=loader)
    if not is_compiled:
        return compile(content, path, "exec", dont_inherit=True)
    if not content.startswith(sys.modules["_frozen_importlib_external"].MAGIC_NUMBER):
        raise InputError(f"{plan.target} was compiled by another version of Python. Run its source.")
    code: CodeType = marshal.loads(content[_COMPILED_HEADER:])
    return code


def _load_module(name: str | None, namespace: dict[str, Any]) -> CodeType:
    """With no name, the `__main__` of the folder or archive that is first on the path."""
    import runpy

    finder: Any = runpy
    if name is None:
        _, spec, code = finder._get_main_module_details(lambda text: InputError(f"{text}. Give a script."))
    else:
        _, spec, code = finder._get_module_details(
            name, lambda text: InputError(f"{text}. Check the name after -m.")
        )
        sys.argv[0] = spec.origin
    namespace.update(
        __file__=spec.origin,
        __cached__=spec.cached,
        __loader__=spec.loader,
        __package__=spec.parent,
        __spec__=spec,
    )
    assert isinstance(code, CodeType)
    return code


def _hide_own_frames(through_runpy: bool) -> None:
    """The program gets as deep as it would under `python`, whatever limit it sets."""
    get_limit, set_limit = sys.getrecursionlimit, sys.setrecursionlimit
    frame: Any = sys._getframe(1)
    # 3.11 counts the `exec` as well. Under `python -m`, runpy takes two frames and an `exec`.
    exec_cost = int(sys.version_info < (3, 12))
    below = exec_cost - (2 + exec_cost if through_runpy else 0)
    while frame is not None:
        below, frame = below + 1, frame.f_back

    def getrecursionlimit() -> int:
        return get_limit() - below

    def setrecursionlimit(limit: int, /) -> None:
        set_limit(limit + below if isinstance(limit, int) and 0 < limit < 2**30 else limit)

    set_limit(get_limit() + below)
    sys.getrecursionlimit, sys.setrecursionlimit = getrecursionlimit, setrecursionlimit


def _fail_like_python(error: BaseException) -> NoReturn:
    """Reports an uncaught exception without byheart's frames."""
    traceback = _program_frames(error.__traceback__)
    sys.last_type, sys.last_value, sys.last_traceback = type(error), error, traceback
    hook = sys.excepthook

    def report(kind: type[BaseException], value: BaseException, _: TracebackType | None) -> None:
        sys.excepthook = hook
        hook(type(error), error.with_traceback(traceback), traceback)

    # The interpreter does the rest, such as dying by SIGINT after Ctrl-C.
    sys.excepthook = report
    raise ProgramFailed() if not isinstance(error, KeyboardInterrupt) else KeyboardInterrupt() from None


class ProgramFailed(BaseException):
    """Carries the program's failure past the command line's own handlers."""


def _program_frames(traceback: TracebackType | None) -> TracebackType | None:
    kept = []
    while traceback is not None:
        if not str(traceback.tb_frame.f_globals.get("__name__")).startswith(("byheart.", "runpy")):
            kept.append(traceback)
        traceback = traceback.tb_next
    for entry in reversed(kept):
        traceback = TracebackType(traceback, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    return traceback


def _conclude(engine: Engine, plan: Launch, stats: str | None, process_id: int, started: list[bool]) -> None:
    from byheart.process import summary

    if os.getpid() != process_id or not started:
        return
    statistics = engine.settle(outlines=stats is not None)
    if (approximate := sys.modules.get("byheart.approx.cache")) is not None:
        statistics.functions.update(approximate.STATISTICS.functions)
    line = summary(statistics)
    if engine.persistence is not None and engine.persistence.failure:
        line += f" (the cache failed: {engine.persistence.failure})"
    try:
        if stats is not None:
            statistics.write(stats)
    except OSError as error:
        line += f" (cannot write {stats}: {error.strerror})"
    if not plan.quiet and sys.__stderr__ is not None:
        for stream in (sys.stdout, sys.stderr):
            _quietly(lambda stream=stream: stream.flush())
        _quietly(lambda: print(line, file=sys.__stderr__, flush=True))


def _quietly(action: Callable[..., object]) -> None:
    """The program may have closed or replaced the streams."""
    try:
        action()
    except (OSError, ValueError, AttributeError):
        return
