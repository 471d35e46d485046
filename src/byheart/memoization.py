"""`@byheart.memoize`."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType
from typing import Any, NamedTuple, Protocol, TypeVar, cast, overload

from byheart import settings
from byheart.runtime.codes import SUSPENDS, info_of

R_co = TypeVar("R_co", covariant=True)
R = TypeVar("R")


class MemoizeWarning(UserWarning):
    """A function marked with `memoize` runs unmemoized."""


class CacheInfo(NamedTuple):
    hits: int
    misses: int
    maxsize: None  # the limit is in bytes, and shared
    currsize: int


class Memoized(Protocol[R_co]):
    __wrapped__: Callable[..., Any]

    def __call__(self, *args: Any, **kwargs: Any) -> R_co: ...
    def cache_info(self) -> CacheInfo: ...
    def cache_clear(self) -> None: ...


@overload
def memoize(function: Callable[..., R], /) -> Memoized[R]: ...
@overload
def memoize() -> Callable[[Callable[..., R]], Memoized[R]]: ...
def memoize(function: Any = None, /) -> Any:
    """Reuses the calls of a function or method for as long as everything they read is the same.

    Writes and printed output are replayed, and each call gets new result objects. What cannot be replayed
    runs as usual, with one `MemoizeWarning` that says why. The result has `cache_info()` and `cache_clear()`.
    """
    if function is None:
        return memoize
    if type(function) in (classmethod, staticmethod):
        return type(function)(_memoize(function.__func__))
    if not callable(function):
        raise TypeError(f"memoize takes a function, not a {type(function).__name__}")
    return _memoize(function)


def _memoize(function: Any) -> Any:
    obstacle = settings.why_unsupported()
    if type(function) is not FunctionType:
        obstacle = "it is not a Python function"
    elif function.__code__.co_flags & SUSPENDS:
        obstacle = "it is a generator or a coroutine; memoize the function that consumes it"
    if obstacle is None and not settings.is_disabled():
        return _memoized_copy(function)
    if not settings.is_disabled():
        name = getattr(function, "__qualname__", repr(function))
        warnings.warn(_warning(name, str(obstacle)), MemoizeWarning, stacklevel=3)
    plain: Any = (
        _copy(function, function.__code__) if type(function) is FunctionType else _forwarding(function)
    )
    plain.cache_info, plain.cache_clear = lambda: CacheInfo(0, 0, None, 0), lambda: None
    return plain


def _warning(name: str, reason: str) -> str:
    return f"{name} is not memoized, because {reason}"


def _forwarding(target: Callable[..., Any]) -> Callable[..., Any]:
    return update_wrapper(lambda *args, **kwargs: target(*args, **kwargs), target, updated=())


def _copy(function: FunctionType, code: Any) -> FunctionType:
    copy = FunctionType(
        code, function.__globals__, function.__name__, function.__defaults__, function.__closure__
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return cast(FunctionType, update_wrapper(copy, function))


def _memoized_copy(function: FunctionType) -> FunctionType:
    from byheart import process
    from byheart.runtime.site import EXPLICIT

    instrumenter = process.instrumenter()
    # Code of its own gives it entries and counts of its own, even among the closures of one definition.
    copy = _copy(function, info_of(function.__code__).original.replace())
    site = instrumenter.site_for(copy.__code__, f"{function.__module__}:{function.__qualname__}", EXPLICIT)
    name, code = function.__qualname__, function.__code__

    def warn_once(reason: str) -> None:
        site.on_refusal = None
        warnings.warn_explicit(_warning(name, reason), MemoizeWarning, code.co_filename, code.co_firstlineno)

    def cache_info() -> CacheInfo:
        site.harvest()
        return CacheInfo(site.hits, site.misses, None, sum(1 for _ in site.table.entries()))

    def cache_clear() -> None:
        instrumenter.engine.forget(site)
        site.hits = site.misses = 0

    site.on_refusal = warn_once
    vars(copy).update(cache_info=cache_info, cache_clear=cache_clear)
    instrumenter.install(copy, now=True)
    return copy
