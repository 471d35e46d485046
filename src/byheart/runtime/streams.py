"""Listens to what is written to the standard streams, without replacing them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.hints import Any
from byheart.runtime.shapes import ABSENT

Listener = Callable[[Any, str, partial[Any], tuple[Any, ...]], Any]


class _Tap:
    """Shadows one method in the stream's own dict, where `print` finds it."""

    __slots__ = ("_listener", "_method", "_name", "_stream", "shadowed")

    def __init__(self, stream: Any, name: str, listener: Listener) -> None:
        self._stream, self._name, self._listener = stream, name, listener
        self._method, self.shadowed = getattr(stream, name), vars(stream).get(name, ABSENT)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._listener(
            self._stream, self._name, partial(self._method, *arguments, **keywords), arguments
        )


class Taps:
    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._placed: dict[tuple[int, str], tuple[dict[str, Any], _Tap]] = {}

    def add(self, stream: Any, methods: Iterable[str]) -> None:
        try:
            for name in methods:
                if (identity(stream), name) in self._placed or not hasattr(stream, name):
                    continue
                tap = vars(stream)[name] = _Tap(stream, name, self._listener)
                self._placed[identity(stream), name] = (vars(stream), tap)
                if getattr(stream, name) is not tap:
                    raise TypeError
        except (AttributeError, TypeError):
            raise Refusal("a standard stream cannot be listened to") from None

    def remove_all(self) -> None:
        for (_, name), (namespace, tap) in self._placed.items():
            if namespace.get(name) is tap:
                if tap.shadowed is ABSENT:
                    del namespace[name]
                else:
                    namespace[name] = tap.shadowed
        self._placed.clear()
