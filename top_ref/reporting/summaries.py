"""The tables that describe results. They need nothing beyond the standard library."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from statistics import fmean, stdev
from typing import NamedTuple

from top_ref.construct.diversity import diversities
from top_ref.reporting.caveats import sentences
from top_ref.reporting.results import Results, Sample, mean_of, without_noise
from top_ref.reporting.tables import Cell, ReportTable, TableColumn, columns

POPULATION = 51
"""Diversity takes time in the square of the runs, so it is of the first 51, the papers' number."""


Figure = Callable[[Sample, float], float | None]
"""What a cell of the paper table shows, from the runs and the best-known score."""

STATISTICS: dict[str, tuple[str, Figure, bool]] = {
    "mean": ("Mean score", lambda sample, _: sample.mean, True),
    "max": ("Best score", lambda sample, _: sample.best, True),
    "rpe": ("RPE in per cent", Sample.rpe, False),
    "arpe": ("ARPE in per cent", Sample.arpe, False),
    "cpu": ("Mean CPU seconds", lambda sample, _: sample.cpu_seconds, False),
}
"""Each one's title, its figure, and whether that is a score, of which the highest is the best."""


def instance_table(results: Results) -> ReportTable:
    """One row for each instance and algorithm."""
    references, rows = results.references(), list[list[Cell]]()
    for instance, algorithm, sample in _samples(results):
        known = references[instance]
        spread = [len(sample.runs), min(sample.scores), sample.best, sample.mean, sample.sd]
        gaps = [known, sample.rpe(known), sample.arpe(known), sample.hits(known)]
        rows.append([instance, algorithm, *spread, *gaps, sample.cpu_seconds, sample.failures])
    head = columns("instance", "algorithm", "runs", "min", "max", "mean|.2f", "SD|.2f")
    head += columns("best known", "RPE %|.3f", "ARPE %|.3f", "hits", "CPU s|.3f", "failed")
    notes = ["Hits are runs that reach the best known.", *reference_notes(results)]
    return _tidied(ReportTable("Scores by instance", head, rows, notes))


def paper_table(results: Results, name: str = "mean") -> ReportTable:
    """The table that papers print: a row an instance, a column an algorithm, the best in bold.

    The last row has the means over the instances on which every algorithm has a figure.
    """
    (title, figure_of, is_score), references = STATISTICS[name], results.references()
    algorithms, instances = results.algorithms, results.instances
    found = {(i, a): figure_of(sample, references[i]) for (i, a), sample in results.samples.items()}
    figures = [[found.get((i, algorithm)) for algorithm in algorithms] for i in instances]
    names: list[list[Cell]] = [[i, results.best_known.get(i)] for i in instances]
    complete = [row for row in figures if None not in row]
    if has_means := len(complete) > 1:
        figures.append([mean_of(column) for column in zip(*complete, strict=True)])
        names.append(["mean" if complete == figures[:-1] else f"mean of {len(complete)}", None])
    style, naming = "whole" if is_score else ".3f", columns("instance", "best known")
    best = ((n, place) for n, row in enumerate(figures) for place in _best_places(row, is_score))
    return ReportTable(
        title=f"{title} of each algorithm, {results.runs_each}",
        columns=naming + [TableColumn(algorithm, style, verbatim=True) for algorithm in algorithms],
        rows=[[*first, *rest] for first, rest in zip(names, figures, strict=True)],
        notes=reference_notes(results) if "rpe" in name else [],
        bold={(number, len(naming) + place) for number, place in best},
        summary_rows=int(has_means),
        label=f"tab:{name}-by-instance",
    )


def _best_places(row: Sequence[float | None], is_score: bool) -> list[int]:
    """All that tie for the best. A figure with no rival is not the best of anything."""
    present = {place: without_noise(value) for place, value in enumerate(row) if value is not None}
    best = (max if is_score else min)(present.values()) if len(present) > 1 else None
    return [place for place, value in present.items() if value == best]


def summary_table(results: Results, by_set: bool = False) -> ReportTable:
    """A row for each algorithm, perhaps in each public set, on the instances common to all."""
    every, references = results.instances, results.references()
    notes = ["Means over instances. Hits are instances where a run reaches the best known."]
    if not (shared := results.shared(results.algorithms)):
        notes.append("No instance is common to all the algorithms: the rows are not comparable.")
    elif len(shared) < len(every):
        notes.append(f"Only the {len(shared)} of {len(every)} instances common to all count.")
    groups: dict[str, list[str]] = defaultdict(list)
    for instance in shared or every:
        groups[results.sets.get(instance, "other") if by_set else "all"].append(instance)
    rows = [
        (name, algorithm, *figures)
        for name, algorithm in product(sorted(groups), results.algorithms)
        if (figures := totals(results, references, algorithm, groups[name])).instances
    ]
    head = columns("set", "algorithm", "instances", "runs", "RPE %|.3f", "ARPE %|.3f")
    head += columns("hits", "CPU s|.3f", "mean score|.4f", "failed")
    idle = set() if by_set else {"set"}
    if results.best_known.keys() & every:
        idle.add("mean score")  # the gaps say more
    title = "Summary by set" if by_set else "Summary"
    return _tidied(ReportTable(title, head, rows, notes + reference_notes(results)), *idle)


