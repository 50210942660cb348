"""Put cases to a port, one after another, and decide whether the run passes."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field

from top_ref.conformance.attempts import Result, attempt, stderr_of
from top_ref.conformance.cases import Case
from top_ref.conformance.coverage import Coverage
from top_ref.conformance.failures import Failures
from top_ref.conformance.selection import Selection
from top_ref.external.port import Port
from top_ref.external.process import Hang, PortFault

MOST_HANGS_IN_A_ROW, MOST_HANGS = 3, 6
"""The run ends after so many hangs, since each costs a whole timeout."""

REMEMBERED_CASES = 16
"""How many of the cases before a failure are tried as its cause."""


@dataclass
class Run:
    """Everything that a report tells."""

    command: list[str]
    port: str = ""
    seed: int | None = None
    features: frozenset[str] = frozenset()
    results: list[Result] = field(default_factory=list)
    coverage: dict[int, Coverage] = field(default_factory=lambda: defaultdict(Coverage))
    problems: list[str] = field(default_factory=list)
    """Why the run fails, besides any failed case."""
    speedup: float | None = None
    hangs: int = 0
    hangs_in_a_row: int = 0

    @property
    def passed(self) -> bool:
        return not self.problems and all(result.status != "failed" for result in self.results)

    def add(self, result: Result, hung: bool) -> None:
        """Take a result. Too many hangs are a problem, which ends the run."""
        self.results.append(result)
        self.hangs += hung
        self.hangs_in_a_row = self.hangs_in_a_row + 1 if hung else 0
        if self.hangs_in_a_row == MOST_HANGS_IN_A_ROW:
            self.problems.append(f"stopped after {MOST_HANGS_IN_A_ROW} hangs in a row")
        elif self.hangs == MOST_HANGS:
            self.problems.append(f"stopped after {MOST_HANGS} hangs")


def conform(
    run: Run,
    port: Port,
    cases: Iterable[Case],
    time_limit: float,
    failures: Failures | None = None,
    fail_fast: bool = False,
) -> None:
    """Add the cases' results to a run that ``greet`` has begun."""
    earlier: deque[Case] = deque(maxlen=REMEMBERED_CASES)
    for case in cases:
        tried = attempt(port, case, time_limit)
        result = tried.result
        if result.status == "failed" and failures is not None:
            result = failures.keep(case, tried, list(earlier))
        elif result.status == "passed" and tried.reply and tried.reply["status"] == "ok":
            run.coverage[case.level].add(case, tried.reply["result"])
        run.add(result, hung=tried.fault is Hang)
        earlier.append(case)
        if run.problems or (fail_fast and result.status == "failed"):
            break


def greet(port: Port) -> Run:
    """Start the port. If it cannot say hello, that is the run's one failed case."""
    try:
        port.start()
    except PortFault as fault:
        failure = Result(None, "hello", "greeting", "failed", str(fault), stderr=stderr_of(port))
        return Run(port.command, results=[failure])
    return Run(port.command, port.name, features=port.features)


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
