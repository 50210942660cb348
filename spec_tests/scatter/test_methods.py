"""Diversification, subset generation, combination and repair."""

from math import ceil

import pytest
from hypothesis import given

from spec_tests.scatter.helpers import any_instance, busy_instance, new_search, random_plan, seeds
from spec_tests.scatter.test_reference_set import population
from top_ref import Instance, verify
from top_ref.conformance.cases.samples import loose_routes
from top_ref.scatter.combination import TRIM_RULES, exchange_segments, repair
from top_ref.scatter.diversification import nearest_routes, random_routes
from top_ref.scatter.reference_set import TwoTier
from top_ref.scatter.subsets import all_pairs, greedy_select_parents, random_subset


def assert_feasible(plan):
    network = plan.cache.network
    assert len(plan.routes) == network.vehicles
    routes = network.as_points(plan.routes)
    assert (
        verify(network.instance, routes, tolerance=1e-9 + network.problem.rounding).violations == ()
    )


@pytest.mark.parametrize("method", [random_routes, nearest_routes])
@given(any_instance, seeds)
def test_diversification_gives_feasible_routes_best_first(method, instance, seed):
    search = new_search(instance, seed)
    plan = method(search)
    assert_feasible(plan)
    scores = [search.network.score([route]) for route in plan.routes]
    assert scores == sorted(scores, reverse=True)


def test_nearest_routes_pass_over_a_point_that_does_not_fit():
    points = [(0, 0), (3, 0), (1, 0), (6, 0), (9, 0)]
    instance = Instance(points=points, scores=[0, 1, 1, 1, 0], vehicles=2, tmax=9)
    plan = nearest_routes(new_search(instance, seed=1))  # 1791095845 mod 3 = 1: point 2
    assert plan.routes[0] == [0, 2, 1, 3, 4]
    plan = nearest_routes(new_search(instance, seed=2))  # 1872583848 mod 3 = 0: point 1
    assert plan.routes == [[0, 1, 3, 4], [0, 2, 4]]


@pytest.mark.parametrize("trim", TRIM_RULES)
@given(any_instance, seeds)
def test_repair_makes_anything_feasible_and_only_removes(trim, instance, seed):
    search = new_search(instance, seed)
    routes = loose_routes(search.stream, search.network)
    routes[0][1:1] = routes[0][1:-1]  # repeats within a route as well as between routes
    plan = repair(search.space, search.stream, routes, TRIM_RULES[trim])
    assert_feasible(plan)
    for repaired, route in zip(plan.routes, routes, strict=True):
        rest = iter(route)
        assert all(node in rest for node in repaired)


@given(any_instance, seeds)
def test_repair_leaves_a_feasible_solution_alone(instance, seed):
    search = new_search(instance, seed)
    routes, draws = random_plan(search).routes, search.stream.draws
    assert repair(search.space, search.stream, routes, TRIM_RULES["lowest-score"]).routes == routes
    assert search.stream.draws == draws


@given(any_instance, seeds)
def test_a_child_trades_a_quarter_of_each_route_of_the_better_parent(instance, seed):
    search = new_search(instance, seed)
    parents = [random_plan(search), random_plan(search)]
    base, donor = parents if parents[0].score >= parents[1].score else parents[::-1]
    children = exchange_segments(search, parents)
    for child, mine, theirs in zip(children, base.routes, donor.routes, strict=True):
        lost, given_ = ceil((len(mine) - 2) / 4), ceil((len(theirs) - 2) / 4)
        assert child in [
            mine[:i] + theirs[j : j + given_] + mine[i + lost :]
            for i in range(1, len(mine) - lost)
            for j in range(1, len(theirs) - given_)
        ]


@pytest.fixture(scope="module")
def full_set():
    search = new_search(busy_instance(3, size=30, kind="plane"))
    reference = TwoTier(search.parameters, population(search, 30))
    assert len(reference.members) == 20
    return search, reference


def test_all_pairs_are_the_190_in_order(full_set):
    pairs = all_pairs(*full_set)
    assert pairs == [[a, b] for a in range(20) for b in range(a + 1, 20)]


def test_greedy_selection_uses_each_member_once_in_all_three_kinds_of_pair(full_set):
    kinds = set()
    for _ in range(20):
        pairs = greedy_select_parents(*full_set)
        assert sorted(index for pair in pairs for index in pair) == list(range(20))
        kinds |= {(a < 10, b < 10) for a, b in pairs}
    assert kinds == {(True, True), (True, False), (False, False)}


def test_a_random_subset_has_two_to_four_different_members(full_set):
    subsets = [subset for _ in range(50) for subset in random_subset(*full_set)]
    assert len(subsets) == 50
    assert {len(subset) for subset in subsets} == {2, 3, 4}
    assert all(len(set(subset)) == len(subset) for subset in subsets)
