"""The cheap bound is valid everywhere, and worth having."""

import csv
from fractions import Fraction
from itertools import pairwise
from math import inf

import pytest
from hypothesis import given, settings

from spec_tests.exact.brute_force import brute_force
from spec_tests.exact.samples import KINDS, sample
from spec_tests.limits.brute_force import optimum as limited_optimum
from spec_tests.limits.brute_force import random_limited
from spec_tests.schedules.brute_force import optimum, random_schedule
from spec_tests.strategies import instances
from top_ref import Instance, read, solve
from top_ref.bounds import cheap, least_legs
from top_ref.bounds.cheap import upper_bound
from top_ref.exact.solver import ExactParameters, exact
from top_ref.model.algorithm import Context
from top_ref.model.bundled import DATA
from top_ref.model.network import Network
from top_ref.model.score_units import in_units
from top_ref.model.stream import Stream


@settings(max_examples=4 * settings().max_examples)
@given(instances(max_points=8))
def test_it_is_never_below_brute_force(instance):
    assert upper_bound(Network(instance)) >= brute_force(instance)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_it_is_valid_where_not_every_leg_is_short(kind, monkeypatch):
    for seed in range(8):
        network = Network(sample(kind, 16, seed))
        unaided = exact(network, ExactParameters(heuristic=False), Context(Stream(0)))
        for effort in (cheap.THOROUGH, cheap.QUICK, (1, 20), (0, 2)):
            with monkeypatch.context() as patch:
                patch.setattr(cheap, "THOROUGH", effort)
                assert upper_bound(network) >= unaided.upper_bound


TIERS = [
    (cheap, "MOST_FOR_THOROUGH"),
    (cheap, "MOST_FOR_QUICK"),
    (cheap, "MOST_POINTS"),
    (cheap, "LARGEST_MATRIX"),
    (least_legs, "MOST_PAIRED"),
    (least_legs, "MOST_END_LEGS"),
]


def test_it_is_valid_for_schedules_at_every_level_of_effort(monkeypatch):
    met = refuted = 0
    for seed in range(120):
        network = Network(random_schedule(seed))
        best, bound = optimum(network.instance), upper_bound(network)
        met, refuted = met + (bound == best), refuted + (bound == -inf)
        assert best is None or bound >= best, seed
        for module, size in TIERS if best is not None else ():
            with monkeypatch.context() as patch:
                patch.setattr(module, size, 0)
                assert upper_bound(network) >= best, (seed, size)
    assert met >= 60 and refuted >= 30


def test_it_is_valid_under_limits_and_often_tighter(monkeypatch):
    tighter = 0
    for seed in range(150):
        instance = random_limited(seed, 7)
        best, bound = limited_optimum(instance), upper_bound(Network(instance))
        tighter += bound < upper_bound(Network(instance.replace(limits=None)))
        assert best is None or bound >= best, seed
        with monkeypatch.context() as patch:
            patch.setattr(cheap, "MOST_POINTS", 0)
            assert best is None or upper_bound(Network(instance)) >= best, seed
    assert tighter >= 50


@pytest.mark.parametrize(
    ("limits", "bound"),
    [
        ([{"demands": [0, 0.1, 0.2, 0.3, 0.3], "total": 0.3}], 11),
        ([{"demands": [0, 6, 6, 6, 6], "per_route": 10}], 15),
        ([{"demands": [0, 6, 6, 6, 6], "per_route": [5, 18]}], 21),
        ([{"demands": {1: 1, 2: 1}, "total": 1}, {"demands": {3: 1, 4: 1}, "total": 1}], 14),
        ([{"demands": [0, 1, 1, 1, 1], "total": 4}], 26),
    ],
    ids=["tenths", "one visit each", "unlike vehicles", "two limits together", "never binds"],
)
def test_limits_tighten_it(limits, bound):
    instance = line([0, 5, 6, 7, 8], 99, vehicles=2, end=0, limits=limits)
    assert upper_bound(Network(instance)) == bound


