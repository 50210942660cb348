"""Schedules through ``solve``: the answer, what is refused, and visits that cannot be made."""

import json
import pickle
from pathlib import Path

import pytest

from top_ref import InfeasibleError, InputError, Instance, Solution, read, solve, verify
from top_ref.formats import write
from top_ref.model.algorithm import Algorithm, Outcome
from top_ref.model.instance import CONSTRAINTS
from top_ref.plans.left_out import left_out
from top_ref.registry import ALGORITHMS

VANS = """{"format": "top-ref/instance/2", "vehicles": 2, "tmax": 60, "required": [2],
 "points": [[0, 0], [9, 0], [3, 4], [6, 4]], "scores": [0, 0, 10, 15], "service": [0, 0, 5, 5],
 "fleet": [{"name": "early", "start": 0, "end": 0},
           {"name": "late", "start": 1, "end": null, "depart": 30, "tmax": 20}],
 "windows": [null, null, [[0, 10], [40, 50]], null], "allowed": [null, null, null, [1]]}"""

# Points 1 and 2 lie on opposite sides of the depot, and each must be reached at time 5.
CLASH = Instance(
    points=[(0, 0), (5, 0), (-5, 0), (6, 0)],
    scores=[0, 0, 2, 4],
    labels=["Depot", "East", "West", "Far"],
    vehicles=1,
    tmax=30,
    end=0,
    windows={1: (5, 5), 2: (5, 5)},
    required=[1, 2],
)


def answering(*routes):
    """An algorithm that always gives these visits."""
    outcome = Outcome([list(route) for route in routes])
    return Algorithm("fixed", "", "", lambda *_: outcome, supports=CONSTRAINTS, takes_initial=True)


@pytest.fixture
def vans(cli):
    Path("vans.json").write_text(VANS)
    return read("vans.json")


def test_a_schedule_is_solved_saved_and_verified(cli, vans):
    answer = cli("solve", "vans.json", "--json", "-o", "a.json").json
    assert (answer["score"], answer["feasible"], answer["missing"]) == (25, True, [])
    assert len(answer["vehicles"]) == len(answer["routes"]) and answer["optimal"]
    assert cli("verify", "vans.json", "a.json").status == 0
    text = cli("solve", "vans.json", "--initial", "a.json").out
    assert "budget 20 to 60, 2 depots; 1 with windows, 1 required, 1 for certain vehicles" in text
    assert ", late: 1 3" in text and "(required; open 0–15, 40–55)" in text


@pytest.mark.parametrize("name", [name for name, row in ALGORITHMS.items() if row.paper])
def test_a_papers_algorithm_refuses_by_name(name):
    with pytest.raises(
        InputError, match=rf"{name} does not take time windows .* do: ruin-recreate"
    ):
        solve(CLASH, name)


def test_a_required_visit_that_scores_nothing_is_made_and_adds_nothing():
    solution = solve(CLASH.replace(required=[1], scores=[0, 0, 9, 4]), iterations=50)
    assert (solution.routes, solution.score, solution.vehicles) == (((0, 1, 3, 0),), 4, None)


def test_the_error_carries_the_best_partial_plan():
    with pytest.raises(InfeasibleError, match=r"lacks 1 visit: 1 \(East\)") as caught:
        solve(CLASH, answering([2, 3]))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.missing, error.solution.score, error.solution.optimal) == ((1,), 6, False)
    assert "West late by 10" in error.reasons[1] or "10 too late" in error.reasons[1]
    assert [fault.kind for fault in verify(CLASH, error.solution).violations] == [
        "required_missing"
    ]


def test_visits_that_cannot_be_made_exit_with_1(cli):
    write(CLASH.replace(windows={1: (0, 4)}), "clash.json")
    run = cli("solve", "clash.json", "--iterations", 30, "-o", "partial.json")
    assert run.status == 1 and "it is proved" in run.out and "it is proved" in run.err
    assert "point 1 (East): unreachable; going straight there arrives 1 too late" in run.out
    assert json.loads(Path("partial.json").read_text())["score"] == 6
    answer = cli("solve", "clash.json", "--iterations", 30, "--json").json
    assert (answer["feasible"], answer["proved_infeasible"]) == (False, True)
    assert [entry["point"] for entry in answer["missing"]] == [1]


def test_an_initial_plan_may_lack_required_visits_but_not_be_late():
    instance = CLASH.replace(required=[1], vehicles=50, allowed={3: [0]})
    kept = solve(instance, answering([2]), initial=Solution([[0, 1, 0]], vehicles=[40]))
    assert (kept.routes, kept.score) == (((0, 1, 0),), 0)
    assert solve(instance, initial=[[0, 2, 0]], iterations=30).score == 6
    with pytest.raises(InputError, match="late at point 1"):
        solve(instance, initial=[[0, 3, 1, 0]])


def test_a_route_that_is_on_time_only_in_floats_loses_an_optional_visit():
    """At a time of 10^15 a float cannot hold a hundredth, so the solver sees no delay."""
    late = 10**15 - 99
    instance = CLASH.replace(
        points=[(0, 0), (1, 0), (2, 0), (3, 0)],
        scores=[0, 9, 1, 4],
        service=[0, 0.01, 0, 0],
        fleet=[{"depart": late}],
        windows={2: (0, late + 2)},
        required=[2],
    )
    assert solve(instance, answering([1, 2])).routes == ((0, 2, 0),)
    with pytest.raises(AssertionError, match="a bug in top_ref"):
        solve(CLASH, answering([1, 2]))


def test_each_omission_has_its_reason():
    instance = Instance(
        points=[(0, 0), (4, 0), (0, 3), (0, -3), (20, 0), (1, 0), (2, 0), (3, 0), (4, 3), (3, 0)],
        scores=[1] * 10,
        service={8: 9},
        vehicles=1,
        tmax=20,
        end=0,
        windows={1: (4, 4), 2: (0, 3), 3: (0, 8), 5: [], 8: (0, 9)},
        allowed={6: []},
        required=[1, 4],
    )
    entries = left_out(instance, [[0, 1, 0]])
    reasons = {entry["point"]: (entry["reason"], entry["needs"]) for entry in entries}
    assert reasons == {
        2: ("delays", 4),
        3: ("closed", 1),
        4: ("unreachable", 20),
        5: ("unreachable", None),
        6: ("not_allowed", None),
        7: ("fits", 0),
        8: ("over_budget", 1),
        9: ("fits", 0),
    }
    assert (entries[0]["point"], entries[0]["required"]) == (4, True)


def test_a_long_explanation_is_cut_to_a_screen(cli):
    words = ("solve", "p1.2.b", "-a", "h2", "--explain")
    assert cli(*words).out.endswith("and 8 more, which --all shows\n")
    assert cli(*words, "--all").out.count("\n  point ") == 28


def test_a_tiny_instance_without_limits_ends_with_a_proof():
    points = [(x, x * x % 7) for x in range(10)]
    plain = Instance(points=points, scores=range(10), vehicles=2, tmax=12)
    assert solve(plain).optimal and not solve(plain, iterations=50).optimal
    with pytest.raises(InfeasibleError, match="it is proved") as caught:
        solve(CLASH)
    assert caught.value.proved and caught.value.solution.upper_bound is None
