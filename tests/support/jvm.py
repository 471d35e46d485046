"""Java source to DEX, and DEX run on the JVM. Every build step is cached by content."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, run
from byheart.javatools.translate import translate


@dataclass(frozen=True)
class JvmRun:
    stdout: str
    stderr: str
    status: int
    statistics: dict  # what a rewritten program wrote to `byheart.stats`; empty for an original

    def hits(self, name_part=""):
        """The hits of all functions whose name contains `name_part`."""
        functions = self.statistics.get("functions", {})
        return sum(counts["hits"] for name, counts in functions.items() if name_part in name)


def java_to_classes(sources, libraries=()):
    """A JAR of JVM classes from `{"pkg/Name.java": text}`, or from a list of files and folders."""
    if not isinstance(sources, dict):
        return compile_java(sources, libraries)
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in sources.items():
            path = Path(scratch, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return compile_java([Path(scratch)], libraries)


def java_to_dex(sources, libraries=(), *, min_api=21, release=True):
    """A JAR of `classes*.dex`. `libraries` are compiled against and left out."""
    return compile_dex([java_to_classes(sources, libraries)], libraries, min_api=min_api, release=release)


def run_classes(
    jars, main, *arguments, properties=None, jvm_options=SHORT_LIVED_JVM, check=True, timeout=300
):
    with tempfile.TemporaryDirectory() as scratch:
        stats = Path(scratch, "stats.json")
        settings = {"byheart.stats": stats, "file.encoding": "UTF-8", **(properties or {})}
        flags = [f"-D{key}={value}" for key, value in settings.items()]
        command = ["java", *jvm_options, *flags, "-cp", class_path(jars), main, *map(str, arguments)]
        done = run(command, check=check, timeout=timeout)
        statistics = json.loads(stats.read_text(encoding="utf-8")) if stats.exists() else {}
    return JvmRun(done.stdout, done.stderr, done.returncode, statistics)


def run_dex(path, main, *arguments, extra_jars=(), **options):
    """Translates a `.dex`, JAR of DEX or APK and runs `main`, which may be in `extra_jars`."""
    return run_classes([*translate(path), *extra_jars], main, *arguments, **options)
