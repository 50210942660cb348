"""Zettam and Elbenani: the permutation heuristic on Chao's 387 instances."""

from collections.abc import Mapping
from statistics import fmean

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

READINGS = {"exact": "permutation", "cumulative": "permutation:counting=cumulative"}


def blocks(full: bool, runs: int) -> list[Block]:
    """One run is the paper's whole experiment: the best of ten populations of ten."""
    names = [row["instance"] for row in published("permutation")]
    return [Block(names, list(READINGS.values()), runs, seconds=0.016)]


def tables(results: Results, instances: Mapping[str, Instance]) -> list[ReportTable]:
    """Table III, by set and as a whole."""
    rows = (row for row in published("permutation") if row["instance"] in instances)
    paper = {row["instance"]: float(row["best_obtained"]) for row in rows}
    return [set_table(results, paper), agreement_table(results, paper)]


def set_table(results: Results, paper: Mapping[str, float]) -> ReportTable:
    """The gap to the best-known scores, and the time."""
    seconds = {r["instance"]: float(r["seconds"]) for r in published("permutation") if r["seconds"]}
    rows: list[list[Cell]] = []
    for name in sorted(set(results.sets.values())):
        members = [instance for instance in paper if results.sets[instance] == name]
        ours = [
            mean_gap(results, ((each, results.samples[each, variant].mean) for each in members))
            for variant in READINGS.values()
        ]
        theirs = mean_gap(results, ((each, paper[each]) for each in members))
        times = (
            mean_of(results.samples[each, READINGS["exact"]].cpu_seconds for each in members),
            mean_of(map(seconds.get, members)),
        )
        rows.append([name, len(members), theirs, *ours, *times])
    head = columns("set", "instances", "paper|.1f", *(f"{reading}|.1f" for reading in READINGS))
    head += columns("CPU s|.3f", "paper s|.3f")
    return ReportTable(f"Table III: gap to the best known in %, {runs_each(results)}", head, rows)


def agreement_table(results: Results, paper: Mapping[str, float]) -> ReportTable:
    """How near each way of counting comes to the table."""
    known = results.best_known
    hits = sum(score >= known[instance] for instance, score in paper.items())
    rows: list[list[Cell]] = [["paper", None, None, mean_gap(results, paper.items()), hits]]
    for reading, variant in READINGS.items():
        samples = {instance: results.samples[instance, variant] for instance in paper}
        off = [deviation(samples[each].mean, score) for each, score in paper.items() if score]
        gap = mean_gap(results, ((each, sample.mean) for each, sample in samples.items()))
        shares = (
            fmean(s >= known[each] for s in sample.scores) for each, sample in samples.items()
        )
        rows.append([reading, fmean(off), fmean(map(abs, off)), gap, sum(shares)])
    head = columns("counting", "mean deviation %|+.1f", "mean absolute deviation %|.1f")
    head += columns("gap to the best known %|.1f", "hits|.1f")
    note = "Percentages leave out the instances that score 0. Hits include them, and are per run."
    return ReportTable(f"Table III: all {len(paper)} instances", head, rows, [note])


EXPERIMENT = Experiment("Zettam and Elbenani", 1, 20, blocks, tables)
