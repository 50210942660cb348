import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from top_ref import solve
from top_ref.datasets.generator import full_tour, generate, largest_distance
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
        {"share": 50},
        {"factor": math.nan},
        {"factor": 3, "share": 0.5},
    ],
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        generate(**{"points": 10, "vehicles": 2} | wrong)
