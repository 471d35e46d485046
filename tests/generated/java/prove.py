"""Runs generated Java programs with and without byheart, and prints the totals.

    python -m tests.generated.java.prove --programs 10000

Batches take turns at an eager rewrite, a default one, and an eager one of D8's debug output. A program that
differs is shrunk and printed, and the exit status is 1.
"""

import argparse
import os
import sys

from tests.generated.java.batch import MODES, report, run_batch
from tests.generated.java.programs import generate


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--programs", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--batch", type=int, default=1000, help="programs to a build")
    parser.add_argument("--mode", choices=[mode.name for mode in MODES], help="only this one")
    parser.add_argument("--shrink", type=int, default=1, metavar="N", help="shrink the first N that differ")
    options = parser.parse_args()
    modes = [mode for mode in MODES if options.mode in (None, mode.name)]
    seeds = range(options.first_seed, options.first_seed + options.programs)
    differing, faults, with_hits, hits = [], [], 0, 0
    for turn, start in enumerate(range(0, len(seeds), options.batch)):
        mode, programs = modes[turn % len(modes)], list(map(generate, seeds[start : start + options.batch]))
        outcome = run_batch(programs, mode)
        found = [programs[at] for at in outcome.differences]
        differing += [(program, mode) for program in found]
        faults += outcome.faults
        with_hits += len(outcome.hits)
        hits += outcome.hits.total()
        print(
            f"Seeds {programs[0].seed} to {programs[-1].seed}, {mode.name}: {len(outcome.hits)} with hits,",
            f"differing {[program.seed for program in found]}, faults {outcome.faults}",
            flush=True,
        )
    for program, mode in differing[: options.shrink]:
        print(report(program, mode), flush=True)
    print(
        f"{len(seeds):,} programs, {with_hits:,} with hits, {hits:,} hits, {len(differing):,} that differ,",
        f"{len(faults):,} faults, {sum(os.times()[:4]) / 60:.1f} CPU-minutes",
    )
    return 1 if differing or faults else 0


if __name__ == "__main__":
    sys.exit(main())
