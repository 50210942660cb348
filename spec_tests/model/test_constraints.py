"""Schedules in the model, and instances as a notebook builds them."""

import math
import pickle
from decimal import Decimal

import pytest

from spec_tests.schedules import brute_force
from top_ref import InputError, Instance, solve
from top_ref.model.errors import InputWarning
from top_ref.model.fleet import Vehicle
from top_ref.model.instance import NO_ROUTE
from top_ref.model.network import Network

GOOD = {"points": [(0, 0), (3, 4), (6, 0)], "scores": [0, 50, 7], "vehicles": 1, "tmax": 10}
TIMES = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"windows": [None, [(5, 4)], None]}, "point 1 ends at 4, before it begins at 5"),
        ({"windows": [None, [(-1, 4)], None]}, "earliest start at point 1"),
        ({"windows": [None, [(0, "9:00")], None]}, "latest start at point 1"),
        ({"windows": [None, [(0, 1, 2)], None]}, "must be a pair"),
        ({"windows": [None, "9-12", None]}, "windows of point 1 must be a list"),
        ({"windows": [None, None]}, "3 scores but windows has 2"),
        ({"required": [3]}, "required visit must be a point from 0 to 2"),
        ({"required": [False, True, False]}, "not False"),
        ({"required": [2]}, "point 2 is required, but it is a start or an end"),
        ({"required": 1}, "must be a list"),
        ({"allowed": [None, [1], None]}, "allowed at point 1 must be a vehicle from 0 to 0"),
        ({"allowed": {1: [0]}, "vehicles": 10**9}, "at most 100,000 vehicles"),
        ({"fleet": []}, "at least one vehicle"),
        ({"fleet": [{}, {}]}, "vehicles is 1, but the fleet lists 2"),
        ({"fleet": [{"strat": 1}]}, "did you mean start"),
        ({"fleet": [{"capacity": 9}]}, "per_route in limits"),
        ({"fleet": [{"end": 7}]}, "end of vehicle 0"),
        ({"fleet": [{"depart": -1}]}, "departure of vehicle 0"),
        ({"fleet": [{}], "tmax": None}, "no tmax"),
        ({"scores": {1: 0, 2: 50, 3: 7}}, "a key of scores must be a point from 0 to 2, not 3"),
        ({"scores": {0, 50, 7}}, "a set has none"),
        ({"points": {0: (0, 0), 2: (1, 1)}}, "no entry for point 1"),
        ({"points": [(0, 0), {"a": 1, "b": 2}, (1, 1)]}, "point 1 must be a pair"),
        ({"matrix": [{1: 1}, TIMES[1], TIMES[2]]}, "row 0 of the matrix has no entry for point 2"),
        ({"matrix": [[0, 1, math.nan], *TIMES[1:]]}, "from point 0 to point 2"),
        ({"matrix": [[0, 1, -math.inf], *TIMES[1:]]}, "from point 0 to point 2"),
        ({"labels": ["a", "b", "a"], "start": "a"}, "several points have that name"),
        ({"details": {"Postcode": ["a", "b"]}}, "2 entries in 'Postcode'"),
    ],
)
def test_bad_data_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**GOOD | change)


def test_a_vehicle_takes_the_instances_values_and_only_its_own_ends_are_depots():
    fleet = [{"end": 0}, {"name": "late", "end": None, "depart": 5, "tmax": 3}]
    instance = Instance(**GOOD | {"vehicles": None, "fleet": fleet, "allowed": {2: ["late"]}})
    assert instance.fleet == (Vehicle("vehicle 0", 0, 0, 0, 10), Vehicle("late", 0, None, 5, 3))
    assert (instance.vehicles, instance.depots, instance.allowed[2]) == (2, {0}, (1,))
    assert Network(instance).scores[2] == 7
    assert [vehicle.tmax for vehicle in instance.replace(tmax=20).fleet] == [20, 3]


def test_constraints_that_say_nothing_leave_the_plain_problem():
    instance = Instance(**GOOD, windows=[None] * 3, required=[], allowed=[None] * 3, unit="min")
    assert instance == Instance(**GOOD) and not instance.constraints
    assert instance.checksum() == Instance(**GOOD).checksum()


def test_each_constraint_changes_the_checksum_but_names_and_order_do_not():
    changes = [{}, {"required": [1]}, {"allowed": {1: [0]}}, {"allowed": {1: []}}, {"fleet": [{}]}]
    changes += [
        {"fleet": [{"depart": 1}]},
        {"windows": {1: []}},
        {"windows": {1: [(0, 9), (1, 2)]}},
    ]
    changes += [{"windows": {1: [(0, Decimal("9.00000000000000000001")), (1, 2)]}}]
    sums = [Instance(**GOOD | change).replace().checksum() for change in changes]
    assert len(set(sums)) == len(changes)
    same = [{"fleet": [{"name": "van"}]}, {"windows": {1: [(1.0, 2), (0, 9), (1, 2)]}}]
    assert {Instance(**GOOD | change).checksum() for change in same} <= set(sums)


