"""An app as JVM classes that can be replayed, and the Java drivers that do it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.compilers import compile_java
from byheart.javatools.programs import SHORT_LIVED_JVM, class_path, run
from byheart.javatools.translate import translate

DRIVERS = Path(__file__).parent / "drivers"
DRIVER_PACKAGE = "org.byheart.replay"

_ASM = "org.ow2.asm:asm-commons:9.7.1"
_ROBOLECTRIC = ("org.robolectric:robolectric:4.14.1", "junit:junit:4.13.2")
_INSTRUMENTED_PLATFORM = "org.robolectric:android-all-instrumented:15-robolectric-12650502-i7"
# The libraries' class files carry annotations that are not on the class path, which is all `classfile` finds.
_JAVAC = ("--release", "11", "-Xlint:all,-classfile")


@dataclass(frozen=True, slots=True)
class Build:
    classes: Path  # a JAR, with nondeterministic calls pointed at the tape
    fields: Path  # each class with its fields


def build_for_replay(program: Path, tools: Sequence[Path]) -> Build:
    """`tools` are the libraries that will share a JVM with the program."""
    translated = translate(program, optimize=False)
    preparer = preparer_class_path()

    def prepare(folder: Path) -> None:
        main = ["-cp", class_path([*preparer, *tools]), f"{DRIVER_PACKAGE}.Prepare"]
        libraries = [tool for tool in tools if not tool.name.startswith("android-all")]
        run(["java", *SHORT_LIVED_JVM, *main, folder, class_path(translated), class_path(libraries)])

    folder = cached("replay", [*preparer, *translated, "tools", *tools], prepare)
    return Build(folder / "app.jar", folder / "fields.txt")


def preparer_class_path(*javac: str) -> list[Path]:
    return _compiled(["prepare"], maven.with_dependencies(_ASM), javac)


def main_driver_class_path(*javac: str) -> list[Path]:
    return _compiled(["common"], [], javac)


def activity_driver_class_path(*javac: str) -> list[Path]:
    libraries = [*maven.with_dependencies(*_ROBOLECTRIC), maven.artifact(maven.ANDROID_PLATFORM)]
    return _compiled(["common", "activities"], libraries, javac)


def instrumented_platform_folder() -> Path:
    """Where Robolectric finds the platform, so that it downloads nothing itself."""
    return maven.artifact(_INSTRUMENTED_PLATFORM).parent


def _compiled(folders: list[str], libraries: list[Path], javac: Sequence[str]) -> list[Path]:
    return [compile_java([DRIVERS / folder for folder in folders], libraries, [*_JAVAC, *javac]), *libraries]
