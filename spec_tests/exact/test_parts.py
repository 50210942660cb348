"""Pricing, enumeration, packing and the simplex method, each against a plain version."""

from dataclasses import replace
from itertools import combinations, pairwise
from math import inf
from random import Random

import pytest

from spec_tests.exact.samples import KINDS, sample
from spec_tests.schedules.brute_force import random_schedule, route_works, routes_by_set
from top_ref import Instance
from top_ref.exact import pricing as pricing_module
from top_ref.exact import steps
from top_ref.exact.completion import Front
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import Route, build_graphs
from top_ref.exact.heuristic_pricing import FINE, HeuristicPricing, Resolution
from top_ref.exact.labelling import Pricing, Sweep
from top_ref.exact.master import Master
from top_ref.exact.packing import Packer
from top_ref.exact.pricing import ExactPricing
from top_ref.exact.steps import ARCS_PER_STEP, Pace, finishes
from top_ref.model.network import Network


def finish(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def graphs_of(instance):
    network = Network(instance)
    customers = network.problem.customers
    return network, customers, finish(build_graphs(network, customers, 1 << 30))


def small_instance(seed):
    if seed % 3 == 0:
        return sample(KINDS[seed // 3 % 4], 9, seed)
    return random_schedule(seed, 9, ["windows", "fleet", "allowed"][: 1 + seed % 4])


@pytest.mark.parametrize("seed", range(36))
def test_pricing_and_enumeration_agree_with_trying_every_route(seed, monkeypatch):
    monkeypatch.setattr(pricing_module, "FIRST_NG_SIZE", seed % 4)
    instance, random = small_instance(seed), Random(seed)
    network, customers, graphs = graphs_of(instance)
    duals = [random.randrange(9) for _ in customers]
    for graph, (k, *_) in zip(graphs, network.problem.kinds, strict=True):
        sets = [frozenset(map(customers.index, s)) for s in routes_by_set(instance, k) if s]
        every = {visits: sum(duals[i] for i in visits) for visits in sets}
        heuristic = HeuristicPricing(graph)
        exact = ExactPricing(heuristic, duals)
        finish(exact.solve(0, inf, ()))
        assert exact.ceiling == max(every.values(), default=0)
        for threshold in (-1, exact.ceiling // 2, exact.ceiling - 1):
            reduced, completions = finish(exact.eliminate_arcs(threshold))
            listed = finish(routes_above(Pricing(reduced, duals), completions, threshold))
            above = {visits: value for visits, value in every.items() if value > threshold}
            assert {frozenset(visits): value for value, visits in listed} == above
        found = [visits for _, visits in listed] + exact.routes
        for direction in (graph.forward, graph.backward):
            found += finish(heuristic.labelled(duals, direction, Resolution(10, 3)))
        for visits in found + finish(heuristic.perturbed(duals, found[:2])):
            assert len(set(visits)) == len(visits)
            assert route_works(instance, k, [customers[i] for i in visits])


def test_pricing_without_local_search_also_reaches_the_best_route(monkeypatch):
    """The ng-sets alone must then remove every cycle, whatever was needed before."""
    monkeypatch.setattr(pricing_module, "FIRST_NG_SIZE", 0)
    for seed in range(4):
        _, customers, (graph,) = graphs_of(sample("plane", 11, seed))
        duals = [1 + i * i % 7 for i in range(len(customers))]
        aided = ExactPricing(HeuristicPricing(graph), duals)
        finish(aided.solve(0, inf, ()))
        with monkeypatch.context() as patch:
            patch.setattr(pricing_module, "ROUTES_EXAMINED", 1)
            patch.setattr(pricing_module, "MOST_CYCLES", 1)
            patch.setattr(HeuristicPricing, "improved", lambda *_: _returning([]))
            alone = ExactPricing(HeuristicPricing(graph), duals)
            finish(alone.solve(0, inf, aided.ng_sets))
        assert alone.ceiling == aided.ceiling == max(map(aided.pricing.value, alone.routes))


def test_the_hinted_ng_sets_are_used_from_the_third_whole_sweep(monkeypatch):
    monkeypatch.setattr(pricing_module, "FIRST_NG_SIZE", 0)
    monkeypatch.setattr(pricing_module, "MOST_CYCLES", 1)
    hinted, run = [], Sweep.run
    monkeypatch.setattr(Sweep, "run", lambda it: hinted.append(~0 in it._ng_sets) or run(it))
    points = [(0, 0), (3, 0), (3, 1), (4, 0), (4, 1), (5, 0), (0, 5), (-5, 0), (0, -5), (-4, 4)]
    _, _, (graph,) = graphs_of(Instance(points=points, scores=[1] * 10, vehicles=1, tmax=13, end=0))
    finish(ExactPricing(HeuristicPricing(graph), [1] * 9).solve(0, inf, [~0] * 9))
    assert hinted == [False, False, False, True]


def test_enumeration_counts_its_paths_and_routes_against_the_memory(monkeypatch):
    """Of five customers at one place, 30 paths of three visits make 20 of four, after 25 routes."""
    monkeypatch.setattr(steps, "ARCS_PER_STEP", 0)
    _, _, (graph,) = graphs_of(Instance(points=[(0, 0)] * 7, scores=[1] * 7, vehicles=1, tmax=1))

    def listed(most_labels):
        pricing = Pricing(replace(graph, most_labels=most_labels), [1] * 5)
        return finish(routes_above(pricing, [Front.empty().unknown_from(0)] * 5, 0))

    assert len(listed(75)) == 31
    with pytest.raises(steps.OutOfMemory):
        listed(74)


def _returning(value):
    return value
    yield


def test_arc_elimination_leaves_only_the_arcs_of_good_routes():
    """Only the way along the line, through all four customers, collects more than 3."""
    points = [(x, 0) for x in range(6)]
    _, _, (graph,) = graphs_of(Instance(points=points, scores=[1] * 6, vehicles=1, tmax=5))
    exact = ExactPricing(HeuristicPricing(graph), [1] * 4)
    finish(exact.solve(0, inf, ()))
    reduced, _ = finish(exact.eliminate_arcs(3))
    assert [[head for *_, head in row] for row in reduced.forward.arcs[:4]] == [[1], [2], [3], []]


def test_local_search_untangles_a_route_and_trades_up():
    """Round the square in order there is room for the corner worth 5, in place of that worth 1."""
    points = [(0, 0), (0, 2), (2, 2), (2, 0), (-1, 1), (1, -1)]
    instance = Instance(points=points, scores=[1] * 6, vehicles=1, tmax=8.9, end=0)
    _, _, (graph,) = graphs_of(instance)
    (route,) = finish(HeuristicPricing(graph).improved([9, 9, 9, 1, 5], [(0, 2, 1)]))
    assert route in [(0, 1, 2, 4), (4, 2, 1, 0)]
    (route,) = finish(HeuristicPricing(graph).improved([9, 9, 9, 1, 5], [(3, 0, 1, 2)]))
    assert route == (0, 1, 2, 4)


@pytest.mark.parametrize("kind", ["plane", "fine scores"])
def test_the_heuristics_find_the_best_route_of_small_problems(kind):
    for seed in range(6):
        _, customers, (graph,) = graphs_of(sample(kind, 10, seed))
        heuristic, duals = HeuristicPricing(graph), [3 + i % 5 for i in range(len(customers))]
        exact = ExactPricing(heuristic, duals)
        finish(exact.solve(0, inf, ()))
        routes = finish(heuristic.labelled(duals, graph.forward, FINE))
        routes += finish(heuristic.perturbed(duals, routes[:3]))
        assert max(map(exact.pricing.value, routes), default=0) == exact.ceiling


def test_a_front_keeps_what_nothing_dominates():
    front, random = Front.empty(), Random(0)
    points = [(random.random(), random.randrange(30)) for _ in range(40)]
    for count, (time, value) in enumerate(points):
        beaten = any(t <= time and v >= value for t, v in points[:count])
        assert front.add(time, value) != beaten
    assert all(a < b for a, b in pairwise(front.values))
    assert set(zip(*front, strict=True)) - {(-inf, -inf)} == {
        (t, v) for t, v in points if not any(s < t and w >= v for s, w in points)
    }


def test_steps_are_counted_in_work():
    pace = Pace()
    assert [pace.due(ARCS_PER_STEP // 2) for _ in range(6)] == [False, False, True] * 2
    assert [finish(finishes(iter("ab"), most)) for most in (2, 3)] == [False, True]


def random_routes(random, customers, count, kinds):
    visits = (tuple(random.sample(range(customers), random.randint(1, 4))) for _ in range(count))
    return [Route(random.randrange(kinds), route) for route in visits]


FLEETS = [[1], [2], [3], [4], [1, 1], [2, 1], [1, 1, 2]]


@pytest.mark.parametrize("seed", range(42))
def test_packing_agrees_with_trying_every_choice(seed):
    random, vehicles = Random(seed), FLEETS[seed % 7]
    scores = [random.randint(1, 20) for _ in range(11)]
    duals = [random.randint(0, score) for score in scores]
    routes = random_routes(random, 11, 14, len(vehicles))
    valued = [(sum(duals[i] for i in route.visits), route) for route in routes]
    kinds = range(len(vehicles))
    ceilings = [max((v for v, route in valued if route.kind == k), default=0) for k in kinds]

    def score(chosen):
        visits = [i for route in chosen for i in route.visits]
        enough = all(sum(route.kind == k for route in chosen) <= vehicles[k] for k in kinds)
        return sum(scores[i] for i in visits) * (enough and len(set(visits)) == len(visits))

    best = max(score(some) for n in range(sum(vehicles) + 1) for some in combinations(routes, n))
    penalties = [score - dual for score, dual in zip(scores, duals, strict=True)]
    for found in ([0], [best - 1]):
        packer = Packer(penalties, vehicles, ceilings, lambda found=found: max(found) + 1)
        finish(packer.index(valued))
        finish(packer.search(lambda chosen, found=found: found.append(score(chosen))))
        assert max(found) == best


@pytest.mark.parametrize("seed", range(14))
def test_the_masters_duals_give_a_bound_equal_to_its_own_value(seed):
    """Equal primal and dual values certify both, also after the scores have changed."""
    random, vehicles = Random(seed), FLEETS[seed % 7]
    master, routes = Master(15, vehicles), random_routes(random, 15, 40, len(vehicles))
    for route in routes:
        master.add(route)
    assert not master.add(Route(routes[0].kind, routes[0].visits[::-1]))
    for _ in range(3):
        scores = [random.randint(0, 20) << 16 for _ in range(15)]
        master.set_scores(scores)
        finish(master.optimise())
        duals, chosen = master.whole_duals(), master.chosen()
        visited = [min(1, sum(share for share, r in chosen if i in r.visits)) for i in range(15)]
        value = sum(share * score for share, score in zip(visited, scores, strict=True))
        bound = sum(scores) - sum(duals)
        for kind, count in enumerate(vehicles):
            ceiling = max(sum(duals[i] for i in r.visits) for r in routes if r.kind == kind)
            assert sum(share for share, route in chosen if route.kind == kind) <= count + 1e-6
            assert 0 < master.vehicle_duals(duals)[kind] - ceiling < 50
            bound += count * ceiling
        assert bound == pytest.approx(value, rel=1e-4)
