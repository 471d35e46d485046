"""The CPython versions that byheart supports, found through PATH, pyenv or uv."""

import os
import shutil
import sys
from pathlib import Path

from byheart.javatools.cache import cached
from byheart.javatools.programs import run
from tests.support.public_apps import REPOSITORY

VERSIONS = ("3.11", "3.12", "3.13")
# Lets an interpreter from `python_with` import byheart from this checkout.
SOURCE_ENVIRONMENT = {"PYTHONPATH": os.pathsep.join([str(REPOSITORY / "src"), str(REPOSITORY)])}


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [*sorted(pyenv.glob(f"versions/{version}.*/bin/python")), shutil.which(f"python{version}")]
    for candidate in filter(None, candidates):
        if run([Path(candidate), "-c", "import ensurepip"], check=False).returncode == 0:
            return Path(candidate)
    if not shutil.which("uv"):
        run([Path(sys.executable), "-m", "pip", "install", "--quiet", "uv"])
    uv = Path(shutil.which("uv") or Path(sys.executable).with_name("uv"))
    run([uv, "python", "install", version])
    return Path(run([uv, "python", "find", version]).stdout.strip())


def python_with(version, *packages):
    """The interpreter of a cached environment that has these packages. Run it with SOURCE_ENVIRONMENT."""
    base = find_python(version)

    def build(folder):
        run([base, "-m", "venv", "--without-pip", folder])
        pip = [Path(sys.executable), "-m", "pip", "--python", folder / "bin" / "python"]
        run([*pip, "install", "--quiet", "--no-compile", *packages])

    return cached("pythons", [str(base), *packages], build) / "bin" / "python"
