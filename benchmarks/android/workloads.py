"""The fixed list of workloads, and how each is built: a library and a small app as DEX, and a driver."""

import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

from byheart.javatools import maven
from byheart.javatools.cache import cached
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.programs import run
from byheart.javatools.translate import dex_files, translate
from tests.support.app_library import library_from_app
from tests.support.public_apps import public_app

HERE = Path(__file__).parent
_DRIVER_SOURCES = [
    HERE / "drivers" / "bench" / f"{name}.java"
    for name in ("CpuClock", "Digest", "Driver", "Series", "Text", "Workload")
]


@dataclass(frozen=True)
class FromApp:
    """The classes under `package` that `roots` lead to, exactly as they are in a public app."""

    app: str
    package: str
    roots: tuple[str, ...]

    def dex(self):
        return library_from_app(public_app(self.app), self.package, self.roots)

    def api(self):
        return translate(self.dex())

    def resources(self):
        return public_app(self.app)


@dataclass(frozen=True)
class FromMaven:
    coordinates: str

    def dex(self):
        return compile_dex(self.api())

    def api(self):
        return [maven.artifact(self.coordinates)]

    def resources(self):
        return _entries_of(
            maven.artifact(self.coordinates), "resources", lambda name: not name.endswith(".class")
        )


@dataclass(frozen=True)
class Workload:
    stem: str  # of apps/app/STEMApp.java and drivers/bench/STEMWorkload.java
    library: FromApp | FromMaven
    jvm_options: tuple[str, ...] = ()

    @property
    def driver_class(self):
        return f"bench.{self.stem}Workload"

    @property
    def app_source(self):
        return HERE / "apps" / "app" / f"{self.stem}App.java"

    @property
    def driver_sources(self):
        return [*_DRIVER_SOURCES, HERE / "drivers" / "bench" / f"{self.stem}Workload.java"]

    def app_classes(self):
        return compile_java([self.app_source], self.library.api())

    def program(self):
        """The JAR of DEX that byheart is given."""
        parts = [self.library.dex(), compile_dex([self.app_classes()], self.library.api())]

        def build(folder):
            with zipfile.ZipFile(folder / "program.jar", "w") as jar:
                for index, dex in enumerate((dex for part in parts for dex in dex_files(part)), 1):
                    jar.writestr(f"classes{index if index > 1 else ''}.dex", dex)

        return cached("benchmark", parts, build) / "program.jar"

    def class_path(self, program):
        """What runs `program`, be it the original or a rewrite."""
        driver = compile_java(self.driver_sources, [self.app_classes(), *self.library.api()])
        return [driver, *translate(program), self.library.resources(), _platform_colour_classes()]


_GSON = FromApp("uiautomator2-server", "com/google/gson/", ("Gson", "JsonParser"))
# Gson has default interface methods, which the JVM takes from Enjarify's old class files only unverified.
UNVERIFIED = ("-XX:-PrintWarnings", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote")
_XERCES_ROOTS = ("parsers/DOMParser", "impl/dv/dtd/DTDDVFactoryImpl")
WORKLOADS = {
    "gson-tree": Workload("GsonTree", _GSON, UNVERIFIED),
    "gson-bind": Workload("GsonBind", _GSON, UNVERIFIED),
    "icu": Workload("Icu", FromApp("uiautomator2-server", "com/ibm/icu/", ("text/MessageFormat",))),
    "xerces": Workload("Xerces", FromApp("uiautomator2-server", "org/apache/xerces/", _XERCES_ROOTS)),
    "kotlin": Workload(
        "Kotlin", FromApp("apidemos", "kotlin/", ("text/StringsKt", "collections/CollectionsKt"))
    ),
    "androidx-path": Workload("Path", FromApp("apidemos", "androidx/core/", ("graphics/PathParser",))),
    "androidx-colour": Workload("Colour", FromApp("apidemos", "androidx/core/", ("graphics/ColorUtils",))),
    "zxing": Workload("Zxing", FromMaven("com.google.zxing:core:3.5.3")),
    "libphonenumber": Workload("Phone", FromMaven("com.googlecode.libphonenumber:libphonenumber:8.13.45")),
    "jsoup": Workload("Jsoup", FromMaven("org.jsoup:jsoup:1.17.2")),
    "commonmark": Workload("Commonmark", FromMaven("org.commonmark:commonmark:0.21.0")),
}


def rewrite(program, output, options=()):
    run([Path(sys.executable), "-m", "byheart", "rewrite", program, "-o", output, *options])
    return output


def _platform_colour_classes():
    """All that the workloads need of Android. With more of it, the runtime would take the JVM for a phone."""
    platform = maven.artifact(maven.ANDROID_PLATFORM)
    return _entries_of(platform, "colour", lambda name: name.startswith("android/graphics/Color"))


def _entries_of(archive, label, wanted):
    def build(folder):
        with zipfile.ZipFile(archive) as source, zipfile.ZipFile(folder / f"{label}.jar", "w") as target:
            for name in filter(wanted, source.namelist()):
                target.writestr(name, source.read(name))

    return cached("benchmark", [archive, label], build) / f"{label}.jar"
