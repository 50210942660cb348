"""One run of a batch: what identifies it, and the record that it leaves."""

import platform
import subprocess
import time
import warnings
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from top_ref import registry
from top_ref.batch.programs import Adapter, solve_externally
from top_ref.external.program import Program, ProgramFault
from top_ref.formats.json_format import solution_to_json
from top_ref.model.errors import InfeasibleError, RunWarning, TopRefError, import_extra
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.model.trace import Event, NewBest
from top_ref.solving import solve
from top_ref.version import __version__

Record = dict[str, Any]
"""One line of a results file: a solution with the facts of its run, or a failure."""

FAILURE_FORMAT = "top-ref/failure/1"
LONGEST_HISTORY = 100

PROBLEM = ("instance", "checksum")
SETUP = ("algorithm", "algorithm_version", "parameters", "limits", "command")
IDENTITY = (*PROBLEM, *SETUP, "seed")
"""Two records are of the same run when they agree on all of these. Ours have no command."""


@dataclass(frozen=True)
class Job:
    """An instance and an order: the keys that say what to run, with which its record begins."""

    instance: Instance
    order: Record
    solver: Program | Adapter | None = None
    """Who solves it, if not this package."""
    timeout: float = 0.0
    """The seconds of wall time after which that solver has hung."""
    file: Path | None = None
    """The instance's own file, if a plain program can be given that."""


def identity(record: Mapping[str, Any], keys: tuple[str, ...] = IDENTITY) -> Hashable:
    """What tells the run of an order or record from every other."""
    values = (record.get(key) for key in keys)
    return tuple(frozenset(v.items()) if isinstance(v, dict) else v for v in values)


def execute(job: Job, clock: Callable[[], float] = time.process_time) -> Record:
    """Run a job, with its time limit in CPU seconds. Whatever goes wrong becomes a record."""
    facts: Record = {"implementation": "top_ref", **_provenance()}
    try:
        if job.solver is None:
            solution = _solve_here(job, clock, facts)
        else:
            solution = solve_externally(
                job.solver, job.timeout, job.instance, job.order, job.file, facts
            )
    except InfeasibleError as error:
        facts |= {"missing": list(error.missing), "proved": error.proved}
        return failure(job, str(error), "no_plan") | facts
    except ProgramFault as fault:
        return failure(job, str(fault), fault.kind) | facts
    except TopRefError as error:
        return failure(job, str(error), "error") | facts
    except Exception as error:  # one run's fault must not end the batch
        return failure(job, f"{type(error).__name__}: {error}") | facts
    return solution_to_json(solution) | job.order | {"open_end": job.instance.end is None} | facts


def failure(job: Job, reason: str, kind: str = "crash") -> Record:
    """The record of a run that gave no solution."""
    return {"format": FAILURE_FORMAT, **job.order, "error": reason, "kind": kind}


def failed(record: Mapping[str, Any]) -> bool:
    """Whether a record is of a failure."""
    return record.get("format") == FAILURE_FORMAT


def finished(record: Mapping[str, Any]) -> bool:
    """Whether a run is not to be tried again. Finding no plan is a result, though a poor one."""
    return not failed(record) or record.get("kind") == "no_plan"


def _solve_here(job: Job, clock: Callable[[], float], facts: Record) -> Solution:
    """Run one of our own algorithms, and add its time and history to ``facts``."""
    instance, order = job.instance, job.order
    history: list[list[float]] = []

    def note(event: Event, draws: int) -> None:
        if isinstance(event, NewBest):
            score = plain_number(instance.base_score + event.score)
            history.append([event.iteration, round(clock() - began, 6), score])

    algorithm = registry.find(order["algorithm"])
    if lacking := [name for name in instance.constraints if name not in algorithm.supports]:
        raise ProgramFault("unsupported", f"{algorithm.name} does not take {' or '.join(lacking)}")
    if algorithm.extra is not None:
        import_extra(*algorithm.extra)  # now, or the first run would be charged for the import
    settings = {key: order[key] for key in ("seed", "parameters")}
    settings |= {key: order["limits"][key] for key in ("iterations", "time_limit")}
    if (target := order.get("target")) is not None:  # the algorithm itself never learns it
        settings["cancelled"] = lambda: bool(history) and history[-1][2] >= target
    began = clock()
    try:
        with warnings.catch_warnings(record=True, action="always", category=RunWarning) as caught:
            solution = solve(instance, algorithm.name, trace=note, clock=clock, **settings)
    finally:
        facts |= {"cpu_seconds": round(clock() - began, 6), "history": thinned(history)}
    if texts := [str(each.message) for each in caught or () if each.category is RunWarning]:
        facts["warning"] = "; ".join(texts)  # a worker has nobody to show them to
    return solution


def thinned(history: list[list[float]]) -> list[list[float]]:
    """At most ``LONGEST_HISTORY`` evenly spaced entries, with the first and the last."""
    last, steps = len(history) - 1, min(len(history), LONGEST_HISTORY) - 1
    return [history[step * last // steps] for step in range(steps)] + history[-1:]


@cache
def _provenance() -> dict[str, str]:
    """What every result of this process says about the machine."""
    processor, listing = platform.processor(), Path("/proc/cpuinfo")
    if platform.system() == "Darwin":
        processor = subprocess.getoutput("sysctl -n machdep.cpu.brand_string")
    with suppress(OSError):
        rows = listing.read_text(encoding="utf-8", errors="replace").splitlines()
        processor = next((row.partition(":")[2] for row in rows if "model name" in row), "")
    return {
        "package_version": __version__,
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "processor": processor.strip() or platform.machine(),
    }
