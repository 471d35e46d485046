"""What lookahead is worth, on the first tap after a restart and on later ones.

    python -m benchmarks.android.restart

A tap loads three icons that an earlier process stored, under -Xint. The first tap counts the
CPU time of the main thread alone, which is what a user waits for. Later taps count byheart's thread too.
Classes are loaded unverified, as Android verifies them when it installs an app.
"""

import shutil
import statistics
import tempfile
from pathlib import Path

import click

from benchmarks.android.speed import JVM
from benchmarks.android.workloads import HERE, UNVERIFIED, WORKLOADS, rewrite
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.programs import class_path, run
from byheart.javatools.translate import translate

TAPS = 16
WAYS = {
    "lookahead off": ("lookahead=false",),
    "once for each entry point (default)": (),
    "at every entry": ("requery=true",),
}


@click.command(help=__doc__)
@click.option("--rounds", default=5, help="Each figure is the median of so many processes.")
def main(rounds):
    workload, sources = WORKLOADS["androidx-path"], HERE / "screen"
    library, platform = workload.library.api(), compile_java([sources / "android"])
    app = compile_java([workload.app_source, sources / "app"], [*library, platform])
    driver = compile_java([sources / "bench", *workload.driver_sources], [app, *library, platform])
    original = compile_dex([app, *library], [platform])

    def tap(program, *settings):
        path = class_path([driver, *translate(program), platform])
        properties = [f"-Dbyheart.{setting}" for setting in settings]
        return run(
            ["java", *JVM, "-Xint", *UNVERIFIED, *properties, "-cp", path, "bench.Taps", str(TAPS)]
        ).stdout.split()

    with tempfile.TemporaryDirectory() as scratch:
        rewritten, stored = rewrite(original, Path(scratch, "fast.jar")), Path(scratch, "stored")
        tap(rewritten, f"dir={stored}")
        results = {way: [] for way in ("original", *WAYS)}
        for _ in range(rounds):
            results["original"].append(tap(original))
            for way, settings in WAYS.items():
                folder = shutil.copytree(stored, Path(tempfile.mkdtemp(dir=scratch), "entries"))
                results[way].append(tap(rewritten, f"dir={folder}", *settings))
    if len({shown for runs in results.values() for _, _, shown in runs}) > 1:
        raise click.ClickException("The screens differ.")
    click.echo(f"{'':36} first tap, ms  later taps, ms")
    for way, runs in results.items():
        first, later = (statistics.median(int(times[column]) for times in runs) / 1e6 for column in (0, 1))
        click.echo(f"{way:36} {first:13.1f} {later:15.2f}")


if __name__ == "__main__":
    main()
