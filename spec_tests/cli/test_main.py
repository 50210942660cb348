import subprocess
import sys
from pathlib import Path

import pytest

from top_ref import __version__
from top_ref.cli import COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    run = cli(command, "--help")
    assert run.status == 0 and run.out.startswith(f"usage: top-ref {command}")


def test_no_command_shows_the_commands(cli):
    run = cli()
    assert run.status == 2 and "find routes" in run.err


def test_a_misspelt_command_gets_a_suggestion(cli):
    run = cli("slove")
    assert run.status == 2 and "did you mean solve" in run.err


def test_the_version(cli):
    assert cli("--version").out == f"top-ref {__version__}\n"


def test_warnings_go_to_standard_error_in_plain_words(cli):
    run = cli("solve", "-", "--tmax", 9, "--json", stdin="A title\nx,y,score\n0,0,0\n1,1,5\n")
    assert run.json["score"] == 5
    assert run.err.startswith("top-ref: warning: ") and "A title" in run.err
    assert run.err.count("\n") == 1


def test_solve_and_verify_need_no_library(tmp_path):
    """``-S`` hides everything that is installed, as in a bare clone."""
    ours = [sys.executable, "-S", "-m", "top_ref"]
    options = {"cwd": Path(__file__).parents[2], "capture_output": True, "check": True}
    answer = tmp_path / "p1.2.b.json"
    subprocess.run([*ours, "solve", "p1.2.b", "-o", answer, "-o", tmp_path / "a.html"], **options)
    for words in (["p1.2.b", answer], [tmp_path]):
        assert b"feasible" in subprocess.run([*ours, "verify", *words], **options).stdout.lower()


def test_a_missing_library_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "filelock", None)
    run = cli("bench", "p1.2.b", "-a", "h2", "-o", "runs.jsonl")
    assert run.status == 2 and "needs filelock" in run.err and "pip install" in run.err
