"""Each deliberately wrong adapter is caught, by the cases that are meant to catch it."""

import re
import shlex
from pathlib import Path

import pytest

from spec_tests.conformance.helpers import OURS, conform, failures, wrong
from spec_tests.conformance.wrong_adapters import MISREADINGS, MISTAKES
from top_ref.cli import main
from top_ref.conformance.cases.stored import FIXTURES, read_cases

# The mistake, the filters, and words of a failure. Only fixtures run, so luck plays no part.
CATCHES = [
    ("rounded-distances", "--block distances", "expected 1.4142135623730951, got 1.41"),
    ("rounded-distances", "--level 1 -a s2-ls", "over the budget"),
    ("hypot", "--block distances", "result.travel"),
    ("less-for-at-most", "--block decode", "result.solutions"),
    ("no-tolerance", "--block network", "result.customers"),
    ("no-leg-to-the-end", "--level 1 -a permutation", "over the budget"),
    ("service-ignored", "--level 1 -a h2", "over the budget"),
    ("transposed-matrix", "--block distances", "result.travel"),
    ("flipped-tie", "--level 3 -a h2", "result.routes"),
    ("last-cheapest-slot", "--block moves", "position: expected 1, got 2"),
    ("biased-shuffle", "--block stream", "result.values"),
    ("biased-below", "--block stream", "result.values"),
    ("extra-draw", "--level 4 -a h2", "event 3, after 1 random draws: event.draws: expected 1"),
    ("point-twice", "--level 1 -a h1", "visited twice"),
    ("inflated-score", "--level 1 -a h1", "claimed score"),
    ("no-twist", "--block moves", "result.moves"),
    ("share-rounded-down", "--block combine", "result.solutions"),
    ("first-copy-stays", "--block repair", "result.draws"),
    ("matching-smallest-first", "--block solution_distance", "result.distances"),
    ("equal-score-admitted", "--level 4 -a ss", "event.outcome"),
    ("replace-tie", "--block moves", "result.routes"),
    ("through-the-end", "--block network", "result.customers"),
    ("former-members-lost", "--level 4 -a hiss-sd", "event.scores"),
    ("unchecked-saving", "--level 4 -a hiss-sd", 'expected "improved", got "moved"'),
    ("lenient-checker", "--block verify", "result.feasible"),
    ("truncated-in-floats", "--block distances", "expected 0.2, got 0.1"),
    ("last-wait-forgotten", "--block verify", "waits until 30"),
    ("windows-bisected", "--block verify", "the one from 0 to 50 has not"),
    ("loads-in-floats", "--block verify", "result.feasible"),
]

# Faults that only the large and awkward cases reach: the mistake, the filters, and the case.
KINDS_OF_FAULT = [
    ("three-vehicles", "--level 3 -a h2", "twin|large-scores"),
    ("128-stops", "--block network", "long-route|-160|-510"),
    ("1024-points", "--block network", "many-points-1300"),
    ("32-bit-legs", "--block network", "limit-1e10"),
    ("16-bit-draws", "--block stream", "many-draws"),
    ("single-scores", "--block repair", "-scores|recorded|fractions"),
    ("legs-kept-between-requests", "--block repair", "twin"),
    ("removing-always-shortens", "--block moves", "necessary-detour"),
    ("wide-tolerance", "--block decode", "limit-1e-3"),
    ("narrow-tolerance", "--block decode", "limit"),
    ("relative-tolerance", "--block decode", "limit-1e4"),
    ("64-vehicles", "--level 3 -a s1-ls", "large-fleet"),
    ("64-bit-visited-set", "--level 3 -a ss-2013", ""),
    ("64-bit-distance", "--level 3 -a ss-qb", ""),
    ("removing-always-shortens", "--level 3 -a hiss-sd", "necessary-detour|short-cuts"),
    ("32-stops", "--block repair", ""),
    ("points-in-a-byte", "--level 1 -a h2", "-510"),
    ("32-bit-scores", "--level 3 -a s1-ls", "large-scores"),
    ("single-legs", "--level 4 -a h2", ""),
    ("tours-cached-by-their-points", "--block moves", ""),
    ("inserting-always-lengthens", "--block moves", ""),
    ("replacing-needs-a-saving", "--block moves", ""),
    ("swapping-needs-a-saving", "--block moves", ""),
    ("wide-tolerance", "--level 1 -a s2-ls", "limit-1e-3"),
    ("wide-ties", "--level 3 -a s1-sd", ""),
]

# The misreading, and the worked case that catches it in a solver and in a checker.
SCHEDULE_FAULTS = [
    ("no-waiting", "waiting-counts", "waiting-counts"),
    ("window-on-the-end-of-service", "service-outlasts-window", "service-outlasts-window"),
    ("first-window-only", "second-window", "second-window"),
    ("required-visit-dropped", "required-without-score", "required-left-out"),
    ("vehicles-swapped", "unlike-budgets", "unlike-budgets-swapped"),
]


