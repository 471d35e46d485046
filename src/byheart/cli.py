"""The `byheart` command."""

import sys


def main() -> None:
    from byheart.commands.group import run_command_line

    sys.exit(run_command_line(sys.argv[1:]))
