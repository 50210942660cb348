"""The experiments' plans and tables. Fed a paper's own figures, a table must show no difference."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import pytest

from spec_tests.batch.helpers import in_process, jobs_for
from top_ref import datasets
from top_ref.cli import main
from top_ref.reporting import rendering
from top_ref.reporting.results import Results, Run, from_records
from top_ref.reproduction import (
    EXPERIMENTS,
    constructive,
    permutation,
    priority_rules,
    scatter_2013,
    scatter_2020,
    scatter_components,
    scatter_settings,
)
from top_ref.reproduction.beside import score_table
from top_ref.reproduction.experiment import Block, agenda, published, twelve


def results_of(scores):
    results = Results()
    for instance, algorithm, score in scores:
        results.add(instance, algorithm, Run(float(score), cpu_seconds=1, routes=[]))
        results.mark_public(instance, datasets.records()[instance])
    return results


@pytest.mark.parametrize(
    ("paper", "count"),
    [
        ("constructive", 12 * 5 * 1000),
        ("priority-rules", 327 * 32 + 288 * 17),
        ("permutation", 387 * 2 * 20),
        ("scatter-2013", 171 * 31),
        ("scatter-2020", 387 * 5 * 31),
        ("scatter-components", 157 * 14 * 31),
        ("scatter-printed", 157 * 16 * 31),
        ("scatter-parameters", 157 * 10 * 31),
        ("scatter-seeds", 157 * 22 * 31),
    ],
)
def test_the_size_and_time_of_each_full_experiment_are_told(paper, count, capsys):
    assert main(["reproduce", paper, "--full", "--estimate"]) == 0
    assert f"{count:,} runs, about " in capsys.readouterr().out


def test_the_constructive_tables():
    rows = published("constructive_quality")
    results = results_of(
        (r["instance"], r["heuristic"].lower(), float(r["avg"]) * 1.1) for r in rows
    )
    assert [row[-1] for row in constructive.tables(results)[0].rows] == pytest.approx([10] * 60)
    assert constructive.agreement_table(results).rows[0] == pytest.approx(["H1", 10, 10, None])
    papers = [row[2] for row in constructive.diversity_table(results).rows]
    assert papers == pytest.approx([0.24, 2.69, 0.29, 0.94, 1.48], abs=0.005)


def test_the_permutation_tables():
    rows = published("permutation")
    results = results_of(
        (row["instance"], variant, row["best_obtained"])
        for row in rows
        for variant in permutation.READINGS.values()
    )
    _, whole = permutation.tables(results)
    assert whole.rows[0][3:] == pytest.approx([52.8, 89], abs=0.05)
    assert whole.rows[1][1:] == [0, 0, *whole.rows[0][3:]]


def test_the_2013_maxima_lie_one_per_cent_below_the_best_known():
    results = results_of(
        (row["instance"], "ss-2013", row["max"]) for row in published("scatter_2013")
    )
    _, rivals, summary = scatter_2013.tables(results)
    assert summary.rows[-1][:4] == pytest.approx(["all", 157, 1.01, 1.01], abs=0.005)
    assert summary.rows[-1][6] == summary.rows[-1][7]
    assert all(row[2:5] == row[5:] for row in rivals.rows)
    assert rivals.rows[0] == ["SS", 90, 0, 90, 0, 0, 90, 0]


def test_the_2020_tables_in_full():
    pytest.importorskip("scipy")
    results = results_of(
        (name, variant, datasets.records()[name].best_known * (1 if variant == "hiss-sd" else 0.99))
        for name in datasets.named_set("chao157") * 4
        for variant in scatter_2020.OUR_NAMES.values()
    )
    found = scatter_2020.tables(results)
    _, gaps, rivals, sets, times, wins, ranks = found
    assert rivals.rows[0][:5] == ["HISS-SD", 145, 3, 142, 0]
    assert times.rows[0] == ["HISS-SD", "4", 1, 80.39]
    assert [row[2] for row in gaps.rows] == pytest.approx([0.84, 0.47, 0.71, 0.32, 0.03], abs=0.005)
    assert sets.rows[4] == pytest.approx(["SS", "all", 1, 0.132, 1, 0.568, 0, 115])
    assert sets.rows[-1] == ["HISS-SD", "all", 0, 0.003, 0, 0.068, 157, 153]
    assert wins.rows[0] == ["SS", 12, 8, 0, 0, 8]
    assert ranks.rows[0][:4] == pytest.approx(["HISS-SD", 3.3, 0.182, 0.188], abs=0.001)


def test_the_priority_tables_on_a_few_real_runs():
    small, large = priority_rules.blocks(full=False, runs=1)
    tiny = [lambda: large.instances[3]().replace(tmax=0)]
    blocks = [Block(["p1.2.b", "p1.2.a"], small.variants, 1, 0), Block(tiny, large.variants, 1, 0)]
    jobs = agenda(blocks, whole=True)[0]
    results = replace(from_records(in_process(jobs)), given=[jobs[0].instance, jobs[-1].instance])
    first, _, second, third = priority_rules.tables(results)
    assert first.rows[-1] == ["BEST", 8.5, 0, 0, 0]
    assert second.rows[-1] == ["BEST", 9.3, 100, 0]
    assert rendering.as_text(third).splitlines()[-1].split()[::5] == ["300", "<0.1"]


@pytest.mark.parametrize("size", ["small", "large"])
def test_the_priority_papers_rows_average_to_its_last_row(size):
    groups = published(f"priority_rules_{size}_groups")
    for row in published(f"priority_rules_{size}"):
        mean = fmean(float(group[row["rule"]]) for group in groups)
        assert mean == pytest.approx(float(row["avg_gap_percent"]), abs=0.11)


def test_the_error_of_a_reading_is_its_distance_from_each_cell():
    variants = priority_rules.blocks(full=False, runs=1)[0].variants
    results = results_of(("p1.2.b", variant, 15) for variant in variants)
    [paper] = [
        row for row in published("priority_rules_small_groups") if row.pop("group") == "p1.2"
    ]
    mean = fmean(map(float, paper.values()))
    assert priority_rules.error_table(results).rows[0] == pytest.approx(["skip", mean, mean])


@pytest.mark.parametrize(
    ("name", "number", "rpe"), [("ADC", "6", 0.152), ("ISS", "7", 0.058), ("ASe", "5", 0.036)]
)
def test_the_2020_best_scores_give_the_papers_table_9(name, number, rpe):
    rows = [row for row in published("scatter_2020_best") if row["instance"][1] == number]
    known = datasets.records()
    gaps = [100 * (1 - int(row[name]) / known[row["instance"]].best_known) for row in rows]
    assert fmean(gaps) == pytest.approx(rpe, abs=0.001)


def test_a_component_is_credited_only_with_what_it_adds():
    pytest.importorskip("scipy")
    variants = {each for setting in scatter_components.SETTINGS.values() for each in setting}
    results = results_of(
        (name, variant, datasets.records()[name].best_known * (0.99 if "gsp" in variant else 1))
        for name in twelve() * 4
        for variant in variants
    )
    gaps, contrasts, ranks = scatter_components.tables(results)
    assert [row[2] for row in gaps.rows] == pytest.approx([0, 1, 0, 0, 0] * 3)
    expected = [[0, 12], [0, 0], [0, 0], [12, 0], [0, 0], [0, 0]]
    assert [row[4:6] for row in contrasts.rows] == expected * 3
    assert [row[-1] < 0.05 for row in contrasts.rows] == list(map(any, expected)) * 3
    assert ranks.rows[0][1:6] == [2.5, 5, 2.5, 2.5, 2.5]


@pytest.mark.parametrize("name", ["components", "printed", "parameters", "seeds"])
def test_our_own_experiments_find_their_runs_under_the_names_that_they_gave(name):
    nothing_fits = [lambda: datasets.load("p1.2.a")]
    blocks = EXPERIMENTS[f"scatter-{name}"].blocks(False, 1)
    jobs = agenda([replace(block, instances=nothing_fits) for block in blocks], True)[0]
    asked = {variant for block in blocks for variant in block.variants}
    assert set(from_records(in_process(jobs)).algorithms) == asked


def test_a_change_of_setting_is_paired_with_the_default_on_each_instance():
    """The best-known scores are 20, 30 and 80, so the default's gaps are 50%, 0 and 25%."""
    default = {"p1.2.c": 10, "p1.2.d": 30, "p1.2.f": 60}
    changed = {"p1.2.c": 12, "p1.2.d": 30, "p1.2.f": 76}
    results = results_of(
        (name, variant, scores[name])
        for variant, scores in (("ss", default), ("ss:share=1", changed))
        for name in scores
    )
    [table] = scatter_settings.tables({"ss": ["share=1"]}, results)
    assert table.rows[0] == ["ss", None, 25, None, None, None, None]
    assert table.rows[1] == pytest.approx(["ss:share=1", None, 15, None, -10, 10 / 3**0.5, 0.5])


