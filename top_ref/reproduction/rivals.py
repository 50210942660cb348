"""Both scatter-search papers set their best scores beside those of other people's algorithms."""

from top_ref.reporting.comparison import counts
from top_ref.reporting.results import Results
from top_ref.reporting.tables import Cell, ReportTable, columns
from top_ref.reproduction.experiment import published


def rival_table(results: Results, algorithm: str, name: str, own: str, title: str) -> ReportTable:
    """On how many instances our best run, and the paper's, beats each column of a table.

    ``name`` is the table in data/papers, and ``own`` is its column for ``algorithm``. An instance
    counts only where both that cell and the rival's are legible.
    """
    table = published(name)
    rows: list[list[Cell]] = []
    for rival in list(table[0])[1:]:
        legible = [r for r in table if r[own] and r[rival] and r["instance"] in results.sets]
        ours = counts(
            results.samples[r["instance"], algorithm].best - int(r[rival]) for r in legible
        )
        theirs = counts(int(r[own]) - int(r[rival]) for r in legible)
        rows.append([rival, len(legible), *ours, *theirs])
    words = ("better", "equal", "worse")
    head = columns("against", "instances", *words, *(f"paper {word}" for word in words))
    return ReportTable(title, head, rows, ["The best score improves with the number of runs."])
