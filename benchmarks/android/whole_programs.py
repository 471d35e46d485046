"""Small programs from their first call to their last, with the JIT and the default rewrite.

    python -m benchmarks.android.whole_programs

Unlike the series in speed.py, these have no warm-up: starting the runtime and filling the cache are counted.
Each figure is the CPU time of the program's thread, the median of five processes that take turns.
"""

import statistics
import tempfile
from pathlib import Path

from benchmarks.android.workloads import HERE, rewrite
from byheart.javatools.compilers import compile_dex, compile_java
from tests.support.jvm import run_dex

ROUNDS = 5
ALL_NEW = 2**30
# What each does, its name in Programs.java, and its number of inputs or its argument.
PROGRAMS = (
    ("fibonacci(42)", "fibonacci", 42),
    ("routes through a grid, by recursion", "routes", 15),
    ("edit distance, a cycle of 30 inputs", "distance", 30),
    ("Collatz, a cycle of 200 inputs", "collatz", 200),
    ("formatting, 1,000 inputs at random", "multiples", 1000),
    ("two short repeating calls inside one that never repeats", "step", 1_000_000),
    ("edit distance, no repeats", "distance", ALL_NEW),
    ("Collatz, no repeats", "collatz", ALL_NEW),
    ("gcd by recursion, no repeats", "gcd", 20_000_000),
)


def main():
    original = compile_dex([compile_java([HERE / "small_programs"])])
    print(f"{'':56} original, ms  speed-up")
    with tempfile.TemporaryDirectory() as scratch:
        versions = original, rewrite(original, Path(scratch, "rewritten.jar"))
        for title, *arguments in PROGRAMS:
            runs = [
                run_dex(version, "Programs", *arguments, jvm_options=["-XX:+UseSerialGC"]).stdout.split()
                for _ in range(ROUNDS)
                for version in versions
            ]
            if len({result for result, _ in runs}) > 1:
                raise SystemExit(f"{title}: the results differ.")
            before, after = (statistics.median(int(spent) for _, spent in runs[at::2]) for at in (0, 1))
            print(f"{title:56} {before / 1e6:12.0f} {before / after:8.2f}x")


if __name__ == "__main__":
    main()
