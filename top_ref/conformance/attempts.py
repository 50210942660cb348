"""Put one case to a port, and say how it did."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from top_ref.conformance.cases import Case
from top_ref.conformance.judging import fault_in, gap_of
from top_ref.external.port import KEPT_STDERR, Port
from top_ref.external.process import LONGEST_REPLY, PortFault
from top_ref.external.protocol import Json, clipped, encode, needs_of

Status = Literal["passed", "failed", "unsupported"]

REPLY_ALLOWANCE = 4
"""A reply may be so many times as long as the reference's, where that is over the usual limit."""


@dataclass(frozen=True)
class Result:
    """How a port did on one case. The fields are the keys of the JSON report."""

    level: int | None
    """``None`` for the greeting and for a speed workload."""
    topic: str
    name: str
    status: Status
    message: str = ""
    seconds: float = 0.0
    stderr: str = ""
    gap: float | None = None
    proven: bool | None = None
    """Whether the gap is from a proven optimum, and not just from the best score known."""
    saved: str | None = None
    repeat: str | None = None
    reference_seconds: float | None = None
    speedup: float | None = None


class Attempt(NamedTuple):
    """A result, with the reply if there was one, or else how the port broke the protocol."""

    result: Result
    reply: Json | None = None
    fault: type[PortFault] | None = None


def attempt(port: Port, case: Case, time_limit: float) -> Attempt:
    """Ask and judge. ``time_limit`` is sent at level 1 only."""
    result = Result(case.level, case.topic, case.name, "failed")
    if unasked := needs_of(case.request) - port.features:
        reason = f"not sent, since the port did not ask for {', '.join(sorted(unasked))}"
        return Attempt(replace(result, status="unsupported", message=reason))
    try:
        reply = _ask(port, case, time_limit)
    except PortFault as fault:
        failed = replace(result, message=str(fault), seconds=port.seconds, stderr=stderr_of(port))
        return Attempt(failed, fault=type(fault))
    result = replace(result, seconds=port.seconds)
    if reply["status"] == "unsupported":
        reason = clipped(str(reply.get("message", "")))
        return Attempt(replace(result, status="unsupported", message=reason), reply)
    if message := fault_in(reply, case):
        message = "\n".join([message, *(f"working: {step}" for step in case.working)])
        return Attempt(replace(result, message=message, stderr=stderr_of(port)), reply)
    gap = gap_of(reply, case)
    proven = None if gap is None else case.optimum is not None
    return Attempt(replace(result, status="passed", gap=gap, proven=proven), reply)


def _ask(port: Port, case: Case, time_limit: float) -> Json:
    """The limits on the time and on the length of the reply both grow with the work."""
    extra_seconds = port.timeout * (case.work - 1)
    if case.level == 1:
        return port.ask(case.request | {"time_limit": time_limit}, extra_seconds + time_limit)
    expected_bytes = len(encode(case.expect or {})) if case.work > 1 else 0
    longest = max(LONGEST_REPLY, REPLY_ALLOWANCE * expected_bytes)
    return port.ask(case.request, extra_seconds, longest)


def stderr_of(port: Port) -> str:
    """The end of the port's standard error, made safe to show."""
    return clipped(port.stderr.replace("\r\n", "\n").expandtabs(4), 4 * KEPT_STDERR).rstrip()
