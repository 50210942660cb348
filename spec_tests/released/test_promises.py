"""The two promises of docs/api.md, held against each release, in a folder named after its commit.

That release wrote everything in its files/ and gave the facts in its index.json. Neither is ever
edited.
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
RELEASES = sorted(path.parent for path in HERE.glob("*/index.json"))

pytestmark = pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")


@pytest.fixture(params=RELEASES, ids=lambda path: path.name, autouse=True)
def release(request, tmp_path, monkeypatch):
    """The release's facts, among a copy of its files."""
    monkeypatch.chdir(shutil.copytree(request.param / "files", tmp_path / "files"))
    facts = json.loads((request.param / "index.json").read_text(encoding="utf-8"))
    return facts | {"program": request.param / "program.py"}


def test_a_program_that_uses_every_public_name_still_runs(release):
    assert runpy.run_path(str(release["program"]))["best"].score > 0


def test_instances_open_with_their_checksums_and_labels(release):
    opened = {name: load(name) for name in release["checksums"]}
    assert {name: each.checksum() for name, each in opened.items()} == release["checksums"]
    for name in {"labelled.json", "labelled.csv", "week.json"} & opened.keys():
        assert set(opened[name].labels[-5:]) == {"=A1", 'Sé, "old"', "007", "1/2", "東京"}


def test_solutions_open_and_verify(release):
    for name, stored in release["solutions"].items():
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


def test_every_flag_is_still_there(release, capsys):
    for command, flags in release["flags"].items():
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


def test_every_json_key_is_still_there(release, capsys):
    for command, old in release["keys"].items():
        assert main(command.split()) == 0
        assert set(old) - set(keys(json.loads(capsys.readouterr().out))) == set(), command


def test_every_algorithm_keeps_its_parameters_and_every_paper_its_routes(release):
    for name, parameters in release["parameters"].items():
        assert set(parameters) <= set(vars(ALGORITHMS[name].defaults)), name
    instance = load("p1.2.h")
    for name, routes in release["routes"].items():
        assert list(map(list, solve(instance, name, seed=7, iterations=3).routes)) == routes, name
