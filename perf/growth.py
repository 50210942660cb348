"""How the default solver's speed, memory and punctuality change with the size of an instance.

    python -m perf.growth --seconds 10 1000 10000 100000x10 matrix-2000 shops-5000

A case is a number of random points, of which the fleet can reach about half: four vehicles, or as
many as follow an x. ``matrix-`` makes travel a one-way matrix, and a style of ``generate
--schedule`` makes a schedule. Each case is one run as ``bench`` makes it, in a fresh process. Its
CPU seconds include the set-up and the check of the answer, but not the reading of a file.
"""

import argparse
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from math import sqrt

from top_ref import Instance, registry
from top_ref.batch import jobs, planning
from top_ref.datasets.generator import generate
from top_ref.datasets.random_schedules import STYLES, generate_fleet
from top_ref.reporting.rendering import as_markdown
from top_ref.reporting.tables import Cell, ReportTable, columns

CASES = ("100", "1000", "3000", "10000", "100000x1", "100000x10", "matrix-2000", "shops-5000")


def instance_of(case: str) -> Instance:
    """A tour of every point is about 0.71 sqrt(points x area) long."""
    kind, _, size = case.rpartition("-")
    points, vehicles, *_ = [*map(int, size.split("x")), 4]
    if kind in STYLES:
        return generate_fleet(points, kind, seed=1)
    instance = generate(points, vehicles, asymmetry={"": 0, "matrix": 0.2}[kind])
    return instance.replace(tmax=36 * sqrt(points) / vehicles)


def measure(case: str, seconds: float) -> list[Cell]:
    """One row of the table. The first solution counts once it has half of the final score."""
    default = planning.parse_variants([registry.DEFAULT])
    [job] = planning.plan([instance_of(case)], default, runs=1, time_limit=seconds)
    run = jobs.execute(job)
    if jobs.failed(run):
        sys.exit(f"{case}: {run['error']}")
    spent = run["cpu_seconds"]
    first = next((moment for _, moment, score in run["history"] if 2 * score >= run["score"]), None)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return [case, run["score"], run["iterations"] / spent, first, spent - seconds, megabytes]


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").splitlines()[0])
    parser.add_argument("cases", nargs="*", default=CASES, help=f"default: {' '.join(CASES)}")
    parser.add_argument("--seconds", type=float, default=10, help="CPU seconds a run")
    given = parser.parse_args()
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        rows = [fresh.submit(measure, case, given.seconds).result() for case in given.cases]
    times = ("first solution, s|.2f", "past the limit, s|.2f")
    head = columns("case", "score|,", "steps a second|,.0f", *times, "memory, MB|.0f")
    print(as_markdown(ReportTable(f"Runs of {given.seconds:g} CPU seconds", head, rows)))


if __name__ == "__main__":
    main()
