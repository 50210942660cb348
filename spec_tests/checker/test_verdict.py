import random
from decimal import Decimal, localcontext
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.strategies import instances
from top_ref import InputError, Instance, Solution, verify
from top_ref.checker.distances import travel
from top_ref.datasets import load
from top_ref.model.metrics import METRICS
from top_ref.model.network import Network

KITE = Instance(
    points=[(0, 0), (3, 4), (3, -4), (3, 0), (6, 0)], scores=[9, 1, 2, 4, 9], vehicles=2, tmax=10
)


def kinds(instance, solution, **options):
    return [violation.kind for violation in verify(instance, solution, **options).violations]


def test_a_route_exactly_on_the_budget_fits_with_no_tolerance():
    verdict = verify(KITE, [[0, 1, 4], [0, 3, 4]], tolerance=0)
    assert (verdict.feasible, verdict.score) == (True, 5)
    assert (verdict.lengths, verdict.slacks) == ((10, 6), (0, 4))


@pytest.mark.parametrize(
    ("solution", "expected"),
    [
        ([], []),
        ([[0, 4], [], [0, 4], [0, 1, 4]], []),
        ([[0, 5, 4]], ["unknown_point"]),
        ([[0, -1, 4]], ["unknown_point"]),
        ([[1, 4]], ["wrong_start"]),
        ([[0, 1]], ["wrong_end"]),
        ([[0, 3, 3, 4]], ["repeated_point"]),
        ([[0, 3, 4], [0, 3, 4]], ["repeated_point"]),
        ([[0, 0, 3, 4]], ["repeated_point"]),
        ([[0, 1, 4], [0, 2, 4], [0, 3, 4]], ["too_many_routes"]),
        ([[0, 1, 3, 4]], ["over_budget"]),
        (Solution(((0, 1, 4),), score=2), ["wrong_score"]),
        (Solution(((0, 1, 4),), score=float("nan")), ["wrong_score"]),
        (Solution(((0, 1, 4),), lengths=(9.9,)), ["wrong_length"]),
        (Solution(((0, 3, 1, 4),), lengths=(12.000001,)), ["over_budget", "wrong_length"]),
        (Solution(((0, 4), (0, 4), (0, 9, 4)), lengths=(0, 6, 1)), ["unknown_point"]),
        (Solution(((0, 4), (0, 1, 4)), lengths=(0, 9)), ["wrong_length"]),
        (Solution(((0, 1, 4), (0, 2, 4)), vehicles=(1, 1)), ["vehicle_used_twice"]),
        ([[0, 4, 3, 4]], ["repeated_point", "over_budget"]),
        (Solution(((0, 1, 4),), lengths=(10, 10)), ["wrong_length"]),
        ([[1, 2, 1, 3]], ["wrong_start", "wrong_end", "repeated_point", "over_budget"]),
    ],
)
def test_every_violation_is_listed(solution, expected):
    assert kinds(KITE, solution) == expected


@pytest.mark.parametrize(
    ("claim", "accepted"),
    [(3, False), (2.8, False), (2.83, True), (2.82, False), (2.828427, True), (2.8284272, False)],
)
def test_a_claimed_length_may_be_rounded_to_two_decimals_or_more(claim, accepted):
    instance = Instance(points=[(0, 0), (1, 1)], scores=[0, 1], vehicles=1, tmax=3, end=0)
    assert verify(instance, Solution([[0, 1, 0]], lengths=[claim])).feasible == accepted


@pytest.mark.parametrize(
    ("score", "claim", "accepted"),
    [
        (0, 0, True),
        (0.3, 0.1 + 0.2, True),
        (0.3, 0.3 + 1e-11, False),
        (1e14, 1e14 + 0.25, True),
        (1e14, 1e14 - 1, False),
    ],
)
def test_a_claimed_score_may_differ_only_by_what_adding_floats_loses(score, claim, accepted):
    instance = KITE.replace(scores={0: 0, 1: score, 2: 0, 3: 0, 4: 0})
    assert verify(instance, Solution([[0, 1, 4]], score=claim)).feasible == accepted


@pytest.mark.parametrize("metric", METRICS)
def test_the_checkers_distances_are_the_solvers(metric):
    draw = random.Random(2).randrange
    points = [(draw(-800, 800) / 10, draw(-800, 800) / 10) for _ in range(12)]
    points += [(0, 0), (0.29, 0), (2.5, 0), (30, 10), (0, 0), (0, 0.01)]
    speed = 7 if metric in ("euclidean", "great_circle") else None
    given = {"points": points, "scores": [1] * len(points), "metric": metric, "speed": speed}
    instance = Instance(**given, vehicles=1, tmax=1)
    pairs = list(product(range(instance.size), repeat=2))
    ours = [travel(instance, a, b) for a, b in pairs]
    assert ours == pytest.approx([instance.travel(a, b) for a, b in pairs], rel=1e-12)


def test_service_counts_at_visits_only():
    instance = KITE.replace(service=[50, 0.5, 0, 4, 50])
    assert kinds(instance, [[0, 3, 4]]) == []
    assert verify(instance, [[0, 1, 4]]).violations[0].excess == 0.5


def test_shared_and_open_ends():
    assert verify(KITE.replace(end=0), [[0, 1, 0]]).lengths == (10,)
    assert verify(KITE.replace(end=None), [[0, 1, 4]]).score == 10


def test_an_unused_vehicle_is_allowed_where_the_end_is_out_of_reach():
    assert verify(KITE.replace(tmax=1), [[0, 4]]).feasible


