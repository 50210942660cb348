"""A child process that may hang, crash or flood, and that must not outlive the runner.

Three threads serve its three pipes, so that no pipe can block the runner.
"""

import os
import subprocess
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Semaphore, Thread
from typing import IO

from top_ref.external.families import how_it_ended, kill_family, start
from top_ref.external.protocol import clipped

LONGEST_REPLY = 16 << 20
"""Bytes in one line, unless the caller knows that the right reply is long."""

GRACE = 1.0
"""Seconds for a port to exit by itself, and for its last output to arrive."""


class PortFault(Exception):
    """The port broke the protocol. It has been killed, and the next request starts it again."""


class Hang(PortFault):
    """No reply came in time."""


class Process:
    """One life of the program."""

    def __init__(
        self,
        command: list[str],
        environment: Mapping[str, str] | None,
        heard: Callable[[bytes], None],
    ) -> None:
        pipe = subprocess.PIPE
        self.child = start(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
        self.outgoing: SimpleQueue[bytes] = SimpleQueue()
        self.incoming: SimpleQueue[bytes] = SimpleQueue()
        self.wanted = Semaphore(0)
        self.longest = LONGEST_REPLY
        self.over = Event()
        self.threads = [
            Thread(target=self._write, args=(self.child.stdin,), daemon=True),
            Thread(target=self._read, args=(self.child.stdout,), daemon=True),
            Thread(target=self._listen, args=(self.child.stderr, heard), daemon=True),
        ]
        for thread in self.threads:
            thread.start()

    def exchange(self, line: bytes, timeout: float, longest: int = LONGEST_REPLY) -> bytes:
        """Send a line, and wait for one of fewer than ``longest`` bytes."""
        self.longest = longest
        self.wanted.release()
        self.outgoing.put(line)
        received = self._receive(timeout)
        if len(received) >= longest:
            raise PortFault(f"the port flooded its output: over {longest >> 20} MB in a line")
        if not received.endswith(b"\n"):
            raise PortFault(self._how_it_ended(received))
        return received

    def _receive(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline and self.child.poll() is None:
            with suppress(Empty):
                return self.incoming.get(timeout=0.05)
        exited = self.child.poll() is not None
        with suppress(Empty):  # a child of the port may be holding the pipe open
            return self.incoming.get(timeout=GRACE if exited else 0)
        if exited:
            return b""
        raise Hang(
            f"no reply within {timeout:g} s: the port hangs, or does not end its reply "
            "with a newline and flush it"
        )

    def _how_it_ended(self, partial: bytes) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(GRACE)
        status = self.child.returncode
        how = "closed its output" if status is None else how_it_ended(status)
        shown = clipped(partial.decode(errors="replace"))
        return f"the port {how} before it replied" + (f"; it printed: {shown}" if shown else "")

    def end(self, grace: float) -> None:
        """Close the input, give the port a moment to leave, and kill all that is left of it."""
        try:
            if grace:
                self.outgoing.put(b"")
                with suppress(subprocess.TimeoutExpired):
                    self.child.wait(grace)
        finally:
            kill_family(self.child.pid)
            self.child.wait()
        self.over.set()
        self.wanted.release()
        self.outgoing.put(b"")
        for thread in self.threads:
            thread.join(GRACE)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while line := self.outgoing.get():
                pipe.write(line)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        """Read a line only when one is due, so that a flood fills the pipe and not our memory."""
        with pipe:
            while self.wanted.acquire() and not self.over.is_set():
                self.incoming.put(pipe.readline(self.longest))

    def _listen(self, pipe: IO[bytes], heard: Callable[[bytes], None]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                with suppress(OSError, ValueError):  # our own standard error may be closed
                    heard(chunk)
