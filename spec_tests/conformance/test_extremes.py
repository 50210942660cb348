"""The large and awkward cases reach what the guide says, and are fair to a right port."""

import pytest

from spec_tests.conformance.record_fixtures import digest_line
from spec_tests.schedules.brute_force import optimum, route_works
from top_ref import Instance, verify
from top_ref.conformance import margins, schedules
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.fixed import fixed_cases
from top_ref.conformance.cases.requests import stream_for
from top_ref.conformance.cases.selection import Selection, cases_for
from top_ref.conformance.cases.stored import DIGESTS, FIXTURES, is_recorded, read_cases
from top_ref.conformance.running.judging import fault_in
from top_ref.external.protocol import FEATURES, features_of, needs_of
from top_ref.external.sending import instance_as_sent
from top_ref.formats.json_format import instance_from_json
from top_ref.model.network import Network


@pytest.mark.parametrize("margin", margins.MARGINS, ids=lambda margin: margin.name)
def test_floats_and_the_checker_agree_on_each_side_of_the_limit(margin):
    instance = margins.instance_with(margin)
    network = Network(instance)
    for visits, fits in (([1, 2], True), ([3, 4], False), ([5], True), ([6], False)):
        for route in ([0, *visits, 9], [0, *visits[::-1], 9]):
            assert (
                verify(instance, [route]).feasible
                == (network.length(route) <= network.limit)
                == fits
            )


def test_the_checksums_are_those_of_the_reference():
    """The slow test of our own adapter covers every group."""
    assert digest_line(2, "network") in DIGESTS.read_text().splitlines()


def test_a_reply_with_an_unknown_checksum_is_judged_in_full():
    case = next(fixed_cases(3, "h2"))
    reply = answer(case.request)
    assert is_recorded(case.request, reply["result"] | {"iterations": 1.0})
    assert not is_recorded(case.request | {"seed": 1}, reply["result"])
    assert fault_in({"status": "ok", "result": reply["result"] | {"note": "mine"}}, case) is None
    assert "result.score" in fault_in(
        {"status": "ok", "result": reply["result"] | {"score": 0}}, case
    )


@pytest.mark.parametrize(
    ("level", "points", "iterations", "work"),
    [(3, 60, 100, 1), (3, 10, 1000, 1), (3, 120, 1, 4), (4, 120, 500, 20), (1, 1200, 0, 30)],
)
def test_the_timeout_grows_with_the_work(level, points, iterations, work):
    request = {"instance": {"scores": [0] * points}, "iterations": iterations}
    assert Case("x", level, request).work == work


def test_a_port_is_sent_no_key_or_parameter_that_it_did_not_ask_for():
    selection = Selection((1, 2, 3), algorithms=("ruin-recreate", "iss"), blocks=("verify",))
    requests = [case.request for case in cases_for(selection, seed=1, fresh=0)]
    assert {key for request in requests for key in request["instance"]} <= {
        *("format", "name", "scores", "vehicles", "tmax", "start", "end"),
        *("metric", "points", "matrix", "service", "base_score"),
    }
    parameters = {name for request in requests for name in request.get("parameters", ())}
    assert parameters == {"population_size", "quality_size", "diverse_size", "stall_limit"}


def test_a_port_can_ask_for_some_of_the_keys_of_schedules():
    assert features_of({"features": ["schedules", "parameters", "printed-forms"]}) == {*FEATURES}
    assert features_of({"features": "schedules"}) == features_of({}) == set()
    features = features_of({"features": ["windows", "teleports", {}]})
    cases = cases_for(Selection((1,)), seed=1, fresh=0, features=features)
    assert {needs_of(case.request) for case in cases} == {frozenset(), frozenset({"windows"})}


def test_what_only_newer_releases_know_is_sent_as_a_matrix():
    given = {"points": [(0, 0), (3, 4)], "scores": [0, 1], "vehicles": 1, "tmax": 9}
    sent = instance_as_sent(Instance(**given, speed=30, labels="ab", unit="min"))
    assert (sent["format"], sent["matrix"]) == ("top-ref/instance/1", [[0, 10], [10, 0]])
    assert not sent.keys() & {"points", "speed", "labels", "unit"}


def test_the_worked_schedules_have_the_optima_of_the_brute_force():
    cases = [case for case in read_cases(FIXTURES / "schedules-worked.json") if case.level == 1]
    found = [optimum(instance_from_json(case.request["instance"])) for case in cases]
    assert found == [case.optimum for case in cases]
    assert found.count(None) == 1


@pytest.mark.parametrize("mix", schedules.MIXES, ids="-".join)
def test_a_planted_plan_keeps_every_rule(mix):
    for seed in range(8):
        instance, visits = schedules.planted(stream_for(seed), mix, 12, vehicles=1 + seed % 3)
        assert instance.constraints == mix
        assert all(route_works(instance, k, route) for k, route in enumerate(visits))
        assert set(instance.required) <= {point for route in visits for point in route}
        assert instance_from_json(instance_as_sent(instance)).checksum() == instance.checksum()


def test_damaged_plans_show_every_violation_of_a_schedule():
    kinds = set()
    for seed in range(42):
        plan = schedules.planted(stream := stream_for(seed), schedules.MIXES[0], 9, vehicles=2)
        request = schedules.verify_request(plan, stream, schedules.DAMAGES[seed % 7])
        kinds.update(answer(request)["result"]["violations"] or ["none"])
    assert kinds >= {"none", "late", "over_budget", "required_missing", "unknown_vehicle"}
    assert kinds >= {"vehicle_not_allowed", "vehicle_used_twice"}
