"""``report`` believes no routes that it can check, and a failure never helps a solver."""

import json
from pathlib import Path

import pytest

from spec_tests.batch.helpers import in_process, jobs_for
from top_ref import datasets, formats
from top_ref.batch import finding, planning
from top_ref.batch.jobs import failure
from top_ref.batch.running import run_batch
from top_ref.formats import InputWarning
from top_ref.formats.options import Options
from top_ref.reporting import summaries
from top_ref.reporting.result_files import read_results
from top_ref.reporting.results import from_records

WRONG = {"routes": [[0, 1, 1, 99]]}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(*records, path="results.jsonl", instances=()):
    Path(path).write_text("".join(json.dumps(record) + "\n" for record in records))
    return read_results([path], Options(), instances=instances)


@pytest.mark.parametrize("change", [WRONG, {"score": 190}, WRONG | {"checksum": None}])
def test_a_false_line_counts_as_a_failure(change):
    first, second = in_process(jobs_for("h1", ["p1.3.n"]))
    with pytest.warns(InputWarning, match="results.jsonl: line 2: this run counts as failed"):
        results = read(first, second | change | {"instance": "p1.3.n"})
    scores = [score for sample in results.samples.values() for score in sample.scores]
    assert sorted(scores) == [0, first["score"]]


def test_a_users_instance_is_found_again_with_its_flags_after_a_move(monkeypatch):
    for folder in ("old/in", "old/out"):
        Path(folder).mkdir(parents=True)
    formats.write(datasets.load("p1.3.n"), "old/in/town.txt")
    found, _ = finding.find(["old/in"], tmax=20.5, vehicles=2)
    jobs = planning.plan(found, planning.parse_variants(["h1"]), 1, results="old/out/r.jsonl")
    [record] = in_process(jobs)
    Path("old").rename("new")
    assert read(record, path="new/out/r.jsonl").notes == []
    with pytest.warns(InputWarning, match="point 99"):
        read(record | WRONG, path="new/out/r.jsonl")


def test_an_instance_that_is_not_found_is_named_and_can_be_given():
    instance = datasets.load("p1.3.n").replace(tmax=20.5, name="town")
    [record] = in_process(jobs_for("h1", [instance], runs=1))
    formats.write(instance.replace(tmax=21), "town.txt")
    assert "--instances can give: town" in read(record | WRONG).notes[0]
    with pytest.warns(InputWarning, match="point 99"):
        read(record | WRONG, instances=[instance])
    formats.write(instance, "town.txt")
    with pytest.warns(InputWarning, match="point 99"):
        read(record | WRONG)


def test_a_table_is_checked_where_it_has_routes():
    rows = ["p1.2.b,10,0 27 31", "p1.2.b,15,0 27 31 | 0 26 31", "p1.2.b,15,", "p1.2.b,15,a/1.sol"]
    Path("mine.csv").write_text("\n".join(["instance,score,routes", *rows]))
    with pytest.warns(InputWarning, match="line 3"):
        results = read_results(["mine.csv"], Options())
    assert results.samples["p1.2.b", "mine"].scores == [10, 0, 15, 15]
    assert "Runs without routes are not checked: mine." in results.notes
    assert "unreadable routes are not checked (1), as in mine.csv: line 5" in results.notes[-1]


def test_being_feasible_is_no_evidence_for_a_numbering():
    """Point 27 fits, and point 26 does not."""

    def run(numbering):
        results = read_results(["mine.csv"], Options(), numbering=numbering)
        return results.samples["p1.2.b", "mine"].runs[0], results.notes

    Path("mine.csv").write_text("instance,score,routes\np1.2.b,10,[27]")
    unsettled, [note] = run(None)
    assert not unsettled.checked and "--numbered-from 0 or --numbered-from 1" in note
    assert run(0)[0].checked
    with pytest.warns(InputWarning, match="counts as failed"):
        assert run(1)[0].failed


def test_the_lines_of_the_former_quality_script_still_open():
    line = {"format": "top-ref/quality/1", "instance": "p1.2.b", "solver": "top-ref", "seed": 0}
    line |= {"seconds": 5.0, "routes": [[0, 27, 31]], "score": 10, "cpu": 0.5, "curve": [[0.1, 10]]}
    [(instance, algorithm, run)] = read(line).runs()
    assert (instance, algorithm, run.score, run.cpu_seconds) == ("p1.2.b", "top-ref", 10, 0.5)
    assert run.checked and run.history == [[0, 0.1, 10]]


def test_failures_lower_the_mean_and_get_a_column():
    jobs = jobs_for("h1,h2", ["p1.3.n", "p1.2.a"], runs=1)
    results = from_records([*in_process(jobs[::2]), *(failure(job, "no") for job in jobs[1::2])])
    table = summaries.summary_table(results)
    assert table.columns[-1].heading == "failed" and table.rows[0][-1] == 0
    assert table.rows[1] == ["h2", 2, 2, 100, 100, 0, None, 2]


def test_declining_some_runs_is_failing_them_and_declining_all_is_not_running():
    jobs = jobs_for("h1", ["p1.3.n", "p1.2.h"], runs=2)
    [solved] = in_process(jobs[:1])
    results = from_records([solved, *(failure(job, "no", "unsupported") for job in jobs[1:])])
    assert {key: sample.scores for key, sample in results.samples.items()} == {
        ("p1.3.n", "h1"): [solved["score"], 0]
    }


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"target": 190}, "end on reaching"),
        ({"cpu_seconds": 9}, "longer than their time limit: h1 (1)"),
        ({"cpu_seconds": None, "wall_seconds": 1}, "wall time"),
        ({"processor": "abacus"}, "different processors"),
    ],
)
def test_what_makes_a_comparison_doubtful_is_noted(change, note):
    first, second = in_process(jobs_for("h1", ["p1.3.n"], time_limit=5.0))
    assert from_records([first, second]).notes == []
    assert note in from_records([first, second | change]).notes[0]


def test_implementations_of_one_algorithm_are_told_apart():
    [ours] = in_process(jobs_for("h1", ["p1.3.n"], runs=1))
    port = ours | {"command": "./a", "implementation": "fast"}
    assert from_records([port]).notes == ["Runs that were made by fast: h1 (1)."]
    assert from_records([ours, port]).algorithms == ["h1", "h1@fast"]
    assert from_records([port, port | {"command": "./b"}]).algorithms == ["h1@./a", "h1@./b"]


def test_a_line_from_before_a_parameter_existed_resumes_and_is_pooled():
    jobs = jobs_for("h4", ["p1.3.n"])
    old, new = in_process(jobs)
    added = ("implementation", "package_version", "python", "processor")
    old = {key: value for key, value in old.items() if key not in added} | {"parameters": {}}
    assert read(old, new).algorithms == ["h4"]
    assert len(run_batch(jobs, "results.jsonl", runner=None)) == 2