def test_required_visits_over_a_total_are_refuted():
    limits = [{"demands": [0, 2, 2], "total": 3}]
    instance = line([0, 5, 6], 99, vehicles=2, end=0, limits=limits, required=[1, 2])
    assert upper_bound(Network(instance)) == -inf


def line(scores, tmax, **more):
    return Instance(points=[(x, 0) for x in range(len(scores))], scores=scores, tmax=tmax, **more)


def test_points_out_of_reach_do_not_count():
    assert upper_bound(Network(line([0, 5, 7, 100], 4, vehicles=3, end=0))) == 12
    assert upper_bound(Network(line([0, 5, 7, 100], 1, vehicles=3, end=0))) == 0


def test_service_times_limit_the_visits_of_each_vehicle():
    """Each vehicle has time for 1.9 visits, so two make two and not three."""
    instance = Instance(
        points=[(0, 0)] * 5, scores=[0, 4, 5, 6, 7], service=[10] * 5, tmax=19, vehicles=2, end=0
    )
    assert upper_bound(Network(instance)) == 13


@pytest.mark.parametrize("largest", [0, 99], ids=["without shares", "with shares"])
def test_required_visits_come_first_and_may_not_fit(largest, monkeypatch):
    monkeypatch.setattr(cheap, "MOST_FOR_QUICK", largest)
    same = {"points": [(0, 0)] * 5, "scores": [0, 0, 1, 6, 7], "service": [10] * 5, "end": 0}
    found = [
        upper_bound(Network(Instance(**same, tmax=20, vehicles=1, required=required)))
        for required in ([], [1], [1, 2], [1, 2, 3])
    ]
    assert found == [13, 7, 1, -inf]


def test_a_large_matrix_charges_each_visit_its_shortest_way_out(monkeypatch):
    monkeypatch.setattr(cheap, "LARGEST_MATRIX", 0)
    instance = Instance(matrix=[[4] * 6] * 6, scores=[0, 5, 5, 5, 5, 5], vehicles=2, tmax=8, end=0)
    assert upper_bound(Network(instance)) == 20
    assert upper_bound(Network(instance.replace(end=None))) == 25


def test_visits_at_the_same_hour_exclude_each_other():
    instance = line([0, 5, 7, 4], 99, vehicles=1, end=0, windows=dict.fromkeys((1, 2, 3), (50, 50)))
    assert upper_bound(Network(instance)) == 7


def test_the_bound_is_the_exact_sum_rounded_once():
    assert upper_bound(Network(line([0, 0.1, 0.2], 9, vehicles=1, end=0))) == 0.3
    assert upper_bound(Network(line([0, 1e13, 0.01], 9, vehicles=1, end=0))) == 1e13 + 0.01


def test_more_rounds_never_loosen_it_and_do_tighten_it(monkeypatch):
    network, found = Network(sample("plane", 80, 2)), []
    for rounds in range(4):
        monkeypatch.setattr(cheap, "THOROUGH", (8, rounds))
        found.append(upper_bound(network))
    assert all(later <= earlier for earlier, later in pairwise(found))
    assert found[-1] < found[0]


def test_solve_stops_when_it_is_met():
    solution = solve(line([0, 1, 2, 3, 0], 4, vehicles=1), iterations=10**9)
    assert (solution.score, solution.upper_bound, solution.optimal) == (6, 6, True)
    assert solution.iterations < 100


@pytest.mark.parametrize(
    ("scores", "whole", "unit"),
    [
        ([10.0, 15.0, 0.0], [2, 3, 0], 5),
        ([0.2, 0.3], [2, 3], Fraction(1, 10)),
        ([1e15, 1e-3], [10**18, 1], Fraction(1, 1000)),
        ([0.0], [0], 1),
    ],
)
def test_scores_become_multiples_of_their_common_divisor(scores, whole, unit):
    assert in_units(scores) == (whole, unit)


@pytest.mark.slow
def test_it_is_never_below_a_best_known_score(public_data):
    with (DATA / "best_known.csv").open() as file:
        for row in csv.DictReader(file):
            (path,) = (public_data / row["set"]).glob(f"{row['instance']}.*")
            assert upper_bound(Network(read(path))) >= float(row["best_known"]), row["instance"]
