"""Jobs on this machine's cores, one process a core.

The standard pools lose every job in hand, or hang, when one process dies. Here each worker has a
pipe of its own and one job at a time, so a death costs that job alone.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait

from top_ref.batch.jobs import Job, Record, execute, failure
from top_ref.batch.programs import close_adapters
from top_ref.external.program import kill_programs

Work = Callable[[Job], Record]

MOST_ON_WINDOWS = 61
"""Windows waits on at most 64 handles at once, and Python keeps a few of them for itself."""

LEAVING_SECONDS = 3.0
"""For a worker to end the solvers that it started. After that it is killed."""


def run_locally(
    jobs: Sequence[Job], count: int, work: Work = execute
) -> Generator[Record | None, None, None]:
    """A ``running.Runner`` with ``count`` worker processes, or as many as the system allows."""
    count = min(count, MOST_ON_WINDOWS) if sys.platform == "win32" else count
    waiting = list(reversed(jobs))
    workers: list[Worker] = []
    try:
        while waiting or workers:
            while waiting and len(workers) < count:
                workers.append(Worker(work))
                workers[-1].give(waiting.pop())
            ready = wait([worker.pipe for worker in workers], timeout=0.25)
            if not ready:
                yield None
            for worker in [worker for worker in workers if worker.pipe in ready]:
                record = worker.take()
                idle = not (waiting and worker.process.is_alive())
                if not idle:
                    worker.give(waiting.pop())
                yield record
                if idle:
                    worker.end()
                    workers.remove(worker)
    finally:
        for worker in workers:
            worker.lifeline.close()
        for worker in workers:
            worker.end()


class Worker:
    """One process, as the batch sees it."""

    job: Job

    def __init__(self, work: Work) -> None:
        context = multiprocessing.get_context("spawn")  # inherits neither the lock nor other pipes
        self.pipe, far_end = context.Pipe()
        watched, self.lifeline = context.Pipe(duplex=False)
        self.process = context.Process(target=_serve, args=(far_end, watched, work), daemon=True)
        with _interrupts_ignored():
            self.process.start()
        far_end.close()
        watched.close()

    def give(self, job: Job) -> None:
        """Start a job. If the process has died, ``take`` will say so."""
        self.job = job
        with suppress(OSError):
            self.pipe.send(job)

    def take(self) -> Record:
        """The record of the job in hand."""
        try:
            record: Record = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            code = self.process.exitcode or 0
            cause = f"of signal {-code}" if code < 0 else f"with exit status {code}"
            return failure(self.job, f"the worker died {cause}")
        return record

    def end(self) -> None:
        """Tell the process that no job will follow, and kill it if it does not leave."""
        self.pipe.close()
        self.process.join(LEAVING_SECONDS)
        self.process.kill()
        self.process.join()
        self.lifeline.close()


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(pipe: Connection, lifeline: Connection, work: Work) -> None:
    """Run jobs until the batch closes the pipe. The batch handles signals."""
    for name in {"SIGINT", "SIGTERM", "SIGHUP"} & signal.Signals.__members__.keys():
        signal.signal(signal.Signals[name], lambda *_: None)  # a solver would inherit SIG_IGN
    threading.Thread(target=_end_with_the_batch, args=(lifeline,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(work(pipe.recv()))
    close_adapters()


def _end_with_the_batch(lifeline: Connection) -> None:
    """The batch closes the lifeline when it is stopped, and the system does when it is killed."""
    wait([lifeline])
    kill_programs()
    os._exit(1)


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """A process started inside inherits this, so Ctrl-C cannot catch it while it starts up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
