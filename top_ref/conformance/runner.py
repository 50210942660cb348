"""Put cases to a port, and shrink and save the first failure of each group."""

import re
import shlex
import time
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from top_ref.conformance.cases import Case, cases_text
from top_ref.conformance.judging import fault_in, gap_of
from top_ref.conformance.port import KEPT_STDERR, Port
from top_ref.conformance.process import Hang, PortFault
from top_ref.conformance.protocol import printable
from top_ref.conformance.selection import Selection
from top_ref.conformance.shrinking import shrink
from top_ref.formats.files import write_atomically
from top_ref.model.errors import TopRefError

MOST_HANGS = 3
"""After so many hangs in a row the run ends, since each costs a whole timeout."""

MOST_SHRUNK = 10
SHRINK_SECONDS = 5.0

Status = Literal["passed", "failed", "unsupported"]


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
    saved: str | None = None
    repeat: str | None = None
    reference_seconds: float | None = None
    speedup: float | None = None


@dataclass
class Run:
    """Everything that a report tells."""

    command: list[str]
    port: str = ""
    seed: int | None = None
    results: list[Result] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Why the run fails, besides any failed case."""
    speedup: float | None = None

    @property
    def passed(self) -> bool:
        return not self.problems and all(result.status != "failed" for result in self.results)


def conform(port: Port, cases: Iterable[Case], folder: Path | None, time_limit: float) -> Run:
    """Run the cases. Failures are shrunk and saved in ``folder``, unless it is ``None``."""
    run = greet(port)
    if not run.passed:
        return run
    failed_groups: list[tuple[int, str]] = []
    hangs = 0
    for case in cases:
        result, fault = attempt(port, case, time_limit)
        if result.status == "failed" and folder and (case.level, case.topic) not in failed_groups:
            failed_groups.append((case.level, case.topic))
            if len(failed_groups) <= MOST_SHRUNK and fault is not Hang:
                case, result = _shrunk(port, case, result, fault, time_limit)
            result = _saved(port, case, result, folder, time_limit)
        run.results.append(result)
        hangs = hangs + 1 if fault is Hang else 0
        if hangs == MOST_HANGS:
            run.problems.append(f"stopped after {MOST_HANGS} hangs in a row")
            break
    return run


def greet(port: Port) -> Run:
    """Start the port. If it cannot say hello, that is the run's one failed case."""
    try:
        port.start()
    except PortFault as fault:
        failure = Result(None, "hello", "greeting", "failed", str(fault), stderr=stderr_of(port))
        return Run(port.command, results=[failure])
    return Run(port.command, port.name)


def attempt(port: Port, case: Case, time_limit: float) -> tuple[Result, type[PortFault] | None]:
    """The result of one case, and the way in which the port broke the protocol, if it did."""
    result = Result(case.level, case.topic, case.name, "failed")
    request = case.request | {"time_limit": time_limit} if case.level == 1 else case.request
    try:
        reply = port.ask(request, time_limit if case.level == 1 else 0.0)
    except PortFault as fault:
        failed = replace(result, message=str(fault), seconds=port.seconds, stderr=stderr_of(port))
        return failed, type(fault)
    result = replace(result, seconds=port.seconds)
    if reply["status"] == "unsupported":
        reason = printable(str(reply.get("message", "")))
        return replace(result, status="unsupported", message=reason), None
    if message := fault_in(reply, case):
        message = "\n".join([message, *(f"working: {step}" for step in case.working)])
        return replace(result, message=message, stderr=stderr_of(port)), None
    return replace(result, status="passed", gap=gap_of(reply, case)), None


def stderr_of(port: Port) -> str:
    return printable(port.stderr.replace("\r\n", "\n").expandtabs(4), 4 * KEPT_STDERR).rstrip()


def check_support(run: Run, selection: Selection, strict: bool) -> None:
    """Silence is not success: whatever the user asked for by name must have been tested."""
    tested = [result for result in run.results if result.status != "unsupported"]
    if not tested:
        run.problems.append("the port supports none of the cases, so nothing was tested")
        return
    if run.passed:
        levels, topics = {result.level for result in tested}, {result.topic for result in tested}
        lacking = [f"level {level}" for level in selection.levels if level not in levels]
        lacking += [name for name in selection.algorithms + selection.blocks if name not in topics]
        if lacking:
            run.problems.append(f"the port supports no case of {', '.join(lacking)}")
    if strict and (skipped := len(run.results) - len(tested)):
        run.problems.append(f"--strict allows no unsupported case, and there are {skipped}")


def _shrunk(
    port: Port, case: Case, result: Result, fault: type[PortFault] | None, time_limit: float
) -> tuple[Case, Result]:
    """A smaller case that fails in the same way. A worked or invalid case is small already."""
    if case.working or (case.expect is not None and case.expect["status"] != "ok"):
        return case, result
    deadline = time.monotonic() + SHRINK_SECONDS
    latest = [result]

    def fails(smaller: Case) -> bool:
        again, its_fault = attempt(port, smaller, time_limit)
        if again.status == "failed" and its_fault is fault:
            latest.append(again)
        return latest[-1] is again

    small = shrink(case, fails, lambda: time.monotonic() > deadline)
    if small is case or "instance" not in case.request:
        return small, latest[-1]
    before, after = (len(each.request["instance"]["scores"]) for each in (case, small))
    note = f"shrunk from {before} points to {after}" if after < before else "simplified"
    return small, replace(latest[-1], message=f"{latest[-1].message}\n({note})")


def _saved(port: Port, case: Case, result: Result, folder: Path, time_limit: float) -> Result:
    path = folder / (
        re.sub(r"[^\w.-]", "_", f"level{case.level}-{case.topic}-{case.name}") + ".json"
    )
    limits = ["--timeout", f"{port.timeout:g}"]
    limits += ["--time-limit", f"{time_limit:g}"] if case.level == 1 else []
    repeat = shlex.join(["top-ref", "conform", "--replay", str(path), *limits, "--", *port.command])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(path, cases_text([case], repeat=repeat, comment=result.message))
    except (OSError, TopRefError) as error:
        return replace(result, message=f"{result.message}\n(could not be saved: {error})")
    return replace(result, saved=str(path), repeat=repeat)
