"""The Python benchmarks. Outputs are compared, and the median of the rounds is reported.

    python benchmarks/python/run.py [--rounds N] [CASE...]

The cases are hits, startup, no-reuse, pipelines, lookahead, lookahead-cost and libraries.
Needs cachebox, joblib, markdown, pandas, pygments, pyperformance and sqlparse.
The case pipelines-with-rote needs rote, and so Python 3.12 or later, and takes many minutes.
"""

import argparse
import importlib.util
import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import lookahead
from processes import BYHEART, PROGRAMS, PYTHON, ROTE, Run, measure, measure_together

# One call of each, sized to take seconds, so that the driver adds no repetition of its own.
NO_REUSE = {
    "nbody": "bm.bench_nbody(1, 'sun', 600_000)",
    "fannkuch": "bm.fannkuch(10)",
    "float": "bm.benchmark(2_500_000)",
    "spectral_norm": "bm.DEFAULT_N = 650; bm.bench_spectral_norm(1)",
    "nqueens": "bm.bench_n_queens(9); bm.bench_n_queens(8)",
    "raytrace": "bm.bench_raytrace(1, 320, 320, None)",
    "richards": "bm.Richards().run(70)",
    "deltablue": "bm.delta_blue(40_000)",
    "go": "bm.GAMES = 4000; bm.versus_cpu()",
    "pidigits": "bm.calc_ndigits(8000)",
}


def hits(folder: Path, rounds: int) -> None:
    shutil.copy(PROGRAMS / "hits.py", folder)
    times = json.loads(measure([*PYTHON, "hits.py", str(rounds * 10)], folder).output)
    print("| hit | ns | x lru_cache |\n| --- | --- | --- |")
    for name, nanoseconds in times.items():
        print(f"| {name} | {nanoseconds:,.0f} | {nanoseconds / times['functools.lru_cache']:,.1f} |")


def startup(folder: Path, rounds: int) -> None:
    (folder / "empty.py").write_text("def main():\n    print(1)\n\nmain()\n")
    ways = [[*PYTHON, "empty.py"], [*BYHEART, "empty.py"]]
    plain, memoized = _medians([measure_together(ways, folder) for _ in range(rounds * 10 + 1)])
    print(f"{plain * 1e3:.0f} ms plain, {memoized * 1e3:.0f} memoized: {(memoized - plain) * 1e3:.0f} more")


def _medians(rounds: list[list[Run]]) -> list[float]:
    return [statistics.median(run.seconds for run in column) for column in zip(*rounds, strict=True)]


def _from_cold(words: list[str], folder: Path, rounds: int) -> tuple[float, float, int]:
    """Plain and memoized seconds, with an empty cache, and the hits."""
    ways, results = [[*PYTHON, *words], [*BYHEART, *words]], []
    for _ in range(rounds):
        shutil.rmtree(folder / ".byheart_cache", ignore_errors=True)
        results.append(measure_together(ways, folder))
    plain, memoized = _medians(results)
    return plain, memoized, int(results[-1][1].errors.rpartition("byheart: ")[2].split()[0])


def no_reuse(folder: Path, rounds: int) -> None:
    spec = importlib.util.find_spec("pyperformance")
    assert spec is not None and spec.origin is not None, "install pyperformance"
    (folder / "pyperf.py").write_text("from time import perf_counter\n")
    print("| program | plain s | byheart s | ratio | hits |\n| --- | --- | --- | --- | --- |")
    ratios = []
    for name, call in NO_REUSE.items():
        source = Path(spec.origin).parent / f"data-files/benchmarks/bm_{name}/run_benchmark.py"
        shutil.copy(source, folder / f"bm_{name}.py")
        (folder / "driver.py").write_text(f"import bm_{name} as bm\n{call}\n")
        plain, memoized, hit_count = _from_cold(["driver.py"], folder, rounds)
        ratios.append(memoized / plain)
        print(f"| {name} | {plain:.2f} | {memoized:.2f} | {ratios[-1]:.3f} | {hit_count} |", flush=True)
    print(f"| geometric mean | | | {statistics.geometric_mean(ratios):.3f} | |")


def _with_joblib(source: str) -> str:
    """Each step but the last, decorated by hand."""
    for step in source.partition("# Steps: ")[2].splitlines()[0].split()[:-1]:
        source = source.replace(f"def {step}(", f"@memory.cache\ndef {step}(")
    return "import joblib\nmemory = joblib.Memory('.joblib', verbose=0)\n" + source


def pipelines(folder: Path, rounds: int, with_rote: bool = False) -> None:
    measure([*PYTHON, str(PROGRAMS / "make_data.py")], folder)
    ways = {
        "plain": [*PYTHON, "pipeline.py"],
        "byheart": [*BYHEART, "pipeline.py"],
        "joblib.Memory": [*PYTHON, "by_hand.py"],
    } | ({"rote": [*ROTE, "pipeline.py"]} if with_rote else {})
    print("| pipeline | way | first run s | x plain | rerun s | x plain |\n" + "| --- " * 6 + "|")
    for name in ("pandas_pipeline", "pure_pipeline"):
        source = (PROGRAMS / f"{name}.py").read_text()
        first: list[list[Run]] = []
        again: list[list[Run]] = []
        for _ in range(rounds):
            for cache in (".byheart_cache", ".joblib", ".rote"):
                shutil.rmtree(folder / cache, ignore_errors=True)
            for results, text in ((first, source), (again, source.replace("Top results", "Best results"))):
                (folder / "pipeline.py").write_text(text)
                (folder / "by_hand.py").write_text(_with_joblib(text))
                results.append(measure_together(list(ways.values()), folder))
        for at, way in enumerate(ways):
            cells = [
                f"{times[at]:.2f} | {times[at] / times[0]:.2f}" for times in map(_medians, (first, again))
            ]
            print(f"| {name} | {way} | {' | '.join(cells)} |", flush=True)


def libraries(folder: Path, rounds: int) -> None:
    for name in ("library_calls.py", "documents.py"):
        shutil.copy(PROGRAMS / name, folder)
    print("| library | calls | repeats | plain s | byheart s | speed-up | hits |\n" + "| --- " * 7 + "|")
    for library in ("markdown", "pygments", "sqlparse"):
        for count, repeats in ((1000, 80), (5000, 80), (1000, 0)):
            measure([*PYTHON, "documents.py", library, str(repeats), str(count)], folder)
            plain, memoized, hit_count = _from_cold(["library_calls.py", library], folder, rounds)
            row = f"{plain:.2f} | {memoized:.2f} | {plain / memoized:.2f} | {hit_count}"
            print(f"| {library} | {count} | {repeats}% | {row} |", flush=True)


CASES: dict[str, Callable[[Path, int], None]] = {
    "hits": hits,
    "startup": startup,
    "no-reuse": no_reuse,
    "pipelines": pipelines,
    "pipelines-with-rote": partial(pipelines, with_rote=True),
    "lookahead": lookahead.gains,
    "lookahead-cost": lookahead.costs,
    "libraries": libraries,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")
    print(sys.version.split()[0])
    for name in options.cases or [name for name in CASES if "rote" not in name]:
        with tempfile.TemporaryDirectory() as folder:
            print(f"\n## {name}", flush=True)
            CASES[name](Path(folder), options.rounds)


if __name__ == "__main__":
    main()