def test_the_standard_error_is_over_the_seeds():
    results = results_of([("p1.2.c", "ss", 20), ("p1.2.c", "ss", 18)])
    assert scatter_components.gap_and_error(results, "ss") == pytest.approx((5, 5))


def test_a_port_makes_the_runs_and_its_times_are_left_out(monkeypatch, capsys):
    both = list(permutation.READINGS.values())
    one = replace(permutation.EXPERIMENT, blocks=lambda *_: [Block(["p1.2.c"], both, 1, 0)])
    monkeypatch.setitem(EXPERIMENTS, "permutation", one)
    monkeypatch.chdir(Path(__file__).parents[2])
    port = shlex.join([sys.executable, "-m", "top_ref", "adapter"])
    assert main(["reproduce", "permutation", "-j", "1", "--port", port]) == 0
    row = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("chao1"))
    assert row.split()[-2:] == ["-", "0.016"]


def test_a_file_in_the_working_folder_does_not_stand_in_for_a_public_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p1.2.c").write_text("my notes on this instance")
    [job], _ = agenda([Block(["p1.2.c"], ["h1"], 1, 0)], whole=True)
    assert datasets.best_known(job.instance) == 20


@pytest.mark.slow
def test_without_the_public_files_the_bundled_set_serves(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TOP_REF_DATA", str(tmp_path))
    assert main(["reproduce", "permutation", "-j", "1"]) == 0
    printed = capsys.readouterr()
    assert "Table III: all 54 instances" in printed.out
    assert "333 of the 387 public instances are not in" in printed.err
    for words in (["constructive"], ["permutation", "--full"]):
        assert main(["reproduce", *words]) == 2
        assert "top-ref data fetch chao" in capsys.readouterr().err


@pytest.mark.slow
def test_h1_and_h2_come_near_the_published_means(public_data):
    [block] = EXPERIMENTS["constructive"].blocks(False, 20)
    results = from_records(in_process(jobs_for("h1,h2", block.instances, runs=block.runs)))
    for heuristic in ("h1", "h2"):
        pairs = constructive._pairs(results, "constructive_quality", heuristic)
        assert fmean(abs(row[-1]) for row in score_table("", pairs).rows) < 3.5
