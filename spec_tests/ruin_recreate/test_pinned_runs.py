"""Seeded runs of the default solver. Routes may change only under a new ``algorithm_version``."""

from zlib import crc32

import pytest

from top_ref import solve
from top_ref.datasets import load
from top_ref.datasets.generator import generate


def one_way_streets():
    instance = generate(40, 2, share=0.5)
    points = range(instance.size)
    matrix = [[round(instance.travel(a, b)) + (a < b) * (a % 5) for b in points] for a in points]
    return instance.replace(matrix=matrix, metric="matrix")


RUNS = {
    "bundled": lambda: solve(load("p1.3.n"), seed=1, iterations=300),
    "three vehicles": lambda: solve(
        generate(130, 3, share=0.5), iterations=2_000, parameters={"population": 3}
    ),
    "asymmetric": lambda: solve(one_way_streets(), seed=2, iterations=300),
    "large": lambda: solve(generate(700, 1, share=0.3, clusters=9), iterations=300),
}

PINS = {
    1: {
        "bundled": (190, 1352530297),
        "three vehicles": (902, 1497652758),
        "asymmetric": (200, 1814173920),
        "large": (3051, 631574352),
    },
}
"""For each version, the score of each run and a checksum of its routes."""


@pytest.mark.parametrize("name", RUNS)
def test_routes_change_only_with_the_version(name):
    solution = RUNS[name]()
    found = solution.score, crc32(repr(solution.routes).encode())
    assert found == PINS[solution.algorithm_version][name]
