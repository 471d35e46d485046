"""Runs programs plainly and under byheart, in any supported interpreter."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from textwrap import dedent

import byheart
from tests.support.pythons import find_python

CURRENT = "{}.{}".format(*sys.version_info)
SOURCE = Path(byheart.__file__).parents[1]
_ENTRY_POINT = "from byheart.cli import main; main()"


@cache
def interpreter(version):
    """`byheart run` needs only the standard library, so any installation will do."""
    if version == CURRENT:
        return sys.executable
    return str(find_python(version))


@dataclass
class Outcome:
    status: int
    out: str
    err: str  # without byheart's closing line
    closing: str
    functions: dict

    @property
    def behaviour(self):
        return (self.status, self.out.splitlines(), self.err.splitlines())

    def of(self, name):
        return self.functions.get(name if ":" in name else f"__main__:{name}", {"hits": 0, "refusals": {}})

    def total(self, count):
        return sum(counts[count] for counts in self.functions.values())

    def hits(self, name):
        return self.of(name)["hits"]


class Project:
    """A folder of the user's, with a cache and a signing key of its own."""

    def __init__(self, folder):
        self.root, self.folder = folder, folder / "project"
        self.folder.mkdir()
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith(("BYHEART", "COV"))},
            "PYTHONPATH": str(SOURCE),
            "XDG_STATE_HOME": str(folder / "state"),
        }
        for name in ("PYTHONHASHSEED", "PYTHONDONTWRITEBYTECODE"):
            self.environment.pop(name, None)

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else dedent(text).encode())
        shutil.rmtree(path.parent / "__pycache__", ignore_errors=True)
        return path

    def command(self, *words, version=CURRENT):
        return [interpreter(version), "-c", _ENTRY_POINT, *map(str, words)]

    def execute(self, command, env=None, stdin="", stats=None):
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self.environment | (env or {}),
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
        )
        err, found, closing = done.stderr.rpartition("byheart: ") if stats else (done.stderr, "", "")
        functions = json.loads(stats.read_text())["functions"] if stats and stats.exists() else {}
        return Outcome(
            done.returncode, done.stdout, err if found else done.stderr, found and closing, functions
        )

    def plain(self, *words, version=CURRENT, **options):
        return self.execute([interpreter(version), *words], **options)

    def run(self, *words, version=CURRENT, **options):
        stats = self.root / "stats.json"
        stats.unlink(missing_ok=True)
        return self.execute(
            self.command("run", "--stats", stats, *words, version=version), stats=stats, **options
        )

    def same(self, *words, eager=True, **options):
        """Runs it both ways, checks that it behaves alike, and gives the memoized outcome."""
        expected = self.plain(*words, **options)
        outcome = self.run(*(["--eager"] if eager else []), *words, **options)
        assert outcome.behaviour == expected.behaviour
        return outcome
