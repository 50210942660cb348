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
from top_ref.ruin_recreate import insertion
from top_ref.ruin_recreate.crossover import cross, divert
from top_ref.ruin_recreate.margin import Margin
from top_ref.ruin_recreate.plan import UNVISITED, Plan
from top_ref.ruin_recreate.pool import RoutePool
from top_ref.ruin_recreate.population import Member, Population
from top_ref.ruin_recreate.removal import trim
from top_ref.ruin_recreate.search import Search
from top_ref.ruin_recreate.step import ruin_and_recreate, settle, top_up
from top_ref.ruin_recreate.terrain import Terrain, worth_visiting
from top_ref.ruin_recreate.untangle import untangle

terrains = instances(max_points=14).map(Network).filter(worth_visiting).map(Terrain)
streams = st.integers(0, 999).map(Stream)


def scattered(terrain, stream):
    """Most points, on random routes in a random order, whatever the budget."""
    routes = [[] for _ in range(terrain.vehicles)]
    for point in range(terrain.customers):
        if stream.below(4):
            route = stream.choice(routes)
            route.insert(stream.below(len(route) + 1), point)
    return routes


def trimmed(terrain, stream):
    plan = Plan(terrain, scattered(terrain, stream))
    for route in range(terrain.vehicles):
        trim(plan, route, ())
    plan.keep()
    return plan


def assert_consistent(plan):
    terrain, routes = plan.terrain, plan.routes()
    afresh = Plan(terrain, routes)
    visits = [point for route in routes for point in route]
    assert len(set(visits)) == len(visits)
    assert plan.route_of == afresh.route_of
    assert plan.score == pytest.approx(afresh.score)
    assert plan.lengths == pytest.approx(afresh.lengths, abs=1e-12 * terrain.limit)
    assert all(plan.before[plan.after[node]] == node for node in [*terrain.starts, *visits])


def assert_within_budget(plan):
    used = [length for route, length in enumerate(plan.lengths) if plan.visits(route)]
    assert all(length <= plan.terrain.limit for length in used)


@given(terrains, streams)
def test_steps_keep_the_plan_consistent_and_can_be_undone(terrain, stream):
    plan = trimmed(terrain, stream)
    margin = Margin(plan)
    for _ in range(25):
        before = plan.routes(), plan.lengths[:], plan.score
        site = ruin_and_recreate(plan, stream.below(terrain.customers), margin, stream)
        if finished := stream.below(4):
            settle(plan, site, margin, stream)
            top_up(plan, site, margin)
            assert_within_budget(plan)
        assert_consistent(plan)
        if finished and stream.below(2):
            plan.keep()
        else:
            plan.undo()
            assert (plan.routes(), plan.lengths, plan.score) == before
            assert_consistent(plan)


@given(terrains, streams)
def test_the_terrain_measures_routes_as_the_network_does(terrain, stream):
    routes = [route for route in trimmed(terrain, stream).routes() if route]
    expected = [terrain.network.length(route) for route in terrain.to_network(routes)]
    assert list(map(terrain.length, routes)) == pytest.approx(expected)
    assert terrain.from_network(terrain.to_network(routes)) == routes


@given(terrains, streams, st.booleans())
def test_the_quick_slot_search_agrees_with_a_scan(terrain, stream, capped):
    plan, cap = trimmed(terrain, stream), terrain.limit if capped else inf
    for point in range(terrain.customers):
        if plan.route_of[point] == UNVISITED:
            least, _ = insertion.cheapest_slot_by_scan(plan, point, cap)
            assert insertion.cheapest_slot(plan, point, cap, ())[0] >= least
            with patch.object(insertion, "VISITED_NEIGHBOURS", terrain.customers):
                assert insertion.cheapest_slot(plan, point, cap, terrain.starts)[0] == least


@given(terrains, streams)
def test_untangling_only_shortens(terrain, stream):
    plan = Plan(terrain, scattered(terrain, stream))
    visited, length = sorted(p for route in plan.routes() for p in route), plan.length
    moved = untangle(plan, visited, inf)
    assert_consistent(plan)
    assert sorted(p for route in plan.routes() for p in route) == visited
    assert plan.length < length if moved else plan.length == length


@given(streams)
def test_a_route_that_cannot_be_untangled_has_no_better_reversal(stream):
    terrain = Terrain(Network(generate(12, 1, stream.word(), factor=20)))
    plan = Plan(terrain, scattered(terrain, stream))
    while untangle(plan, plan.visits(0), inf):
        pass
    route = plan.visits(0)
    for i, j in combinations(range(1, len(route)), 2):
        other = route[:i] + route[i:j][::-1] + route[j:]
        assert terrain.length(other) >= plan.length - 1e-6


@given(terrains, streams, st.sampled_from([0, 1]))
def test_a_child_visits_no_point_twice_and_a_new_one_only_if_diverted(terrain, stream, diverted):
    mother, father = scattered(terrain, stream), scattered(terrain, stream)
    with patch("top_ref.ruin_recreate.crossover.DIVERSION_CHANCE", diverted):
        child = cross(terrain, mother, father, stream)
    visits = [point for route in child for point in route]
    assert len(child) == terrain.vehicles
    assert len(set(visits)) == len(visits)
    assert len(set(visits).difference(*mother, *father)) <= diverted


