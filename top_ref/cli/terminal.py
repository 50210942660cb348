"""The terminal: safe text, messages on standard error, the progress line and signals."""

import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from top_ref.model.wording import printable

SCREEN = 20
"""How many lines of a long list are shown."""


def show(lines: Iterable[str]) -> None:
    """Print results. Labels and names come from files, so every line is made printable."""
    print("\n".join(map(printable, lines)), flush=True)


def shortened(lines: Iterable[str], show_all: bool) -> list[str]:
    """A list cut to what a screen holds, with a last line that says how to see the rest."""
    lines = list(lines)
    if show_all or len(lines) <= SCREEN + 1:
        return lines
    return [*lines[:SCREEN], f"  and {len(lines) - SCREEN:,} more, which --all shows"]


def note(message: str) -> None:
    """Print a warning, an error or news on standard error."""
    _tell("top-ref: " + printable(message, keep="\n") + "\n")


def _tell(text: str) -> None:
    """The terminal may be closed or the pipe broken, and a message must never cost an answer."""
    try:
        if sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send the rest of a stream nowhere, so that Python does not fail on it again at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class ProgressLine:
    """One line of standard error that is rewritten in place. It is silent off a terminal."""

    INTERVAL = 0.2

    def __init__(self, wanted: bool = True) -> None:
        self.active = wanted and sys.stderr is not None and sys.stderr.isatty()
        self._next = time.monotonic() + self.INTERVAL
        self._width = 0

    @property
    def due(self) -> bool:
        """Whether it is time for ``update``."""
        return self.active and time.monotonic() >= self._next

    def update(self, text: str) -> None:
        """Replace the line."""
        text = printable(text)[: shutil.get_terminal_size().columns - 1]
        _tell(f"\r{text:<{self._width}}")
        self._next, self._width = time.monotonic() + self.INTERVAL, len(text)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            _tell(f"\r{'':<{self._width}}\r")


class Terminated(KeyboardInterrupt):
    """A signal other than Ctrl-C ended the program. Like Ctrl-C, it lets files be tidied up."""

    def __init__(self, number: int) -> None:
        self.status = 128 + number


class StopRequest(threading.Event):
    """Set when a signal asks the program to stop, with that signal's ``number``."""

    number: int = signal.SIGINT

    @property
    def cause(self) -> str:
        """What happened, for a message."""
        name = signal.Signals(self.number).name
        return "interrupted" if self.number == signal.SIGINT else f"stopped by {name}"

    @property
    def status(self) -> int:
        """The exit status that a shell shows for a program ended by this signal."""
        return 128 + self.number


@contextmanager
def orderly_termination() -> Iterator[None]:
    """Turn SIGTERM and its like into an exception, so that no part of a file is left behind.

    Supervisors often send it twice, and the second must not cut the tidying short.
    """
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1:
            raise Terminated(number)

    with _handling(_terminations(), handle):
        yield


@contextmanager
def gentle_interrupt() -> Iterator[StopRequest]:
    """Turn the first Ctrl-C or SIGTERM into a request to stop. A second one ends the program.

    Wrappers such as ``timeout`` deliver one signal twice in a moment, and a closed terminal may
    send any number of SIGHUP. Neither counts as a second one.
    """
    requested = StopRequest()
    first = 0.0

    def handle(number: int, _: object) -> None:
        nonlocal first
        if not requested.is_set():
            first, requested.number = time.monotonic(), number
            requested.set()
        elif number in (signal.SIGINT, signal.SIGTERM) and time.monotonic() - first > 0.25:
            raise KeyboardInterrupt if number == signal.SIGINT else Terminated(number)

    with _handling([signal.SIGINT, *_terminations()], handle):
        yield requested


def _terminations() -> list[int]:
    """The signals from schedulers and closed terminals, unless the program ignores them."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    return [number for number in numbers if signal.getsignal(number) != signal.SIG_IGN]


@contextmanager
def _handling(numbers: list[int], handle: Callable[[int, object], None]) -> Iterator[None]:
    """Only the main thread can handle signals. A forked child keeps the default for them."""
    parent = os.getpid()

    def in_parent_only(number: int, frame: object) -> None:
        if os.getpid() == parent or number == signal.SIGINT:
            return handle(number, frame)
        signal.signal(number, signal.SIG_DFL)
        return signal.raise_signal(number)

    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {n: signal.signal(n, in_parent_only) for n in numbers if on_main_thread}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
