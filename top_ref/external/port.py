"""The program under test: requests go in, and only well-formed replies come out."""

import json
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from top_ref.external.families import cpu_seconds
from top_ref.external.process import GRACE, LONGEST_REPLY, PortFault, Process
from top_ref.external.protocol import PROTOCOL, Json, brief, clipped, encode, features_of

DEEPEST_REPLY = 64
"""Levels of nesting."""

SHOWN_STDERR = 20_000
KEPT_STDERR = 1_500
"""Characters of standard error: passed on in a whole run, and kept with each failure."""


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
        self._process: Process | None = None
        self._requests = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *details: object) -> None:
        self._end(GRACE if error is None else 0.0)

    def start(self) -> None:
        """Start the program and greet it, unless it is running."""
        if self._process is None:
            self.stderr = ""
            self._process = Process(self.command, self._environment, self._heard)
            reply = self._exchange({"op": "hello", "protocol": PROTOCOL}, self.timeout)
            if reply["status"] != "ok":
                self._end(GRACE)
                raise PortFault(f"the port does not speak {PROTOCOL}: it replied {brief(reply)}")
            self.name = clipped(str(reply["result"].get("name", "")), 80)
            self.features = features_of(reply["result"].get("features"))

    @property
    def pid(self) -> int | None:
        """The program's process id, while it is running."""
        return None if self._process is None else self._process.child.pid

    def cpu_seconds(self) -> float:
        """A clock of the program's CPU time. It starts afresh with the program."""
        return 0.0 if self.pid is None else cpu_seconds(self.pid)

    def arguments(self) -> list[str]:
        """The words that name this port on ``conform``'s command line."""
        return ["--", *self.command]

    def stop(self) -> None:
        """End the program, so that the next request meets one that remembers nothing."""
        self._end(0.0)

    def ask(self, request: Json, extra_seconds: float = 0.0, longest: int = LONGEST_REPLY) -> Json:
        """A well-formed reply of fewer than ``longest`` bytes, or a ``PortFault``."""
        self.start()
        self.stderr = ""
        return self._exchange(request, self.timeout + extra_seconds, longest)

    def _exchange(self, request: Json, timeout: float, longest: int = LONGEST_REPLY) -> Json:
        assert self._process is not None
        self._requests += 1
        line = encode({"id": self._requests, **request})
        began = time.perf_counter()
        try:
            received = self._process.exchange(line, timeout, longest)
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
        shown = clipped(line.decode(errors="replace").strip()) or "an empty line"
        raise PortFault(
            f"the port printed a line that is not a JSON object of the protocol: {shown}"
        )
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