@pytest.fixture
def first_failure(capsys, monkeypatch):
    """Run a wrong adapter with no fresh cases. Shrinking has its own tests."""
    monkeypatch.setattr("top_ref.conformance.running.failures.MOST_SHRUNK", 0)

    def run(mistake, filters):
        report = conform(capsys, f"{filters} --cases 0 -x --timeout 60", wrong(mistake))
        assert report["port"].startswith("top_ref")
        (failure,) = failures(report)
        return failure

    return run


def test_every_mistake_is_tried():
    tried = CATCHES + KINDS_OF_FAULT + SCHEDULE_FAULTS
    assert {mistake for mistake, _, _ in tried} == {*MISTAKES, *MISREADINGS} - {"slow-2-opt"}


def slow_but_for(rows, *mistakes):
    """Each mistake takes a process of its own, so only a few are in the default tests."""
    return [
        row if row[0] in mistakes else pytest.param(*row, marks=pytest.mark.slow) for row in rows
    ]


@pytest.mark.parametrize(
    ("mistake", "filters", "words"),
    slow_but_for(CATCHES, "truncated-in-floats", "last-wait-forgotten", "windows-bisected"),
)
def test_the_mistake_is_caught(first_failure, mistake, filters, words):
    assert words in first_failure(mistake, filters)["message"]


@pytest.mark.parametrize(
    ("mistake", "filters", "case"),
    slow_but_for(KINDS_OF_FAULT, "16-bit-draws", "narrow-tolerance"),
)
def test_each_kind_of_fault_is_caught(first_failure, mistake, filters, case):
    failure = first_failure(mistake, filters)
    assert re.search(case, failure["name"])
    assert "exited" not in failure["message"]


@pytest.mark.parametrize(
    ("mistake", "in_solver", "in_checker"), slow_but_for(SCHEDULE_FAULTS, "no-waiting")
)
def test_a_misread_schedule_fails_a_worked_case(capsys, mistake, in_solver, in_checker):
    worked = FIXTURES / "schedules-worked.json"
    report = conform(capsys, f"--replay {worked} --time-limit 5 --timeout 60", wrong(mistake))
    failed = {(failure["level"], failure["name"]) for failure in failures(report)}
    assert failed >= {(1, in_solver), (2, in_checker)}


@pytest.mark.slow
def test_a_port_that_keeps_something_is_saved_with_the_request_before(capsys):
    port = wrong("legs-kept-between-requests")
    (failure,) = failures(conform(capsys, "--block repair --cases 0 -x --timeout 60", port))
    assert "keeps something between requests" in failure["message"]
    assert len(read_cases(failure["saved"])) == 2
    assert main(shlex.split(failure["repeat"])[1:]) == 1


@pytest.mark.slow
def test_a_large_failure_shrinks_to_the_size_at_which_the_port_breaks(capsys):
    options = "--block repair --cases 0 -x --timeout 60"
    (failure,) = failures(conform(capsys, options, wrong("32-stops")))
    (case,) = read_cases(failure["saved"])
    assert "shrunk from" in failure["message"]
    assert len(case.request["instance"]["scores"]) == 33
    assert main(shlex.split(failure["repeat"])[1:]) == 1


@pytest.mark.slow
def test_a_failure_is_shrunk_and_saved_with_the_command_that_repeats_it(capsys):
    report = conform(capsys, "--level 4 -a h2 --seed 1 -x --timeout 60", wrong("flipped-tie"))
    (first,) = failures(report)
    assert "shrunk from" in first["message"]
    (case,) = read_cases(first["saved"])
    assert len(case.request["instance"]["scores"]) <= 6
    assert first["repeat"] in Path(first["saved"]).read_text()

    assert main(shlex.split(first["repeat"])[1:]) == 1
    assert first["message"].partition("\n")[0] in capsys.readouterr().out
    assert conform(capsys, f"--replay {first['saved']} --timeout 60", OURS)["passed"]


def test_a_failure_that_cannot_be_saved_is_still_reported(capsys):
    Path("taken").touch()
    report = conform(capsys, "--block stream --save taken --timeout 60", wrong("biased-below"))
    assert "could not be saved" in failures(report)[0]["message"]


def test_a_failure_at_level_3_names_the_first_step_that_differs(capsys):
    options = "--level 3 -a h2 --cases 0 -x --timeout 60"
    (failure,) = failures(conform(capsys, options, wrong("flipped-tie")))
    assert re.search("run again with a trace: the traces part at event", failure["message"])
    assert main(shlex.split(failure["repeat"])[1:]) == 1
    assert "the traces part at event" in capsys.readouterr().out


@pytest.mark.slow
def test_a_fast_wrong_answer_gets_no_speed_up(capsys):
    report = conform(capsys, "--speed --block stream --min-speedup 0", wrong("biased-shuffle"))
    (failure,) = failures(report)
    assert (failure["name"], failure["speedup"]) == ("stream-shuffle", None)
    assert read_cases(failure["saved"])[0].request["bound"] < 10
    assert main(shlex.split(failure["repeat"])[1:]) == 1
