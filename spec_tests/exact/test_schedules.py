"""``exact`` on windows, required visits, allowed vehicles and unlike fleets."""

from decimal import Decimal
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spec_tests.exact.samples import odd_cycles
from spec_tests.schedules.brute_force import optimum, random_schedule
from top_ref import InfeasibleError, Instance, datasets, solve
from top_ref.exact import solver, steps, tree
from top_ref.exact.incumbent import Incumbent
from top_ref.exact.node import Node
from top_ref.model.algorithm import Context
from top_ref.model.network import Network
from top_ref.model.stream import Stream

PROOF_ALONE = {"heuristic": False}


def proved(instance, algorithm="exact", **parameters):
    """The proved optimum, or None for a proof that the required visits cannot all be made."""
    try:
        solution = solve(instance, algorithm, parameters=parameters)
    except InfeasibleError as error:
        assert error.proved
        return None
    assert solution.optimal and solution.upper_bound == solution.score
    return solution.score


def unaided(instance):
    """The bound of the proof alone, without even the cheap bound to stop it."""
    parameters = solver.ExactParameters(heuristic=False)
    bound = solver.exact(Network(instance), parameters, Context(Stream(0))).upper_bound
    return None if bound == -inf else bound


@settings(max_examples=2 * settings().max_examples)
@given(st.integers(0, 10**6), st.integers(4, 9))
def test_it_equals_brute_force(seed, size):
    instance = random_schedule(seed, size)
    assert proved(instance, **PROOF_ALONE) == unaided(instance) == optimum(instance)


def test_it_equals_brute_force_with_the_heuristic():
    for seed in range(12):
        instance = random_schedule(seed)
        assert proved(instance) == optimum(instance), seed


SCHEDULES = [
    {},
    {"required": [1, 4]},
    {"required": [1, 2, 3, 4, 5, 6], "vehicles": 3},
    {"allowed": {1: [0], 5: [1, 2]}},
    {"windows": {2: (0, 1), 4: [(0, 0.5), (2, 2)]}},
    {"fleet": [{}, {}, {}, {"tmax": 2}], "vehicles": 4},
]


@pytest.mark.parametrize("constraints", SCHEDULES, ids=lambda given: "-".join(given) or "plain")
def test_it_equals_brute_force_when_it_must_branch(constraints, monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", 0)
    branched, split = [], Node.split
    monkeypatch.setattr(Node, "split", lambda *given: branched.append(1) or split(*given))
    for seed in range(8):
        instance = odd_cycles(seed, **constraints)
        assert unaided(instance) == optimum(instance), seed
    assert branched or len(constraints.get("required", ())) == 6


def test_at_every_step_of_the_tree_the_bound_is_valid_and_never_rises(monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", 0)
    monkeypatch.setattr(steps, "ARCS_PER_STEP", 50)
    for seed in range(6):
        instance = odd_cycles(seed)
        best = Incumbent(Network(instance), Context(Stream(0)))
        bounds = [best.outcome().upper_bound for _ in tree.BranchAndPrice(best).prove(1 << 30)]
        assert bounds == sorted(bounds, reverse=True)
        assert bounds[-1] >= best.outcome().upper_bound == optimum(instance)


def test_required_visits_that_only_fractions_of_routes_can_make_are_proved_impossible():
    """A route takes one side of a triangle. Six halves visit two triangles, but three cannot."""
    instance = odd_cycles(0, required=[1, 2, 3, 4, 5, 6], vehicles=3)
    assert optimum(instance) is None
    with pytest.raises(InfeasibleError) as raised:
        solve(instance, "exact")
    assert (raised.value.proved, len(raised.value.missing)) == (True, 1)


def test_a_stopped_run_does_not_claim_that_there_is_no_plan():
    instance = odd_cycles(0, required=[1, 2, 3, 4, 5, 6], vehicles=3)
    with pytest.raises(InfeasibleError) as raised:
        solve(instance, "exact", iterations=0)
    assert not raised.value.proved


@pytest.mark.parametrize(("closes", "score"), [("5e12", 3), ("4999999999999.99999999", 1)])
@pytest.mark.parametrize("speed", [None, 60])
def test_a_window_missed_by_less_than_floats_can_see_is_missed(closes, score, speed):
    windows = {1: [(0, 1), (2e12, Decimal(closes))]}
    points = [(0, 0), (3e12, 4e12), (0, 0)]
    instance = Instance(
        points=points, scores=[0, 2, 1], vehicles=1, tmax=1e13, end=0, windows=windows, speed=speed
    )
    assert proved(instance, **PROOF_ALONE) == score


@pytest.mark.parametrize(("tmax", "score"), [("17", 3), ("16.999999", 2)])
def test_times_far_from_zero_are_kept_exactly(tmax, score):
    """After waiting for the first point until 1e11 + 5, the vehicle is back at 1e11 + 17."""
    instance = Instance(
        matrix=[[0, 1, 9], [9, 0, 4], [7, 9, 0]],
        scores=[0, 2, 1],
        service=[0, 1, 0],
        windows={1: (10**11 + 5, 10**11 + 5)},
        fleet=[{"end": 0, "depart": 10**11, "tmax": Decimal(tmax)}],
    )
    assert proved(instance, **PROOF_ALONE) == score


def test_a_quick_proof_settles_a_tiny_instance_and_declines_a_larger_one():
    context, instance = Context(Stream(0)), random_schedule(3, 9, ["windows", "fleet"])
    assert solver.quick_proof(Network(instance), context).upper_bound == optimum(instance)
    assert context.stream.draws == 0
    assert solver.quick_proof(Network(random_schedule(3, 40)), context) is None


@pytest.mark.parametrize("name", ["c101_m2", "r105_m1", "rc101_m3"])
def test_it_proves_the_best_known_score(name, public_data):
    assert proved(datasets.load(name)) == datasets.records()[name].best_known
