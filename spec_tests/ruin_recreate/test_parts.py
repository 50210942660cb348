"""Each incremental part of the default solver, against recomputing from scratch."""

from itertools import combinations, pairwise
from math import inf
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import Instance
from top_ref.datasets.generator import generate
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain import insertion
from top_ref.ruin_recreate.plain.candidates import CandidateLists
from top_ref.ruin_recreate.plain.crossover import cross, divert
from top_ref.ruin_recreate.plain.local_search import local_search
from top_ref.ruin_recreate.plain.pool import RoutePool
from top_ref.ruin_recreate.plain.problem import ProblemData, worth_visiting
from top_ref.ruin_recreate.plain.removal import trim
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.plain.step import ruin_and_recreate, settle, top_up

problems = instances(max_points=14).map(Network).filter(worth_visiting).map(ProblemData)
streams = st.integers(0, 999).map(Stream)


def scattered(data, stream):
    """Most points, on random routes in a random order, whatever the budget."""
    routes = [[] for _ in range(data.vehicles)]
    for point in range(data.customers):
        if stream.below(4):
            route = stream.choice(routes)
            route.insert(stream.below(len(route) + 1), point)
    return routes


def trimmed(data, stream):
    solution = LinkedRoutes(data, scattered(data, stream))
    for route in range(data.vehicles):
        trim(solution, route, ())
    solution.keep()
    return solution


def assert_consistent(solution):
    data, routes = solution.data, solution.routes()
    afresh = LinkedRoutes(data, routes)
    visits = [point for route in routes for point in route]
    assert len(set(visits)) == len(visits)
    assert solution.route_of == afresh.route_of
    assert solution.score == pytest.approx(afresh.score)
    assert solution.lengths == pytest.approx(afresh.lengths, abs=1e-12 * data.limit)
    assert all(solution.before[solution.after[node]] == node for node in [*data.starts, *visits])


def assert_within_budget(solution):
    used = [length for route, length in enumerate(solution.lengths) if solution.visits(route)]
    assert all(length <= solution.data.limit for length in used)


@given(problems, streams)
def test_steps_keep_the_plan_consistent_and_can_be_undone(data, stream):
    solution = trimmed(data, stream)
    lists = CandidateLists(solution)
    for _ in range(25):
        before = solution.routes(), solution.lengths[:], solution.score
        site = ruin_and_recreate(solution, stream.below(data.customers), lists, stream)
        if finished := stream.below(4):
            settle(solution, site, lists, stream)
            top_up(solution, site, lists)
            assert_within_budget(solution)
        assert_consistent(solution)
        if finished and stream.below(2):
            solution.keep()
        else:
            solution.undo()
            assert (solution.routes(), solution.lengths, solution.score) == before
            assert_consistent(solution)


@given(problems, streams)
def test_the_terrain_measures_routes_as_the_network_does(data, stream):
    routes = [route for route in trimmed(data, stream).routes() if route]
    expected = [data.network.length(route) for route in data.to_network(routes)]
    assert list(map(data.length, routes)) == pytest.approx(expected)
    assert data.from_network(data.to_network(routes)) == routes


@given(problems, streams, st.booleans())
def test_the_quick_slot_search_agrees_with_a_scan(data, stream, capped):
    solution, cap = trimmed(data, stream), data.limit if capped else inf
    for point in range(data.customers):
        if solution.route_of[point] == UNVISITED:
            least, _ = insertion.cheapest_insertion_by_scan(solution, point, cap)
            assert insertion.cheapest_insertion(solution, point, cap, ())[0] >= least
            with patch.object(insertion, "VISITED_NEIGHBOURS", data.customers):
                assert insertion.cheapest_insertion(solution, point, cap, data.starts)[0] == least


@given(problems, streams)
def test_untangling_only_shortens(data, stream):
    solution = LinkedRoutes(data, scattered(data, stream))
    visited, length = sorted(p for route in solution.routes() for p in route), solution.length
    moved = local_search(solution, visited, inf)
    assert_consistent(solution)
    assert sorted(p for route in solution.routes() for p in route) == visited
    assert solution.length < length if moved else solution.length == length


@given(streams)
def test_a_route_that_cannot_be_untangled_has_no_better_reversal(stream):
    data = ProblemData(Network(generate(12, 1, stream.word(), factor=20)))
    solution = LinkedRoutes(data, scattered(data, stream))
    while local_search(solution, solution.visits(0), inf):
        pass
    route = solution.visits(0)
    for i, j in combinations(range(1, len(route)), 2):
        other = route[:i] + route[i:j][::-1] + route[j:]
        assert data.length(other) >= solution.length - 1e-6


