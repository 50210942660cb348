"""Whether the default solver keeps a time limit on the largest instances, and has searched by then.

    python -m perf.limits --seconds 5

The limit and the times are in CPU seconds from the call of ``solve``, so they include its set-up
and the check of its answer, but not the reading of a file.
"""

import argparse
import time
from array import array
from collections.abc import Callable
from math import dist, sqrt
from random import Random

from top_ref import Instance, solve
from top_ref.datasets.generator import generate


def scattered(points: int, vehicles: int) -> Instance:
    """Random points, with a budget for about half. A full tour is about 0.71 sqrt(n area) long."""
    return generate(points, vehicles).replace(tmax=36 * sqrt(points) / vehicles)


def one_way_matrix(points: int, vehicles: int) -> Instance:
    """The same as a matrix in which one direction takes longer."""
    instance, random = scattered(points, vehicles), Random(0)
    places = list(zip(instance.x or (), instance.y or (), strict=True))
    rows = [array("d", [dist(a, b) * (1 + random.random() / 5) for b in places]) for a in places]
    return instance.replace(matrix=rows, points=None)


CASES: dict[str, Callable[[], Instance]] = {
    "100,000 points, 1 vehicle": lambda: scattered(100_000, 1),
    "100,000 points, 10 vehicles": lambda: scattered(100_000, 10),
    "2,000-point matrix, 4 vehicles": lambda: one_way_matrix(2_000, 4),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--seconds", type=float, default=5, help="the limit, in CPU seconds")
    seconds = parser.parse_args().seconds
    print("| Instance | Ends after | Iterations | Visits |")
    print("|---|---:|---:|---:|")
    for name, make in CASES.items():
        instance, began = make(), time.process_time()
        answer = solve(instance, time_limit=seconds, clock=time.process_time)
        spent, visits = time.process_time() - began, sum(len(r) - 2 for r in answer.routes)
        print(f"| {name} | {spent:.1f} s | {answer.iterations:,} | {visits:,} |", flush=True)


if __name__ == "__main__":
    main()
