"""Listing, branching and packing in the checker, each against trying everything.

A whole proof fails only if the best plan is lost. These notice any route or plan that is.
"""

from itertools import combinations, pairwise, permutations
from random import Random

import pytest

from spec_tests.certificates.forging import solved
from top_ref.checker import certificate
from top_ref.checker.certificate import DEPOT

SEEDS = [range(60), pytest.param(range(60, 400), marks=pytest.mark.slow)]


def root(instance):
    rules = certificate.Rules(instance, seconds=60)
    return rules, certificate.all_plans(rules, None, 1)


def listed(network, duals, hints, threshold):
    course, ahead = certificate.sweeps(network, duals, hints, threshold)
    routes = certificate.routes_above(course, duals, ahead, threshold)
    return {frozenset(certificate.members(visits)): value for visits, value in routes.items()}


@pytest.mark.parametrize("seeds", SEEDS, ids=["some", "many"])
def test_every_route_above_a_threshold_is_listed_whatever_the_hints(seeds):
    for seed in seeds:
        (instance, _, kinds, points), draw = solved(seed), Random(seed)
        for network, sets in zip(root(instance)[1].networks, kinds, strict=True):
            for sweeps in (1, 3, 4):
                duals = [draw.randint(-1, 3) for _ in instance["scores"]]
                hints = [[[p, *draw.choices(points, k=2)] for p in points] for _ in range(sweeps)]
                every = {s: sum(duals[p] for p in s) for s in sets if s and s <= {*network.arcs}}
                threshold = max(every.values(), default=0) - draw.randint(1, 3)
                above = {s: value for s, value in every.items() if value > threshold}
                assert listed(network, duals, hints, threshold) == above, seed


@pytest.mark.parametrize("branch", [[0], [2], [0, 2], [2, 1]])
def test_each_route_is_kept_by_just_the_children_whose_plans_can_have_it(branch):
    instance = {"matrix": [[1] * 5] * 5, "scores": [1] * 5, "tmax": 9, "start": 4}
    having, lacking = certificate.split(root(instance)[1], branch)
    assert (having.required, lacking.required) == (set(branch), set())
    for visits in (order for n in range(1, 5) for order in permutations(range(4), n)):
        arcs = list(pairwise([DEPOT, *visits, DEPOT]))
        has_it = tuple(branch) in arcs or (len(branch) == 1 and branch[0] in visits)
        kept = [
            all(j in child.networks[0].arcs.get(i, ()) for i, j in arcs)
            for child in (having, lacking)
        ]
        assert kept == [has_it or set(branch).isdisjoint(visits), not has_it]


@pytest.mark.parametrize("seeds", SEEDS, ids=["some", "many"])
def test_the_best_packing_is_found_with_no_slack_to_spare(seeds):
    for seed in seeds:
        draw = Random(seed)
        fleet = draw.choice([[9], [9, 9], [9, 9, 9], [9, 8], [9, 9, 8]])
        scores = [draw.randint(0, 9) for _ in range(8)] + [0]
        given = {"scores": scores, "fleet": [{"tmax": tmax} for tmax in fleet], "start": 8}
        rules, plans = root({"matrix": [[1] * 9] * 9, **given})
        counts = [network.vehicles for network in plans.networks]
        duals = [draw.choice([0, score, draw.randint(0, score)]) for score in scores]
        routes = [
            (draw.randrange(len(counts)), draw.sample(range(8), draw.randint(1, 4)))
            for _ in range(draw.randint(1, 9))
        ]
        values = [sum(duals[j] for j in visits) for _, visits in routes]
        ceilings = [max(values)] * len(counts)
        best = max(
            sum(scores[j] for j in visited)
            for n in range(len(fleet) + 1)
            for some in combinations(routes, n)
            if len(visited := [j for _, visits in some for j in visits]) == len(set(visited))
            and all([kind for kind, _ in some].count(k) <= most for k, most in enumerate(counts))
        )
        penalties = {j: scores[j] - duals[j] for j in range(8)}
        slack = sum(penalties.values()) + len(fleet) * ceilings[0] - best
        rows = sorted(
            (ceilings[0] - value, kind, sum(1 << j for j in visits))
            for value, (kind, visits) in zip(values, routes, strict=True)
        )
        arguments = (rows, ceilings, penalties, slack)
        certificate.refute_packings(rules, plans._replace(target=best + 1), *arguments)
        with pytest.raises(certificate.NotProved):
            certificate.refute_packings(rules, plans._replace(target=best), *arguments)


def test_a_root_is_rounded_down_in_the_proof_and_up_for_the_routes():
    rules, plans = root(
        {"points": [[0, 0], [1, 1], [0, 2]], "scores": [1] * 3, "tmax": 9, "end": 0}
    )
    arcs, (low, high) = plans.networks[0].arcs, rules.travel(0, 1)
    assert low**2 < 2 * rules.ticks**2 < high**2
    assert arcs[DEPOT][1] == arcs[1][2] == arcs[1][DEPOT] == low == high - 1


def test_a_quick_path_is_kept_beside_a_slow_one_of_more_value():
    """Point 3 is reached at 5 by way of point 1, and then at 3 by way of point 2."""
    matrix = [[0, 1, 2, 99], [99, 0, 99, 4], [99, 99, 0, 1], [1, 99, 99, 0]]
    (network,) = root({"matrix": matrix, "scores": [1] * 4, "tmax": 9, "end": 0})[1].networks
    duals, ng_sets = [0, 5, 1, 1], dict.fromkeys(network.arcs, 0)
    ahead = network.mirrored().unknown(duals, -network.deadline)
    labels = certificate.sweep(network, duals, ng_sets, ahead, threshold=0)
    assert [value for _, value, _, _ in labels[3]] == [2, 6]


@pytest.mark.parametrize("slow", [(1, 2), (2, 1)])
def test_of_two_orders_of_the_same_visits_the_quicker_goes_on(slow):
    """Points 1 and 2 come in either order, then 3, and only the quicker order gets home."""
    matrix = [[0, 1, 1, 99], [99, 0, 1, 1], [99, 1, 0, 1], [1, 99, 99, 0]]
    matrix[slow[0]][slow[1]] = 2
    (network,) = root({"matrix": matrix, "scores": [1] * 4, "tmax": 4, "end": 0})[1].networks
    for course in (network, network.mirrored()):
        ahead = course.mirrored().unknown([1] * 4, -course.deadline)
        assert certificate.routes_above(course, [1] * 4, ahead, threshold=2) == {0b1110: 3}


def test_a_path_that_is_lighter_under_one_limit_is_kept_beside_a_better_one():
    """Point 3 is reached at 2 by way of point 1, and then at 3, with less value, by way of 2."""
    matrix = [[0, 1, 2, 99], [99, 0, 99, 1], [99, 99, 0, 1], [1, 99, 99, 0]]
    limits = [{"demands": demands, "per_route": 5} for demands in ([0, 5, 0, 0], [0, 0, 5, 0])]
    instance = {"matrix": matrix, "scores": [1] * 4, "tmax": 9, "end": 0, "limits": limits}
    (network,) = root(instance)[1].networks
    duals, ng_sets = [0, 5, 1, 1], dict.fromkeys(network.arcs, 0)
    ahead = network.mirrored().unknown(duals, -network.deadline)
    labels = certificate.sweep(network, duals, ng_sets, ahead, threshold=0)
    assert [value for _, value, _, _ in labels[3]] == [6, 2]
