"""Each incremental part of the default solver, against working it out afresh."""

from dataclasses import replace
from itertools import chain, combinations, pairwise
from math import inf

import pytest

from spec_tests.ruin_recreate.helpers import (
    assert_consistent,
    feasible,
    layout_of,
    layouts,
    line,
    loaded,
    scattered,
    search_on,
    works,
)
from top_ref import Instance
from top_ref.datasets.generator import generate
from top_ref.ruin_recreate import crossover
from top_ref.ruin_recreate.anneal import improve
from top_ref.ruin_recreate.moves.local_search import local_search
from top_ref.ruin_recreate.moves.repair import repair_and_fill, trim
from top_ref.ruin_recreate.moves.step import Step
from top_ref.ruin_recreate.population import legs_of
from top_ref.ruin_recreate.routes import NOWHERE, LinkedRoutes
from top_ref.ruin_recreate.strategy import strategy_for


def test_every_step_leaves_routes_that_work_and_can_be_undone():
    changes = 0
    for data, search in layouts(range(60)):
        solution = feasible(data, search.stream)
        step = Step(solution, search, strategy_for(data))
        for _ in range(12):
            before = solution.routes(), solution.value(1.0)
            step.take(search.stream.below(data.customers), 0.1, -inf)
            changes += solution.routes() != before[0]
            assert works(data, solution.routes())
            assert_consistent(solution)
            if search.stream.below(2):
                solution.keep()
            else:
                solution.undo()
                assert (solution.routes(), solution.value(1.0)) == before
    assert changes > 100


def test_the_cheapest_insertion_is_the_one_that_trying_every_position_finds(monkeypatch):
    monkeypatch.setattr("top_ref.ruin_recreate.windows.timed.WAITING_WEIGHT", 0.0)
    found = 0
    for data, search in layouts(range(100, 160)):
        solution = feasible(data, search.stream)
        routes, used = solution.routes(), solution.value(0) - solution.value(1)
        for point in solution.unvisited(range(data.customers)):
            costs = [inf]
            for k, route in enumerate(routes):
                for i in range(len(route) + 1):
                    other = [*routes[:k], [*route[:i], point, *route[i:]], *routes[k + 1 :]]
                    if works(data, other):
                        afresh = loaded(data, other)
                        costs.append(afresh.value(0) - afresh.value(1) - used)
            cost, position = solution.cheapest_insertion(point, 0, chain(data.starts, *routes))
            assert cost == pytest.approx(min(costs), abs=1e-9)
            found += position != NOWHERE
    assert found > 30


def test_local_search_only_shortens():
    shortened = 0
    for data, search in layouts(range(200, 260)):
        solution = feasible(data, search.stream)
        visited, length = sorted(chain(*solution.routes())), sum(solution.lengths)
        moved = local_search(solution, visited)
        assert_consistent(solution)
        assert works(data, solution.routes())
        assert sorted(chain(*solution.routes())) == visited
        assert sum(solution.lengths) < length if moved else sum(solution.lengths) == length
        shortened += bool(moved)
    assert shortened > 5


@pytest.mark.parametrize("seed", range(8))
def test_a_route_at_a_local_optimum_has_no_better_reversal(seed):
    data = layout_of(generate(12, 1, seed, factor=20))
    solution = LinkedRoutes(data, scattered(data, search_on(data, seed).stream))
    while local_search(solution, solution.visits(0)):
        pass
    route = solution.visits(0)
    for i, j in combinations(range(1, len(route)), 2):
        other = route[:i] + route[i:j][::-1] + route[j:]
        assert data.length(0, other) >= solution.lengths[0] - 1e-6


def test_two_routes_that_cross_exchange_their_tails():
    points = [(0, 0), (1, 1), (2, 1), (1, -1), (2, -1), (3, 0)]
    data = layout_of(Instance(points=points, scores=[1] * 6, vehicles=2, tmax=5.1))
    local_search(solution := LinkedRoutes(data, [[0, 3], [2, 1]]), range(4))
    assert sorted(solution.routes()) == [[0, 1], [2, 3]]


