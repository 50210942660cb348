"""Time a port against the reference: the same requests, over the same pipes, in the same run."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

from top_ref.conformance.cases import Case, tolerance_for
from top_ref.conformance.judging import fault_in
from top_ref.conformance.port import Port
from top_ref.conformance.process import Hang, PortFault
from top_ref.conformance.runner import MOST_HANGS, Result, Run, greet, stderr_of
from top_ref.conformance.selection import Selection
from top_ref.conformance.workloads import WORKLOADS, Workload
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


def race(port: Port, workloads: Sequence[Workload], min_speedup: float) -> Run:
    """Time each workload. The geometric mean of the speed-ups must reach ``min_speedup``."""
    run = greet(port)
    if not run.passed:
        return run
    hangs = 0
    with _reference() as reference:
        for workload in workloads:
            result = Result(None, workload.topic, workload.name, "failed")
            try:
                run.results.append(_time(port, reference, workload, result))
                hangs = 0
            except PortFault as fault:
                run.results.append(replace(result, message=str(fault), stderr=stderr_of(port)))
                hangs = hangs + 1 if isinstance(fault, Hang) else 0
            if hangs == MOST_HANGS:
                run.problems.append(f"stopped after {MOST_HANGS} hangs in a row")
                break
    if speedups := [result.speedup for result in run.results if result.speedup]:
        run.speedup = geometric_mean(speedups)
        if run.speedup < min_speedup:
            run.problems.append(f"the speed-up, {run.speedup:.3g}, is under {min_speedup:g}")
    return run


def _time(port: Port, reference: Port, workload: Workload, result: Result) -> Result:
    """Both programs are running before any clock starts, and every answer is checked."""
    request = workload.request()
    ours, theirs = [], []
    for _ in range(ROUNDS):
        try:
            expected = reference.ask(request)
        except PortFault as fault:
            raise TopRefError(f"the reference failed on {workload.name}: {fault}") from None
        reply = port.ask(request, PATIENCE * reference.seconds)
        if reply["status"] == "unsupported":
            return replace(result, status="unsupported")
        case = Case(workload.name, 3, request, expected, tolerance_for(request))
        if message := fault_in(reply, case):
            return replace(result, message=message, stderr=stderr_of(port))
        ours.append(reference.seconds)
        theirs.append(port.seconds)
    times = replace(result, seconds=min(theirs), reference_seconds=min(ours))
    return replace(times, status="passed", speedup=min(ours) / min(theirs))


def _reference() -> Port:
    """This very copy of top_ref as a port, so that it pays for the pipes and the JSON too."""
    paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, "-P", "-m", "top_ref", "adapter"]
    return Port(command, timeout=600, environment=environment)
