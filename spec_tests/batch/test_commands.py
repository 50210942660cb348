"""algorithms, generate, bench and report, as a user types them."""

import csv
import json
import re
import shlex
import sys

import pytest

from spec_tests.batch.helpers import ROOT, jobs_for, lines_of
from top_ref import read
from top_ref.batch.jobs import failure
from top_ref.cli import batching, main
from top_ref.datasets.generator import generate
from top_ref.formats.json_format import instance_to_json as as_json
from top_ref.registry import ALGORITHMS


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = str(tmp_path_factory.mktemp("bench") / "results.jsonl")
    words = ["p1.[23].n", "-a", "h1,h2", "-a", "h4", "--param", "p=3", "--runs", "5", "-j", "1"]
    assert main(["bench", *words, "--seed", "10", "-o", path]) == 0
    return path


def test_algorithms_lists_every_name_source_and_parameter(capsys):
    assert main(["algorithms"]) == 0
    text = capsys.readouterr().out
    assert all(f"  {row.name} " in text and row.source in text for row in ALGORITHMS.values())
    assert "misfit=skip" in text
    assert main(["algorithms", "H4"]) == 0
    assert "p=5  (integer, 1 or more)" in capsys.readouterr().out


def test_algorithms_as_json_gives_each_variants_own_defaults(capsys):
    assert main(["algorithms", "--json"]) == 0
    rows = {row["name"]: row for row in json.loads(capsys.readouterr().out)["algorithms"]}
    assert list(rows) == list(ALGORITHMS)
    assert rows["ss-2013"]["parameters"]["stall_limit"]["default"] == 200
    assert rows["s1-ls"]["parameters"]["misfit"]["choices"] == ["skip", "stop"]


@pytest.mark.parametrize("name", ["a.json", "a.txt", "a.csv"])
def test_generate_writes_what_reads_back(tmp_path, name):
    words = "--points 30 --vehicles 2 --seed 4 --share 0.6 --clusters 2".split()  # noqa: SIM905
    assert main(["generate", *words, "-o", str(tmp_path / name)]) == 0
    assert read(tmp_path / name).checksum() == generate(30, 2, 4, share=0.6, clusters=2).checksum()


