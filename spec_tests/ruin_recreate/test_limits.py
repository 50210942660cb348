"""Limits in the default solver: the packed loads, what demands are worth, and whole runs."""

import random
from itertools import product

import pytest

from spec_tests.limits import brute_force
from spec_tests.ruin_recreate.helpers import layout_of, line, score_reached, search_on, searched
from top_ref.datasets.generator import generate
from top_ref.model.problem import Resource
from top_ref.ruin_recreate.burdens import Burdens
from top_ref.ruin_recreate.loads import LoadBits
from top_ref.ruin_recreate.moves.repair import repair_and_fill, shed
from top_ref.ruin_recreate.routes import LinkedRoutes


@pytest.mark.parametrize("seed", range(10))
def test_one_subtraction_tests_every_limit(seed):
    draw, scale = random.Random(seed), 10 ** (40 * (seed % 2))
    resources = [
        Resource(
            [scale * draw.randint(0, 7) for _ in range(6)],
            [scale * draw.randint(0, 25)],
            scale * draw.randint(5, 25),
        )
        for _ in range(3)
    ]
    loads = LoadBits(resources, 6, 1)
    for chosen in product((0, 1), repeat=6):
        visits = [point for point in range(6) if chosen[point]]
        room = loads.per_route[0] + loads.total - loads.of(visits)
        assert loads.fits(room) == all(
            r.load(visits) <= min(r.per_route[0], r.total) for r in resources
        )


@pytest.mark.parametrize(
    ("limit", "kept", "dropped"),
    [({"per_route": 5}, -1, [1]), ({"per_route": 5}, 1, [0]), ({"total": 8}, -1, [3])],
)
def test_shedding_drops_the_poorest_visit_that_helps(limit, kept, dropped):
    limits = [{"demands": [0, 3, 3, 0, 3], **limit}]
    data = layout_of(line(5, scores=[0, 9, 5, 1, 1], vehicles=2, limits=limits))
    assert shed(LinkedRoutes(data, [[0, 1, 2], [3]]), kept=kept) == dropped


def weighed(share, capacity):
    instance, draw = generate(120, 2, share=share), random.Random(1)
    demands = [draw.randint(1, 30) for _ in instance.scores]
    return instance.replace(limits=[{"demands": demands, "per_route": capacity}])


def burden_for_time(instance):
    search = search_on(data := layout_of(instance))
    routes = repair_and_fill(search, LinkedRoutes(data, [[0], [1]]), range(data.customers)).routes()
    Burdens(data, search).update(routes)
    return sum(data.burden[point] for route in routes for point in route) / sum(data.budgets)


def test_demands_are_worth_nothing_until_a_limit_binds_and_then_ever_more():
    loose, tight, tighter = (burden_for_time(weighed(0.5, most)) for most in (850, 450, 200))
    assert 0 == loose < tight < tighter
    assert tighter > 0.5


def test_where_only_the_load_binds_it_nearly_solves_the_knapsack():
    instance = weighed(1, 120).replace(tmax=2_000)
    [demands], best = [limit.demands for limit in instance.limits], [0] * 241
    for score, demand in list(zip(instance.scores, map(int, demands), strict=True))[1:-1]:
        for room in range(240, demand - 1, -1):
            best[room] = max(best[room], best[room - demand] + score)
    scores = [searched(instance, seed=seed, iterations=600).score for seed in range(4)]
    assert sum(scores) / len(scores) >= 0.985 * best[-1]


def misses(seeds, size):
    instances = [brute_force.random_limited(seed, size) for seed in seeds]
    return [
        instance.name
        for instance, optimum in zip(instances, map(brute_force.optimum, instances), strict=True)
        if score_reached(instance, optimum, 50 if optimum is None else 500 * size) != optimum
    ]


def test_the_search_alone_finds_the_optimum_of_small_instances():
    assert misses(range(40), size=8) == []


@pytest.mark.slow
def test_the_search_alone_finds_the_optimum_of_a_dozen_points():
    assert len(misses(range(1000, 1100), size=12)) <= 1
