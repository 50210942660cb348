"""The terminal: safe text, messages on standard error, the progress line and Ctrl-C."""

import re
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(line: str) -> str:
    """Spell out the characters that would steer a terminal, break the line or reorder it."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], line)


def show(lines: Iterable[str]) -> None:
    """Print results. Labels and names come from files, so every line is made printable."""
    print("\n".join(map(printable, lines)), flush=True)


def note(message: str) -> None:
    """Print a warning, an error or news on standard error."""
    if sys.stderr is not None:
        print("top-ref:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)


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
        print(f"\r{text:<{self._width}}", end="", file=sys.stderr, flush=True)
        self._next, self._width = time.monotonic() + self.INTERVAL, len(text)

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def gentle_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into a request to stop. A second one interrupts as usual."""
    requested = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield requested
        return
    first = 0.0

    def handle(*_: object) -> None:
        nonlocal first
        if not requested.is_set():
            first = time.monotonic()
            requested.set()
        elif time.monotonic() - first > 0.25:  # wrappers such as timeout deliver one signal twice
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield requested
    finally:
        signal.signal(signal.SIGINT, previous)
