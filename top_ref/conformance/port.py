"""The program under test, as a process that may hang, crash, babble or flood.

Three threads serve its three pipes, so that no pipe can block the runner. The port leads a process
group of its own, and the whole group is killed after any fault and at the end.
"""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event, Semaphore, Thread
from typing import IO, Any, Self

from top_ref.conformance.protocol import PROTOCOL, STATUSES, Json, brief, encode, printable
from top_ref.model.errors import InputError

LONGEST_REPLY = 16 << 20
"""Bytes in one line. The longest right reply to a bundled case is a few hundred kilobytes."""

DEEPEST_REPLY = 64
SHOWN_STDERR = 20_000
KEPT_STDERR = 1_500
GRACE = 1.0
"""Seconds for a port to exit by itself, and for its last output to arrive."""


class PortFault(Exception):
    """The port broke the protocol. It has been killed, and the next request starts it again."""


class Hang(PortFault):
    """No reply came in time."""


class Port:
    """Ask a program one request at a time. Use it in a ``with`` block."""

    def __init__(
        self,
        command: Sequence[str],
        timeout: float,
        show: Callable[[str], object] = lambda text: None,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.command = list(command)
        self.timeout = timeout
        self.name = ""
        self.seconds = 0.0
        """From sending the last request to receiving the whole of its reply."""
        self.stderr = ""
        """The end of what the port wrote to standard error since the last request."""
        self._show, self._shown = show, 0
        self._environment = environment
        self._process: _Process | None = None
        self._requests = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *details: object) -> None:
        self._end(GRACE if error is None else 0.0)

    def start(self) -> None:
        """Start the program and greet it, unless it is running."""
        if self._process is None:
            self.stderr = ""
            self._process = _Process(self.command, self._environment, self._heard)
            reply = self._exchange({"op": "hello", "protocol": PROTOCOL}, self.timeout)
            if reply["status"] != "ok":
                self._end(GRACE)
                raise PortFault(f"the port does not speak {PROTOCOL}: it replied {brief(reply)}")
            self.name = printable(str(reply["result"].get("name", "")), 80)

    def ask(self, request: Json, extra_seconds: float = 0.0) -> Json:
        """A well-formed reply to the request, or a ``PortFault``."""
        self.start()
        self.stderr = ""
        return self._exchange(request, self.timeout + extra_seconds)

    def _exchange(self, request: Json, timeout: float) -> Json:
        assert self._process is not None
        self._requests += 1
        line = encode({"id": self._requests, **request})
        began = time.perf_counter()
        try:
            received = self._process.exchange(line, timeout)
            self.seconds = time.perf_counter() - began
            return _parse(received, self._requests)
        except PortFault:
            self.seconds = time.perf_counter() - began
            self._end(0.0)
            raise

    def _end(self, grace: float) -> None:
        if self._process is not None:
            self._process.end(grace)
            self._process = None

    def _heard(self, chunk: bytes) -> None:
        """Standard error never decides anything. It is passed on, up to a point."""
        text = chunk.decode(errors="replace")
        self.stderr = (self.stderr + text)[-KEPT_STDERR:]
        if self._shown < SHOWN_STDERR:
            self._show(text[: SHOWN_STDERR - self._shown])
            self._shown += len(text)
            if self._shown >= SHOWN_STDERR:
                self._show("\n(the rest of the port's standard error is shown only for failures)\n")


def _parse(line: bytes, number: int) -> Json:
    try:
        reply = json.loads(line.decode("utf-8-sig"), parse_constant=int)  # int refuses NaN
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict) or _too_deep(reply):
        shown = printable(line.decode(errors="replace").strip()) or "an empty line"
        raise PortFault(
            f"the port printed a line that is not a JSON object of the protocol: {shown}"
        )
    if reply.get("status") not in STATUSES:
        raise PortFault(f"a reply's status must be ok, invalid or unsupported: {brief(reply)}")
    if reply.get("id") != number:
        raise PortFault(f"expected one reply with the id {number}, but got {brief(reply)}")
    if reply["status"] == "ok" and not isinstance(reply.get("result"), dict):
        raise PortFault(f"an ok reply needs an object as its result: {brief(reply)}")
    return reply


def _too_deep(reply: Json) -> bool:
    layer: list[Any] = [reply]
    for _ in range(DEEPEST_REPLY):
        inside = (item.values() if isinstance(item, dict) else item for item in layer)
        layer = [item for items in inside for item in items if isinstance(item, dict | list)]
    return bool(layer)


class _Process:
    """One life of the program."""

    def __init__(
        self,
        command: list[str],
        environment: Mapping[str, str] | None,
        heard: Callable[[bytes], None],
    ) -> None:
        pipe = subprocess.PIPE
        try:
            self.child = subprocess.Popen(
                command,
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                env=environment,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"cannot start {command[0]!r}: {error.strerror}") from None
        self.outgoing: SimpleQueue[bytes] = SimpleQueue()
        self.incoming: SimpleQueue[bytes] = SimpleQueue()
        self.wanted = Semaphore(0)
        self.over = Event()
        self.threads = [
            Thread(target=self._write, args=(self.child.stdin,), daemon=True),
            Thread(target=self._read, args=(self.child.stdout,), daemon=True),
            Thread(target=self._listen, args=(self.child.stderr, heard), daemon=True),
        ]
        for thread in self.threads:
            thread.start()

    def exchange(self, line: bytes, timeout: float) -> bytes:
        """Send a line, and wait for one."""
        self.wanted.release()
        self.outgoing.put(line)
        received = self._receive(timeout)
        if len(received) >= LONGEST_REPLY:
            raise PortFault(f"the port flooded its output: over {LONGEST_REPLY >> 20} MB in a line")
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
        if status is None:
            how = "closed its output"
        elif status < 0:
            how = f"crashed with signal {-status} ({signal.strsignal(-status)})"
        else:
            how = f"exited with status {status}"
        shown = printable(partial.decode(errors="replace"))
        return f"the port {how} before it replied" + (f"; it printed: {shown}" if shown else "")

    def end(self, grace: float) -> None:
        """Close the input, give the port a moment to leave, and kill all that is left of it."""
        try:
            self.over.set()
            self.outgoing.put(b"")
            self.wanted.release()
            with suppress(subprocess.TimeoutExpired):
                self.child.wait(grace)
        finally:
            _kill_group(self.child.pid)
            self.child.kill()
            self.child.wait()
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
                self.incoming.put(pipe.readline(LONGEST_REPLY))

    def _listen(self, pipe: IO[bytes], heard: Callable[[bytes], None]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                with suppress(OSError, ValueError):  # our own standard error may be closed
                    heard(chunk)


def _kill_group(leader: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)
