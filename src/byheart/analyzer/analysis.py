"""Analyzes whatever the user names: an app, a Python script or package, or findings saved as JSON."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path

from byheart.analyzer.collector import without_collector
from byheart.analyzer.findings import Findings
from byheart.analyzer.progress import Progress, Silent
from byheart.analyzer.python.sources import is_python
from byheart.apk.files import reading
from byheart.errors import InputError


def analyze(
    source: Path | str,
    *,
    eager: bool = False,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    mapping: Path | str | None = None,
    max_growth: float | None = None,
    progress: Progress | None = None,
    focus: Callable[[Findings], str] | None = None,
) -> Findings:
    """The options are those of `rewrite`, and apply to apps. Raises InputError for bad input.

    `focus` is given the verdicts and names a function. The accesses of what that does not call may
    then be left empty, which is quicker.
    """
    path = Path(source)
    with reading(path):
        holds_python, holds_findings = is_python(path), _holds_json(path)
    if holds_python or holds_findings:
        if eager or include or exclude or mapping or max_growth is not None:
            raise InputError(
                f"{path} is not an app, so it takes none of the options of a rewrite; leave them out."
            )
        if holds_findings:
            return _read_findings(path)
        from byheart.analyzer.python.analysis import analyze_path

        return analyze_path(path)

    from byheart.analyzer.dalvik.analysis import analyze_app
    from byheart.analyzer.dalvik.selection import Choices
    from byheart.analyzer.dalvik.selection.budget import for_app
    from byheart.analyzer.dalvik.selection.choices import as_globs
    from byheart.apk import open_app
    from byheart.apk.mapping import read_mapping

    app = open_app(path)
    original_name = None if mapping is None else read_mapping(Path(mapping)).original_method
    asked = Choices(eager, as_globs(include), as_globs(exclude), original_name=original_name)
    choices = for_app(app, app.units, asked, max_growth)
    with without_collector():
        return analyze_app(app, choices, progress or Silent(), focus)


def _holds_json(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(1) == b"{"


def _read_findings(path: Path) -> Findings:
    try:
        with reading(path), without_collector():
            return Findings.from_json(json.loads(path.read_bytes()))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{path} is not what this version of `byheart analyze --json` writes; give the program itself."
        ) from None
