import pickle
from decimal import Decimal

import pytest
from hypothesis import given

from spec_tests.strategies import instances
from top_ref import InputError, Instance

GOOD = {"points": [(0, 0), (3, 4), (6, 0)], "scores": [0, 5, 0], "vehicles": 1, "tmax": 10}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scores": [0, -1, 0]}, "score of point 1"),
        ({"scores": [0, "5", 0]}, "score of point 1"),
        ({"scores": [0, 5]}, "2 scores but 3 points"),
        ({"scores": [], "points": []}, "at least one point"),
        ({"points": [(0, 0), (float("nan"), 0), (1, 1)]}, "x of point 1"),
        ({"points": [(0, 0), (1, 2, 3), (1, 1)]}, "point 1 must be a pair"),
        ({"points": None}, "coordinates are missing"),
        ({"tmax": float("inf")}, "tmax"),
        ({"tmax": 10**400}, "tmax"),
        ({"vehicles": 0}, "vehicles"),
        ({"vehicles": 1.5}, "vehicles"),
        ({"start": 3}, "start must be a point from 0 to 2"),
        ({"end": -2}, "end must be a point"),
        ({"service": [0, 1]}, "service times"),
        ({"matrix": [[0, 1, 1], [1, 0], [1, 1, 0]]}, "row 1"),
        ({"metric": "euclidian"}, "euclidean"),
        ({"speed": 5, "metric": "euc_2d"}, "only to unrounded distances"),
        ({"metric": "great_circle", "points": [(0, 0), (0, 91), (0, 0)]}, "off the globe"),
        ({"labels": ["a", 2, "c"]}, "text"),
    ],
)
def test_bad_data_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**GOOD | change)


@pytest.mark.parametrize(
    ("metric", "there", "travel"),
    [
        ("euclidean", (3, 4), 5),
        ("euc_2d", (2.5, 0), 3),
        ("euc_2d", (1, 1), 1),
        ("ceil_2d", (1, 1), 2),
        ("att", (10, 0), 4),
        ("geo", (1, 0), 112),
        ("great_circle", (0, 1), pytest.approx(111.19508)),
    ],
)
def test_metrics(metric, there, travel):
    instance = Instance(points=[(0, 0), there], scores=[0, 0], vehicles=1, tmax=1, metric=metric)
    assert instance.travel(0, 1) == instance.travel(1, 0) == travel
    assert instance.travel(1, 1) == 0


def test_digits_beyond_a_float_are_kept():
    written = Decimal("10.00000000000000000001")
    instance = Instance(**GOOD | {"tmax": written})
    assert instance.tmax == 10
    assert instance.replace(vehicles=2).written("tmax") == written
    assert instance.checksum() != Instance(**GOOD).checksum()


def test_the_checksum_ignores_names_and_nothing_else():
    instance = Instance(**GOOD)
    assert instance.replace(name="x", labels="abc").checksum() == instance.checksum()
    changes = [{"vehicles": 2}, {"end": None}, {"service": [0, 1, 0]}, {"metric": "euc_2d"}, {}]
    assert len({instance.replace(**change).checksum() for change in changes}) == len(changes)


@given(instances())
def test_copies_are_equal(instance):
    assert instance.replace() == instance == pickle.loads(pickle.dumps(instance))


def test_new_windows_drop_the_hours_that_told_of_the_old():
    given = {"points": [(0, 0), (1, 0)], "scores": [0, 1], "vehicles": 1, "tmax": 9, "end": 0}
    shop = Instance(**given, windows={1: (0, 5)}, hours={1: "until 5"})
    assert shop.replace(tmax=8).hours == ("", "until 5")
    assert shop.replace(windows={1: (0, 7)}).hours is None
