"""Runs grouped by instance and algorithm, each with the score that it is measured against."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev

from top_ref import datasets, registry
from top_ref.batch.jobs import Record, failed, identity
from top_ref.reporting.caveats import Labelled, caveats
from top_ref.reporting.labels import PROBLEM, SETUP, algorithm_labels, instance_labels
from top_ref.reporting.tables import few


@dataclass(frozen=True)
class Run:
    """What a report needs of one run. Another solver's run may have no more than a score."""

    score: float
    seed: int | None = None
    cpu_seconds: float | None = None
    routes: Sequence[Sequence[int]] | None = None
    """An open route has -1 appended, so that no route ends with a visit."""
    history: Sequence[Sequence[float]] = ()
    failed: bool = False
    """Whether it gave no feasible answer. Its score is then 0."""
    iterations: int | None = None


@dataclass
class Sample:
    """The runs of one algorithm on one instance."""

    runs: list[Run] = field(default_factory=list)

    @property
    def scores(self) -> list[float]:
        """In the order of the seeds."""
        return [run.score for run in self.runs]

    @property
    def best(self) -> float:
        """The highest score."""
        return max(self.scores)

    @property
    def mean(self) -> float:
        """The mean score."""
        return fmean(self.scores)

    @property
    def sd(self) -> float | None:
        """The sample standard deviation, with n - 1."""
        return stdev(self.scores) if len(self.runs) > 1 else None

    @property
    def failures(self) -> int:
        """The number of runs that failed."""
        return sum(run.failed for run in self.runs)

    @property
    def cpu_seconds(self) -> float | None:
        """The mean of the runs that give their time."""
        return mean_of(run.cpu_seconds for run in self.runs)


@dataclass
class Results:
    """Samples under the labels of their instance and algorithm."""

    samples: dict[tuple[str, str], Sample] = field(default_factory=dict)
    best_known: dict[str, float] = field(default_factory=dict)
    """By instance, where there is such a score."""
    sets: dict[str, str] = field(default_factory=dict)
    """The set of each public instance."""
    notes: list[str] = field(default_factory=list)

    @property
    def instances(self) -> list[str]:
        """In order of name, with ``set#2`` before ``set#10``."""
        return sorted({instance for instance, _ in self.samples}, key=_natural)

    @property
    def algorithms(self) -> list[str]:
        """In order of first appearance."""
        return list(dict.fromkeys(algorithm for _, algorithm in self.samples))

    def shared(self, algorithms: Sequence[str]) -> list[str]:
        """The instances that all of these algorithms ran on."""
        return [i for i in self.instances if all((i, a) in self.samples for a in algorithms)]

    def references(self) -> dict[str, float]:
        """Each instance's best-known score, or failing that the best of these results."""
        found: dict[str, float] = defaultdict(float)
        for (instance, _), sample in self.samples.items():
            found[instance] = max(found[instance], sample.best)
        return {instance: self.best_known.get(instance, best) for instance, best in found.items()}

    def add(self, instance: str, algorithm: str, run: Run) -> None:
        """Put a run at the end of its sample."""
        self.samples.setdefault((instance, algorithm), Sample()).runs.append(run)

    def mark_public(self, instance: str, record: datasets.Record) -> None:
        """Note an instance's best-known score and set."""
        self.best_known[instance] = record.best_known
        self.sets[instance] = record.part + (f"_m{record.vehicles}" if record.vehicles else "")


def from_records(records: Iterable[Record]) -> Results:
    """Group the records of batches. A run that stands twice counts once, and a failure scores 0.

    The outcome does not depend on the order of the records, which depends on the workers.
    """
    results = Results()
    counted = _counted(list(records), results.notes)
    instances, algorithms = instance_labels(counted), algorithm_labels(counted)
    places = {name: place for place, name in enumerate(registry.ALGORITHMS)}
    labelled = [
        Labelled(instances[identity(record, PROBLEM)], algorithms[identity(record, SETUP)], record)
        for record in counted
    ]

    def order(run: Labelled) -> tuple[int, str, int]:
        place = places.get(run.record["algorithm"], len(places))
        return place, run.algorithm, run.record.get("seed") or 0

    public = {record.checksum: record for record in datasets.records().values()}
    for instance, algorithm, record in sorted(labelled, key=order):
        results.add(instance, algorithm, _run(record))
        if record.get("checksum") is None:
            known = datasets.records().get(instance.lower())
        else:
            known = public.get(record["checksum"])
        if known is not None:
            results.mark_public(instance, known)
    results.notes += caveats(labelled, results.references())
    return results


def _counted(records: list[Record], notes: list[str]) -> list[Record]:
    """One record for each run: its first solution, or else its last failure.

    A solver that declines every run on an instance has not run on it. One that declines only some
    has failed those, or it could raise its mean by declining its bad runs.
    """
    solved: dict[Hashable, Record] = {}
    failures: dict[Hashable, Record] = {}
    for number, record in enumerate(records):
        key = number if record.get("seed") is None else identity(record)
        if failed(record):
            failures[key] = record
        else:
            solved.setdefault(key, record)
    if repeats := sum(not failed(record) for record in records) - len(solved):
        notes.append(f"Runs that stand more than once count once ({repeats} left out).")
    if retried := len(failures.keys() & solved.keys()):
        notes.append(f"Runs that failed and later succeeded count as solved ({retried:,}).")
    runs = list((failures | solved).values())
    attempted = {identity(r, PROBLEM + SETUP) for r in runs if r.get("kind") != "unsupported"}
    if declined := [r for r in runs if identity(r, PROBLEM + SETUP) not in attempted]:
        pairs = {f"{record['algorithm']} on {record['instance']}" for record in declined}
        notes.append(f"Runs that are unsupported are left out ({len(declined):,}): {few(pairs)}.")
    return [record for record in runs if identity(record, PROBLEM + SETUP) in attempted]


def _run(record: Record) -> Run:
    seconds = record.get("cpu_seconds")
    seconds = record.get("wall_seconds") if seconds is None else seconds
    if failed(record):
        return Run(0, record.get("seed"), seconds, failed=True)
    routes = record.get("routes")
    if routes is not None and record.get("open_end"):
        routes = [[*route, -1] for route in routes]
    return Run(
        record["score"],
        record.get("seed"),
        seconds,
        routes,
        record.get("history") or (),
        iterations=record.get("iterations"),
    )


def _natural(name: str) -> tuple[str, str]:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name


def gap(score: float, reference: float) -> float | None:
    """The shortfall in per cent: RPE for a sample's best score, ARPE for its mean."""
    return 100 * (reference - score) / reference if reference else None


def without_noise(score: float) -> float:
    """A score to 12 digits, so that two sums of the same fractions are equal."""
    return score if float(score).is_integer() else float(f"{score:.12g}")


def mean_of(values: Iterable[float | None]) -> float | None:
    """The mean of the values that there are."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
