"""`byheart explain`."""

from pathlib import Path
from typing import Any

import click

from byheart.commands.analysis_options import FILE, analysis_options, run_analysis


@click.command(
    epilog="\b\nExamples:\n  byheart explain app.apk Feed.layout\n"
    "  byheart explain pipeline.py clean --stats stats.json"
)
@click.argument("source", metavar="INPUT", type=FILE)
@click.argument("function")
@analysis_options
def explain(source: Path, function: str, **options: Any) -> None:
    """Show what one function reads and writes, its verdict, and what you can do.

    INPUT is an app, a Python script or package, or the file that `analyze --json` wrote, which is
    quicker for a large app. FUNCTION is a name as in statistics, or any unambiguous ending of the
    name as the source spells it.
    """
    from byheart.report.explanation import explain_function
    from byheart.report.names import find_function
    from byheart.report.terminal import show

    findings, usage = run_analysis(
        source, focus=lambda verdicts: find_function(verdicts, function).name, **options
    )
    found = find_function(findings, function)
    show(explain_function(findings, found, usage.get(found.name)))
