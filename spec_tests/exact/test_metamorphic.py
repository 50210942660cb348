"""How the optimum must respond when an instance changes."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spec_tests.exact.samples import KINDS, sample
from spec_tests.strategies import instances
from top_ref import solve

larger = st.builds(sample, st.sampled_from(KINDS), st.just(13), st.integers(0, 999))
any_instance = instances() | larger
few = settings(max_examples=settings().max_examples // 3)


def optimum(instance):
    solution = solve(instance, "exact", parameters={"heuristic": False})
    assert solution.optimal
    return solution.score


@few
@given(any_instance, st.sampled_from([1e-9, 0.5, 3]))
def test_more_budget_never_lowers_it(instance, more):
    assert optimum(instance.replace(tmax=instance.tmax + more)) >= optimum(instance)


@few
@given(any_instance)
def test_another_vehicle_never_lowers_it(instance):
    assert optimum(instance.replace(vehicles=instance.vehicles + 1)) >= optimum(instance)


@few
@given(any_instance, st.data())
def test_relabelling_the_points_changes_nothing(instance, data):
    order = data.draw(st.permutations(range(instance.size)))
    if instance.matrix is None:
        travel = {"points": [(instance.x[p], instance.y[p]) for p in order]}
    else:
        travel = {"matrix": [[instance.matrix[a][b] for b in order] for a in order]}
    relabelled = instance.replace(
        scores=[instance.scores[p] for p in order],
        service=[instance.service[p] for p in order],
        start=order.index(instance.start),
        end=None if instance.end is None else order.index(instance.end),
        **travel,
    )
    assert optimum(relabelled) == optimum(instance)


@few
@given(any_instance, st.sampled_from(["3", "0.1", "1e-9", "1e12"]))
def test_scaling_the_scores_scales_it(instance, factor):
    scores = [Decimal(repr(score)) * Decimal(factor) for score in instance.scores]
    expected = optimum(instance) * float(factor)
    assert optimum(instance.replace(scores=scores)) == pytest.approx(expected, rel=1e-12, abs=0)


@few
@given(any_instance)
def test_the_base_score_is_added_once(instance):
    assert optimum(instance.replace(base_score=7)) == pytest.approx(optimum(instance) + 7)
