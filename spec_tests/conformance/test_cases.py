"""The large and awkward cases reach what the guide says, and are fair to a right port."""

from decimal import Decimal

import pytest

from spec_tests.conformance.helpers import own_solver_cases
from spec_tests.conformance.record_fixtures import digest_line
from spec_tests.limits.brute_force import optimum
from top_ref import Instance, verify
from top_ref.conformance.adapter import answer
from top_ref.conformance.cases import margins
from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.fixed import fixed_cases, recipes_for
from top_ref.conformance.cases.requests import (
    PAPER_ALGORITHMS,
    parameter_cases,
    request_on,
    stream_for,
)
from top_ref.conformance.cases.samples import PLAIN_RECIPES, random_specimen
from top_ref.conformance.cases.stored import (
    DIGESTS,
    FIXTURES,
    bundled_cases,
    digest_of,
    digests,
    fixture_files,
    read_cases,
)
from top_ref.conformance.running.judging import fault_in
from top_ref.external.protocol import INSTANCE_FEATURES, PRINTED_FORMS, features_of
from top_ref.external.sending import instance_as_received, instance_as_sent
from top_ref.model.instance import SCHEDULE
from top_ref.model.network import Network


@pytest.mark.parametrize("margin", margins.MARGINS, ids=lambda margin: margin.name)
def test_floats_and_the_checker_agree_on_each_side_of_the_limit(margin):
    instance = margins.on_the_budget(margin)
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
    assert digest_line(3, "s1-ls") in DIGESTS.read_text().splitlines()


def test_a_reply_with_an_unknown_checksum_is_judged_in_full():
    case = next(fixed_cases(3, "h2"))
    reply = answer(case.request)
    assert digest_of(case.request, reply["result"] | {"iterations": 1.0}) in digests()
    assert digest_of(case.request | {"seed": 1}, reply["result"]) not in digests()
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


RELEASED_FEATURES = features_of(["schedules", "parameters", "printed-forms"])
PLAIN_KEYS = {"format", "name", "scores", "vehicles", "tmax", "start", "end", "metric", "points"}
PLAIN_KEYS |= {"matrix", "service", "base_score"}
FIRST_PARAMETERS = {"population_size", "quality_size", "diverse_size", "stall_limit"}
FIRST_PARAMETERS |= {"counting", "misfit", "paths", "position"}
FURTHER_PARAMETERS = {"p", "population", "populations", "tries", "share", "patience", "trim"}
FURTHER_PARAMETERS |= {"stall_factor", "improvement", "reference_set", "subsets", "restart"}
FURTHER_PARAMETERS |= {"diversification"}


@pytest.mark.parametrize(
    ("features", "keys", "parameters"),
    [
        (frozenset(), PLAIN_KEYS, FIRST_PARAMETERS),
        ({"parameters"}, PLAIN_KEYS, FIRST_PARAMETERS | FURTHER_PARAMETERS),
        (
            RELEASED_FEATURES,
            PLAIN_KEYS | {*SCHEDULE},
            FIRST_PARAMETERS | FURTHER_PARAMETERS | PRINTED_FORMS,
        ),
    ],
)
def test_a_port_is_sent_only_what_was_released_unless_it_asks(features, keys, parameters):
    """A new key, metric, parameter or value needs a new feature, or right ports would fail."""
    cases = [*own_solver_cases(), *(c for path in fixture_files() for c in bundled_cases(path))]
    cases += [case for name in PAPER_ALGORITHMS for case in parameter_cases(3, name)]
    sent = [c.request for c in cases if c.needs <= features and c.topic != "distances"]
    instances = [request["instance"] for request in sent if "instance" in request]
    assert {key for instance in instances for key in instance} <= keys
    metrics = {instance["metric"] for instance in instances}
    assert metrics == {"euclidean", "matrix", "euc_2d", "ceil_2d", "att"}
    settings = [request.get("parameters", {}) for request in sent]
    assert {name for each in settings for name in each} <= parameters
    assert {each.get("diversification") for each in settings} <= {None, "random", "nearest"}


def test_a_port_can_ask_for_a_group_of_features_or_for_some_of_it():
    assert features_of(["schedules", "metrics", "limits"]) == INSTANCE_FEATURES
    assert features_of("schedules") == features_of(None) == set()
    assert features_of(["windows", "geo", "teleports", {}]) == {"windows", "geo"}


def test_travel_becomes_a_matrix_only_for_a_port_that_does_not_take_it():
    given = {"points": [(0, 0), (3, 4)], "scores": [0, 1], "vehicles": 1, "tmax": 9}
    instance = Instance(**given, speed=30, labels="ab", unit="min")
    sent = instance_as_sent(instance, features_of(["truncated_1"]))
    assert (sent["format"], sent["matrix"]) == ("top-ref/instance/1", [[0, 10], [10, 0]])
    assert not sent.keys() & {"points", "speed", "labels", "unit"}
    sent = instance_as_sent(instance, features_of(["metrics"]))
    assert (sent["points"], sent["speed"], "matrix" in sent) == ([[0, 0], [3, 4]], 30, False)


def test_a_long_decimal_is_sent_as_the_nearest_float_and_a_name_as_text():
    long = Decimal("0.1234567890123456789012")
    limits = [{"name": "1.5", "demands": [0, long], "total": 2}]
    given = Instance(points=[(0, 0), (long, 0)], scores=[0, 1], vehicles=1, tmax=9, limits=limits)
    sent = instance_as_sent(given)
    assert (sent["format"], sent["points"][1][0]) == ("top-ref/instance/3", float(long))
    assert sent["limits"] == [{"name": "1.5", "demands": [0, float(long)], "total": 2}]


@pytest.mark.parametrize("name", ["schedules", "limits"])
def test_the_worked_optima_are_those_of_the_brute_force(name):
    cases = [case for case in read_cases(FIXTURES / f"{name}-worked.json") if case.level == 1]
    found = [optimum(instance_as_received(case.request["instance"])) for case in cases]
    assert found == [case.optimum for case in cases]


@pytest.mark.parametrize("recipe", PLAIN_RECIPES + recipes_for(1, "own-solver"))
def test_a_planted_plan_keeps_every_rule_and_breaks_each_once_they_are_tightened(recipe):
    for seed in range(4):
        specimen = random_specimen(stream := stream_for(seed), recipe, 12, vehicles=1 + seed % 2)
        assert instance_as_received(specimen.sent).checksum() == specimen.instance.checksum()
        kept, broken = (
            answer(request_on(specimen, 2, "verify", stream, form))["result"]["violations"]
            for form in (0, 1)
        )
        kinds = {"windows": "late", "limits": "over_limit"}
        expected = {kinds.get(key, "over_budget") for key in ("", *specimen.instance.constraints)}
        assert (kept, broken) == ([], sorted(expected))
