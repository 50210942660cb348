"""Every solver that takes limits, against the brute force."""

from decimal import Decimal

import pytest

from spec_tests.limits.brute_force import optimum, random_limited
from top_ref import InfeasibleError, solve, verify
from top_ref.bounds.cheap import upper_bound
from top_ref.model.network import Network

NOTHING_WORKS = -1


@pytest.fixture(params=["exact", "milp"])
def prover(request):
    if request.param == "milp":
        pytest.importorskip("highspy")
    return request.param


def proved(instance, algorithm):
    try:
        solution = solve(instance, algorithm)
    except InfeasibleError as error:
        assert error.proved
        return NOTHING_WORKS
    assert solution.optimal and verify(instance, solution).feasible
    return solution.score


def best(instance):
    score = optimum(instance)
    return NOTHING_WORKS if score is None else score


def with_more_room(instance, more):
    def wider(most):
        return tuple(map(wider, most)) if isinstance(most, tuple) else most and most + more

    limits = [
        vars(limit) | {"per_route": wider(limit.per_route), "total": wider(limit.total)}
        for limit in instance.limits
    ]
    return instance.replace(limits=limits)


@pytest.mark.parametrize("seed", range(12))
def test_a_looser_limit_never_lowers_the_optimum(prover, seed):
    instance = random_limited(seed, 7)
    looser = with_more_room(instance, Decimal("1.1"))
    assert best(instance) == proved(instance, prover) <= proved(looser, prover) == best(looser)


@pytest.mark.parametrize("seed", range(8))
def test_a_limit_that_never_binds_changes_nothing(prover, seed):
    free = random_limited(seed, 7).replace(limits=[])
    idle = {"demands": range(free.size), "per_route": 99, "total": 99}
    assert proved(free.replace(limits=[idle]), prover) == proved(free, prover) == best(free)


@pytest.mark.parametrize("seed", range(0, 8, 2))
def test_a_limit_that_never_binds_does_not_change_the_search(seed):
    free = random_limited(seed, 60).replace(limits=[])
    limited = free.replace(limits=[{"demands": [1] * 60, "per_route": 60, "total": 60}])
    assert solve(limited, iterations=100).routes == solve(free, iterations=100).routes


@pytest.mark.parametrize("seed", range(30))
def test_the_cheap_bound_is_no_lower_than_the_optimum(seed):
    instance = random_limited(seed)
    assert optimum(instance) is None or upper_bound(Network(instance)) >= optimum(instance)


@pytest.mark.slow
def test_a_dozen_points_are_solved(prover):
    for seed in range(100, 116):
        instance = random_limited(seed, 12)
        assert proved(instance, prover) == best(instance), seed
