"""Properties that every row of the registry must have. A new algorithm gets them by itself."""

import copy
import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import Instance, solve, verify
from top_ref.model.algorithm import Algorithm, Outcome
from top_ref.registry import ALGORITHMS

seeds = st.integers(0, 2**32 - 1)
fewer = settings(max_examples=settings().max_examples // 2)


@pytest.fixture(params=ALGORITHMS.values(), ids=ALGORITHMS, scope="module")
def algorithm(request):
    if request.param.extra:
        pytest.importorskip(request.param.extra[0])
    return request.param


@fewer
@given(instances(max_points=8), seeds)
def test_answers_are_feasible_honest_and_repeatable(algorithm, instance, seed):
    before = copy.deepcopy(instance)
    solution = solve(instance, algorithm, seed=seed, iterations=15)

    assert verify(instance, solution).violations == ()
    visits = [p for route in solution.routes for p in route[1:] if p != instance.end]
    collected = instance.base_score + sum(instance.scores[point] for point in visits)
    assert solution.score == pytest.approx(collected)
    assert solution.score <= solution.upper_bound
    assert solve(instance, algorithm, seed=seed, iterations=15) == solution
    assert instance == before


@pytest.mark.filterwarnings("ignore::top_ref.RunWarning")
@settings(max_examples=settings().max_examples // 8)
@given(instances(max_points=8), seeds, st.integers(0, 60))
def test_a_timed_run_is_replayed_by_its_iterations(algorithm, instance, seed, ticks):
    if algorithm.extra:
        pytest.skip("another solver's clock is not ours to replay")
    clock = itertools.count().__next__
    timed = solve(instance, algorithm, seed=seed, time_limit=ticks, clock=clock)
    assert solve(instance, algorithm, seed=seed, iterations=timed.iterations).routes == timed.routes


@pytest.mark.parametrize("name", [name for name, row in ALGORITHMS.items() if row.takes_initial])
@settings(max_examples=settings().max_examples // 8)
@given(instance=instances(max_points=8), seed=seeds)
def test_an_initial_solution_is_never_made_worse(name, instance, seed):
    if ALGORITHMS[name].extra:
        pytest.importorskip(ALGORITHMS[name].extra[0])
    initial = solve(instance, iterations=30)
    assert solve(instance, name, seed=seed, iterations=1, initial=initial).score >= initial.score


def test_of_like_vehicles_the_last_are_left_unused():
    fleet = [{"tmax": 9}, {"tmax": 2}, {"tmax": 9}, {"tmax": 9}]
    instance = Instance(points=[(0, 0), (1, 0), (4, 0)], scores=[0, 1, 1], end=0, fleet=fleet)
    fixed = Algorithm("fixed", "", "", lambda *_: Outcome([[], [1], [], [2]]), supports=("fleet",))
    solution = solve(instance, fixed)
    assert (solution.routes, solution.vehicles) == (((0, 2, 0), (0, 1, 0)), (0, 1))
