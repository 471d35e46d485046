"""The cost of a hit on a small method, against a hand-written HashMap cache.

    python -m benchmarks.android.hit_cost

Both go through D8 and the translator, and take turns in one JVM. Figures are medians of the later rounds.
The rewrite is eager, as admission would switch off a method whose hit saves nothing.
"""

import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.android.workloads import HERE, rewrite
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.translate import translate
from tests.support.jvm import run_classes

SOURCES = HERE / "small_methods"
ROUNDS = 20
CALLS = {"jit": 1_000_000, "xint": 20_000}


def main():
    app = compile_java([SOURCES / "app"])
    by_hand = compile_java([SOURCES / "byhand"], [app])
    driver = compile_java([SOURCES / "bench"], [app, by_hand])
    with tempfile.TemporaryDirectory() as scratch:
        rewritten = rewrite(compile_dex([app]), Path(scratch, "rewritten.jar"), ["--eager"])
        jars = [driver, *translate(rewritten), *translate(compile_dex([by_hand], [app]))]
    print(f"{'method':14} mode  byheart ns  by hand ns  ratio  hit rate")
    for mode, calls in CALLS.items():
        options = ["-XX:+UseSerialGC", *(["-Xint"] if mode == "xint" else [])]
        done = run_classes(jars, "bench.HitDriver", ROUNDS, calls, jvm_options=options)
        rounds = defaultdict(list)
        for method, ours, theirs in map(str.split, done.stdout.splitlines()):
            rounds[method].append((float(ours), float(theirs)))
        for method, times in rounds.items():
            ours, theirs = map(statistics.median, zip(*times[ROUNDS // 2 :], strict=True))
            hit_rate = min(1, done.hits(f"->{method}(") / (ROUNDS * calls))
            print(f"{method:14} {mode:5} {ours:10.1f} {theirs:11.1f} {ours / theirs:6.2f} {hit_rate:9.1%}")


if __name__ == "__main__":
    main()
