"""Damage the source in one small way at a time, and count how often that is noticed.

    python -m spec_tests.mutation top_ref/checker --tests spec_tests/checker --sample 100
    python -m spec_tests.mutation --sample 330 --seed 2

With --tests, those tests judge each mutant. Without, the default run of ``conform`` does, and the
sources are by default those behind the adapter. This needs Linux or macOS.
"""

import argparse
import random
from collections import Counter
from pathlib import Path

from spec_tests.mutation import by_conform, by_tests
from spec_tests.mutation.mutants import mutants


def survivors_in(report, every):
    """Line numbers are ignored, so that the source may have been edited since."""
    lines = (line for line in report.read_text().splitlines() if line.startswith("SURVIVED"))
    wanted = {tuple(line.split(None, 1)[1].split(":", 2)[::2]) for line in lines}
    return [mutant for mutant in every if tuple(str(mutant).split(":", 2)[::2]) in wanted]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sources", nargs="*", help="files or folders to mutate")
    parser.add_argument("--tests", nargs="+", help="the cheapest first")
    parser.add_argument("--sample", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="of the sample and the fresh cases")
    parser.add_argument("--only", type=Path, help="a former output: try its survivors again")
    arguments = parser.parse_args()
    every = mutants(arguments.sources or by_conform.SOURCES)
    chosen = random.Random(arguments.seed).sample(every, min(arguments.sample, len(every)))
    if arguments.only:
        chosen = survivors_in(arguments.only, every)
    if arguments.tests:
        fates = by_tests.fates(chosen, arguments.tests)
    else:
        fates = by_conform.fates(chosen, arguments.seed)
    tally = Counter()
    for mutant, fate in zip(chosen, fates, strict=True):
        tally[fate] += 1
        print(f"{fate:8}", mutant, flush=True)
    harmless = f"; {tally['harmless']} more changed no result" if tally["harmless"] else ""
    print(f"caught {tally['caught']} of {tally['caught'] + tally['SURVIVED']}{harmless}")


if __name__ == "__main__":
    main()
