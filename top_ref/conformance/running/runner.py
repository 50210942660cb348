"""Put cases to a port, one after another, and decide whether the run passes."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from top_ref.conformance.cases.case import LARGEST_PROVED, Case
from top_ref.conformance.running.coverage import Coverage, by_size, means, size_class
from top_ref.conformance.running.judging import fault_in, gap_of
from top_ref.external.port import KEPT_STDERR, LONGEST_REPLY, Hang, Port, PortFault
from top_ref.external.protocol import Json, clipped, encode

MOST_HANGS_IN_A_ROW, MOST_HANGS = 3, 6
"""The run ends after so many hangs, since each costs a whole timeout."""

REMEMBERED_CASES = 16
"""How many of the cases before a failure are tried as its cause."""

REPLY_ALLOWANCE = 4
"""A reply may be so many times as long as the reference's, where that is over the usual limit."""

OVERRUN_SHARE, OVERRUN_SECONDS = 0.1, 0.1
"""A solver overruns if it takes longer than its time limit by more than both together."""

REPEATED_CASES = 2
"""How many of a solver's cases in each class of size but the smallest are sent twice."""


@dataclass(frozen=True)
class CaseResult:
    """How a port did on one case. The fields are the keys of the JSON report."""

    level: int | None
    """``None`` for the greeting and for a speed workload."""
    topic: str
    name: str
    status: Literal["passed", "failed", "unsupported"] = "failed"
    message: str = ""
    points: int = 0
    seconds: float = 0.0
    stderr: str = ""
    gap: float | None = None
    proven: bool | None = None
    """Whether the gap is from a proven optimum, and not just from the best score known."""
    overran: bool = False
    repeatable: bool | None = None
    certified: bool = False
    saved: str | None = None
    repeat: str | None = None
    reference_seconds: float | None = None
    speedup: float | None = None
    spread: tuple[float, float] | None = None


class Attempt(NamedTuple):
    """A result, with that of an ``ok`` reply, or else how the port broke the protocol."""

    result: CaseResult
    answer: Json | None = None
    fault: type[PortFault] | None = None


Explain = Callable[[Case, Attempt, Sequence[Case]], CaseResult]
"""Looks into a failure, given the cases that were sent just before it."""


@dataclass
class ConformanceRun:
    """Everything that a report tells."""

    port: Port
    time_limit: float
    fail_fast: bool = False
    seed: int | None = None
    results: list[CaseResult] = field(default_factory=list)
    coverage: dict[int, Coverage] = field(default_factory=lambda: defaultdict(Coverage))
    problems: list[str] = field(default_factory=list)
    """Why the run fails, besides any failed case."""
    hangs: list[bool] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not self.problems and all(result.status != "failed" for result in self.results)

    def add(self, result: CaseResult, hung: bool) -> bool:
        """Take a result, and say whether the run goes on."""
        self.results.append(result)
        self.hangs.append(hung)
        if self.hangs[-MOST_HANGS_IN_A_ROW:].count(True) == MOST_HANGS_IN_A_ROW:
            self.problems.append(f"stopped after {MOST_HANGS_IN_A_ROW} hangs in a row")
        elif hung and sum(self.hangs) == MOST_HANGS:
            self.problems.append(f"stopped after {MOST_HANGS} hangs")
        return not self.problems and not (self.fail_fast and result.status == "failed")

    def gaps(self) -> dict[str, dict[str, list[float]]]:
        """For each solver that passed a case of level 1, its gaps in each class of size."""
        passed = [r for r in self.results if r.level == 1 and r.status == "passed"]
        return {
            topic: by_size((r.points, r.gap) for r in passed if r.topic == topic)
            for topic in dict.fromkeys(result.topic for result in passed)
        }


def greet(run: ConformanceRun) -> bool:
    """Start the port. If it cannot say hello, that is the run's one failed case."""
    try:
        run.port.start()
    except PortFault as fault:
        failure = CaseResult(None, "hello", "greeting", message=str(fault))
        run.results.append(replace(failure, stderr=_stderr_of(run.port)))
    return run.passed


def conform(run: ConformanceRun, cases: Iterable[Case], explain: Explain) -> None:
    """Add the cases' results to a run."""
    earlier: deque[Case] = deque(maxlen=REMEMBERED_CASES)
    repeated: Counter[tuple[str, str]] = Counter()
    for case in cases:
        result, answer, fault = tried = attempt(run.port, case, run.time_limit)
        if result.status == "failed":
            result = explain(case, tried, list(earlier))
        elif answer is not None:
            run.coverage[case.level].add(case, answer)
            group = (case.topic, size_class(case.points))
            is_searched = case.level == 1 and case.points > LARGEST_PROVED
            if is_searched and repeated[group] < REPEATED_CASES:
                repeated[group] += 1
                result = replace(result, repeatable=_is_repeatable(run, case, answer))
        earlier.append(case)
        if not run.add(result, hung=fault is Hang):
            break


