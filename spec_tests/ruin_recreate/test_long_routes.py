"""Edge assembly, penalised annealing and rerouting, against measuring afresh."""

from collections import Counter
from itertools import combinations, pairwise
from pathlib import Path

import pytest

from spec_tests.ruin_recreate.helpers import (
    assert_consistent,
    layout_of,
    layouts,
    search_on,
    searched,
    works,
)
from top_ref import Instance, read
from top_ref.datasets.generator import generate
from top_ref.ruin_recreate.long_routes import reroute as rerouting
from top_ref.ruin_recreate.long_routes.assembly import EaxTour, ab_cycles, crossover, reassemble
from top_ref.ruin_recreate.long_routes.breeding import EdgeAssembly
from top_ref.ruin_recreate.long_routes.founders import founder, greedy_path
from top_ref.ruin_recreate.long_routes.penalised import LengthPenalty, PenalisedAnnealing
from top_ref.ruin_recreate.long_routes.reroute import reroute
from top_ref.ruin_recreate.moves.repair import repair_and_fill
from top_ref.ruin_recreate.routes import LinkedRoutes


def random_tour(data, stream):
    points = [point for point in range(data.customers) if stream.below(4)]
    stream.shuffle(points)
    return EaxTour(data, [data.starts[0], *points, data.ends[0]])


def edges(data, tour):
    loops = [(point, point) for point in range(data.customers) if point not in tour.nodes]
    return Counter(map(frozenset, [*pairwise(tour.nodes), *loops]))


def test_the_cycles_hold_exactly_the_edges_in_which_the_parents_differ():
    for data, search in layouts(range(30)):
        mother, father = random_tour(data, search.stream), random_tour(data, search.stream)
        cycles = ab_cycles(mother, father, search.stream)
        hers, his = edges(data, mother), edges(data, father)
        assert Counter(frozenset(edge) for cycle in cycles for edge in cycle[0]) == hers - his
        assert Counter(frozenset(edge) for cycle in cycles for edge in cycle[1]) == his - hers
        for removed, added in cycles:
            assert sorted(p for e in removed for p in e) == sorted(p for e in added for p in e)


def test_a_child_is_a_proper_tour_and_worth_more_than_its_mother():
    changed = 0
    for data, search in layouts(range(30)):
        mother, father = random_tour(data, search.stream), random_tour(data, search.stream)
        price = LengthPenalty(data.budgets[0], 20 / data.budgets[0], 4)
        child = crossover(data, search, price, mother, father)
        afresh = EaxTour(data, child.nodes)
        assert (child.nodes[0], child.nodes[-1]) == (data.starts[0], data.ends[0])
        assert len(set(child.nodes)) == len(child.nodes)
        assert (child.score, child.length) == pytest.approx((afresh.score, afresh.length))
        gain = child.score - mother.score - price.cost(child.length) + price.cost(mother.length)
        assert child is mother or gain > 0
        changed += child is not mother
    assert changed > 10


def test_reassembling_gives_the_path_and_then_the_subtours():
    path, subtour = reassemble(list(range(9)), {1, 4, 5, 6}, [(1, 5), (5, 9), (9, 7), (2, 4)])
    assert path == [0, 1, 5, 9, 7, 8]
    assert sorted(subtour) == [2, 3, 4]


def test_greedy_matching_joins_every_point():
    for data, search in layouts(range(30)):
        points = random_tour(data, search.stream).nodes[1:-1]
        assert sorted(greedy_path(data, search, points)) == sorted(points)


def test_founders_differ_and_are_near_the_budget():
    search = search_on(data := layout_of(generate(200, 1, share=0.3)))
    tours = [founder(data, search, list(range(60)))[0] for _ in range(5)]
    assert len(set(map(tuple, tours))) == 5
    assert all(0.9 < data.length(0, tour) / data.budgets[0] <= 1.015 for tour in tours)


@pytest.mark.parametrize("length", [10, 70, 95, 100, 130])
def test_the_marginal_price_is_the_slope_of_the_penalty(length):
    price = LengthPenalty(100, 3, 4)
    slope = (price.cost(length + 1e-4) - price.cost(length - 1e-4)) / 2e-4
    assert slope == pytest.approx(price.marginal(length))
    assert (price.cost(100), price.marginal(100), price.marginal(0)) == pytest.approx((0, 3, 0.6))


@pytest.mark.parametrize(("length", "multiplier"), [(101, 1.02), (99, 0.98), (200, 1.1), (0, 0.9)])
def test_the_price_rises_over_the_budget_and_falls_under_it(length, multiplier):
    price = LengthPenalty(100, 1, 4)
    price.adjust(length, gain=2, most=0.1)
    assert price.multiplier == pytest.approx(multiplier)


def rows(*heights_and_scores):
    """Rows of five points between a start and an end that are 12 apart."""
    sites = [((x, y), score) for y, score in heights_and_scores for x in range(2, 12, 2)]
    points, scores = zip(((0, 0), 0), *sites, ((12, 0), 0), strict=True)
    return Instance(points=points, scores=scores, vehicles=1, tmax=30)


@pytest.mark.parametrize(("price", "row"), [(2.0, [5, 6, 7, 8, 9]), (20.0, [0, 1, 2, 3, 4])])
def test_a_route_moves_to_a_richer_row_if_that_pays_for_the_longer_way(price, row):
    instance = rows((0, 1), (3, 5))
    data = layout_of(instance)
    solution = LinkedRoutes(data, [[0, 1, 2, 3, 4]])
    old, new = reroute(search_on(data), solution, 2, price)
    assert (old, new) == ([0, 1, 2, 3, 4], [data.starts[0], *row, data.ends[0]])
    assert_consistent(solution)


