"""Jobs on a Dask cluster. Each carries its instance, so no disk need be shared."""

import logging
import pickle
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Generator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from top_ref import registry
from top_ref.batch.jobs import Job, Record, execute, failure
from top_ref.batch.programs import close_adapters
from top_ref.model.errors import InputError, TopRefError, import_extra
from top_ref.version import __version__

CONNECT_SECONDS = 10.0
JOBS_A_THREAD = 4
"""Jobs submitted ahead: enough to keep a worker busy, and few enough to spare the scheduler."""

_ONE_AT_A_TIME = threading.Lock()


def run_on_cluster(
    jobs: Sequence[Job], address: str, say: Callable[[str], None]
) -> Generator[Record | None, None, None]:
    """A ``running.Runner``. The scheduler gives a lost worker's jobs to the others.

    A job that kills worker after worker is recorded as a failure.
    """
    distributed = import_extra("distributed", "cluster")
    waiting, in_hand, had_threads = list(reversed(jobs)), dict[Any, Job](), True
    with _connect(distributed, address) as client:
        while waiting or in_hand:
            try:
                threads = sum(client.nthreads().values())
                while waiting and len(in_hand) < JOBS_A_THREAD * max(threads, 1):
                    job = waiting.pop()
                    in_hand[_submit(client, job)] = job
                _wait_briefly(in_hand)
                records = [_record(f, in_hand.pop(f)) for f in list(in_hand) if f.done()]
            except TopRefError:
                raise
            except Exception as error:  # what a broken connection raises depends on the moment
                raise TopRefError(
                    f"lost the scheduler at {address} ({type(error).__name__}); "
                    "run the same command again to resume"
                ) from None
            if had_threads and not threads:
                say("the scheduler has no workers; waiting for some")
            had_threads = threads > 0
            yield from (*records, None)


def _connect(distributed: Any, address: str) -> Any:
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # their tracebacks repeat our errors
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise TopRefError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _submit(client: Any, job: Job) -> Any:
    """Dask sends a nested function whole, so the scheduler needs no top_ref to pass it on."""

    def open_and_run(parcel: bytes) -> Any:
        from distributed import get_worker

        try:
            return pickle.loads(parcel)()
        except Exception as error:
            raise RuntimeError(f"the worker at {get_worker().address} says: {error}") from None

    return client.submit(open_and_run, pickle.dumps(task_for(job)), pure=False)


def _wait_briefly(futures: Collection[Any]) -> None:
    """Until one is done, or for half a second. Dask's own ``wait`` needs a global client."""
    deadline = time.monotonic() + 0.5
    while not any(future.done() for future in futures) and time.monotonic() < deadline:
        time.sleep(0.005)


def _record(future: Any, job: Job) -> Record:
    """``execute`` raises nothing. So a task's error is its worker's, unless it killed them all."""
    if future.status != "error":
        record: Record = future.result()
        return record
    if type(error := future.exception()).__name__ == "KilledWorker":
        return failure(job, "every worker that took this run died")
    raise TopRefError(
        f"{error}. Install this machine's top_ref {__version__} there, restart the worker, "
        "and run the same command again"
    )


def task_for(job: Job) -> Callable[[], Record]:
    """What a worker is to call. It holds the file that a plain program is to read."""
    try:
        content = None if job.file is None else job.file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {job.file}: {error.strerror}") from None
    return partial(run_job, job, content, signature())


def signature() -> str:
    """What must be the same on every machine: our version, and that of each algorithm."""
    rows = registry.ALGORITHMS.values()
    return " ".join([__version__, *(f"{row.name}/{row.version}" for row in rows)])


def run_job(job: Job, content: bytes | None, expected_signature: str) -> Record:
    """The worker's side. It outlives the batch, so an adapter is ended after each run.

    The thread's clock leaves out Dask's own work, but it would also leave out HiGHS's threads. So
    an algorithm with such a library is timed by the process's clock, and the threads take turns.
    """
    if expected_signature != signature():
        raise TopRefError(f"it has another version of top_ref ({signature().split()[0]})")
    if job.solver is None:
        has_library = registry.find(job.order["algorithm"]).extra is not None
        with _ONE_AT_A_TIME:
            return execute(job, time.process_time if has_library else time.thread_time)
    with tempfile.TemporaryDirectory(prefix="top-ref-") as folder:
        if job.file is not None and content is not None:
            Path(folder, job.file.name).write_bytes(content)
            job = replace(job, file=Path(folder, job.file.name))
        try:
            return execute(job)
        finally:
            close_adapters()
