"""Listens to what is written to the standard streams, without replacing them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from byheart.runtime.codes import identity
from byheart.runtime.footprint import Refusal
from byheart.runtime.shapes import ABSENT

Listener = Callable[[Any, Callable[..., Any], tuple[Any, ...]], Any]


class _Tap:
    """Shadows one method in the stream's own dict, where `print` finds it."""

    __slots__ = ("_listener", "_stream", "method", "shadowed")

    def __init__(self, stream: Any, name: str, listener: Listener) -> None:
        self._stream, self._listener = stream, listener
        self.method, self.shadowed = getattr(stream, name), vars(stream).get(name, ABSENT)

    def __call__(self, *text: Any) -> Any:
        return self._listener(self._stream, self.method, text)


class Taps:
    def __init__(self, listener: Listener) -> None:
        self._listener = listener
        self._placed: dict[tuple[int, str], tuple[dict[str, Any], _Tap]] = {}

    def add(self, stream: Any) -> None:
        if stream is None or (identity(stream), "write") in self._placed:
            return
        try:
            for name in ("write", "flush"):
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
