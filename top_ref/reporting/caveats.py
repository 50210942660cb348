"""The notes that keep a comparison honest: failures, overruns and unlike machines."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from top_ref.batch.jobs import Record, failed
from top_ref.model.wording import some

OVERRUN_FACTOR, OVERRUN_SECONDS = 1.1, 0.5
"""A run may take a tenth more than its limit, and half a second to start, before it is noted."""


def caveats(runs: Sequence[tuple[str, str, Record]]) -> list[str]:
    """What the tables cannot show of these records, each with its instance and algorithm."""
    subjects: dict[str, Counter[str]] = defaultdict(Counter)
    for instance, algorithm, record in runs:
        for words, subject in _remarks(instance, algorithm, record):
            subjects[words][subject] += 1
    notes = {w: [f"{s} ({count:,})" for s, count in subjects[w].items()] for w in sorted(subjects)}
    if len(processors := {record.get("processor") or "" for *_, record in runs} - {""}) > 1:
        notes["The times come from different processors"] = list(processors)
    return sentences(notes)


def _remarks(instance: str, algorithm: str, record: Record) -> Iterator[tuple[str, str]]:
    if failed(record):
        yield "Failed runs score 0", f"{record.get('kind') or 'error'} of {algorithm}"
    if record.get("target") is not None:
        yield "Runs that were to end on reaching the best-known score", algorithm
    limit, spent = (record.get("limits") or {}).get("time_limit"), record.get("cpu_seconds")
    if isinstance(limit, int | float) and (spent or 0) > OVERRUN_FACTOR * limit + OVERRUN_SECONDS:
        yield "Runs that took longer than their time limit", algorithm
    if spent is None and record.get("wall_seconds") is not None:
        yield "Runs timed by wall time, not CPU time", algorithm
    if record.get("warning"):
        yield "Runs that ended with a warning", f"{algorithm} on {instance}: {record['warning']}"
    if record.get("command") and (maker := record.get("implementation") or "") not in algorithm:
        yield f"Runs that were made by {maker}", algorithm


def sentences(subjects: Mapping[str, Iterable[str]]) -> list[str]:
    """For each remark that has subjects, a sentence that names the first few."""
    listed = {words: sorted(set(names)) for words, names in subjects.items()}
    return [f"{words}: {some(names)}." for words, names in listed.items() if names]
