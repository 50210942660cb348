"""The table that papers print: a row an instance, a column an algorithm, and the best in bold."""

from collections.abc import Callable, Sequence

from top_ref.reporting.results import Results, Sample, mean_of, without_noise
from top_ref.reporting.summaries import reference_notes
from top_ref.reporting.tables import Cell, ReportTable, TableColumn

Figure = Callable[[Sample, float], float | None]
"""What a cell shows, from the runs and the best-known score."""

STATISTICS: dict[str, tuple[str, Figure, bool]] = {
    "mean": ("Mean score", lambda sample, _: sample.mean, True),
    "max": ("Best score", lambda sample, _: sample.best, True),
    "rpe": ("RPE in per cent", Sample.rpe, False),
    "arpe": ("ARPE in per cent", Sample.arpe, False),
    "cpu": ("Mean CPU seconds", lambda sample, _: sample.cpu_seconds, False),
}
"""Each one's title, its figure, and whether that is a score, of which the highest is the best."""

_NAMING_COLUMNS = 2
"""The instance and its best-known score come before the algorithms."""


def paper_table(results: Results, name: str = "mean") -> ReportTable:
    """The last row has the means over the instances on which every algorithm has a figure."""
    (title, figure_of, is_score), references = STATISTICS[name], results.references()
    algorithms, instances = results.algorithms, results.instances

    def figure(instance: str, algorithm: str) -> float | None:
        sample = results.samples.get((instance, algorithm))
        return None if sample is None else figure_of(sample, references[instance])

    figures = [[figure(instance, algorithm) for algorithm in algorithms] for instance in instances]
    names: list[list[Cell]] = [[i, results.best_known.get(i)] for i in instances]
    complete = [row for row in figures if None not in row]
    if has_means := len(complete) > 1:
        figures.append([mean_of(column) for column in zip(*complete, strict=True)])
        names.append(
            ["mean" if len(complete) == len(instances) else f"mean of {len(complete)}", None]
        )
    style = "whole" if is_score else ".3f"
    head = [TableColumn("instance"), TableColumn("best known")]
    head += [TableColumn(algorithm, style, verbatim=True) for algorithm in algorithms]
    return ReportTable(
        title=f"{title} of each algorithm, {_runs(results)} an instance",
        columns=head,
        rows=[[*first, *rest] for first, rest in zip(names, figures, strict=True)],
        notes=reference_notes(results) if "rpe" in name else [],
        bold={
            (number, _NAMING_COLUMNS + place)
            for number, row in enumerate(figures)
            for place in _best_places(row, is_score)
        },
        summary_rows=int(has_means),
        label=f"tab:{name}-by-instance",
    )


def _best_places(row: Sequence[float | None], is_score: bool) -> list[int]:
    """All that tie for the best. A figure with no rival is not the best of anything."""
    present = {place: without_noise(value) for place, value in enumerate(row) if value is not None}
    best = (max if is_score else min)(present.values()) if len(present) > 1 else None
    return [place for place, value in present.items() if value == best]


def _runs(results: Results) -> str:
    counts = sorted({len(sample.runs) for sample in results.samples.values()})
    span = f"{counts[0]:,} to {counts[-1]:,}" if len(counts) > 1 else f"{counts[0]:,}"
    return f"{span} run{'s' * (counts[-1] > 1)}"
