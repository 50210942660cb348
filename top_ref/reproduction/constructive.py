"""Alkhazaleh, Ayob, Othman and Ahmad (2013): H1 to H5 on twelve instances."""

from itertools import combinations
from operator import sub
from statistics import fmean

from top_ref.reporting.results import Results, Sample, mean_of
from top_ref.reporting.significance import ALPHA, wilcoxon
from top_ref.reporting.summaries import POPULATION, sample_diversities
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.beside import deviation, paired, rows_run, score_table
from top_ref.reproduction.experiment import Block, Experiment, can_test, published

H1_TO_H5 = ("h1", "h2", "h3", "h4", "h5")


def blocks(full: bool, runs: int) -> list[Block]:
    """The instances of Table 2."""
    names = dict.fromkeys(row["instance"] for row in published("constructive_quality"))
    return [Block(list(names), H1_TO_H5, runs, seconds=0.012)]


def tables(results: Results) -> list[ReportTable]:
    """Tables 2 to 5."""
    title = f"Table 2: scores, {results.runs_each} (the paper made 51)"
    scores = score_table(title, _pairs(results, "constructive_quality", *H1_TO_H5))
    tested = [significance_table(results)] if can_test() else []
    return [scores, agreement_table(results), diversity_table(results), *tested]


def _pairs(results: Results, name: str, *heuristics: str) -> list[tuple[dict[str, str], Sample]]:
    rows = ((row, row["heuristic"].lower()) for row in rows_run(results, name))
    return [(row, results.samples[row["instance"], h]) for row, h in rows if h in heuristics]


def agreement_table(results: Results) -> ReportTable:
    """Table 2, heuristic by heuristic."""
    rows: list[list[Cell]] = []
    for heuristic in H1_TO_H5:
        pairs = _pairs(results, "constructive_quality", heuristic)
        deviations = [deviation(sample.mean, float(row["avg"])) for row, sample in pairs]
        spread = mean_of(sample.sd and sample.sd / float(row["sd"]) for row, sample in pairs)
        rows.append([heuristic.upper(), fmean(deviations), fmean(map(abs, deviations)), spread])
    head = columns("heuristic", "mean deviation %|+.1f", "mean absolute deviation %|.1f")
    head += columns("SD over the paper's|.2f")
    return ReportTable("Table 2: our means against the paper's, over the instances", head, rows)


def diversity_table(results: Results) -> ReportTable:
    """Table 3, heuristic by heuristic."""
    rows: list[list[Cell]] = []
    for heuristic in H1_TO_H5:
        pairs = _pairs(results, "constructive_diversity", heuristic)
        ours = fmean(fmean(sample_diversities(sample)) for _, sample in pairs)
        rows.append([heuristic.upper(), ours, fmean(float(row["avg"]) for row, _ in pairs)])
    title = f"Table 3: mean diversity of the first {POPULATION} runs, over the instances"
    return ReportTable(title, columns("heuristic", "ours|.2f", "paper|.2f"), rows)


def significance_table(results: Results) -> ReportTable:
    """Tables 4 and 5: the signed-rank test on as many runs as the paper made, paired by seed."""
    scores = {key: sample.scores[:POPULATION] for key, sample in results.samples.items()}
    diversities = {key: sample_diversities(sample) for key, sample in results.samples.items()}
    rows: list[list[Cell]] = []
    for a, b in combinations(H1_TO_H5, 2):
        pair = f"{a}-{b}".upper()
        tests = [row for row in rows_run(results, "constructive_wilcoxon") if row["pair"] == pair]
        cells: list[Cell] = [pair]
        for values, column in ((scores, "p_score"), (diversities, "p_diversity")):
            runs = ((values[row["instance"], a], values[row["instance"], b]) for row in tests)
            cells.append(sum(wilcoxon(list(map(sub, x, y))) < ALPHA for x, y in runs))
            cells.append(sum(float(row[column]) < ALPHA for row in tests))
        rows.append(cells)
    title = f"Tables 4 and 5: instances where a pair differs, Wilcoxon p < {ALPHA}"
    return ReportTable(title, columns("pair") + paired("in score", "in diversity"), rows)


EXPERIMENT = Experiment("Alkhazaleh et al. (2013), constructive", 51, 1000, blocks, tables)
