"""What ``bench`` and ``reproduce`` share: where the jobs run, and the progress shown."""

import argparse
import signal
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial

from top_ref.batch.jobs import Job, Record, failed
from top_ref.batch.running import Runner, Tally, run_batch
from top_ref.batch.workers import run_locally, usable_cores
from top_ref.cli.terminal import ProgressLine, StopRequest, Terminated, gentle_interrupt, note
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
    progress = Progress(arguments.quiet)
    with progress, gentle_interrupt() as stop:
        runner: Runner = partial(run_locally, count=worker_count(arguments))
        if arguments.scheduler is not None:
            from top_ref.batch.cluster import run_on_cluster

            runner = partial(run_on_cluster, address=arguments.scheduler, say=progress.say)
        runner = partial(_until_stopped, runner, stop)
        records = run_batch(jobs, path, runner, progress.watch)
        if not arguments.quiet:
            progress.say(progress.status())
    return records


def _until_stopped(
    runner: Runner, stop: StopRequest, jobs: Sequence[Job]
) -> Generator[Record | None, None, None]:
    """Heed a signal only between results, so that none is lost on its way to the file.

    Slurm signals every process of a job, so a run that fails just then is not recorded.
    """
    with closing(runner(jobs)) as records:
        for record in records:
            if not (stop.is_set() and record is not None and failed(record)):
                yield record
            if stop.is_set():
                raise KeyboardInterrupt if stop.number == signal.SIGINT else Terminated(stop.number)


class Progress(ProgressLine):
    """One line redrawn on a terminal, and a new line every ten seconds in a log."""

    def __init__(self, quiet: bool, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__(wanted=not quiet)
        self.quiet, self.clock = quiet, clock
        self.began = self.logged = clock()
        self.tally = Tally(0)

    def watch(self, tally: Tally, record: Record | None) -> None:
        """A ``running.Watcher``."""
        if tally is not self.tally:
            self.tally, self.began = tally, self.clock()
            if tally.earlier and not self.quiet:
                self.say(f"{tally.earlier:,} of {tally.total:,} runs were done before")
        if record is not None and failed(record) and tally.failures <= FAILURES_SHOWN:
            run = f"{record['algorithm']} on {record['instance']}, seed {record['seed']}"
            log = (record.get("stderr") or "").strip().split("\n")[-1][-200:]
            last_words = f" (standard error: {log})" if log and record["kind"] == "crash" else ""
            self.say(f"failed: {run}: {record['error']}{last_words}")
        if self.due:
            self.update(self.status())
        elif not (self.active or self.quiet) and self.clock() - self.logged >= LOG_SECONDS:
            self.logged = self.clock()
            self.say(self.status())

    def status(self) -> str:
        """The time left assumes that the runs to come are like those so far."""
        tally, elapsed = self.tally, self.clock() - self.began
        done, tried = tally.total - tally.left, tally.solved + tally.failures
        parts = [f"{done:,}/{tally.total:,} runs in {duration(elapsed)}"]
        if tally.failures:
            parts.append(f"{tally.failures:,} failed")
        if tried and tally.left:
            parts.append(f"about {duration(elapsed / tried * tally.left)} left")
        return ", ".join(parts)

    def say(self, message: str) -> None:
        """Print a line that stays."""
        self.__exit__()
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
