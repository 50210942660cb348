"""How the default solver's speed and memory change with the number of points.

    python -m perf.growth --points 100 1000 10000 --seconds 20

Each size runs in a fresh process, on random points of which the fleet can reach about half.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from top_ref import solve
from top_ref.datasets.generator import generate


def measure(points: int, vehicles: int, seconds: float) -> str:
    """One row of the table. The first solution counts once it has half of the final score."""
    instance = generate(points, vehicles, share=0.5)
    curve: list[tuple[float, float]] = []
    began = time.process_time()

    def note(event: Any, draws: int) -> None:
        curve.append((time.process_time() - began, event.score))

    answer = solve(instance, time_limit=seconds, clock=time.process_time, trace=note)
    spent = time.process_time() - began
    first = next(moment for moment, score in curve if 2 * score >= (answer.score or 0))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return (
        f"| {points:,} | {answer.iterations / spent:,.0f} | {first:.2f} s "
        f"| {spent - seconds:.2f} s | {megabytes:.0f} MB |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("--points", nargs="+", type=int, default=[100, 400, 1000, 3000, 10_000])
    parser.add_argument("--vehicles", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=20, help="CPU seconds a run")
    arguments = parser.parse_args()
    print("| Points | Steps a second | First solution | Past the limit | Memory |")
    print("|---:|---:|---:|---:|---:|")
    for points in arguments.points:
        with ProcessPoolExecutor(1) as fresh:
            print(fresh.submit(measure, points, arguments.vehicles, arguments.seconds).result())


if __name__ == "__main__":
    main()
