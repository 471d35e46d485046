"""The first invariant: each hit's effects equal those of really running the call."""

import dis
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import groupby
from operator import itemgetter
from types import CodeType, FrameType, FunctionType
from typing import Any

from byheart.instrument.python.adoption import nested_codes
from byheart.replay.outcome import Difference, excerpts
from byheart.replay.python.contents import attributes_of, package_of, without_addresses
from byheart.replay.python.graphs import Comparison, Mismatch, likeness, paths_from, show
from byheart.replay.python.heap import ROOT, Heap, Roots, TooLarge
from byheart.replay.python.rehearsal import rehearse
from byheart.runtime.codes import identity, info_of, parameters
from byheart.runtime.effects import Replay
from byheart.runtime.engine import Engine
from byheart.runtime.recorder import Recorder
from byheart.runtime.streams import Taps
from byheart.runtime.threads import Others

# Once this many values have been compared for one function, only its hits number 10, 100, ... are.
_VALUES_PER_FUNCTION = 100_000
_ADDRESS_ORDER = "its effects differ only in their order, which may follow the addresses of objects in a set"
_RESULT = (None, f"{ROOT}result")

Printed = list[tuple[str, str | None]]


class HitChecker:
    """Makes the engine run each would-be hit for real, and compares the two."""

    def __init__(self, engine: Engine) -> None:
        self.hits: Counter[str] = Counter()
        self.checked = 0
        self.differences: dict[str, Difference] = {}  # the first of each function
        self.not_checked: dict[str, str] = {}
        self.attributes: dict[str, set[str]] = {}  # that each function's arguments have had, as access paths
        self._values: Counter[str] = Counter()
        self._recorder = engine.recorder
        engine.on_hit = self._begin

    def _begin(self, name: str, arguments: tuple[Any, ...], replay: Replay) -> Callable[[Any], None]:
        self.hits[name] += 1
        number = self.hits[name]
        is_sampled = self._values[name] <= _VALUES_PER_FUNCTION or str(number).rstrip("0") == "1"
        if name in self.differences or not is_sampled:
            return _ignore
        try:
            prediction = _Prediction(_memoized_frame(), arguments, replay)
        except Exception as error:
            self._give_up(name, error)
            return _ignore
        self._values[name] += prediction.heap.size
        self.attributes.setdefault(name, set()).update(
            f"arg{at}.{attribute}"
            for at, one in enumerate(arguments)
            for attribute in attributes_of(one) or ()
        )
        return partial(self._end, name, number, prediction, _listen(self._recorder), Others())

    def _end(
        self,
        name: str,
        number: int,
        prediction: "_Prediction",
        stop_listening: Callable[[], Printed | None],
        others: Others,
        result: tuple[Any] | None,
    ) -> None:
        printed = stop_listening()
        try:
            mismatch = prediction.compare(result, printed)
        except Exception as error:
            return self._give_up(name, error)
        if mismatch is not None and others.ran():
            self.not_checked.setdefault(f"some hits of {name}", "other threads ran during the call")
        elif mismatch is not None and prediction.may_follow_addresses():
            self.not_checked.setdefault(f"some hits of {name}", _ADDRESS_ORDER)
        else:
            self.checked += 1
            if mismatch is not None:
                self.differences.setdefault(name, Difference("hit", *mismatch, name, f"its hit {number}"))

    def _give_up(self, name: str, error: Exception) -> None:
        self._values[name] += _VALUES_PER_FUNCTION
        reason = str(error) if isinstance(error, TooLarge) else f"{type(error).__name__}: {error}"
        self.not_checked.setdefault(
            f"some hits of {name}", f"the heap that it reaches cannot be read: {reason}"
        )


def _ignore(_: object) -> None:
    return None


def _memoized_frame() -> FrameType:
    frame = sys._getframe()
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith("byheart."):
        frame = frame.f_back
    return frame


