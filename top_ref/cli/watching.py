"""Watch a running search: the progress line, signals, the trace and the steps.

Whatever goes wrong here, the search goes on and its answer is kept.
"""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from top_ref.cli.terminal import ProgressLine, StopRequest, discard, gentle_interrupt, note
from top_ref.files import atomic_file
from top_ref.model.errors import TopRefError
from top_ref.model.instance import Instance
from top_ref.model.trace import Event, NewBest, Observer, as_record
from top_ref.model.wording import amount, printable

TRACE_FORMAT = "top-ref/trace/1"


@dataclass
class Watch:
    """The ``trace`` and ``cancelled`` arguments of one call of ``solve``."""

    instance: Instance
    started: float
    interrupt: StopRequest
    line: ProgressLine
    trace_file: "TraceFile | None"
    story: Observer | None = None
    best: NewBest | None = None
    story_failed: bool = False

    @property
    def failed(self) -> bool:
        """Whether the trace or the steps were lost."""
        return self.story_failed or (self.trace_file is not None and self.trace_file.failed)

    @property
    def observer(self) -> Observer | None:
        """Nothing where nobody is looking, which spares the search its events."""
        return self._observe if self.trace_file or self.story or self.line.active else None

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
        if self.trace_file is not None:
            self.trace_file.write({"event": "run", "draws": 0, "format": TRACE_FORMAT, **facts})

    def _observe(self, event: Event, draws: int) -> None:
        if isinstance(event, NewBest) and (self.best is None or event.score > self.best.score):
            self.best = event
        if self.trace_file is not None:
            self.trace_file.write(as_record(event, draws))
        if self.story is not None:
            try:
                self.story(event, draws)
            except Exception as error:
                self.story, self.story_failed = None, True
                note(f"error: the later steps are lost, but not the routes: {error!r}")


class TraceFile:
    """A trace that appears whole or not at all, or that flows to standard output for ``-``."""

    def __init__(self, path: str) -> None:
        self._path, self._stack = path, ExitStack()
        self._write: Callable[[str], object] | None
        if path == "-":
            self._write = lambda line: print(line, flush=True)
        else:
            file = self._stack.enter_context(atomic_file(path))
            self._write = lambda line: file.write(f"{line}\n".encode())
        self.failed = False

    def write(self, record: dict[str, Any]) -> None:
        """Add one line."""
        if self._write is not None:
            try:
                self._write(json.dumps(record))
            except OSError as error:
                self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        """A reader that has seen enough, as ``head`` does, closes the pipe. That is no failure."""
        self._write, self.failed = None, not isinstance(error, BrokenPipeError)
        if self.failed:
            cause = f"{self._path}: {error.strerror}" if isinstance(error, OSError) else error
            note(f"error: the trace is lost, but not the routes: {cause}")
        with suppress(OSError, TopRefError):
            if self._path == "-":
                discard(sys.stdout)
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
    instance: Instance,
    started: float,
    *,
    quiet: bool = False,
    trace: str | None = None,
    story: Observer | None = None,
) -> Iterator[Watch]:
    """Watch the search inside. The trace file appears, whole, when it is over."""
    scrolling = trace == "-" and _is_terminal()
    with ExitStack() as stack:
        interrupt = stack.enter_context(gentle_interrupt())
        file = None if trace is None else stack.enter_context(TraceFile(trace))
        line = stack.enter_context(ProgressLine(not quiet and not scrolling))
        yield Watch(instance, started, interrupt, line, file, story)


def page(lines: Iterable[str], wait: bool) -> None:
    """Print a long text. If it may ``wait``, a terminal's pager shows it a screen at a time."""
    import pydoc  # imported late for a quick start-up

    text = "".join(f"{printable(line)}\n" for line in lines)
    wait = wait and _is_terminal() and text.count("\n") >= shutil.get_terminal_size().lines
    try:
        if wait:
            pydoc.pager(text)
        else:
            print(text, end="", flush=True)
    except KeyboardInterrupt:  # the answer comes after this text, and must still be shown
        pass
    except OSError:
        if sys.stdout is not sys.stderr:
            raise
        discard(sys.stderr)


def _is_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()
