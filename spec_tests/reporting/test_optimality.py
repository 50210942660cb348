"""What ``report`` makes of bounds and claims of optimality."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from spec_tests.batch.helpers import in_process, jobs_for
from top_ref import datasets
from top_ref.cli import main
from top_ref.formats.options import Options
from top_ref.reporting import optimality, summaries
from top_ref.reporting.result_files import read_results


@pytest.fixture
def read(tmp_path):
    def read(*lines, instances=()):
        (tmp_path / "bcp.csv").write_text("\n".join(lines))
        return read_results([str(tmp_path / "bcp.csv")], Options(), instances=instances)

    return read


def findings(results):
    return [run.reason for *_, run in results.runs()]


def test_each_false_claim_of_an_exact_solver_is_reported(capsys):
    assert main(["report", str(Path(__file__).with_name("claims.csv"))]) == 1
    text = capsys.readouterr().out
    assert "the upper bound 1050 is false: the best known solution scores 1074" in text
    assert "the upper bound 680 is false: its own score is 687" in text
    assert "the score 345 is false: it is proved that none is above 341" in text
    assert "Runs with a false claim (3): bcp on p4.2.b, bcp on p4.2.f and bcp on p4.2.l." in text
    assert "Solved to optimality" in text


@pytest.mark.parametrize(
    ("headings", "cells", "finding"),
    [
        ("score,optimal", "275,TRUE", "the optimum 275 is false"),
        ("score,status", "275,Optimal", "the optimum 275 is false"),
        ("score,status", "275,time limit", ""),
        ("LB,UB", "270,279.5", "the upper bound 279.5 is false"),
        ("score,bound,proved", "275,290,yes", "the optimum 275 is false"),
        ("score,upper bound", "280,279.99999", ""),
        ("score,upper_bound,optimal", "275,inf,no", ""),
        ("score,optimal", "281,", "the score 281 is false"),
        ("score,bks", "285,285", "the score 285 is false"),
    ],
)
def test_a_claim_is_held_to_the_optimum_of_280(read, headings, cells, finding):
    [reason] = findings(read(f"instance,{headings}", f"p1.2.r,{cells}"))
    assert reason.partition(":")[0] == finding


def test_a_false_score_counts_as_failed_and_refutes_nobody(read):
    results = read("instance,score,optimal", "p1.2.r,280,true", "p1.2.r,300,false")
    assert results.samples["p1.2.r", "bcp"].scores == [280, 0]
    assert findings(results)[0] == ""


def test_checked_routes_refute_and_a_bare_score_only_disputes(read):
    own = [datasets.load("p1.2.b").replace(tmax=5.1)]  # not the public instance of that name
    rows = ["instance,solver,score,optimal,routes", "p1.2.b,bcp,5,true,"]
    assert findings(read(*rows, instances=own)) == [""]
    stated = read(*rows, "p1.2.b,ga,99,,", instances=own)
    assert findings(stated) == ["the optimum 5 is disputed: ga has an unchecked run with 99", ""]
    shown = read(*rows, "p1.2.b,ga,10,,0 27 31", instances=own)
    assert findings(shown) == ["the optimum 5 is false: ga has checked routes with 10", ""]


def test_a_published_value_in_doubt_refutes_nothing_and_is_pointed_out(read):
    rows = ["MCTOPMTW-3-r101,476,1", "MCTOPMTW-4-r101,601,1", "MCTOPMTW-4-pr09,1450,1"]
    results = read("instance,score,optimal", *rows)
    assert [run.verdict for *_, run in results.runs()] == ["", "", "false"]
    doubt, proofs = summaries.reference_notes(results)
    assert "too high as well as too low" in doubt
    assert "MCTOPMTW-3-r101 (optimum 476, published 481)" in proofs
    assert "MCTOPMTW-4-pr09 (at most 1450 by bcp)" in proofs


@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
def test_a_failed_run_is_not_called_open(read):
    results = read("instance,score,ub,routes", "p1.2.b,15,15,0 27 31")
    assert optimality.bound_table(results).rows[0][2:7] == [0, None, None, None, "failed"]


def test_stored_routes_above_the_published_score_refute_its_optimality(read):
    [reason] = findings(read("instance,score,optimal", "rd400_gen1_m3,224,true"))
    assert reason == "the optimum 224 is false: the best known solution scores 225"


def test_a_published_score_that_meets_a_certified_bound_is_no_new_optimum(read):
    results = read("instance,score,optimal", "p1.2.r,280,true")
    results.public["p1.2.r"] = replace(results.public["p1.2.r"], optimum=None, certified=False)
    assert optimality.solved_table(results).rows[0][2:5] == [1, 1, 0]


def test_the_tables_of_solved_gap_and_time(read):
    rows = ["p1.2.r,280,280,1", "p1.3.n,150,200,60", "p1.2.b,10,10,9", "own,7,7,4"]
    results = read("instance,score,ub,time", *rows)
    for name in ("p1.2.r", "p1.3.n", "p1.2.b"):
        results.public[name] = replace(results.public[name], certified=name != "p1.3.n")
    assert optimality.bound_table(results).rows == [
        ["own", "bcp", 7, 7, 0, 4, "solved", None, None, "no"],
        ["p1.2.b", "bcp", 10, 10, None, 9, "false", 15, 15, "yes"],
        ["p1.2.r", "bcp", 280, 280, 0, 1, "solved", 280, 280, "yes"],
        ["p1.3.n", "bcp", 150, 200, 25, 60, "open", 190, 190, "no"],
    ]
    assert optimality.solved_table(results).rows == [
        ["chao1", "bcp", 3, 1, 0, 1, 25, 1, 2],
        ["other", "bcp", 1, 1, 1, 0, None, 4, 0],
        ["all", "bcp", 4, 2, 1, 1, 25, 2.5, 2],
    ]


@pytest.mark.parametrize(
    ("change", "status", "is_exact"),
    [({}, 0, False), ({"optimal": True}, 1, False), ({"claimed_bound": 189}, 1, True)],
)
def test_the_claims_in_a_results_file_are_judged_too(tmp_path, capsys, change, status, is_exact):
    [record] = in_process(jobs_for("h1", ["p1.3.n"], runs=1))
    (tmp_path / "r.jsonl").write_text(json.dumps(record | change))
    assert main(["report", str(tmp_path / "r.jsonl")]) == status
    assert ("Solved to optimality" in capsys.readouterr().out) == is_exact
