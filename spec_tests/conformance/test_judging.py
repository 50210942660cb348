"""What counts as the same answer, as an honest one, and as a smaller case."""

from dataclasses import replace

import pytest

from top_ref import solve
from top_ref.conformance.cases.case import Case, from_reference
from top_ref.conformance.cases.requests import random_case, request_on, stream_for
from top_ref.conformance.cases.samples import random_specimen
from top_ref.conformance.running.judging import difference, fault_in, gap_of
from top_ref.conformance.running.shrinking import shrink
from top_ref.external.sending import instance_as_received


@pytest.mark.parametrize(
    ("expected", "actual", "found"),
    [
        ({"a": [2, 0.0]}, {"a": [2.0, -0.0], "b": 1}, None),
        ({"a": 1}, {}, "r.a is missing"),
        (True, 1, "r: expected true, got 1"),
        (1, "1", 'r: expected 1, got "1"'),
        (0.3, 0.1 + 0.2, "r: expected 0.3, got 0.30000000000000004"),
        ([[0, 1], [0, 2]], [[0, 1], [0, 3]], "r[1]: expected [0, 2], got [0, 3]"),
        ([1.5], [1.5, 2], "r has the length 2, not 1: expected [1.5], got [1.5, 2]"),
    ],
)
def test_values_are_compared_exactly_but_by_value(expected, actual, found):
    assert difference(expected, actual, "r") == found


def test_a_tolerance_is_relative_and_a_huge_answer_is_just_wrong():
    assert difference(0.3, 0.1 + 0.2, "r", 1e-12) is None
    assert difference(0.0, 1e-300, "r", 1e-12)
    assert difference(0.3, 10**400, "r", 1e-12)


EVENTS = [{"event": "add", "draws": 3, "point": 1}, {"event": "add", "draws": 5, "point": 2}]


@pytest.mark.parametrize(
    ("trace", "words"),
    [
        ([EVENTS[0], EVENTS[1] | {"point": 4}], "event 1, after 3 random draws: event.point"),
        ([None], "event 0, after 0 random draws"),
        (EVENTS[:1], "port:        the end"),
        (EVENTS * 2, "reference:   the end"),
        (None, "reply unsupported"),
    ],
)
def test_the_first_event_that_differs_is_shown_before_any_other_difference(trace, words):
    case = Case("x", 4, {}, {"status": "ok", "result": {"score": 1, "trace": EVENTS}})
    assert words in fault_in({"status": "ok", "result": {"score": 2, "trace": trace}}, case)


LINE = {
    "points": [[0, 0], [1, 0], [2, 0], [3, 0]],
    "scores": [0, 1, 3, 0],
    "vehicles": 1,
    "tmax": 3,
}
ANY_SOLVER = Case("x", 1, {"op": "solve", "instance": LINE}, optimum=4)
POOR = {"routes": [[0, 2, 3]], "score": 3}


def test_a_poor_answer_passes_level_1_with_its_gap():
    reply = {"status": "ok", "result": POOR | {"lengths": [3], "upper_bound": 4, "seed": "any"}}
    assert fault_in(reply, ANY_SOLVER) is None
    assert gap_of(reply, ANY_SOLVER) == 25


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"score": 4}, "claimed score is 4"),
        ({"score": None}, "score is missing"),
        ({"score": float("inf")}, "not a solution"),
        ({"routes": [[1, 3, 4]]}, "numbered from 1"),
        ({"routes": [0, 2, 3]}, "not a solution"),
        ({"routes": [[0, 2, 1, 3]], "score": 4}, "over the budget"),
        ({"lengths": [2]}, "claimed to be 2"),
        ({"optimal": True}, "is optimal is false: the optimum is 4"),
        ({"upper_bound": 3.5}, "upper bound 3.5 is false"),
    ],
)
def test_any_false_claim_fails_level_1(change, words):
    assert words in fault_in({"status": "ok", "result": POOR | change}, ANY_SOLVER)


def test_invalid_passes_only_where_it_is_expected():
    refusal = Case("x", 2, {}, {"status": "invalid"})
    assert fault_in({"status": "invalid"}, refusal) is None
    assert "accepted" in fault_in({"status": "ok", "result": {}}, refusal)
    assert "called a valid request invalid" in fault_in({"status": "invalid"}, ANY_SOLVER)


