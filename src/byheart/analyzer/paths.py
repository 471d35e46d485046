"""Access paths: names for the state that a call reads or writes, as it stood when the call began.

A path is a root followed by steps:

    arg0               an argument; for an instance method, arg0 is the receiver
    Lpkg/Cls;->NAME    a static field in DEX
    pkg.module:name    a global in Python
    .name              step: a field or attribute
    []                 step: any element of an array or container
    .*                 last step: anything reachable from here
    *                  alone: anything at all
"""

import re
from collections.abc import Collection

ANYTHING = "*"
BELOW = ".*"
ELEMENT = "[]"

_STEP_START = re.compile(r"\.|\[\]")


def covers(paths: Collection[str], path: str) -> bool:
    """Whether `path` is among `paths`, either by name or under one of their wildcards."""
    if path in paths or ANYTHING in paths:
        return True
    return any(path[: step.start()] + BELOW in paths for step in _STEP_START.finditer(path))
