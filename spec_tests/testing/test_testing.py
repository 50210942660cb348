"""``top_ref.testing`` passes right solvers, and says what is wrong with the others."""

import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import find, given, settings

from top_ref import InputError, Instance, Solution, TopRefError, solve
from top_ref.testing import SolverFailure, check_solver, instances, schedules

LINE = Instance(points=[(0, 0), (1, 0), (2, 0), (3, 0)], scores=[0, 1, 3, 0], vehicles=1, tmax=3)
BOOKED = LINE.replace(required=[1])


def test_the_examples_of_the_manual_run():
    page = (Path(__file__).parents[2] / "docs" / "testing.md").read_text(encoding="utf-8")
    first, second = re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    exec(first, {})
    exec(second, {})


def test_a_poor_answer_passes_with_its_gap_unless_that_is_too_large():
    assert check_solver(lambda _: [[0, 2, 3]], LINE).gaps == (25,)
    assert check_solver(lambda _: [[0, 2, 3]], [LINE, LINE], max_gap=25).checked == 2
    with pytest.raises(SolverFailure, match="it scores 3, but 4 is possible: a gap of 25%"):
        check_solver(lambda _: [[0, 2, 3]], LINE, max_gap=0)


@pytest.mark.parametrize(
    ("instance", "answer", "words"),
    [
        (LINE, [[0, 2, 1, 3]], "over the budget"),
        (LINE, Solution(((0, 2, 3),), score=4), "claimed score is 4"),
        (LINE, Solution(((0, 2, 3),), optimal=True), "optimal is false"),
        (LINE, Solution(((0, 2, 3),), upper_bound=3), "upper bound 3 is false"),
        (LINE, [0, 2, 3], "routes must be lists"),
        (LINE, None, "returned None"),
        (BOOKED, [[0, 2, 3]], "point 1 is required"),
        (BOOKED, None, "no solution was found, but 4 is possible"),
    ],
)
def test_a_wrong_answer_fails_with_its_instance(instance, answer, words):
    with pytest.raises(SolverFailure, match=words) as caught:
        check_solver(lambda _: answer, instance, max_gap=50)
    assert caught.value.instance == instance


def test_giving_up_is_right_where_there_is_no_solution():
    assert check_solver(lambda _: None, BOOKED.replace(tmax=2), max_gap=0).gaps == ()


def test_a_crash_on_a_large_instance_is_shrunk_to_where_it_begins():
    def with_64_places(instance):
        return [[] for _ in range(64)][instance.size - 1]

    with pytest.raises(SolverFailure, match="raised IndexError") as caught:
        check_solver(with_64_places, plain=True)
    assert caught.value.instance.size == 65
    assert isinstance(caught.value.__cause__, IndexError)


def test_a_stale_length_is_caught_though_the_routes_are_feasible():
    def forgets_to_add_a_leg(instance):
        best = solve(instance, "s2-ls")
        last_legs = (instance.travel(*route[-2:]) for route in best.routes)
        return replace(best, lengths=tuple(map(float.__sub__, best.lengths, last_legs)))

    with pytest.raises(SolverFailure, match=r"is claimed to be .* long"):
        check_solver(forgets_to_add_a_leg, plain=True, max_points=12)


@pytest.mark.parametrize(
    ("misread", "options", "words"),
    [
        (lambda i: i.replace(limits=None), {"constraints": ["limits"]}, "over the limit on weight"),
        (lambda i: i.replace(speed=None), {}, "over the budget"),
    ],
)
def test_limits_and_every_metric_are_among_the_cases(misread, options, words):
    with pytest.raises(SolverFailure, match=words):
        check_solver(lambda i: solve(misread(i), "s2-ls").routes, max_points=4, **options)


@pytest.mark.slow
def test_returning_nothing_at_real_sizes_shows_in_the_report_and_fails_max_gap():
    def small_only(instance):
        return solve(instance, "s2-ls") if instance.size <= 64 else []

    means = check_solver(small_only, plain=True, max_points=100).mean_gaps
    assert means["65 to 150"] == 100 > 60 > means["21 to 64"]
    with pytest.raises(SolverFailure, match=r"it scores 0, but .* is possible"):
        check_solver(lambda i: [] if i.size == 100 else declines(i), max_points=100, max_gap=99)


def declines(instance):
    raise NotImplementedError


def test_a_solver_that_takes_nothing_has_not_passed():
    assert check_solver(declines, LINE).skipped == 1
    with pytest.raises(AssertionError, match="nothing was checked"):
        check_solver(declines, [LINE])


def test_a_solver_that_ignores_windows_fails_only_where_they_are_asked_for():
    def careless(instance):
        return solve(instance.replace(windows=None), "s2-ls")

    assert check_solver(careless, max_points=4).checked > 5
    with pytest.raises(SolverFailure, match="Service at point 1 cannot start before 10"):
        check_solver(careless, max_points=4, constraints=["windows"])


@settings(max_examples=settings().max_examples // 2)
@given(instances(max_points=7) | schedules(max_points=6))
def test_the_default_solver_makes_no_false_claim(instance):
    assert check_solver(lambda each: solve(each, iterations=20), instance).checked == 1


@settings(max_examples=10)
@given(instances(plain=True), schedules(constraints=["required", "fleet"]))
def test_the_strategies_keep_to_what_was_asked(plain, schedule):
    assert (plain.metric, plain.start, plain.end) == ("euclidean", 0, plain.size - 1)
    assert plain.size >= 2 and not any(plain.service)
    assert schedule.constraints and set(schedule.constraints) <= {"required", "fleet"}


@settings(max_examples=25)
@given(schedules(max_points=6, kinds=["grid"], constraints=["limits", "fleet"]))
def test_the_strategies_give_limits_that_the_exact_solver_keeps(instance):
    check_solver(lambda each: solve(each, "exact"), instance, max_gap=0)


def test_the_strategies_reach_all_four_constraints_at_once():
    quickly = settings(phases=["generate"], max_examples=500)
    assert find(schedules(max_points=4), lambda i: len(i.constraints) == 4, settings=quickly)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: instances(kinds=["gird"]), "did you mean grid"),
        (lambda: instances(max_points=0), "at least 1"),
        (lambda: schedules(constraints="windows"), "a list of at least one constraint"),
        (lambda: check_solver(solve, constraints=["window"]), "did you mean windows"),
        (lambda: check_solver(solve, ["p1.2.a"]), "expected an Instance"),
        (lambda: check_solver(solve, LINE, plain=True), "only choose among our instances"),
    ],
)
def test_bad_arguments_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis.strategies", None)
    with pytest.raises(TopRefError, match="the 'testing' extra"):
        instances()
