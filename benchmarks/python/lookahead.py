"""What lookahead gains on a rerun, and what it costs where there is nothing to gain.

The gain is in elapsed time, so there the two ways take turns, with the cores that this process has. The cost
is in CPU time, so there they share one core at the same time. So they do for the CPU time of the
program's own thread, which is what a free core would leave. Every run starts from the same store.
"""

import json
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from processes import BYHEART, PROGRAMS, PYTHON, Run, environment_in, measure, measure_together

SETTINGS = '[tool.byheart]\nexclude = ["*:step"]\n'
OFF, ON, REQUERY = "lookahead = false", "lookahead = true", "requery = true"
SMALL_STEPS = "".join(f"def step{n}(): return [sum(range(10**6 + {n}))]\n" for n in range(8))
SMALL_STEPS += "".join(f"print(step{n}())\n" for n in range(8))
LOOP = """
def parse(n): return [sum(range(50_000 + n))]
def lay_out(n): return [sum(range(60_000 + n))]
def draw(n): return [sum(range(70_000 + n))]
for turn in range(6000):
    last = parse(turn % 5), lay_out(turn % 5), draw(turn % 5)
print(last)
"""
# With a new argument, each step's stored result is loaded in vain.
LARGE_STEPS = """
import sys
def step(seed): return [sum(range(4 * 10**6)), bytes([seed]) * 8_000_000]
def first(seed): return step(seed)
def second(seed): return step(seed)
def third(seed): return step(seed)
seed = int(sys.argv[1])
print(len(first(seed)), len(second(seed)), len(third(seed)))
"""


def _record(folder: Path, program: str, *words: str) -> None:
    """Leaves the entries in `stored`."""
    shutil.rmtree(folder / "stored", ignore_errors=True)
    (folder / "pyproject.toml").write_text(SETTINGS)
    (folder / "program.py").write_text(program)
    for _ in range(2):  # some steps are recorded only on their second run
        measure([*BYHEART, "--cache-dir", "stored", "program.py", *words], folder)


def _set_up(folder: Path, way: str, setting: str, program: str) -> list[str]:
    """A project of its own with a copy of the store, and the command that runs it."""
    shutil.rmtree(project := folder / way, ignore_errors=True)
    shutil.copytree(folder / "stored", project / ".byheart_cache", copy_function=_link_body)
    (project / "pyproject.toml").write_text(f"{SETTINGS}{setting}\n")
    (project / "program.py").write_text(program)
    return [*BYHEART, "--stats", f"{way}.json", f"{way}/program.py"]


def _link_body(source: str, destination: str) -> None:
    (shutil.copy if source.endswith(".sqlite") else os.link)(source, destination)


def _set_page_cache(store: Path, cold: bool) -> None:
    for path in filter(Path.is_file, store.rglob("*")):
        with open(path, "rb") as file:
            os.fsync(file.fileno())
            if cold:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            else:
                file.read()


def _header(unit: str) -> None:
    print(f"| rerun | off, {unit} | on, {unit} | ratio | quartiles | hits off, on | prepared |")
    print("| --- " * 7 + "|")


def _row(name: str, folder: Path, pairs: list[list[float]]) -> None:
    def total(way: str, count: str) -> int:
        return sum(
            one[count] for one in json.loads((folder / f"{way}.json").read_text())["functions"].values()
        )

    off, on = map(statistics.median, zip(*pairs, strict=True))
    low, ratio, high = statistics.quantiles([pair[1] / pair[0] for pair in pairs], method="inclusive")
    counts = f"{total('off', 'hits')}, {total('on', 'hits')} | {total('on', 'prepared')}"
    print(f"| {name} | {off:.3f} | {on:.3f} | {ratio:.3f} | {low:.2f} to {high:.2f} | {counts} |", flush=True)


def _elapsed(name: str, folder: Path, turns: int, program: str, *words: str) -> None:
    for cold in (False, True):
        pairs, outputs = [], set()
        for turn in range(turns):
            seconds = {}
            for way in ("off", "on")[:: -1 if turn % 2 else 1]:
                command = _set_up(folder, way, OFF if way == "off" else ON, program)
                _set_page_cache(folder / way / ".byheart_cache", cold)
                options = {"cwd": folder, "env": environment_in(folder), "stderr": subprocess.DEVNULL}
                started = time.perf_counter()
                outputs.add(subprocess.check_output([*command, *words], **options))
                seconds[way] = time.perf_counter() - started
            pairs.append([seconds["off"], seconds["on"]])
        if len(outputs) != 1:
            raise RuntimeError(f"the outputs of {name} differ")
        _row(f"{name}, {'cold' if cold else 'warm'}", folder, pairs)


def _own_thread(name: str, folder: Path, turns: int, program: str) -> None:
    program += "import sys, time; print(time.thread_time(), file=sys.stderr)\n"
    _cpu(name, folder, turns, ON, program, seconds=lambda run: float(run.errors.split()[0]))


def _cpu(
    name: str,
    folder: Path,
    turns: int,
    setting: str,
    program: str,
    *words: str,
    seconds: Callable[[Run], float] = lambda run: run.seconds,
) -> None:
    pairs = []
    for turn in range(turns):
        ways = [_set_up(folder, "off", OFF, program), _set_up(folder, "on", setting, program)]
        order = -1 if turn % 2 else 1
        runs = measure_together([[*command, *words] for command in ways[::order]], folder)
        pairs.append(list(map(seconds, runs[::order])))
    _row(name, folder, pairs)


def gains(folder: Path, rounds: int) -> None:
    print(f"Cores: {len(os.sched_getaffinity(0))}")
    _header("s")
    measure([*PYTHON, str(PROGRAMS / "make_data.py")], folder)
    for name in ("pandas_pipeline", "array_steps"):
        _after_edit(name, folder, rounds)


def _after_edit(name: str, folder: Path, rounds: int) -> None:
    _record(folder, source := (PROGRAMS / f"{name}.py").read_text())
    edited = source.replace("Top results", "Best results")
    _elapsed(f"{name}, elapsed", folder, rounds * 3, edited)
    _cpu(f"{name}, CPU in all", folder, rounds * 3, ON, edited)
    _own_thread(f"{name}, CPU of its own thread", folder, rounds * 3, edited)


def costs(folder: Path, rounds: int) -> None:
    _header("CPU s")
    _record(folder, SMALL_STEPS)
    _cpu("small entries, by default", folder, rounds * 15, "", SMALL_STEPS)
    _cpu("small entries, switched on", folder, rounds * 15, ON, SMALL_STEPS)
    measure([*PYTHON, str(PROGRAMS / "documents.py"), "markdown", "80", "1000"], folder)
    calls = (PROGRAMS / "library_calls.py").read_text()
    _cpu("Markdown, switched on", folder, rounds * 3, ON, calls, "markdown")
    _cpu("Markdown, requery", folder, rounds * 3, REQUERY, calls, "markdown")
    _cpu("a loop over steps, requery", folder, rounds * 3, REQUERY, LOOP)
    _record(folder, LARGE_STEPS, "1")
    _cpu("large entries, all stale", folder, rounds * 5, ON, LARGE_STEPS, "2")
