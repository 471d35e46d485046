"""Finds the function behind a difference that shows only later, by memoizing fewer and fewer."""

from bisect import bisect_left
from collections.abc import Callable, Sequence


def find_culprit(functions: Sequence[str], differs: Callable[[Sequence[str]], bool]) -> str | None:
    """`differs` replays with only the given functions memoized. None if the functions do not explain it."""
    count = bisect_left(range(len(functions) + 1), True, key=lambda count: differs(functions[:count]))
    return functions[count - 1] if 0 < count <= len(functions) else None
