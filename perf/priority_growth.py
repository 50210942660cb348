"""How the priority rules' CPU time grows with the instance.

    python -m perf.priority_growth

Exits with 1 if a rule grows faster than n to the power 2.4. ``reproduce priority-rules`` sets the
times of BEST beside the paper's.
"""

import sys
import time
from math import log
from statistics import linear_regression

from top_ref.construct.priority import HEURISTICS, build
from top_ref.datasets.generator import generate
from top_ref.model.algorithm import Context
from top_ref.model.network import Network
from top_ref.model.stream import Stream

SIZES = (125, 250, 500, 1000)
STEEPEST = 2.4


def main() -> int:
    """Time each rule where it is worst off: three long paths, which take every point."""
    networks = [Network(generate(size, 3, seed=1, factor=size)) for size in SIZES]
    print("rule   " + "".join(f"{size:8}" for size in SIZES) + "  exponent")
    exponents = []
    for name in HEURISTICS:
        times = [rule_seconds(name, network) for network in networks]
        exponents.append(linear_regression(list(map(log, SIZES)), list(map(log, times))).slope)
        cells = "".join(f"{seconds:8.3f}" for seconds in times)
        print(f"{name:7}{cells}{exponents[-1]:10.2f}", flush=True)
    return int(max(exponents) > STEEPEST)


def rule_seconds(name: str, network: Network) -> float:
    """The quickest of a few runs, without building the table of legs."""
    assert network.legs
    times = []
    for _ in range(max(SIZES) // network.size):
        began = time.process_time()
        build(HEURISTICS[name], network, "skip", Context(Stream(0)))
        times.append(time.process_time() - began)
    return min(times)


if __name__ == "__main__":
    sys.exit(main())
