"""Gives every `byheart run` of one user the same string hashes.

Python picks a new seed for each process, and with it a new order for each set of strings. A step that used
such an order could then never be reused. The seed is random, kept beside the signing key, and not passed on
to children.
"""

import os
import sys

from byheart.runtime.user_state import state_folder

_MARK = "BYHEART_CHOSE_SEED"


def pin(words: list[str]) -> None:
    """Starts the interpreter again with that seed, unless one is set. `words` end the command line."""
    if os.environ.pop(_MARK, None):
        os.environ.pop("PYTHONHASHSEED", None)
        return
    is_own_process = sys.orig_argv[-len(words) :] == words
    if (
        "PYTHONHASHSEED" in os.environ
        or sys.flags.ignore_environment
        or os.name != "posix"
        or not is_own_process
    ):
        return
    try:
        environment = {**os.environ, "PYTHONHASHSEED": _seed(), _MARK: "1"}
        os.execve(sys.executable, [sys.executable, *_options(words), *words], environment)
    except OSError:
        return  # then the steps that depend on the seed miss


def _options(words: list[str]) -> list[str]:
    """The interpreter's. The `byheart` script is passed over, since installers make it import `re`."""
    *options, last = sys.orig_argv[1 : -len(words)]
    if last != sys.argv[0] or os.path.basename(last) != "byheart" or sys.flags.safe_path:
        return [*options, last]
    return [
        *options,
        "-c",
        f"import sys; sys.path[0] = {sys.path[0]!a}; from byheart.cli import main; main()",
    ]


def _seed() -> str:
    path = os.path.join(state_folder(), "hash-seed")
    if not os.path.exists(path) or os.path.getsize(path) != 4:
        os.makedirs(state_folder(), mode=0o700, exist_ok=True)
        with open(path, "wb") as file:
            file.write(os.urandom(4))
    with open(path, "rb") as file:
        return str(int.from_bytes(file.read(4), "little") or 1)
