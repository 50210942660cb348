import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from top_ref import solve
from top_ref.datasets.generator import full_tour, generate, largest_distance
from top_ref.datasets.random_schedules import STYLES, generate_fleet
from top_ref.model.errors import InputError
from top_ref.model.stream import Stream

places = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=2, max_size=25)


def test_the_default_is_the_papers_kind():
    instance = generate(300, 9, seed=2)
    points = list(zip(instance.x, instance.y, strict=True))
    assert (instance.size, instance.vehicles, instance.start, instance.end) == (300, 9, 0, 299)
    assert instance.scores[0] == instance.scores[-1] == 0
    assert set(instance.scores) == set(range(21))
    assert all(0 <= value <= 100 for point in points for value in point)
    diameter = max(math.dist(a, b) for a, b in combinations(points, 2))
    assert instance.tmax == pytest.approx(3 * diameter, abs=0.0005)
    assert solve(instance, "s1-sd").score == sum(instance.scores)


def test_the_draws_are_as_documented():
    stream, instance = Stream(7), generate(3, 1, seed=7)
    coordinates = [stream.below(100_001) / 1000 for _ in range(6)]
    assert (list(instance.x), list(instance.y)) == (coordinates[::2], coordinates[1::2])
    assert list(instance.scores) == [0, stream.below(21), 0]


def test_a_share_of_the_tour_leaves_points_out():
    instance = generate(200, 3, seed=2, share=0.4)
    assert 0.25 < solve(instance, "s2-sd").score / sum(instance.scores) < 0.7


def test_clusters_shorten_the_tour():
    assert generate(300, 1, share=1, clusters=4).tmax < 0.75 * generate(300, 1, share=1).tmax


@given(places)
def test_the_largest_distance_agrees_with_all_pairs(places):
    plain = max(math.dist(a, b) for a, b in combinations(places, 2))
    assert largest_distance(places) == pytest.approx(plain)


@given(places)
def test_the_tour_agrees_with_a_plain_search(places):
    here, waiting, plain = places[0], sorted(places[1:-1]), 0
    while waiting:
        there = min(waiting, key=lambda p: (p[0] - here[0]) ** 2 + (p[1] - here[1]) ** 2)
        waiting.remove(there)
        plain, here = plain + math.dist(here, there), there
    assert full_tour(places) == pytest.approx(plain + math.dist(here, places[-1]))


@pytest.mark.parametrize(
    "wrong",
    [
        {"points": 1},
        {"points": 10**9},
        {"vehicles": 0},
        {"seed": -1},
        {"clusters": -1},
        {"share": 0},
        {"capacity": 0},
        {"share": 50},
        {"factor": math.nan},
        {"factor": 3, "share": 0.5},
    ],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        generate(**{"points": 10, "vehicles": 2} | wrong)


def test_clusters_are_no_wider_than_asked():
    instance = generate(300, 1, clusters=1, width=0.6)
    assert 0.3 < max(instance.x) - min(instance.x) <= 0.6
    addresses = generate(300, 1, clusters=7, width=0)
    assert len(set(zip(addresses.x, addresses.y, strict=True))) == 7
    assert addresses.name == "clusters7-width0-n300-m1-u3-s0"


def test_the_points_of_one_line_are_in_line():
    instance = generate(50, 1, lines=1)
    order = sorted(range(50), key=instance.x.__getitem__)
    first, last = order[0], order[-1]
    detours = [instance.travel(first, p) + instance.travel(p, last) for p in order]
    assert detours == pytest.approx([instance.travel(first, last)] * 50, abs=0.01)


def test_scores_can_be_equal_or_grow_with_distance():
    assert list(generate(5, 1, scores="equal").scores) == [0, 1, 1, 1, 0]
    instance = generate(60, 1, scores="distance")
    scores = [instance.scores[p] for p in sorted(range(1, 59), key=lambda p: instance.travel(0, p))]
    assert scores == sorted(scores)
    assert scores[0] < 5 and scores[-1] == 20


def test_asymmetry_stretches_each_leg_on_its_own():
    plain, stretched = generate(20, 1), generate(20, 1, asymmetry=0.5)
    legs = [(a, b) for a in range(20) for b in range(20) if a != b]
    ratios = [stretched.travel(*leg) / plain.travel(*leg) for leg in legs]
    assert 0.999 < min(ratios) < 1.05 and 1.45 < max(ratios) < 1.501
    assert stretched.travel(1, 2) != stretched.travel(2, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lines": -1}, "lines must be"),
        ({"lines": 2, "clusters": 2}, "not both"),
        ({"width": 1}, "needs clusters"),
        ({"asymmetry": float("nan")}, "asymmetry must be"),
        ({"asymmetry": 1}, "at most 4,000"),
        ({"scores": "equl"}, "equal"),
    ],
)
def test_a_bad_family_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        generate(5_000, 1, **options)


def test_a_capacity_changes_nothing_else_and_lets_the_fleet_carry_its_share():
    plain, loaded = generate(200, 4, seed=3), generate(200, 4, seed=3, capacity=0.3)
    assert loaded.replace(limits=None, name=plain.name) == plain
    [limit] = loaded.limits
    assert set(limit.demands[1:-1]) == set(range(1, 21))
    assert limit.per_route == math.ceil(0.3 * int(sum(limit.demands)) / 4)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("points", [1, 30])
def test_a_random_schedule_can_make_its_required_visits(points, style):
    instance = generate_fleet(points, style)
    visited = {point for route in solve(instance, iterations=300).routes for point in route}
    assert instance.size == points + 2 and set(instance.required) <= visited