def test_a_depots_windows_are_named_if_they_would_have_mattered(recwarn):
    Instance(**GOOD, windows={0: (0, 10)})
    assert not recwarn
    with pytest.warns(InputWarning, match="windows of point 2 do not count"):
        Instance(**GOOD, windows={2: (0, 9)})


@pytest.mark.parametrize(
    ("metric", "there", "travel"),
    [("truncated_1", (1, 2), 2.2), ("truncated_2", (1, 2), 2.23), ("truncated_2", (0.29, 0), 0.29)],
)
def test_truncation_is_exact(metric, there, travel):
    instance = Instance(points=[(0, 0), there], scores=[0, 0], vehicles=1, tmax=1, metric=metric)
    assert instance.travel(0, 1) == travel


def test_no_route_is_none_or_infinity():
    instance = Instance(**GOOD, matrix=[[0, None, math.inf], [Decimal("inf"), 0, -0.0], TIMES[2]])
    assert instance.travel(0, 1) == instance.travel(0, 2) == instance.travel(1, 0) == NO_ROUTE
    assert str(instance.travel(1, 2)) == "0.0"


def test_dicts_are_read_by_key():
    rows = [{2: 2, 1: 1}, {0: 3, 1: 0, 2: 4}, {1: 6, 0: 5}]
    keyed = {"scores": {2: 7, 0: 0, 1: 50}, "matrix": rows, "service": {1: 2}}
    assert Instance(**GOOD | keyed) == Instance(**GOOD, matrix=TIMES, service=[0, 2, 0])
    places = {"c": {"y": 0, "x": 6}, "a": (0, 0), "b": {"lat": 4, "lon": 3}}
    named = {"scores": {"a": 0, "b": 50, "c": 7}, "points": places, "end": "a", "required": ["c"]}
    assert Instance(**GOOD | named) == Instance(**GOOD, labels="abc", end=0, required=[2])


def test_numpy_and_pandas_values_are_taken():
    numpy, pandas = pytest.importorskip("numpy"), pytest.importorskip("pandas")
    arrays = {key: numpy.array(value)[()] for key, value in GOOD.items()}
    instance = Instance(**arrays, start=numpy.int32(0), end=numpy.int64(-1))
    assert instance.checksum() == Instance(**GOOD).checksum()
    counts = {"seed": numpy.int64(3), "iterations": numpy.int8(2), "time_limit": numpy.int64(9)}
    assert solve(instance, "h4", **counts) == solve(instance, "h4", seed=3, iterations=2)

    table = pandas.DataFrame({"lat": [0, 4, 0], "lon": [0, 3, 6], "score": [0, 50, 7]}, [9, 5, 7])
    assert Instance(**GOOD | {"points": table, "scores": table.score}) == Instance(**GOOD)
    times = pandas.DataFrame(TIMES, list("abc"), list("abc")).loc[list("bca"), list("cba")]
    assert Instance(**GOOD, matrix=times, labels="abc") == Instance(
        **GOOD, matrix=TIMES, labels="abc"
    )
    fleet = pandas.DataFrame({"name": ["van"], "start": [1], "tmax": [2.5]})
    assert Instance(**GOOD, fleet=fleet).fleet == (Vehicle("van", 1, 2, 0, 2.5),)


def test_the_solvers_view_agrees_with_the_brute_force():
    for seed in range(80):
        instance = brute_force.random_schedule(seed, size=6)
        assert instance.replace() == instance == pickle.loads(pickle.dumps(instance))
        schedules = Network(instance).problem
        for k in range(instance.vehicles):
            assert set().union(*brute_force.routes_by_set(instance, k)) <= set(schedules.customers)
            for route in (
                [a, b] for a in schedules.customers for b in schedules.customers if a != b
            ):
                works = brute_force.route_works(instance, k, route)
                assert (schedules.finish(k, route) < math.inf) == works, seed


def test_durations_of_pandas_and_numpy_are_minutes():
    pandas = pytest.importorskip("pandas")
    visits = pandas.Series(pandas.to_timedelta([0, 90], unit="s")).astype("timedelta64[ns]")
    two = {"points": [(0, 0), (1, 0)], "scores": [0, 1], "tmax": 9, "vehicles": 1}
    for service in (visits, visits.to_numpy(), list(visits)):
        assert Instance(**two, service=service).service[1] == 1.5
    with pytest.raises(InputError, match="must be a number"):
        Instance(**two, service=pandas.Series(pandas.to_datetime([0, 90])))


def test_columns_whose_indexes_disagree_are_refused():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"x": [0, 1, 2], "y": 0, "score": [0, 5, 3]})
    ordered, rest = frame.sort_values("score"), {"tmax": 9, "vehicles": 1}
    assert list(Instance(scores=ordered.score, points=ordered[["x", "y"]], **rest).x) == [0, 2, 1]
    with pytest.raises(InputError, match="the index of scores is in another order"):
        Instance(scores=ordered.score, points=frame[["x", "y"]], **rest)
