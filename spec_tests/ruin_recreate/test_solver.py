import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spec_tests.ruin_recreate.helpers import score_reached, searched, traced
from top_ref import InputError, Instance, solve, solving
from top_ref.datasets import best_known, load
from top_ref.datasets.generator import generate
from top_ref.model.errors import RunWarning
from top_ref.ruin_recreate.engine import Engine


@pytest.mark.parametrize("name", ["p1.2.a", "p1.2.m", "p1.3.h", "p1.3.n", "p1.4.r"])
def test_bundled_instances_are_solved_to_their_best_known_score(name):
    instance = load(name)
    assert score_reached(instance, best_known(instance), 3_000) == best_known(instance)


def test_with_every_point_collected_it_shortens_the_routes_for_a_bounded_time():
    instance = generate(25, 5, factor=2.5)
    first, brief = solve(instance, iterations=5), solve(instance)
    patient = solve(instance, time_limit=600)
    assert first.optimal
    assert first.iterations < brief.iterations < patient.iterations < 10_000
    assert sum(patient.lengths) <= sum(brief.lengths) < sum(first.lengths)
    assert len(brief.routes) < len(first.routes)


def test_points_that_only_a_chain_of_others_reaches_are_collected():
    matrix = [
        [0, 1, 0, 9, 0, 1],
        [9, 0, 1, 2, 5, 2],
        [9, 1, 0, 9, 9, 0],
        [9, 2, 9, 0, 1, 0],
        [9, 5, 0, 0, 0, 5],
        [0, 0, 5, 5, 0, 0],
    ]
    instance = Instance(matrix=matrix, scores=[1] * 6, vehicles=2, start=5, end=5, tmax=0)
    routes = searched(instance, iterations=1_000).routes
    assert sorted(routes) == [(5, 0, 2, 5), (5, 4, 3, 5)]


def test_a_long_chain_of_one_way_legs_is_followed():
    matrix = [[1 if b == a + 1 else None for b in range(40)] for a in range(40)]
    instance = Instance(matrix=matrix, scores=[1] * 40, vehicles=1, tmax=39)
    assert solve(instance, iterations=50).routes == (tuple(range(40)),)


def test_a_route_exactly_on_the_budget_is_found_far_from_the_origin():
    points = [(500_000, 9_400_000.1), (500_000, 9_400_250.4)]
    instance = Instance(points=points, scores=[0, 10], vehicles=1, end=0, tmax=500.6)
    assert searched(instance, iterations=20).score == 10
    assert searched(instance.replace(tmax=500.59999999), iterations=20).score == 0


def test_a_longer_run_continues_a_shorter_one():
    instance, short, long = generate(80, 3, share=0.5), [], []
    solve(instance, iterations=300, trace=lambda *seen: short.append(seen))
    solve(instance, iterations=900, trace=lambda *seen: long.append(seen))
    assert short == long[: len(short)]
    assert all(a.score < b.score for (a, _), (b, _) in itertools.pairwise(long))


def test_a_point_behind_a_short_cut_is_found_and_useless_ones_are_left():
    far = 1e15
    matrix = [[far] * 5 for _ in range(5)]
    for a, b in [(0, 1), (1, 2), (2, 4), (2, 3), (3, 4)]:
        matrix[a][b] = 0.1
    instance = Instance(matrix=matrix, scores=[0, 0, 7, 0, 0], vehicles=2, tmax=1)
    assert searched(instance, iterations=50).routes == ((0, 1, 2, 4),)


@pytest.mark.parametrize(("vehicles", "factor"), [(1, 10), (4, 3), (100, 0.7)])
def test_a_large_instance_can_be_stopped_while_it_is_first_filled(vehicles, factor):
    instance = generate(1_500, vehicles, factor=factor)
    first, later = (solve(instance, iterations=steps) for steps in (0, 400))
    assert 0 < first.score < later.score


def test_a_cancelled_run_returns_what_its_iterations_replay():
    instance, calls = generate(60, 2, share=0.5), itertools.count()
    cancelled = solve(instance, cancelled=lambda: next(calls) >= 250)
    assert cancelled == solve(instance, iterations=250)


def test_the_search_itself_starts_from_the_initial_solution():
    good = solve(instance := generate(150, 3, share=0.5), iterations=800)
    assert traced(instance, iterations=0)[0] < good.score
    assert traced(instance, iterations=0, initial=good)[0] >= good.score


