"""Why time goes unmemoized in each workload: refusals by reason, weighted by time.

    python -m benchmarks.android.refusals [NAME...]

Admission is off, so that every call is looked up, and each refused one timed. A call's time includes its
callees', so a reason is weighed by the one function that lost most to it. The rewriter's own verdict on the
interaction comes first if it is not memoized at all, since no statistics show that.
"""

import tempfile
from pathlib import Path

import click

from benchmarks.android.speed import BLOCKS, measure
from benchmarks.android.workloads import WORKLOADS, rewrite
from byheart.analyzer.dalvik.selection import Choices, Plan
from byheart.dex.hierarchy import Hierarchy
from byheart.dex.reader import read_dex
from byheart.javatools.translate import dex_files

SHOWN = 5
LEAST_SHARE = 0.005


def root_cause(plan, method):
    """Follows what blocks a method down to the call that can't be recorded."""
    by_name = {str(each.ref): each for each in plan.methods}
    seen = set()
    while (blocker := by_name.get(plan.decision(method).blocked_by)) and blocker not in seen:
        seen.add(method := blocker)
    obstacle = plan.reach.first_obstacle(method)
    return obstacle.reason if obstacle else plan.decision(method).reason


def unmemoized_interactions(program):
    classes = [c for data in dex_files(program) for c in read_dex(data, "classes.dex").classes]
    plan = Plan(Hierarchy(classes), Choices())
    for method in plan.methods:
        is_of_app = method.ref.owner.startswith("Lapp/") and "$" not in method.ref.owner
        if is_of_app and not method.is_direct and method not in plan.roots:
            yield f"{root_cause(plan, method)}, below {method.ref.name}"


def by_time(statistics):
    dearest = {}
    for name, counts in statistics["functions"].items():
        for reason, nanoseconds in counts["refused_ns"].items():
            dearest[reason] = max(dearest.get(reason, (0, "")), (nanoseconds, name.partition("(")[0]))
    return sorted(
        ((spent, f"{reason}, in {name}") for reason, (spent, name) in dearest.items()), reverse=True
    )


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(WORKLOADS)))
def main(names):
    for name in names or WORKLOADS:
        workload = WORKLOADS[name]
        with tempfile.TemporaryDirectory() as scratch:
            programs = workload.program(), rewrite(workload.program(), Path(scratch, "rewritten.jar"))
            class_paths = [workload.class_path(program) for program in programs]
        row = measure(name, class_paths, "xint", 80, BLOCKS, ["byheart.admission=false"])
        click.echo(name)
        for reason in unmemoized_interactions(workload.program()):
            click.echo(f"     all  {reason}")
        for spent, reason in by_time(row.statistics)[:SHOWN]:
            if spent > LEAST_SHARE * row.series_ns:
                click.echo(f"  {spent / row.series_ns:6.1%}  {reason}")


if __name__ == "__main__":
    main()
