"""The checker on windows, required visits, allowed vehicles and unlike fleets."""

import itertools
import random
from dataclasses import astuple
from decimal import Decimal, localcontext

import pytest

from spec_tests.schedules import brute_force
from top_ref import InputError, Instance, Solution, verify
from top_ref.explain.insertions import Insertion, cheapest_insertions

# The early van goes 5 to point 2 and 3 more to point 3. The late van is 5 from point 3.
VANS = Instance(
    points=[(0, 0), (9, 0), (3, 4), (6, 4)],
    scores=[7, 7, 10, 15],
    service=[9, 9, 5, 5],
    tmax=60,
    fleet=[
        {"name": "early", "start": 0, "end": 0},
        {"name": "late", "start": 1, "end": None, "depart": 30, "tmax": 20},
    ],
    windows=[None, None, [[0, 10], [40, 50]], None],
    allowed=[None, None, None, [1]],
    required=[2],
)
LINE = Instance(points=[(0, 0), (4, 0), (9, 0)], scores=[0, 1, 2], vehicles=1, tmax=30, end=0)


def faults(instance, routes, vehicles=None, **options):
    verdict = verify(instance, Solution(routes, vehicles=vehicles), **options)
    return [(v.kind, v.route, v.point, v.excess) for v in verdict.violations]


def test_each_visit_has_its_arrival_wait_start_and_departure():
    verdict = verify(
        VANS.replace(windows={2: [(0, 10), (45, 50)]}), Solution([[1, 3, 2]], vehicles=[1])
    )
    times = [(1, 30, 0, 30, 30), (3, 35, 0, 35, 40), (2, 43, 2, 45, 50)]
    assert list(map(astuple, verdict.visits[0])) == times
    assert (verdict.feasible, verdict.score, verdict.vehicles) == (True, 25, (1,))
    assert (verdict.lengths, verdict.slacks, verdict.hints) == ((18,), (0,), ())


def test_a_plain_verdict_has_no_times_or_vehicles():
    verdict = verify(LINE, [[0, 1, 0]])
    assert (verdict.visits, verdict.vehicles) == ((), None)


@pytest.mark.parametrize(
    ("routes", "vehicles", "expected"),
    [
        ([[0, 2, 0], [1, 3]], [0, 1], []),
        ([[0, 0], [0, 2, 0], [1], []], [0, 0, 1, 1], []),
        ([[1, 3]], [1], [("required_missing", None, 2, None)]),
        ([[0, 2, 3, 0]], [0], [("vehicle_not_allowed", 0, 3, None)]),
        ([[1, 2], [1, 3]], [1, 1], [("vehicle_used_twice", 1, None, None)]),
        ([[0, 2, 0]], [2], [("unknown_vehicle", 0, None, None)]),
        ([[0, 2, 0]], [-1], [("unknown_vehicle", 0, None, None)]),
        ([[0, 2, 0]], [0, 1], [("unknown_vehicle", None, None, None)]),
        ([[0, 2]], [1], [("wrong_start", 0, 0, None)]),
        ([[0, 2, 1]], [0], [("wrong_end", 0, 1, None)]),
        ([[1, 2, 0]], [1], [("repeated_point", 0, 0, None)]),
        ([[0, 1, 2, 0]], [0], [("repeated_point", 0, 1, None)]),
        ([[0, 2, 4, 0]], [0], [("unknown_point", 0, 4, None)]),
        ([[0, 2, -1, 0]], None, [("unknown_point", 0, -1, None)]),
        ([[1, 2, 3]], [1], [("over_budget", 0, None, 3)]),
    ],
)
def test_every_violation_is_listed(routes, vehicles, expected):
    assert faults(VANS, routes, vehicles) == expected


