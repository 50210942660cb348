import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import top_ref
from top_ref.cli.commands import solve as command
from top_ref.cli.terminal import ProgressLine
from top_ref.model.errors import InputError

KITE = "n 5\nm 1\ntmax 10\n0 0 0\n4 0 5\n4 3 1\n4 30 9\n8 0 0\n"


def before_the_search(monkeypatch, action):
    """Run something between the command's own checks and the real ``solve``."""

    def solve(*arguments, **options):
        action(options)
        return top_ref.solve(*arguments, **options)

    monkeypatch.setattr(command, "solve", solve)


def test_the_text_has_the_score_the_gap_and_each_route(cli):
    run = cli("solve", "p1.2.b", "-a", "exact")
    assert (run.status, run.err) == (0, "")
    assert "Score: 15 (optimal)\nBest known: 15, proven optimal; gap 0.00%" in run.out
    assert ": 0 27 31  (score 10, length 4.143, slack 0.857)" in run.out


def test_the_json_has_the_promised_keys(cli):
    data = cli("solve", "p1.2.b", "-a", "exact", "--json").json
    assert sorted(data["routes"]) == [[0, 17, 31], [0, 27, 31]]
    assert sorted(data["lengths"]) == pytest.approx([4.1426, 4.6727], abs=1e-4)
    promised = {"format": "top-ref/solution/1", "instance": "p1.2.b", "algorithm": "exact"}
    promised |= {"seed": 0, "score": 15, "upper_bound": 15, "optimal": True, "best_known": 15}
    assert promised.items() <= data.items()


def test_a_changed_instance_has_no_best_known_score(cli):
    assert "Best known" not in cli("solve", "p1.2.b", "--tmax", 6, "-a", "h1").out


def test_every_output_verifies_the_printed_text_too(cli):
    run = cli("solve", "p1.3.n", "--iterations", 5, "-o", "a.json", "-o", "a.csv", "-o", "a.txt")
    Path("printed").write_text(run.out)
    score = json.loads(Path("a.json").read_text())["score"]
    for name in ("a.json", "a.csv", "a.txt", "printed"):
        verdict = cli("verify", "p1.3.n", name, "--json").json
        assert (verdict["feasible"], verdict["score"]) == (True, score)


def test_the_iterations_of_a_timed_run_replay_it(cli):
    timed = cli("solve", "p1.2.n", "--time-limit", 0.1, "--seed", 3, "--json").json
    again = cli("solve", "p1.2.n", "--iterations", timed["iterations"], "--seed", 3, "--json").json
    assert again == timed


def test_the_time_limit_counts_from_the_start_of_the_program(cli, monkeypatch):
    limits = []
    before_the_search(monkeypatch, lambda options: limits.append(options["time_limit"]))
    assert "replays this run" in cli("solve", "p1.2.a", "--time-limit", 1000).out
    assert 0 < limits[0] < 1000


def test_a_search_can_start_from_a_solution(cli):
    start = ("solve", "p1.3.h", "--initial", "-", "--iterations", 0, "--json")
    run = cli(*start, stdin="1 27 26 20 32\n1 28 17 32\n1 18 5 6 32")
    assert run.json["score"] == 70 and "numbered from 1" in run.err
    run = cli(*start, stdin="0 26 25 19 18 31")
    assert run.status == 2 and "0.018 over" in run.err


def test_ctrl_c_prints_and_saves_the_best_so_far(cli, monkeypatch):
    def interrupt_at_the_first_best(options):
        observe = options["trace"]
        options["trace"] = lambda *event: (observe(*event), signal.raise_signal(signal.SIGINT))

    before_the_search(monkeypatch, interrupt_at_the_first_best)
    handler = signal.getsignal(signal.SIGINT)
    run = cli("solve", "p1.2.n", "--time-limit", 60, "-o", "a.json", "--trace", "t", "--json")
    assert run.status == 130 and run.json["interrupted"] and run.json["score"] > 0
    assert json.loads(Path("a.json").read_text())["routes"] == run.json["routes"]
    assert sorted(os.listdir()) == ["a.json", "t"]
    assert signal.getsignal(signal.SIGINT) is handler


def test_progress_is_shown_on_a_terminal_and_then_wiped(cli, monkeypatch):
    monkeypatch.setattr(ProgressLine, "INTERVAL", 0)
    assert cli("solve", "p1.2.n", "--iterations", 20).err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = cli("solve", "p1.2.n", "--iterations", 20).err
    assert "found at iteration" in shown and shown.endswith(" \r") and "\n" not in shown
    assert cli("solve", "p1.2.n", "--iterations", 20, "--quiet").err == ""


