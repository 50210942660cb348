"""How the priority rules' CPU time grows with the instance, and BEST beside the paper's C code.

    python -m perf.priority_growth

Exits with 1 if a rule grows faster than n to the power 2.4.
"""

import sys
import time
from math import log
from statistics import fmean, linear_regression

from top_ref import solve
from top_ref.construct.priority import HEURISTICS, build
from top_ref.datasets.generator import generate
from top_ref.model.algorithm import Context
from top_ref.model.network import Network
from top_ref.model.stream import Stream

SIZES = (125, 250, 500, 1000)
STEEPEST = 2.4
PUBLISHED_SECONDS = {3: 5.4, 9: 8.1, 27: 8.5, 81: 13.1}
"""Table 2(b) of Ha et al. (2011): BEST on 1,000 points, by the number of vehicles."""


def main() -> int:
    """Print both tables."""
    steepest = print_growth()
    print("\npriority-best on 1,000 points, from the instance to the checked answer")
    print("vehicles    u=3    u=6    u=9   mean  published")
    for vehicles, published in PUBLISHED_SECONDS.items():
        times = [best_seconds(vehicles, factor) for factor in (3, 6, 9)]
        cells = "".join(f"{seconds:7.1f}" for seconds in (*times, fmean(times)))
        print(f"{vehicles:8}{cells}{published:11}", flush=True)
    return int(steepest > STEEPEST)


def print_growth() -> float:
    """Time each rule where it is worst off: three long paths, which take every point."""
    networks = [Network(generate(size, 3, seed=1, factor=size)) for size in SIZES]
    print("rule   " + "".join(f"{size:8}" for size in SIZES) + "  exponent")
    exponents = []
    for name in HEURISTICS:
        times = [rule_seconds(name, network) for network in networks]
        exponents.append(linear_regression(list(map(log, SIZES)), list(map(log, times))).slope)
        cells = "".join(f"{seconds:8.3f}" for seconds in times)
        print(f"{name:7}{cells}{exponents[-1]:10.2f}", flush=True)
    return max(exponents)


def rule_seconds(name: str, network: Network) -> float:
    """The quickest of a few runs, without building the table of legs."""
    assert network.legs
    times = []
    for _ in range(max(SIZES) // network.size):
        began = time.process_time()
        build(HEURISTICS[name], network, "skip", Context(Stream(0)))
        times.append(time.process_time() - began)
    return min(times)


def best_seconds(vehicles: int, factor: int) -> float:
    """One whole call of ``solve`` on an instance of the paper's kind."""
    instance = generate(1000, vehicles, seed=1, factor=factor)
    began = time.process_time()
    solve(instance, "priority-best")
    return time.process_time() - began


if __name__ == "__main__":
    sys.exit(main())
