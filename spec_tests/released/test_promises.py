"""The two promises of docs/api.md, held against the first release, commit e2460a2.

That release wrote everything in files/ and gave the facts in index.json. Neither is ever edited.
"""

import json
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from top_ref import read, solve, verify
from top_ref.cli import main
from top_ref.datasets import load
from top_ref.formats import read_solution
from top_ref.registry import ALGORITHMS

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "index.json").read_text(encoding="utf-8"))

pytestmark = pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "files", tmp_path / "files"))


def test_a_program_that_uses_every_public_name_still_runs():
    assert runpy.run_path(str(HERE / "program.py"))["best"].score == 6


def test_instances_open_with_their_checksums_and_labels():
    assert {name: load(name).checksum() for name in RELEASED["checksums"]} == RELEASED["checksums"]
    labels = ("=A1", 'Sé, "old"', "007", "1/2", "東京")
    assert read("labelled.json").labels == read("labelled.csv").labels == labels


def test_solutions_open_and_verify():
    for name, stored in RELEASED["solutions"].items():
        instance = read(name.split(".")[0] + ".json")
        solution = read_solution(name, instance)
        verdict = verify(instance, solution)
        assert (verdict.feasible, verdict.score) == (True, stored["score"]), name
        assert list(map(list, solution.routes)) == stored["routes"], name


def test_results_are_reported_and_resumed(capsys):
    before = Path("results.jsonl").read_bytes()
    words = ["p1.2.b", "p1.2.r", "-a", "h2,h4", "--runs", "2", "-o", "results.jsonl"]
    assert main(["bench", *words]) == 0
    assert Path("results.jsonl").read_bytes() == before
    assert main(["report", "results.jsonl"]) == 0
    assert "h4" in capsys.readouterr().out


def test_a_trace_is_written_as_it_was():
    assert main(["solve", "p1.2.b", "-a", "h2", "--trace", "new.jsonl"]) == 0
    old, new = (Path(name).read_text().splitlines() for name in ("trace.jsonl", "new.jsonl"))
    assert list(map(json.loads, old)) == list(map(json.loads, new))


def test_fixtures_still_replay(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(HERE.parents[1]))
    ours = [sys.executable, "-m", "top_ref"]
    command = [*ours, "conform", "--strict", "--replay", "fixtures.json", "--", *ours, "adapter"]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_every_flag_is_still_there(capsys):
    for command, flags in RELEASED["flags"].items():
        for words in [[command]] if command != "data" else [["data", "list"], ["data", "fetch"]]:
            with pytest.raises(SystemExit):
                main([*words, "--help"])
        offered = capsys.readouterr().out.replace(",", " ").split()
        assert [flag for flag in flags if flag not in offered] == [], command


def keys(value, prefix=""):
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        yield from keys(inner, f"{prefix}{key}.")
    for inner in value if isinstance(value, list) else ():
        yield from keys(inner, prefix)


@pytest.mark.parametrize("command", RELEASED["keys"])
def test_every_json_key_is_still_there(command, capsys):
    assert main(command.split()) == 0
    assert set(RELEASED["keys"][command]) - set(keys(json.loads(capsys.readouterr().out))) == set()


def test_every_algorithm_keeps_its_parameters_and_every_paper_its_routes():
    for name, parameters in RELEASED["parameters"].items():
        assert set(parameters) <= set(vars(ALGORITHMS[name].defaults)), name
    instance = load("p1.2.h")
    for name, routes in RELEASED["routes"].items():
        assert list(map(list, solve(instance, name, seed=7, iterations=3).routes)) == routes, name
