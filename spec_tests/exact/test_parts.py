"""Pricing, enumeration, packing and the simplex method, each against a plain version."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

from spec_tests.exact.samples import KINDS, sample
from spec_tests.limits.brute_force import can_carry, random_limited
from spec_tests.schedules.brute_force import random_schedule, route_works, routes_by_set
from top_ref import Instance
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import Route, build_graphs, members
from top_ref.exact.heuristic_pricing import EFFORTS, Effort, HeuristicPricing
from top_ref.exact.labelling import Labels, Pricing
from top_ref.exact.master import Master
from top_ref.exact.ng_sets import nearest
from top_ref.exact.packing import Packer
from top_ref.exact.pricing import ExactPricing
from top_ref.exact.steps import ARCS_PER_STEP, OutOfMemory, Pace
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
    if seed >= 28:
        return random_limited(seed, 9)
    if seed % 3 == 0:
        return sample(KINDS[seed // 3 % 4], 9, seed)
    return random_schedule(seed, 9, ["windows", "fleet", "allowed"][: 1 + seed % 4])


def heuristically_priced(graph, duals, efforts=EFFORTS):
    heuristic, everything = HeuristicPricing(graph), [~0] * len(duals)
    return [r for effort in efforts for r in finish(heuristic.routes(duals, everything, 0, effort))]


def exactly_priced(graph, duals, size=2):
    return ExactPricing(Pricing(graph, duals), [nearest(graph, 0), nearest(graph, size)])


def ceiling(exact, threshold=0):
    best = finish(exact.sweep_above(threshold)).routes(1)
    return max([0, threshold, *map(exact.pricing.value, best)])


@pytest.mark.parametrize("seed", range(40))
def test_pricing_and_enumeration_agree_with_trying_every_route(seed):
    instance, random = small_instance(seed), Random(seed)
    network, customers, graphs = graphs_of(instance)
    duals = [random.randrange(-2, 9) for _ in customers]
    for graph, (k, *_) in zip(graphs, network.problem.kinds, strict=True):
        sets = [s for s in routes_by_set(instance, k) if s and can_carry(instance, k, s)]
        sets = [frozenset(map(customers.index, s)) for s in sets if s <= set(customers)]
        every = {visits: sum(duals[i] for i in visits) for visits in sets}
        exact, best = exactly_priced(graph, duals, seed % 4), max([0, *every.values()])
        unforgetting = ExactPricing(exact.pricing, [exact.stages[0], [~0] * len(duals)])
        assert ceiling(exact, best - 1) >= best == ceiling(unforgetting)
        for threshold in (best - 1, best // 2, -3, best // 3):
            listed = finish(routes_above(exact, threshold))
            above = {visits: value for visits, value in every.items() if value > threshold}
            assert {frozenset(visits): value for value, visits in listed} == above
        for visits in [visits for _, visits in listed] + heuristically_priced(graph, duals):
            points = [customers[i] for i in visits]
            assert len(set(visits)) == len(visits)
            assert route_works(instance, k, points) and can_carry(instance, k, points)


def test_a_path_that_runs_away_round_a_cycle_is_stopped():
    _, _, (graph,) = graphs_of(Instance(points=[(0, 0)] * 7, scores=[1] * 7, vehicles=1, tmax=1))
    assert ceiling(exactly_priced(graph, [1] * 5, size=0)) == 5


def test_enumeration_counts_its_paths_against_the_memory():
    _, _, (graph,) = graphs_of(Instance(points=[(0, 0)] * 11, scores=[1] * 11, vehicles=1, tmax=1))
    exact = exactly_priced(graph, [1] * 9)
    assert len(finish(routes_above(exact, 0))) == 511
    exact.pricing = Pricing(replace(graph, most_labels=511), [1] * 9)
    with pytest.raises(OutOfMemory):
        finish(routes_above(exact, 0))


def test_a_sweep_takes_only_the_arcs_of_good_routes():
    """Only the way along the line, through all four customers, collects more than 3."""
    points = [(x, 0) for x in range(6)]
    _, _, (graph,) = graphs_of(Instance(points=points, scores=[1] * 6, vehicles=1, tmax=5))
    sweep = finish(exactly_priced(graph, [1] * 4).sweep_above(3))
    assert sweep.direction.backward
    assert [list(members(heads)) for heads in sweep.heads] == [[], [0], [1], [2], [3]]


def test_a_guided_sweep_finds_what_the_coarse_labelling_misses():
    gains = []
    for seed in range(8):
        _, customers, (graph,) = graphs_of(sample("plane", 30, seed))
        pricing = Pricing(graph, [30 + i * 7 % 50 for i in range(len(customers))])
        coarse, guided = (
            max(map(pricing.value, heuristically_priced(graph, pricing.duals, [effort])), default=0)
            for effort in (Effort(5, 3), Effort(5, 3, optimism=200, beam=4))
        )
        gains.append(guided - coarse)
    assert min(gains) >= 0 < sorted(gains)[4]


def test_labels_answer_as_a_look_at_each_would():
    random, labels, rows = Random(0), Labels(guards=16), []
    for time in range(60):
        rows.append((time + random.randrange(30), random.getrandbits(6), random.randrange(8)))
        labels.add(time, *rows[-1])
        for _ in range(20):
            latest, barred, room = random.randint(0, time + 1), random.getrandbits(6), time % 8
            above = latest + random.randrange(30)
            expected = any(v > above and not m & barred and x <= room for v, m, x in rows[:latest])
            assert labels.has(latest, above, barred, 16 + room) == expected


@pytest.mark.parametrize("kind", ["plane", "fine scores"])
def test_the_heuristic_finds_the_best_route_of_small_problems(kind):
    for seed in range(6):
        _, customers, (graph,) = graphs_of(sample(kind, 9, seed))
        duals = [3 + i % 5 for i in range(len(customers))]
        exact = exactly_priced(graph, duals, size=9)
        routes = heuristically_priced(graph, duals)
        assert max(map(exact.pricing.value, routes), default=0) == ceiling(exact)


def test_steps_are_counted_in_work():
    pace = Pace()
    assert [pace.due(ARCS_PER_STEP // 2) for _ in range(6)] == [False, False, True] * 2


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
    bound = sum(penalties) + sum(n * c for n, c in zip(vehicles, ceilings, strict=True))
    for found in ([0], [best - 1]):
        packer = Packer(penalties, vehicles, ceilings, lambda found=found: max(found) + 1)
        finish(packer.index(valued))
        finish(packer.search(bound, lambda _: True, lambda c, found=found: found.append(score(c))))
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
        duals, chosen = master.prices(master.whole_duals()).duals, master.chosen()
        visited = [min(1, sum(share for share, r in chosen if i in r.visits)) for i in range(15)]
        value = sum(share * score for share, score in zip(visited, scores, strict=True))
        bound = sum(scores) - sum(duals)
        for kind, count in enumerate(vehicles):
            highest = max(sum(duals[i] for i in r.visits) for r in routes if r.kind == kind)
            assert sum(share for share, route in chosen if route.kind == kind) <= count + 1e-6
            assert master.ceilings(duals)[kind] == highest
            bound += count * highest
        assert bound == pytest.approx(value, rel=1e-4)
