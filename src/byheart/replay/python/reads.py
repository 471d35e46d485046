"""The second invariant: what a recorded call read is within its static read set."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from byheart.errors import InputError
from byheart.replay.outcome import Difference, Outcome, counted
from byheart.replay.python.heap import own_modules
from byheart.runtime.engine import Engine
from byheart.runtime.footprint import Footprint


class Recorded(NamedTuple):
    function: str
    digest: bytes  # of its code
    footprints: set[Footprint]
    attributes: set[str]  # that its arguments had, as access paths


class Reads(NamedTuple):
    calls: list[Recorded]
    sources: dict[str, str]  # the files of the program's own modules, by their place in a source tree


def gather_reads(engine: Engine, attributes: Mapping[str, set[str]]) -> Reads:
    calls = [
        Recorded(site.name, site.info.digest, footprints, attributes.get(site.name, set()))
        for site in list(engine.sites)
        if (footprints := {entry.footprint for entry in site.table.entries()})
    ]
    sources = {}
    for name, namespace in own_modules().items():
        file = str(namespace.get("__file__") or getattr(namespace.get("__loader__"), "path", ""))
        parts = str(getattr(namespace.get("__spec__"), "name", name)).split(".")
        if file.endswith(".py") or name == "__main__":
            sources["/".join([*parts, "__init__"] if "__path__" in namespace else parts) + ".py"] = file
    return Reads(calls, sources)


def check_reads(reads: Reads, outcome: Outcome) -> None:
    """Covers the program's own code: the analysis does not look into libraries."""
    if not reads.calls:
        return
    from byheart.replay.python.static_reads import StaticReads

    with TemporaryDirectory(prefix="byheart-") as folder:
        try:
            static = StaticReads(_source_tree(reads.sources, Path(folder)))
        except (InputError, OSError) as error:
            outcome.not_checked["the static read sets"] = str(error).replace(folder, "")
            return
    verdicts = {
        (call.function, path): covered
        for call in reads.calls
        for footprint in call.footprints
        for path, covered in static.judge(call.digest, footprint, call.attributes)
    }
    outcome.details["reads_checked"] = outcome.details.get("reads_checked", 0) + len(verdicts)
    outcome.notes.append(f"Compared {counted(len(verdicts), 'recorded read')} with the static read sets.")
    outcome.differences += [
        Difference("read", path, "not in the static read set", "read by a recorded call", function)
        for (function, path), covered in sorted(verdicts.items())
        if not covered
    ]


def _source_tree(sources: Mapping[str, str], folder: Path) -> Path:
    """Only the modules that the program loaded, whatever else lies beside them."""
    (folder / "__main__.py").touch()
    for place, file in sources.items():
        if Path(file).is_file():
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, folder / place)
    return folder
