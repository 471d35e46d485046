"""Whether a reused result is as good as the one that the function gives."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from byheart.approx.entry import Summary


@dataclasses.dataclass(frozen=True)
class Agreement:
    tolerance: float | None = None
    agree: Callable[[Any, Any], object] | None = None
    summarize: Callable[[Any], Any] | None = None

    def __call__(self, reused: Any, fresh: Any) -> bool:
        """A summary is compared with the other result's summary."""
        if isinstance(reused, Summary) or isinstance(fresh, Summary):
            reused, fresh = self._summary(reused), self._summary(fresh)
        return bool(self.agree(reused, fresh)) if self.agree else self._same(reused, fresh)

    def _summary(self, result: Any) -> Any:
        if isinstance(result, Summary):
            return result.value
        assert self.summarize is not None
        return self.summarize(result)

    def _same(self, first: Any, second: Any) -> bool:
        if _is_numeric(first) and _is_numeric(second):
            return self._close(np.asarray(first), np.asarray(second))
        if type(first) is not type(second):
            return False
        if isinstance(first, list | tuple):
            return len(first) == len(second) and all(map(self._same, first, second))
        if isinstance(first, dict):
            return first.keys() == second.keys() and all(self._same(first[k], second[k]) for k in first)
        if dataclasses.is_dataclass(first):
            compared = [field.name for field in dataclasses.fields(first) if field.compare]
            return all(self._same(getattr(first, name), getattr(second, name)) for name in compared)
        if first.__class__.__eq__ is object.__eq__ and hasattr(first, "__dict__"):
            return first is second or self._same(vars(first), vars(second))
        return bool(first == second)

    def _close(self, first: Any, second: Any) -> bool:
        if first.shape != second.shape:
            return False
        if self.tolerance is None or not {first.dtype.kind, second.dtype.kind} <= set("iufc"):
            return bool(np.array_equal(first, second))
        return bool(np.allclose(first, second, rtol=0, atol=self.tolerance))


def _is_numeric(value: object) -> bool:
    return isinstance(value, int | float | complex) or hasattr(value, "__array__")
