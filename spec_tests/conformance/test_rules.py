"""Every rule of docs/rules.md has a case for each operation and each class of size."""

import re
from functools import cache
from itertools import pairwise, product

import pytest

from spec_tests.conformance.helpers import ROOT, own_solver_cases
from spec_tests.conformance.record_solutions import routes_of
from top_ref import verify
from top_ref.certifying import verify_certificate
from top_ref.conformance.cases.requests import PAPER_ALGORITHMS
from top_ref.conformance.cases.selection import Selection, cases_for
from top_ref.conformance.cases.stored import best_solutions
from top_ref.conformance.running.coverage import SIZE_CLASSES, size_class
from top_ref.external.protocol import FEATURES
from top_ref.external.sending import instance_as_received
from top_ref.model.instance import CONSTRAINTS
from top_ref.model.metrics import METRICS


def windows(instance):
    return [row for row in instance.get("windows", ()) if row is not None]


def limits(instance, key):
    return [limit[key] for limit in instance.get("limits", ()) if key in limit]


def fleet_has_unlike(key):
    return lambda instance: len({vehicle[key] for vehicle in instance.get("fleet", ())}) > 1


def opens_too_late_for_an_open_route(instance):
    return instance["end"] is None and any(
        row and row[0][0] > instance["tmax"] for row in windows(instance)
    )


PLAIN_RULES = {
    **{name: lambda i, name=name: i["metric"] == name for name in (*METRICS, "matrix")},
    "speed": lambda i: "speed" in i,
    "one-way travel": lambda i: "matrix" in i and i["matrix"][0] != [r[0] for r in i["matrix"]],
    "an end of its own": lambda i: i["end"] not in (None, i["start"]),
    "a round trip": lambda i: i["end"] == i["start"],
    "an open end": lambda i: i["end"] is None,
    "a start that is not first": lambda i: i["start"] > 0,
    "service": lambda i: "service" in i,
    "service at the start": lambda i: "service" in i and i["service"][i["start"]] > 0,
    "a score at the start": lambda i: i["scores"][i["start"]] > 0,
    "fractional scores": lambda i: any(score % 1 for score in i["scores"]),
    "base_score": lambda i: "base_score" in i,
}
CONSTRAINT_RULES = {
    **{name: lambda i, name=name: i.keys() & {*CONSTRAINTS} == {name} for name in CONSTRAINTS},
    "windows, truncated": lambda i: "windows" in i and i["metric"] == "truncated_1",
    "several windows": lambda i: any(a[1] < b[0] for r in windows(i) for a, b in pairwise(r)),
    "nested windows": lambda i: any(a[1] > b[1] for r in windows(i) for a, b in pairwise(r)),
    "a point that never opens": lambda i: [] in windows(i),
    "a window that never closes": lambda i: any(row and row[0][1] is None for row in windows(i)),
    "a depot's window": lambda i: "windows" in i and i["windows"][i["start"]] is not None,
    "an open route's last wait": opens_too_late_for_an_open_route,
    "a point that allows nobody": lambda i: [] in i.get("allowed", ()),
    **{f"unlike {key}": fleet_has_unlike(key) for key in ("start", "end", "depart", "tmax")},
    "per_route": lambda i: any(not isinstance(most, list) for most in limits(i, "per_route")),
    "per_route by vehicle": lambda i: any(
        isinstance(most, list) for most in limits(i, "per_route")
    ),
    "total": lambda i: limits(i, "total"),
    "decimal demands": lambda i: any(d % 1 for demands in limits(i, "demands") for d in demands),
    "a depot's demand": lambda i: any(demands[i["start"]] for demands in limits(i, "demands")),
}
VIOLATIONS = (
    *("unknown_point", "wrong_start", "wrong_end", "repeated_point", "too_many_routes"),
    *("over_budget", "late", "required_missing", "vehicle_not_allowed", "vehicle_used_twice"),
    *("unknown_vehicle", "over_limit", "wrong_score"),
)
CLAIMS = ("wrong_length", "wrong_optimal", "wrong_upper_bound")
"""Any reply at level 1 may make these claims, so they are met wherever a case has a best score."""

