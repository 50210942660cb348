"""Reading results of both kinds, and telling runs apart."""

import json

import pytest

from spec_tests.batch.helpers import in_process, jobs_for
from top_ref import datasets
from top_ref.batch.jobs import failure
from top_ref.formats.options import Options
from top_ref.model.errors import InputError
from top_ref.reporting.result_files import read_results
from top_ref.reporting.results import from_records
from top_ref.reporting.summaries import sample_diversities


def records(*arguments, **options):
    return list(in_process(jobs_for(*arguments, **options)))


@pytest.fixture
def read(tmp_path):
    def read(text, ours=(), encoding="utf-8", **options):
        (tmp_path / "mine.csv").write_bytes(text.encode(encoding))
        (tmp_path / "ours.jsonl").write_text("".join(json.dumps(each) + "\n" for each in ours))
        names = ["ours.jsonl", "mine.csv"] if ours else ["mine.csv"]
        return read_results([str(tmp_path / name) for name in names], Options(**options))

    return read


def test_different_setups_are_never_pooled():
    timed = records("h1", ["p1.2.b"], iterations=3) + records("h1", ["p1.2.b"], time_limit=2.0)
    results = from_records(records("h4:p=3,h4", ["p1.2.b"]) + timed)
    assert results.algorithms == ["h1:iterations=3", "h1:time_limit=2.0", "h4", "h4:p=3"]


def test_a_changed_instance_is_kept_apart_and_has_no_best_known_score():
    instance = datasets.load("p1.3.n")
    changed = instance.replace(tmax=50)
    results = from_records(records("h1", [instance, changed, instance.replace(name="copy")]))
    assert f"p1.3.n#{changed.checksum()[:8]}" in results.instances
    assert results.best_known == {f"p1.3.n#{instance.checksum()[:8]}": 190, "copy": 190}


def test_the_order_of_the_lines_plays_no_part():
    lines = records(runs=3)
    backwards = from_records(lines[::-1])
    assert (backwards, backwards.algorithms) == (from_records(lines), ["h1", "h2"])


def test_a_repeat_counts_once_and_a_failure_as_0():
    planned = jobs_for("h1", ["p1.2.h"], runs=2)
    [solved] = in_process(planned[:1])
    results = from_records([*(failure(job, "no") for job in planned), solved, solved])
    assert results.samples["p1.2.h", "h1"].scores == [solved["score"], 0]
    assert results.notes == [
        "Runs that stand more than once count once (1 left out).",
        "Runs that failed and later succeeded count as solved (1).",
        "Failed runs score 0: crash of h1 (1).",
    ]


def test_the_last_point_of_an_open_route_counts_for_diversity():
    line = {"instance": "a", "algorithm": "b", "score": 1, "open_end": True}
    results = from_records([line | {"routes": [[0, 1]]}, line | {"routes": [[0, 2]]}])
    assert sample_diversities(results.samples["a", "b"]) == [1, 1]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("instance,score,cpu_seconds\np1.3.n,180,1.5\np1.3.n,190,2.5\n", "utf-8"),
        ("My runs\r\n\r\nProfit;Time (s);Instance\r\n180;1,5;P1.3.N\r\n190;2,5;p1.3.n", "utf-16"),
        (
            "instance\tscore\tCPU\tnote\nin/p1.3.n.txt\t180\t1.5\n\np1.3.n\t190\t2.5\tok",
            "utf-8-sig",
        ),
        (
            "instance score time\n# first\np1.3.n  180.0 1.5\ninstance score time\np1.3.n 190 2.5",
            "ascii",
        ),
    ],
)
def test_a_table_as_people_save_it(read, text, encoding):
    results = read(text, encoding=encoding)
    sample = results.samples["p1.3.n", "mine"]
    assert (sample.scores, sample.cpu_seconds, results.best_known) == (
        [180, 190],
        2,
        {"p1.3.n": 190},
    )


def test_a_table_meets_our_instances_but_not_our_algorithms(read):
    ours = records("h1", [datasets.load("p1.3.n").replace(name="Town", tmax=9)])
    results = read("instance,solver,score,best known\ntown.json,h1,5,77\ntown,ga,6,", ours)
    assert list(results.samples) == [("Town", "h1"), ("Town", "h1@mine"), ("Town", "ga")]
    assert results.best_known == {"Town": 77}


def test_a_name_that_could_mean_two_instances_is_refused(read):
    instance = datasets.load("p1.3.n")
    with pytest.raises(InputError, match="line 2: the results have several instances"):
        read("instance,score\np1.3.n,5", records("h1", [instance, instance.replace(tmax=9)]))


def test_names_are_one_whatever_their_case_or_unicode_form(read):
    results = read("instance,solver,score\nCaf\u00e9,ga,1\nCAFE\u0301,GA,2")
    assert results.samples["Caf\u00e9", "ga"].scores == [1, 2]


def test_a_row_of_totals_is_left_out(read):
    results = read("instance,score,nodes\na,5\nTotal,5")
    assert results.instances == ["a"]
    assert "not used: nodes" in results.notes[0] and "line 3 sums up" in results.notes[1]


def test_a_name_may_begin_with_the_sign_of_a_comment(read):
    assert read("instance,score\n#12,5\n# a remark, in words\nb,6").instances == ["#12", "b"]


def test_a_table_of_best_known_scores_is_read_for_nothing_else(tmp_path):
    (tmp_path / "mine.csv").write_text("instance,score\na,5")
    (tmp_path / "known.csv").write_text("instance,bks,lb,value,time\na,8,1,2,long")
    results = read_results([str(tmp_path / "mine.csv")], Options(), str(tmp_path / "known.csv"))
    assert results.best_known == {"a": 8}


def test_a_doubtful_number_needs_the_decimal_mark(read):
    with pytest.raises(InputError, match="--decimal"):
        read("instance;score\na;1.306")
    assert read("instance;score\na;1.306", decimal="comma").samples["a", "mine"].best == 1306


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,ours,theirs\na,1,2", "columns instance and score"),
        ("instance,score\n", "no rows"),
        ("instance,score\na,\n", "line 2: the score is missing"),
        ("instance,score\na,nan\n", "line 2: the score must be"),
        ("instance,score\na,-1\n", "line 2: the score must be"),
        ("instance,score\n,1\n", "line 2: the instance is missing"),
        ("instance,score,algorithm\na,1,\n", "line 2: the algorithm is missing"),
        ("instance,score\na,1,5\n", "line 2: there are 3 cells"),
        ("instance,score,Score\na,1,2\n", "2 columns for the score"),
        ("instance,profit,value\na,1,2\n", "2 columns for the score, profit and value"),
        ("instance,score\n#a,1\n", "line 2 could be a comment or a run"),
        ("instance,score,optimal\na,5,7\n", "line 2: optimal must be true or false"),
        ("instance,score,ub\na,5,many\n", "line 2: the upper bound must be"),
        ("instance,seed,score\na,1,5\na,1,6", "line 3: this repeats .* of line 2"),
        ("instance,score,bks\na,1,5\na,1,6", "line 3: a has another best-known"),
    ],
)
def test_a_bad_table_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=f"mine.csv: .*{message}"):
        read(text)