class _Prediction:
    """The heap as the hit would leave it: the result, and all that the arguments and the globals reach."""

    def __init__(self, frame: FrameType, arguments: tuple[Any, ...], replay: Replay) -> None:
        self._code = code = info_of(frame.f_code).original
        names = [*parameters(code), *(f"closure:{name}" for name in code.co_freevars)]
        named = [(ROOT + name, value) for name, value in zip(names, arguments, strict=True)]
        self._before = before = Heap(through_code=True)
        self._roots = [Roots(named, (code, frame.f_globals))]
        before.add(self._roots[0])
        copies = rehearse(replay.writes)
        for key, (target, _) in copies.items():
            if key not in before.consulted:
                self._roots.append(
                    Roots([(f"{ROOT}(a {type(target).__name__} that the hit writes)", target)])
                )
                before.add(self._roots[-1])
        self._existing = dict(before.objects)
        self.heap = self._picture({key: copy for key, (_, copy) in copies.items()}) if copies else before
        self._result, self._output = self.heap.add(replay.result), replay.output
        self._real = Heap()
        self._real_result: int | str | None = None

    def _picture(self, substitutes: dict[int, Any]) -> Heap:
        heap = Heap(through_code=True, substitutes=substitutes)
        for one in self._existing.values():
            heap.add(one)
        return heap

    def _changed(self) -> list[int]:
        return [key for key in self._existing if self._real.nodes[key] != self.heap.nodes[key]]

    def compare(self, result: tuple[Any] | None, printed: Printed | None) -> Mismatch | None:
        if result is None:
            return Mismatch("result", "an exception", show(self.heap.nodes, self._result))
        self._real = self._picture({})
        self._real_result = self._real.add(result[0])
        comparison = Comparison(self._real.nodes, self.heap.nodes, self._existing)
        if (changed := self._changed()) or self._real_result != self._result:
            for root in reversed(self._roots):
                comparison.names |= paths_from(self._before.nodes, identity(root))
            starts = [(key, key, comparison.names.get(key)) for key in changed]
            for start in ((self._real_result, self._result, _RESULT), *starts):
                if mismatch := next(comparison.mismatches(*start), None):
                    return mismatch
        if printed is not None and (real := _transcript(printed)) != (replayed := _transcript(self._output)):
            self._real_result = None
            return Mismatch("what it prints", *excerpts(real, replayed))
        return None

    def may_follow_addresses(self) -> bool:
        """Two runs of the original disagree on the order of a set of objects that are hashed by address."""
        if self._real_result is None:
            return False
        pairs = [(self._real_result, self._result), *((key, key) for key in self._changed())]
        if any(likeness(self._real.nodes, a) != likeness(self.heap.nodes, b) for a, b in pairs):
            return False
        objects = self._real.objects.values()
        codes = [
            self._code,
            *(info_of(one.__code__).original for one in objects if type(one) is FunctionType),
        ]
        return any(map(_makes_sets, codes)) and any(map(_is_hashed_by_address, objects))


def _is_hashed_by_address(value: object) -> bool:
    """For an instance, or for a class whose instances the call may have made."""
    kind: Any = value if issubclass(type(value), type) else type(value)
    return kind.__hash__ is object.__hash__ and package_of(kind) not in ("builtins", "byheart")


def _makes_sets(code: CodeType) -> bool:
    return any(
        dis.opmap["BUILD_SET"] in inner.co_code[::2] or not {"set", "frozenset"}.isdisjoint(inner.co_names)
        for inner in nested_codes(code)
    )


def _transcript(printed: Iterable[tuple[str, str | None]]) -> str:
    runs = groupby((piece for piece in printed if piece[1]), itemgetter(0))
    shown = (f"{''.join(str(text) for _, text in pieces)!r} on {stream}" for stream, pieces in runs)
    return without_addresses(", ".join(shown)) or "nothing"


def _listen(recorder: Recorder) -> Callable[[], Printed | None]:
    """Starts to note what is printed. The answer ends that, and gives the notes if they are complete."""
    if recorder.is_owner():
        # A recording around the call is listening already, and a second listener would make it give up.
        attempt = recorder.stack[-1]
        start = len(attempt.recording.output) if attempt.recording else 0
        return lambda: attempt.recording.output[start:] if attempt.recording else None
    printed: Printed = []
    stdout = sys.stdout

    def note(stream: object, _: str, write: Callable[[], object], text: tuple[Any, ...]) -> object:
        printed.append(("stdout" if stream is stdout else "stderr", text[0]))
        return write()

    taps = Taps(note)
    for stream in (sys.stdout, sys.stderr):
        taps.add(stream, ("write",))
    return lambda: taps.remove_all() or printed  # type: ignore[func-returns-value]
