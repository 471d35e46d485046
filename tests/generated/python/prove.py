"""Tries many generated programs, and prints the first few that differ, shrunk.

python -m tests.generated.python.prove --count 10000
"""

import argparse
import gc
import json
import os
import subprocess
import sys
import warnings
from collections import Counter
from tempfile import TemporaryDirectory

from tests.generated.python.programs import generate
from tests.generated.python.shrink import shrink
from tests.generated.python.trial import mode_of, try_program

_PROGRAMS_A_PROCESS = 250  # the engine keeps every code object that it has met


def try_seeds(seeds, to_shrink=0):
    """The totals, and a report of each difference."""
    totals, reports = Counter(), []
    with TemporaryDirectory() as cache, warnings.catch_warnings():
        warnings.simplefilter("ignore", SyntaxWarning)
        for seed in seeds:
            source = generate(seed)
            hits, difference = try_program(source, seed, cache)
            totals.update(programs=1, with_hits=int(hits > 0), hits=hits, differences=int(bool(difference)))
            if difference:
                small = shrunk(source, seed) if len(reports) < to_shrink else ""
                reports.append(f"Seed {seed} ({mode_of(seed)}): {difference}\n{small}")
    return totals, reports


def shrunk(source, seed):
    def difference(candidate):
        with TemporaryDirectory() as cache:
            try:
                return try_program(candidate, seed, cache).difference
            except (NameError, AttributeError, TypeError):  # a definition is gone that another needs
                return None

    small = shrink(source, difference)
    return f"{small}# {difference(small)}\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--shrink", type=int, default=1, help="how many differences of each batch to shrink")
    parser.add_argument("--batch", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    end = options.first + options.count
    if options.batch:
        gc.set_threshold(50_000)  # fewer collections, for speed
        return json.dump(try_seeds(range(options.first, end), options.shrink), sys.stdout)
    totals = Counter()
    with TemporaryDirectory() as state:
        for first in range(options.first, end, _PROGRAMS_A_PROCESS):
            batch = {"first": first, "count": min(_PROGRAMS_A_PROCESS, end - first), "shrink": options.shrink}
            words = [
                sys.executable,
                "-m",
                __spec__.name,
                "--batch",
                *(f"--{k}={v}" for k, v in batch.items()),
            ]
            environment = os.environ | {"XDG_STATE_HOME": state}  # for the key that signs entries
            counts, reports = json.loads(subprocess.check_output(words, env=environment))
            totals.update(counts)
            print(*reports, sep="\n", end="", flush=True)
    print("Python {}.{}:".format(*sys.version_info), json.dumps(totals))
    sys.exit(1 if totals["differences"] else 0)


if __name__ == "__main__":
    main()
