"""Pricing, listing, packing and the simplex method, each against a plain version."""

from itertools import combinations, permutations
from random import Random

import pytest

from spec_tests.exact.samples import KINDS, sample
from top_ref.exact import pricing as pricing_module
from top_ref.exact.enumeration import routes_above
from top_ref.exact.graph import build_graph
from top_ref.exact.labelling import Pricing
from top_ref.exact.master import Master
from top_ref.exact.packing import Packer
from top_ref.exact.pricing import best_routes, completion_fronts, quick_routes
from top_ref.model.network import Network


def finish(steps):
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def value_of_every_route(pricing):
    graph, size = pricing.graph, len(pricing.duals)
    orders = (order for n in range(1, size + 1) for order in permutations(range(size), n))
    fitting = (o for o in orders if graph.network.length(graph.route(o)) <= graph.limit)
    return {frozenset(order): pricing.value(order) for order in fitting}


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize("seed", range(6))
def test_pricing_and_listing_agree_with_trying_every_route(kind, seed, monkeypatch):
    monkeypatch.setattr(pricing_module, "FIRST_NG_SIZE", seed % 3)
    network, random = Network(sample(kind, 7, seed)), Random(seed)
    graph = finish(build_graph(network, network.customers, 1 << 30))
    duals = [random.randrange(9) for _ in network.customers]
    pricing = Pricing(graph, duals, [True] * len(duals))
    every = value_of_every_route(pricing)

    priced = finish(best_routes(pricing, 0))
    assert priced.ceiling == max(every.values(), default=0)
    for threshold in (-1, priced.ceiling // 2, priced.ceiling):
        fronts = finish(completion_fronts(pricing, priced.ng_sets, threshold))
        listed = finish(routes_above(pricing, fronts, threshold))
        assert set(map(frozenset, listed)) == {s for s in every if every[s] > threshold}
    for direction in (graph.forward, graph.backward):
        for route in finish(quick_routes(pricing, direction, 10, 3)):
            assert len(set(route)) == len(route)
            assert network.length(graph.route(route)) <= graph.limit


def random_routes(random, customers, count):
    return [tuple(random.sample(range(customers), random.randint(1, 4))) for _ in range(count)]


@pytest.mark.parametrize("seed", range(30))
def test_packing_agrees_with_trying_every_choice(seed):
    random, vehicles = Random(seed), 1 + seed % 4
    scores = [random.randint(1, 20) for _ in range(11)]
    duals = [random.randint(0, score) for score in scores]
    routes = random_routes(random, 11, 14)
    collected = [sum(duals[i] for i in route) for route in routes]

    def value(chosen):
        visits = [i for route in chosen for i in route]
        return sum(scores[i] for i in visits) if len(set(visits)) == len(visits) else 0

    found = [0]
    penalties = [score - value for score, value in zip(scores, duals, strict=True)]
    packer = Packer(penalties, vehicles, lambda: max(found) + 1)
    finish(packer.index(zip((max(collected) - c for c in collected), routes, strict=True)))
    bound = sum(penalties) + vehicles * max(collected)
    finish(packer.search(bound, lambda chosen: found.append(value(chosen))))
    choices = (chosen for n in range(vehicles + 1) for chosen in combinations(routes, n))
    assert max(found) == max(map(value, choices))


@pytest.mark.parametrize("seed", range(10))
def test_the_masters_prizes_give_a_bound_equal_to_its_own_value(seed):
    """Equal primal and dual values certify both, also after the scores have changed."""
    random, master = Random(seed), Master(15, 3)
    routes = random_routes(random, 15, 40)
    for route in routes:
        master.add(route)
    for _ in range(3):
        scores = [random.randint(0, 20) << 16 for _ in range(15)]
        master.set_scores(scores)
        finish(master.optimise())
        duals, chosen = master.whole_duals(), master.chosen()
        ceiling = max(sum(duals[i] for i in route) for route in routes)
        visited = [min(1, sum(share for share, route in chosen if i in route)) for i in range(15)]
        value = sum(share * score for share, score in zip(visited, scores, strict=True))
        assert sum(share for share, _ in chosen) <= 3 + 1e-6
        assert sum(scores) - sum(duals) + 3 * ceiling == pytest.approx(value, rel=1e-4)
