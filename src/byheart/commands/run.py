"""`byheart run`. `cli.py` starts well-formed runs itself, so this mostly gives help and usage errors."""

import click


@click.command(
    context_settings={"allow_interspersed_args": False},
    epilog="\b\nExamples:\n  byheart run report.py 2025\n  byheart run --stats stats.json -m package.tool",
)
@click.option("--eager", is_flag=True, help="Record and keep whatever is safe, whether or not it pays.")
@click.option("--cache-dir", metavar="DIR", help="Where entries persist.  [default: .byheart_cache]")
@click.option("--stats", metavar="FILE", help="Write each function's hits, misses and refusals as JSON.")
@click.option("-q", "--quiet", is_flag=True, help="Leave out the closing line.")
@click.option("-m", "is_module", is_flag=True, help="SCRIPT is the name of a module, as with `python -m`.")
@click.argument("script", type=click.Path(allow_dash=True))
@click.argument("args", nargs=-1, type=click.UNPROCESSED)
def run(
    script: str,
    args: tuple[str, ...],
    is_module: bool,
    eager: bool,
    cache_dir: str | None,
    stats: str | None,
    quiet: bool,
) -> None:
    """Run a Python program, reusing the calls that it or an earlier run has already made."""
    from byheart.launcher import Launch, launch

    launch(Launch(script, list(args), is_module, eager, cache_dir, stats, quiet))
