"""Automatic memoization for Android apps and Python programs."""

TYPE_CHECKING = False  # importing `typing` would be most of this package's import time
if TYPE_CHECKING:
    from byheart.api import analyze, rewrite
    from byheart.approx import Hit, Summary, approximate
    from byheart.memoization import MemoizeWarning, memoize

__all__ = ["Hit", "MemoizeWarning", "Summary", "analyze", "approximate", "memoize", "rewrite"]

_HOMES = {
    "MemoizeWarning": "memoization",
    "memoize": "memoization",
    "Hit": "approx",
    "Summary": "approx",
    "approximate": "approx",
    "analyze": "api",
    "rewrite": "api",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'byheart' has no attribute {name!r}")
    value = globals()[name] = getattr(__import__(f"byheart.{_HOMES[name]}", fromlist=[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
