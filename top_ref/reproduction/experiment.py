"""What describes a paper's experiment, and how the description becomes jobs."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from statistics import fmean

from top_ref import datasets
from top_ref.batch import planning
from top_ref.batch.jobs import Job
from top_ref.files import warn
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import gap
from top_ref.reporting.results import Results
from top_ref.reporting.tables import ReportTable

InstanceSource = str | Callable[[], Instance]
"""A public instance's name, or what generates an instance."""


@dataclass(frozen=True)
class Block:
    """Instances x variants x runs. ``seconds`` estimates a mean run's CPU time, from samples."""

    instances: Sequence[InstanceSource]
    variants: Sequence[str]
    runs: int
    seconds: float
    iterations: int | None = None

    @property
    def count(self) -> int:
        """The number of runs in all."""
        return len(self.instances) * len(self.variants) * self.runs


@dataclass(frozen=True)
class Experiment:
    """``blocks(full, runs)`` says what to run, and ``tables`` sets the outcome beside the paper."""

    source: str
    quick_runs: int
    full_runs: int
    blocks: Callable[[bool, int], list[Block]]
    tables: Callable[[Results, Mapping[str, Instance]], list[ReportTable]]


@dataclass(frozen=True)
class Agenda:
    """The jobs, and a forecast of their CPU time."""

    jobs: list[Job]
    seconds: float


def agenda(blocks: Sequence[Block], whole: bool, port: Sequence[str] = ()) -> Agenda:
    """Load the instances. Unless ``whole``, make do with the bundled ones if there are any.

    ``port`` is the command of an adapter that is to make the runs in place of the reference.
    """
    names = {source for block in blocks for source in block.instances if isinstance(source, str)}
    absent = {name for name in names if not _is_at_hand(name)}
    if absent:
        lack = f"{len(absent)} of the {len(names)} public instances are not in {datasets.folder()}"
        if whole or absent == names:
            raise InputError(f"{lack}: run  top-ref data fetch chao")
        warn(f"{lack}, and are left out; 'top-ref data fetch chao' gets them")
    jobs, seconds = [], 0.0
    for block in blocks:
        instances = [_load(source) for source in block.instances if source not in absent]
        variants = planning.parse_variants(block.variants, port=port)
        more = planning.plan(instances, variants, block.runs, iterations=block.iterations)
        jobs += more
        seconds += len(more) * block.seconds
    return Agenda(jobs, seconds)


def _is_at_hand(name: str) -> bool:
    record = datasets.records()[name]
    return record.bundled or datasets.location(record).is_file()


def _load(source: InstanceSource) -> Instance:
    if not isinstance(source, str):
        return source()
    instance = datasets.load(source)
    if instance.name != source or instance.checksum() != datasets.records()[source].checksum:
        raise InputError(f"the file for {source} is not the public instance: fetch it again")
    return instance


def published(name: str) -> list[dict[str, str]]:
    """The rows of one table in data/papers."""
    with open(DATA / "papers" / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def deviation(ours: float, theirs: float) -> float:
    """By how many per cent our figure is above the paper's."""
    return 100 * (ours - theirs) / theirs


def mean_gap(results: Results, scores: Iterable[tuple[str, float]]) -> float:
    """The mean shortfall, in per cent, of scores on public instances that score above 0."""
    known = results.best_known
    return fmean(gap(score, known[name]) for name, score in scores if known[name])


def can_test() -> bool:
    """Whether SciPy is there. If not, say so: the other tables are still worth having."""
    if find_spec("scipy") is None:
        warn("the statistical tests are left out: they need SciPy, from the 'study' extra")
        return False
    return True


def runs_each(results: Results) -> str:
    """For a title: how many runs stand behind each figure."""
    runs = max(len(sample.runs) for sample in results.samples.values())
    return f"{runs:,} run{'s' * (runs > 1)} an instance"
