"""Finding and running external programs."""

import os
import shutil
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from byheart.errors import InputError

Argument = str | Path

_JDK = "a JDK, version 17 or later (Debian and Ubuntu: apt install default-jdk-headless)"
_WHAT_TO_INSTALL = {
    "java": _JDK,
    "javac": _JDK,
    "mvn": "Maven (Debian and Ubuntu: apt install maven)",
    "enjarify": "Enjarify (Debian and Ubuntu: apt install enjarify)",
    "smali": "smali (Debian and Ubuntu: apt install libsmali-java)",
    "baksmali": "baksmali (Debian and Ubuntu: apt install libsmali-java)",
    "aapt2": "aapt2 (Debian and Ubuntu: apt install aapt)",
}

# For a JVM that lives a few seconds, the optimizing compiler and parallel collector cost more than they save.
SHORT_LIVED_JVM = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")


class ToolError(InputError):
    """A program failed. The message is its most telling line; `output` has everything it printed."""

    def __init__(self, program: str, output: str) -> None:
        lines = [line.strip() for line in output.splitlines() if line.strip()]
        telling = next(
            (line for line in lines if "error" in line.lower()), lines[-1] if lines else "no output"
        )
        super().__init__(f"{program} failed: {telling[:300]}")
        self.output = output
        self.add_note(output)


def find(name: str) -> Path:
    """The path of a program, from JAVA_HOME or PATH."""
    home = os.environ.get("JAVA_HOME")
    found = (home and shutil.which(name, path=Path(home, "bin"))) or shutil.which(name)
    if not found:
        advice = _WHAT_TO_INSTALL.get(name, f"it (Debian and Ubuntu: apt install {name})")
        raise InputError(f"{name} is not on PATH. Install {advice}.")
    return Path(found)


def run(
    command: Sequence[Argument],
    *,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    timeout: float = 1800,
    check: bool = True,
) -> subprocess.CompletedProcess[str]:
    """Runs a program, by name or path, with `env` added to the environment, and captures its output."""
    program = command[0] if isinstance(command[0], Path) else find(command[0])
    try:
        done = subprocess.run(
            [program, *command[1:]],
            cwd=cwd,
            env={**os.environ, **(env or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="backslashreplace",
            timeout=timeout,
        )
    except subprocess.TimeoutExpired:
        raise ToolError(program.name, f"it did not finish in {timeout:g} seconds") from None
    if check and done.returncode:
        raise ToolError(program.name, done.stdout + done.stderr)
    return done


def java_home() -> Path:
    """The JDK's folder. The JVM is asked when `javac` is a wrapper and not a link into it."""
    home = find("javac").resolve().parent.parent
    if (home / "lib" / "jrt-fs.jar").exists():
        return home
    settings = run(["java", "-XshowSettings:properties", "-version"]).stderr
    return Path(settings.split("java.home = ")[1].splitlines()[0])


def class_path(entries: Iterable[Path]) -> str:
    return os.pathsep.join(str(entry.absolute()) for entry in entries)
