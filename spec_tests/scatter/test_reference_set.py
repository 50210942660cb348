"""The two reference sets, on worked examples and under any sequence of children and restarts."""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spec_tests.scatter.helpers import any_instance, new_search, random_plan, seeds
from top_ref import Instance
from top_ref.construct.diversity import solution_distance
from top_ref.scatter.plans import by_score, distance
from top_ref.scatter.reference_set import ADMITTED, QueenBee, TwoTier


def population(search, tries):
    plans = []
    for _ in range(tries):
        if not (plan := random_plan(search)).is_among(plans):
            plans.append(plan)
    return by_score(plans)


@pytest.mark.parametrize("kind", [TwoTier, QueenBee])
@given(any_instance, seeds, st.integers(1, 3), st.integers(0, 3), st.integers(1, 9))
def test_no_duplicates_no_shrinking_and_the_queen_is_never_lost(
    kind, instance, seed, quality, diverse, tries
):
    search = new_search(instance, seed, quality_size=quality, diverse_size=diverse)
    first = population(search, tries)
    reference = kind(search.parameters, first)
    assert len(reference.members) == min(len(first), quality + diverse)
    best = first[0]
    for step in range(25):
        before = list(reference.members)
        if step % 8 == 7:
            reference.renew(population(search, tries))
            assert best in reference.members or reference.scores[0] > best.score
        else:
            child = random_plan(search)
            admitted = reference.update(child) in ADMITTED
            assert admitted == (child in reference.members) == (reference.members != before)
            if kind is QueenBee:
                assert reference.members[0] is (child if child.score > best.score else best)
        assert reference.scores[0] >= best.score
        assert reference.quality == by_score(reference.quality)
        assert kind is TwoTier or reference.members == by_score(reference.members)
        assert len(before) <= len(reference.members) <= quality + diverse
        assert not any(a.is_among([b]) for a, b in combinations(reference.members, 2))
        best = reference.members[0]


@given(any_instance, seeds)
def test_the_distance_on_bit_masks_is_the_plain_distance(instance, seed):
    search = new_search(instance, seed)
    first, second = random_plan(search), random_plan(search)
    assert distance(first, second) == solution_distance(first.routes, second.routes)


@pytest.fixture
def line():
    """One vehicle and room for everything; point k scores 2**k, so scores name the visits."""
    points = [(x, 0) for x in range(9)]
    instance = Instance(points=points, scores=[2**k for k in range(9)], vehicles=1, tmax=99)
    search = new_search(instance, quality_size=2, diverse_size=1)
    return search.parameters, lambda *visits: search.space.plan([[0, *visits, 8]])


def test_the_diverse_tier_takes_the_farthest_and_not_the_next_best(line):
    parameters, plan = line
    plans = [plan(6, 7), plan(5, 7), plan(4, 7), plan(1, 2)]
    reference = TwoTier(parameters, plans)
    assert reference.scores == [192, 160, 6]
    assert reference.leftovers == [plans[2]]


def test_each_outcome_of_a_two_tier_update(line):
    parameters, plan = line
    reference = TwoTier(parameters, [plan(6, 7), plan(5, 7)])
    assert reference.update(plan(6, 7)) == "duplicate"
    assert reference.update(plan(4, 7)) == "added"
    assert reference.update(plan(3, 7)) == "rejected"  # 1 + 1 from the two best, like the member
    assert reference.update(plan(1, 2)) == "diversity"  # 2 + 2
    assert reference.update(plan(5, 6, 7)) == "quality"
    assert reference.scores == [224, 192, 6]


def test_the_queen_bee_lets_a_child_in_by_beating_the_last_member(line):
    parameters, plan = line
    reference = QueenBee(parameters, [plan(6, 7), plan(5, 7), plan(1, 2)])
    assert reference.update(plan(3, 7)) == "quality"
    assert reference.scores == [192, 160, 136]


@pytest.mark.parametrize(("kind", "scores"), [(TwoTier, [192, 160, 16]), (QueenBee, [192, 16, 8])])
def test_a_restart_keeps_the_quality_tier_or_only_the_queen(line, kind, scores):
    parameters, plan = line
    reference = kind(parameters, [plan(6, 7), plan(5, 7), plan(1, 2)])
    reference.renew([plan(4), plan(3)])
    assert reference.scores == scores
