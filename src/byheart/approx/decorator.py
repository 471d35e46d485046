"""`@byheart.approximate`."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, TypeVar, cast, overload

from byheart.approx import keys, wire
from byheart.approx.cache import Cache, Hit
from byheart.approx.options import Options
from byheart.approx.query import Query, Splitter
from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.approx.peers import Peers

P = ParamSpec("P")
R_co = TypeVar("R_co", covariant=True)
R = TypeVar("R")

MAX_OPEN_LOOKUPS = 256
_METHODS = ("lookup", "put", "move", "peers", "statistics", "flush", "clear")


class Approximated(Protocol[P, R_co]):
    """The decorated function. See `Controls` for what the methods do."""

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R_co: ...
    def __get__(self, instance: object, owner: type | None = None) -> "Approximated[..., R_co]": ...
    def lookup(self, *args: P.args, **kwargs: P.kwargs) -> Hit | None: ...
    def put(self, *args_then_result: Any, **kwargs: Any) -> None: ...
    def move(self, *, steps: int = 0, heading: float | None = None, rotation: float = 0.0) -> None: ...
    def peers(self, *, host: str = "127.0.0.1", port: int = 0, token: str | None = None) -> "Peers": ...
    def statistics(self) -> dict[str, Any]: ...
    def flush(self) -> None: ...
    def clear(self) -> None: ...


class Controls:
    """The methods of a decorated function."""

    def __init__(self, function: Callable[..., Any], options: Options) -> None:
        named = function if hasattr(function, "__qualname__") else type(function)
        name = f"{named.__module__}:{named.__qualname__}"
        # Unless the user names it, an edited function is a new one to the service.
        shared_name = options.name or f"{name[: wire.MAX_NAME_LENGTH // 2]}@{keys.fingerprint(function)}"
        self.function = function
        self.splitter = Splitter(function, shared_name, options.argument)
        self.cache = Cache(options.name or name, shared_name, options)
        self._open_lookups: dict[object, Query] = {}

    def lookup(self, *args: Any, **kwargs: Any) -> Hit | None:
        """A result to reuse for these arguments, or None: then compute it and `put` it."""
        query = self.splitter.query(args, kwargs)
        hit = self.cache.lookup(query)
        if hit is None:
            query.source, query.arguments = None, ((), {})
            with self.cache.lock:
                self._open_lookups[_identity(query)] = query
                if len(self._open_lookups) > MAX_OPEN_LOOKUPS:
                    del self._open_lookups[next(iter(self._open_lookups))]
        return hit

    def put(self, *args_then_result: Any, **kwargs: Any) -> None:
        """Stores a result, as in `put(frame, label)`. Its cost is the time since the lookup that missed."""
        query = self.splitter.query(args_then_result[:-1], kwargs)
        self.cache.complete_keys(query)
        self.cache.put(self._open_lookups.pop(_identity(query), query), args_then_result[-1])

    def move(self, *, steps: int = 0, heading: float | None = None, rotation: float = 0.0) -> None:
        """Reports the steps and the degrees of rotation since the last report, and the compass heading."""
        self.cache.move(steps, heading, rotation)

    def peers(self, *, host: str = "127.0.0.1", port: int = 0, token: str | None = None) -> "Peers":
        """Starts listening for peers that know the token."""
        from byheart.approx.peers import Peers

        return Peers(self.cache, host, port, token or self.cache.options.token)

    def statistics(self) -> dict[str, Any]:
        """This function's counts, with its audits, estimated accuracy and size."""
        return self.cache.statistics()

    def flush(self) -> None:
        """Waits briefly until the service has this process's results. It also happens at exit."""
        if self.cache.remote:
            self.cache.remote.flush()

    def clear(self) -> None:
        """Forgets this process's entries, counts and calibration."""
        self.cache.clear()


@overload
def approximate(function: Callable[P, R], /, **options: Any) -> Approximated[P, R]: ...
@overload
def approximate(**options: Any) -> Callable[[Callable[P, R]], Approximated[P, R]]: ...
def approximate(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Reuses a function's results for inputs that are similar, while a share `accuracy` of calls still agree.

        @byheart.approximate(key="thumbnail", accuracy=0.95)
        def classify(frame): ...

    The first argument is compared by `key`: "thumbnail", "histogram", "hog", "mfcc", "vector", a function
    that gives a vector, or a list of these. The other arguments must be equal. Results agree when they are
    equal, within `tolerance`, or as `agree(reused, fresh)` says. With `service=True` they are shared through
    `byheart serve`. A reused call does not run, so the function should have no effects.
    """
    known = [option.name for option in dataclasses.fields(Options)]
    if unknown := sorted(options.keys() - known):
        raise InputError(f"approximate has no option {unknown[0]!r}: it takes {', '.join(known)}")
    decorate = functools.partial(_decorated, options=Options(**options))
    return decorate if function is None else decorate(function)


def _decorated(function: Callable[..., Any], options: Options) -> Approximated[..., Any]:
    if not callable(function):
        raise InputError(f"approximate takes its options by name, as in key={function!r}")
    if inspect.isgeneratorfunction(function) or inspect.isasyncgenfunction(function):
        raise InputError("a generator's results cannot be reused: approximate a function that returns a list")
    controls = Controls(function, options)
    cache, split = controls.cache, controls.splitter.query

    def call(*args: Any, **kwargs: Any) -> Any:
        query = split(args, kwargs)
        if hit := cache.lookup(query):
            return hit.result()
        result = function(*args, **kwargs)
        cache.put(query, result)
        return result

    async def call_async(*args: Any, **kwargs: Any) -> Any:
        query = split(args, kwargs)
        if hit := cache.lookup(query):
            return hit.result()
        result = await function(*args, **kwargs)
        cache.put(query, result)
        return result

    wrapper = functools.wraps(function)(call_async if inspect.iscoroutinefunction(function) else call)
    vars(wrapper).update({method: getattr(controls, method) for method in _METHODS})
    return cast(Approximated[..., Any], wrapper)


def controls_of(decorated: object) -> Controls | None:
    owner = getattr(getattr(decorated, "lookup", None), "__self__", None)
    return owner if isinstance(owner, Controls) else None


def _identity(query: Query) -> object:
    return query.scope, *(key.tobytes() for key in query.keys.values())
