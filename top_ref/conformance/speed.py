"""Time a port against the reference: the same requests, over the same pipes, in the same run."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from top_ref.conformance.attempts import Attempt, Result, stderr_of
from top_ref.conformance.cases import Case, tolerance_for
from top_ref.conformance.failures import Failures
from top_ref.conformance.judging import fault_in
from top_ref.conformance.runner import Run
from top_ref.conformance.selection import Selection
from top_ref.conformance.workloads import WORKLOADS, Workload
from top_ref.external.port import Port
from top_ref.external.process import Hang, PortFault
from top_ref.external.protocol import BLOCKS
from top_ref.model.errors import InputError, TopRefError

ROUNDS = 3
"""The two take turns, and the quickest time of each counts: the first round is a warm-up."""

PATIENCE = 20
"""Beyond its timeout, a port may take this many times as long as the reference."""


def workloads_for(selection: Selection) -> list[Workload]:
    """All the workloads, or those of the named algorithms and blocks."""
    topics = selection.algorithms + selection.blocks
    chosen = [workload for workload in WORKLOADS if not topics or workload.topic in topics]
    if not chosen:
        timed = ", ".join(dict.fromkeys(workload.topic for workload in WORKLOADS))
        raise InputError(f"no workload times {', '.join(topics)}; there are workloads for {timed}")
    return chosen


def race(
    run: Run,
    port: Port,
    workloads: Sequence[Workload],
    min_speedup: float,
    failures: Failures,
    fail_fast: bool = False,
) -> None:
    """Time each workload. The geometric mean of the speed-ups must reach ``min_speedup``."""
    with _reference() as reference:
        for workload in workloads:
            case, timed = _time(port, reference, workload)
            result = failures.keep(case, timed) if timed.result.status == "failed" else timed.result
            run.add(replace(result, level=None), hung=timed.fault is Hang)
            if run.problems or (fail_fast and result.status == "failed"):
                break
    if speedups := [result.speedup for result in run.results if result.speedup]:
        run.speedup = geometric_mean(speedups)
        if run.speedup < min_speedup:
            run.problems.append(f"the speed-up, {run.speedup:.3g}, is under {min_speedup:g}")


def _time(port: Port, reference: Port, workload: Workload) -> tuple[Case, Attempt]:
    """Both programs are running before any clock starts, and every answer is checked."""
    request, level = workload.request(), 2 if workload.topic in BLOCKS else 3
    result = Result(level, workload.topic, workload.name, "failed")
    ours, theirs = [], []
    for _ in range(ROUNDS):
        try:
            expected = reference.ask(request)
        except PortFault as fault:
            raise TopRefError(f"the reference failed on {workload.name}: {fault}") from None
        del expected["id"]
        case = Case(workload.name, level, request, expected, tolerance_for(request))
        try:
            reply = port.ask(request, PATIENCE * reference.seconds)
        except PortFault as fault:
            failed = replace(result, message=str(fault), stderr=stderr_of(port))
            return case, Attempt(failed, fault=type(fault))
        if reply["status"] == "unsupported":
            return case, Attempt(replace(result, status="unsupported"))
        if message := fault_in(reply, case):
            return case, Attempt(replace(result, message=message, stderr=stderr_of(port)))
        ours.append(reference.seconds)
        theirs.append(port.seconds)
    times = replace(result, seconds=min(theirs), reference_seconds=min(ours))
    return case, Attempt(replace(times, status="passed", speedup=min(ours) / min(theirs)))


def _reference() -> Port:
    """This very copy of top_ref as a port, so that it pays for the pipes and the JSON too."""
    paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, "-P", "-m", "top_ref", "adapter"]
    return Port(command, timeout=600, environment=environment)
