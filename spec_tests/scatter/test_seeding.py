"""Any constructive algorithm can be the diversification method."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.scatter.helpers import any_instance, busy_instance, new_search, seeds
from top_ref import solve
from top_ref.construct.catalogue import ALGORITHMS
from top_ref.scatter.seeding import diversification_method

NAMES = [algorithm.name for algorithm in ALGORITHMS]
BUSY = busy_instance(5, size=24, kind="plane").replace(vehicles=2, tmax=8, end=-1)


def first_events(name, iterations):
    events = []
    options = {"parameters": {"diversification": name}, "seed": 3, "iterations": iterations}
    solve(BUSY, "hiss-sd", trace=lambda event, _: events.append(event), **options)
    return events


@pytest.mark.parametrize("name", NAMES)
def test_the_first_solution_is_the_algorithms_own_and_the_next_ones_differ(name):
    events = first_events(name, 6)
    built = [tuple(map(tuple, event.routes)) for event in events if event.kind == "diversified"]
    own = solve(BUSY, name, seed=3, iterations=None if name == "priority-best" else 1)
    assert built[0] == own.routes
    assert len(set(built)) > 3
    assert {event.kind for event in events} <= {"diversified", "best", "moved", "improved"}


def test_after_its_random_opening_a_path_follows_the_rule():
    line = BUSY.replace(points=[(x, 0) for x in range(24)], scores=range(24), vehicles=1, tmax=1000)
    events = []
    options = {"parameters": {"diversification": "s1-ls"}, "iterations": 5}
    solve(line, "hiss-sd", trace=lambda event, _: events.append(event), **options)
    for [route] in (event.routes for event in events if event.kind == "diversified"):
        assert route[2:-1] == [point for point in range(22, 0, -1) if point != route[1]]


@given(any_instance, st.sampled_from(NAMES), seeds)
def test_every_method_gives_feasible_plans(instance, name, seed):
    search, method = new_search(instance, seed), diversification_method(name)
    for _ in range(2):
        plan = method(search)
        assert plan.is_feasible()
        search.offer(plan)
