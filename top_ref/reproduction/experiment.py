"""What describes a paper's experiment, and how the description becomes jobs."""

import csv
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec

from top_ref import datasets
from top_ref.batch import planning
from top_ref.batch.jobs import Job
from top_ref.files import warn
from top_ref.model.bundled import DATA
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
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
    tables: Callable[[Results], list[ReportTable]]


def agenda(
    blocks: Sequence[Block], whole: bool, port: Sequence[str] = ()
) -> tuple[list[Job], float]:
    """The jobs, and a forecast of their CPU time.

    Unless ``whole``, the public instances at hand will do, if there are any.
    ``port`` is the command of an adapter that is to make the runs in place of the reference.
    """
    names = {source for block in blocks for source in block.instances if isinstance(source, str)}
    absent = {name for name in names if datasets.records()[name].status == "missing"}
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
    return jobs, seconds


def _load(source: InstanceSource) -> Instance:
    return datasets.load_public(datasets.records()[source]) if isinstance(source, str) else source()


def published(name: str) -> list[dict[str, str]]:
    """The rows of one table in data/papers."""
    with open(DATA / "papers" / f"{name}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def twelve() -> list[str]:
    """The instances of the 2020 paper's Table 2, which are the quick sample for scatter search."""
    return list(dict.fromkeys(row["instance"] for row in published("scatter_2020_variants")))


def can_test() -> bool:
    """Whether SciPy is there. If not, say so: the other tables are still worth having."""
    if find_spec("scipy") is None:
        warn("the statistical tests are left out: they need SciPy, from the 'study' extra")
        return False
    return True
