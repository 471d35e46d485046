"""What each technique is worth, and how the two eviction policies fare as the cache shrinks.

    python -m benchmarks.android.techniques

These are Floo's Table 4 and Figure 15. Each figure is the compute saved under -Xint at 80% repeats, over the
workloads below. Lookahead needs a restart to show, so restart.py measures it.
"""

import statistics
import tempfile
from pathlib import Path

import click

from benchmarks.android.speed import INTERACTIONS, measure
from benchmarks.android.workloads import WORKLOADS, rewrite

# Those whose whole interaction hits, less the three that take longest to run.
NAMES = ("gson-tree", "androidx-path", "androidx-colour", "commonmark", "jsoup")
SWITCHES = {
    "nothing": (),
    "control-flow awareness": ("byheart.controlflow=false",),
    "admission": ("byheart.admission=false",),
    "microcache": ("byheart.microcache=false",),
}
SHARES = (1, 2, 4, 8, 16)
# Without admission a series takes many times as long, and a part of it shows as much.
SHORTENED = {"admission": 4}


@click.command(help=__doc__)
def main():
    class_paths = {}
    for name in NAMES:
        workload = WORKLOADS[name]
        with tempfile.TemporaryDirectory() as scratch:
            programs = workload.program(), rewrite(workload.program(), Path(scratch, "rewritten.jar"))
            class_paths[name] = [workload.class_path(program) for program in programs]

    def run(name, *properties, part=1):
        return measure(name, class_paths[name], "xint", 80, INTERACTIONS["xint"] // part, properties)

    def report(label, rows):
        saved = [1 - row.ratio for row in rows]
        click.echo(f"{label:32} {statistics.median(saved):7.0%} {max(saved):7.0%} {min(saved):7.0%}")

    click.echo(f"{'':32} {'median':>7} {'best':>7} {'worst':>7}")
    needed = {}
    for off, properties in SWITCHES.items():
        rows = [run(name, *properties, part=SHORTENED.get(off, 1)) for name in NAMES]
        needed = needed or {row.workload: row.statistics["cache"]["peak_bytes"] for row in rows}
        report(f"{off} off", rows)
    for share in SHARES:
        for policy in ("utility", "lru"):
            eviction = f"byheart.eviction={policy}"
            rows = [run(name, eviction, f"byheart.budget={needed[name] // share}") for name in NAMES]
            report(f"{policy}, 1/{share} of the memory", rows)


if __name__ == "__main__":
    main()
