"""Limits in the model and the checker."""

import itertools
import random
from decimal import Decimal

import pytest

from spec_tests.limits import brute_force
from spec_tests.schedules.brute_force import ordinary_points, route_works, vehicles
from top_ref import InputError, Instance, Solution, read, solve, verify
from top_ref.formats import write
from top_ref.model.problem import Problem
from top_ref.registry import ALGORITHMS

LINE = Instance(points=[(x, 0) for x in range(5)], scores=[0, 1, 2, 4, 0], vehicles=2, tmax=9)
WEIGHT = {"name": "weight", "demands": [99, 0.1, 0.2, 0.3, 99]}


def limited(**keys):
    return LINE.replace(limits=[WEIGHT | keys])


def faults(instance, routes, **options):
    return [(v.kind, v.route, v.excess) for v in verify(instance, routes, **options).violations]


def test_demands_add_as_decimals_and_a_depots_does_not_count():
    assert faults(limited(per_route=0.3), [[0, 1, 2, 4], [0, 3, 4]]) == []
    assert faults(limited(per_route=0.3), [[0, 2, 4], [0, 1, 3, 4]]) == [("over_limit", 1, 0.1)]


def test_a_limit_has_no_tolerance():
    instance = limited(per_route=Decimal("0.299999999999999999999999999999999"))
    assert faults(instance, [[0, 1, 2, 4]], tolerance=1) == [("over_limit", 0, 1e-33)]


def test_a_total_holds_for_the_whole_plan():
    assert faults(limited(total=0.5), [[0, 2, 4], [0, 3, 4]]) == []
    (fault,) = verify(limited(total=0.5), [[0, 1, 2, 4], [0, 3, 4]]).violations
    assert fault.message == "the whole plan is over the limit on weight: it takes 0.6 of 0.5"


def test_the_checker_finds_the_vehicle_that_can_carry_a_route():
    instance, routes = limited(per_route=[0.1, 0.5]), ((0, 2, 3, 4), (0, 1, 4))
    assert (verify(instance, routes).feasible, verify(instance, routes).vehicles) == (True, (1, 0))
    assert faults(instance, Solution(routes, vehicles=(0, 1))) == [("over_limit", 0, 0.4)]


def test_demands_and_capacities_may_be_given_by_name():
    vans = [{"name": "small"}, {"name": "large"}]
    limit = {"name": "weight", "demands": {"c": 2.5}, "per_route": {"small": 1}}
    (limit,) = LINE.replace(labels="abcde", fleet=vans, limits=[limit]).limits
    assert (limit.demands, limit.per_route, limit.total) == ((0, 0, 2.5, 0, 0), (1, None), None)


def test_the_checksum_follows_the_numbers_and_not_their_spelling():
    same = [limited(per_route=1), limited(per_route=[1.0, Decimal("1.00")], name="kg")]
    assert len({each.checksum() for each in same}) == 1
    others = [LINE, same[0], limited(total=1), limited(per_route=[1, 2]), limited(per_route=2)]
    assert len({each.checksum() for each in others}) == len(others)
    assert LINE.replace(limits=[]).checksum() == LINE.checksum()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"demands": [0, -1, 0, 0, 0]}, "the demand of point 1 in the limit 'weight' must be"),
        ({"demands": [0, "2", 0, 0, 0]}, "the demand of point 1"),
        ({"demands": [0, 1]}, "5 scores but the limit 'weight' has 2 demands"),
        ({"demands": None}, "has no demands"),
        ({"per_route": [1, 2, 3]}, "2 vehicles but per_route of the limit 'weight' has 3"),
        ({"per_route": "3"}, "per_route of the limit 'weight' must be a number"),
        ({"total": -1}, "the total of the limit 'weight' must be a number"),
        ({"total": [1, 2]}, "the total of the limit 'weight' must be a number"),
        ({"totl": 1}, "did you mean total"),
    ],
)
def test_a_bad_limit_is_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        limited(**keys)


def test_two_limits_cannot_share_a_name():
    with pytest.raises(InputError, match="two limits have the name 'weight'"):
        LINE.replace(limits=[WEIGHT, WEIGHT])


def test_the_papers_algorithms_refuse_limits_by_name():
    for name in (name for name, row in ALGORITHMS.items() if row.paper):
        with pytest.raises(InputError, match=f"{name} does not take limits"):
            solve(limited(total=1), name)


@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
@pytest.mark.parametrize("seed", range(12))
def test_limits_survive_json(seed, tmp_path):
    instance = brute_force.random_limited(seed)
    write(instance, tmp_path / "limits.json")
    assert read(tmp_path / "limits.json") == instance


def test_the_checker_and_the_solvers_view_agree_with_the_brute_force():
    outcomes = set()
    for seed, trial in itertools.product(range(40), range(10)):
        instance, draw = brute_force.random_limited(seed).replace(required=[]), random.Random(trial)
        points = draw.sample(ordinary_points(instance), draw.randint(1, 4))
        plan = [points[k :: instance.vehicles] for k in range(instance.vehicles)]
        fits = brute_force.within_totals(instance, points)
        fits &= all(brute_force.can_carry(instance, k, visits) for k, visits in enumerate(plan))
        routes = tuple(
            (start, *visits, *([] if end is None else [end]))
            for (start, end, *_), visits in zip(vehicles(instance), plan, strict=True)
        )
        verdict = verify(instance, Solution(routes, vehicles=tuple(range(len(plan)))))
        assert fits == all(fault.kind != "over_limit" for fault in verdict.violations)
        problem = Problem(instance)
        carried = all(problem.can_carry(k, visits) for k, visits in enumerate(plan))
        assert fits == (carried and problem.within_totals(plan))
        in_time = all(route_works(instance, k, visits) for k, visits in enumerate(plan))
        assert verdict.feasible == (fits and in_time)
        outcomes.add(fits)
    assert outcomes == {True, False}


def test_true_and_false_count_visits():
    instance = limited(demands=[False, True, True, False, False], per_route=1)
    assert faults(instance, [[0, 1, 2, 3, 4]]) == [("over_limit", 0, 1)]
