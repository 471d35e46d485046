"""Runs many generated programs in one build, with and without byheart, and shrinks those that differ."""

import re
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.translate import translate
from tests.hazards.builds import by_section, rewrite_all, split_off
from tests.support.jvm import run_classes

MODEL = Path(__file__).parent / "model"
GRAPH = Path(__file__).parents[2] / "hazards" / "java" / "outside" / "Graph.java"

_CANDIDATES_PER_ROUND = 40


@dataclass(frozen=True)
class Mode:
    name: str
    release: bool
    eager: bool


MODES = (Mode("eager", True, True), Mode("default", True, False), Mode("debug", False, True))


@dataclass(frozen=True)
class Outcome:
    differences: dict  # by position in the batch: the first line that differs, as the original and rewritten
    hits: Counter  # by position
    faults: list  # what the type checker rejected, and the runtime's own failures


def run_batch(programs, mode, *, lists_calls=False):
    names = [f"P{at}" for at in range(len(programs))]
    with tempfile.TemporaryDirectory(prefix="byheart-generated-") as folder:
        scratch = Path(folder)
        for name, program in zip(names, programs, strict=True):
            (scratch / f"{name}.java").write_text(program.source(name), encoding="utf-8")
        app, outside = split_off(compile_java([scratch, MODEL, GRAPH]), "outside/", scratch)
        original, rewritten = compile_dex([app], release=mode.release), scratch / "rewritten.jar"
        done = rewrite_all(original, rewritten, eager=mode.eager, exclude=["*->enter"])
        arguments = [part for pair in zip(names, (p.seed for p in programs), strict=True) for part in pair]
        before, after = (
            run_classes(
                [*translate(dex, optimize=False), outside],
                "outside.Episodes",
                "calls" if lists_calls else "digests",
                *arguments,
                properties={"byheart.admission": "false"},
            )
            for dex in (original, rewritten)
        )
    expected, actual = by_section(before.stdout), by_section(after.stdout)
    differences = {
        at: next(pair for pair in zip(expected[name], actual[name], strict=False) if pair[0] != pair[1])
        for at, name in enumerate(names)
        if expected[name] != actual[name]
    }
    hits = Counter()
    for function, counts in after.statistics["functions"].items():
        if generated := re.match(r"Lgenerated/P(\d+);->f\d", function):
            hits[int(generated[1])] += counts["hits"]
    return Outcome(differences, +hits, [*done.rejected.items(), *after.statistics["failures"]])


def shrink(program, fails):
    """A failing program that any further cut would mend. `fails` picks those that fail from a list."""
    untried = program.smaller()
    while untried:
        if failing := fails(untried[:_CANDIDATES_PER_ROUND]):
            program = failing[0]
            untried = program.smaller()
        else:
            untried = untried[_CANDIDATES_PER_ROUND:]
    return program


def report(program, mode):
    """The shrunken source of a program that differs, and the first call in which it does."""
    small = shrink(program, lambda programs: [programs[at] for at in run_batch(programs, mode).differences])
    original, rewritten = run_batch([small], mode, lists_calls=True).differences[0]
    source = small.source("P0")
    return f"Seed {program.seed}, {mode.name}:\n{source}original:  {original}\nrewritten: {rewritten}"
