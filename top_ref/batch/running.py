"""Run the jobs that a results file lacks, and append each record as it comes."""

from collections import Counter
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from contextlib import closing

from top_ref.batch.jobs import Job, Record, failed, finished, identity
from top_ref.batch.journal import open_journal
from top_ref.files import AnyPath, warn

Runner = Callable[[Sequence[Job]], Generator[Record | None, None, None]]
"""Yields one record a job, in any order, and None at least once a second while it waits."""


def run_batch(
    jobs: Sequence[Job], path: AnyPath, runner: Runner, stopped: Callable[[], bool] = lambda: False
) -> list[Record]:
    """Return each job's record, old or new, in the order of the jobs.

    A run that failed before is tried again. If it fails in the same way, no line is added.
    Once ``stopped()``, it raises ``KeyboardInterrupt``, but only between two records, so that none
    is lost. Slurm signals every process of a job, so a run that fails just then is not recorded.
    """
    with open_journal(path) as (earlier, append):
        results = {identity(record): record for record in earlier if finished(record)}
        known_failures = {(identity(r), r["error"]) for r in earlier if failed(r)}
        _warn_if_rebuilt(jobs, results)
        if missing := [job for job in jobs if identity(job.order) not in results]:
            with closing(runner(missing)) as records:
                for record in records:
                    if record is not None:
                        results[key := identity(record)] = record
                        is_new = (key, record.get("error")) not in known_failures
                        if not failed(record) or (is_new and not stopped()):
                            append(record)
                    if stopped():
                        raise KeyboardInterrupt
    return [results[identity(job.order)] for job in jobs]


def _warn_if_rebuilt(jobs: Sequence[Job], results: Mapping[Hashable, Record]) -> None:
    """A solver's earlier runs are kept when its files change, but its author should know."""
    stale = Counter(
        job.order["command"]
        for job in jobs
        if job.solver is not None
        and results.get(identity(job.order), job.order).get("fingerprint")
        != job.order["fingerprint"]
    )
    for command, count in stale.items():
        warn(
            f"{count:,} runs in the file were made by another build of  {command}  and are not "
            "repeated; name another results file to run this build afresh"
        )