@pytest.mark.parametrize(("required", "dropped"), [([], [1]), ([2], [0])])
def test_trimming_drops_the_least_score_that_will_do_and_spares_the_required(required, dropped):
    instance = line(4, scores=[0, 2, 1, 3], service=[0, 5, 5, 5], tmax=14, required=required)
    assert trim(LinkedRoutes(layout_of(instance), [[0, 1, 2]]), 0, [0, 1, 2]) == dropped


def test_a_length_that_has_drifted_is_measured_afresh_before_it_can_be_the_best():
    points = [(0, 0), (3, 0), (3, 4), (0, 0)]
    data = layout_of(Instance(points=points, scores=[0, 1, 1, 0], vehicles=1, tmax=12 - 1e-8))
    solution, best = LinkedRoutes(data, [[0, 1]]), search_on(data).best
    solution.lengths[0] = data.budgets[0]
    assert not solution.offer_to(best)
    assert LinkedRoutes(data, [[0]]).offer_to(best)
    assert best.routes == [[0]]


def filled(data, search):
    seeds = [[search.stream.below(20) * data.vehicles + k] for k in range(data.vehicles)]
    return repair_and_fill(search, LinkedRoutes(data, seeds), range(data.customers))


def test_cold_annealing_refuses_steps_that_lose_much():
    search = search_on(data := layout_of(generate(150, 2, share=0.4)))
    solution, values = filled(data, search), []
    keep = solution.keep
    solution.keep = lambda: (values.append(solution.score), keep())
    best = improve(search, solution, replace(strategy_for(data), final_heat=0.1 / 3), 300)
    assert 10 < len(values) < 250
    assert max(a - b for a, b in pairwise(values)) < 2 * solution.score / sum(map(len, best))
    assert data.quality(best).score >= values[-1] > values[0]


def test_a_child_visits_no_point_twice_and_leaves_its_parents_alone():
    for data, search in layouts(range(300, 330)):
        stream, pool = search.stream, crossover.RoutePool(data)
        parents = mother, father = scattered(data, stream), scattered(data, stream)
        copies = repr(parents)
        pool.remember(father, 1, 1)
        children = [crossover.divert(data, mother, stream)]
        if any(mother) and any(father):
            children += [crossover.graft(data, mother, father, stream), pool.mix(mother, stream)]
        for child in children:
            assert len(set(chain(*child))) == sum(map(len, child))
            assert len(child) == data.vehicles
        new = [len(set(chain(*child)).difference(*mother, *father)) for child in children]
        assert new[0] <= 1 > sum(new[1:])
        assert repr(parents) == copies


def test_a_graft_takes_legs_from_both_parents():
    search = search_on(data := layout_of(generate(200, 3, share=0.3)))
    mother, father = (filled(data, search).routes() for _ in range(2))
    hers, his = legs_of(mother) - legs_of(father), legs_of(father) - legs_of(mother)
    children = [legs_of(crossover.graft(data, mother, father, search.stream)) for _ in range(10)]
    assert all(legs & hers for legs in children)
    assert sum(bool(legs & his) for legs in children) > 5


def test_a_graft_often_puts_a_whole_route_of_the_father_in_place_of_the_most_similar():
    search = search_on(data := layout_of(line(25, vehicles=2)))
    mother, father = [[*range(12)], [*range(12, 24)]], [[*range(0, 11, 2), 13], []]
    children = [crossover.graft(data, mother, father, search.stream) for _ in range(40)]
    whole = [father[0], [12, *range(14, 24)]]
    assert 10 < sum(list(map(sorted, child)) == whole for child in children) < 30


def test_the_pool_joins_the_best_routes_of_different_solutions():
    search = search_on(data := layout_of(line(11, vehicles=2)))
    pool = crossover.RoutePool(data)
    for routes, score in [
        ([[0, 1, 2, 3], [9]], 5),
        ([[4, 5, 6, 7], [8]], 5),
        ([[*range(9)], []], 1),
    ]:
        pool.remember(routes, score, 5)
    children = [sorted(pool.mix([[8], [9]], search.stream)) for _ in range(20)]
    assert [[0, 1, 2, 3], [4, 5, 6, 7]] in children
    assert all(len(route) <= 4 for child in children for route in child)
