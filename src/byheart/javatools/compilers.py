"""Java source to classes, and classes to DEX. Results live in the tools cache and must not be modified."""

import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path

from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, java_home, run


def compile_java(
    sources: Sequence[Path], libraries: Sequence[Path] = (), options: Sequence[str] = ()
) -> Path:
    """A JAR of the classes in these files and folders. Without options, they are compiled as Java 11."""
    files = [file for path in sources for file in (sorted(path.rglob("*.java")) if path.is_dir() else [path])]
    flags = ["-encoding", "UTF-8", "-proc:none", "-implicit:none", *(options or ["--release", "11"])]

    def build(folder: Path) -> None:
        classes = folder / "classes"
        classes.mkdir()
        jvm = [f"-J{flag}" for flag in SHORT_LIVED_JVM]
        run(["javac", *jvm, *flags, "-cp", class_path([classes, *libraries]), "-d", classes, *files])
        with zipfile.ZipFile(folder / "classes.jar", "w") as jar:
            for file in sorted(classes.rglob("*.class")):
                jar.writestr(zipfile.ZipInfo(file.relative_to(classes).as_posix()), file.read_bytes())
        shutil.rmtree(classes)

    return cached("javac", [*flags, *files, "libraries", *libraries], build) / "classes.jar"


def compile_dex(
    jars: Sequence[Path], libraries: Sequence[Path] = (), *, min_api: int = 21, release: bool = True
) -> Path:
    """A JAR of `classes*.dex`, made by D8. Below API 24 it has no default interface methods."""
    flags = ["--release" if release else "--debug", "--min-api", str(min_api)]

    def build(folder: Path) -> None:
        d8 = ["-cp", class_path([maven.artifact(maven.R8)]), "com.android.tools.r8.D8"]
        known = [part for library in libraries for part in ("--classpath", str(library))]
        output = folder / "dex.jar"
        run(["java", *SHORT_LIVED_JVM, *d8, *flags, "--lib", java_home(), *known, "--output", output, *jars])

    return cached("d8", [maven.R8, *flags, *jars, "libraries", *libraries], build) / "dex.jar"
