"""The incremental evaluations against making every move and measuring the routes afresh."""

from collections import Counter
from itertools import combinations, pairwise, permutations, product

import pytest
from hypothesis import given

from spec_tests.scatter.helpers import any_instance, busy_instance, new_search, random_plan, seeds
from top_ref import Instance
from top_ref.scatter.improvement import NEIGHBOURHOODS, hill_climb, steepest_descent
from top_ref.scatter.neighbourhoods import LEAST_SAVING, NO_MOVE


def entered(route, slot, point):
    return route[:slot] + [point] + route[slot:]


def without(route, point):
    return [node for node in route if node != point]


def every_insert(network, routes, unvisited):
    for point, (k, route) in product(unvisited, enumerate(routes)):
        for slot in range(1, len(route)):
            yield {k: entered(route, slot, point)}


def every_replace(network, routes, unvisited):
    for point, (k, route) in product(unvisited, enumerate(routes)):
        legs = network.legs
        detours = [legs[a][point] + legs[point][b] - legs[a][b] for a, b in pairwise(route)]
        cheapest = 1 + detours.index(min(detours))
        for position, ousted in enumerate(route[1:-1], 1):
            if network.scores[ousted] <= network.scores[point]:
                for slot in (position, cheapest):
                    yield {k: without(entered(route, slot, point), ousted)}


def every_swap(network, routes, unvisited):
    for (k, first), (m, second) in combinations(enumerate(routes), 2):
        for a, b in product(first[1:-1], second[1:-1]):
            trade = {a: b, b: a}
            yield {k: [trade.get(n, n) for n in first], m: [trade.get(n, n) for n in second]}


def every_move(network, routes, unvisited):
    for (k, source), (m, target) in permutations(enumerate(routes), 2):
        for point, slot in product(source[1:-1], range(1, len(target))):
            yield {k: without(source, point), m: entered(target, slot, point)}


def every_two_opt(network, routes, unvisited):
    for k, route in enumerate(routes):
        for first, last in combinations(range(1, len(route) - 1), 2):
            yield {k: route[:first] + route[first : last + 1][::-1] + route[last + 1 :]}


EVERY = {
    "insert": every_insert,
    "replace": every_replace,
    "swap": every_swap,
    "move": every_move,
    "2-opt": every_two_opt,
}


def measure(network, routes, changes):
    """The gain, the change in length, and the longest route in use among those changed."""
    old, new = [routes[k] for k in changes], list(changes.values())
    gain = round(network.score(new) - network.score(old), 9)
    change = sum(map(network.length, new)) - sum(map(network.length, old))
    return gain, change, max(network.length(route) for route in new if len(route) > 2)


def clear_improvements(plan, name):
    """The (gain, change) of each move that fits and improves by more than rounding could fake."""
    network, routes = plan.cache.network, plan.routes
    noise = 4 * network.problem.rounding
    for changes in EVERY[name](network, routes, plan.unvisited):
        gain, change, longest = measure(network, routes, changes)
        if longest <= network.limit - noise and (gain > 0 or change < -LEAST_SAVING - noise):
            yield gain, change


def check_best_move(plan, neighbourhood):
    network, move = plan.cache.network, neighbourhood.best_plainly(plan)
    assert neighbourhood.best(plan) == move
    rivals = list(clear_improvements(plan, neighbourhood.name))
    if move is NO_MOVE:
        assert rivals == []
        return False
    changes = {k: list(nodes) for k, nodes in neighbourhood.make(plan, move).items()}
    assert changes in EVERY[neighbourhood.name](network, plan.routes, plan.unvisited)
    gain, change, longest = measure(network, plan.routes, changes)
    noise = 4 * network.problem.rounding + 1e-12
    assert (gain, change) == pytest.approx((-move.loss, move.change), abs=noise + 1e-9)
    assert longest <= network.limit + noise
    assert all(other <= gain for other, _ in rivals)
    if all(score.is_integer() for score in network.scores):  # else equal gains differ as floats
        assert all(time >= change - noise for other, time in rivals if other == gain)
    return True


@given(any_instance, seeds)
def test_the_best_move_is_the_best_of_all_moves(instance, seed):
    plan = random_plan(new_search(instance, seed))
    for neighbourhood in NEIGHBOURHOODS:
        check_best_move(plan, neighbourhood)


@pytest.mark.parametrize("kind", ["plane", "grid", "service", "matrix", "symmetric"])
def test_every_neighbourhood_is_right_with_every_kind_of_travel(kind):
    found = Counter()
    for seed in range(25):
        search = new_search(busy_instance(seed, kind=kind), seed, patience=3)
        poor = random_plan(search)
        for plan, neighbourhood in product((poor, hill_climb(search, poor)), NEIGHBOURHOODS):
            found[neighbourhood.name] += check_best_move(plan, neighbourhood)
    assert min(found.values()) >= 3


@pytest.mark.parametrize("seed", range(20))
def test_shortlists_agree_with_the_plain_scan_all_the_way_down(seed):
    plan = random_plan(new_search(busy_instance(seed, size=40), seed))
    for neighbourhood in NEIGHBOURHOODS[::-1] * 12:
        move = neighbourhood.best(plan)
        assert move == neighbourhood.best_plainly(plan)
        if move is not NO_MOVE:
            plan = plan.with_routes(neighbourhood.make(plan, move))


@given(any_instance, seeds)
def test_steepest_descent_ends_in_a_local_optimum_of_all_five(instance, seed):
    search = new_search(instance, seed)
    start = random_plan(search)
    plan = steepest_descent(search, start)
    assert plan.score >= start.score
    assert all(tour.fits for tour in plan.tours)
    if search.network.problem.rounding < LEAST_SAVING:
        assert [list(clear_improvements(plan, name)) for name in EVERY] == [[]] * 5


@given(any_instance, seeds)
def test_a_hill_climb_never_loses_score_or_feasibility(instance, seed):
    search = new_search(instance, seed)
    start = random_plan(search)
    plan = hill_climb(search, start)
    assert plan.score >= start.score
    assert all(tour.fits for tour in plan.tours)
    assert len(set(plan.visited)) == len(plan.visited)


def test_a_point_that_is_a_short_cut_stays_where_it_is_needed():
    far = 9
    matrix = [
        [0, 1, far, 1, far],
        [far, 0, 1, far, 0],
        [far, far, 0, far, 1],
        [far, 0, far, 0, 2],
        [far, far, far, far, 0],
    ]
    search = new_search(Instance(matrix=matrix, scores=[0, 1, 1, 1, 0], vehicles=2, tmax=3))
    plan = search.space.plan([[0, 1, 2, 4], [0, 3, 4]])
    assert NEIGHBOURHOODS[3].best_for(plan, 1) is NO_MOVE


def test_rounding_noise_cannot_make_a_descent_go_round_for_ever():
    points = [(1e14 + 3.3e12 * (i * 7 % 5), 1e14 + 1.1e12 * (i * 3 % 4)) for i in range(24)]
    instance = Instance(points=points, scores=[1] * 24, vehicles=3, tmax=4.1e13, service=[0.1] * 24)
    for seed in range(20):
        search = new_search(instance, seed)
        assert all(tour.fits for tour in steepest_descent(search, random_plan(search)).tours)
