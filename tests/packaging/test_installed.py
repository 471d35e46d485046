"""Installed outside the checkout, byheart rewrites an app with no Java, and speeds up a script."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support.android_tools import apksigner_verify
from tests.support.public_apps import SAMPLE_APK

ROOT = Path(__file__).parents[2]
SCRIPT = (
    "def squares(n):\n    return sum(i * i for i in range(n))\n\nprint([squares(999) for _ in range(3)])\n"
)


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What a clone would have: the files that git does not ignore, as they are now."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run(
        "git",
        "ls-files",
        "-z",
        "--cached",
        "--others",
        "--exclude-standard",
        "src",
        "pyproject.toml",
        "README.md",
        "LICENSE",
        cwd=ROOT,
    ).split("\0")[:-1]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run(
        "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "All", cwd=folder
    )
    return folder


def wheel(repository, folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, repository)
    (built,) = folder.glob("*.whl")
    assert "byheart/py.typed" in zipfile.ZipFile(built).namelist()
    return built


def git_url(repository, folder):
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_does_both_jobs(source, repository, tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment)
    python = environment / "bin" / "python"
    # The dependencies are borrowed. That leaves out the folder's own .pth files, and so the checkout.
    packages = Path(run(python, "-c", "import site; print(site.getsitepackages()[0])").strip())
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    options = ("--no-deps", "--no-build-isolation", "--ignore-installed", "--no-compile", "--quiet")
    run(python, "-m", "pip", "install", *options, source(repository, tmp_path))

    bare = {"PATH": str(environment / "bin"), "HOME": str(tmp_path), "TMPDIR": os.fspath(tmp_path)}
    here = {"cwd": tmp_path, "env": bare}
    assert run(python, "-c", "import byheart; print(byheart.__file__)", **here).startswith(str(environment))
    run(
        environment / "bin" / "byheart",
        "rewrite",
        SAMPLE_APK,
        "-o",
        "fast.apk",
        "--json",
        "report.json",
        **here,
    )
    assert json.loads((tmp_path / "report.json").read_text())["memoized"]
    assert "v2): true" in apksigner_verify(tmp_path / "fast.apk")

    (tmp_path / "script.py").write_text(SCRIPT)
    printed = run(
        environment / "bin" / "byheart", "run", "--eager", "--stats", "stats.json", "script.py", **here
    )
    assert printed == run(python, "script.py", **here)
    assert json.loads((tmp_path / "stats.json").read_text())["functions"]["__main__:squares"]["hits"] == 2
