"""Each incremental part of the default solver, against recomputing from scratch."""

from itertools import combinations, pairwise
from math import inf
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.ruin_recreate.plain_helpers import (
    assert_consistent,
    assert_within_budget,
    data_of,
    problems,
    scattered,
    search_on,
    streams,
    trimmed,
)
from top_ref import Instance
from top_ref.datasets.generator import generate
from top_ref.model.network import Network
from top_ref.ruin_recreate.evolution import measured
from top_ref.ruin_recreate.plain import insertion
from top_ref.ruin_recreate.plain.anneal import anneal
from top_ref.ruin_recreate.plain.candidates import CandidateLists
from top_ref.ruin_recreate.plain.crossover import cross, divert
from top_ref.ruin_recreate.plain.distances import lazy_list
from top_ref.ruin_recreate.plain.engine import PlainEngine
from top_ref.ruin_recreate.plain.local_search import local_search
from top_ref.ruin_recreate.plain.pool import RoutePool
from top_ref.ruin_recreate.plain.repair import feasible, seed_routes
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.plain.step import repair, ruin_and_recreate, top_up
from top_ref.ruin_recreate.population import legs_of


@given(problems, streams)
def test_steps_keep_the_solution_consistent_and_can_be_undone(data, stream):
    solution = trimmed(data, stream)
    lists = CandidateLists(solution, search_on(data.network.instance))
    for _ in range(25):
        before = solution.routes(), solution.lengths[:], solution.score
        step = ruin_and_recreate(solution, stream.below(data.customers), lists, stream)
        if finished := stream.below(4):
            top_up(solution, step, repair(solution, step, lists, stream), lists)
            assert_within_budget(solution)
        assert_consistent(solution)
        if finished and stream.below(2):
            solution.keep()
        else:
            solution.undo()
            assert (solution.routes(), solution.lengths, solution.score) == before
            assert_consistent(solution)


@given(problems, streams)
def test_the_problem_data_measures_routes_as_the_network_does(data, stream):
    routes = [route for route in trimmed(data, stream).routes() if route]
    expected = [data.network.problem.length(0, route) for route in data.to_network(routes)]
    assert list(map(data.length, routes)) == pytest.approx(expected)
    assert data.from_network(data.to_network(routes)) == routes


@given(problems, streams, st.booleans())
def test_the_quick_search_for_a_position_agrees_with_a_scan(data, stream, capped):
    solution, cap = trimmed(data, stream), data.limit if capped else inf
    for point in range(data.customers):
        if solution.route_of[point] == UNVISITED:
            least, _ = insertion.cheapest_insertion_by_scan(solution, point, cap)
            assert insertion.cheapest_insertion(solution, point, cap, ())[0] >= least
            with patch.object(insertion, "VISITED_NEIGHBOURS", data.customers):
                assert insertion.cheapest_insertion(solution, point, cap, data.starts)[0] == least


@given(problems, streams)
def test_local_search_only_shortens(data, stream):
    solution = LinkedRoutes(data, scattered(data, stream))
    visited, length = sorted(p for route in solution.routes() for p in route), solution.length
    moved = local_search(solution, visited, inf)
    assert_consistent(solution)
    assert sorted(p for route in solution.routes() for p in route) == visited
    assert solution.length < length if moved else solution.length == length


@given(streams)
def test_a_route_at_a_local_optimum_has_no_better_reversal(stream):
    data = data_of(generate(12, 1, stream.word(), factor=20))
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
    data = data_of(generate(20, vehicles, stream.word(), factor=1.5))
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
    data = data_of(generate(20, vehicles, stream.word(), factor=1.5))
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


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"service": [0.5] * 70, "speed": 90},
        {"metric": "truncated_1", "end": None},
        {"matrix": generate(70, 2, asymmetry=1).matrix},
    ],
)
def test_distances_on_demand_are_those_of_the_table_and_of_the_network(changes):
    instance = generate(70, 2).replace(**changes)
    table = data_of(instance)
    with patch("top_ref.ruin_recreate.plain.problem.MOST_TABULATED", 0):
        lazy = data_of(instance)
    nodes = range(len(table.nodes))
    for a in (0, 1, nodes[-3], nodes[-1]):
        assert [lazy.out_of[a][b] for b in nodes] == table.out_of[a]
        assert [lazy.into[a][b] for b in nodes] == table.into[a]
        assert all(lazy.undirected[a][b] == lazy.undirected[b][a] for b in nodes)
    assert lazy.near[0][:20] == table.near[0][:20]
    [route] = lazy.to_network([[3, 1, 2]])
    assert lazy.length([3, 1, 2]) == pytest.approx(lazy.network.problem.length(0, route))
    assert lazy.length([]) == 0


def test_a_row_forgets_rather_than_grows():
    row = lazy_list(float, 3)
    assert [row[i] for i in range(7)] == list(range(7))
    assert len(row) == 1


def test_a_solution_over_the_budget_is_never_the_best():
    instance = generate(20, 1, share=0.3)
    data, best = data_of(instance), search_on(instance).best
    assert not LinkedRoutes(data, [list(range(data.customers))]).offer_to(best)
    assert LinkedRoutes(data, [[0]]).offer_to(best)
    assert best.routes == [[0]]


def test_a_length_that_has_drifted_is_measured_afresh():
    points = [(0, 0), (3, 0), (3, 4), (0, 0)]
    data = data_of(Instance(points=points, scores=[0, 1, 1, 0], vehicles=1, tmax=12 - 1e-8))
    solution = LinkedRoutes(data, [[0, 1]])
    solution.lengths[0] = data.limit
    assert not solution.fits()


def test_cold_annealing_refuses_steps_that_lose_much():
    instance = generate(150, 2, share=0.4)
    data, search = data_of(instance), search_on(instance)
    solution = feasible(data, search, seed_routes(data, search.stream))
    values, keep = [], solution.keep
    solution.keep = lambda: (values.append(solution.score), keep())
    anneal(search, RoutePool(data), solution, 300, 0.1)
    mean_score = solution.score / sum(map(len, solution.routes()))
    assert 10 < len(values) < 250
    assert max(a - b for a, b in pairwise(values)) < 2 * mean_score
    assert values[-1] > values[0]


def test_a_child_takes_legs_from_both_parents():
    instance = generate(700, 3, share=0.2)
    search = search_on(instance)
    engine = PlainEngine(Network(instance), search)
    parents = [feasible(engine.data, search, seed_routes(engine.data, search.stream)) for _ in "ab"]
    mother, father = (measured(engine, parent.routes()) for parent in parents)
    children = [legs_of(engine.recombine(mother, father)) for _ in range(10)]
    assert all(legs & (mother.legs - father.legs) for legs in children)
    assert sum(bool(legs & (father.legs - mother.legs)) for legs in children) > 5


def crowded(**changes):
    """Points 1, 2 and 4 share an address."""
    points = [(0, 0), (1, 1), (1, 1), (2, 2), (1, 1), (3, 0)]
    instance = Instance(points=points, scores=[0, 1, 2, 4, 8, 0], vehicles=2, tmax=5000)
    return data_of(instance.replace(**changes))


def test_points_at_one_address_are_one_customer():
    data = crowded()
    assert data.scores[: data.customers] == [11, 4]
    assert data.to_network([[1, 0]]) == [[3, 1, 2, 4]]
    assert data.from_network([[4, 3, 1], [2]]) == [[0, 1]]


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