def pool_of(terrain, plans):
    pool = RoutePool(terrain)
    for routes in plans:
        plan = Plan(terrain)
        for route, visits in enumerate(routes):
            plan.rewrite(route, visits)
        pool.remember(plan, 0.0)
    return pool


@given(streams, st.integers(2, 4))
def test_each_route_of_a_cover_adds_as_much_as_any_in_the_pool(stream, vehicles):
    terrain = Terrain(Network(generate(20, vehicles, stream.word(), factor=1.5)))
    plans = [trimmed(terrain, stream).routes() for _ in range(3)]
    routes = [route for plan in plans for route in plan]
    first, *others = pool_of(terrain, plans).cover(stream)
    assert first in routes
    assert len(others) == terrain.vehicles - 1
    taken = set(first)
    for added in others:
        rests = [[point for point in route if point not in taken] for route in routes]
        assert added in rests
        assert Member(terrain, [added]).score == max(Member(terrain, [r]).score for r in rests)
        taken.update(added)


@given(streams, st.integers(2, 3))
def test_the_pool_packs_as_well_as_trying_every_combination(stream, vehicles):
    terrain = Terrain(Network(generate(20, vehicles, stream.word(), factor=1.5)))
    plans = [trimmed(terrain, stream).routes() for _ in range(6)]
    pool, routes = pool_of(terrain, plans), [route for plan in plans for route in plan]
    picks = (pick for size in range(vehicles + 1) for pick in combinations(routes, size))
    visits = ([point for route in pick for point in route] for pick in picks)
    best = max(Member(terrain, [way]).score for way in visits if len(set(way)) == len(way))
    assert Member(terrain, pool.pack(0.0)).score == best
    assert pool.pack(best) == []


def idle_search():
    return Search(Terrain(Network(generate(40, 1, factor=99))), Stream(0), lambda search: False)


@pytest.mark.parametrize(
    ("age", "shared", "survivor"),
    [(0, 29, "stranger"), (0, 24, "stranger"), (10**6, 29, "stranger"), (10**6, 8, "copy")],
)
def test_a_near_copy_leaves_the_population_before_a_worse_stranger(age, shared, survivor):
    search = idle_search()
    population = Population(search, 2)
    search.steps = age
    best, others = [list(range(30))], {"copy": [list(range(shared))], "stranger": [[0, 2]]}
    for routes in (*others.values(), best):
        population.admit(routes)
    assert [member.routes for member in population.members] == [best, others[survivor]]


def test_a_population_is_spent_only_when_old_and_stale():
    search = idle_search()
    population = Population(search, 2)
    population.admit([[0]])
    search.steps = 10_000
    assert not population.is_spent()
    search.steps = 12_000
    assert population.is_spent()
    population.admit([[0, 1]])
    assert not population.is_spent()


def test_patience_slows_ripening():
    search = idle_search()
    hasty, patient = Population(search, 2), Population(search, 2, patience=4)
    search.steps = 18_000
    assert (hasty.ripeness(), patient.ripeness()) == (1, 0.5)


@given(terrains, streams)
def test_a_diversion_brings_in_one_new_point_and_leaves_the_mother_alone(terrain, stream):
    mother = scattered(terrain, stream)
    before = [route[:] for route in mother]
    new = set().union(*divert(terrain, mother, stream)) - set().union(*mother)
    assert len(new) == (sum(map(len, mother)) < terrain.customers)
    assert mother == before


@pytest.mark.parametrize("service", [0, 0.5])
def test_distances_on_demand_are_those_of_the_table(service):
    instance = generate(200, 2)
    network = Network(instance.replace(service=[service] * instance.size))
    table = Terrain(network)
    with patch("top_ref.ruin_recreate.terrain.LARGEST_TABLE", 0):
        lazy = Terrain(network)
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
    return Terrain(Network(instance.replace(**changes)))


def test_points_at_one_address_are_one_customer():
    terrain = crowded()
    assert terrain.scores[: terrain.customers] == [11, 4]
    assert terrain.to_network([[1, 0]]) == [[0, 3, 1, 2, 4, 5]]
    assert terrain.from_network([[0, 4, 3, 1, 5], [0, 2, 5]]) == [[0, 1]]


@pytest.mark.parametrize(
    ("changes", "scores"),
    [
        ({"service": [0, 0, 1, 0, 0, 0]}, [9, 2, 4]),
        ({"metric": "geo"}, [1, 2, 4, 8]),
        ({"metric": "matrix", "matrix": [[1] * 6] * 6}, [1, 2, 4, 8]),
    ],
)
def test_points_stay_apart_where_a_visit_is_not_free(changes, scores):
    terrain = crowded(**changes)
    assert terrain.scores[: terrain.customers] == scores