def test_generate_warns_when_no_route_fits(capsys):
    assert main(["generate", "--points", "9", "--vehicles", "50", "--share", "0.1"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["vehicles"] == 50
    assert "no route fits" in printed.err


def test_bench_runs_every_combination_once(results):
    runs = [(line["instance"], line["algorithm"], line["seed"]) for line in lines_of(results)]
    assert len(set(runs)) == len(runs) == 2 * 3 * 5
    assert {seed for *_, seed in runs} == set(range(10, 15))


def test_a_file_of_many_instances_is_run_checked_and_summed_up(tmp_path, capsys, monkeypatch):
    many = [generate(6, 1, seed, share=0.5) for seed in range(11)]
    lines = [json.dumps(as_json(each) | {"name": None}) for each in many]
    (tmp_path / "set.jsonl").write_text("\n".join(lines))
    path = str(tmp_path / "results.jsonl")
    for _ in range(2):  # the second time, the folder also holds the results
        assert main(["bench", str(tmp_path), "-a", "h2", "-j", "1", "-o", path]) == 0
    assert [line["checksum"] for line in lines_of(path)] == [each.checksum() for each in many]
    assert main(["report", path, "--format", "csv"]) == 0
    printed = capsys.readouterr()
    rows = list(csv.DictReader(printed.out.splitlines()))
    assert [row["instance"] for row in rows] == [f"set#{k}" for k in range(1, 12)]
    assert "not checked" not in printed.err
    monkeypatch.setattr("top_ref.reporting.contents.MOST_INSTANCES_LISTED", 10)
    assert main(["report", path]) == 0
    text = capsys.readouterr().out
    mean = sum(line["score"] for line in lines_of(path)) / 11
    assert text.startswith("Summary") and f"{mean:.4f}" in text


def test_report_words_the_papers_table_as_asked(results, capsys):
    wording = ["--caption", "Best of 5, λ = 3", "--label", "tab:ours"]
    assert main(["report", results, "--table", "paper-max", "--format", "latex", *wording]) == 0
    text = capsys.readouterr().out
    assert "\\caption{Best of 5, λ = 3}\\label{tab:ours}" in text
    assert text.count(r"\textbf") >= 3


def test_progress_counts_earlier_runs_and_names_a_failure(capsys):
    def failing(jobs):
        yield from (None, *(failure(job, "out of cheese") for job in jobs))

    missing = jobs_for("h1", ["p1.2.b"], runs=12)
    assert len(list(batching.with_progress(failing, 52, False, missing))) == 13
    shown = capsys.readouterr().err
    assert all(text in shown for text in ("40/52", "52/52", "failed=12"))
    assert shown.count("failed: h1 on p1.2.b, seed") == shown.count("out of cheese") == 10


def test_report_ranks_another_solver_with_ours(results, tmp_path, capsys):
    pytest.importorskip("scipy")
    (tmp_path / "mine.csv").write_text("instance,score\np1.2.n,235\np1.3.n,190\n")
    assert main(["report", results, str(tmp_path / "mine.csv")]) == 0
    text = capsys.readouterr().out
    assert "Mean ranks on 2 instances, against mine" in text
    assert all(word in text for word in ("h4:p=3", "Diversity", "Iman-Davenport", "Hochberg"))


def test_report_needs_scipy_only_for_the_tests(results, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "scipy.stats", None)
    assert main(["report", results]) == 0
    printed = capsys.readouterr()
    assert "better, equal and worse" in printed.out
    assert "Friedman" not in printed.out
    assert "[study]" in printed.err
    assert main(["report", results, "--table", "friedman"]) == 2


def test_report_takes_its_format_from_the_name(results, tmp_path):
    for name in ("a.csv", "a.md", "a.tex"):
        assert main(["report", results, "--table", "summary", "-o", str(tmp_path / name)]) == 0
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [(row["algorithm"], row["runs"]) for row in rows][-1] == ("h4:p=3", "10")
    assert (tmp_path / "a.md").read_text().startswith("### Summary")
    assert (tmp_path / "a.tex").read_text().count(r"\begin{longtable}") == 1


@pytest.mark.slow
def test_report_draws_both_plots(results, tmp_path):
    pytest.importorskip("matplotlib")
    box, curves = tmp_path / "box.png", tmp_path / "curves.svg"
    words = ["--table", "summary", "--box-plot", str(box), "--convergence-plot", str(curves)]
    assert main(["report", results, *words]) == 0
    assert box.read_bytes().startswith(b"\x89PNG")
    assert "h4:p=3" in curves.read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("algorithms h6", "did you mean"),
        ("generate --points 1 --vehicles 1", "points must be"),
        ("bench p1.2.a -a h1 --jobs 0 -o NEW", "--jobs must be"),
        ("bench chao1 --every 0 -o NEW", "--every must be"),
        ("bench p1.2.zz -a h1 -o NEW", "no such file"),
        ("bench p1.2.a -a h1 -o -", "results go to a file"),
        ("bench p1.2.a -a h1 -o NEW/deeper", "folder does not exist"),
        ("report NEW", "cannot be read"),
        ("report OLD --table sumary", "did you mean summary"),
        ("report OLD --caption Mine", "for one table"),
        ("report OLD --table paper --label a%b", "--label may hold only"),
        ("report OLD --control h3", "unknown control"),
        ("report OLD -o OLD", "one of this command's inputs"),
        ("report OLD -o NEW.xlsx", "end the name in"),
        ("report OLD --box-plot NEW.txt", "must end in"),
        ("reproduce scatter", "did you mean scatter-20"),
        ("reproduce permutation --runs 0", "--runs must be"),
    ],
)
def test_bad_usage_is_explained_and_writes_nothing(results, tmp_path, capsys, words, message):
    filled = [
        w.replace("NEW", str(tmp_path / "new")).replace("OLD", results) for w in words.split()
    ]
    assert main(filled) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_the_docs_headline_samples_have_their_sizes(public_data, monkeypatch):
    page = (ROOT / "docs" / "experiments.md").read_text(encoding="utf-8").replace("\\\n", "")
    commands = re.findall(r"^top-ref (bench .* --until-best-known .*)", page, re.MULTILINE)
    sizes = []

    def count(jobs, *_):
        sizes.append(len({job.order["instance"] for job in jobs}))
        return []

    monkeypatch.setattr(batching, "carry_out", count)
    assert {main(shlex.split(command)) for command in commands} == {0}
    assert sizes == [79, 21, 29, 304, 148]
