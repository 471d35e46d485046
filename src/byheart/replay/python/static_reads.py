"""Puts a recording's reads into the analysis's spelling, and looks for them in its read sets."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from byheart.analyzer.paths import may_cover
from byheart.analyzer.python.analysis import analyze_path
from byheart.analyzer.python.program import Program
from byheart.analyzer.python.sources import compile_modules
from byheart.runtime import footprint as uses
from byheart.runtime.codes import info_of
from byheart.runtime.footprint import Footprint, GlobalUse


class StaticReads:
    def __init__(self, tree: Path) -> None:
        self._findings, self._program = analyze_path(tree), Program(compile_modules(tree)[0])
        by_digest: dict[bytes, list[str]] = {}
        for name, definition in self._program.definitions.items():
            if name in self._findings.functions:
                by_digest.setdefault(info_of(definition.code).digest, []).append(name)
        # A recording knows code by its digest alone, which copies of a function have in common.
        self._names = {digest: names[0] for digest, names in by_digest.items() if len(names) == 1}

    def judge(
        self, digest: bytes, footprint: Footprint, attributes: Iterable[str]
    ) -> Iterator[tuple[str, bool]]:
        """Each read of one recorded call of the code with this digest, and whether it was foreseen."""
        if (function := self._names.get(digest)) is None:
            return
        callees = self._callees(function)
        for reader, used in ((self._names.get(code), used) for code, used in footprint.ran):
            if reader is None:
                continue
            # The call graph leaves out the calls that Python makes itself, as for an operator.
            answerable = [function if reader in callees else reader, *self._defined_in(reader)]
            for paths in filter(None, (self._spellings(reader, use) for use in used)):
                yield paths[0], any(self._foresees(name, path) for name in answerable for path in paths)
        # A recording knows attributes by name alone, and new objects may have them too. A name in a
        # string may never be used at all.
        if all(self._names.get(code) in callees for code, _ in footprint.ran):
            for path in attributes:
                name = path.partition(".")[2]
                if name in footprint.names and footprint.names.isdisjoint(
                    (uses.stored(name), uses.unwatched(name))
                ):
                    answerable = [function, *(inner for one in callees for inner in self._defined_in(one))]
                    yield path, any(self._foresees(one, path) for one in answerable)

    def _callees(self, function: str) -> set[str]:
        found, pending = {function}, [function]
        while pending:
            name = pending.pop()
            known = self._findings.functions.get(name)
            new = set(known.callees if known else self._findings.choices.get(name, ())) - found
            found |= new
            pending += new
        return found

    def _defined_in(self, function: str) -> list[str]:
        """Its lambdas and comprehensions, whose reads a recording counts as its own."""
        definition = self._program.definitions.get(function)
        inner = info_of(definition.code).family[1:] if definition else ()
        return [self._names[info.digest] for info in inner if info.digest in self._names]

    def _spellings(self, reader: str, use: GlobalUse) -> tuple[str, ...]:
        """As written, and as the analysis traces it back. Empty for a function, a class or a module."""
        kind, *steps = use
        module = self._program.definitions[reader].module.name
        for count in range(1, len(steps) + 1) if kind in (uses.LOAD, uses.CONTAINS, uses.APPEND) else ():
            if variable := self._program.resolve((module, *steps[:count])).variable:
                return f"{module}:{'.'.join(steps[:count])}", variable
        return ()

    def _foresees(self, name: str, path: str) -> bool:
        """A store of the value that is there already is recorded as a read."""
        function = self._findings.functions[name]
        return function.may_read(path) or may_cover(function.writes, path)
