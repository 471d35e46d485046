"""The recordings in progress, and the way from probes, streams and warnings to each of them.

One thread records at a time. Recordings nest, and whatever the innermost learns, all learn.
"""

from __future__ import annotations

import gc
import sys
import warnings
from _thread import allocate_lock, get_ident
from collections.abc import Callable
from functools import partial
from time import thread_time_ns
from types import BuiltinFunctionType, FunctionType, TracebackType

from byheart.runtime import watches
from byheart.runtime.codes import identity, info_of
from byheart.runtime.facts import STREAMS
from byheart.runtime.footprint import Footprint, Refusal
from byheart.runtime.hints import Any, Protocol
from byheart.runtime.hooks import Probe, Signals
from byheart.runtime.layouts import opaque_library
from byheart.runtime.microcache import Microcache
from byheart.runtime.recording import Recording
from byheart.runtime.streams import Taps
from byheart.runtime.summaries import OUTSIDE, RESEEDED_MARKS, STREAM, STREAM_METHODS
from byheart.runtime.table import Entry

UNREACHED = "code ran that the call did not call, such as a finalizer or a signal handler"
_MAX_FOREIGN_REPORTS = 20_000
_MAX_OUTPUT_CALLS = 1_000_000
_FRAMES_TO_CLEAN_UP = 10


class Instrumenter(Protocol):
    restorations: int  # how often a function has been given its own code back

    def arm(self, function: FunctionType) -> None:
        """Makes the function report what it uses."""

    def reported(self, probe: Probe) -> None:
        """A function with nothing left to report may have its own code back early."""

    def disarm_all(self) -> None: ...


class Attempt:
    """A recording that may yet be refused. A refusal lets go of the program's objects at once."""

    __slots__ = ("reason", "recording", "spent_ns")

    def __init__(self, recording: Recording) -> None:
        self.recording: Recording | None = recording
        self.reason = ""
        self.spent_ns = 0


def reason_for(error: Exception) -> str:
    """A failure in byheart is only a refusal, but what a signal handler raises belongs to the program."""
    if isinstance(error, Refusal):
        return str(error)
    if isinstance(error, RecursionError):
        return "the stack is nearly full"
    signal = sys.modules["_signal"]
    handlers = [signal.getsignal(number) for number in range(1, signal.NSIG)]
    codes = [getattr(getattr(handler, "__func__", handler), "__code__", None) for handler in handlers]
    traceback: TracebackType | None = error.__traceback__
    while traceback is not None:
        if any(code is traceback.tb_frame.f_code for code in codes):
            raise error
        traceback = traceback.tb_next
    return f"byheart could not follow it ({type(error).__name__}: {error})"


def need_stack(frames: int) -> None:
    """Raises RecursionError now, rather than halfway through something."""
    if frames:
        need_stack(frames - 1)


class Work:
    """byheart's own time on this thread. Hooks are deaf during it, and no finalizer runs."""

    __slots__ = ("_collecting", "_nested", "_recorder", "spent_ns")

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    def __enter__(self) -> Work:
        need_stack(_FRAMES_TO_CLEAN_UP)
        self.spent_ns = -thread_time_ns()
        self._nested = get_ident() in self._recorder.busy
        self._recorder.busy.add(get_ident())
        self._collecting = gc.isenabled()
        gc.disable()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._nested:
            self._recorder.busy.discard(get_ident())
        self.spent_ns += (now_ns := thread_time_ns())
        if not self._nested:
            self._recorder.overhead_ns += self.spent_ns
        if self._collecting:
            gc.enable()
            # A collection that is due runs now, or the next call would be timed with it. How long it takes
            # depends on the program's heap, so it is no measure of this work either.
            if gc.get_count()[0] > gc.get_threshold()[0]:
                Signals()
                self._recorder.collecting_ns += thread_time_ns() - now_ns


