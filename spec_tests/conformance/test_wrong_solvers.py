"""Level 1 catches or names each kind of fault in a solver of one's own, with no fresh case."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from spec_tests.conformance.helpers import conform, failures, own_solver_cases
from top_ref import verify
from top_ref.cli import main
from top_ref.conformance.cases.stored import read_cases
from top_ref.external.sending import instance_as_received


def solver(fault, least, most):
    script = str(Path(__file__).with_name("wrong_solvers.py"))
    return [sys.executable, "-S", script, fault, str(least), str(most)]


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    """Shrinking has its own tests, and the largest matrix is slow to send and of no use here."""

    def cases_for(selection, seed, fresh, features):
        assert (selection.levels, fresh) == ((1,), 0)
        wanted = (case for case in own_solver_cases() if case.needs <= features)
        return (case for case in wanted if "matrix" not in case.request["instance"])

    monkeypatch.setattr("top_ref.cli.commands.conform.cases_for", cases_for)
    monkeypatch.setattr("top_ref.conformance.running.failures.MOST_SHRUNK", 0)


OPTIONS = "--level 1 --cases 0 --timeout 60"


def text_report(capsys, command, *options):
    status = main(["conform", *OPTIONS.split(), *options, "--", *command])
    return status, capsys.readouterr().out


@pytest.mark.slow
def test_without_a_fault_it_passes_and_nothing_is_held_against_it(capsys):
    report = conform(capsys, f"{OPTIONS} --time-limit 60", solver("none", 1, 2000))
    assert report["passed"] and len(report["mean_gaps"]["own-solver"]) == 5
    assert {case["repeatable"] for case in report["cases"]} == {None, True}
    assert not any(case["overran"] for case in report["cases"])


@pytest.mark.parametrize(
    ("fault", "sizes", "words"),
    [
        ("latitude-first", (1, 20), "over the budget"),
        ("latitude-first", (100, 100), "over the budget"),
        ("single-precision", (1000, 2000), "2e-07 over the budget"),
        ("last-wait", (1, 20), "waits until 30"),
        ("last-wait", (100, 100), "over the budget"),
        ("no-totals", (1, 20), "the whole plan is over the limit on weight"),
    ],
)
def test_infeasible_routes_fail_at_any_size(capsys, fault, sizes, words):
    (failure,) = failures(conform(capsys, f"{OPTIONS} -x", solver(fault, *sizes)))
    assert words in failure["message"]


def test_a_false_claim_at_100_points_is_shown_routes_that_refute_it(capsys):
    (failure,) = failures(conform(capsys, f"{OPTIONS} -x", solver("optimal-at-100", 100, 100)))
    claim, routes = failure["message"].split("\nbetter routes: ")
    (case,) = read_cases(failure["saved"])
    verdict = verify(instance_as_received(case.request["instance"]), json.loads(routes))
    assert verdict.feasible and "optimal is false" in claim and claim.endswith(f" {verdict.score}")
    assert main(shlex.split(failure["repeat"])[1:]) == 1
    assert routes in capsys.readouterr().out


def test_returning_nothing_above_64_points_shows_in_its_class_and_fails_max_gap(capsys):
    status, text = text_report(capsys, solver("nothing-above-64", 21, 100), "--max-gap", "99")
    assert re.search(r"65 to 150 +\d+ +0 +100.00% +100.00%\n +151 to 500 +0 +not tested", text)
    assert status == 1 and text.count("above --max-gap 99") == 1
    assert "own-solver has a mean gap of 100% for 65 to 150 points" in text
    assert text_report(capsys, solver("nothing-above-64", 21, 64), "--max-gap", "99")[0] == 0


def test_giving_up_on_a_feasible_schedule_is_a_whole_gap(capsys):
    report = conform(capsys, OPTIONS, solver("gives-up", 510, 510))
    gaps = [case["gap"] for case in report["cases"] if re.search("required.*510", case["name"])]
    assert report["passed"] and gaps == [100, 100]


@pytest.mark.parametrize(
    ("fault", "sizes", "words"),
    [
        ("overruns", (1, 4), r"it overran the time limit of 0.1 s in \d+ case"),
        ("unseeded", (100, 100), "it answered the same seed differently in [12] of 2 repeated"),
    ],
)
def test_what_fails_no_case_is_named_in_the_report(capsys, fault, sizes, words):
    status, text = text_report(capsys, solver(fault, *sizes))
    assert status == 0 and re.search(words, text)
