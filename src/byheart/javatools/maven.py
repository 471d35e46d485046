"""Maven artifacts, fetched with the user's own `mvn` so that their mirrors and proxies apply."""

import os
import zipfile
from pathlib import Path

from byheart.javatools.cache import cached, locked, tools_folder
from byheart.javatools.programs import SHORT_LIVED_JVM, ToolError, run

R8 = "com.android.tools:r8:8.5.35"
ANDROID_PLATFORM = "org.robolectric:android-all:15-robolectric-12650502"

_COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
_GOOGLE = "<repository><id>google</id><url>https://maven.google.com</url></repository>"
_NO_DEPENDENCIES = (
    "<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>"
)


def artifact(coordinates: str) -> Path:
    """The JAR of one `group:name:version`, without its dependencies."""
    (jar,) = _fetch([coordinates], _NO_DEPENDENCIES)
    return jar


def with_dependencies(*coordinates: str) -> list[Path]:
    """The JARs of these artifacts and of all that they need at run time."""
    return _fetch(list(coordinates), "")


def _fetch(coordinates: list[str], exclusions: str) -> list[Path]:
    dependencies = "".join(
        "<dependency><groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>{}</dependency>".format(
            *one.split(":"), exclusions
        )
        for one in coordinates
    )

    def download(folder: Path) -> None:
        # Maven's local repository is not safe for two downloads at once.
        with locked(tools_folder() / "maven.lock"):
            try:
                _copy_dependencies(folder, dependencies, repositories="")
            except ToolError:
                _copy_dependencies(folder, dependencies, repositories=_GOOGLE)
        for library in folder.glob("*.aar"):
            with zipfile.ZipFile(library) as archive:
                library.with_suffix(".jar").write_bytes(archive.read("classes.jar"))
            library.unlink()

    return sorted(cached("maven", [dependencies], download).glob("*.jar"))


def _copy_dependencies(folder: Path, dependencies: str, repositories: str) -> None:
    (folder / "pom.xml").write_text(
        "<project><modelVersion>4.0.0</modelVersion>"
        "<groupId>byheart</groupId><artifactId>tools</artifactId><version>1</version><packaging>pom</packaging>"
        f"<repositories>{repositories}</repositories><dependencies>{dependencies}</dependencies></project>"
    )
    run(
        ["mvn", "--batch-mode", "--quiet", _COPY, "-DincludeScope=runtime", f"-DoutputDirectory={folder}"],
        cwd=folder,
        env={"MAVEN_OPTS": os.environ.get("MAVEN_OPTS") or " ".join(SHORT_LIVED_JVM)},
    )
