"""``solve --steps`` and ``--trace -``. Neither may change the answer, nor cost it."""

import json
import os
import pydoc
import subprocess
import sys
from pathlib import Path

import pytest

from spec_tests.steps.test_stories import BUSY, told
from top_ref.cli import main
from top_ref.steps.constructions import HeuristicStory

ROOT = Path(__file__).parents[2]
H2 = ["solve", "p1.2.r", "-a", "h2"]


def test_the_steps_come_before_the_same_answer(capsys):
    assert main(H2) == 0
    answer = capsys.readouterr().out
    assert main([*H2, "--steps"]) == 0
    short = capsys.readouterr().out
    assert short.startswith(" 1. Route 1 takes 15") and short.endswith("\n\n" + answer)
    assert main([*H2, "--steps", "--all"]) == 0
    assert capsys.readouterr().out.count(" takes ") == 30 > short.count(" takes ")


def test_standard_output_holds_nothing_but_json_where_it_holds_any(capsys, tmp_path):
    main([*H2, "--trace", str(tmp_path / "trace")])
    capsys.readouterr()
    assert main([*H2, "--trace", "-", "--steps"]) == 0
    out, err = capsys.readouterr()
    assert (
        out == (tmp_path / "trace").read_text() and "Route 1 takes" in err and "Score: 195" in err
    )
    assert main([*H2, "--json", "--steps"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["score"] == 195 and "Route 1 takes" in err


def test_an_algorithm_from_no_paper_is_refused_before_its_search(capsys):
    assert main(["solve", "p1.2.r", "--steps", "--time-limit", "600"]) == 2
    assert "try -a h2" in capsys.readouterr().err


def test_on_a_terminal_a_long_story_goes_to_the_pager_and_ctrl_c_keeps_the_answer(
    capsys, monkeypatch
):
    paged = []

    def pager(text):
        paged.append(text)
        raise KeyboardInterrupt

    monkeypatch.setattr(pydoc, "pager", pager)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("LINES", "24")
    assert main([*H2, "--steps"]) == 0
    assert "Route 1 takes" in paged[0] and capsys.readouterr().out.startswith("Instance p1.2.r")


def test_a_fault_in_the_story_does_not_cost_the_answer(capsys, monkeypatch):
    monkeypatch.setattr(HeuristicStory, "hear", lambda *_: 1 / 0)
    assert main([*H2, "--steps"]) == 2
    out, err = capsys.readouterr()
    assert "Score: 195" in out and err.count("the later steps are lost") == 1


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
@pytest.mark.parametrize(
    ("flags", "closed", "kept"),
    [(["--trace", "-"], "stdout", "stderr"), (["--json", "--steps"], "stderr", "stdout")],
)
def test_a_reader_that_has_gone_does_not_cost_the_answer(tmp_path, flags, closed, kept):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "top_ref", *H2, *flags, "-o", tmp_path / "a.json"]
    done = subprocess.run(command, cwd=ROOT, text=True, **{closed: writing, kept: subprocess.PIPE})
    os.close(writing)
    assert done.returncode == 0 and "195" in getattr(done, kept)
    assert json.loads((tmp_path / "a.json").read_text())["score"] == 195


def test_the_sheet_draws_each_steps_routes_and_keeps_a_child_with_its_parents():
    pytest.importorskip("matplotlib")
    from top_ref.steps.contact_sheet import MOST_ROWS, sheet

    story = told(BUSY, "hiss-sd", iterations=20)
    figure = sheet(story)
    rows = {}
    for axes in figure.axes:
        rows.setdefault(axes.get_subplotspec().rowspan[0], []).append(axes.get_title("left"))
    assert len(rows) == MOST_ROWS and " pictures." in figure.get_suptitle()
    roles = [[title.split()[1].rstrip(":") for title in row] for row in rows.values()]
    assert ["Base", "Donor", "Combined", "Improved"] in roles
    assert figure.axes[-1].get_title("left").startswith(f"{len(story.steps)}. The answer")
    drawn = [list(line.get_xdata()) for line in figure.axes[-1].lines]
    assert drawn == [[BUSY.x[u] for u in route] for route in story.steps[-1].panels[0].routes]
