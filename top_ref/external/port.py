"""The program under test: requests go in, and only well-formed replies come out.

It may hang, crash or flood, so its pipes are served by threads that the runner can abandon.
"""

import json
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from subprocess import PIPE, Popen, TimeoutExpired
from threading import Thread
from typing import IO, Any, Self

from top_ref.external import families
from top_ref.external.protocol import PROTOCOL, Json, brief, clipped, encode, features_of

LONGEST_REPLY, DEEPEST_REPLY = 16 << 20, 64
"""Bytes in one line, unless the caller knows that the right reply is long; levels of nesting."""

SHOWN_STDERR, KEPT_STDERR = 20_000, 1_500
"""Characters of standard error: passed on in a whole run, and kept with each failure."""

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
        self.features: frozenset[str] = frozenset()
        """What the port asked for in its reply to ``hello``."""
        self.seconds = 0.0
        """From sending the last request to receiving the whole of its reply."""
        self.stderr = ""
        """The end of what the port wrote to standard error since the last request."""
        self._show, self._shown = show, 0
        self._environment = environment
        self._child: Popen[bytes] | None = None
        self._listener = self._talker = Thread()
        self._requests = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *details: object) -> None:
        self.stop(GRACE if error is None else 0.0)

    def start(self) -> None:
        """Start the program and greet it, unless it is running."""
        if self._child is None:
            self.stderr, pipes = "", dict.fromkeys(("stdin", "stdout", "stderr"), PIPE)
            self._child = families.start(self.command, env=self._environment, **pipes)
            self._listener = _in_the_background(self._listen, self._child.stderr)
            reply = self._exchange({"op": "hello", "protocol": PROTOCOL}, self.timeout)
            if reply["status"] != "ok":
                self.stop(GRACE)
                raise PortFault(f"the port does not speak {PROTOCOL}: it replied {brief(reply)}")
            self.name = clipped(str(reply["result"].get("name", "")), 80)
            self.features = features_of(reply["result"].get("features"))

    def cpu_seconds(self) -> float:
        """A clock of the program's CPU time. It starts afresh with the program."""
        return 0.0 if self._child is None else families.cpu_seconds(self._child.pid)

    def arguments(self) -> list[str]:
        """The words that name this port on ``conform``'s command line."""
        return ["--", *self.command]

    def stop(self, grace: float = 0.0) -> None:
        """Close the program's input, give it so long to leave, and kill all that is left of it."""
        child, self._child = self._child, None
        if child is None:
            return
        assert child.stdin and child.stdout
        try:
            with suppress(OSError, TimeoutExpired):
                if grace:
                    child.stdin.close()
                    child.wait(grace)
        finally:
            families.kill_family(child.pid)
            child.wait()
        for thread in filter(Thread.is_alive, (self._listener, self._talker)):
            thread.join(GRACE)
        if not self._talker.is_alive():  # or else a daemon holds the pipes, and closing would block
            child.stdout.close()
            with suppress(OSError):
                child.stdin.close()

    def ask(self, request: Json, extra_seconds: float = 0.0, longest: int = LONGEST_REPLY) -> Json:
        """A well-formed reply of fewer than ``longest`` bytes, or a ``PortFault``."""
        self.start()
        self.stderr = ""
        return self._exchange(request, self.timeout + extra_seconds, longest)

    def _exchange(self, request: Json, timeout: float, longest: int = LONGEST_REPLY) -> Json:
        assert self._child is not None
        self._requests += 1
        line, received = encode({"id": self._requests, **request}), bytearray()
        began = time.perf_counter()
        self._talker = _in_the_background(_talk, self._child, line, longest, received)
        try:
            _wait_for_a_line(self._child, self._talker, received, timeout, longest)
            self.seconds = time.perf_counter() - began
            return _parse(bytes(received), self._requests)
        except PortFault:
            self.seconds = time.perf_counter() - began
            self.stop()
            raise

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                with suppress(OSError, ValueError):  # our own standard error may be closed
                    self._heard(chunk)

    def _heard(self, chunk: bytes) -> None:
        """Standard error never decides anything. It is passed on, up to a point."""
        text = chunk.decode(errors="replace")
        self.stderr = (self.stderr + text)[-KEPT_STDERR:]
        if self._shown < SHOWN_STDERR:
            self._show(text[: SHOWN_STDERR - self._shown])
            self._shown += len(text)
            if self._shown >= SHOWN_STDERR:
                self._show("\n(the rest of the port's standard error is shown only for failures)\n")


def _in_the_background(work: Callable[..., None], *arguments: Any) -> Thread:
    thread = Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def _talk(child: Any, line: bytes, longest: int, received: bytearray) -> None:
    """Read only when a reply is due, so that a flood fills the pipe and not our memory."""
    with suppress(OSError):
        child.stdin.write(line)
        child.stdin.flush()
    received += child.stdout.readline(longest)


def _wait_for_a_line(
    child: "Popen[bytes]", talker: Thread, received: bytearray, timeout: float, longest: int
) -> None:
    """A child of the port may hold the pipe open, so the port's own end is watched for too."""
    deadline = time.monotonic() + timeout
    while talker.is_alive() and child.poll() is None:
        if time.monotonic() > deadline:
            cause = "the port hangs, or does not end its reply with a newline and flush it"
            raise Hang(f"no reply within {timeout:g} s: {cause}")
        talker.join(0.05)
    talker.join(GRACE)
    if len(received) >= longest:
        raise PortFault(f"the port flooded its output: over {longest >> 20} MB in a line")
    if not received.endswith(b"\n"):
        how, shown = "closed its output", clipped(received.decode(errors="replace"))
        with suppress(TimeoutExpired):
            how = families.how_it_ended(child.wait(GRACE))
        raise PortFault(f"the port {how} before it replied" + (shown and f"; it printed: {shown}"))


def _parse(line: bytes, number: int) -> Json:
    try:
        reply = json.loads(line.decode("utf-8-sig"), parse_constant=int)  # int refuses NaN
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict) or _too_deep(reply):
        shown = clipped(line.decode(errors="replace").strip()) or "an empty line"
        raise PortFault(f"the port printed what is not a JSON object of the protocol: {shown}")
    if reply.get("status") not in ("ok", "invalid", "unsupported"):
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