class Totals(NamedTuple):
    """One algorithm over several instances. The gaps and the time are means over those."""

    instances: int
    runs: int
    rpe: float | None
    arpe: float | None
    hits: int
    cpu_seconds: float | None
    mean_score: float | None
    failures: int


def totals(
    results: Results, references: Mapping[str, float], algorithm: str, instances: Sequence[str]
) -> Totals:
    """Sum up those of the instances that the algorithm ran on."""
    found = ((results.samples.get((i, algorithm)), references[i]) for i in instances)
    pairs = [(sample, known) for sample, known in found if sample]
    return Totals(
        instances=len(pairs),
        runs=sum(len(sample.runs) for sample, _ in pairs),
        rpe=mean_of(sample.rpe(known) for sample, known in pairs),
        arpe=mean_of(sample.arpe(known) for sample, known in pairs),
        hits=sum(sample.hits(known) > 0 for sample, known in pairs),
        cpu_seconds=mean_of(sample.cpu_seconds for sample, _ in pairs),
        mean_score=mean_of(sample.mean for sample, _ in pairs),
        failures=sum(sample.failures for sample, _ in pairs),
    )


def diversity_table(results: Results) -> ReportTable:
    """How far each run's solution is from those of the other runs on its instance."""
    rows: list[list[Cell]] = []
    for instance, algorithm, sample in _samples(results):
        if len(values := sample_diversities(sample)) > 1:
            figures = [len(values), min(values), max(values), fmean(values), stdev(values)]
            rows.append([instance, algorithm, *figures])
    head = columns("instance", "algorithm", "runs", "min|.2f", "max|.2f", "mean|.2f", "SD|.2f")
    note = f"A run's mean distance, in visits, to the others of the first {POPULATION}."
    return ReportTable("Diversity", head, rows, [note])


def sample_diversities(sample: Sample) -> list[float]:
    """The diversity of each of the first runs that have routes."""
    return diversities([run.routes for run in sample.runs if run.routes is not None][:POPULATION])


def _samples(results: Results) -> Iterator[tuple[str, str, Sample]]:
    keys = product(results.instances, results.algorithms)
    return ((*key, results.samples[key]) for key in keys if key in results.samples)


def _tidied(table: ReportTable, *idle: str) -> ReportTable:
    """Leave out the idle columns, and the last one, the count of failed runs, if there are none."""
    if not any(row[-1] for row in table.rows):
        idle += ("failed",)
    kept = [place for place, column in enumerate(table.columns) if column.heading not in idle]
    rows = [[row[place] for place in kept] for row in table.rows]
    return replace(table, columns=[table.columns[place] for place in kept], rows=rows)


def reference_notes(results: Results) -> list[str]:
    """Where a gap is not measured against a sound best-known score."""
    references, runs = results.references(), list(results.runs())
    doubtful = {i: r for i, r in results.public.items() if r.in_doubt and i in references}
    unknown = [i for i in references if i not in results.best_known]
    zero = [i for i in references if not references[i]]
    above = [
        (f"{algorithm} on {i}", run.checked)
        for i, algorithm, run in runs
        if without_noise(run.score) > without_noise(references[i])
    ]
    proofs = [
        f"{i} (optimum {record.optimum}, published {record.best_known})"
        for i, record in doubtful.items()
        if record.optimum is not None
    ]
    for i, algorithm, run in runs:
        most = run.score if run.optimal else run.upper_bound
        if i in doubtful and not run.verdict and most is not None and most < references[i]:
            proofs.append(f"{i} (at most {most:.10g} by {algorithm})")
    groups: dict[str, Iterable[str]] = {
        "With no best-known score, the best of these results serves": unknown,
        "A best-known score of 0 gives no RPE or ARPE": zero,
        "The published score may be too high as well as too low": doubtful,
        "A proof disagrees with the published score": proofs,
        "Above the best-known score, with checked routes": [run for run, sure in above if sure],
        "Above the best-known score, so check the routes": [run for run, sure in above if not sure],
    }
    return sentences(groups)
