"""Turn a failed case into a small file that fails again."""

import re
import shlex
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from top_ref.conformance.attempts import Attempt, Result, attempt
from top_ref.conformance.cases import Case, cases_text
from top_ref.conformance.shrinking import shrink
from top_ref.external.port import Port
from top_ref.external.process import Hang
from top_ref.files import write_atomically
from top_ref.model.errors import TopRefError

MOST_SHRUNK = 10
"""Failures of further groups are saved as they are."""

SHRINK_SECONDS, MOST_SHRINK_SECONDS = 5.0, 30.0
"""The time for shrinking a small case. It grows with a case's work, up to the second."""


@dataclass
class Failures:
    """Keeps the first failure of each level and topic in a folder."""

    port: Port
    folder: Path
    time_limit: float
    groups: set[tuple[int, str]] = field(default_factory=set)

    def keep(self, case: Case, failure: Attempt, earlier: Sequence[Case] = ()) -> Result:
        """The result, with where it was saved. ``earlier`` are the cases sent just before it."""
        if (case.level, case.topic) in self.groups:
            return failure.result
        self.groups.add((case.level, case.topic))
        case = case.answered()
        if len(self.groups) > MOST_SHRUNK or failure.fault is Hang:
            return self._save([case], failure.result)
        return self._save(*self._isolate(case, failure, earlier))

    def _isolate(
        self, case: Case, failure: Attempt, earlier: Sequence[Case]
    ) -> tuple[list[Case], Result]:
        """The least that makes a newly started port fail, as a replay must.

        A port that keeps something from one request to the next fails only after earlier ones.
        """
        small = self._shrink(case, failure)
        if small is not case and (again := self._fails_afresh([small], failure)):
            return [small], _noted(again, _how_much_smaller(case, small))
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

    def _fails(self, case: Case, failure: Attempt) -> Result | None:
        """The case's result, if it fails in the same way."""
        again = attempt(self.port, case, self.time_limit)
        is_alike = again.result.status == "failed" and again.fault is failure.fault
        return again.result if is_alike else None

    def _fails_afresh(self, cases: Sequence[Case], failure: Attempt) -> Result | None:
        self.port.stop()
        for case in cases[:-1]:
            attempt(self.port, case, self.time_limit)
        return self._fails(cases[-1], failure)

    def _save(self, cases: list[Case], result: Result) -> Result:
        *_, case = cases = [each.answered() for each in cases]
        stem = re.sub(r"[^\w.-]", "_", f"level{case.level}-{case.topic}-{case.name}")[:200]
        path = self.folder / f"{stem}.json"
        limits = ["--timeout", f"{self.port.timeout:g}"]
        limits += ["--time-limit", f"{self.time_limit:g}"] if case.level == 1 else []
        words = ["top-ref", "conform", "--replay", str(path), *limits, *self.port.arguments()]
        repeat = shlex.join(words)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, cases_text(cases, repeat=repeat, comment=result.message))
        except (OSError, TopRefError) as error:
            return _noted(result, f"could not be saved: {error}")
        return replace(result, saved=str(path), repeat=repeat)


def _how_much_smaller(case: Case, small: Case) -> str:
    before, after = (len(c.request.get("instance", {}).get("scores", ())) for c in (case, small))
    return f"shrunk from {before} points to {after}" if after < before else "simplified"


def _noted(result: Result, note: str) -> Result:
    return replace(result, message=f"{result.message}\n({note})")
