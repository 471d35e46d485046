"""The Python benchmarks. Contestants run in turn, outputs are compared, and the best of the rounds is reported.

    python benchmarks/python/run.py [--rounds N] [hits startup no-reuse pipelines libraries]

Needs cachebox, joblib, markdown, pandas, pygments, pyperformance and sqlparse; and rote, on Python 3.12 or later.
"""

import argparse
import importlib.util
import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from processes import BYHEART, PROGRAMS, PYTHON, check_same, cold, measure

HAS_ROTE = importlib.util.find_spec("rote") is not None
ROTE = [str(Path(sys.executable).with_name("rote")), "run"]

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
    pairs = [
        [measure([*way, "empty.py"], folder).seconds for way in (PYTHON, BYHEART)] for _ in range(rounds * 10)
    ]
    plain, memoized = (statistics.median(column) * 1000 for column in zip(*pairs, strict=True))
    print(
        f"start-up, median: {plain:.0f} ms plain, {memoized:.0f} ms under byheart, {memoized - plain:.0f} ms added"
    )


def _best_pair(name: str, words: list[str], folder: Path, rounds: int) -> tuple[float, float, int]:
    plain, memoized, hit_count = [], [], 0
    for _ in range(rounds):
        expected = measure([*PYTHON, *words], folder)
        actual, functions = cold(words, folder)
        check_same(name, expected, actual)
        plain.append(expected.seconds), memoized.append(actual.seconds)
        hit_count = sum(counts["hits"] for counts in functions.values())
    return min(plain), min(memoized), hit_count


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
        plain, memoized, hit_count = _best_pair(name, ["driver.py"], folder, rounds)
        ratios.append(memoized / plain)
        print(f"| {name} | {plain:.2f} | {memoized:.2f} | {ratios[-1]:.3f} | {hit_count} |", flush=True)
    print(f"| geometric mean | | | {statistics.geometric_mean(ratios):.3f} | |")


def _with_joblib(source: str) -> str:
    """Each step but the last, decorated by hand."""
    for step in source.partition("# Steps: ")[2].splitlines()[0].split()[:-1]:
        source = source.replace(f"def {step}(", f"@memory.cache\ndef {step}(")
    return "import joblib\nmemory = joblib.Memory('.joblib', verbose=0)\n" + source


def pipelines(folder: Path, rounds: int) -> None:
    measure([*PYTHON, str(PROGRAMS / "make_data.py")], folder)
    ways = {"plain": PYTHON, "byheart": BYHEART, "joblib.Memory": PYTHON} | (
        {"rote": ROTE} if HAS_ROTE else {}
    )
    print(
        "| pipeline | way | first run s | x plain | rerun s | x plain |\n| --- | --- | --- | --- | --- | --- |"
    )
    for name in ("pandas_pipeline", "pure_pipeline"):
        source, best, expected = (PROGRAMS / f"{name}.py").read_text(), {}, {}
        for _ in range(rounds):
            for way, command in ways.items():
                for cache in (".byheart_cache", ".joblib", ".rote"):
                    shutil.rmtree(folder / cache, ignore_errors=True)
                text = _with_joblib(source) if way == "joblib.Memory" else source
                for turn, version in enumerate((text, text.replace('"Top results"', '"Best results"'))):
                    (folder / "pipeline.py").write_text(version)
                    run = measure([*command, "pipeline.py"], folder)
                    check_same(f"{name} with {way}", expected.setdefault(turn, run), run)
                    best[way, turn] = min(best.get((way, turn), run.seconds), run.seconds)
        for way in ways:
            cells = [
                f"{best[way, turn]:.2f} | {best[way, turn] / best['plain', turn]:.2f}" for turn in (0, 1)
            ]
            print(f"| {name} | {way} | {' | '.join(cells)} |", flush=True)


def libraries(folder: Path, rounds: int) -> None:
    for name in ("library_calls.py", "documents.py"):
        shutil.copy(PROGRAMS / name, folder)
    print(
        "| library | repeats | plain s | byheart s | speed-up | hits |\n| --- | --- | --- | --- | --- | --- |"
    )
    for library in ("markdown", "pygments", "sqlparse"):
        for repeats in (80, 0):
            measure([*PYTHON, "documents.py", library, str(repeats)], folder)
            plain, memoized, hit_count = _best_pair(library, ["library_calls.py", library], folder, rounds)
            row = f"{plain:.2f} | {memoized:.2f} | {plain / memoized:.2f} | {hit_count}"
            print(f"| {library} | {repeats}% | {row} |", flush=True)


CASES: dict[str, Callable[[Path, int], None]] = {
    "hits": hits,
    "startup": startup,
    "no-reuse": no_reuse,
    "pipelines": pipelines,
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
    for name in options.cases or CASES:
        with tempfile.TemporaryDirectory() as folder:
            print(f"\n## {name}", flush=True)
            CASES[name](Path(folder), options.rounds)


if __name__ == "__main__":
    main()
