"""DEX to JVM classes, by Enjarify, which keeps exception handlers exact."""

import re
import shutil
import sys
import zipfile
from pathlib import Path

from byheart.javatools.cache import cached
from byheart.javatools.programs import ToolError, run

_DEX_ENTRY = re.compile(r"classes(\d*)\.dex")
_SYSTEM_PYTHON = Path("/usr/bin/python3")
# PyPy needs a few seconds to warm up, and is quicker from about this size on.
_PYPY_PAYS_FROM_BYTES = 1_000_000


def dex_files(path: Path) -> list[bytes]:
    """The DEX files of a `.dex`, or of an APK or JAR in the order that Android loads them."""
    if not zipfile.is_zipfile(path):
        return [path.read_bytes()]
    with zipfile.ZipFile(path) as archive:
        matches = [match for name in archive.namelist() if (match := _DEX_ENTRY.fullmatch(name))]
        return [archive.read(match[0]) for match in sorted(matches, key=lambda match: int(match[1] or 1))]


def translate(path: Path, *, optimize: bool = True) -> list[Path]:
    """A class path with one cached JAR for each DEX file. Unoptimized code is made sooner and runs slower."""
    return [_translate_dex(dex, optimize) for dex in dex_files(path)]


def _translate_dex(dex: bytes, optimize: bool) -> Path:
    flags = [] if optimize else ["--fast"]

    def build(folder: Path) -> None:
        source = folder / "classes.dex"
        source.write_bytes(dex)
        command = ["enjarify", *flags, "-o", "classes.jar", source.name]
        done = run(command, cwd=folder, env={"PYTHON": _interpreter(len(dex))})
        source.unlink()
        if not (folder / "classes.jar").exists():
            raise ToolError("enjarify", done.stdout + done.stderr)
        # Enjarify leaves out a class that it cannot translate, and says why only here.
        (folder / "log.txt").write_text(done.stdout)

    return cached("enjarify", [*flags, dex], build) / "classes.jar"


def _interpreter(dex_size: int) -> str:
    pypy = shutil.which("pypy3", path=_SYSTEM_PYTHON.parent)
    if pypy and dex_size >= _PYPY_PAYS_FROM_BYTES:
        return pypy
    # Debian installs Enjarify for the system's Python only.
    return str(_SYSTEM_PYTHON) if _SYSTEM_PYTHON.exists() else sys.executable
