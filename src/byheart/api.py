"""The Python API: what the commands `rewrite` and `analyze` do. docs/api.md describes it."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from byheart.analyzer.analysis import analyze
from byheart.analyzer.dalvik.selection import Choices
from byheart.analyzer.dalvik.selection.budget import for_app
from byheart.analyzer.dalvik.selection.choices import as_globs
from byheart.analyzer.findings import Findings, FunctionFindings, Verdict
from byheart.analyzer.progress import Progress, Silent
from byheart.apk import Signing, atomic, open_app
from byheart.apk.mapping import read_mapping
from byheart.errors import InputError
from byheart.instrument.dalvik import runtime
from byheart.instrument.dalvik.rewriter import Rewritten, RuntimeOptions, rewrite_units

__all__ = [
    "Findings",
    "FunctionFindings",
    "InputError",
    "Rewrite",
    "Signing",
    "Verdict",
    "analyze",
    "rewrite",
]

REPORT_VERSION = 1


@dataclass(frozen=True)
class Rewrite:
    """What a rewrite did."""

    output: str
    input_bytes: int
    output_bytes: int
    methods: int
    memoized: tuple[str, ...]  # smali references
    twins: int
    verdicts: dict[str, int]
    rejected: dict[str, str]  # methods left as they were because the type checker refused the new code
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, **asdict(self)}


def rewrite(
    source: Path | str,
    output: Path | str,
    *,
    eager: bool = False,
    include: Sequence[str] = (),
    exclude: Sequence[str] = (),
    profile: Path | str | None = None,
    mapping: Path | str | None = None,
    max_growth: float | None = None,
    verify: bool = False,
    persist: bool = True,
    framework: bool = False,
    signing: Signing | None = None,
    progress: Progress | None = None,
) -> Rewrite:
    """Writes a memoized copy of an app. Raises InputError, with nothing written, for bad input."""
    atomic.check_distinct(Path(output), [profile, mapping, *(signing.files if signing else ())])
    app = open_app(source)
    if framework and app.manifest.package:
        raise InputError(f"{source} is an app; --framework takes a JAR of DEX from a system image.")
    destination = app.prepare_output(output, signing)
    choices = Choices(
        eager,
        as_globs(include),
        as_globs(exclude),
        only=None if profile is None else _functions_that_paid(Path(profile)),
        original_name=None if mapping is None else read_mapping(Path(mapping)).original_method,
    )
    options = RuntimeOptions(verify, persist, framework)
    programs = [
        rewrite_units(units, for_app(app, units, choices, max_growth), options, progress or Silent())
        for units in (app.units, *([unit] for unit in app.standalones))
    ]
    notes = destination.save({name: code for program in programs for name, code in program.code.items()})
    main = programs[0]
    return Rewrite(
        output=str(output),
        input_bytes=app.size,
        output_bytes=_size(Path(output)),
        methods=main.methods,
        memoized=tuple(sorted(main.instrumented.memoized)),
        twins=main.instrumented.twins,
        verdicts=dict(sorted(Counter(str(main.plan.verdict(m)) for m in main.plan.methods).items())),
        rejected={name: why for program in programs for name, why in program.instrumented.rejected.items()},
        notes=(*_notes(main, choices, app.min_sdk), *notes),
    )


def _notes(program: Rewritten, choices: Choices, min_sdk: int) -> list[str]:
    notes = []
    if program.trimmed:
        notes.append("Fewer methods were memoized, to keep a DEX file whose classes can't move under 64K.")
    if choices.include and not program.instrumented.memoized:
        notes.append(
            "No method that can be memoized matches --include; `byheart analyze` lists the verdicts."
        )
    if program.shadowed:
        notes.append(f"{program.shadowed:,} classes were left alone: a device loads its own copies of them.")
        if not choices.own_packages and not program.plan.links.hierarchy.framework:
            notes.append("If this JAR is part of a system image, rewrite it with --framework.")
    if min_sdk < runtime.MIN_SDK:
        notes.append(f"The app's minSdk is {min_sdk}, but the rewritten app needs API {runtime.MIN_SDK}.")
    return notes


def _functions_that_paid(path: Path) -> frozenset[str]:
    try:
        functions = json.loads(path.read_bytes())["functions"]
        return frozenset(
            name for name, counts in functions.items() if counts["hits"] and counts.get("saved_ns", 1)
        )
    except OSError as error:
        raise InputError(f"cannot read the profile {path}: {error.strerror}; check the path.") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is not a statistics file; give one that a rewritten app wrote.") from None


def _size(path: Path) -> int:
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())
