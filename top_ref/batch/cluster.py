"""Jobs on a Dask cluster: the side of the machine that gives the command."""

import json
import logging
import time
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any

from top_ref.batch.jobs import Job, Record, failure
from top_ref.batch.remote import as_text, signature
from top_ref.model.errors import InputError, TopRefError, import_extra
from top_ref.version import __version__

CONNECT_SECONDS = 10.0
JOBS_A_THREAD = 4
"""Jobs submitted ahead: enough to keep a worker busy, and few enough to spare the scheduler."""

_REMOTE = "__import__('importlib').import_module('top_ref.batch.remote')"
"""Workers get an expression to evaluate, and not a function. Dask would unpickle a function on
the scheduler as well, and give no usable error wherever top_ref is missing."""


def run_on_cluster(
    jobs: Sequence[Job], address: str, say: Callable[[str], None]
) -> Generator[Record | None, None, None]:
    """A ``running.Runner``. The scheduler gives a lost worker's jobs to the others."""
    distributed = import_extra("distributed", "cluster")
    waiting = list(reversed(jobs))
    in_hand: dict[Any, Job] = {}
    with _connect(distributed, address) as client:
        workforce = _Workforce(client, address, say)
        finished = distributed.as_completed(loop=client.loop)
        while waiting or in_hand:
            room = JOBS_A_THREAD * workforce.threads()
            while waiting and len(in_hand) < room:
                job = waiting.pop()
                future = _submit(client, job, address)
                in_hand[future] = job
                finished.add(future)
            if not _within_a_second(finished.has_ready):
                yield None
            for future in finished.next_batch(block=False):
                yield _record(future, in_hand.pop(future), workforce)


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
    call = f"{_REMOTE}.run_job({as_text(job)!r}, {signature()!r})"
    try:
        return client.submit(eval, call, pure=False)
    except Exception:  # what a closed client raises depends on Dask's version
        if client.status != "running":
            raise _lost(address) from None
        raise


def _within_a_second(condition: Callable[[], bool]) -> bool:
    """Whether the condition comes true within a second."""
    deadline = time.monotonic() + 1.0
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.005)
    return condition()


def _record(future: Any, job: Job, workforce: "_Workforce") -> Record:
    """A run has failed only if the scheduler says so. Any other error is the connection's.

    The client's own status cannot tell the two apart: it learns of a lost scheduler later.
    """
    try:
        record: Record = json.loads(future.result())
    except Exception as error:  # Dask hands on whatever the worker raised, or its own KilledWorker
        if future.status != "error":
            raise _lost(workforce.address) from None
        workforce.refresh()  # the culprit may be a worker that has just joined with another version
        if type(error).__name__ == "KilledWorker":
            return failure(job, "every worker that took this run died")
        return failure(job, f"{type(error).__name__} on the worker: {error}")
    return record


def _lost(address: str) -> TopRefError:
    return TopRefError(f"lost the scheduler at {address}; run the same command again to resume")


def _what_it_has(answer: object) -> str:
    if isinstance(answer, ModuleNotFoundError) and "'top_ref'" in str(answer):
        return "has no top_ref"
    found = f" ({answer.split()[0]})" if isinstance(answer, str) and answer else ""
    return f"has another version of top_ref{found}"


class _Workforce:
    """The workers, counted at most once a second. Each new one is asked for its version."""

    def __init__(self, client: Any, address: str, say: Callable[[str], None]) -> None:
        self.client, self.address, self.say = client, address, say
        self.workers: dict[str, int] | None = None
        self.asked = 0.0
        self.vetted: set[str] = set()

    def threads(self) -> int:
        """The threads of all the workers."""
        if self.workers is None or time.monotonic() - self.asked >= 1.0:
            self.refresh()
        return sum((self.workers or {}).values())

    def refresh(self) -> None:
        """Count now, and announce any change for the worse."""
        now = self._ask(self.client.nthreads)
        for worker in sorted((self.workers or {}).keys() - now.keys()):
            self.say(f"the worker at {worker} is gone; its runs go to the others")
        if not now and self.workers != {}:
            self.say("the scheduler has no workers; waiting for some")
        self.vetted &= now.keys()
        if new := sorted(now.keys() - self.vetted):
            self._vet(new)
        self.workers, self.asked = now, time.monotonic()

    def _vet(self, workers: list[str]) -> None:
        """One unfit worker stops the batch, since Dask would keep handing it runs."""
        question = f"{_REMOTE}.signature()"
        ask = partial(self.client.run, eval, question, workers=workers, on_error="return")
        for worker, answer in self._ask(ask).items():
            if answer == signature():
                self.vetted.add(worker)
            elif not isinstance(answer, OSError):  # that is a worker that has just gone
                raise TopRefError(
                    f"the worker at {worker} {_what_it_has(answer)}: install this machine's "
                    f"top_ref {__version__} there, restart it, and run the same command again"
                )

    def _ask(self, question: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        if self.client.status != "running":
            raise _lost(self.address)
        try:
            return dict(question())
        except (OSError, AttributeError):  # a client that has just closed has no scheduler
            raise _lost(self.address) from None
