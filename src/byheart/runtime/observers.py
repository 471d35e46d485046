"""Tools that watch the program run, and so must see the code run."""

from __future__ import annotations

import sys

NONE, PROFILER, COVERAGE, DEBUGGER = "", "profiler", "coverage", "debugger"
recursion_limit = sys.getrecursionlimit  # the interpreter's own, which `byheart run` hides
_tool = getattr(getattr(sys, "monitoring", None), "get_tool", None)


def current() -> str:
    """Under a debugger nothing is memoized. Under coverage, only calls that it has already measured."""
    if (tracer := sys.gettrace()) is not None:
        owner = type(getattr(tracer, "__self__", tracer))
        return COVERAGE if owner.__module__.partition(".")[0] == "coverage" else DEBUGGER
    if _tool is not None:
        if _tool(0):
            return DEBUGGER
        if _tool(1):
            return COVERAGE
        if _tool(2):
            return PROFILER
    return NONE if sys.getprofile() is None else PROFILER
