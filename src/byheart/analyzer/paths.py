"""Access paths: names for the state that a call reads or writes, as it stood when the call began.

A path is a root followed by steps:

    arg0               an argument; for an instance method, arg0 is the receiver
    Lpkg/Cls;->NAME    a static field in DEX
    pkg.module:name    a global in Python
    .name              step: a field or attribute
    []                 step: any element of an array or container, and its size
    .*                 last step: anything reachable from here
    globals.*          alone: every static or global, the library's too, and anything reachable from one
"""

import re
from collections.abc import Collection

ALL_GLOBALS = "globals.*"
BELOW = ".*"
ELEMENT = "[]"
LENGTH = ".length"

_ARGUMENT = re.compile(r"arg\d+($|\.|\[)[^:]*")
_STEP_START = re.compile(r"\.|\[\]")


def covers(paths: Collection[str], path: str) -> bool:
    """Whether `path` is among `paths`, either by name or under one of their wildcards."""
    if path in paths or (ALL_GLOBALS in paths and not _ARGUMENT.fullmatch(path)):
        return True
    if path.endswith(LENGTH) and path.removesuffix(LENGTH) + ELEMENT in paths:
        return True
    return any(path[: step.start()] + BELOW in paths for step in _STEP_START.finditer(path))


def may_cover(paths: Collection[str], path: str) -> bool:
    """Whether `paths` can include the location `path`, given that two paths may lead to one object.

    A trace names an object by the first path on which it met it. If `arg1` is also `arg0.next`, then
    a read of `arg0.next.size` appears as `arg1.size`, and only its last step says what was read.
    """
    steps = [step.start() for step in _STEP_START.finditer(path)]
    if covers(paths, path) or not steps:
        return covers(paths, path)
    last = path[steps[-1] :]
    endings = (last, BELOW, ELEMENT) if last == LENGTH else (last, BELOW)
    return any(other.endswith(endings) for other in paths)