def test_a_visit_is_late_by_its_last_window_and_is_then_served_on_arrival():
    instance = LINE.replace(windows={1: [(0, 3), (1, 2)], 2: [(0, 10)]}, service=[0, 2, 0])
    assert faults(instance, [[0, 1, 2, 0]]) == [("late", 0, 1, 1), ("late", 0, 2, 1)]
    assert faults(instance, [[0, 1, 2, 0]], tolerance=1) == []
    assert faults(instance.replace(windows={1: []}), [[0, 1, 0]]) == [("late", 0, 1, None)]


def test_the_messages_give_the_times():
    instance = LINE.replace(windows={1: [(0, 541)]}, fleet=[{"depart": 540, "tmax": 5}], clock=True)
    late, over = (violation.message for violation in verify(instance, [[0, 1, 0]]).violations)
    assert "3.000 late" in late and "544 (09:04)" in late and "start is 541 (09:01)" in late
    assert "3.000 over" in over and "at 548 (09:08), not by 545 (09:05)" in over
    assert "09:" not in verify(instance.replace(unit="s"), [[0, 1, 0]]).violations[0].message


def test_only_the_start_of_service_must_be_within_a_window_and_waiting_counts():
    instance = LINE.replace(windows={1: [(20, 20)]}, service=[0, 6, 0])
    assert faults(instance, [[0, 1, 0]], tolerance=0) == []
    assert faults(instance.replace(tmax=29), [[0, 1, 0]]) == [("over_budget", 0, None, 1)]
    assert verify(instance.replace(tmax=29), [[0, 1, 0]]).hints == ()
    assert faults(instance.replace(windows={1: [(20, None)]}), [[0, 1, 0]]) == []


@pytest.mark.parametrize("side", [-1, 1])
def test_a_deadline_is_judged_far_beyond_float_precision(side):
    """After waiting until 5 at the first point, the second is reached at 5 + sqrt(2)."""
    with localcontext(prec=100):
        time = 5 + Decimal(2).sqrt() + side * Decimal("1e-70")
    instance = LINE.replace(points=[(0, 0), (1, 2), (2, 3)], windows={1: [(5, 9)], 2: [(0, time)]})
    late = [("late", 0, 2, 1e-70)] if side < 0 else []
    assert faults(instance, [[0, 1, 2, 0]], tolerance=0) == late
    waiting = instance.replace(windows={1: [(5, 9)], 2: [(0, time), (20, 30)]})
    assert verify(waiting, [[0, 1, 2, 0]], tolerance=0).visits[0][2].start > 19 or side > 0


def test_thirds_of_a_minute_add_up_exactly():
    instance = LINE.replace(points=[(0, 0), (1, 0), (3, 0)], speed=45, tmax=8, required=[1])
    assert verify(instance, [[0, 1, 2, 0]], tolerance=0).slacks == (0,)
    assert verify(instance.replace(required=[]), [[0, 1, 2, 0]], tolerance=0).slacks == (0,)


def test_an_assignment_is_found_by_moving_routes_along_a_chain():
    points = [(x, 0) for x in range(4)]
    allowed = [None, [0, 1], [1, 2], [0]]
    instance = Instance(points=points, scores=[1] * 4, vehicles=3, tmax=9, end=0, allowed=allowed)
    verdict = verify(instance, [[0, 1, 0], [0, 2, 0], [0, 3, 0]])
    assert (verdict.feasible, verdict.vehicles) == (True, (1, 2, 0))
    assert "this assignment works: vehicle 1, vehicle 2, vehicle 0" in verdict.hints[0]
    second_choice = instance.replace(allowed=[None, [0], [1, 2], [0, 1]])
    assert verify(second_choice, [[0, 1, 0], [0, 2, 0], [0, 3, 0]]).vehicles == (0, 2, 1)
    free = instance.replace(vehicles=900, allowed={3: [700]})
    assert verify(free, [[0, 1, 0], [0, 0], [0, 2, 0], [0, 3, 0]]).vehicles == (0, 1, 2, 700)


