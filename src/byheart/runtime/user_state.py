"""Where the signing key and the hash seed are kept: with the user, never with a project."""

import os


def state_folder() -> str:
    home = os.environ.get("XDG_STATE_HOME") or os.path.join(os.path.expanduser("~"), ".local", "state")
    return os.path.join(home, "byheart")