class Recorder:
    def __init__(self, instrumenter: Instrumenter) -> None:
        self.signals = Signals()
        self.stack: list[Attempt] = []
        self.owner: int | None = None
        self.busy: set[int] = set()
        self.overhead_ns = self.collecting_ns = 0
        self.open_microcaches: set[Microcache] = set()
        self._instrumenter = instrumenter
        self._claim = allocate_lock()
        self._spent: set[Probe] = set()
        self._foreign_reports = 0
        self._taps = Taps(self._on_output)
        self._show_warning: Any = None
        self._auditing = self._leave_armed = False

    def is_busy(self) -> bool:
        return get_ident() in self.busy

    def is_owner(self) -> bool:
        return self.owner == get_ident()

    def is_listening(self) -> bool:
        """Whether what this thread does now is part of a recording."""
        return self.owner == get_ident() and self.owner not in self.busy

    def begin(self, attempt: Attempt, inherited: Footprint | None) -> bool:
        """False if another thread is recording."""
        assert attempt.recording is not None
        already_reported = attempt.recording.world.reported
        if inherited is not None:
            self.pass_footprint(inherited)
        if self.owner != get_ident():
            if not self._claim.acquire(blocking=False):
                return False
            self._set_up()
        self.stack.append(attempt)
        for microcache in self.open_microcaches:
            microcache.close()
        self.open_microcaches.clear()
        again = self._spent - already_reported
        self._spent -= again
        for probe in again:
            probe.pending = True
        self._step(attempt, self._start)
        return True

    def _start(self, recording: Recording) -> None:
        for stream in recording.streams.values():
            self._taps.add(stream, ("write", "flush"))
        if (base := recording.world.base) is not None:
            # A large world stays armed between recordings: arming it costs as much as checking it.
            self._leave_armed = True
            if base.armed_at != self._instrumenter.restorations:
                for function in base.functions:
                    self._instrumenter.arm(function)
                base.armed_at = self._instrumenter.restorations
            recording.armed = len(base.functions)
        recording.start()

    def _set_up(self) -> None:
        self.owner, self._foreign_reports = get_ident(), 0
        self._leave_armed = False
        self.signals.recording, self.signals.overflowed = True, False
        self._show_warning = vars(warnings)["_showwarnmsg"]
        vars(warnings)["_showwarnmsg"] = self._on_warning

    def end(self, attempt: Attempt, reason: str = "") -> Recording | None:
        """The recording, unless there is a reason to refuse it."""
        recording, attempt.recording = attempt.recording, None
        if recording is None or attempt not in self.stack:
            return None
        if self.signals.overflowed:
            reason = "the stack is nearly full"
        elif self._foreign_reports > (0 if recording.has_workers else _MAX_FOREIGN_REPORTS):
            reason = "other threads ran the same code meanwhile"
        attempt.reason = reason
        self.stack.remove(attempt)
        if not self.stack:
            self._tear_down()
        elif (outer := self.stack[-1].recording) is not None:
            outer.depth = max(outer.depth, recording.depth + 1)
        return None if reason else recording

    def _tear_down(self) -> None:
        self.owner, self.signals.recording = None, False
        try:
            self._taps.remove_all()
            if vars(warnings)["_showwarnmsg"] == self._on_warning:
                vars(warnings)["_showwarnmsg"] = self._show_warning
            if not self._leave_armed:
                self._instrumenter.disarm_all()
        finally:
            self._claim.release()

    def disarm_if_idle(self) -> None:
        if self._claim.acquire(blocking=False):
            try:
                self._instrumenter.disarm_all()
            finally:
                self._claim.release()

    def refuse_all(self, reason: str) -> None:
        if self.owner == get_ident():
            for attempt in self.stack[::-1]:
                self.end(attempt, reason)

    def each(self, step: Callable[[Recording], None]) -> None:
        if self.owner == get_ident():
            for attempt in self.stack[::-1]:
                self._step(attempt, step)

    def _step(self, attempt: Attempt, step: Callable[[Recording], None]) -> None:
        if (recording := attempt.recording) is None:
            return
        try:
            step(recording)
            functions = recording.world.functions
            for function in functions[recording.armed :]:
                self._instrumenter.arm(function)
            recording.armed = len(functions)
            if not recording.holds_stream and identity(STREAM) in recording.world.libraries:
                recording.holds_stream = True
                for stream in recording.streams.values():
                    self._taps.add(stream, STREAM_METHODS)
            if not self._auditing and any(
                library.opens_files for library in recording.world.libraries.values()
            ):
                self._auditing = True
                sys.addaudithook(watches.audit_hook(self.signals, self.tell))
        except BaseException as error:
            self.end(attempt, "it was interrupted")
            if not isinstance(error, Exception):
                self.refuse_all("it was interrupted")
                raise
            attempt.reason = reason_for(error)

    def tell(self, step: Callable[[Recording], None]) -> None:
        """From the program's side: applies a step to each recording that the running code is part of."""
        if self.is_listening():
            with Work(self):
                self.each(step)

    def report(self, probe: Probe) -> None:
        if self.owner is None:
            probe.pending = False
            self._spent.add(probe)
        elif self.owner != get_ident():
            self._foreign_reports += 1
            if self._foreign_reports > _MAX_FOREIGN_REPORTS:
                probe.pending = False
                self._spent.add(probe)
        elif self.owner not in self.busy:
            with Work(self) as work:
                self._report(probe)
            for innermost in self.stack[-1:]:  # a signal handler may have ended it
                innermost.spent_ns += work.spent_ns

    def report_early(self, probe: Probe) -> None:
        """As if its code ran now, which can only make the recordings depend on more."""
        if probe.pending and self.is_owner():
            with Work(self):
                self._report(probe)

    def _report(self, probe: Probe) -> None:
        def take(recording: Recording) -> None:
            recording.world.reported.add(probe)
            recording.take(probe.names, [(probe.digest, probe.globals)])
            if probe.digest not in recording.world.scopes:
                raise Refusal(UNREACHED)

        for attempt in self.stack[::-1]:
            if attempt.recording is not None and probe in attempt.recording.world.reported:
                break  # and so have those around it
            self._step(attempt, take)
        probe.pending = False
        self._spent.add(probe)
        self._instrumenter.reported(probe)

    def pass_footprint(self, footprint: Footprint) -> None:
        self.each(lambda recording: recording.take_footprint(footprint))

    def pass_up(self, entry: Entry, digest: bytes) -> None:
        """Tells the recordings around a hit what it would have read. They see its writes for themselves."""

        def take(recording: Recording) -> None:
            recording.take_footprint(entry.footprint)
            if digest not in recording.world.scopes:
                raise Refusal(UNREACHED)
            for fact, value in entry.facts.items():
                if fact != STREAMS:  # which may not be the outer call's
                    recording.facts.setdefault(fact, value)
            for mark in entry.footprint.names.intersection(RESEEDED_MARKS):
                recording.reseeds(RESEEDED_MARKS[mark])

        if self.owner == get_ident() and (innermost := self.stack[-1].recording) is not None:
            innermost.depth = max(innermost.depth, entry.depth + 1)
            self.each(take)

    def _on_warning(self, message: Any) -> None:
        show = self._show_warning
        self.tell(watches.refuse("it issues a warning"))
        show(message)

    def _on_output(self, stream: Any, method: str, call: partial[Any], text: tuple[Any, ...]) -> Any:
        def refuse(recording: Recording) -> None:
            if any(own is stream for own in recording.streams.values()):
                raise Refusal(f"{OUTSIDE} ({method} on a standard stream)")

        if method in STREAM_METHODS:
            self.tell(refuse)
            return call()
        if not self.is_listening():
            return call()
        writer = sys._getframe(2)
        module = str(writer.f_globals.get("__name__"))
        is_library = module.startswith("byheart.runtime.") or opaque_library(module) is not None
        digest = None if is_library else info_of(writer.f_code).digest

        def log(recording: Recording) -> None:
            if digest is not None and digest not in recording.world.scopes:
                raise Refusal(UNREACHED)
            if len(recording.output) > _MAX_OUTPUT_CALLS or (text and type(text[0]) is not str):
                raise Refusal("it prints too much, or something other than text")
            for name, own in recording.streams.items():
                if own is stream:
                    recording.output.append((name, text[0] if text else None))
                    recording.prints_through_python |= (
                        bool(text) and type(call.func) is not BuiltinFunctionType
                    )
                    break

        self.tell(log)
        self.busy.add(get_ident())  # what the stream does is not the call's doing: a hit calls it again
        try:
            return call()
        except BaseException:
            self.refuse_all("a write to a standard stream failed")
            raise
        finally:
            self.busy.discard(get_ident())
