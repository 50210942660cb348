"""One run of a batch: what identifies it, and the record that it leaves."""

import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from top_ref import registry
from top_ref.formats.json_format import solution_to_json
from top_ref.model.errors import TopRefError
from top_ref.model.instance import Instance
from top_ref.model.solution import plain_number
from top_ref.model.trace import Event, NewBest
from top_ref.solving import solve

Record = dict[str, Any]
"""One line of a results file: a solution with the facts of its run, or a failure."""

FAILURE_FORMAT = "top-ref/failure/1"
LONGEST_HISTORY = 100

IDENTITY = (
    "instance",
    "checksum",
    "algorithm",
    "algorithm_version",
    "parameters",
    "limits",
    "seed",
)
"""Two records are of the same run when they agree on all of these."""


@dataclass(frozen=True)
class Job:
    """An instance, and an order that holds the keys of ``IDENTITY``."""

    instance: Instance
    order: Record


def identity(record: Mapping[str, Any], keys: tuple[str, ...] = IDENTITY) -> Hashable:
    """What tells the run of an order or record from every other."""
    values = (record.get(key) for key in keys)
    return tuple(frozenset(v.items()) if isinstance(v, dict) else v for v in values)


def execute(job: Job, clock: Callable[[], float] = time.process_time) -> Record:
    """Run a job, with its time limit in CPU seconds. Whatever goes wrong becomes a record."""
    try:
        return _solved(job, clock)
    except TopRefError as error:
        return failure(job, str(error))
    except Exception as error:  # one run's fault must not end the batch
        return failure(job, f"{type(error).__name__}: {error}")


def failure(job: Job, reason: str) -> Record:
    """The record of a run that gave no solution."""
    return {"format": FAILURE_FORMAT, **job.order, "error": reason}


def failed(record: Mapping[str, Any]) -> bool:
    """Whether a record is of a failure."""
    return record.get("format") == FAILURE_FORMAT


def _solved(job: Job, clock: Callable[[], float]) -> Record:
    instance, order = job.instance, job.order
    history: list[list[float]] = []

    def note(event: Event, draws: int) -> None:
        if isinstance(event, NewBest):
            score = plain_number(instance.base_score + event.score)
            history.append([event.iteration, round(clock() - began, 6), score])

    if registry.find(order["algorithm"]).version != order["algorithm_version"]:
        raise TopRefError(f"the worker has another version of {order['algorithm']}")
    began = clock()
    solution = solve(
        instance,
        order["algorithm"],
        seed=order["seed"],
        parameters=order["parameters"],
        trace=note,
        clock=clock,
        **order["limits"],
    )
    facts = {
        "cpu_seconds": round(clock() - began, 6),
        "open_end": instance.end is None,
        "history": thinned(history),
    }
    return solution_to_json(solution) | order | facts


def thinned(history: list[list[float]]) -> list[list[float]]:
    """At most ``LONGEST_HISTORY`` evenly spaced entries, with the first and the last."""
    if len(history) <= LONGEST_HISTORY:
        return history
    last, steps = len(history) - 1, LONGEST_HISTORY - 1
    return [history[step * last // steps] for step in range(LONGEST_HISTORY)]
