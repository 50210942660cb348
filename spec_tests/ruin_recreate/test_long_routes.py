"""Edge assembly and priced annealing, against measuring afresh."""

from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spec_tests.ruin_recreate.plain_helpers import (
    assert_consistent,
    data_of,
    problems,
    search_on,
    streams,
    trimmed,
)
from top_ref import solve
from top_ref.datasets.generator import generate
from top_ref.ruin_recreate.eax.assembly import crossover, reassemble
from top_ref.ruin_recreate.eax.cycles import ab_cycles
from top_ref.ruin_recreate.eax.founders import Founders
from top_ref.ruin_recreate.eax.matching import greedy_path, two_opt
from top_ref.ruin_recreate.eax.tour import Tour, length_of
from top_ref.ruin_recreate.plain.priced_anneal import priced_step
from top_ref.ruin_recreate.plain.pricing import Price

few = settings(max_examples=settings.default.max_examples // 2)


def random_tour(data, stream):
    points = [point for point in range(data.customers) if stream.below(4)]
    stream.shuffle(points)
    return Tour.through(data, [data.starts[0], *points, data.ends[0]])


def edges(data, tour):
    loops = [(point, point) for point in range(data.customers) if point not in tour.nodes]
    return Counter(map(frozenset, [*pairwise(tour.nodes), *loops]))


@few
@given(problems, streams)
def test_the_cycles_hold_exactly_the_edges_in_which_the_parents_differ(data, stream):
    mother, father = random_tour(data, stream), random_tour(data, stream)
    cycles = ab_cycles(mother, father, stream)
    hers, his = edges(data, mother), edges(data, father)
    assert Counter(frozenset(edge) for cycle in cycles for edge in cycle.removed) == hers - his
    assert Counter(frozenset(edge) for cycle in cycles for edge in cycle.added) == his - hers
    for removed, added in cycles:
        assert sorted(p for edge in removed for p in edge) == sorted(p for e in added for p in e)


@few
@given(problems, streams)
def test_a_child_is_a_proper_tour_and_worth_more_than_its_mother(data, stream):
    mother, father = random_tour(data, stream), random_tour(data, stream)
    price = Price(data.limit, 20 / data.limit, 4)
    child = crossover(data, search_on(data.network.instance), price, mother, father)
    afresh = Tour.through(data, child.nodes)
    assert (child.nodes[0], child.nodes[-1]) == (data.starts[0], data.ends[0])
    assert len(set(child.nodes)) == len(child.nodes)
    assert child.score == pytest.approx(afresh.score)
    assert child.length == pytest.approx(afresh.length, abs=1e-12 * data.limit)
    gain = child.score - mother.score - price.penalty(child.length) + price.penalty(mother.length)
    assert child is mother or gain > 0


def test_reassembling_gives_the_path_and_then_the_subtours():
    path, subtour = reassemble(list(range(9)), {1, 4, 5, 6}, [(1, 5), (5, 9), (9, 7), (2, 4)])
    assert path == [0, 1, 5, 9, 7, 8]
    assert sorted(subtour) == [2, 3, 4]


@few
@given(problems, streams)
def test_greedy_matching_joins_every_point_and_two_opt_only_shortens(data, stream):
    search, points = search_on(data.network.instance), random_tour(data, stream).nodes[1:-1]
    path = greedy_path(data, search, points)
    length = length_of(data, path)
    two_opt(data, search, path, path)
    assert (path[0], sorted(path[1:-1]), path[-1]) == (data.starts[0], sorted(points), data.ends[0])
    assert length_of(data, path) <= length


def test_founders_differ_and_are_near_the_budget():
    instance = generate(200, 1, share=0.3)
    data = data_of(instance)
    founders = Founders(data, search_on(instance))
    tours = [founders.make(list(range(60))) for _ in range(5)]
    assert len({tuple(tour.nodes) for tour in tours}) == 5
    assert all(0.9 < tour.length / data.limit <= 1.015 for tour in tours)


@pytest.mark.parametrize("length", [10, 70, 95, 100, 130])
def test_the_marginal_price_is_the_slope_of_the_penalty(length):
    price = Price(100, 3, 4)
    slope = (price.penalty(length + 1e-4) - price.penalty(length - 1e-4)) / 2e-4
    assert slope == pytest.approx(price.marginal(length))
    assert (price.penalty(100), price.marginal(100), price.marginal(0)) == pytest.approx(
        (0, 3, 0.6)
    )


@pytest.mark.parametrize(("length", "multiplier"), [(101, 1.02), (99, 0.98), (200, 1.1), (0, 0.9)])
def test_the_price_rises_over_the_budget_and_falls_under_it(length, multiplier):
    price = Price(100, 1, 4)
    price.adjust(length, gain=2, most=0.1)
    assert price.multiplier == pytest.approx(multiplier)


@few
@given(problems, streams, st.booleans())
def test_a_priced_step_reports_its_true_gain(data, stream, tails):
    solution = trimmed(data, stream)
    prices = [Price(data.limit, (10 + route) / data.limit, 4) for route in range(data.vehicles)]

    def value():
        return solution.score - sum(map(Price.penalty, prices, solution.lengths))

    for _ in range(8):
        before, centre = value(), stream.below(data.customers)
        gain = priced_step(solution, prices, centre, [data.starts[0]], tails, stream)
        assert_consistent(solution)
        assert gain == pytest.approx(value() - before, abs=1e-6 * (1 + abs(before)))
        solution.keep()


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"end": None},
        {"end": 0, "metric": "euc_2d", "service": [1] * 110},
        {"matrix": generate(110, 1, asymmetry=2).matrix},
        {"matrix": [[0] * 110] * 110, "scores": [0] * 110, "tmax": 0},
        {"matrix": [[1 if (a * b + a) % 3 else None for b in range(110)] for a in range(110)]},
        {"tmax": 1e9},
    ],
)
def test_edge_assembly_copes_with_every_kind_of_travel(changes):
    instance = generate(110, 1, share=0.7).replace(**changes)
    first, later = solve(instance, iterations=0), solve(instance, iterations=2_500)
    assert (later.score, -sum(later.lengths)) >= (first.score, -sum(first.lengths))
