"""What `analyze` and `explain` share: their options, and running the analysis."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from byheart.analyzer.findings import Findings
    from byheart.report.usage import Usage

FILE = click.Path(path_type=Path)

_OPTIONS = (
    click.option("--stats", type=FILE, help="Statistics of a run, to show hits, misses and time saved."),
    click.option("--mapping", type=FILE, help="R8's mapping.txt, to use a minified app's original names."),
    click.option("--eager", is_flag=True, help="Give the verdicts of `rewrite --eager`."),
    click.option("--include", metavar="GLOB", multiple=True, help="As for `rewrite`."),
    click.option("--exclude", metavar="GLOB", multiple=True, help="As for `rewrite`."),
    click.option(
        "--max-growth", metavar="PERCENT", type=click.FloatRange(0, 10000), help="As for `rewrite`."
    ),
)


def analysis_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def run_analysis(
    source: Path, stats: Path | None, quiet: bool = False, **options: Any
) -> tuple["Findings", dict[str, "Usage"]]:
    from byheart.analyzer.analysis import analyze
    from byheart.report.progress import ProgressBar
    from byheart.report.usage import match_usage, read_usage

    measured = read_usage(stats) if stats else {}
    with ProgressBar(shown=not quiet and sys.stderr.isatty()) as progress:
        findings = analyze(source, progress=progress, **options)
    usage = match_usage(findings, measured)
    if measured and not usage:
        click.echo(f"byheart: no function in {stats} is in {source}; are they of the same program?", err=True)
    return findings, usage
