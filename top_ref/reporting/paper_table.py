"""The table that papers print: a row an instance, a column an algorithm, and the best in bold."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from top_ref.reporting.results import Results, Sample, mean_of, without_noise
from top_ref.reporting.summaries import reference_notes
from top_ref.reporting.tables import Cell, Table, TableColumn


class Statistic(NamedTuple):
    """What a cell shows, from the runs and the best-known score, and how the best is chosen."""

    title: str
    of: Callable[[Sample, float], float | None]
    best: Callable[[Sequence[float]], float]


STATISTICS = {
    "mean": Statistic("Mean score", lambda sample, _: sample.mean, max),
    "max": Statistic("Best score", lambda sample, _: sample.best, max),
    "rpe": Statistic("RPE in per cent", Sample.rpe, min),
    "arpe": Statistic("ARPE in per cent", Sample.arpe, min),
    "cpu": Statistic("Mean CPU seconds", lambda sample, _: sample.cpu_seconds, min),
}

_NAMING_COLUMNS = 2
"""The instance and its best-known score come before the algorithms."""


def paper_table(results: Results, name: str = "mean") -> Table:
    """The last row has the means over the instances on which every algorithm has a figure."""
    statistic, references = STATISTICS[name], results.references()
    algorithms, instances = results.algorithms, results.instances

    def figure(instance: str, algorithm: str) -> float | None:
        sample = results.samples.get((instance, algorithm))
        return None if sample is None else statistic.of(sample, references[instance])

    figures = [[figure(instance, algorithm) for algorithm in algorithms] for instance in instances]
    names: list[list[Cell]] = [[i, results.best_known.get(i)] for i in instances]
    complete = [row for row in figures if None not in row]
    if has_means := len(complete) > 1:
        figures.append([mean_of(column) for column in zip(*complete, strict=True)])
        names.append(
            ["mean" if len(complete) == len(instances) else f"mean of {len(complete)}", None]
        )
    style = _style([value for row in figures[: len(instances)] for value in row])
    head = [TableColumn("instance"), TableColumn("best known")]
    head += [TableColumn(algorithm, style, verbatim=True) for algorithm in algorithms]
    return Table(
        title=f"{statistic.title} of each algorithm, {_runs(results)} an instance",
        columns=head,
        rows=[[*first, *rest] for first, rest in zip(names, figures, strict=True)],
        notes=reference_notes(results) if "rpe" in name else [],
        bold={
            (number, _NAMING_COLUMNS + place)
            for number, row in enumerate(figures)
            for place in _best_places(row, statistic)
        },
        summary_rows=int(has_means),
        label=f"tab:{name}-by-instance",
    )


def _best_places(row: Sequence[float | None], statistic: Statistic) -> list[int]:
    """All that tie for the best. A figure with no rival is not the best of anything."""
    present = {place: without_noise(value) for place, value in enumerate(row) if value is not None}
    best = statistic.best(list(present.values())) if len(present) > 1 else None
    return [place for place, value in present.items() if value == best]


def _style(figures: Sequence[float | None]) -> str:
    """Whole scores get no decimals, and small figures more."""
    present = [abs(value) for value in figures if value is not None]
    if all(float(value).is_integer() for value in present):
        return "whole"
    return ".2f" if max(present) >= 10 else ".4f" if max(present) < 1 else ".3f"


def _runs(results: Results) -> str:
    counts = sorted({len(sample.runs) for sample in results.samples.values()})
    span = f"{counts[0]:,} to {counts[-1]:,}" if len(counts) > 1 else f"{counts[0]:,}"
    return f"{span} run{'s' * (counts[-1] > 1)}"