WITH_A_TABLE = ("distances", "moves", "combine", "repair", 3, 4)
"""Their work grows with the square of the size, so they stop at 500 points."""

SEARCHES = WITH_A_TABLE[1:]
"""A tie may hang on the last bit of a sine, so they are not sent ``great_circle``."""


@cache
def cases_of(operation):
    """The cases of a block, or of ``solve`` at a level, in a run with no fresh ones."""
    if operation == 1:
        return own_solver_cases()
    selection = Selection((operation,)) if operation in (3, 4) else Selection(blocks=(operation,))
    cases = cases_for(selection, seed=0, fresh=0, features=FEATURES)
    return [case for case in cases if (case.expect or {}).get("status") != "invalid"]


@pytest.mark.parametrize("operation", [1, "network", "verify", "decode", *WITH_A_TABLE], ids=str)
def test_no_cell_is_without_a_case(operation):
    rules = PLAIN_RULES | (CONSTRAINT_RULES if operation in (1, "verify") else {})
    wanted = [rule for rule in rules if rule != "great_circle" or operation not in SEARCHES]
    sizes = list(SIZE_CLASSES)[: -1 if operation in WITH_A_TABLE else None]
    met = {
        (rule, size_class(case.points))
        for case in cases_of(operation)
        for rule in wanted
        if rules[rule](case.request["instance"])
    }
    assert [cell for cell in product(wanted, sizes) if cell not in met] == []


def test_verify_meets_every_violation_and_a_feasible_plan_in_each_class():
    cases = (c.answered() for c in cases_of("verify") if "matrix" not in c.request["instance"])
    met = {
        (kind, size_class(case.points))
        for case in cases
        for kind in case.expect["result"]["violations"] or ["none"]
    }
    assert [cell for cell in product(("none", *VIOLATIONS), SIZE_CLASSES) if cell not in met] == []


def test_the_lists_have_every_key_metric_and_violation_in_the_tables_of_the_rules():
    page = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    first_cells = re.findall(r"^\| (`.*?) \|", page, re.MULTILINE)
    names = {name for cell in first_cells for name in re.findall(r"`(\w+)`", cell)} - {"metric"}
    assert names <= {*PLAIN_RULES, *CONSTRAINT_RULES, *VIOLATIONS, *CLAIMS}
    assert names >= {*METRICS, *CONSTRAINTS, *VIOLATIONS, *CLAIMS}


@pytest.mark.parametrize("level", [3, 4])
def test_every_algorithm_is_run_at_the_largest_size_of_dang(level):
    assert {case.topic for case in cases_of(level) if case.points > 401} == {*PAPER_ALGORITHMS}


def test_every_case_of_level_1_has_a_score_to_measure_a_gap_from():
    assert [case.name for case in cases_of(1) if case.known.score < 0] == ["required-impossible"]


def test_the_checker_confirms_the_stored_solutions_and_certificates():
    """If an instance has changed, record_solutions.py finds its solution afresh."""
    cases = {case.name: case for case in cases_of(1)}
    for name, line in best_solutions().items():
        instance = instance_as_received(cases[name].request["instance"])
        assert verify(instance, routes_of(line)).feasible, name
        assert (line["score"], line["checksum"]) == (cases[name].known.score, instance.checksum())
        assert cases[name].known.proved == ("proof" in line)


@pytest.mark.slow
def test_the_stored_optima_are_certified():
    cases = {case.name: case for case in cases_of(1)}
    certificates = [line for line in best_solutions().values() if "proof" in line]
    assert certificates
    for line in certificates:
        instance = instance_as_received(cases[line["instance"]].request["instance"])
        assert verify_certificate(instance, line) and line["upper_bound"] == line["score"]
