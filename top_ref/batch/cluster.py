"""Jobs on a Dask cluster. Each carries its instance as JSON, so no disk need be shared."""

import json
import logging
import time
from collections.abc import Callable, Generator, Sequence
from typing import Any

from top_ref.batch.jobs import Job, Record, execute, failure
from top_ref.formats import json_format
from top_ref.model.errors import InputError, TopRefError, import_extra

CONNECT_SECONDS = 10.0
JOBS_A_THREAD = 4
"""Enough in hand to keep a worker busy, and few enough to keep the scheduler's memory small."""


def run_on_cluster(
    jobs: Sequence[Job], address: str, say: Callable[[str], None]
) -> Generator[Record | None, None, None]:
    """A ``batch.Runner``. The scheduler gives a lost worker's jobs to the others."""
    distributed = import_extra("distributed", "cluster")
    waiting = list(reversed(jobs))
    in_hand: dict[Any, Job] = {}
    with _connect(distributed, address) as client:
        crew = _Crew(client, address, say)
        finished = distributed.as_completed(loop=client.loop)
        while waiting or in_hand:
            room = JOBS_A_THREAD * crew.threads()
            while waiting and len(in_hand) < room:
                job = waiting.pop()
                future = _submit(client, job, address)
                in_hand[future] = job
                finished.add(future)
            if not _comes_true(finished.has_ready):
                yield None
            for future in finished.next_batch(block=False):
                yield _record(future, in_hand.pop(future), address)


def run_job(text: str) -> str:
    """What a Dask worker runs. Its threads share a process, so the clock is the thread's."""
    order, instance = text.split("\n", 1)
    job = Job(json_format.instance_from_json(json.loads(instance)), json.loads(order))
    return json.dumps(execute(job, time.thread_time))


def as_text(job: Job) -> str:
    """A job as two lines of JSON: the order, then the instance."""
    instance = json_format.instance_to_json(job.instance)
    return f"{json.dumps(job.order)}\n{json.dumps(instance)}"


def _connect(distributed: Any, address: str) -> Any:
    if not address.strip():
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # their tracebacks repeat our errors
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise TopRefError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _submit(client: Any, job: Job, address: str) -> Any:
    text = as_text(job)
    try:
        return client.submit(run_job, text, pure=False)
    except Exception:  # what a closed client raises depends on Dask's version
        if client.status != "running":
            raise _lost(address) from None
        raise


def _comes_true(condition: Callable[[], bool]) -> bool:
    """Wait for up to a second."""
    deadline = time.monotonic() + 1.0
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.005)
    return condition()


def _record(future: Any, job: Job, address: str) -> Record:
    """A run has failed only if the scheduler says so. Any other error is the connection's.

    The client's own status cannot tell the two apart: it learns of a lost scheduler later.
    """
    try:
        record: Record = json.loads(future.result())
    except Exception as error:  # Dask hands on whatever the worker raised, or its own KilledWorker
        if future.status != "error":
            raise _lost(address) from None
        if type(error).__name__ == "KilledWorker":
            return failure(job, "every worker that took this run died")
        return failure(job, f"{type(error).__name__} on the worker: {error}")
    return record


def _lost(address: str) -> TopRefError:
    return TopRefError(f"lost the scheduler at {address}; run the same command again to resume")


class _Crew:
    """Who is working, asked at most once a second. Changes for the worse are announced."""

    def __init__(self, client: Any, address: str, say: Callable[[str], None]) -> None:
        self.client, self.address, self.say = client, address, say
        self.workers: dict[str, int] | None = None
        self.asked = 0.0

    def threads(self) -> int:
        """The threads of all the workers."""
        if self.workers is None or time.monotonic() - self.asked >= 1.0:
            now = self._ask()
            for worker in sorted((self.workers or {}).keys() - now.keys()):
                self.say(f"the worker at {worker} is gone; its runs go to the others")
            if not now and self.workers != {}:
                self.say("the scheduler has no workers; waiting for some")
            self.workers, self.asked = now, time.monotonic()
        return sum(self.workers.values())

    def _ask(self) -> dict[str, int]:
        if self.client.status != "running":
            raise _lost(self.address)
        try:
            return dict(self.client.nthreads())
        except (OSError, AttributeError):  # a client that has just closed has no scheduler
            raise _lost(self.address) from None