def test_where_no_assignment_works_the_nearest_is_reported():
    verdict = verify(VANS, [[1, 3], [1, 2]])
    assert [violation.kind for violation in verdict.violations] == ["vehicle_used_twice"]
    assert "no assignment works" in verdict.hints[0] and "1 (late)" in verdict.hints[0]
    assert verify(VANS, [[1], [0, 2, 0], [0, 0]]).vehicles == (1, 0, 0)
    assert verify(VANS, [[1, 2, 3]]).vehicles == (1,)
    assert verify(VANS, []).hints == ()
    assert verify(VANS, [[0, 2, 0], [0, 0]]).vehicles == (0, 0)
    assert verify(VANS, [[0, 2, 0], [1, 3], []]).feasible
    assert [fault.kind for fault in verify(VANS, [[1, 2, 4]]).violations] == ["unknown_point"]
    claims = Solution([[1, 3]], score=1, lengths=[1])
    assert "this assignment works" in verify(VANS, claims).hints[0]


def test_routes_that_are_left_over_get_free_vehicles():
    instance = LINE.replace(fleet=[{}, {}, {}], tmax=1)
    assert verify(instance, [[0, 0], [0, 0], [0, 0], [0, 1, 0], [0, 2, 0]]).vehicles[3:] == (0, 1)
    assert verify(instance, [[0, 0], [0, 0], [0, 1, 0]]).vehicles == (0, 1, 2)
    assert verify(instance, [[0, 0], [0, 0], [0, 0], [0, 0]]).vehicles == (0, 1, 2, 0)
    unlike = LINE.replace(fleet=[{"end": 2}, {"end": None}, {"end": None, "start": 2}])
    assert verify(unlike, [[], [], []]).vehicles == (0, 1, 2)
    assert verify(unlike, [[2]]).vehicles == (2,)
    assert verify(unlike, [[0], [0, 1, 2]]).vehicles == (1, 0)


def test_the_first_point_is_ordinary_where_no_vehicle_uses_it():
    instance = LINE.replace(fleet=[{"start": 1, "end": 1}] * 2, allowed={0: [1]})
    expected = [("vehicle_not_allowed", 1, 0, None)]
    assert faults(instance, [[1, 1], [1, 0, 1]], vehicles=[1, 0]) == expected
    assert faults(instance, [[1, 0, 3, 1]], [1]) == [("unknown_point", 0, 3, None)]


def test_routes_beyond_the_fleet_get_no_vehicle_that_does_not_exist():
    instance = LINE.replace(allowed={1: [0]})
    assert verify(instance, [[0, 1, 0], [0, 2, 0]]).vehicles == (0, 0)


def test_vehicles_must_be_whole_numbers():
    with pytest.raises(InputError, match="vehicle numbers"):
        verify(VANS, Solution([[0, 2, 0]], vehicles=["early"]))


def with_depots(instance, k, visits):
    start, end, *_ = brute_force.vehicles(instance)[k]
    return [start, *visits, *([] if end is None else [end])]


def works(instance, vehicles, routes):
    pairs = list(zip(vehicles, routes, strict=True))
    return all(
        route == with_depots(instance, k, visits) and brute_force.route_works(instance, k, visits)
        for k, route in pairs
        for visits in [[p for p in route if p in brute_force.ordinary_points(instance)]]
    )


def test_verdicts_and_assignments_agree_with_the_brute_force():
    outcomes = set()
    for seed in range(150):
        instance, draw = brute_force.random_schedule(seed).replace(required=[]), random.Random(seed)
        points = draw.sample(brute_force.ordinary_points(instance), 4)
        vehicles = draw.sample(range(instance.vehicles), min(2, instance.vehicles))
        parts = [points[: draw.randint(1, 3)], points[3:]]
        routes = [with_depots(instance, k, part) for k, part in zip(vehicles, parts, strict=False)]
        named = verify(instance, Solution(routes, vehicles=vehicles)).feasible
        orders = itertools.permutations(range(instance.vehicles), len(routes))
        assert named == works(instance, vehicles, routes), seed
        unnamed = verify(instance, routes).feasible
        assert unnamed == any(works(instance, order, routes) for order in orders), seed
        outcomes.add((named, unnamed))
    assert len(outcomes) == 3


