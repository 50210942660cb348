"""Seeded runs of the default solver. They may change only under a new ``algorithm_version``.

The answer alone would hide most changes, since the search recovers from them. So the checksum
covers every new best and every member of a population, with the step at which it came. To pin anew,
copy what ``python -m spec_tests.ruin_recreate.test_pinned_runs`` prints.
"""

from math import dist
from unittest.mock import patch
from zlib import crc32

import pytest

from perf.schedules_fleets import generate_fleet
from spec_tests.schedules.brute_force import random_schedule
from top_ref import InfeasibleError, Instance, solve
from top_ref.datasets import load
from top_ref.datasets.generator import generate
from top_ref.ruin_recreate.population import Population
from top_ref.ruin_recreate.search import Incumbent


def streets(side, **constraints):
    """A grid in which only neighbours are joined, and one crossing in three scores."""
    crossings = [(x, y) for x in range(side) for y in range(side)]
    matrix = [[1 + a[0] % 2 if dist(a, b) == 1 else None for b in crossings] for a in crossings]
    scores = [(1 + p % 7) * (p % 3 == 2) for p in range(side * side)]
    return Instance(matrix=matrix, scores=scores, vehicles=2, tmax=4 * side, end=0, **constraints)


def with_service(instance):
    return instance.replace(service=[p % 3 / 4 for p in range(instance.size)])


RUNS = {
    "bundled": lambda: run(load("p1.3.n"), 300),
    "children and the route pool": lambda: run(generate(130, 3, share=0.5), 4_600, 3),
    "round trips": lambda: run(with_service(generate(60, 4, share=0.6)).replace(end=0), 900, 3),
    "asymmetric": lambda: run(generate(40, 2, share=0.5, asymmetry=0.5), 500, 2),
    "streets": lambda: run(streets(6), 400, 2),
    "edge assembly": lambda: run(generate(260, 1, share=0.4, lines=12), 4_500),
    "one way round": lambda: run(generate(90, 1, share=0.6, asymmetry=0.3), 1_500),
    "merged clusters": lambda: run(generate(400, 2, share=0.4, clusters=70, width=0.3), 1_500),
    "priced annealing": lambda: run(generate(660, 3, share=0.2, scores="distance"), 6_000, 1),
    "every point": lambda: run(generate(80, 4, factor=2.5), 500),
    "shops": lambda: run(generate_fleet(90, "shops"), 2_000, 3),
    "appointments": lambda: run(generate_fleet(200, "appointments"), 1_200, 3),
    "tight": lambda: run(generate_fleet(200, "tight"), 800, 2),
    "no windows": lambda: run(generate(120, 2, share=0.8).replace(required=[7, 8]), 900, 2),
    "required in streets": lambda: run(streets(6, required=[35]), 500, 2),
    "small schedules": lambda: run(random_schedule(47, size=30), 800, 2),
    "unlike vehicles": lambda: run(random_schedule(4, 40, ["windows", "fleet"]), 1_500, 3),
}

PINS = {
    2: {
        "bundled": (190, 1572030089),
        "children and the route pool": (917, 4142553117),
        "round trips": (174, 2652230868),
        "asymmetric": (171, 164175508),
        "streets": (39, 996713816),
        "edge assembly": (1830, 3057323380),
        "one way round": (650, 229225829),
        "merged clusters": (1440, 1084892394),
        "priced annealing": (1450, 3663848850),
        "every point": (790, 2683652204),
        "shops": (2372, 2851127564),
        "appointments": (4503, 441584845),
        "tight": (4326, 180318812),
        "no windows": (1172, 3728970082),
        "required in streets": (39, 4220386010),
        "small schedules": (111, 3901302952),
        "unlike vehicles": (25, 99454391),
    }
}
"""For each version, the score of each run and a checksum of its course."""


def run(instance, iterations, population=0):
    course, admit, update = [], Population.admit, Incumbent.update

    def admitted(it, member):
        course.append((it._search.steps, it._search.stream.draws, member.routes))
        admit(it, member)

    def updated(it, quality, routes):
        course.append(routes)
        update(it, quality, routes)

    with patch.object(Population, "admit", admitted), patch.object(Incumbent, "update", updated):
        try:
            answer = solve(instance, iterations=iterations, parameters={"population": population})
        except InfeasibleError as error:
            answer = error.solution
    checksum = crc32(repr((course, answer.routes, answer.iterations)).encode())
    return answer.algorithm_version, (answer.score, checksum)


@pytest.mark.parametrize("name", RUNS)
def test_a_run_changes_only_with_the_version(name):
    version, result = RUNS[name]()
    assert result == PINS[version][name]


if __name__ == "__main__":
    print({name: pinned()[1] for name, pinned in RUNS.items()})
