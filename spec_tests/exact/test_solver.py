"""The exact solver against independent ground truth, and at its limits."""

import csv
import tracemalloc
from decimal import Decimal
from random import Random

import pytest
from hypothesis import given, settings

from spec_tests.exact.brute_force import brute_force
from spec_tests.exact.samples import KINDS, by_subsets, sample
from spec_tests.strategies import instances
from top_ref import Instance, RunWarning, read, solve
from top_ref.exact import incumbent, solver, tree
from top_ref.model.bundled import DATA
from top_ref.registry import ALGORITHMS

PROOF_ALONE = {"heuristic": False}


@given(instances(max_points=8))
def test_it_equals_brute_force_with_and_without_the_heuristic(instance):
    optimum = brute_force(instance)
    for parameters in (PROOF_ALONE, {}):
        solution = solve(instance, "exact", parameters=parameters)
        assert (solution.score, solution.upper_bound, solution.optimal) == (optimum, optimum, True)


@pytest.mark.parametrize("trial", [0, tree.TRIAL], ids=["branching", "packing"])
@pytest.mark.parametrize("kind", KINDS)
def test_it_equals_the_plain_recursion_on_larger_instances(kind, trial, monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", trial)
    for seed in range(8):
        instance = sample(kind, 11, seed)
        solution = solve(instance, "exact", parameters=PROOF_ALONE)
        assert solution.optimal
        assert solution.score == pytest.approx(by_subsets(instance), rel=1e-12), seed


@pytest.mark.parametrize("trial", [0, tree.TRIAL], ids=["branching", "packing"])
def test_a_fractional_relaxation_is_closed(trial, monkeypatch):
    """Two triangles of points, and a route takes one side: halves of six routes visit all six."""
    monkeypatch.setattr(tree, "TRIAL", trial)
    group = [None, 0, 0, 0, 1, 1, 1]
    matrix = [[1 if a == b or None in (a, b) else 9 for b in group] for a in group]
    instance = Instance(matrix=matrix, scores=[0, 4, 5, 6, 7, 8, 9], vehicles=3, tmax=3, end=0)
    solution = solve(instance, "exact", parameters=PROOF_ALONE)
    assert (solution.score, solution.optimal) == (35, True)


@settings(max_examples=settings().max_examples // 4)
@given(instances(max_points=9))
def test_no_algorithm_beats_it_and_no_bound_is_below_it(instance):
    optimum = solve(instance, "exact").score
    for algorithm in ALGORITHMS.values():
        if not algorithm.extra:
            solution = solve(instance, algorithm, iterations=10)
            assert solution.score <= optimum <= solution.upper_bound, algorithm.name
            assert solution.score == optimum or not solution.optimal, algorithm.name


@pytest.mark.parametrize("kind", KINDS)
def test_stopped_at_any_step_its_bound_is_valid_and_never_rises(kind, monkeypatch):
    monkeypatch.setattr(tree, "TRIAL", 0)
    instance = sample(kind, 17, 5)
    final = solve(instance, "exact", parameters=PROOF_ALONE)
    stops = range(0, final.iterations, 1 + final.iterations // 12)
    early = [solve(instance, "exact", parameters=PROOF_ALONE, iterations=n) for n in stops]
    bounds = [solution.upper_bound for solution in (*early, final)]
    assert final.optimal
    assert bounds == sorted(bounds, reverse=True)
    assert all(solution.score == final.score for solution in early if solution.optimal)


def scattered(size, tmax):
    random = Random(1)
    points = [(random.random(), random.random()) for _ in range(size)]
    return Instance(
        points=points, scores=[random.randint(1, 99) for _ in points], vehicles=2, tmax=tmax
    )


def test_a_graph_too_large_for_the_memory_gives_routes_and_a_bound(monkeypatch):
    monkeypatch.setattr(solver, "default_steps", lambda customers: 10)
    with pytest.warns(RunWarning, match="more than 1 MB"):
        solution = solve(scattered(60, 2), "exact", parameters={"memory": 1})
    assert 0 < solution.score < solution.upper_bound
    assert not solution.optimal


@pytest.mark.parametrize("turns", [1, 2], ids=["and in the last search", "in the proof"])
def test_the_best_routes_outlive_a_memory_error(turns, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    searches = [exhausted, *[solver.ruin_recreate] * turns]
    monkeypatch.setattr(solver, "ruin_recreate", lambda *given: searches.pop()(*given))
    monkeypatch.setattr(solver, "default_steps", lambda customers: 10)
    monkeypatch.setattr(tree, "relax", exhausted)
    with pytest.warns(RunWarning, match="ran out of memory"):
        solution = solve(scattered(20, 1.5), "exact")
    assert 0 < solution.score < solution.upper_bound
    assert len(searches) == turns - 1


def test_a_limit_is_heeded_while_the_graph_is_built(monkeypatch):
    looks = iter(range(3))
    monkeypatch.setattr(tree, "Master", None)  # it must not get this far
    solution = solve(
        scattered(200, 2), "exact", parameters=PROOF_ALONE, cancelled=lambda: next(looks, 9) == 9
    )
    assert (solution.iterations, solution.optimal) == (2, False)


def test_it_copes_with_scores_whose_ratio_no_float_can_hold():
    instance = scattered(9, 1.5).replace(scores=[0, 1e15, 1e-300, 3, 1e-300, 5, 1e14, 2, 0])
    solution = solve(instance, "exact", parameters=PROOF_ALONE)
    assert (solution.score, solution.optimal) == (brute_force(instance), True)


def test_a_timed_run_is_replayed_by_its_iterations():
    instance, ticks = scattered(30, 2), iter(range(10**6))
    timed = solve(instance, "exact", time_limit=250, clock=lambda: next(ticks))
    assert solve(instance, "exact", iterations=timed.iterations) == timed


@pytest.mark.parametrize("small", [0.01, 1e-9])
def test_it_is_exact_where_scores_span_many_orders_of_magnitude(small):
    points = [(0, 0), (1, 0), (0.5, 0.5), (0.5, -0.5)]
    scores = [0, small * 1e14, small, 2 * small]
    instance = Instance(points=points, scores=scores, vehicles=1, tmax=2.5, end=0)
    for parameters in (PROOF_ALONE, {}):
        solution = solve(instance, "exact", parameters=parameters)
        assert (set(solution.routes[0]), solution.optimal) == ({0, 1, 3}, True)


@pytest.mark.slow
def test_labels_stay_within_the_memory():
    instance = scattered(45, 2.4)
    tracemalloc.start()
    with pytest.warns(RunWarning):
        solution = solve(instance, "exact", parameters={"memory": 2, **PROOF_ALONE})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not solution.optimal
    assert solution.iterations > 10
    assert peak < 2 << 20


def test_a_point_without_score_serves_as_a_short_cut():
    matrix = [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [9, 9, 9, 0]]
    instance = Instance(matrix=matrix, scores=[0, 0, 5, 0], vehicles=1, tmax=3)
    assert solve(instance, "exact", parameters=PROOF_ALONE).routes == ((0, 1, 2, 3),)


@pytest.mark.parametrize(("tmax", "score"), [("4e12", 3), ("3999999999999.99999999", 2)])
def test_a_difference_that_floats_cannot_see_decides(tmax, score):
    square = [(0, 0), (0, 1e12), (1e12, 1e12), (1e12, 0)]
    instance = Instance(points=square, scores=[0, 1, 1, 1], vehicles=1, tmax=Decimal(tmax), end=0)
    solution = solve(instance, "exact", parameters=PROOF_ALONE)
    assert (solution.score, solution.optimal) == (score, True)


@pytest.mark.parametrize("detour", [(0, 1), (0, 2)])
def test_of_two_orders_that_floats_call_equal_it_finds_the_one_that_fits(detour):
    matrix = [[0, 0, 0, 0], [0, 0, 1e15, 0], [0, 1e15, 0, 0], [0, 0, 0, 0]]
    matrix[detour[0]][detour[1]] = 0.01
    instance = Instance(matrix=matrix, scores=[0, 1, 1, 0], vehicles=1, tmax=1e15)
    solution = solve(instance, "exact", parameters=PROOF_ALONE)
    assert (solution.score, solution.optimal) == (2, True)


def test_what_it_cannot_settle_it_does_not_claim(monkeypatch):
    monkeypatch.setattr(incumbent, "MOST_REORDERED", 0)
    square = [(0, 0), (0, 1e12), (1e12, 1e12), (1e12, 0)]
    tmax = Decimal("3999999999999.99999999")
    instance = Instance(points=square, scores=[0, 1, 1, 1], vehicles=1, tmax=tmax, end=0)
    solution = solve(instance, "exact", parameters=PROOF_ALONE)
    assert (solution.score, solution.upper_bound, solution.optimal) == (2, 3, False)


@pytest.mark.parametrize(
    "name", ["p1.2.p", "p2.2.k", "p3.3.m", "p4.4.h", "p5.3.n", "p6.3.j", "p7.3.g"]
)
def test_it_proves_the_best_known_score(name, public_data):
    with (DATA / "best_known.csv").open() as file:
        known = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    solution = solve(read(public_data / "chao" / f"{name}.txt"), "exact")
    assert (solution.score, solution.optimal) == (known[name], True)


def test_rounding_up_can_make_a_short_cut_too():
    """In floats 8.14 - 1.14 rounds up to 8, while the way through 3.14 takes 2 and 5."""
    points = [(1.14, 0), (3.14, 0), (8.14, 0)]
    instance = Instance(
        points=points, scores=[0, 0, 5], vehicles=1, tmax=7, end=None, metric="ceil_2d"
    )
    assert solve(instance, "exact", parameters=PROOF_ALONE).routes == ((0, 1, 2),)
