"""`byheart rewrite`."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from byheart.commands.signing_options import FILE, signing_options

if TYPE_CHECKING:
    from byheart.api import Rewrite


@click.command(
    epilog="\b\nExamples:\n  byheart rewrite app.apk -o fast.apk\n"
    "  byheart rewrite app.apk -o fast.apk --include 'com.example.*' --ks release.jks"
)
@click.argument("source", metavar="INPUT", type=FILE)
@click.option("-o", "--output", required=True, type=FILE, help="Where to write the rewritten app.")
@click.option("--eager", is_flag=True, help="Ignore profit: record whatever is safe, and keep it. For tests.")
@click.option("--include", metavar="GLOB", multiple=True, help="Memoize only these classes or methods.")
@click.option("--exclude", metavar="GLOB", multiple=True, help="Neither memoize nor record these.")
@click.option("--profile", metavar="STATS", type=FILE, help="Memoize only what paid in a measured run.")
@click.option("--mapping", type=FILE, help="R8's mapping.txt, so that globs can use the original names.")
@click.option(
    "--max-growth", metavar="PERCENT", type=click.FloatRange(0, 10000), help="How much the app may grow [15]."
)
@click.option("--verify", is_flag=True, help="Run each would-be hit for real, and log any mismatch.")
@click.option("--persist/--no-persist", default=True, help="Keep entries, and so inputs, on disk [on].")
@click.option(
    "--framework", is_flag=True, help="INPUT is a JAR of the platform's own, such as framework.jar."
)
@click.option("--json", "report", type=FILE, help="Write a report of the rewrite to this file.")
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
@signing_options
def rewrite(source: Path, output: Path, report: Path | None, quiet: bool, **options: Any) -> None:
    """Memoize an app's methods.

    INPUT is an APK, a set of splits, a bundle, a DEX file, a JAR of DEX or a smali tree.
    """
    from byheart import api
    from byheart.apk import atomic
    from byheart.report.progress import ProgressBar

    if report:
        if report.resolve() == output.resolve():
            raise click.UsageError("--json names the output; choose another path.")
        atomic.check_distinct(report, [options["profile"], options["mapping"], *options["signing"].files])
        atomic.check_destination(report, source, folder=False)
    with ProgressBar(shown=not quiet and sys.stderr.isatty()) as progress:
        result = api.rewrite(source, output, progress=progress, **options)
    if report:
        with atomic.replacing(report) as draft:
            draft.write_text(json.dumps(result.to_json(), indent=1) + "\n", encoding="utf-8")
    if not quiet:
        click.echo(_summary(result))


def _summary(result: "Rewrite") -> str:
    growth = result.output_bytes / result.input_bytes - 1
    lines = [
        f"Wrote {result.output}: {len(result.memoized):,} of {result.methods:,} methods memoized, "
        f"{result.output_bytes / 1e6:.2f} MB ({growth:+.1%})."
    ]
    lines += [
        f"Left as it was, since the new code failed the type check: {why}" for why in result.rejected.values()
    ]
    return "\n".join([*lines, *result.notes])
