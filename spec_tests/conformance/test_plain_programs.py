"""Level 1 on a program that reads a file and prints routes, and ``--instances``."""

import json
import shlex
import sys
from pathlib import Path

import pytest

from spec_tests.conformance.helpers import OURS, conform, failures, unruly, wrong
from top_ref.cli import main
from top_ref.conformance.cases.stored import read_cases

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="its programs are shell scripts")


def script(text):
    Path("my solver").write_text(f"#!/bin/sh\n{text}\n")
    Path("my solver").chmod(0o755)
    return ["./my solver", "{instance}", "{seed}", "{time_limit}"]


@pytest.mark.slow
def test_a_program_that_reads_chaos_format_meets_the_cases_that_it_can_hold(capsys):
    words = script('head -n 1 "$1" | grep -q "^n " && test "$3" = 0.1')
    assert main(["conform", "--cases", "0", "--json", "--command", shlex.join(words)]) == 0
    report = json.loads(capsys.readouterr().out)
    (level,) = report["levels"]
    assert level["passed"] > 40 and level["covered"]["points"][1] == 1300
    assert level["covered"]["metrics"] == ["euclidean"]
    reasons = {case["message"] for case in report["cases"] if case["status"] == "unsupported"}
    assert reasons == {"a .txt file cannot hold this instance, but {instance.json} can"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("echo 0 1 2 31", "over the budget"),
        ("echo Score: 11; echo 0 27 31", "claimed score is 11"),
        ("echo oops >&2; exit 3", "exited with status 3"),
        ("sleep 60", "did not end within 0.2 s"),
    ],
)
def test_a_programs_failure_is_saved_with_the_command_that_repeats_it(
    capsys, monkeypatch, text, words
):
    monkeypatch.setattr("top_ref.conformance.running.failures.MOST_SHRUNK", 0)
    timeout = 0.1 if "sleep" in text else 60
    (failure,) = failures(conform(capsys, f"--instances p1.3.h --timeout {timeout}", script(text)))
    assert words in failure["message"]
    assert main(shlex.split(failure["repeat"])[1:]) == 1
    assert words in capsys.readouterr().out


def test_a_replayed_case_may_lack_a_seed(capsys):
    line = {"points": [[0, 0], [1, 0], [2, 0]], "scores": [0, 5, 0], "vehicles": 1, "tmax": 2}
    case = {"name": "mine", "level": 1, "request": {"op": "solve", "instance": line}}
    Path("mine.json").write_text(json.dumps({"format": "top-ref/fixtures/3", "cases": [case]}))
    assert conform(capsys, "--replay mine.json", script('test "$2" = 0 && echo 0 1 2'))["passed"]


def test_a_public_instance_gives_the_gap_from_its_best_known_score(capsys):
    (case,) = conform(capsys, "--instances p1.3.h", script("echo 0 27 16 31"))["cases"]
    assert (case["gap"], case["proven"]) == (pytest.approx(100 * 50 / 70), True)


def test_instances_replace_the_usual_cases_at_every_level(capsys):
    Path("mine.csv").write_text("name,lat,lon,score\nA,0,0,0\nB,0,0.1,2\nC,0.1,0,3\n")
    options = "--instances p1.4.[jk] -a h2,iss --block moves --iterations 3 --timeout 60"
    cases = conform(capsys, options, OURS)["cases"]
    assert [case["level"] for case in cases] == ([1] * 2 + [2] * 5 + [3] * 2 + [4] * 2) * 2
    options = "--instances mine.csv --tmax 50 --vehicles 1 --end start --travel-speed 30"
    report = conform(capsys, f"{options} -a h2 --level 3 --cases 2 --timeout 60", OURS)
    (level,) = report["levels"]
    assert (level["passed"], level["covered"]["metrics"]) == (2, ["great_circle"])


def test_a_failure_on_a_given_instance_is_shrunk(capsys):
    options = "--instances p1.4.r -a h2 --level 3 --seed 1 --timeout 60"
    (failure,) = failures(conform(capsys, options, wrong("three-vehicles")))
    instance = read_cases(failure["saved"])[0].request["instance"]
    assert (instance["vehicles"], len(instance["scores"]) < 9) == (4, True)


def test_a_given_schedule_goes_only_to_a_port_that_asks(capsys):
    line = {"points": [[0, 0], [1, 0], [2, 0]], "scores": [0, 5, 0], "vehicles": 1, "tmax": 9}
    Path("shop.json").write_text(json.dumps(line | {"windows": [None, [[3, 4]], None]}))
    report = conform(capsys, "--instances shop.json", unruly("polite"))
    assert not report["passed"]
    assert {c["message"] for c in report["cases"]} == {
        "not sent, since the port did not ask for windows"
    }
    report = conform(capsys, "--instances shop.json --timeout 60", OURS)
    assert [(c["topic"], c["status"]) for c in report["cases"]] == [
        ("own-solver", "passed"),
        ("verify", "passed"),
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--level", "3", "--command", "sh {instance}"], "only level 1"),
        (["--command", "sh {iterations}"], "needs --instances and --iterations"),
        (["--command", "./no-such-solver {instance}"], "there is no such program"),
        ([], "name one program"),
    ],
)
def test_bad_usage_is_refused(capsys, words, message):
    assert main(["conform", *words]) == 2
    assert message in capsys.readouterr().err
