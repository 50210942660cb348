import random
from decimal import Decimal
from itertools import cycle

import pytest
from hypothesis import given

from spec_tests.limits.brute_force import best_plan, random_limited
from spec_tests.strategies import instances
from top_ref import Instance, Solution, solve, verify
from top_ref.explain.insertions import Insertion, cheapest_insertions
from top_ref.explain.slots import Gap, Overload
from top_ref.model.metrics import METRICS

KITE = Instance(points=[(0, 0), (4, 0), (4, 3), (8, 0)], scores=[0, 1, 1, 0], vehicles=1, tmax=10)


def test_the_shortfall_is_the_detour_less_the_slack():
    """Going 0, 2, 1, 3 takes 5 + 3 + 4 = 12, which is 4 more than now and 2 over."""
    assert list(cheapest_insertions(KITE, [[0, 1, 3]])) == [Insertion(2, 0, 0, 4, 2)]


def test_an_unused_vehicle_is_a_place_too():
    found = cheapest_insertions(KITE.replace(vehicles=2), [[0, 3], [0, 1, 3]], tolerance=0)
    assert list(found) == [Insertion(2, None, 0, 10, 0)]


def test_the_verdict_is_exact_where_floats_cannot_tell():
    short = KITE.replace(tmax=Decimal("11.99999999999999999999"))
    (insertion,) = cheapest_insertions(short, [[0, 1, 3]], tolerance=0)
    assert insertion.shortfall == 1e-20


@given(instances())
def test_a_point_fits_exactly_when_the_checker_accepts_some_insertion(instance):
    routes = [list(route) for route in solve(instance, "h1").routes][:1]
    ends = [instance.start] + ([] if instance.end is None else [instance.end])
    fitting = set()
    for point in set(range(instance.size)).difference(ends, *routes):
        for k, route in enumerate([*routes, ends]):
            for at in range(1, len(route) + (instance.end is None)):
                trial = [*routes[:k], [*route[:at], point, *route[at:]], *routes[k + 1 :]]
                fitting |= {point} if verify(instance, trial).feasible else set()
    assert {i.point for i in cheapest_insertions(instance, routes, only_fitting=True)} == fitting
    assert {i.point for i in cheapest_insertions(instance, routes) if not i.shortfall} == fitting


def accepted_insertions(instance, plan):
    """The points that the checker lets into some gap of some vehicle's visits."""
    for point in set(range(instance.size)).difference(instance.depots, *plan):
        for k, visits in enumerate(plan):
            for at in range(len(visits) + 1):
                trial = [*plan[:k], [*visits[:at], point, *visits[at:]], *plan[k + 1 :]]
                if verify(instance, as_solution(instance, trial)).feasible:
                    yield point


def as_solution(instance, plan):
    used = [k for k, visits in enumerate(plan) if visits]
    ends = [(instance.vehicle(k).start, instance.vehicle(k).end) for k in range(len(plan))]
    routes = [[p for p in (ends[k][0], *plan[k], ends[k][1]) if p is not None] for k in used]
    return Solution(routes, vehicles=used if instance.names_vehicles else None)


def test_under_limits_a_point_fits_exactly_when_the_checker_accepts_it():
    kept_out = fitted = 0
    for seed in range(60):
        instance = random_limited(seed, 7).replace(required=None)
        plan = [list(visits[: seed % 3]) for visits in best_plan(instance)[1]]
        solution = as_solution(instance, plan)
        if verify(instance, solution).feasible:
            fitting = set(accepted_insertions(instance, plan))
            for only in (False, True):
                options = {"vehicles": solution.vehicles, "only_fitting": only}
                found = list(cheapest_insertions(instance, solution.routes, **options))
                assert {i.point for i in found if only or not i.shortfall} == fitting, seed
                kept_out += sum(i.limit is not None for i in found)
            fitted += len(fitting)
    assert min(kept_out, fitted) >= 30


