"""Resuming, failures and the results file, without worker processes."""

import json

import pytest

from spec_tests.batch.helpers import in_process, jobs_for, lines_of, timeless
from top_ref import Solution, datasets, solve, verify
from top_ref.batch import jobs
from top_ref.batch.journal import open_journal
from top_ref.batch.running import run_batch
from top_ref.formats import InputWarning
from top_ref.formats.json_format import solution_from_json
from top_ref.model.errors import InfeasibleError, InputError


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results.jsonl"


def test_a_line_is_the_solution_that_solve_gives_with_the_facts_of_its_run(path):
    instance = datasets.load("p1.3.n").replace(base_score=1000)
    run_batch(jobs_for("permutation:populations=2", [instance], runs=2), path, in_process)
    line = lines_of(path)[1]
    solution = solve(instance, "permutation", seed=1, parameters={"populations": 2})
    assert solution_from_json(line) == solution
    assert verify(instance, solution).feasible
    assert (line["checksum"], line["open_end"]) == (instance.checksum(), False)
    assert 0 <= line["history"][-1][1] <= line["cpu_seconds"]
    assert line["history"][-1][2] == solution.score


def test_a_finished_batch_runs_nothing_and_more_seeds_add_only_those(path):
    first = run_batch(jobs_for(runs=2), path, in_process)
    before = path.read_bytes()
    assert run_batch(jobs_for(runs=2), path, runner=None) == first
    run_batch(jobs_for(runs=3), path, in_process)
    assert path.read_bytes().startswith(before)
    assert [line["seed"] for line in lines_of(path)] == [0] * 4 + [1] * 4 + [2] * 4


@pytest.mark.filterwarnings("ignore::top_ref.formats.InputWarning")
def test_a_file_cut_at_any_place_resumes_to_the_same_results(path):
    planned = jobs_for("h1", ["p1.2.b"], runs=2)
    expected = timeless(run_batch(planned, path, in_process))
    whole = path.read_bytes()
    first = whole.index(b"\n")
    for cut in {*range(25), *range(first - 2, first + 25), *range(0, len(whole), 37), -1, -2}:
        path.write_bytes(whole[:cut])
        run_batch(planned, path, in_process)
        assert timeless(lines_of(path)) == expected


@pytest.mark.parametrize("tail", [b'{"instance": "p1', b'{"format": "top-ref/so\n', b"\0\0\0"])
def test_a_torn_last_line_is_removed_with_a_warning(path, tail):
    run_batch(jobs_for(runs=1), path, in_process)
    whole = path.read_bytes()
    path.write_bytes(whole + tail)
    with pytest.warns(InputWarning, match="line 5 was only half written"):
        run_batch(jobs_for(runs=1), path, runner=None)
    assert path.read_bytes() == whole


def test_a_torn_line_in_the_middle_is_run_again(path):
    run_batch(jobs_for(runs=1), path, in_process)
    first, *rest = path.read_text().splitlines(keepends=True)
    path.write_text("".join([first[:50] + "\n", *rest]))
    with pytest.warns(InputWarning, match="line 1"):
        run_batch(jobs_for(runs=1), path, in_process)
    assert json.loads(path.read_text().splitlines()[4])["routes"] == json.loads(first)["routes"]


def test_another_setup_or_a_changed_instance_is_never_taken_for_done(path):
    instance = datasets.load("p1.3.n")
    others = [
        jobs_for("h4", [instance], 1),
        jobs_for("h4:p=3", [instance], 1),
        jobs_for("h4", [instance], 1, iterations=5),
        jobs_for("h4", [instance], 1, time_limit=5.0),
        jobs_for("h4", [instance.replace(tmax=20)], 1),
    ]
    for count, planned in enumerate(others, start=1):
        run_batch(planned, path, in_process)
        assert len(lines_of(path)) == count
    run_batch(jobs_for("H4:p=5", [instance], 1), path, runner=None)  # the first, spelt otherwise


def test_a_result_of_an_older_version_of_the_algorithm_is_not_taken_for_done(path):
    [record] = run_batch(jobs_for("h1", ["p1.2.b"], 1), path, in_process)
    path.write_text(json.dumps(record | {"algorithm_version": 0}) + "\n")
    run_batch(jobs_for("h1", ["p1.2.b"], 1), path, in_process)
    assert [line["algorithm_version"] for line in lines_of(path)] == [0, 1]