@pytest.mark.parametrize("number", range(8))
@pytest.mark.parametrize(
    "group", [(2, "moves"), (2, "combine"), (2, "verify"), (4, "iss")], ids=str
)
def test_whatever_always_fails_shrinks_to_a_valid_case_with_hardly_a_point(group, number):
    small = shrink(random_case(*group, 3, number), lambda case: True, lambda: False)
    assert small.expect["status"] == "ok"
    assert len(small.request["instance"]["scores"]) <= 2
    assert small.request["instance"]["vehicles"] == 1


def test_shrinking_keeps_the_point_that_matters():
    case = random_case(2, "decode", 3, 0)
    culprit = case.request["instance"]["points"][3]
    small = shrink(case, lambda c: culprit in c.request["instance"]["points"], lambda: False)
    assert small.request["instance"]["points"][1:-1] == [culprit]
    assert all(points == [1] for points in small.request["permutations"])


def test_a_fresh_case_depends_on_its_seed_alone():
    assert random_case(4, "h3", 1, 2) == random_case(4, "h3", 1, 2)
    assert random_case(4, "h3", 1, 2).request != random_case(4, "h3", 2, 2).request


BOOKED = Case("x", 1, {"op": "solve", "instance": LINE | {"required": [1]}}, optimum=4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({}, "point 1 is required"),
        ({"missing": 1}, "point 1 is required"),
        ({"missing": [1, 2]}, "must list just the 1 required"),
        ({"missing": [1], "optimal": True}, "claimed to be optimal"),
        ({"missing": [1], "infeasible": True}, "claimed to be infeasible, but it has a solution"),
        ({"routes": [[0, 1, 3]], "score": 1, "infeasible": True}, "must list just the 0 required"),
    ],
)
def test_a_required_visit_may_be_left_out_only_openly(change, words):
    assert words in fault_in({"status": "ok", "result": POOR | change}, BOOKED)


def test_an_admitted_failure_is_a_whole_gap_and_fails_only_a_worked_case():
    reply = {"status": "ok", "result": POOR | {"missing": [1]}}
    assert (fault_in(reply, BOOKED), gap_of(reply, BOOKED)) == (None, 100)
    assert "all can be made" in fault_in(reply, replace(BOOKED, working=("It lies on the way.",)))


def test_the_keys_of_schedules_mean_nothing_on_the_plain_problem():
    result = POOR | {"vehicles": 1, "missing": [1], "infeasible": True}
    assert fault_in({"status": "ok", "result": result}, ANY_SOLVER) is None


def test_a_claim_is_searched_against_where_the_optimum_is_not_known():
    reply = {"status": "ok", "result": POOR | {"optimal": True}}
    assert "a quick search scores 4" in fault_in(reply, replace(ANY_SOLVER, optimum=None))


@pytest.mark.parametrize(
    ("recipe", "kind"), [("windows required allowed fleet", "late"), ("capacities", "over_limit")]
)
def test_a_case_shrinks_with_its_constraints(recipe, kind):
    specimen = random_specimen(stream := stream_for(1), f"euclidean {recipe}", 40, vehicles=2)
    case = from_reference("x", 2, request_on(specimen, 2, "verify", stream, form=1))
    small = shrink(case, lambda c: kind in c.expect["result"]["violations"], lambda: False)
    assert kind in small.expect["result"]["violations"]
    assert small.points <= 14


def test_a_refuted_claim_is_shown_better_routes_though_the_case_has_none():
    fault = fault_in({"status": "ok", "result": POOR | {"optimal": True}}, ANY_SOLVER)
    assert fault.endswith("the optimum is 4\nbetter routes: [[0, 1, 2, 3]]")


def test_a_certificate_is_checked_and_needs_no_checksum():
    """Only one of the two points fits, so the proof has something to show."""
    data = LINE | {"points": [[0, 0], [1, 1], [1, -1], [2, 0]]}
    case = Case("x", 1, {"op": "solve", "instance": data})
    true = dict(solve(instance_as_received(data), "exact", certificate=True).certificate)
    del true["checksum"]
    false = true | {"routes": [[0, 1, 3]], "score": 1, "upper_bound": 1}

    def fault(certificate):
        return fault_in({"status": "ok", "result": POOR | {"certificate": certificate}}, case)

    assert fault(true) is None
    assert fault(false).startswith("the certificate fails")
    assert fault(true | {"proof": 7}).startswith("the certificate fails")
    assert fault("proof.json") == "result.certificate must be an object"
