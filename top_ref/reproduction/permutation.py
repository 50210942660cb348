"""Zettam and Elbenani: the permutation heuristic on Chao's 387 instances."""

from collections.abc import Mapping
from statistics import fmean

from top_ref.reporting.results import Results, mean_of
from top_ref.reporting.summaries import totals
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.beside import deviation, mean_gap, rows_run
from top_ref.reproduction.experiment import Block, Experiment, published

READINGS = {"exact": "permutation", "cumulative": "permutation:counting=cumulative"}


def blocks(full: bool, runs: int) -> list[Block]:
    """One run is the paper's whole experiment: the best of ten populations of ten."""
    names = [row["instance"] for row in published("permutation")]
    return [Block(names, list(READINGS.values()), runs, seconds=0.016)]


def tables(results: Results) -> list[ReportTable]:
    """Table III, by set and as a whole."""
    paper = {r["instance"]: float(r["best_obtained"]) for r in rows_run(results, "permutation")}
    return [set_table(results, paper), agreement_table(results, paper)]


def set_table(results: Results, paper: Mapping[str, float]) -> ReportTable:
    """The gap to the best-known scores, and the time."""
    seconds = {r["instance"]: float(r["seconds"]) for r in published("permutation") if r["seconds"]}
    rows: list[list[Cell]] = []
    for name in sorted(set(results.sets.values())):
        theirs = {each: score for each, score in paper.items() if results.sets[each] == name}
        ours = [totals(results, results.best_known, each, [*theirs]) for each in READINGS.values()]
        gaps = [mean_gap(results, theirs), *(each.arpe for each in ours)]
        times = [ours[0].cpu_seconds, mean_of(map(seconds.get, theirs))]
        rows.append([name, len(theirs), *gaps, *times])
    head = columns("set", "instances", "paper|.1f", *(f"{reading}|.1f" for reading in READINGS))
    head += columns("CPU s|.3f", "paper s|.3f")
    return ReportTable(f"Table III: gap to the best known in %, {results.runs_each}", head, rows)


def agreement_table(results: Results, paper: Mapping[str, float]) -> ReportTable:
    """How near each way of counting comes to the table."""
    known = results.best_known
    hits: float = sum(score >= known[instance] for instance, score in paper.items())
    rows: list[list[Cell]] = [["paper", None, None, mean_gap(results, paper), hits]]
    for reading, variant in READINGS.items():
        samples = {instance: results.samples[instance, variant] for instance in paper}
        off = [deviation(samples[each].mean, score) for each, score in paper.items() if score]
        gap = mean_gap(results, {each: sample.mean for each, sample in samples.items()})
        hits = sum(sample.hits(known[each]) / len(sample.runs) for each, sample in samples.items())
        rows.append([reading, fmean(off), fmean(map(abs, off)), gap, hits])
    head = columns("counting", "mean deviation %|+.1f", "mean absolute deviation %|.1f")
    head += columns("gap to the best known %|.1f", "hits|.1f")
    note = "Percentages leave out the instances that score 0. Hits include them, and are per run."
    return ReportTable(f"Table III: all {len(paper)} instances", head, rows, [note])


EXPERIMENT = Experiment("Zettam and Elbenani", 1, 20, blocks, tables)
