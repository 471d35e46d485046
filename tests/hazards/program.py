"""All the hazard cases as one program, so that javac, D8 and the translator start once for each build.

A case is a static nested class with a `run` method, in the file of its family under java/hazards.
Annotations on its methods say what the memoizer must do with them.
"""

import re
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from byheart.analyzer.dalvik.selection import Choices, Plan
from byheart.dex.hierarchy import Hierarchy
from byheart.javatools.compilers import compile_dex, compile_java
from byheart.javatools.programs import SHORT_LIVED_JVM
from byheart.javatools.translate import translate
from tests.hazards.builds import rewrite_all, split_off
from tests.hazards.dex_edits import classes_of, with_larger_frames, with_smali_bodies
from tests.support.jvm import run_classes

JAVA = Path(__file__).parent / "java"
ROUNDS = 8

# A lambda that only passes a call to `attempt` would hit, and hide the method that the case is about.
_DRIVERS = ("*->run", "*->lambda$run$*")
_CASE = re.compile(r"^    (?:public )?static class (\w+)[^\n]*\{\n(.*?)^    \}", re.M | re.S)
_MARK = re.compile(r'@(Hits|HitsOrRefuses|Refuses)\b(?:\("(.*)"\))?(?=(?:\s+@.*)*\s+[^(@]*?(\w+)\()')
_SCRATCH = tempfile.TemporaryDirectory(prefix="byheart-hazards-")


class Expectation(NamedTuple):
    annotation: str
    reason: str
    method: str


def cases_in(family, source):
    return {
        f"{family}.{name}": [Expectation(*mark) for mark in _MARK.findall(body)]
        for name, body in _CASE.findall(source)
        if "static void run()" in body
    }


@cache
def cases():
    found = {}
    for file in sorted((JAVA / "hazards").glob("*.java")):
        if file.stem != "Load":
            found |= cases_in(file.stem, file.read_text(encoding="utf-8"))
    return found


def scratch_file(name):
    return Path(_SCRATCH.name, name)


@cache
def classes():
    """The app's classes, and those that stay outside its DEX."""
    return split_off(compile_java([JAVA / "hazards", JAVA / "outside"]), "outside/", Path(_SCRATCH.name))


@dataclass(frozen=True)
class Build:
    original: Path
    rewritten: Path
    rejected: dict


@cache
def original(*, release=True):
    app, outside = classes()
    path = scratch_file(f"original-{release}.dex")
    path.write_bytes(with_smali_bodies(compile_dex([app], [outside], release=release)))
    return path


@cache
def build(*, release=True, eager=True, large_frames=False):
    source, name = original(release=release), f"{release}-{eager}-{large_frames}"
    if large_frames:
        source = scratch_file(f"enlarged-{name}.dex")
        source.write_bytes(with_larger_frames(original(release=release)))
    output = scratch_file(f"rewritten-{name}.jar")
    done = rewrite_all(source, output, eager=eager, exclude=_DRIVERS)
    return Build(original(release=release), output, done.rejected)


def run(program, names, *, rounds=ROUNDS, jvm_options=(), **settings):
    """Runs cases. `settings` are the runtime's system properties."""
    jars = [*translate(program, optimize=False), classes()[1]]
    properties = {f"byheart.{name}": value for name, value in settings.items()}
    options = [*SHORT_LIVED_JVM, *jvm_options]
    done = run_classes(
        jars, "outside.Driver", rounds, *names, properties=properties, jvm_options=options, check=False
    )
    assert (done.status, done.stderr) == (0, "")
    return done


def counts_of(statistics, case, method):
    return [counts for name, counts in statistics["functions"].items() if is_method(name, case, method)]


def is_method(reference, case, method):
    """Whether a smali reference names this method of the case, or of a class nested in it."""
    return re.match(rf"Lhazards/{case.replace('.', '[$]')}(\$\w+)*;->{method}\(", reference) is not None


@cache
def verdicts(program):
    """Why the rewriter decided as it did, by method."""
    hierarchy = Hierarchy(classes_of(program))
    decided = Plan(hierarchy, Choices(eager=True))
    return {str(method.ref): decided.decision(method) for method in decided.methods}
