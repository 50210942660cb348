"""Seeded runs of the default solver. Routes may change only under a new ``algorithm_version``."""

from zlib import crc32

import pytest

from top_ref import solve
from top_ref.datasets import load
from top_ref.datasets.generator import generate


def run(iterations, points, vehicles, population=0, **family):
    instance = generate(points, vehicles, **family)
    return solve(instance, iterations=iterations, parameters={"population": population})


RUNS = {
    "bundled": lambda: solve(load("p1.3.n"), seed=1, iterations=300),
    "children and the route pool": lambda: run(4_600, 130, 3, population=3, share=0.5),
    "asymmetric": lambda: run(300, 40, 2, share=0.5, asymmetry=0.5),
    "edge assembly": lambda: run(4_500, 260, 1, share=0.4, lines=12),
    "merged clusters": lambda: run(600, 400, 2, share=0.4, clusters=70, width=0.3),
    "priced annealing": lambda: run(4_000, 660, 3, population=1, share=0.3, scores="distance"),
    "every point": lambda: run(500, 80, 4, factor=2.5),
}

PINS = {
    2: {
        "bundled": (190, 2993185344),
        "children and the route pool": (917, 2856755541),
        "asymmetric": (171, 3854503415),
        "edge assembly": (1830, 81056864),
        "merged clusters": (1428, 2463804952),
        "priced annealing": (2605, 3248633497),
        "every point": (790, 925967087),
    },
}
"""For each version, the score of each run and a checksum of its routes."""


@pytest.mark.parametrize("name", RUNS)
def test_routes_change_only_with_the_version(name):
    solution = RUNS[name]()
    found = solution.score, crc32(repr(solution.routes).encode())
    assert found == PINS[solution.algorithm_version][name]
