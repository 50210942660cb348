"""Run the jobs that a results file lacks, and append each record as it comes."""

from collections import Counter
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass

from top_ref.batch.jobs import Job, Record, failed, finished, identity
from top_ref.batch.journal import open_journal
from top_ref.files import AnyPath, warn

Runner = Callable[[Sequence[Job]], Generator[Record | None, None, None]]
"""Yields one record a job, in any order, and None at least once a second while it waits."""


@dataclass
class Tally:
    """How far a batch has come."""

    total: int
    earlier: int = 0
    """The runs that the file held already."""
    solved: int = 0
    failures: int = 0

    @property
    def left(self) -> int:
        """The runs not tried yet."""
        return self.total - self.earlier - self.solved - self.failures


Watcher = Callable[[Tally, Record | None], None]


def run_batch(
    jobs: Sequence[Job], path: AnyPath, runner: Runner, watch: Watcher = lambda *_: None
) -> list[Record]:
    """Return each job's record, old or new, in the order of the jobs.

    A run that failed before is tried again. If it fails in the same way, no line is added.
    """
    with open_journal(path) as journal:
        results = {identity(record): record for record in journal.records if finished(record)}
        known_failures = {(identity(r), r["error"]) for r in journal.records if failed(r)}
        missing = [job for job in jobs if identity(job.order) not in results]
        _warn_if_rebuilt(jobs, results)
        tally = Tally(len(jobs), earlier=len(jobs) - len(missing))
        watch(tally, None)
        if missing:
            with closing(runner(missing)) as records:
                for record in records:
                    if record is not None:
                        key = identity(record)
                        if not (failed(record) and (key, record["error"]) in known_failures):
                            journal.append(record)
                        results[key] = record
                        tally.failures += failed(record)
                        tally.solved += not failed(record)
                    watch(tally, record)
    return [results[identity(job.order)] for job in jobs]


def _warn_if_rebuilt(jobs: Sequence[Job], results: Mapping[Hashable, Record]) -> None:
    """A solver's earlier runs are kept when its files change, but its author should know."""
    stale = Counter(
        job.order["command"]
        for job in jobs
        if job.external is not None
        and results.get(identity(job.order), job.order).get("fingerprint")
        != job.order["fingerprint"]
    )
    for command, count in stale.items():
        warn(
            f"{count:,} runs in the file were made by another build of  {command}  and are not "
            "repeated; name another results file to run this build afresh"
        )
