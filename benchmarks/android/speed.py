"""Compute saved by the default rewrite, at 0%, 50% and 80% repeated inputs.

    python -m benchmarks.android.speed [--only NAME] [--quick]

The original and the rewrite each get a JVM of their own and take turns, a block of interactions at a time, so
that both meet the same machine. Compute is the CPU time of the calling thread, of byheart's threads and of
garbage collection. The first quarter of a series warms up the JVM and the cache alike, and is reported apart.
drivers/bench/Series.java says how inputs repeat. Every result is compared.
"""

import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

import click

from benchmarks.android.workloads import WORKLOADS, rewrite
from byheart.javatools.programs import class_path, find

BLOCKS = 200
WARM_UP_BLOCKS = BLOCKS // 4
INTERACTIONS = {"jit": 20_000, "xint": 800}
# -Xbatch compiles at the same points of a series in every run, however busy the machine is.
MODE_OPTION = {"jit": "-Xbatch", "xint": "-Xint"}
# A typical limit for an app's heap, of which the cache's default budget is a fraction.
HEAP = ("-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch", "-XX:+UseSerialGC")
JVM = (*HEAP, "--add-exports=java.management/sun.management=ALL-UNNAMED")


@dataclass
class Measurement:
    workload: str
    mode: str
    repeats: int
    original_us: float  # of one interaction, after the warm-up
    ratio: float  # the rewrite's compute over the original's, after the warm-up
    warm_up_ratio: float
    statistics: dict
    series_ns: int  # all of the original's compute


class Contestant:
    def __init__(self, command):
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.nanoseconds = []
        self.digest = None

    def run_block(self, interactions):
        print(interactions, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        if not answer:
            raise click.ClickException(f"The driver failed: {shlex.join(map(str, self.process.args))}")
        spent, self.digest = answer.split()
        self.nanoseconds.append(int(spent))

    def pin_to(self, core):
        """Cores differ in speed from moment to moment, so both callers get the same one. Linux only."""
        for task in Path(f"/proc/{self.process.pid}/task").glob("*"):
            with suppress(OSError):
                if (task / "comm").read_text().strip() in ("java", "VM Thread"):
                    os.sched_setaffinity(int(task.name), {core})


def measure(name, class_paths, mode, repeats, interactions, properties):
    with tempfile.TemporaryDirectory() as scratch:
        stats = Path(scratch, "stats.json")
        java = [find("java"), *JVM, *WORKLOADS[name].jvm_options, MODE_OPTION[mode]]
        main = ["bench.Driver", WORKLOADS[name].driver_class, str(repeats / 100)]
        settings = [f"-D{setting}" for setting in (f"byheart.stats={stats}", *properties)]
        original = Contestant([*java, "-cp", class_path(class_paths[0]), *main])
        rewritten = Contestant([*java, *settings, "-cp", class_path(class_paths[1]), *main])
        with original.process, rewritten.process:
            for block in range(BLOCKS):
                for contestant in (original, rewritten) if block % 2 else (rewritten, original):
                    contestant.run_block(interactions // BLOCKS)
                    if block == 0 and sys.platform == "linux":
                        contestant.pin_to(max(os.sched_getaffinity(0)))
                if original.digest != rewritten.digest:
                    raise click.ClickException(
                        f"{name}: results differ in block {block} ({mode}, {repeats}%)"
                    )
        before, after = (sum(c.nanoseconds[WARM_UP_BLOCKS:]) for c in (original, rewritten))
        cold_before, cold_after = (sum(c.nanoseconds[:WARM_UP_BLOCKS]) for c in (original, rewritten))
        measured = interactions // BLOCKS * (BLOCKS - WARM_UP_BLOCKS)
        counts = json.loads(stats.read_text()) if stats.exists() else {}
    return Measurement(
        name,
        mode,
        repeats,
        before / measured / 1000,
        after / before,
        cold_after / cold_before,
        counts,
        before + cold_before,
    )


def print_row(row):
    hits = sum(counts["hits"] for counts in row.statistics.get("functions", {}).values())
    click.echo(
        f"{row.workload:16} {row.mode:5} {row.repeats:6}% {row.original_us:12.1f} {1 - row.ratio:8.1%}"
        f" {1 - row.warm_up_ratio:11.1%} {hits:9}"
    )


def print_summary(rows):
    click.echo()
    for mode, repeats in dict.fromkeys((row.mode, row.repeats) for row in rows):
        ratios = [row.ratio for row in rows if (row.mode, row.repeats) == (mode, repeats)]
        if repeats:
            figure = f"compute saved, median workload {1 - statistics.median(ratios):.1%}"
        else:
            figure = f"slowdown, geometric mean {statistics.geometric_mean(ratios) - 1:.1%}"
            figure += f", worst {max(ratios) - 1:.1%}"
        click.echo(f"{mode:5} {repeats:2}% repeats: {figure}")


@click.command(help=__doc__)
@click.option("--only", multiple=True, type=click.Choice(list(WORKLOADS)), help="Run this workload.")
@click.option("--mode", "modes", multiple=True, type=click.Choice(list(INTERACTIONS)), help="Default: both.")
@click.option("--repeats", multiple=True, type=click.IntRange(0, 100), help="Percent. Default: 0, 50 and 80.")
@click.option("--quick", is_flag=True, help="Half the series, and by default only -Xint at 80% repeats.")
@click.option("--length", default=1, help="Make each series this many times as long.")
@click.option("--rounds", default=1, help="Run each pair of JVMs this often, and keep the median round.")
@click.option("--control", is_flag=True, help="Run the original against itself, to see the noise.")
@click.option(
    "-D", "properties", multiple=True, metavar="KEY=VALUE", help="A system property for the runtime."
)
@click.option("--rewrite-options", default="", help="More options for `byheart rewrite`.")
@click.option(
    "--json", "json_file", type=click.File("w"), help="Write every measurement, with its statistics."
)
def main(only, modes, repeats, quick, length, rounds, control, properties, rewrite_options, json_file):
    rows = []
    click.echo(f"{'workload':16} mode  repeats  original us    saved  in warm-up      hits")
    for name in only or WORKLOADS:
        workload = WORKLOADS[name]
        with tempfile.TemporaryDirectory() as scratch:
            program = contender = workload.program()
            if not control:
                contender = rewrite(program, Path(scratch, "rewritten.jar"), shlex.split(rewrite_options))
            class_paths = [workload.class_path(program), workload.class_path(contender)]
        for mode in modes or (["xint"] if quick else INTERACTIONS):
            for percent in repeats or ([80] if quick else [0, 50, 80]):
                count = length * INTERACTIONS[mode] // (2 if quick else 1)
                runs = [measure(name, class_paths, mode, percent, count, properties) for _ in range(rounds)]
                rows.append(sorted(runs, key=lambda run: run.ratio)[rounds // 2])
                print_row(rows[-1])
    print_summary(rows)
    if json_file:
        json.dump({"version": 1, "measurements": [asdict(row) for row in rows]}, json_file)


if __name__ == "__main__":
    main()
