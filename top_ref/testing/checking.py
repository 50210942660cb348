"""Check a Python function as level 1 of ``conform`` checks a program."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean

from top_ref.checker import verify
from top_ref.checker.verdict import as_solution
from top_ref.conformance.cases.case import Case, from_reference, level_1_case
from top_ref.conformance.cases.selection import Selection, best_of, cases_for
from top_ref.conformance.running.coverage import by_size, means
from top_ref.conformance.running.judging import fault_in, gap_of
from top_ref.conformance.running.shrinking import shrink
from top_ref.external.protocol import Json, features_of
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import instance_to_json, solution_to_json
from top_ref.model.errors import InfeasibleError, InputError, unknown_name
from top_ref.model.instance import CONSTRAINTS, Instance
from top_ref.model.solution import Solution

Solver = Callable[[Instance], Solution | Iterable[Iterable[int]] | None]

FRESH_CASES = 30
SHRINK_SECONDS = 5.0
LONGEST_SHOWN = 2_000
"""Characters of an instance in a failure's message."""


class SolverFailure(AssertionError):
    """A solver gave a wrong answer for ``instance``, or raised the exception that is the cause."""

    def __init__(self, message: str, instance: Instance) -> None:
        super().__init__(message, instance)
        self.instance = instance

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Report:
    """What a solver that passed was checked on."""

    checked: int
    skipped: int
    """The instances for which it raised ``NotImplementedError``."""
    gaps: tuple[float, ...]
    """In per cent below the best score known, for each instance that has one."""
    mean_gaps: dict[str, float] = field(default_factory=dict, hash=False)
    """The mean for each class of size that was checked, such as "65 to 150" points."""

    @property
    def mean_gap(self) -> float | None:
        """The mean of ``gaps``, if there are any."""
        return fmean(self.gaps) if self.gaps else None


def check_solver(
    solver: Solver,
    instances: Instance | Iterable[Instance] | None = None,
    *,
    max_gap: float | None = None,
    max_points: int | None = None,
    plain: bool = False,
    constraints: Sequence[str] = (),
    seed: int = 0,
) -> Report:
    """Raise ``SolverFailure`` unless every answer is feasible and every claim about it is true.

    ``solver(instance)`` returns a ``Solution``, best with the ``lengths`` that it keeps, or bare
    routes, or ``None`` if it cannot make the required visits. No answer may be more than
    ``max_gap`` per cent below the best score known, so 0 tests an exact solver. Without
    ``instances``, those of ``conform`` serve: with at most ``max_points``, only ``plain`` ones if
    asked, and with the ``constraints`` named.
    """
    if instances is None:
        cases = _own_cases(max_points, plain, constraints, seed)
    elif max_points is not None or plain or constraints or seed:
        raise InputError("max_points, plain, constraints and seed only choose among our instances")
    else:
        cases = map(_case_on, [instances] if isinstance(instances, Instance) else instances)
    checked, skipped = [], 0
    for case in cases:
        try:
            checked.append((case.points, _gap_on(case, solver, max_gap)))
        except NotImplementedError:
            skipped += 1
        except SolverFailure as failure:
            if instances is None and not case.working:
                failure = _smallest(failure, case, solver, max_gap)
            raise failure from failure.__cause__
    if not checked and not isinstance(instances, Instance):
        raise AssertionError(f"nothing was checked: the solver took none of {skipped} instances")
    gaps = tuple(gap for _, gap in checked if gap is not None)
    return Report(len(checked), skipped, gaps, means(by_size(checked)))


def _own_cases(
    max_points: int | None, plain: bool, constraints: Sequence[str], seed: int
) -> Iterator[Case]:
    for name in constraints:
        if name not in CONSTRAINTS:
            raise unknown_name("constraint", name, CONSTRAINTS)
    features = features_of([*constraints] if plain else [*constraints, "metrics"])
    for case in cases_for(Selection(levels=(1,)), seed, FRESH_CASES, features):
        is_small = max_points is None or case.points <= max_points
        if is_small and (not plain or _is_plain(case.request["instance"])):
            yield case


def _is_plain(data: Json) -> bool:
    """Whether an instance has the form of the public benchmarks."""
    ends = (data["start"], data["end"]) == (0, len(data["scores"]) - 1) and data["end"] != 0
    return ends and data["metric"] == "euclidean" and not data.keys() & {"service", "base_score"}


def _case_on(instance: Instance) -> Case:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}: read() makes one")
    request = {"op": "solve", "instance": instance_to_json(instance)}
    case = from_reference(instance.name, 1, request)
    return case if case.known.proved else level_1_case(case.name, request, best_of(instance))


def _gap_on(case: Case, solver: Solver, max_gap: float | None) -> float | None:
    """The gap of the solver's answer, if a score is known. A wrong answer raises."""
    try:
        result = _result(solver, instance_as_received(case.request["instance"]))
    except NotImplementedError:
        raise
    except Exception as error:
        raise _failure(case, f"the solver raised {type(error).__name__}: {error}") from error
    if fault := fault_in(reply := {"status": "ok", "result": result}, case):
        raise _failure(case, fault)
    gap = gap_of(reply, case)
    if max_gap is not None and gap is not None and gap > max_gap:
        got = "no solution was found" if result.get("missing") else f"it scores {result['score']}"
        raise _failure(case, f"{got}, but {case.known.score} is possible: a gap of {gap:.3g}%")
    return gap


def _result(solver: Solver, instance: Instance) -> Json:
    """The solver's answer as an adapter would send it."""
    admission: Json = {}
    try:
        answer = solver(instance)
    except InfeasibleError as error:
        answer = error.solution
        admission = {"missing": list(error.missing), "infeasible": error.proved}
    if answer is None and instance.required:
        answer, admission = [], {"missing": list(instance.required)}
    elif answer is None:
        raise InputError("it returned None, not routes; [] means that no vehicle is used")
    solution = as_solution(answer)
    if solution.score is None:
        solution = replace(solution, score=verify(instance, solution).score)
    return solution_to_json(solution) | {"certificate": solution.certificate} | admission


def _failure(case: Case, fault: str) -> SolverFailure:
    text = json.dumps(case.request["instance"])
    shown = text if len(text) <= LONGEST_SHOWN else "too long to show: see this error's .instance"
    lines = [fault, *case.working, f"instance {case.name}: {shown}"]
    return SolverFailure("\n".join(lines), instance_as_received(case.request["instance"]))


def _smallest(first: SolverFailure, case: Case, solver: Solver, gap: float | None) -> SolverFailure:
    """The failure on the smallest instance found that fails in the same way."""
    failures, deadline = [first], time.process_time() + SHRINK_SECONDS

    def fails(smaller: Case) -> bool:
        try:
            _gap_on(smaller, solver, gap)
        except (SolverFailure, NotImplementedError) as again:
            if isinstance(again, SolverFailure) and type(again.__cause__) is type(first.__cause__):
                failures.append(again)
                return True
        return False

    shrink(case, fails, lambda: time.process_time() > deadline)
    return failures[-1]
