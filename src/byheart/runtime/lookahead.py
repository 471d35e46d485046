"""Has the stored entries of the calls that come next read from disk while the current one goes on.

Which function followed which is remembered from the last run. The reading is left to the kernel. A thread of
byheart's own would queue for the interpreter's lock, could run the program's finalizers, and would show at a
fork. Nothing is decided ahead, so a wrong guess costs only the reading.
"""

from __future__ import annotations

import os
from functools import partial
from itertools import pairwise

from byheart.runtime.hints import TYPE_CHECKING

if TYPE_CHECKING:
    from byheart.runtime.store import Store

LARGE_BODY = 2**18  # a smaller one is read in one go anyway
DEPTH, MAX_BYTES = 3, 2**29
_REQUEST_BYTES = 2**17  # Linux cuts a longer request short


class Lookahead:
    def __init__(self) -> None:
        self._order: dict[bytes, None] = {}  # the functions whose large entries this run made or used
        self._asked: set[bytes] = set()

    def note(self, function: bytes, size: int) -> None:
        if size >= LARGE_BODY:
            self._order.setdefault(function)

    def remember(self, store: Store) -> None:
        if len(self._order) > 1:
            store.note_succession(list(pairwise(self._order)))
        self._order.clear()

    def look_past(self, function: bytes, store: Store) -> None:
        """At a function's first call."""
        room = MAX_BYTES
        for _ in range(DEPTH):
            if (found := store.successor(function)) is None:
                return
            function, start, end = found
            if function not in self._asked and 0 <= start < end <= start + room:
                self._asked.add(function)
                room -= end - start
                store.with_file(partial(_read_ahead, start, end))


def _read_ahead(start: int, end: int, file: int) -> None:
    if hasattr(os, "posix_fadvise"):
        for offset in range(start, end, _REQUEST_BYTES):
            os.posix_fadvise(file, offset, _REQUEST_BYTES, os.POSIX_FADV_WILLNEED)
