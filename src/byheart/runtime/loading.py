"""One large body on its way from disk: read and hashed by the worker, both outside the interpreter's lock."""

from __future__ import annotations

from _thread import allocate_lock
from hmac import HMAC, compare_digest
from itertools import chain, compress, starmap
from operator import eq
from os import SEEK_CUR, SEEK_SET

from byheart.runtime.disk import system
from byheart.runtime.worker import Job, is_native, libc, run, step

_MARK = 0x5EA7B0D1  # an offset that no file of the program's is likely to be at


class Load:
    def __init__(self, descriptor: int, size: int, signature: bytes, signer: HMAC) -> None:
        """It closes the descriptor. `signer` gives the signature once it has been fed the right body."""
        self.size, self._signature, self._signer = size, signature, signer
        self._lock, self._process = allocate_lock(), system.getpid()
        try:
            self._body = bytes(size)  # no page of it is touched until the read
            # OpenSSL's own object: the one around it is written in Python.
            update = signer._hmac.update  # type: ignore[attr-defined]
            if not is_native(update):
                raise TypeError("the signer is not native")
        except BaseException:
            system.close(descriptor)
            raise
        # libc's, because a failure must not raise. It shows as a wrong signature.
        c = libc()
        self._to_read = [(descriptor, self._body, c.Word(size), c.Word(0))]
        self._to_hash = [self._body]
        # The program may close all descriptors, and open a file that gets this number. `pread` leaves the
        # offset alone, so it can mark this one, and the interpreter's lock is kept from test to close.
        c.lseek(descriptor, c.Word(_MARK), SEEK_SET)
        is_ours = map(eq, [_MARK], step(c.lseek, descriptor, c.Word(0), SEEK_CUR))
        close = starmap(c.close, compress([(descriptor,)], is_ours))
        self._steps = chain(starmap(c.pread, self._to_read), close, map(update, self._to_hash))

    def job(self) -> Job:
        """Whichever thread comes first does the steps. The other waits for that, and finds none left."""
        return chain(step(self._lock.acquire), self._steps, step(self._lock.release))

    def cancel(self) -> None:
        """A step that has begun is finished."""
        self._to_read.clear()
        self._to_hash.clear()

    def take(self) -> bytes | None:
        """None unless it was all read, and the signature holds."""
        if self._process != system.getpid() and self._lock.locked():
            return None  # native code forked, with no word to the worker
        run(self.job())
        return self._body if compare_digest(self._signer.digest(), self._signature) else None
