"""Further searches in other processes, heard from in a way that the clock cannot affect.

Each job searches on its own with its own seed, and reports its best solution after every ``ROUND``
steps. The first job, in the calling process, reads a round's reports when it gets to that step
itself. So what it knows after any number of steps is the same on every run.

The jobs are fresh interpreters, which spares the caller's script a ``__main__`` guard.
"""

import os
import pickle
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Self

from top_ref.model.errors import TopRefError
from top_ref.model.instance import Instance
from top_ref.model.network import Network
from top_ref.model.stream import Stream
from top_ref.ruin_recreate.engines import engine_for, new_search
from top_ref.ruin_recreate.evolution import evolve
from top_ref.ruin_recreate.search import Quality, Routes, Search

ROUND = 200

_PROGRAM = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import work; work()"


class Team:
    """The other jobs, one for each seed, and the best that they have reported."""

    def __init__(self, instance: Instance, size: int, initial: Routes | None, seeds: list[int]):
        self.quality = Quality(sys.maxsize, 0.0, float("inf"))
        self.routes: Routes = []
        self._tasks = [(instance, size, initial, seed) for seed in seeds]
        self._jobs: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for job in self._jobs:
            job.kill()
            with suppress(OSError), job:  # closes the pipes and waits
                pass

    def catch_up(self, steps: int) -> None:
        """Start the jobs before the first step, and read their reports at the end of a round."""
        if steps % ROUND == 0:
            try:
                self._listen() if steps else self._start()
            except (OSError, EOFError, pickle.UnpicklingError) as error:
                raise TopRefError(f"one of the parallel jobs failed ({error})") from error

    def _start(self) -> None:
        command = [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parents[2])]
        for _ in self._tasks:
            pipe = subprocess.PIPE
            self._jobs.append(
                subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
            )
        for job, task in zip(self._jobs, self._tasks, strict=True):
            assert job.stdin is not None
            with job.stdin:
                pickle.dump(task, job.stdin)

    def _listen(self) -> None:
        for job in self._jobs:
            assert job.stdout is not None
            quality, routes = pickle.load(job.stdout)
            if routes and quality.rank() < self.quality.rank():
                self.quality, self.routes = quality, routes


def work() -> None:
    """Be one job: search until killed, or until nobody listens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    instance, size, initial, seed = pickle.load(sys.stdin.buffer)
    reported = None

    def report(search: Search) -> bool:
        nonlocal reported
        if search.steps and search.steps % ROUND == 0:
            best = search.best
            news = best.routes if best.quality != reported else []
            reported = best.quality
            try:
                pickle.dump((best.quality, news), sys.stdout.buffer)
                sys.stdout.buffer.flush()
            except OSError:
                os._exit(0)
        return False

    network = Network(instance)
    search = new_search(network, Stream(seed), report)
    evolve(search, engine_for(network, search), size, initial)
