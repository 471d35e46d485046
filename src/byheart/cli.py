"""The `byheart` command."""

import sys


def main() -> None:
    if sys.argv[1:2] == ["run"]:
        _run(sys.argv[2:])
    from byheart.commands.group import run_command_line

    sys.exit(run_command_line(sys.argv[1:]))


def _run(words: list[str]) -> None:
    """Starts the program without waiting for click to load. Returns only for help or bad usage."""
    from byheart import hash_seed

    hash_seed.pin(["run", *words])
    from byheart.errors import InputError
    from byheart.launcher import launch, parse

    if (plan := parse(words)) is not None:
        try:
            launch(plan)
        except InputError as error:
            print(f"byheart: {' '.join(str(error).splitlines())}", file=sys.stderr)
            sys.exit(2)
