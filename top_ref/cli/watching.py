"""Watch a running search: the progress line, signals and the trace file."""

import json
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from top_ref.cli.terminal import ProgressLine, StopRequest, gentle_interrupt, note
from top_ref.files import atomic_file
from top_ref.model.errors import TopRefError
from top_ref.model.instance import Instance
from top_ref.model.trace import Event, NewBest, Observer, as_record
from top_ref.model.wording import amount

TRACE_FORMAT = "top-ref/trace/1"


@dataclass
class Watch:
    """The ``trace`` and ``cancelled`` arguments of one call of ``solve``."""

    instance: Instance
    started: float
    interrupt: StopRequest
    line: ProgressLine
    trace_file: "TraceFile | None"
    best: NewBest | None = None

    @property
    def observer(self) -> Observer | None:
        """Nothing where nobody is looking, which spares the search its events."""
        return self._observe if self.trace_file or self.line.active else None

    def cancelled(self) -> bool:
        """Whether to stop. Every search asks often, so this also keeps the progress line fresh."""
        if self.line.due:
            news = "searching"
            if self.best is not None:
                score = amount(self.best.score + self.instance.base_score)
                news = f"score {score}, found at iteration {self.best.iteration:,}"
            self.line.update(f"{time.monotonic() - self.started:5.1f} s  {news}  (Ctrl-C stops)")
        return self.interrupt.is_set()

    def begin_trace(self, facts: dict[str, Any]) -> None:
        """Write the trace's first line, which says what run it is of."""
        self._write({"event": "run", "draws": 0, "format": TRACE_FORMAT, **facts})

    def _observe(self, event: Event, draws: int) -> None:
        if isinstance(event, NewBest) and (self.best is None or event.score > self.best.score):
            self.best = event
        if self.trace_file is not None:
            self._write(as_record(event, draws))

    def _write(self, record: dict[str, Any]) -> None:
        if self.trace_file is not None:
            self.trace_file.write(record)


class TraceFile:
    """A trace that appears whole or not at all. If it cannot be written, the search goes on."""

    def __init__(self, path: str) -> None:
        self._path, self._stack = path, ExitStack()
        self._file = self._stack.enter_context(atomic_file(path))
        self.failed = False

    def write(self, record: dict[str, Any]) -> None:
        """Add one line."""
        if not self.failed:
            try:
                self._file.write(json.dumps(record).encode() + b"\n")
            except OSError as error:
                self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        self.failed = True
        cause = f"{self._path}: {error.strerror}" if isinstance(error, OSError) else error
        note(f"error: the trace is lost, but not the routes: {cause}")
        with suppress(OSError, TopRefError):
            self._stack.__exit__(type(error), error, None)

    def __enter__(self) -> "TraceFile":
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        try:
            self._stack.__exit__(kind, error, traceback)
        except (OSError, TopRefError) as failure:
            self._give_up(failure)


@contextmanager
def watching(
    instance: Instance, started: float, *, quiet: bool = False, trace: str | None = None
) -> Iterator[Watch]:
    """Watch the search inside. The trace file appears, whole, when it is over."""
    with ExitStack() as stack:
        interrupt = stack.enter_context(gentle_interrupt())
        file = None if trace is None else stack.enter_context(TraceFile(trace))
        line = stack.enter_context(ProgressLine(not quiet))
        yield Watch(instance, started, interrupt, line, file)
