import os
import subprocess
import sys
from pathlib import Path

import pytest

from top_ref import read
from top_ref.datasets import load


def test_a_chain_of_conversions_changes_nothing(cli):
    for source, target in (("p1.3.n", "a.json"), ("a.json", "a.csv"), ("a.csv", "a.txt")):
        assert cli("convert", source, "-o", target).status == 0
    assert read("a.txt").checksum() == load("p1.3.n").checksum()
    assert cli("convert", "a.txt", "--vehicles", 5, "-o", "-").json["vehicles"] == 5


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("a.txt", "would lose the service times, the labels, which point is the end"),
        ("a.oplib", "would lose the labels"),
        ("a.xlsx", "must end in .json, .txt, .csv, .oplib, .lp, .mps"),
        ("in.csv", "one of this command's inputs"),
    ],
)
def test_nothing_is_lost(cli, target, message):
    Path("in.csv").write_text("name,x,y,score,service\nA,0,0,0,0\nB,1,1,5,2\n")
    run = cli("convert", "in.csv", "--tmax", 9, "-o", target)
    assert run.status == 2 and message in run.err
    assert os.listdir() == ["in.csv"]


@pytest.mark.parametrize(("name", "last"), [("a.lp", "End"), ("a.mps", "ENDATA")])
def test_integer_models_are_written(cli, name, last):
    assert cli("convert", "p1.2.b", "-o", name).status == 0
    text = Path(name).read_text()
    assert "x_0_27_0" in text and text.split()[-1] == last


def test_standard_input_is_an_input_too(tmp_path):
    path = tmp_path / "e.csv"
    path.write_text(text := "name,x,y,score\nA,0,0,0\nB,1,1,5\n")
    command = [sys.executable, "-m", "top_ref", "solve", "-", "--tmax", "9", "-o", str(path)]
    with path.open() as file:
        run = subprocess.run(command, stdin=file, capture_output=True, text=True)
    assert run.returncode == 2 and "one of this command's inputs" in run.stderr
    assert path.read_text() == text
