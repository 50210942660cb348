"""Alkhazaleh, Ayob, Othman and Ahmad (2013): H1 to H5 on twelve instances."""

from collections.abc import Mapping
from itertools import combinations
from operator import sub
from statistics import fmean

from top_ref.model.instance import Instance
from top_ref.reporting.results import Results, Sample, mean_of
from top_ref.reporting.significance import ALPHA, wilcoxon
from top_ref.reporting.summaries import POPULATION, sample_diversities
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.experiment import (
    Block,
    Experiment,
    can_test,
    deviation,
    published,
    runs_each,
)

H1_TO_H5 = ("h1", "h2", "h3", "h4", "h5")


def blocks(full: bool, runs: int) -> list[Block]:
    """The instances of Table 2."""
    names = dict.fromkeys(row["instance"] for row in published("constructive_quality"))
    return [Block(list(names), H1_TO_H5, runs, seconds=0.012)]


def tables(results: Results, instances: Mapping[str, Instance]) -> list[ReportTable]:
    """Tables 2 to 5."""
    tested = [significance_table(results)] if can_test() else []
    return [quality_table(results), agreement_table(results), diversity_table(results), *tested]


def _beside(results: Results, name: str) -> list[tuple[dict[str, str], Sample]]:
    keyed = ((row, (row["instance"], row["heuristic"].lower())) for row in published(name))
    return [(row, results.samples[key]) for row, key in keyed if key in results.samples]


def quality_table(results: Results) -> ReportTable:
    """Table 2, cell by cell."""
    rows: list[list[Cell]] = []
    for row, sample in _beside(results, "constructive_quality"):
        ours = (min(sample.scores), sample.best, sample.mean, sample.sd)
        theirs = [float(row[key]) for key in ("min", "max", "avg", "sd")]
        cells = [cell for pair in zip(ours, theirs, strict=True) for cell in pair]
        rows.append([row["instance"], row["heuristic"], *cells, deviation(sample.mean, theirs[2])])
    head = columns("instance", "heuristic", "min", "paper min", "max", "paper max", "mean|.1f")
    head += columns("paper mean|.1f", "SD|.1f", "paper SD|.1f", "deviation %|+.1f")
    return ReportTable(f"Table 2: scores, {runs_each(results)} (the paper made 51)", head, rows)


def agreement_table(results: Results) -> ReportTable:
    """Table 2, heuristic by heuristic."""
    rows: list[list[Cell]] = []
    every = _beside(results, "constructive_quality")
    for heuristic in map(str.upper, H1_TO_H5):
        pairs = [(row, sample) for row, sample in every if row["heuristic"] == heuristic]
        deviations = [deviation(sample.mean, float(row["avg"])) for row, sample in pairs]
        spread = mean_of(sample.sd and sample.sd / float(row["sd"]) for row, sample in pairs)
        rows.append([heuristic, fmean(deviations), fmean(map(abs, deviations)), spread])
    head = columns("heuristic", "mean deviation %|+.1f", "mean absolute deviation %|.1f")
    head += columns("SD over the paper's|.2f")
    return ReportTable("Table 2: our means against the paper's, over the instances", head, rows)


def diversity_table(results: Results) -> ReportTable:
    """Table 3, heuristic by heuristic."""
    rows: list[list[Cell]] = []
    every = _beside(results, "constructive_diversity")
    for heuristic in map(str.upper, H1_TO_H5):
        pairs = [(row, sample) for row, sample in every if row["heuristic"] == heuristic]
        ours = fmean(fmean(sample_diversities(sample)) for _, sample in pairs)
        rows.append([heuristic, ours, fmean(float(row["avg"]) for row, _ in pairs)])
    title = f"Table 3: mean diversity of the first {POPULATION} runs, over the instances"
    return ReportTable(title, columns("heuristic", "ours|.2f", "paper|.2f"), rows)


def significance_table(results: Results) -> ReportTable:
    """Tables 4 and 5: the signed-rank test on as many runs as the paper made, paired by seed."""
    scores = {key: sample.scores[:POPULATION] for key, sample in results.samples.items()}
    diversities = {key: sample_diversities(sample) for key, sample in results.samples.items()}
    paper = [row for row in published("constructive_wilcoxon") if row["instance"] in results.sets]
    rows: list[list[Cell]] = []
    for a, b in combinations(H1_TO_H5, 2):
        pair = f"{a}-{b}".upper()
        tests = [row for row in paper if row["pair"] == pair]
        cells: list[Cell] = [pair]
        for values, column in ((scores, "p_score"), (diversities, "p_diversity")):
            paired = ((values[row["instance"], a], values[row["instance"], b]) for row in tests)
            cells.append(sum(wilcoxon(list(map(sub, x, y))) < ALPHA for x, y in paired))
            cells.append(sum(float(row[column]) < ALPHA for row in tests))
        rows.append(cells)
    head = columns("pair", "in score", "paper in score", "in diversity", "paper in diversity")
    return ReportTable(
        f"Tables 4 and 5: instances where a pair differs, Wilcoxon p < {ALPHA}", head, rows
    )


EXPERIMENT = Experiment("Alkhazaleh et al. (2013), constructive", 51, 1000, blocks, tables)
