"""Turn a failed case into a small file that fails again."""

import re
import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from top_ref.conformance.cases.case import Case, from_reference
from top_ref.conformance.cases.stored import cases_text
from top_ref.conformance.running.runner import Attempt, CaseResult, attempt
from top_ref.conformance.running.shrinking import shrink
from top_ref.external.port import Hang, Port
from top_ref.files import write_atomically
from top_ref.model.errors import TopRefError

MOST_SHRUNK = 10
"""Failures of further groups are saved as they are."""

SHRINK_SECONDS, MOST_SHRINK_SECONDS = 5.0, 30.0
"""The time for shrinking a small case. It grows with a case's work, up to the second."""


@dataclass
class Failures:
    """Looks into the first failure of each level and topic. Without a folder, nothing is saved."""

    port: Port
    folder: Path | None
    time_limit: float
    groups: set[tuple[int, str]] = field(default_factory=set)

    def explain(self, case: Case, failure: Attempt, earlier: Sequence[Case]) -> CaseResult:
        """The result, with where it was saved. ``earlier`` are the cases sent just before it."""
        if (case.level, case.topic) in self.groups:
            return failure.result
        self.groups.add((case.level, case.topic))
        cases, result = [case.answered()], failure.result
        if self.folder and len(self.groups) <= MOST_SHRUNK and failure.fault is not Hang:
            cases, result = self._isolate(cases[0], failure, earlier)
        if case.level == 3 and failure.answer is not None:
            result = self._with_first_step(cases[-1], result)
        return self._save(self.folder, cases, result) if self.folder else result

    def _isolate(
        self, case: Case, failure: Attempt, earlier: Sequence[Case]
    ) -> tuple[list[Case], CaseResult]:
        """The least that makes a newly started port fail, as a replay must.

        A port that keeps something from one request to the next fails only after earlier ones.
        """
        small = self._shrink(case, failure)
        if small is not case and (again := self._fails_afresh([small], failure)):
            shrunk = f"shrunk from {case.points} points to {small.points}"
            return [small], _noted(again, shrunk if small.points < case.points else "simplified")
        if self._fails_afresh([case], failure):
            return [case], failure.result
        for cases in ([*earlier[-1:], case], [*earlier, case]):
            if len(cases) > 1 and self._fails_afresh(cases, failure):
                note = "it passes alone, and fails after the cases that are saved with it: the port"
                return cases, _noted(failure.result, f"{note} keeps something between requests")
        return [case], _noted(failure.result, "it did not fail again when the port was restarted")

    def _shrink(self, case: Case, failure: Attempt) -> Case:
        """A worked case, or one that must be refused, is small already."""
        if case.working or (case.expect is not None and case.expect["status"] != "ok"):
            return case
        deadline = time.monotonic() + min(SHRINK_SECONDS * case.work, MOST_SHRINK_SECONDS)
        return shrink(
            case,
            fails=lambda smaller: self._fails(smaller, failure) is not None,
            give_up=lambda: time.monotonic() > deadline,
        )

    def _fails(self, case: Case, failure: Attempt) -> CaseResult | None:
        """The case's result, if it fails in the same way."""
        again = attempt(self.port, case, self.time_limit)
        is_alike = again.result.status == "failed" and again.fault is failure.fault
        return again.result if is_alike else None

    def _fails_afresh(self, cases: Sequence[Case], failure: Attempt) -> CaseResult | None:
        self.port.stop()
        for case in cases[:-1]:
            attempt(self.port, case, self.time_limit)
        return self._fails(cases[-1], failure)

    def _with_first_step(self, case: Case, result: CaseResult) -> CaseResult:
        """Run a case of level 3 again with a trace, if the port has one."""
        traced = from_reference(case.name, 4, case.request | {"trace": True})
        again, answer, _ = attempt(self.port, traced, self.time_limit)
        if again.status != "failed" or not (answer or {}).get("trace"):
            return result
        return replace(result, message=f"{result.message}\nrun again with a trace: {again.message}")

    def _save(self, folder: Path, cases: list[Case], result: CaseResult) -> CaseResult:
        *_, case = cases = [each.answered() for each in cases]
        stem = re.sub(r"[^\w.-]", "_", f"level{case.level}-{case.topic}-{case.name}")[:200]
        path = folder / f"{stem}.json"
        limits = ["--timeout", f"{self.port.timeout:g}"]
        limits += ["--time-limit", f"{self.time_limit:g}"] if case.level == 1 else []
        words = ["top-ref", "conform", "--replay", str(path), *limits, *self.port.arguments()]
        repeat = shlex.join(words)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, cases_text(cases, repeat=repeat, comment=result.message))
        except (OSError, TopRefError) as error:
            return _noted(result, f"could not be saved: {error}")
        return replace(result, saved=str(path), repeat=repeat)


def _noted(result: CaseResult, note: str) -> CaseResult:
    return replace(result, message=f"{result.message}\n({note})")
