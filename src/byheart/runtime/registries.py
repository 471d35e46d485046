"""Callbacks that native code finds in a registry, where no name in the program's code leads.

They are codecs, their error handlers, and what `copyreg` holds. Every recording is taken to reach them.
"""

from __future__ import annotations

import codecs
import copyreg
import encodings
from functools import cache
from gc import get_referrers
from operator import is_

from byheart.runtime import layouts, natives
from byheart.runtime.hints import Any
from byheart.runtime.shapes import flatten


@cache
def tables() -> list[Any]:
    """The interpreter has no way to list them. Finding them walks the heap, so do it while that is small."""
    strict, utf8, search = codecs.strict_errors, codecs.lookup("utf-8"), encodings.search_function
    found: list[Any] = [copyreg.dispatch_table.values()]
    for holder in get_referrers(strict, utf8, search):
        if type(holder) is list and holder[0] is search:
            found.append(holder)
        elif type(holder) is dict and (
            holder.get("strict") is strict or holder.get("utf_8", holder.get("utf-8")) is utf8
        ):
            found += [] if holder is vars(encodings)["_cache"] else [holder.values()]
    return found


def _is_programs(callback: Any) -> bool:
    if type(callback) is codecs.CodecInfo:
        return any(map(_is_programs, vars(callback).values()))
    home = getattr(getattr(callback, "__func__", callback), "__globals__", None)
    if type(home) is dict:
        return not natives.is_summarised(home.get("__name__"))
    kind = callback if isinstance(callback, type) else type(callback)
    return layouts.module_of(kind) == "functools" or not natives.is_summarised(layouts.module_of(kind))


class Registered:
    def __init__(self, everything: list[Any]) -> None:
        self._everything = everything
        self._own = list(filter(_is_programs, everything))

    def callbacks(self) -> list[Any]:
        parts = (vars(one).values() if type(one) is codecs.CodecInfo else [one] for one in self._own)
        return list(filter(_is_programs, flatten(parts)))

    def holds(self) -> bool:
        """Whether the program's part of the registries is the same."""
        now = current()
        return now is self or (len(now._own) == len(self._own) and all(map(is_, now._own, self._own)))


_latest = [Registered([])]


def current() -> Registered:
    now, known = list(flatten(tables())), _latest[0]._everything
    if len(now) != len(known) or not all(map(is_, now, known)):
        _latest[0] = Registered(now)
    return _latest[0]
