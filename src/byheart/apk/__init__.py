"""Apps in all the forms they come in: opening them, and saving them with new code."""

from pathlib import Path
from typing import TYPE_CHECKING

from byheart.apk.signing.choice import Signing

if TYPE_CHECKING:
    from byheart.apk.app import App

__all__ = ["Signing", "open_app"]


def open_app(path: Path | str) -> "App":
    """Opens an app, telling its form by content. Raises InputError if it has no code to work on."""
    from byheart.apk.detection import detect

    return detect(Path(path))
