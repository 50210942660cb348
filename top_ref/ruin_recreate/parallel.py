"""Further searches in other processes, which share their best in a way the clock cannot affect.

Each job searches with its own seed. After every ``ROUND`` steps it reports its best solution to
the first job, which runs in the calling process and reads the reports at that same step of its
own. It answers each with the best of all, which the job reads one round later, so that neither
waits long for the other. What a job knows after any number of steps is thus the same on every run.

The jobs are fresh interpreters, which spares the caller's script a ``__main__`` guard.
"""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any, NamedTuple

from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.search import BestSoFar, Quality, Routes, Search

ROUND = 200

OUT_OF_MEMORY_STATUS = 12

_PROGRAM = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import work; work()"

News = tuple[Quality, Routes]


class Task(NamedTuple):
    """What a job is told when it starts."""

    instance: Instance
    size: int
    initial: Routes | None
    seed: int


class Team:
    """The other jobs, as the first sees them. If one fails, the rest go on."""

    def __init__(self) -> None:
        self.warning: str | None = None
        self._jobs: list[subprocess.Popen[bytes]] = []

    def start(self, tasks: list[Task]) -> None:
        """Start a job for each task, out of reach of the signals sent to the caller's group."""
        command = [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parents[2])]
        pipe = subprocess.PIPE
        try:
            for _ in tasks:
                job = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
                self._jobs.append(job)
        except OSError as error:
            self.warning = f"not all of the parallel jobs could be started ({error})"
        for job, task in zip(self._jobs[:], tasks, strict=False):
            self._tell(job, task)

    def exchange(self, search: Search) -> None:
        """At the end of a round, read each job's report and announce the best of all."""
        if not self._jobs or not search.steps or search.steps % ROUND:
            return
        for job in self._jobs[:]:
            assert job.stdout is not None
            try:
                _adopt(search, pickle.load(job.stdout))
            except (OSError, EOFError, pickle.UnpicklingError):
                self._lose(job)
        for job in self._jobs[:]:
            self._tell(job, (search.best.quality, search.best.routes))

    def dismiss(self) -> None:
        """End every job."""
        while self._jobs:
            _end(self._jobs.pop())

    def _tell(self, job: "subprocess.Popen[bytes]", message: Task | News) -> None:
        assert job.stdin is not None
        try:
            _send(message, job.stdin)
        except OSError:
            self._lose(job)

    def _lose(self, job: "subprocess.Popen[bytes]") -> None:
        self._jobs.remove(job)
        with suppress(subprocess.TimeoutExpired):
            job.wait(timeout=1)
        _end(job)
        cause = f"it exited with status {job.returncode}"
        if job.returncode == OUT_OF_MEMORY_STATUS:
            cause = "its memory ran out"
        elif job.returncode < 0:
            cause = f"it was ended by signal {-job.returncode}, {signal.strsignal(-job.returncode)}"
        self.warning = f"one of the parallel jobs died ({cause}); the search went on without it"


def work() -> None:
    """Be one job: search until the first job ends this one, or ends itself."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    inbox: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(inbox,), daemon=True).start()

    def report(search: Search) -> bool:
        if search.steps and search.steps % ROUND == 0:
            if search.steps > ROUND:
                _adopt(search, inbox.get())
            _send((search.best.quality, search.best.routes), sys.stdout.buffer)
        return False

    try:
        task = inbox.get()
        data = Layout(Network(task.instance))
        search = Search(Stream(task.seed), BestSoFar(data.noise, data.score_noise), report)
        for _ in evolve(data, search, task.size, task.initial):
            pass
    except MemoryError:
        os._exit(OUT_OF_MEMORY_STATUS)
    except OSError:
        os._exit(0)


def _listen(inbox: "SimpleQueue[Any]") -> None:
    """Pass on the first job's messages. When they end, it is gone, and this process ends too."""
    status = 0
    try:
        with os.fdopen(sys.stdin.fileno(), "rb", closefd=False) as messages:
            while True:
                inbox.put(pickle.load(messages))
    except MemoryError:
        status = OUT_OF_MEMORY_STATUS
    finally:
        os._exit(status)


def _adopt(search: Search, news: News) -> None:
    if search.best.offer(*news):
        search.immigrant = news[1]


def _send(message: Task | News, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _end(job: "subprocess.Popen[bytes]") -> None:
    job.kill()
    with suppress(OSError), job:  # Leaving the block closes the pipes and waits.
        pass
