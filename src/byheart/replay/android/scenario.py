"""The two ways to exercise an app: through its activities, or through a main class."""

import json
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Protocol

from byheart.apk import open_app
from byheart.errors import InputError
from byheart.javatools.programs import SHORT_LIVED_JVM, ToolError, class_path, run
from byheart.replay.android import build as builds
from byheart.replay.android.observations import Observed, Place, Run

# Enjarify's class files are too old to hold default interface methods, unless the JVM does not verify them.
_UNVERIFIED = ("-XX:-PrintWarnings", "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote")
_OPENED = [
    f"--add-opens=java.base/{name}=ALL-UNNAMED" for name in ("java.lang", "java.util", "jdk.internal.misc")
]
# Robolectric overflows the small code cache that comes with the quick compiler alone.
_COMPILER = (*SHORT_LIVED_JVM, "-XX:ReservedCodeCacheSize=400m")
_STACK_FRAME = re.compile(r"\s+(at |\.\.\. \d+ more)")
_PATIENCE_SECONDS = 30
_HUNG = 3
_LONGEST_RUN_SECONDS = 24 * 3600


@dataclass(frozen=True, slots=True)
class Setting:
    """What the runs of one check have in common."""

    app: Path  # the original, whose resources all runs use
    fields: Path  # the original's fields
    tapes: Path  # a folder: the first run records into it, and the others replay from it
    only_parts: frozenset[str] = frozenset()  # activities to run without the rest


class Scenario(Protocol):
    def tools(self, app: Path) -> list[Path]:
        """The driver's class path. Raises InputError if the scenario does not fit the app."""

    def run(self, setting: Setting, classes: Path, properties: Mapping[str, object]) -> Run: ...


@dataclass(slots=True)
class MainClass:
    name: str
    arguments: Sequence[str] = ()

    def tools(self, app: Path) -> list[Path]:
        return builds.main_driver_class_path()

    def run(self, setting: Setting, classes: Path, properties: Mapping[str, object]) -> Run:
        result = Run()
        jars = [
            *self.tools(setting.app),
            classes,
            *([setting.app] if zipfile.is_zipfile(setting.app) else []),
        ]
        with tempfile.TemporaryDirectory() as scratch:
            command = ["MainDriver", self.name, *self.arguments]
            done = _run_driver(setting, Path(scratch), jars, properties, command, result)
            end = Path(scratch, "0")
            if not end.exists() and re.search(r"MainDriver\.main", done.stderr):
                cause = done.stderr.partition("\n")[0].rpartition('"main" ')[2]
                raise InputError(
                    f"Cannot start {self.name} ({cause}). Give --main a class with a main method."
                )
            heap = Observed.read(end) if end.exists() else Observed.of_failure("the JVM died")
        # Stack frames are left out: translation drops their lines, and the driver adds its own.
        errors = [line for line in done.stderr.splitlines() if not _STACK_FRAME.match(line)]
        streams = {"standard output": done.stdout.splitlines(keepends=True), "standard error": errors}
        values = {
            Place("", "output", f"{stream}, line {number}"): json.dumps(line, ensure_ascii=False)
            for stream, lines in streams.items()
            for number, line in enumerate(lines, 1)
        }
        values[Place("", "exit status", "exit")] = str(done.returncode)
        result.parts[self.name] = Observed(values | heap.values, used_threads=heap.used_threads)
        return result