def attempt(port: Port, case: Case, time_limit: float) -> Attempt:
    """Ask and judge. ``time_limit`` is sent at level 1 only."""
    result = CaseResult(case.level, case.topic, case.name, points=case.points)
    if unasked := case.needs - port.features:
        reason = f"not sent, since the port did not ask for {', '.join(sorted(unasked))}"
        return Attempt(replace(result, status="unsupported", message=reason))
    try:
        reply = _ask(port, case, time_limit)
    except PortFault as fault:
        failed = replace(result, message=str(fault), seconds=port.seconds, stderr=_stderr_of(port))
        return Attempt(failed, fault=type(fault))
    result = replace(result, seconds=port.seconds)
    answer = reply["result"] if reply["status"] == "ok" else None
    if reply["status"] == "unsupported":
        reason = clipped(str(reply.get("message", "")))
        return Attempt(replace(result, status="unsupported", message=reason))
    if message := fault_in(reply, case):
        message = "\n".join([message, *(f"working: {step}" for step in case.working)])
        return Attempt(replace(result, message=message, stderr=_stderr_of(port)), answer)
    if case.level == 1:
        gap, allowed = gap_of(reply, case), time_limit * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS
        proven = None if gap is None else case.optimum is not None
        result = replace(result, gap=gap, proven=proven, overran=port.seconds > allowed)
        result = replace(result, certified=reply["result"].get("certificate") is not None)
    return Attempt(replace(result, status="passed"), answer)


def _ask(port: Port, case: Case, time_limit: float) -> Json:
    """The limits on the time and on the length of the reply both grow with the work."""
    extra_seconds = port.timeout * (case.work - 1)
    if case.level == 1:
        return port.ask(case.request | {"time_limit": time_limit}, extra_seconds + time_limit)
    expected_bytes = len(encode(case.expect or {})) if case.work > 1 else 0
    longest = max(LONGEST_REPLY, REPLY_ALLOWANCE * expected_bytes)
    return port.ask(case.request, extra_seconds, longest)


def _is_repeatable(run: ConformanceRun, case: Case, first: Json) -> bool | None:
    """Whether the seed gives the same routes again; ``None`` if the clock may have decided.

    A solver that reports its iterations is asked for as many, and has twice the time for them.
    """
    count, seconds = first.get("iterations"), run.time_limit
    if type(count) is int and count > 0:
        case, seconds = replace(case, request=case.request | {"iterations": count}), 2 * seconds
    result, again, _ = attempt(run.port, case, seconds)
    if result.status != "passed" or again is None:
        return None
    if again["routes"] == first["routes"]:
        return True
    was_cut_short = again.get("iterations") != count and result.seconds >= run.time_limit
    return None if was_cut_short else False


def _stderr_of(port: Port) -> str:
    """The end of the port's standard error, made safe to show."""
    return clipped(port.stderr.replace("\r\n", "\n").expandtabs(4), 4 * KEPT_STDERR).rstrip()


def check_gaps(run: ConformanceRun, most: float) -> None:
    """A solver's mean gap must be at most so many per cent in every class of size."""
    if run.passed and not run.gaps():
        run.problems.append("--max-gap had nothing to judge: no case of level 1 passed")
    for topic, classes in run.gaps().items():
        for name, mean in means(classes).items():
            if mean > most:
                found = f"{topic} has a mean gap of {mean:.3g}% for {name} points"
                run.problems.append(f"{found}, above --max-gap {most:g}")


def check_support(
    run: ConformanceRun, levels: Sequence[int], topics: Sequence[str], strict: bool
) -> None:
    """Silence is not success: whatever the user asked for by name must have been tested."""
    tested = [result for result in run.results if result.status != "unsupported"]
    lacking = [f"level {level}" for level in levels if level not in {r.level for r in tested}]
    lacking += [topic for topic in topics if topic not in {result.topic for result in tested}]
    if not tested:
        run.problems.append("the port supports none of the cases, so nothing was tested")
    elif lacking and run.passed:
        run.problems.append(f"the port supports no case of {', '.join(lacking)}")
    elif strict and (skipped := len(run.results) - len(tested)):
        run.problems.append(f"--strict allows no unsupported case, and there are {skipped}")