def test_decimals_are_added_as_written():
    matrix = [[0, 0.1, 9], [9, 0, 0.2], [9, 9, 0]]
    instance = Instance(matrix=matrix, scores=[0, 0.1, 0], vehicles=1, tmax=0.3, base_score=0.2)
    verdict = verify(instance, [[0, 1, 2]], tolerance=0)
    assert (verdict.feasible, verdict.score) == (True, 0.3)


@given(st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), min_size=3, max_size=8))
def test_the_verdict_is_right_far_beyond_float_precision(hundredths):
    points = [(Decimal(x) / 100, Decimal(y) / 100) for x, y in hundredths]
    route, hair = list(range(len(points))), Decimal("1e-60")
    with localcontext(prec=100):
        squares = [(a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 for a, b in pairwise(points)]
        length = sum(square.sqrt() for square in squares)
        above, below = length + hair, max(length - hair, 0)
    instance = Instance(points=points, scores=[1] * len(points), vehicles=1, tmax=above)
    assert verify(instance, [route], tolerance=0).feasible
    assert verify(instance.replace(tmax=below), [route], tolerance=0).feasible == (length == 0)


@given(instances(), st.randoms(use_true_random=False))
def test_the_checker_and_the_solvers_measure_alike(instance, random):
    network = Network(instance.replace(tmax=1e12))
    visits = random.sample(network.customers, min(4, len(network.customers)))
    routes = [[network.start, *visits, network.end]] if visits else []
    verdict = verify(instance, network.as_points(routes))
    assert verdict.lengths == pytest.approx([network.length(route) for route in routes])
    assert verdict.score == pytest.approx(network.score(routes))


def test_the_score_of_75_that_circulates_for_p1_3_h_needs_rounding():
    routes = [[0, 26, 25, 19, 18, 31], [0, 27, 16, 31], [0, 17, 4, 5, 31]]
    verdict = verify(load("p1.3.h"), routes)
    assert (verdict.feasible, verdict.score) == (False, 75)
    assert "0.018 over the budget" in verdict.violations[0].message
    assert "rounded to 1 decimal" in verdict.hints[0]


def test_numbering_from_1_is_pointed_out():
    assert "numbered from 1" in verify(KITE, [[1, 2, 5]]).hints[0]
    assert verify(KITE, [[1, 2, 4]]).hints == ()


@pytest.mark.parametrize("tolerance", [-1, float("nan"), "1", Decimal("1e-999")])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        verify(KITE, [], tolerance=tolerance)


@pytest.mark.parametrize("routes", [[0, 1, 4], [[0, 1.0, 4]], [["0"]], None])
def test_routes_must_hold_whole_numbers(routes):
    with pytest.raises(InputError, match="whole point numbers"):
        verify(KITE, routes)


def test_the_widest_and_the_finest_tolerance():
    assert verify(KITE, [[0, 1, 2, 4]], tolerance=10**15).feasible
    assert verify(KITE, [[0, 1, 4]], tolerance=Decimal("1e-400")).feasible
    with pytest.raises(InputError, match="tolerance"):
        verify(KITE, [], tolerance=10**15 + 1)


def test_a_fault_is_found_after_an_empty_route_and_names_its_depot():
    assert kinds(KITE, [[], [1, 4]]) == ["wrong_start"]
    assert kinds(KITE.replace(end=None), [[0, 0, 3]]) == ["repeated_point"]
    assert kinds(KITE, [[0, 3, 4, 4]]) == ["repeated_point"]
    assert "through the start, 0" in verify(KITE, [[0, 0, 3, 4]]).violations[0].message


@pytest.mark.parametrize(
    ("legs", "rounding"),
    [
        *(((5, 4 + 4 / 10 ** (d + 1)), f"length rounded to {d} decimals") for d in (6, 4, 3, 2)),
        ((5, 4.4), "length rounded to a whole number"),
        ((5.4, 4.4), "leg rounded to a whole number"),
        ((5.4, 4.6), None),
    ],
)
def test_the_hint_names_the_mildest_rounding_under_which_every_long_route_fits(legs, rounding):
    """Route 1 fits, route 2 is over by a hair, and route 3 has these legs and a service of 1."""
    there, back = legs
    matrix = [[0, 1, 5.0000001, there], [1, 0, 0, 0], [5, 0, 0, 0], [back, 0, 0, 0]]
    instance = Instance(matrix=matrix, scores=[1] * 4, service={3: 1}, vehicles=3, tmax=10, end=0)
    hints = verify(instance, [[0, 1, 0], [0, 2, 0], [0, 3, 0]]).hints
    assert rounding in hints[0] if rounding else hints == ()


@pytest.mark.parametrize(("back", "what"), [(0, "route's length"), (0.4, "leg")])
def test_a_rounded_length_may_equal_a_budget_too_large_for_the_tolerance_to_show(back, what):
    matrix = [[0, 1e9 + 0.4], [back, 0]]
    instance = Instance(matrix=matrix, scores=[0, 1], vehicles=1, tmax=1e9, end=0)
    assert f"each {what} rounded to a whole" in verify(instance, [[0, 1, 0]]).hints[0]


def test_an_unused_route_has_no_length_and_a_short_visit_no_wait():
    assert verify(KITE, [[0, 4]]).lengths == (0,)
    near = Instance(
        points=[(0, 0), (0.5, 0)], scores=[0, 1], vehicles=1, tmax=1, end=0, required=[1]
    )
    assert verify(near, [[0, 1, 0]]).slacks == (0,)
