"""The notes that keep a comparison honest: failures, overruns and unlike machines."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from top_ref.batch.jobs import Record, failed
from top_ref.model.wording import some

OVERRUN_FACTOR, OVERRUN_SECONDS = 1.1, 0.5
"""A run may take a tenth more than its limit, and half a second to start, before it is noted."""


class Labelled(NamedTuple):
    """A record, with the labels of its instance and its algorithm."""

    instance: str
    algorithm: str
    record: Record


def caveats(runs: Sequence[Labelled]) -> Iterator[str]:
    """A sentence for each thing that a reader of the tables could not see in them."""
    yield from _failures(runs)
    if cut := {run.algorithm for run in runs if run.record.get("target") is not None}:
        yield f"Runs of {some(sorted(cut))} were ended on reaching the best-known score."
    if late := Counter(run.algorithm for run in runs if _overran(run.record)):
        counts = [f"{algorithm} ({count:,})" for algorithm, count in late.items()]
        yield f"Runs that took longer than their time limit: {some(sorted(counts))}."
    if warned := [run for run in runs if run.record.get("warning")]:
        first = min(f"{run.algorithm} on {run.instance}: {run.record['warning']}" for run in warned)
        yield f"Runs that ended with a warning ({len(warned):,}), such as {first}."
    if timed_by_wall := {run.algorithm for run in runs if _has_only_wall_time(run.record)}:
        yield f"The times of {some(sorted(timed_by_wall))} are wall time, not CPU time."
    if len(processors := {run.record.get("processor") or "" for run in runs} - {""}) > 1:
        yield f"The times come from different processors: {some(sorted(processors))}."
    yield from _ports(runs)


def _failures(runs: Sequence[Labelled]) -> Iterator[str]:
    kinds: dict[str, Counter[str]] = defaultdict(Counter)
    for run in runs:
        if failed(run.record):
            kinds[run.algorithm][run.record.get("kind") or "error"] += 1
    for algorithm, counts in sorted(kinds.items()):
        causes = ", ".join(f"{kind} {count:,}" for kind, count in sorted(counts.items()))
        yield f"Failed runs of {algorithm} count with a score of 0 ({causes})."


def _ports(runs: Sequence[Labelled]) -> Iterator[str]:
    algorithms: dict[str, set[str]] = defaultdict(set)
    for run in runs:
        name = run.record.get("implementation")
        if run.record.get("command") and name and name not in run.algorithm:
            algorithms[name].add(run.algorithm)
    for name, labels in sorted(algorithms.items()):
        yield f"The runs of {some(sorted(labels))} were made by {name}."


def _overran(record: Record) -> bool:
    limit = (record.get("limits") or {}).get("time_limit")
    if not isinstance(limit, int | float):
        return False
    return bool((record.get("cpu_seconds") or 0) > OVERRUN_FACTOR * limit + OVERRUN_SECONDS)


def _has_only_wall_time(record: Record) -> bool:
    return record.get("cpu_seconds") is None and record.get("wall_seconds") is not None
