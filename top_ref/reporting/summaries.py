"""The tables that describe results. They need nothing beyond the standard library."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from statistics import fmean, stdev
from typing import NamedTuple

from top_ref.construct.diversity import diversities
from top_ref.reporting.caveats import sentences
from top_ref.reporting.results import Results, Sample, mean_of, without_noise
from top_ref.reporting.tables import Cell, ReportTable, columns

POPULATION = 51
"""Diversity takes time in the square of the runs, so it is of the first 51, the papers' number."""


def instance_table(results: Results) -> ReportTable:
    """One row for each instance and algorithm."""
    references, rows = results.references(), list[list[Cell]]()
    for instance, algorithm, sample in _samples(results):
        known = references[instance]
        spread = [len(sample.runs), min(sample.scores), sample.best, sample.mean, sample.sd]
        gaps = [known, sample.rpe(known), sample.arpe(known), _hits(sample, known)]
        rows.append([instance, algorithm, *spread, *gaps, sample.cpu_seconds, sample.failures])
    head = columns("instance", "algorithm", "runs", "min", "max", "mean|.2f", "SD|.2f")
    head += columns("best known", "RPE %|.3f", "ARPE %|.3f", "hits", "CPU s|.3f", "failed")
    notes = ["Hits are runs that reach the best known.", *reference_notes(results)]
    return _tidied(ReportTable("Scores by instance", head, rows, notes), results)


def summary_table(results: Results, by_set: bool = False) -> ReportTable:
    """A row for each algorithm, perhaps in each public set, on the instances common to all."""
    every, references = results.instances, results.references()
    notes = ["Means over instances. Hits are instances where a run reaches the best known."]
    if not (shared := results.shared(results.algorithms)):
        notes.append("No instance is common to all the algorithms: the rows are not comparable.")
    elif len(shared) < len(every):
        notes.append(f"Only the {len(shared)} of {len(every)} instances common to all count.")
    groups: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for instance in shared or every:
        groups[(results.sets.get(instance, "other"),) * by_set].append(instance)
    rows = [
        (*name, algorithm, *figures)
        for name, algorithm in product(sorted(groups), results.algorithms)
        if (figures := totals(results, references, algorithm, groups[name])).instances
    ]
    head = columns(*["set"] * by_set, "algorithm", "instances", "runs", "RPE %|.3f", "ARPE %|.3f")
    head += columns("hits", "CPU s|.3f", "mean score|.4f", "failed")
    title = "Summary by set" if by_set else "Summary"
    return _tidied(ReportTable(title, head, rows, notes + reference_notes(results)), results)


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
        hits=sum(_hits(sample, known) > 0 for sample, known in pairs),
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


def _hits(sample: Sample, known: float) -> int:
    return sum(
        without_noise(run.score) >= without_noise(known) and not run.failed for run in sample.runs
    )


def _tidied(table: ReportTable, results: Results) -> ReportTable:
    """Leave out the count of failed runs if there are none, and the mean score if gaps say more."""
    idle = {"failed"} if not any(row[-1] for row in table.rows) else set()
    if any(instance in results.best_known for instance, _ in results.samples):
        idle.add("mean score")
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