def test_a_point_fits_exactly_when_the_brute_force_can_insert_it():
    for seed in range(120):
        instance, draw = brute_force.random_schedule(seed, size=7), random.Random(seed)
        k = draw.randrange(instance.vehicles)
        visits = draw.choice(list(brute_force.routes_by_set(instance, k).values()))
        trials = [(k, visits, at) for at in range(len(visits) + 1)]
        trials += [(other, [], 0) for other in range(instance.vehicles) if other != k]
        fitting = {
            point
            for point in set(brute_force.ordinary_points(instance)) - set(visits)
            for j, route, at in trials
            if brute_force.route_works(instance, j, [*route[:at], point, *route[at:]])
        }
        given = (instance, [with_depots(instance, k, visits)])
        every = list(cheapest_insertions(*given, vehicles=[k]))
        assert every == list(cheapest_insertions(*given, vehicles=[k], plain=True)), seed
        assert {found.point for found in every if not found.shortfall} == fitting, seed
        only = cheapest_insertions(*given, vehicles=[k], only_fitting=True)
        assert {found.point for found in only} == fitting, seed


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"windows": {1: [(0, 3)]}}, Insertion(1, 0, 0, 2, 1, None, 1)),
        ({"windows": {1: [(0, 4)], 2: [(0, 9.5), (99, 99)]}}, Insertion(1, 0, 0, 2, 1.5, None, 2)),
        ({"windows": {1: [(0, 3)], 2: [(0, 9)]}}, Insertion(1, 0, 0, 2, 2, None, 2)),
        ({"required": [2]}, Insertion(1, 0, 0, 2, 0, None, None)),
        ({"windows": {1: [(26, 40)]}}, Insertion(1, 0, 2, 2, 2, None, None)),
        ({"windows": {1: [(24, 24)]}}, Insertion(1, 0, 2, 2, 0, None, None)),
        ({"vehicles": 4, "allowed": {1: [3]}}, Insertion(1, None, 0, 10, 0, 3, None)),
    ],
)
def test_an_insertion_says_which_deadline_it_misses(changes, expected):
    instance = LINE.replace(service=[5, 2, 0], **changes)
    assert list(cheapest_insertions(instance, [[0, 2, 0]], tolerance=0)) == [expected]


def test_an_insertion_on_a_schedule_is_exact_where_floats_cannot_tell():
    hair = Decimal("1e-20")
    late = LINE.replace(windows={1: [(0, 4 - hair)]})
    short = LINE.replace(required=[2], service=[0, 1, 0], tmax=19 - hair)
    for instance, late_at in ((late, 1), (short, None)):
        (found,) = cheapest_insertions(instance, [[0, 2, 0]], tolerance=0)
        assert (found.shortfall, found.late_at) == (1e-20, late_at)
        assert not list(cheapest_insertions(instance, [[0, 2, 0]], tolerance=0, only_fitting=True))


def test_insertions_follow_the_vehicles_that_are_named_or_else_found():
    instance = LINE.replace(vehicles=2, allowed={1: [1]})
    for vehicles, route in (([1], 0), ([0], None), (None, None)):
        (found,) = cheapest_insertions(instance, [[0, 2, 0]], vehicles=vehicles)
        assert (found.route, found.vehicle) == (route, 1)
    (found,) = cheapest_insertions(instance.replace(allowed={1: [1], 2: [1]}), [[0, 2, 0]])
    assert (found.route, found.vehicle) == (0, 1)


def test_a_point_that_never_opens_or_allows_nobody_has_no_insertion():
    assert not list(cheapest_insertions(LINE.replace(windows={1: []}, allowed={2: []}), []))