def test_the_best_routes_are_kept_when_memory_runs_out(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(Engine, "child", exhausted)
    with pytest.warns(RunWarning, match="memory ran out"):
        assert solve(generate(30, 2, share=0.5), parameters={"population": 1}).score > 0


def test_an_infeasible_initial_solution_is_refused():
    with pytest.raises(InputError, match=r"not feasible.*over the budget"):
        solve(load("p1.2.b"), initial=[[0, 1, 2, 3, 31]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"jobs": 0}, "jobs must be a whole number of at least 1"),
        ({"jobs": 2, "algorithm": "h2"}, "runs on one core"),
        ({"iterations": -1}, "iterations"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"parameters": {"populaton": 3}}, "population"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(load("p1.2.b"), **arguments)


PROGRAM = """
import json
from top_ref import solve
from top_ref.datasets.generator import generate
instance = generate(70, 3, share=0.5)
instance = instance.replace(scores=[score / 7 for score in instance.scores])
names = ["ruin-recreate", "h4", "priority-best", "permutation", "hiss-sd"]
steps = {"ruin-recreate": 4000}
print(json.dumps([solve(instance, name, iterations=steps.get(name, 2)).routes for name in names]))
"""


@pytest.mark.slow
def test_other_pythons_and_hash_seeds_give_the_same_routes():
    """Set TOP_REF_PYTHONS to a list of interpreters, separated like PATH, to try those too."""
    others = filter(None, os.environ.get("TOP_REF_PYTHONS", "").split(os.pathsep))
    answers = [
        subprocess.run(
            [shutil.which(python), "-c", PROGRAM],
            cwd=Path(__file__).parents[2],
            env=os.environ | {"PYTHONHASHSEED": str(number)},
            capture_output=True,
            check=True,
        ).stdout
        for number, python in enumerate([sys.executable, sys.executable, *others])
    ]
    assert all(json.loads(answers[0]))
    assert len(set(answers)) == 1


def test_shortening_empties_a_route_although_the_others_are_then_nearly_full():
    instance = generate(60, 5, seed=4, factor=1.9)
    answer = solve(instance, iterations=3_000)
    assert (answer.score, len(answer.routes)) == (sum(instance.scores), 3)


@pytest.mark.parametrize("limit", [{}, {"time_limit": 30}, {"iterations": 20_000}])
def test_a_small_instance_ends_with_a_proof_whatever_the_limit(limit):
    answer = solve(load("p1.2.e"), **limit)
    assert answer.optimal and not searched(load("p1.2.e"), iterations=answer.iterations).optimal
    assert answer.iterations < 10_000
    assert solve(load("p1.2.e"), iterations=answer.iterations) == answer


def test_twenty_points_get_more_steps_for_their_proof_than_thirty():
    assert solve(generate(20, 1, seed=109)).optimal


def test_a_run_that_is_stopped_during_the_proof_is_replayed(monkeypatch):
    instance, proofs, quick_proof = load("p1.2.e"), [], solving.quick_proof

    def watched(*given):
        proofs.append(quick_proof(*given))
        return proofs[-1]

    monkeypatch.setattr(solving, "quick_proof", watched)
    stopped = solve(instance, cancelled=lambda: bool(proofs))
    assert proofs[0].upper_bound == stopped.score < stopped.upper_bound
    assert solve(instance, iterations=stopped.iterations) == stopped


def test_the_proof_supplies_an_optimum_that_the_search_has_missed(monkeypatch):
    monkeypatch.setattr("top_ref.ruin_recreate.moves.step.Step.take", lambda *_: False)
    instance, settings = load("p1.2.h"), {"iterations": 1_500, "parameters": {"population": 1000}}
    monkeypatch.setattr(Engine, "_seeded", lambda _, routes: routes)
    assert (
        searched(instance, **settings).score
        < solve(instance, **settings).score
        == best_known(instance)
    )


def test_a_run_without_limits_goes_on_only_while_it_gains():
    gains, instance = [], generate(40, 3, share=0.5)
    answer = solve(instance, trace=lambda event, _: gains.append(event.iteration))
    assert 2 * gains[-1] <= answer.iterations < max(2 * gains[-1], gains[-1] + 6_000) + 2
