"""What differs between two runs, and which of that the program does by itself."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest

from byheart.replay.outcome import Difference, excerpts
from byheart.replay.python.contents import without_addresses
from byheart.replay.python.graphs import Comparison
from byheart.replay.python.runs import Run

_MOST_COMPARED = 100_000
# What is meant to differ: runpy's frames under `python -m`, and what `cache_info` says.
_RUNPY_FRAME = re.compile(r'^  File "<frozen runpy>".*\n', re.MULTILINE)
_CACHE_INFO = re.compile(r"CacheInfo\(hits=\d+, misses=\d+, maxsize=None, currsize=\d+\)")
_STEP = re.compile(r"[.\[]")


def differences(original: Run, other: Run) -> list[Difference]:
    found = [
        *_in_output("stdout", original.stdout, other.stdout),
        *_in_output("stderr", original.stderr, other.stderr),
    ]
    if original.status != other.status:
        ending = "it did not end in time" if other.status is None else str(other.status)
        found.append(Difference("exit status", "exit", str(original.status), ending))
    files = original.report.files, other.report.files
    found += [
        Difference("file", name, *(some.get(name, "not written") for some in files))
        for name in files[0] | files[1]
        if files[0].get(name) != files[1].get(name)
    ]
    first, second = original.report.heap, other.report.heap
    if not isinstance(first, str) and not isinstance(second, str):
        mismatches = Comparison(first[0], second[0]).mismatches(first[1], second[1])
        found += [Difference("heap", *mismatch) for mismatch in islice(mismatches, _MOST_COMPARED)]
    return found


def _lines(text: str) -> list[str]:
    text = _CACHE_INFO.sub("CacheInfo(...)", _RUNPY_FRAME.sub("", without_addresses(text)))
    return text.splitlines(keepends=True)


def _in_output(stream: str, original: str, other: str) -> Iterator[Difference]:
    for number, (first, second) in enumerate(zip_longest(_lines(original), _lines(other)), 1):
        if first != second:
            shown = ("the end of the output" if line is None else repr(line) for line in (first, second))
            yield Difference("output", f"{stream}, line {number}", *excerpts(*shown))
            if first is None or second is None:
                return


class Variations:
    """The places where runs of the original disagree with each other, which say nothing about byheart."""

    def __init__(self, original: Run) -> None:
        self._original = original
        self._places: dict[str, set[str]] = {}  # by the part of the outcome that they are in
        self._whole: set[str] = set()

    def add(self, control: Run) -> None:
        for found in differences(self._original, control):
            self._places.setdefault(part_of(found), set()).add(found.path)
        for stream in ("stdout", "stderr"):
            if len(_lines(getattr(control, stream))) != len(_lines(getattr(self._original, stream))):
                self._whole.add(stream)
        if control.report.files.keys() != self._original.report.files.keys():
            self._whole.add("files")

    def explain(self, found: Difference) -> bool:
        """A global is one place: an order that varies shows at different elements each time."""
        part = part_of(found)
        return part in self._whole or (
            part in self._places and (found.kind == "heap" or found.path in self._places[part])
        )

    def reasons(self) -> dict[str, str]:
        reasons = {}
        for part, places in self._places.items():
            first, *more = sorted(places, key=lambda path: (len(path), path))
            where = f" at {first}" + f" and {len(more)} more" * bool(more)
            is_whole = part in self._whole or ":" in part or part == "exit status"
            reasons[part if is_whole else f"some of {part}"] = "it varies without byheart" + where * (
                first not in (part, "exit")
            )
        return reasons


def part_of(found: Difference) -> str:
    """A stream, the files, the exit status, or one global."""
    if found.kind == "heap":
        module, _, rest = found.path.partition(":")
        return f"{module}:{_STEP.split(rest)[0]}"
    return {"output": found.path.partition(",")[0], "file": "files"}.get(found.kind, found.kind)
