"""Rerouting a long stretch, and when the specialists for long routes are called in."""

from itertools import combinations

import pytest
from hypothesis import given

from spec_tests.ruin_recreate.plain_helpers import (
    assert_consistent,
    data_of,
    problems,
    search_on,
    streams,
    trimmed,
)
from top_ref import Instance
from top_ref.datasets.generator import generate
from top_ref.ruin_recreate.plain import reroute as rerouting
from top_ref.ruin_recreate.plain.engine import PlainEngine
from top_ref.ruin_recreate.plain.priced_anneal import rerouting_step
from top_ref.ruin_recreate.plain.pricing import Price
from top_ref.ruin_recreate.plain.repair import feasible
from top_ref.ruin_recreate.plain.reroute import reroute
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.plain.specialists import Specialists


def rows(*heights_and_scores):
    """Rows of five points between a start and an end that are 12 apart."""
    sites = [((x, y), score) for y, score in heights_and_scores for x in range(2, 12, 2)]
    points, scores = zip(((0, 0), 0), *sites, ((12, 0), 0), strict=True)
    return Instance(points=points, scores=scores, vehicles=1, tmax=30)


@pytest.mark.parametrize(("price", "row"), [(2.0, [5, 6, 7, 8, 9]), (20.0, [0, 1, 2, 3, 4])])
def test_a_route_moves_to_a_richer_row_if_that_pays_for_the_longer_way(price, row):
    instance = rows((0, 1), (3, 5))
    data = data_of(instance)
    solution = LinkedRoutes(data, [[0, 1, 2, 3, 4]])
    old, new = reroute(search_on(instance), solution, 2, price)
    assert (old, new) == ([0, 1, 2, 3, 4], [data.starts[0], *row, data.ends[0]])
    assert_consistent(solution)


@pytest.mark.parametrize("seed", range(12))
def test_the_new_way_is_the_best_that_always_makes_headway(seed):
    made = generate(10, 1, seed=seed)
    points = [(-20, 50), *list(zip(made.x, made.y, strict=True))[1:-1], (120, 50)]
    instance = made.replace(points=points, tmax=1_000)
    data, price = data_of(instance), 0.1 + seed / 50
    [start], [end], distance = data.starts, data.ends, data.out_of
    usable = [
        point
        for point in range(data.customers)
        if distance[start][point] + distance[point][end] <= rerouting.WIDEST * 140
    ]
    usable.sort(key=lambda point: distance[start][point] - distance[point][end])

    def value(visits):
        length = data.length(visits) if visits else 140
        return sum(data.scores[point] for point in visits) - price * length

    solution = LinkedRoutes(data, [usable[:1]])
    _, new = reroute(search_on(instance), solution, usable[0], price)
    ways = (way for size in range(len(usable) + 1) for way in combinations(usable, size))
    assert value(new[1:-1]) == pytest.approx(max(map(value, ways)))


def test_a_round_trip_goes_through_a_waypoint_that_is_nearly_as_far_out():
    points = [(0, 0), (10, 0), (0, 4), (0, 8), (0, -9.9), (-5, 0)]
    instance = Instance(points=points, scores=[0, 1, 9, 1, 1, 1], vehicles=1, tmax=20, end=0)
    solution = LinkedRoutes(data_of(instance), [[0]])
    reroute(search_on(instance), solution, 0, price=1.0)
    assert sorted(solution.visits(0)) == [1, 2]


@given(problems, streams)
def test_a_rerouting_step_reports_its_true_gain_and_can_be_undone(data, stream):
    solution, search = trimmed(data, stream), search_on(data.network.instance)
    routes, prices = solution.routes(), [Price(data.limit or 1, 0.7, 4.0) for _ in data.starts]

    def value():
        return solution.score - sum(map(Price.penalty, prices, solution.lengths))

    before = value()
    for centre in (point for route in routes for point in route):
        gain = rerouting_step(search, solution, prices, centre, allowance=0)
        assert_consistent(solution)
        assert gain == pytest.approx(value() - before, rel=1e-6, abs=1e-6)
        solution.undo()
        assert solution.routes() == routes


def test_long_routes_call_their_specialist_in_after_a_poor_first_solution():
    instance = generate(120, 1, share=0.6)
    data, search = data_of(instance), search_on(instance)
    LinkedRoutes(data, [[0]]).offer_to(search.best)
    specialists = Specialists(data, search, PlainEngine)
    assert specialists.next_round() is None
    feasible(data, search, [[0]])
    assert len(specialists.next_round().routes[0]) > 30


@pytest.mark.parametrize("points", [40, 700], ids=["a table", "rows on demand"])
def test_the_distances_to_all_points_agree_with_those_to_each(points):
    instance = generate(points, 2).replace(service=[p % 3 for p in range(points)])
    data = data_of(instance)
    for node in (0, 17, *data.starts, *data.ends):
        each = [data.undirected[node][point] for point in range(data.customers)]
        assert data.distances_to_all(node) == each
