"""Watch a running search: the progress line, Ctrl-C and the trace file."""

import json
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO

from top_ref.cli.answers import amount
from top_ref.cli.terminal import ProgressLine, gentle_interrupt
from top_ref.formats.files import atomic_file
from top_ref.model.instance import Instance
from top_ref.model.trace import Event, NewBest, Observer, as_record

TRACE_FORMAT = "top-ref/trace/1"


@dataclass
class Watch:
    """The ``trace`` and ``cancelled`` arguments of one call of ``solve``."""

    instance: Instance
    started: float
    interrupt: threading.Event
    line: ProgressLine
    trace_file: BinaryIO | None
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
            self.trace_file.write(json.dumps(record).encode() + b"\n")


@contextmanager
def watching(
    instance: Instance, started: float, *, quiet: bool = False, trace: str | None = None
) -> Iterator[Watch]:
    """Watch the search inside. The trace file appears, whole, when it is over."""
    with ExitStack() as stack:
        interrupt = stack.enter_context(gentle_interrupt())
        file = None if trace is None else stack.enter_context(atomic_file(trace))
        yield Watch(
            instance, started, interrupt, stack.enter_context(ProgressLine(not quiet)), file
        )
