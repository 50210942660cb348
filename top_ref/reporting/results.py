"""Runs grouped by instance and algorithm, each with the score that it is measured against."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev

from top_ref import datasets, registry
from top_ref.batch.jobs import PROBLEM, SETUP, Record, failed, identity
from top_ref.model.instance import Instance
from top_ref.model.solution import gap
from top_ref.model.wording import counted
from top_ref.reporting.caveats import caveats, sentences
from top_ref.reporting.labels import algorithm_labels, instance_labels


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
    checked: bool = False
    """Whether its routes have passed the checker for this report."""
    upper_bound: float | None = None
    optimal: bool = False
    verdict: str = ""
    """What ``optimality.judge`` has against its claims: "false" or "disputed", for a ``reason``."""
    reason: str = ""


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

    def rpe(self, known: float) -> float | None:
        """The gap of the best score. There is none against a best-known score of 0."""
        return gap(self.best, known) if known else None

    def arpe(self, known: float) -> float | None:
        """The gap of the mean score."""
        return gap(self.mean, known) if known else None

    def hits(self, known: float) -> int:
        """The number of runs that reach a score."""
        scores = (without_noise(run.score) for run in self.runs if not run.failed)
        return sum(score >= without_noise(known) for score in scores)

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
    public: dict[str, datasets.Record] = field(default_factory=dict)
    sets: dict[str, str] = field(default_factory=dict)
    """The set of each public instance. A time-window set is split by fleet, as papers do."""
    provers: set[str] = field(default_factory=set)
    """The algorithms that set out to prove optima."""
    given: Sequence[Instance] = ()
    """The instances that the runs are known to be of, beside the public ones."""
    notes: list[str] = field(default_factory=list)

    @property
    def instances(self) -> list[str]:
        """In order of name, with ``set#2`` before ``set#10``."""
        return sorted({instance for instance, _ in self.samples}, key=_natural)

    @property
    def algorithms(self) -> list[str]:
        """In order of first appearance."""
        return list(dict.fromkeys(algorithm for _, algorithm in self.samples))

    @property
    def runs_each(self) -> str:
        """For a title: how many runs stand behind each figure."""
        counts = {len(sample.runs) for sample in self.samples.values()}
        least = f"{min(counts):,} to " if len(counts) > 1 else ""
        return f"{least}{counted(max(counts), 'run')} an instance"

    def runs(self) -> Iterator[tuple[str, str, Run]]:
        """Every run with its instance and algorithm, in the order of the instances."""
        for key in sorted(self.samples, key=lambda key: _natural(key[0])):
            yield from ((*key, run) for run in self.samples[key].runs)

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
        """Note which public instance a label stands for."""
        self.public[instance], self.best_known[instance] = record, record.best_known
        self.sets[instance] = record.part + (f"_m{record.vehicles}" if record.vehicles else "")


def from_records(records: Iterable[Record]) -> Results:
    """Group the records of batches. A run that stands twice counts once, and a failure scores 0.

    The outcome does not depend on the order of the records, which depends on the workers.
    """
    results = Results()
    runs = _one_a_run(list(records), results.notes)
    labelled = list(zip(instance_labels(runs), algorithm_labels(runs), runs, strict=True))
    places = {name: place for place, name in enumerate(registry.ALGORITHMS)}

    def order(run: tuple[str, str, Record]) -> tuple[int, str, int]:
        _, algorithm, record = run
        return places.get(record["algorithm"], len(places)), algorithm, record.get("seed") or 0

    for instance, algorithm, record in sorted(labelled, key=order):
        results.add(instance, algorithm, run_of(record))
        checksum = record.get("checksum")
        public = datasets.records() if checksum is None else datasets.by_checksum()
        if known := public.get(checksum or instance.lower()):
            results.mark_public(instance, known)
        if record["algorithm"] in ("exact", "milp") or record.get("claimed_bound") is not None:
            results.provers.add(algorithm)
    results.notes += caveats(labelled)
    return results


def _one_a_run(records: list[Record], notes: list[str]) -> list[Record]:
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
    declined = (r for r in runs if identity(r, PROBLEM + SETUP) not in attempted)
    pairs = (f"{record['algorithm']} on {record['instance']}" for record in declined)
    notes += sentences({"Runs that are unsupported are left out": pairs})
    return [record for record in runs if identity(record, PROBLEM + SETUP) in attempted]


def run_of(record: Record) -> Run:
    """A failure scores 0. Wall time stands in where there is no CPU time."""
    seconds = record.get("cpu_seconds")
    seconds = record.get("wall_seconds") if seconds is None else seconds
    if failed(record):
        return Run(0, record.get("seed"), seconds, failed=True)
    routes = record.get("routes")
    if routes is not None and record.get("open_end"):
        routes = [[*route, -1] for route in routes]
    return Run(
        score=record["score"],
        seed=record.get("seed"),
        cpu_seconds=seconds,
        routes=routes,
        history=record.get("history") or (),
        iterations=record.get("iterations"),
        checked=bool(record.get("checked")),
        upper_bound=record.get("claimed_bound", record.get("upper_bound")),
        optimal=bool(record.get("optimal")),
    )


def _natural(name: str) -> tuple[str, str]:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name), name


def without_noise(score: float) -> float:
    """A score to 12 digits, so that two sums of the same fractions are equal."""
    return score if float(score).is_integer() else float(f"{score:.12g}")


def mean_of(values: Iterable[float | None]) -> float | None:
    """The mean of the values that there are."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