@given(problems, streams, st.sampled_from([0, 1]))
def test_a_child_visits_no_point_twice_and_a_new_one_only_if_diverted(data, stream, diverted):
    mother, father = scattered(data, stream), scattered(data, stream)
    with patch("top_ref.ruin_recreate.plain.crossover.DIVERSION_CHANCE", diverted):
        child = cross(data, mother, father, stream)
    visits = [point for route in child for point in route]
    assert len(child) == data.vehicles
    assert len(set(visits)) == len(visits)
    assert len(set(visits).difference(*mother, *father)) <= diverted


def pool_of(data, solutions):
    pool = RoutePool(data)
    for routes in solutions:
        solution = LinkedRoutes(data)
        for route, visits in enumerate(routes):
            solution.rewrite(route, visits)
        pool.remember(solution, 0.0)
    return pool


@given(streams, st.integers(2, 4))
def test_each_route_of_a_cover_adds_as_much_as_any_in_the_pool(stream, vehicles):
    data = ProblemData(Network(generate(20, vehicles, stream.word(), factor=1.5)))
    solutions = [trimmed(data, stream).routes() for _ in range(3)]
    routes = [route for solution in solutions for route in solution]
    first, *others = pool_of(data, solutions).cover(stream)
    assert first in routes
    assert len(others) == data.vehicles - 1
    taken = set(first)
    for added in others:
        rests = [[point for point in route if point not in taken] for route in routes]
        assert added in rests
        assert LinkedRoutes(data, [added]).score == max(
            LinkedRoutes(data, [r]).score for r in rests
        )
        taken.update(added)


@given(streams, st.integers(2, 3))
def test_the_pool_packs_as_well_as_trying_every_combination(stream, vehicles):
    data = ProblemData(Network(generate(20, vehicles, stream.word(), factor=1.5)))
    solutions = [trimmed(data, stream).routes() for _ in range(6)]
    pool, routes = pool_of(data, solutions), [route for solution in solutions for route in solution]
    picks = (pick for size in range(vehicles + 1) for pick in combinations(routes, size))
    visits = ([point for route in pick for point in route] for pick in picks)
    best = max(LinkedRoutes(data, [way]).score for way in visits if len(set(way)) == len(way))
    assert LinkedRoutes(data, pool.pack(0.0)).score == best
    assert pool.pack(best) == []


@given(problems, streams)
def test_a_diversion_brings_in_one_new_point_and_leaves_the_mother_alone(data, stream):
    mother = scattered(data, stream)
    before = [route[:] for route in mother]
    new = set().union(*divert(data, mother, stream)) - set().union(*mother)
    assert len(new) == (sum(map(len, mother)) < data.customers)
    assert mother == before


@pytest.mark.parametrize("service", [0, 0.5])
def test_distances_on_demand_are_those_of_the_table(service):
    instance = generate(200, 2)
    network = Network(instance.replace(service=[service] * instance.size))
    table = ProblemData(network)
    with patch("top_ref.ruin_recreate.plain.problem.MOST_TABULATED_NODES", 0):
        lazy = ProblemData(network)
    nodes = range(len(table.nodes))
    for a in (0, 1, nodes[-1]):
        assert [lazy.out_of[a][b] for b in nodes] == table.out_of[a]
    steps = [lazy.out_of[0][other] for other in lazy.near[0]]
    assert lazy.near[0] == table.near[0][: len(steps)]
    assert all(a <= b for a, b in pairwise(steps))


def crowded(**changes):
    """Points 1, 2 and 4 share an address."""
    points = [(0, 0), (1, 1), (1, 1), (2, 2), (1, 1), (3, 0)]
    instance = Instance(points=points, scores=[0, 1, 2, 4, 8, 0], vehicles=2, tmax=5000)
    return ProblemData(Network(instance.replace(**changes)))


def test_points_at_one_address_are_one_customer():
    data = crowded()
    assert data.scores[: data.customers] == [11, 4]
    assert data.to_network([[1, 0]]) == [[0, 3, 1, 2, 4, 5]]
    assert data.from_network([[0, 4, 3, 1, 5], [0, 2, 5]]) == [[0, 1]]


@pytest.mark.parametrize(
    ("changes", "scores"),
    [
        ({"service": [0, 0, 1, 0, 0, 0]}, [9, 2, 4]),
        ({"metric": "geo"}, [1, 2, 4, 8]),
        ({"metric": "matrix", "matrix": [[1] * 6] * 6}, [1, 2, 4, 8]),
    ],
)
def test_points_stay_apart_where_a_visit_is_not_free(changes, scores):
    data = crowded(**changes)
    assert data.scores[: data.customers] == scores
