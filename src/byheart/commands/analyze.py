"""`byheart analyze`."""

import os
from pathlib import Path
from typing import Any

import click

from byheart.commands.analysis_options import FILE, analysis_options, run_analysis


@click.command(
    epilog="\b\nExamples:\n  byheart analyze app.apk --html report.html\n"
    "  byheart analyze pipeline.py --stats stats.json --json findings.json"
)
@click.argument("source", metavar="INPUT", type=FILE)
@click.option("--json", "json_file", type=FILE, help="Write all the findings to this file.")
@click.option("--html", "html_file", type=FILE, help="Write a page to explore them to this file.")
@analysis_options
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
def analyze(
    source: Path, json_file: Path | None, html_file: Path | None, quiet: bool, **options: Any
) -> None:
    """Report what can be memoized, and what stands in the way of the rest.

    INPUT is an app in any form that `rewrite` takes, or a Python script or package. It is not run.
    """
    from byheart.apk import atomic
    from byheart.report.json_report import write_json
    from byheart.report.overview import overview
    from byheart.report.page import render_page
    from byheart.report.terminal import show

    files = [source, options["stats"], options["mapping"]]
    for output in filter(None, (json_file, html_file)):
        atomic.check_distinct(output, files)
        # Unlike a rewritten app, a report may go into the folder that it is about, as in `analyze .`.
        atomic.check_destination(output, Path(os.devnull), folder=False)
        files.append(output)
    findings, usage = run_analysis(source, quiet=quiet, **options)
    if json_file:
        with atomic.replacing(json_file) as draft:
            write_json(findings, draft)
    if html_file:
        with atomic.replacing(html_file) as draft:
            draft.write_text(render_page(findings, usage), encoding="utf-8", newline="\n")
    if not quiet:
        show([*overview(findings, usage), "", "For one function in full: byheart explain INPUT FUNCTION"])
