"""The ways of setting our figures beside a paper's that several experiments share."""

from collections.abc import Callable, Mapping
from statistics import fmean

from top_ref.model.solution import gap
from top_ref.reporting.comparison import counts
from top_ref.reporting.results import Results, Sample
from top_ref.reporting.tables import Cell, ReportTable, TableColumn, columns
from top_ref.reproduction.experiment import published

FIGURES: dict[str, tuple[str, Callable[[Sample], float | None]]] = {
    "min": ("min", lambda sample: min(sample.scores)),
    "max": ("max", lambda sample: sample.best),
    "avg": ("mean|.1f", lambda sample: sample.mean),
    "sd": ("SD|.1f", lambda sample: sample.sd),
    "cpu_seconds": ("CPU s|.1f", lambda sample: sample.cpu_seconds),
}
"""For each column of the papers' tables of scores: our heading, and our figure."""


def rows_run(results: Results, name: str) -> list[dict[str, str]]:
    """The rows of a table in data/papers whose instances we have run."""
    return [row for row in published(name) if row["instance"] in results.sets]


def score_table(title: str, pairs: list[tuple[dict[str, str], Sample]]) -> ReportTable:
    """A paper's table of scores, cell by cell. Each of its rows comes with our runs."""
    names = [key for key in pairs[0][0] if key not in FIGURES]
    keys = [key for key in FIGURES if key in pairs[0][0]]
    rows: list[list[Cell]] = []
    for row, sample in pairs:
        cells: list[Cell] = [row[name] for name in names]
        for key in keys:
            cells += [FIGURES[key][1](sample), float(row[key]) if row[key] else None]
        rows.append([*cells, deviation(sample.mean, float(row["avg"]))])
    head = columns(*names) + paired(*(FIGURES[key][0] for key in keys))
    return ReportTable(title, head + columns("deviation %|+.1f"), rows)


def rival_table(results: Results, algorithm: str, name: str, own: str, title: str) -> ReportTable:
    """On how many instances our best run, and the paper's, beats each column of a table.

    ``name`` is the table in data/papers, and ``own`` is its column for ``algorithm``. An instance
    counts only where both that cell and the rival's are legible.
    """
    table, rows = rows_run(results, name), list[list[Cell]]()
    best = {row["instance"]: results.samples[row["instance"], algorithm].best for row in table}
    for rival in list(published(name)[0])[1:]:
        legible = [row for row in table if row[own] and row[rival]]
        ours = counts(best[row["instance"]] - int(row[rival]) for row in legible)
        theirs = counts(int(row[own]) - int(row[rival]) for row in legible)
        rows.append([rival, len(legible), *ours, *theirs])
    words = ("better", "equal", "worse")
    head = columns("against", "instances", *words, *(f"paper {word}" for word in words))
    return ReportTable(title, head, rows, ["The best score improves with the number of runs."])


def paired(*headings: str) -> list[TableColumn]:
    """Each column of ours, followed by the paper's."""
    return [c for ours in headings for c in columns(ours, f"paper {ours.replace(' %', '')}")]


def deviation(ours: float, theirs: float) -> float:
    """By how many per cent our figure is above the paper's."""
    return 100 * (ours - theirs) / theirs


def mean_gap(results: Results, scores: Mapping[str, float]) -> float:
    """The mean shortfall, in per cent, of scores on public instances that score above 0."""
    known = results.best_known
    return fmean(gap(score, known[name]) for name, score in scores.items() if known[name])