@dataclass(slots=True)
class Activities:
    patterns: Sequence[str] = ()  # globs over class names; none means every activity
    seed: int = 0
    steps: int = 10
    # Activities that took their JVM down in the first run. Later runs skip them, and start a new JVM there.
    _fatal: dict[str, Observed] | None = field(default=None, init=False)

    def tools(self, app: Path) -> list[Path]:
        self._names(app)
        return builds.activity_driver_class_path()

    def run(self, setting: Setting, classes: Path, properties: Mapping[str, object]) -> Run:
        result, fatal = Run(), dict(self._fatal or {})
        pending = {
            n: name
            for n, name in enumerate(self._names(setting.app))
            if name in setting.only_parts or not setting.only_parts
        }
        while pending:
            stop = next((number for number, name in pending.items() if name in fatal), max(pending) + 1)
            batch = {number: name for number, name in pending.items() if number < stop}
            if not batch:
                result.parts[pending[stop]] = fatal[pending[stop]]
            elif (casualty := self._run_batch(setting, classes, properties, batch, result)) is not None:
                fatal[casualty] = result.parts[casualty]
            pending = {number: name for number, name in pending.items() if name not in result.parts}
        if self._fatal is None:
            self._fatal = fatal
        return result

    def _run_batch(
        self,
        setting: Setting,
        classes: Path,
        properties: Mapping[str, object],
        batch: dict[int, str],
        result: Run,
    ) -> str | None:
        """Runs activities in one JVM, and returns the one that it died in, if any."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            (folder / "activities").write_text(
                "".join(f"{n}\t{name}\n" for n, name in batch.items()), "utf-8"
            )
            _write_robolectric_config(folder / "config", setting.app)
            properties = {
                "robolectric.offline": "true",
                "robolectric.dependency.dir": builds.instrumented_platform_folder(),
                "replay.activities": folder / "activities",
                "replay.seed": self.seed,
                "replay.steps": self.steps,
                "replay.patience": _PATIENCE_SECONDS + self.steps,
                "java.io.tmpdir": setting.tapes.parent,  # the same in each run, as apps keep paths
                **properties,
            }
            jars = [folder / "config", *builds.activity_driver_class_path(), classes, setting.app]
            done = _run_driver(setting, folder, jars, properties, ["ActivityRunner"], result, cwd=folder)
            for number, name in batch.items():
                if not (folder / str(number)).exists():
                    if done.returncode == 0 and done.stderr and not result.parts:
                        raise ToolError("Robolectric", done.stderr)
                    hung = done.returncode == _HUNG
                    result.parts[name] = Observed.of_failure("it hangs" if hung else "it ends the JVM")
                    return name
                result.parts[name] = Observed.read(folder / str(number))
        return None

    def _names(self, app: Path) -> list[str]:
        declared = [name[1:-1].replace("/", ".") for name in open_app(app).manifest.activities]
        if not declared:
            raise InputError(f"{app} has no activities. Check it through a driver, with --main CLASS.")
        names = [n for n in declared if any(fnmatchcase(n, pattern) for pattern in self.patterns or ["*"])]
        if not names:
            raise InputError(f"No activity of {app} matches --activity. One of them is {declared[0]}.")
        return list(dict.fromkeys(names))


def _write_robolectric_config(root: Path, app: Path) -> None:
    file = root / "com" / "android" / "tools" / "test_config.properties"
    file.parent.mkdir(parents=True)
    # JSON's escapes are also those of a properties file.
    file.write_text(f"android_resource_apk={json.dumps(str(app.absolute()))[1:-1]}\n")


def _run_driver(
    setting: Setting,
    folder: Path,
    jars: list[Path],
    properties: Mapping[str, object],
    command: list[str],
    result: Run,
    cwd: Path | None = None,
) -> subprocess.CompletedProcess[str]:
    """Runs a driver that writes its observations to `folder`. Adds the runtime's statistics to `result`."""
    statistics = folder / "statistics.json"
    properties = {
        "byheart.stats": statistics,
        "file.encoding": "UTF-8",
        "replay.fields": setting.fields,
        "replay.results": folder,
        "replay.tapes": setting.tapes,
        **properties,
    }
    flags = [*_COMPILER, *_UNVERIFIED, *_OPENED, f"-XX:ErrorFile={folder / 'crash.log'}"]
    flags += [f"-D{name}={value}" for name, value in properties.items()]
    main = ["-cp", class_path(jars), f"{builds.DRIVER_PACKAGE}.{command[0]}", *command[1:]]
    done = run(["java", *flags, *main], cwd=cwd, check=False, timeout=_LONGEST_RUN_SECONDS)
    if statistics.exists():
        result.statistics.append(json.loads(statistics.read_text(encoding="utf-8")))
    return done