def test_a_failure_is_recorded_once_and_tried_again(path, monkeypatch):
    def faulty(instance, algorithm, **options):
        return 1 / 0 if algorithm == "h1" else solve(instance, algorithm, **options)

    planned = jobs_for(names=["p1.2.h"], runs=1)
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "solve", faulty)
        run_batch(planned, path, in_process)
        run_batch(planned, path, in_process)
    failure, success = lines_of(path)
    assert (failure["format"], success["algorithm"]) == ("top-ref/failure/1", "h2")
    assert failure["error"] == "ZeroDivisionError: division by zero"
    assert not any(map(jobs.failed, run_batch(planned, path, in_process)))
    assert len(lines_of(path)) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("n 32\nm 2", "line 1: expected a result"),
        ('{\n "routes": []\n}', "line 1: expected a result"),
        ('{"routes": []}', "'instance' is missing"),
        ("[1]\n", "expected a JSON object"),
        ('{"format": "top-ref/solution/2"}\n', "newer"),
        ('{"format": "top-ref/failure/2"}\n', "newer"),
        ('\n{"instance": "a", "algorithm": "b", "score": NaN}', "line 2: score must be"),
        (
            '{"instance": "a", "algorithm": "b", "score": 1, "limits": {"a": []}}',
            "limits.a must be",
        ),
    ],
)
def test_a_file_of_another_kind_is_refused_and_left_alone(path, content, message):
    path.write_text(content)
    with pytest.raises(InputError, match=f"results.jsonl: .*{message}"):
        run_batch(jobs_for(), path, in_process)
    assert path.read_text() == content


def test_two_batches_cannot_write_one_file(path):
    with open_journal(path), pytest.raises(InputError, match="another batch"):
        run_batch(jobs_for(), path, in_process)


def test_the_lock_holds_under_another_name_and_lets_a_report_read(path):
    run_batch(jobs_for(runs=1), path, in_process)
    path.with_name("link").symlink_to(path)
    with open_journal(path):
        assert len(lines_of(path)) == 4
        with pytest.raises(InputError, match="another batch"):
            run_batch(jobs_for(), path.with_name("link"), in_process)


def test_a_stop_keeps_the_solution_in_hand_but_not_a_failure(path):
    def failing(planned):
        yield from (jobs.failure(job, "killed with the batch") for job in planned)

    for runner in (failing, in_process):
        with pytest.raises(KeyboardInterrupt):
            run_batch(jobs_for(), path, runner, stopped=lambda: True)
    assert [line["format"] for line in lines_of(path)] == ["top-ref/solution/1"]


def test_a_run_that_finds_no_plan_is_recorded_and_not_repeated(path, monkeypatch):
    def hopeless(instance, algorithm, **options):
        raise InfeasibleError("point 3 is out of reach", Solution(()), {3: "too far"}, True)

    planned = jobs_for("h1", ["p1.2.h"], runs=1)
    monkeypatch.setattr(jobs, "solve", hopeless)
    [record] = run_batch(planned, path, in_process)
    assert (record["kind"], record["missing"], record["proved"]) == ("no_plan", [3], True)
    assert "cpu_seconds" in record and run_batch(planned, path, runner=None) == [record]


def test_an_algorithm_that_does_not_take_an_instance_is_unsupported():
    instance = datasets.load("p1.2.h").replace(required=[27])
    [record] = in_process(jobs_for("h1", [instance], runs=1))
    assert (record["kind"], record["error"]) == ("unsupported", "h1 does not take required")


def test_a_run_until_the_best_known_is_cut_short_and_is_another_run(path):
    for until in (True, False):
        planned = jobs_for("ruin-recreate", ["p1.2.r"], 1, iterations=1500, until_best_known=until)
        run_batch(planned, path, in_process)
    short, whole = lines_of(path)
    assert short["score"] == whole["score"] == short["target"] == 280
    assert short["iterations"] < whole["iterations"]


def test_a_long_history_keeps_its_ends():
    history = [[step, step, step] for step in range(1234)]
    kept = jobs.thinned(history)
    assert (len(kept), kept[0], kept[-1]) == (100, history[0], history[-1])
