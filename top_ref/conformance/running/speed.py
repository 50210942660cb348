"""Time a port against the reference: the same requests, over the same pipes, in the same run.

At level 1 each side's time limit doubles until it reaches a score, and a plain program pays for
its start-up. At levels 2 and 3 one request is repeated. The range of a speed-up covers all the
rounds, widened by the steps of the clock and of the time limit.
"""

import os
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from math import inf
from pathlib import Path
from statistics import median
from typing import NamedTuple

from top_ref.conformance.cases.case import Case
from top_ref.conformance.cases.requests import PAPER_ALGORITHMS
from top_ref.conformance.cases.selection import Selection
from top_ref.conformance.cases.workloads import FURTHER_WORKLOADS, WORKLOADS
from top_ref.conformance.running.runner import CaseResult, ConformanceRun, Explain, attempt
from top_ref.external.port import Hang, Port
from top_ref.external.protocol import OWN_SOLVER
from top_ref.model.errors import InputError, TopRefError

ROUNDS, MOST_ROUNDS = 3, 7
"""The two take turns. A port that is only a little too slow has the further rounds."""

TICK = 0.01
"""The step in which systems count CPU time, and so the doubt in each reading."""

SAMPLE_SECONDS, LONGEST_SAMPLE = 0.2, 1.0
"""A request is repeated until it has taken so much CPU time, or so much time on the clock."""

LEAST_BUSY = 0.05
"""A port that is busy for less of the wait works out of sight, and the whole wait counts."""

TARGET_SECONDS = 0.25
"""The default solver's score after so long is the one to reach."""

TIME_LIMITS = tuple(0.02 * 2**k for k in range(8))


class Timing(NamedTuple):
    """CPU seconds for one request, and the range in which the true figure lies."""

    seconds: float
    least: float
    most: float


class _NotPassed(Exception):
    """Its arguments are the port, the case and the attempt."""


def workload_cases(selection: Selection) -> list[Case]:
    """Level 1 races a solver to a score. Levels 2 and 3 have fixed work, and one right answer."""
    cases = []
    for level, topic in selection.groups():
        races = level == 1 and topic not in PAPER_ALGORITHMS
        named = {"algorithm": topic} if races and topic != OWN_SOLVER else {}
        for each in (*WORKLOADS, *FURTHER_WORKLOADS) if races or level in (2, 3) else ():
            if each.topic == (OWN_SOLVER if races else topic):
                cases.append(Case(each.name, level, each.request() | named))
    if not cases:
        timed = ", ".join(dict.fromkeys(workload.topic for workload in WORKLOADS))
        raise InputError(f"no workload is chosen; there are some for level 1, and for {timed}")
    return cases


def race(run: ConformanceRun, cases: Sequence[Case], min_speedup: float, explain: Explain) -> None:
    """Time each workload. One fails if the whole range of its speed-up is under the least."""
    with _reference() as reference:
        for case in (case for case in cases if case.needs <= run.port.features):
            hung = False
            try:
                result = _compare(run.port, reference, case.answered(), min_speedup)
            except _NotPassed as stop:
                port, sent, tried = stop.args
                result, hung = tried.result, tried.fault is Hang
                if port is reference:
                    message = f"the reference failed {case.name}: {result.message}"
                    raise TopRefError(message) from None
                if result.status == "failed":
                    result = explain(sent, tried, ())
            if not run.add(replace(result, level=None), hung):
                break


def _compare(port: Port, reference: Port, case: Case, min_speedup: float) -> CaseResult:
    rounds: list[tuple[Timing, Timing]] = []
    high = 0.0
    while len(rounds) < (MOST_ROUNDS if min_speedup / 2 < high < min_speedup else ROUNDS):
        if case.level == 1:
            rounds.append(_race_to_a_score(port, reference, case, seed=len(rounds)))
        else:
            theirs = _repeatedly(port, case)
            rounds.append((_repeatedly(reference, case), theirs))
        high = max(ours.most / theirs.least for ours, theirs in rounds)
    low = min(ours.least / theirs.most for ours, theirs in rounds)
    to_beat, seconds = (median(t.seconds for t in side) for side in zip(*rounds, strict=True))
    shown = 0.0 if seconds == inf else seconds
    result = CaseResult(None, case.topic, case.name, "passed", points=case.points, seconds=shown)
    result = replace(
        result, reference_seconds=to_beat, speedup=to_beat / seconds, spread=(low, high)
    )
    if high >= min_speedup:
        return result
    slow = f"the speed-up, at most {high:.3g}, is under {min_speedup:g}"
    never = f"it does not reach the default solver's score in {TIME_LIMITS[-1]:g} s"
    return replace(result, status="failed", message=slow if high else never)


def _repeatedly(port: Port, case: Case) -> Timing:
    """The first answer is a warm-up. Every answer is checked."""
    _passed(port, case)
    deadline, before = time.monotonic() + LONGEST_SAMPLE, port.cpu_seconds()
    waits = [_passed(port, case).seconds]
    while time.monotonic() < deadline and (
        sum(waits) < SAMPLE_SECONDS or port.cpu_seconds() - before < SAMPLE_SECONDS
    ):
        waits.append(_passed(port, case).seconds)
    return Timing(*(seconds / len(waits) for seconds in _spent(port, before, sum(waits))))


def _race_to_a_score(port: Port, reference: Port, case: Case, seed: int) -> tuple[Timing, Timing]:
    """The time that each takes to reach what the default solver scores with this seed."""
    case = replace(case, request=case.request | {"seed": seed})
    default = replace(case, request={k: v for k, v in case.request.items() if k != "algorithm"})
    _passed(port, case, TIME_LIMITS[0])  # a warm-up, which ends here if it is unsupported
    reached = attempt(reference, default, TARGET_SECONDS).answer or {}
    target = 0 if reached.get("missing") else reached.get("score", 0)
    ours = _to_reach(reference, replace(default, best_known=target))
    ours = min(ours, Timing(TIME_LIMITS[-1], TICK, TIME_LIMITS[-1]))
    return ours, _to_reach(port, replace(case, best_known=target))


def _to_reach(port: Port, case: Case) -> Timing:
    """Double the time limit until the gap is 0. The true time is after that of the last miss."""
    missed = TICK / 10
    for limit in TIME_LIMITS:
        before = port.cpu_seconds()
        result = _passed(port, case, limit)
        spent = _spent(port, before, result.seconds)
        if result.gap == 0:
            return spent._replace(least=min(missed, spent.least))
        missed = spent.least
    return Timing(inf, inf, inf)


def _spent(port: Port, before: float, waited: float) -> Timing:
    seconds = port.cpu_seconds() - before
    if seconds < LEAST_BUSY * waited:
        return Timing(waited, waited, waited)
    return Timing(seconds, max(seconds - TICK, seconds / 2), seconds + TICK)


def _passed(port: Port, case: Case, time_limit: float = 0.0) -> CaseResult:
    tried = attempt(port, case, time_limit)
    if tried.result.status != "passed":
        raise _NotPassed(port, case, tried)
    return tried.result


def _reference() -> Port:
    """This very copy of top_ref as a port, so that it pays for the pipes and the JSON too."""
    paths = [str(Path(__file__).resolve().parents[3]), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    port = Port([sys.executable, "-P", "-m", "top_ref", "adapter"], 600, environment=environment)
    port.start()
    return port
