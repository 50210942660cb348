"""What each part of the default solver earns: switch it off, and compare at equal CPU time.

    python -m perf.parts p4.2.k p4.3.o --seconds 2 --seeds 0 1 2 --parts overfilling crossover

It prints the share of the score that is lost without each part, with its standard error.
"""

import argparse
import time
from collections.abc import Mapping
from contextlib import ExitStack
from math import inf, sqrt
from statistics import fmean, stdev
from unittest.mock import patch

from top_ref import Instance, datasets, solve
from top_ref.ruin_recreate.plain.priced_anneal import HOT

Patches = Mapping[str, object]

PARTS: dict[str, Patches] = {
    "acceptance": {"plain.engine.CHILD_TEMPERATURE": 1e9, "plain.engine.FOUNDER_TEMPERATURE": 1e9},
    "crossover": {
        "plain.engine.cross": lambda data, mother, father, stream: mother,
        "plain.pool.MOST_CUSTOMERS": 0,
    },
    "route-pool": {"plain.pool.MOST_CUSTOMERS": 0},
    "diversion": {"plain.crossover.DIVERSION_CHANCE": 0},
    "overfilling": {"plain.step.OVERFILL_CHANCE": 0, "plain.step.BOUNDLESS_CHANCE": 0},
    "wide-ruin": {"plain.step.WIDE_CHANCE": 0},
    "two-opt-star": {"plain.local_search.SHORT_ROUTE": 0},
    "long-routes": {"plain.specialists.LONG_ROUTE": inf},
    "annealing-the-champion": {"eax.breeding.ANNEALING_SHARE": 0},
    "rerouting": {"plain.priced_anneal.HOT": HOT._replace(rerouting=0)},
    "merged-clusters": {"plain.clusters.FEWEST_POINTS": inf},
}
"""For each part, the values in ``top_ref.ruin_recreate`` that switch it off."""


def score(instance: Instance, seed: int, seconds: float, patches: Patches) -> float:
    """The score of one run with these values in place."""
    with ExitStack() as stack:
        for name, value in patches.items():
            stack.enter_context(patch(f"top_ref.ruin_recreate.{name}", value))
        return solve(instance, seed=seed, time_limit=seconds, clock=time.process_time).score or 0


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("instances", nargs="+", help="names of public instances, or files")
    parser.add_argument("--seconds", type=float, default=2, help="CPU seconds a run")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1])
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    runs = [(datasets.load(name), seed) for name in arguments.instances for seed in arguments.seeds]
    whole = [score(*run, arguments.seconds, {}) for run in runs]
    for part in arguments.parts:
        without = [score(*run, arguments.seconds, PARTS[part]) for run in runs]
        losses = [100 * (1 - b / a) for a, b in zip(whole, without, strict=True) if a]
        error = stdev(losses) / sqrt(len(losses)) if len(losses) > 1 else inf
        print(f"{part}: {fmean(losses):.2f}% +- {error:.2f} in {len(losses)} runs", flush=True)


if __name__ == "__main__":
    main()
