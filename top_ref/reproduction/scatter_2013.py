"""Alkhazaleh et al. (2013): the first scatter search, on 171 instances of Chao's sets 4 to 7."""

from collections.abc import Mapping

from top_ref import datasets
from top_ref.model.instance import Instance
from top_ref.reporting.results import Results, mean_of
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.experiment import (
    Block,
    Experiment,
    deviation,
    mean_gap,
    published,
    runs_each,
)
from top_ref.reproduction.rivals import rival_table
from top_ref.reproduction.scatter_2020 import twelve

ALGORITHM = "ss-2013"

SECONDS_COLUMNS = {f"chao{number}": f"seconds_set_{number}" for number in "4567"} | {
    "all": "seconds_all"
}
"""Each set's column of Table 10."""


def blocks(full: bool, runs: int) -> list[Block]:
    """The quick sample is the twelve instances that the 2020 paper singles out."""
    names = [row["instance"] for row in published("scatter_2013")] if full else twelve()
    return [Block(names, [ALGORITHM], runs, seconds=1.5 if full else 1.8)]


def tables(results: Results, instances: Mapping[str, Instance]) -> list[ReportTable]:
    """Tables 1 to 4, and 6 to 11. Table 5 and the top of Table 6 are missing from our copy."""
    paper = {
        row["instance"]: row for row in published("scatter_2013") if row["instance"] in instances
    }
    title = "Tables 6 to 8 and 11: the best run against each column"
    rivals = rival_table(results, ALGORITHM, "scatter_2013_best", "SS", title)
    return [score_table(results, paper), rivals, summary_table(results, paper)]


def score_table(results: Results, paper: Mapping[str, Mapping[str, str]]) -> ReportTable:
    """Tables 1 to 4, cell by cell."""
    rows: list[list[Cell]] = []
    for instance, row in paper.items():
        sample = results.samples[instance, ALGORITHM]
        ours = (min(sample.scores), sample.best, sample.mean, sample.sd)
        theirs = [float(row[key]) if row[key] else None for key in ("min", "max", "avg", "sd")]
        cells = [cell for pair in zip(ours, theirs, strict=True) for cell in pair]
        rows.append([instance, *cells, deviation(sample.mean, float(row["avg"]))])
    head = columns("instance", "min", "paper min", "max", "paper max", "mean|.1f", "paper mean|.1f")
    head += columns("SD|.1f", "paper SD|.1f", "deviation %|+.1f")
    return ReportTable(
        f"Tables 1 to 4: scores, {runs_each(results)} (the paper made 31)", head, rows
    )


def summary_table(results: Results, paper: Mapping[str, Mapping[str, str]]) -> ReportTable:
    """Tables 9 and 10. The paper's gaps and hits are worked out afresh from its Tables 1 to 4."""
    usual = [instance for instance in paper if datasets.records()[instance].in_157]
    rows: list[list[Cell]] = []
    summary = next(row for row in published("scatter_2013_summary") if row["algorithm"] == "SS")
    for name, column in SECONDS_COLUMNS.items():
        members = [instance for instance in usual if name in ("all", results.sets[instance])]
        if not members:
            continue
        samples = {instance: results.samples[instance, ALGORITHM] for instance in members}
        bests = (
            [(i, s.best) for i, s in samples.items()],
            [(i, float(paper[i]["max"])) for i in members],
        )
        means = (
            [(i, s.mean) for i, s in samples.items()],
            [(i, float(paper[i]["avg"])) for i in members],
        )
        gaps = [mean_gap(results, scores) for scores in (*bests, *means)]
        hits = [sum(score >= results.best_known[i] for i, score in scores) for scores in bests]
        ours = mean_of(sample.cpu_seconds for sample in samples.values())
        rows.append([name, len(members), *gaps, *hits, ours, float(summary[column])])
    head = columns("set", "instances", "RPE %|.2f", "paper RPE|.2f", "ARPE %|.2f", "paper ARPE|.2f")
    head += columns("hits", "paper hits", "CPU s|.2f", "paper CPU s|.2f")
    notes = [
        "The paper's gaps and hits are from its Tables 1 to 4, on the same instances as ours;",
        "its times are for whole sets. RPE and hits improve with the number of runs.",
    ]
    return ReportTable(
        "Tables 9 and 10: against today's best-known scores", head, rows, [" ".join(notes)]
    )


EXPERIMENT = Experiment("Alkhazaleh et al. (2013), scatter search", 5, 31, blocks, tables)