@pytest.mark.parametrize(
    ("limit", "vehicles", "expected"),
    [
        ({"total": 0.3}, 1, Insertion(2, 0, 0, 4, 0)),
        (
            {"total": 0.25},
            2,
            Insertion(2, None, 0, 10, 0.05, limit=Overload("w", Decimal("0.05"), True)),
        ),
        (
            {"per_route": 0.25},
            1,
            Insertion(2, 0, 0, 4, 0.05, limit=Overload("w", Decimal("0.05"), False)),
        ),
        ({"per_route": [0.1, 0.1, 0.2]}, 3, Insertion(2, None, 0, 10, 0, vehicle=2)),
    ],
)
def test_an_insertion_names_the_limit_that_keeps_it_out(limit, vehicles, expected):
    limits = [{"name": "w", "demands": [5, 0.1, 0.2, 5], **limit}]
    instance = KITE.replace(tmax=12, vehicles=vehicles, limits=limits)
    assert list(cheapest_insertions(instance, [[0, 1, 3]])) == [expected]


@pytest.mark.parametrize(
    ("metric", "end"), [*zip(METRICS, cycle([0, 99, None])), ("euclidean", None)]
)
def test_skipping_far_regions_changes_nothing(metric, end):
    draw = random.Random(1).randrange
    points = [(draw(300) / 10, draw(300) / 10) for _ in range(100)]
    service = [draw(3) / 10 for _ in points]
    instance = Instance(
        points=points,
        scores=[1] * 100,
        service=service,
        vehicles=2,
        tmax=1e6,
        metric=metric,
        end=end,
        speed=200 if (metric, end) == ("euclidean", 0) else None,
    )
    order = sorted(range(1, 60), key=lambda p: (points[p][0] // 5, points[p][1]))
    routes = [[0, *part, *([] if end is None else [end])] for part in (order[:30], order[30:])]
    instance = instance.replace(tmax=max(verify(instance, routes).lengths) + 0.5)
    for only in (False, True):
        quick = list(cheapest_insertions(instance, routes, only_fitting=only))
        assert quick == list(cheapest_insertions(instance, routes, only_fitting=only, plain=True))
        assert quick


def scattered(end=0, **travel):
    """400 points, and a route with little slack through 120 of those on the left."""
    draw = random.Random(3).randrange
    points = [(draw(1000) / 10 + 50, draw(600) / 10 - 200) for _ in range(400)]
    given = {"points": points, "scores": [1] * 400, "service": [draw(3) / 20 for _ in points]}
    instance = Instance(**given, vehicles=1, tmax=1e6, end=end, **travel)
    left = [point for point in range(1, 400) if points[point][0] < 110][:120]
    left.sort(key=lambda p: (strip := points[p][0] // 6, points[p][1] * (-1) ** strip))
    route = [0, *left, *([] if end is None else [end])]
    return instance.replace(tmax=verify(instance, [route]).lengths[0] + 0.4), route


@pytest.mark.parametrize("only_fitting", [False, True])
def test_the_search_tries_few_gaps(monkeypatch, only_fitting):
    """Trying every gap for every point would make 33,759 trials."""
    instance, route = scattered()
    trials, overrun = [], Gap.overrun
    monkeypatch.setattr(Gap, "overrun", lambda *given: trials.append(1) or overrun(*given))
    list(cheapest_insertions(instance, [route], only_fitting=only_fitting))
    assert len(trials) <= 33_759 / 5


@pytest.mark.parametrize("metric", ["euc_2d", "truncated_1"])
def test_skipping_regions_allows_for_legs_that_round_to_nothing(metric):
    draw, width = random.Random(4).random, 4 if metric == "euc_2d" else 0.4
    points = [(round(width * draw(), 3), round(width * draw(), 3)) for _ in range(90)]
    instance = Instance(points=points, scores=[1] * 90, vehicles=1, tmax=99, end=0, metric=metric)
    routes = [[0, *sorted(range(1, 50), key=points.__getitem__), 0]]
    quick = list(cheapest_insertions(instance, routes))
    assert quick == list(cheapest_insertions(instance, routes, plain=True))
