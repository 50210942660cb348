"""Each deliberately wrong adapter is caught, by the cases that are meant to catch it."""

import shlex
from pathlib import Path

import pytest

from spec_tests.conformance.helpers import OURS, conform, failures, wrong
from spec_tests.conformance.wrong_adapters import MISTAKES
from top_ref.cli import main
from top_ref.conformance.cases import read_cases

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
]


def test_every_mistake_is_tried():
    assert {mistake for mistake, _, _ in CATCHES} == set(MISTAKES)


@pytest.mark.parametrize(("mistake", "filters", "words"), CATCHES)
def test_the_mistake_is_caught(capsys, monkeypatch, mistake, filters, words):
    monkeypatch.setattr("top_ref.conformance.failures.MOST_SHRUNK", 0)
    report = conform(capsys, f"{filters} --cases 0 -x --timeout 60", wrong(mistake))
    assert report["port"].startswith("top_ref")
    assert any(words in failure["message"] for failure in failures(report))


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


@pytest.mark.slow
def test_a_fast_wrong_answer_gets_no_speed_up(capsys):
    report = conform(capsys, "--speed --block stream --min-speedup 0", wrong("biased-shuffle"))
    (failure,) = failures(report)
    assert (failure["name"], failure["speedup"]) == ("stream-shuffle", None)