@pytest.mark.parametrize("seed", range(12))
def test_the_new_way_is_the_best_that_always_makes_headway(seed):
    made = generate(10, 1, seed=seed)
    points = [(-20, 50), *list(zip(made.x, made.y, strict=True))[1:-1], (120, 50)]
    instance = made.replace(points=points, tmax=1_000)
    data, price = layout_of(instance), 0.1 + seed / 50
    [start], [end], distance = data.starts, data.ends, data.out_of
    usable = [
        point
        for point in range(data.customers)
        if distance[start][point] + distance[point][end] <= rerouting.WIDEST * 140
    ]
    usable.sort(key=lambda point: distance[start][point] - distance[point][end])

    def value(visits):
        length = data.length(0, visits) if visits else 140
        return sum(data.scores[point] for point in visits) - price * length

    solution = LinkedRoutes(data, [usable[:1]])
    _, new = reroute(search_on(data), solution, usable[0], price)
    ways = (way for size in range(len(usable) + 1) for way in combinations(usable, size))
    assert value(new[1:-1]) == pytest.approx(max(map(value, ways)))


def test_a_round_trip_goes_through_a_waypoint_that_is_nearly_as_far_out():
    points = [(0, 0), (10, 0), (0, 4), (0, 8), (0, -9.9), (-5, 0)]
    instance = Instance(points=points, scores=[0, 1, 9, 1, 1, 1], vehicles=1, tmax=20, end=0)
    solution = LinkedRoutes(data := layout_of(instance), [[0]])
    reroute(search_on(data), solution, 0, price=1.0)
    assert sorted(solution.visits(0)) == [1, 2]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"fleet": [{"start": 1, "end": None}, {"start": 2, "end": 2, "tmax": 150}]},
        {"required": [7, 8, 9], "allowed": {p: [p % 2] for p in range(1, 40)}},
        {"limits": [{"demands": [p % 9 for p in range(160)], "per_route": 110}]},
    ],
    ids=lambda changes: next(iter(changes), "plain"),
)
def test_penalised_annealing_gains_and_ends_near_the_budgets_within_the_limits(changes):
    search = search_on(data := layout_of(generate(160, 2, share=0.5).replace(**changes)))
    solution = repair_and_fill(search, LinkedRoutes(data, [[50], [51]]), range(data.customers))
    greedy = solution.score
    PenalisedAnnealing(search, 1.2 * greedy / sum(data.budgets)).run(solution, 700)
    assert_consistent(solution)
    assert all(solution.has_room(route, 0) for route in range(2))
    assert all(0.8 < a / b < 1.2 for a, b in zip(solution.lengths, data.budgets, strict=True))
    assert works(data, search.best.routes)
    assert search.best.quality[:2] > (0, greedy) and not search.best.quality.missing


@pytest.mark.parametrize(
    "changes",
    [
        {"end": None},
        {"end": 0, "metric": "euc_2d", "service": [1] * 110},
        {"matrix": generate(110, 1, asymmetry=0.5).matrix},
        {"required": [3, 4, 5]},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_edge_assembly_is_called_in_and_gains_with_every_kind_of_travel(changes, monkeypatch):
    gains, run_round = [], EdgeAssembly.run_round

    def watched(self):
        before, routes = self.search.best.quality.score, run_round(self)
        gains.append(self.search.best.quality.score - before)
        return routes

    monkeypatch.setattr(EdgeAssembly, "run_round", watched)
    searched(
        generate(110, 1, share=0.6).replace(**changes),
        cancelled=lambda: bool(gains),
        iterations=9_000,
    )
    assert gains[0] > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"matrix": [[0] * 110] * 110, "tmax": 0},
        {"matrix": [[1 if (a * b + a + b) % 3 else None for b in range(110)] for a in range(110)]},
        {"tmax": 1e9},
        {"tmax": 1e9, "scores": [0] * 110, "required": range(1, 109)},
    ],
)
def test_a_long_route_through_every_point_is_no_trouble(changes):
    instance = generate(110, 1, share=0.7).replace(**changes)
    assert len(searched(instance, iterations=1_500).routes[0]) > 0.6 * 110


@pytest.mark.slow
def test_tight_clusters_score_almost_as_much_as_single_addresses():
    addresses = generate(420, 2, share=0.4, clusters=60, width=0)
    places = enumerate(zip(addresses.x, addresses.y, strict=True))
    points = [(x + p % 7 / 1e4, y + p % 5 / 1e4) for p, (x, y) in places]
    spread = searched(addresses.replace(points=points), iterations=1_800)
    assert spread.score >= 0.99 * searched(addresses, iterations=1_500).score


def test_clusters_may_score_more_together_than_a_point_may():
    instance = read(Path(__file__).parent / "cases" / "cluster_big_scores.json")
    assert searched(instance, iterations=400).score > 1e16


def test_the_way_through_a_cluster_may_have_a_missing_leg():
    def leg(a, b):
        if a // 6 != b // 6:
            return 10 + abs(a // 6 - b // 6)
        return 0.1 if a % 6 == 1 or b % 6 == 1 else None

    matrix = [[leg(a, b) for b in range(210)] for a in range(210)]
    instance = Instance(matrix=matrix, scores=[1] * 210, vehicles=1, tmax=300, end=0)
    assert searched(instance, iterations=400).score > 40
