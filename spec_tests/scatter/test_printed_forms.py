"""The parameters that switch our departures off."""

import re

import pytest

from spec_tests.scatter.helpers import new_search
from spec_tests.scatter.record_printed_forms import FORMS
from spec_tests.scatter.test_template import BUSY, SMALL, traced
from top_ref import Instance, solve
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.stored import FIXTURES, read_cases
from top_ref.conformance.running.judging import fault_in
from top_ref.scatter.reference_set import ADMITTED, QueenBee, TwoTier


def crowded_set(kind, eviction):
    """Point k scores 2**k. The best solution shares a point with each of the others."""
    points = [(x, 0) for x in range(9)]
    instance = Instance(points=points, scores=[2**k for k in range(9)], vehicles=1, tmax=99)
    search = new_search(instance, quality_size=2, diverse_size=1, eviction=eviction)
    queen, second, third, child = (
        search.space.plan([[0, *visits, 8]]) for visits in ((6, 7), (5, 7), (4, 6), (1, 2))
    )
    return kind(search.parameters, [queen, second, third]), child


@pytest.mark.parametrize(
    ("kind", "eviction", "scores"),
    [
        (QueenBee, "diverse-tier", [192, 160, 6]),
        (QueenBee, "any", [160, 80, 6]),  # the sums of distances are 2, 3 and 3; the child's is 4
        (TwoTier, "any", [192, 160, 6]),
    ],
)
def test_algorithm_4_may_evict_even_the_queen(kind, eviction, scores):
    reference, child = crowded_set(kind, eviction)
    assert reference.update(child) == "diversity"
    assert reference.scores == scores


@pytest.mark.parametrize("name", ["iss", "hiss-sd"])
def test_acceptance_by_score_alone_makes_only_moves_that_gain(name):
    def gains(acceptance):
        _, events = traced(BUSY, name, parameters=SMALL | {"acceptance": acceptance})
        return [event.gain for event in events if event.kind == "moved"]

    assert min(gains("score")) > 0
    assert min(gains("score-then-length")) == 0


@pytest.mark.parametrize("count", [1, 7, 60])
def test_a_counted_descent_draws_exactly_ni_neighbourhoods(count):
    draws = {}
    parameters = {"descent_iterations": count}
    solve(BUSY, "hiss-sd", iterations=1, parameters=parameters, trace=_noting(draws))
    assert draws["improved"] - draws["diversified"] == count


def _noting(draws):
    return lambda event, count: draws.update({event.kind: count})


@pytest.mark.parametrize("rounds", [1, 3])
@pytest.mark.parametrize("name", ["ss-2013", "iss"])
def test_a_run_ends_with_the_first_streak_of_unchanged_rounds(name, rounds):
    parameters = SMALL | {"unchanged_rounds": rounds, "stall_limit": 10_000}
    _, events = traced(BUSY, name, parameters=parameters)
    words = " ".join(getattr(event, "outcome", event.kind) for event in events)
    changed = [re.search("|".join(ADMITTED), each) for each in words.split("subsets")[1:]]
    course = "".join("c" if each else "u" for each in changed)
    assert course.index("u" * rounds) == len(course) - rounds
    assert events[-1].kind == "updated"


def test_a_port_that_ignores_a_printed_form_fails_each_of_its_fixtures():
    cases = read_cases(FIXTURES / "printed-scatter.json")
    printed = {key for _, form in FORMS.values() for key in form}
    assert printed <= {key for case in cases for key in case.request["parameters"]}
    for case in cases:
        known = {k: v for k, v in case.request["parameters"].items() if k not in printed}
        assert fault_in(answer(case.request | {"parameters": known}), case)
