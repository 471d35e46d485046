"""Lookahead's thread. It runs no bytecode, and so none of the program's.

A thread that runs bytecode has frames, which tracers, `sys.monitoring` and `sys._current_frames` see, and it
may be the one to collect garbage, and so to run finalizers. A job here is a chain of native calls instead.
These must raise nothing, and make no object that the collector tracks, not even a tuple of arguments: in 3.11
that can start a collection. The thread is started through libc, so `threading` and `_thread` do not count it.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import os
import sys
from _thread import RLock, allocate_lock, get_ident
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import chain, compress, starmap
from operator import not_
from time import monotonic, thread_time_ns
from types import BuiltinFunctionType, SimpleNamespace

from byheart.runtime.hints import Any
from byheart.runtime.threads import clock_of, read_clock

Job = Iterator[object]
_SIGNAL_SET_BYTES = 128
_WAIT_SECONDS = 1


def step(function: Callable[..., object], *arguments: object) -> Job:
    return starmap(function, [arguments])


def run(job: Job) -> None:
    """On this thread, with no bytecode for a signal handler to interrupt."""
    deque(job, 0)


def is_native(*functions: object) -> bool:
    """A mock or gevent may have put Python code in a function's place."""
    return all(type(function) is BuiltinFunctionType for function in functions)


@cache
def libc() -> Any:
    """None where there can be no worker."""
    if sys.platform != "linux" or sys.maxsize < 2**62:
        return None
    if not is_native(allocate_lock, get_ident, clock_of, thread_time_ns):
        return None
    try:
        native: Any = __import__("_ctypes")
        process, simple = native.dlopen(None), native._SimpleCData

        def kind(base: Any, **fields: object) -> Any:
            return type(base)("Native", (base,), fields)

        def functions(flags: int, names: str) -> dict[str, Any]:
            function = kind(native.CFuncPtr, _flags_=native.FUNCFLAG_CDECL | flags, _restype_=integer)
            return {name: function(native.dlsym(process, name)) for name in names.split()}

        integer = kind(simple, _type_="i")
        return SimpleNamespace(
            Word=kind(simple, _type_="L"),
            SignalSet=kind(simple, _type_="B") * _SIGNAL_SET_BYTES,
            Start=kind(native.CFuncPtr, _flags_=native.FUNCFLAG_CDECL, _restype_=None, _argtypes_=()),
            byref=native.byref,
            # The second kind keeps the interpreter's lock, which is slow to get back.
            **functions(0, "pread pthread_join"),
            **functions(native.FUNCFLAG_PYTHONAPI, "close lseek pthread_create pthread_sigmask sigfillset"),
            **functions(native.FUNCFLAG_PYTHONAPI, "pthread_setaffinity_np sched_getcpu"),
        )
    except Exception:  # such as an audit hook's objection
        return None


def _other_cores() -> bytes:
    """As a mask. A scheduler that packs threads together would leave the worker on the program's core."""
    allowed = os.sched_getaffinity(0)
    mask = sum(1 << core for core in allowed - {libc().sched_getcpu()} or allowed)
    return mask.to_bytes(mask.bit_length() // 64 * 8 + 8, "little")


class Worker:
    """The thread lives only while it has jobs. It is gone before a fork, and for good after `close`."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        """`cancel` cuts the jobs short."""
        self._cancel, self._lock = cancel, RLock()
        self._jobs: list[Job] = []
        self._threads: list[tuple[Any, Any]] = []  # the one to join, with the code that it runs
        self._clock: list[int] = []
        self._last_ns: list[int] = [0]  # the CPU time of the newest thread, once it has run out of jobs
        self._earlier_ns = self._forks = 0
        self._is_closed = False
        os.register_at_fork(
            before=self._before_fork, after_in_parent=self._after_fork, after_in_child=self._in_child
        )

    def soon(self, job: Job) -> bool:
        """False if the thread will not run it."""
        with self._lock:
            if self._is_closed or self._forks or sys.is_finalizing():
                return False
            # The thread keeps the interpreter's lock from finding no more jobs to noting its time.
            self._jobs.append(job)
            return not self._last_ns or self._start(job)

    def cpu_ns(self) -> int:
        if not self._last_ns:
            with suppress(OSError, IndexError):
                return self._earlier_ns + int(read_clock(self._clock[0]))
        return self._earlier_ns + sum(self._last_ns)

    def close(self) -> None:
        self._is_closed = True
        self._stop()

    def _start(self, job: Job) -> bool:
        self._join()
        c, jobs, began = libc(), [job], allocate_lock()
        clock, last_ns = list[int](), list[int]()
        steps = chain(
            map(clock.append, map(clock_of, step(get_ident))),
            step(began.release),
            chain.from_iterable(iter(jobs)),
            map(last_ns.append, step(thread_time_ns)),  # type: ignore[arg-type]
        )
        thread, start = c.Word(), c.Start(partial(deque[object](maxlen=0).extend, steps))
        every, before = c.SignalSet(), c.SignalSet()
        c.sigfillset(every)
        began.acquire()
        created = step(c.pthread_create, c.byref(thread), None, start, None)
        state = {"_jobs": jobs, "_clock": clock, "_last_ns": last_ns, "_earlier_ns": self.cpu_ns()}
        noted = chain(
            step(self._threads.append, (thread, start)),
            step(vars(self).update, state),
            step(c.pthread_setaffinity_np, thread, c.Word(len(cores := _other_cores())), cores),
        )
        # A thread starts with its maker's mask. No handler's exception can come between these.
        run(
            chain(
                step(c.pthread_sigmask, _signal.SIG_SETMASK, every, before),
                chain.from_iterable(compress([noted], map(not_, created))),
                step(c.pthread_sigmask, _signal.SIG_SETMASK, before, None),
            )
        )
        if self._threads:
            began.acquire(timeout=_WAIT_SECONDS)  # hands over the interpreter's lock, so a read begins now
        else:
            self._jobs.clear()
        return bool(self._threads)

    def _join(self) -> None:
        if self._threads:
            run(chain(step(libc().pthread_join, self._threads[0][0], None), step(self._threads.clear)))
            # The kernel counts it a little longer, and a fork warns by that count. Its clock goes with it.
            until = monotonic() + _WAIT_SECONDS
            with suppress(OSError):
                while read_clock(self._clock[0]) and monotonic() < until:
                    os.sched_yield()

    def _stop(self) -> None:
        with self._lock:
            if not self._last_ns:
                self._cancel()
            self._join()

    def _before_fork(self) -> None:
        self._forks += 1
        self._stop()

    def _after_fork(self) -> None:
        self._forks -= 1

    def _in_child(self) -> None:
        self._lock, self._threads, self._last_ns = RLock(), [], [0]
        self._earlier_ns = self._forks = 0
