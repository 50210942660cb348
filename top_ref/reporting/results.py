"""Runs grouped by instance and algorithm, each with the score that it is measured against."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, stdev

from top_ref import datasets, registry
from top_ref.batch.jobs import Record, failed, identity
from top_ref.model.parameters import as_settings

SETUP = ("algorithm", "algorithm_version", "parameters", "limits", "command")
"""Runs are pooled only when they agree on all of these."""

PROBLEM = ("instance", "checksum")


@dataclass(frozen=True)
class Run:
    """What a report needs of one run. Another solver's run may have no more than a score."""

    score: float
    seed: int | None = None
    cpu_seconds: float | None = None
    routes: Sequence[Sequence[int]] | None = None
    """Each with a last entry that is not a visit."""
    history: Sequence[Sequence[float]] = ()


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
        """In order of name."""
        return sorted({instance for instance, _ in self.samples})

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
        self.sets[instance] = record.collection + record.name[1] * (record.collection == "chao")


def from_records(records: Iterable[Record]) -> Results:
    """Group the records of batches. A run that stands twice counts once.

    The outcome does not depend on the order of the records, which depends on the workers.
    """
    results = Results()
    solved = _solved_once(list(records), results.notes)
    instances, algorithms = _instance_labels(solved), _algorithm_labels(solved)
    places = {name: place for place, name in enumerate(registry.ALGORITHMS)}

    def labels(record: Record) -> tuple[str, str]:
        return instances[identity(record, PROBLEM)], algorithms[identity(record, SETUP)]

    def order(record: Record) -> tuple[int, str, int]:
        place = places.get(record["algorithm"], len(places))
        return place, labels(record)[1], record.get("seed") or 0

    public = {record.checksum: record for record in datasets.records().values()}
    for record in sorted(solved, key=order):
        instance, algorithm = labels(record)
        results.add(instance, algorithm, _run(record))
        if record.get("checksum") is None:
            known = datasets.records().get(instance.lower())
        else:
            known = public.get(record["checksum"])
        if known is not None:
            results.mark_public(instance, known)
    return results


def _solved_once(records: list[Record], notes: list[str]) -> list[Record]:
    solved: dict[Hashable, Record] = {}
    for number, record in enumerate(records):
        if not failed(record):
            solved.setdefault(number if record.get("seed") is None else identity(record), record)
    repeats = sum(not failed(record) for record in records) - len(solved)
    failures = len({identity(record) for record in records if failed(record)} - solved.keys())
    if repeats:
        notes.append(f"Runs that stand more than once count once ({repeats} left out).")
    if failures:
        notes.append(f"Failed runs are left out ({failures}).")
    return list(solved.values())


def _run(record: Record) -> Run:
    routes = record.get("routes")
    if routes is not None and record.get("open_end"):
        routes = [[*route, -1] for route in routes]
    facts = (record.get("seed"), record.get("cpu_seconds"), routes, record.get("history") or ())
    return Run(record["score"], *facts)


def _instance_labels(records: list[Record]) -> dict[Hashable, str]:
    """The name, with the start of the checksum if different problems share it."""
    problems = {identity(record, PROBLEM): record for record in records}
    uses = Counter(record["instance"] for record in problems.values())
    return {
        key: record["instance"]
        + (f"#{(record.get('checksum') or '')[:8]}" if uses[record["instance"]] > 1 else "")
        for key, record in problems.items()
    }


def _algorithm_labels(records: list[Record]) -> dict[Hashable, str]:
    """The name and the parameters that are not the default, then whatever else tells two apart."""
    namesakes: dict[str, dict[Hashable, dict[str, object]]] = defaultdict(dict)
    for key, record in {identity(record, SETUP): record for record in records}.items():
        row, parameters = (
            registry.ALGORITHMS.get(record["algorithm"]),
            record.get("parameters") or {},
        )
        defaults = as_settings(row.defaults) if row else parameters
        changed = {k: v for k, v in parameters.items() if v != defaults.get(k, v)}
        version = {"version": record.get("algorithm_version")}
        facts = parameters | (record.get("limits") or {}) | version
        facts["command"] = record.get("command")
        namesakes[record["algorithm"] + _suffix(changed)][key] = facts
    labels = {}
    for name, setups in namesakes.items():
        for key, facts in setups.items():
            own = {k: v for k, v in facts.items() if any(o.get(k) != v for o in setups.values())}
            labels[key] = name + _suffix(own)
    return labels


def _suffix(settings: Mapping[str, object]) -> str:
    return "".join(f":{k}={str(v).lower()}" for k, v in settings.items() if v is not None)


def gap(score: float, reference: float) -> float | None:
    """The shortfall in per cent: RPE for a sample's best score, ARPE for its mean."""
    return 100 * (reference - score) / reference if reference else None


def level(score: float) -> float:
    """A score without its float noise, so that two sums of the same fractions are equal."""
    return score if float(score).is_integer() else float(f"{score:.12g}")


def mean_of(values: Iterable[float | None]) -> float | None:
    """The mean of the values that there are."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None
