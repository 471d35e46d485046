"""Opt-in reuse of results across inputs that are similar but not equal. See docs/approximate.md."""

from importlib.util import find_spec

if not all(find_spec(package) for package in ("aiohttp", "msgspec", "PIL", "redis", "usearch")):
    raise ImportError("approximate reuse needs byheart's `approx` extra: pip install 'byheart[approx]'")

from byheart.approx.cache import Hit
from byheart.approx.decorator import approximate
from byheart.approx.entry import Summary

__all__ = ["Hit", "Summary", "approximate"]