def test_the_trace_names_its_format_and_does_not_change_the_run(cli):
    words = ("solve", "p1.2.n", "--iterations", 20, "--json")
    answer = cli(*words, "--trace", "t.jsonl").json
    first, *events = map(json.loads, Path("t.jsonl").read_text().splitlines())
    assert first["format"] == "top-ref/trace/1"
    assert [event for event in events if event["event"] == "best"][-1]["score"] == answer["score"]
    assert answer == cli(*words).json


def test_explain_tells_the_unreachable_from_the_near_miss(cli):
    """Point 2 makes the route 5 + 3 + 4 = 12. Point 3 alone takes 2 sqrt(916) = 60.531."""
    text = cli("solve", "-", "-a", "exact", "--explain", stdin=KITE).out
    assert "point 2, score 1: needs 2 more budget in route 1, after 0" in text
    assert "point 3, score 9: unreachable; the shortest route through it needs 50.531 more" in text
    entries = cli("solve", "-", "-a", "exact", "--explain", "--json", stdin=KITE).json["left_out"]
    assert [(e["point"], e["reason"]) for e in entries] == [(2, "over_budget"), (3, "unreachable")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (KITE.replace("tmax 10", "tmax 7"), "the end is 8 from the start, and the budget is 7"),
        (KITE.replace("tmax 10", "tmax 9").replace("4 0 5", "4 9 5"), "it needs 1 more budget"),
        (KITE.replace("0 5", "0 0").replace("3 1", "3 0"), "within reach has a score of 0"),
        ("n 2\nm 1\ntmax 1\n0 0 0\n1 0 0", "no point besides the start and the end"),
    ],
)
def test_a_score_of_0_comes_with_its_reason(cli, text, reason):
    run = cli("solve", "-", stdin=text)
    assert run.status == 0 and "The score is 0 because" in run.out and reason in run.out


def test_labels_cannot_steer_the_terminal(cli):
    table = 'name,x,y,score\n家,0,0,0\n"\x1b[31mRed\nline",1,0,5\n'
    run = cli("solve", "-", "--tmax", 5, "--explain", stdin=table)
    assert "家" in run.out and r"\x1b[31mRed\nline" in run.out and "\x1b" not in run.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o no/such/a.json", "its folder does not exist"),
        ("--trace no/such/t", "its folder does not exist"),
        ("--plot no/such/a.png", "its folder does not exist"),
        ("--plot a.doc", "must end in .png"),
        ("--plot a.png", "from the 'plot' extra"),
        ("-o a.geojson", "needs latitude and longitude"),
        ("-o a.png", "drawn with --plot"),
        ("-o kite.txt", "one of this command's inputs"),
        ("-o a.json --trace a.json", "named for two outputs"),
        ("-a exakt", "did you mean exact"),
        ("--param size", "KEY=VALUE"),
        ("--param nonsense=1", "unknown parameter"),
        ("--time-limit nan", "finite"),
        ("--vehicles 0", "vehicles must be"),
    ],
)
def test_mistakes_are_reported_before_the_search(cli, monkeypatch, words, message):
    before_the_search(monkeypatch, lambda _: pytest.fail("the search began"))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    Path("kite.txt").write_text(KITE)
    run = cli("solve", "kite.txt", *words.split())
    assert (run.status, run.out) == (2, "") and message in run.err
    assert os.listdir() == ["kite.txt"]


def test_the_answer_is_printed_even_if_saving_fails(cli, monkeypatch):
    def fail(*_):
        raise InputError("no space left")

    monkeypatch.setattr(command.formats, "write_solution", fail)
    run = cli("solve", "-", "-a", "h1", "-o", "a.json", stdin=KITE)
    assert run.status == 2 and "Route 1" in run.out and "no space left" in run.err


def test_the_program_runs_where_the_terminal_is_ascii():
    run = subprocess.run(
        [sys.executable, "-m", "top_ref", "solve", "-", "--tmax", "5", "--end", "start"],
        input="name,x,y,score\nA,0,0,0\n家,1,0,5\n".encode(),
        capture_output=True,
        cwd=Path(top_ref.__file__).parent.parent,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (run.returncode, run.stderr) == (0, b"") and b"\\u5bb6" in run.stdout
