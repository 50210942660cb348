import itertools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from top_ref import InputError, Instance, TopRefError, solve, verify
from top_ref.datasets import best_known, load
from top_ref.datasets.generator import generate


@pytest.mark.parametrize("name", ["p1.2.a", "p1.2.m", "p1.3.h", "p1.3.n", "p1.4.r"])
def test_bundled_instances_are_solved_to_their_best_known_score(name):
    instance = load(name)
    assert solve(instance, iterations=3_000).score == best_known(instance)


def test_it_stops_at_once_when_it_has_every_point():
    solution = solve(generate(60, 3, factor=5), time_limit=600)
    assert solution.optimal
    assert solution.iterations < 10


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
    assert solve(instance).routes == ((0, 1, 2, 4),)


@pytest.mark.parametrize(("vehicles", "factor"), [(1, 10), (4, 3), (100, 0.7)])
def test_a_large_instance_can_be_stopped_while_it_is_first_filled(vehicles, factor):
    instance = generate(1_500, vehicles, factor=factor)
    first, later = (solve(instance, iterations=steps) for steps in (0, 60))
    assert 0 < first.score < later.score


def test_a_cancelled_run_returns_what_its_iterations_replay():
    instance, calls = generate(60, 2, share=0.5), itertools.count()
    cancelled = solve(instance, cancelled=lambda: next(calls) >= 250)
    assert cancelled == solve(instance, iterations=250)


def test_an_initial_solution_is_built_upon():
    instance = generate(150, 3, share=0.5)
    good = solve(instance, iterations=1_500)
    assert solve(instance, iterations=0).score < good.score
    assert solve(instance, iterations=0, initial=good).score >= good.score


def test_an_infeasible_initial_solution_is_refused():
    with pytest.raises(InputError, match=r"not feasible.*over the budget"):
        solve(load("p1.2.b"), initial=[[0, 1, 2, 3, 31]])


def test_jobs_are_repeatable_and_never_worse_than_one():
    instance = generate(120, 3, share=0.5)
    timed = solve(instance, jobs=3, time_limit=451, clock=itertools.count().__next__)
    assert timed == solve(instance, jobs=3, iterations=450)
    gains = [
        solve(instance, jobs=3, seed=seed, iterations=450).score
        - solve(instance, seed=seed, iterations=450).score
        for seed in range(4)
    ]
    assert min(gains) >= 0 and max(gains) > 0
    assert timed.parameters["jobs"] == 3
    assert verify(instance, timed).feasible


def test_a_job_that_dies_is_reported(monkeypatch):
    monkeypatch.setattr("top_ref.ruin_recreate.parallel._PROGRAM", "pass")
    with pytest.raises(TopRefError, match="parallel jobs failed"):
        solve(generate(60, 2, share=0.5), jobs=2, iterations=300)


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
