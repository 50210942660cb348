"""What ``bench`` and ``reproduce`` share: where the jobs run, and the progress shown."""

import argparse
import signal
import sys
import threading
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import partial

from top_ref.batch.cluster import run_on_cluster
from top_ref.batch.jobs import Job, Record, failed
from top_ref.batch.running import Runner, run_batch
from top_ref.batch.workers import run_locally, usable_cores
from top_ref.cli.terminal import Terminated, gentle_interrupt, note
from top_ref.model.errors import InputError

MOST_WORKERS = 1024
FAILURES_SHOWN = 10
LOG_SECONDS = 10.0


def add_worker_flags(parser: argparse.ArgumentParser) -> None:
    """Declare where a batch runs, and whether it shows its progress."""
    add = parser.add_mutually_exclusive_group().add_argument
    add("-j", "--jobs", type=int, metavar="J", help="worker processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def worker_count(arguments: argparse.Namespace) -> int:
    """The number of local workers."""
    count: int = usable_cores() if arguments.jobs is None else arguments.jobs
    if not 1 <= count <= MOST_WORKERS:
        raise InputError(f"--jobs must be from 1 to {MOST_WORKERS}, not {count}")
    return count


def carry_out(jobs: Sequence[Job], path: str, arguments: argparse.Namespace) -> list[Record]:
    """Run what the file lacks, and return every job's record."""
    runner: Runner = partial(run_locally, count=worker_count(arguments))
    if arguments.scheduler is not None:
        runner = partial(run_on_cluster, address=arguments.scheduler, say=_say)
    with gentle_interrupt() as stop:
        try:
            shown = partial(with_progress, runner, len(jobs), arguments.quiet)
            return run_batch(jobs, path, shown, stop.is_set)
        except KeyboardInterrupt:
            if stop.number == signal.SIGINT:
                raise
            raise Terminated(stop.number) from None


def with_progress(
    runner: Runner, total: int, quiet: bool, missing: Sequence[Job]
) -> Generator[Record | None, None, None]:
    """Pass on a runner's records under a progress bar, and name the first few failures."""
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # its own is a semaphore, which a killed batch would leak
    failures, on_screen = 0, sys.stderr is not None and sys.stderr.isatty()
    bar = tqdm(
        total=total,
        initial=total - len(missing),
        unit="run",
        smoothing=0,
        miniters=0,
        mininterval=0.2 if on_screen else LOG_SECONDS,
        disable=quiet or sys.stderr is None,
    )
    with bar, closing(runner(missing)) as records:
        for record in records:
            yield record  # first, so that it is in the file whatever becomes of the terminal
            if record is not None and failed(record):
                failures += 1
                bar.set_postfix(failed=failures, refresh=False)
                if failures <= FAILURES_SHOWN:
                    _say(_failure_in_words(record))
            bar.update(record is not None)


def _failure_in_words(record: Record) -> str:
    run = f"{record['algorithm']} on {record['instance']}, seed {record['seed']}"
    log = (record.get("stderr") or "").strip().split("\n")[-1][-200:]
    last_words = f" (standard error: {log})" if log and record["kind"] == "crash" else ""
    return f"failed: {run}: {record['error']}{last_words}"


def _say(message: str) -> None:
    """Print a line above the progress bar."""
    from tqdm import tqdm

    with tqdm.external_write_mode(sys.stderr):
        note(message)


def duration(seconds: float) -> str:
    """A time as a person would say it."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    if seconds < 6000:
        return f"{seconds / 60:.0f} min"
    if seconds < 48 * 3600:
        return f"{seconds / 3600:.1f} h"
    return f"{seconds / 86400:.1f} days"
