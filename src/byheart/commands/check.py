"""`byheart check`"""

import json
import os
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from byheart.errors import InputError

if TYPE_CHECKING:
    from byheart.replay.outcome import Outcome

_APP_SUFFIXES = (".apk", ".dex", ".jar", ".aab", ".apks", ".xapk", ".apkm")
_ACTIVITY_OPTIONS = ("activities", "seed", "steps")


class _CheckCommand(click.Command):
    """What follows a script belongs to the script, as with `python`. Options may follow an app."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.allow_interspersed_args = False
        early, _, _ = self.make_parser(ctx).parse_args(list(args))
        ctx.allow_interspersed_args = early.get("module") is not True and _is_app(str(early.get("target")))
        return super().parse_args(ctx, args)


@click.command(
    cls=_CheckCommand,
    short_help="Show that a program behaves the same when memoized.",
    epilog="\b\nExamples:\n  byheart check script.py input.csv\n  byheart check app.apk --eager\n"
    "  byheart check library.jar --main com.example.Driver",
)
@click.option("-m", "module", is_flag=True, help="TARGET is a Python module.")
@click.option("--eager", is_flag=True, help="Memoize whatever is safe, paying or not. This checks more hits.")
@click.option(
    "--json", "json_file", metavar="FILE", help="Also write the result as JSON; - is standard output."
)
@click.option("--main", metavar="CLASS", help="Apps: run this class's main method, not the activities.")
@click.option(
    "--rewritten", type=Path, metavar="FILE", help="Apps: check this rewrite instead of making one."
)
@click.option("--activity", "activities", multiple=True, metavar="GLOB", help="Apps: only these activities.")
@click.option(
    "--steps", type=click.IntRange(0), default=10, show_default=True, help="Apps: steps an activity."
)
@click.option(
    "--seed", type=click.IntRange(0, 2**31), default=0, show_default=True, help="Apps: picks the steps."
)
@click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors and differences.")
@click.argument("target")
@click.argument("arguments", nargs=-1, metavar="[ARGS]...")
@click.pass_context
def check(
    context: click.Context,
    module: bool,
    eager: bool,
    json_file: str | None,
    main: str | None,
    rewritten: Path | None,
    activities: tuple[str, ...],
    steps: int,
    seed: int,
    quiet: bool,
    target: str,
    arguments: tuple[str, ...],
) -> int:
    """Run a Python script, a module or an Android app with and without byheart, and compare all it does.

    The exit status is 1 if anything differs.
    """
    if json_file not in (None, "-"):
        _require_writable(Path(json_file), [Path(target), rewritten])
    if module or not _is_app(target):
        _reject(context, ("main", "rewritten", *_ACTIVITY_OPTIONS), "applies only to Android apps")
        from byheart.replay.python import check_python

        return _show(check_python(target, list(arguments), module=module, eager=eager), json_file, quiet)

    from byheart.replay.android import Activities, MainClass, check_android

    if main:
        _reject(context, _ACTIVITY_OPTIONS, "applies to activities, and --main runs none")
    elif arguments:
        raise InputError(
            f"Activities take no arguments, but got {arguments[0]}. Did you mean to add --main CLASS?"
        )
    if rewritten:
        _reject(context, ("eager",), "has no effect on --rewritten; give it to `byheart rewrite`")
    progress = (lambda message: None) if quiet else _show_progress
    scenario = MainClass(main, arguments) if main else Activities(activities, seed, steps)
    outcome = check_android(Path(target), scenario, eager=eager, rewritten=rewritten, progress=progress)
    return _show(outcome, json_file, quiet)


def _is_app(target: str) -> bool:
    """By its name, so that a broken app is reported as one, or else by its content."""
    if target.lower().endswith(_APP_SUFFIXES):
        return True
    try:
        if os.path.isdir(target):
            return any(name.lower().endswith(_APP_SUFFIXES) for name in os.listdir(target))
        if not os.path.isfile(target):
            return False
        if zipfile.is_zipfile(target):
            with zipfile.ZipFile(target) as archive:
                return "__main__.py" not in archive.namelist()
        with open(target, "rb") as file:
            return file.read(4) == b"dex\n"
    except (OSError, zipfile.BadZipFile):
        return False


def _reject(context: click.Context, names: tuple[str, ...], reason: str) -> None:
    for option in context.command.params:
        if option.name in names and context.get_parameter_source(option.name) is ParameterSource.COMMANDLINE:
            raise InputError(f"{option.opts[0]} {reason}.")


def _require_writable(file: Path, inputs: list[Path | None]) -> None:
    """Found out now, and not after a long check."""
    if any(path and path.resolve() == file.resolve() for path in inputs):
        raise InputError(f"--json would overwrite the input {file}. Name another file.")
    if file.is_dir() or not os.access(file if file.exists() else file.absolute().parent, os.W_OK):
        raise InputError(f"Cannot write {file}. Give --json a file in a writable folder.")


def _show_progress(message: str) -> None:
    click.echo(f"{message}...", err=True)


def _show(outcome: "Outcome", json_file: str | None, quiet: bool) -> int:
    for line in outcome.lines() if outcome.differences or not quiet else ():
        click.echo(line, err=json_file == "-")
    if json_file:
        try:
            with click.open_file(json_file, "w", encoding="utf-8") as file:
                click.echo(json.dumps(outcome.to_json(), indent=1), file)
        except OSError as error:
            raise InputError(f"Cannot write {json_file}: {error.strerror}.") from None
    return outcome.exit_status
