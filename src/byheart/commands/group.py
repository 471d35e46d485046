"""The command group, and the translation of failures into one line and an exit status."""

import difflib
import importlib

import click

from byheart.errors import InputError

COMMANDS = ("rewrite", "analyze", "explain", "run", "check", "cache", "serve")
BAD_INPUT = 2
INTERRUPTED = 130


class LazyGroup(click.Group):
    """Imports `byheart.commands.NAME` only when NAME is used, so that no command pays for another."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if not ctx.resilient_parsing and (close := difflib.get_close_matches(cmd_name, COMMANDS, 1)):
                ctx.fail(f"No such command {cmd_name!r}. Did you mean `{close[0]}`?")
            return None
        command: click.Command = getattr(importlib.import_module(f"byheart.commands.{cmd_name}"), cmd_name)
        return command


@click.group(
    cls=LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nExamples:\n  byheart rewrite app.apk -o fast.apk\n  byheart run script.py",
)
@click.version_option(package_name="byheart", message="%(prog)s %(version)s")
def byheart() -> None:
    """Make Android apps and Python programs faster by not computing the same thing twice."""


def run_command_line(arguments: list[str]) -> int:
    if arguments in ([], ["cache"]):  # click would make a group's whole help the message of an error
        arguments = [*arguments, "--help"]
    try:
        status = byheart.main(arguments, prog_name="byheart", standalone_mode=False)
    except InputError as error:
        return _fail(str(error))
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "byheart"
        return _fail(f"{error.format_message()} See `{command} --help`.")
    except click.Abort:
        return INTERRUPTED
    return status if isinstance(status, int) else 0


def _fail(message: str) -> int:
    click.echo(f"byheart: {' '.join(message.splitlines())}", err=True)
    return BAD_INPUT
