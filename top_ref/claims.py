"""Check what a solution says about all other solutions: ``optimal`` and ``upper_bound``.

The checker cannot judge these from the routes alone. A claim is refuted by any feasible solution
that scores more, and confirmed only by a proof. Otherwise it is reported as unchecked.
"""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from math import inf
from typing import Any, Literal

from top_ref import registry
from top_ref.checker import verify
from top_ref.model.errors import InfeasibleError, RunWarning
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.solving import solve

QUICK_SECONDS = 2.0
"""The CPU seconds of a quick search, half for finding routes and half for a proof."""

LARGEST_PROOF = 150
"""A proof for more points is too unlikely to be worth the wait."""

Kind = Literal["optimal", "upper_bound"]


@dataclass(frozen=True)
class Evidence:
    """What is known about an instance's optimum: it lies from ``score`` to ``upper_bound``."""

    score: float = -inf
    upper_bound: float = inf
    source: str = ""
    """Where the score comes from, worded to go before it: "a quick search scores"."""
    solution: Solution | None = None

    @property
    def proved(self) -> bool:
        return self.score >= self.upper_bound

    def joined(self, other: "Evidence") -> "Evidence":
        """The higher score, with the lower bound. A published bound may be beaten, and so false."""
        best = other if other.score > self.score else self
        bound = min(
            (e.upper_bound for e in (self, other) if e.upper_bound >= best.score), default=inf
        )
        return Evidence(best.score, bound, best.source, best.solution)


@dataclass(frozen=True)
class Claim:
    """The finding on one claim. ``better`` is the solution that refutes it, if one is at hand."""

    kind: Kind
    status: Literal["confirmed", "refuted", "unchecked"]
    message: str
    better: Solution | None = None


def check_claims(
    instance: Instance,
    solution: Solution,
    score: float,
    known: Evidence | None = None,
    tolerance: float | Decimal = TOLERANCE,
    seconds: float = QUICK_SECONDS,
) -> list[Claim]:
    """Judge the claims of feasible routes that score ``score``. Search only while in doubt."""
    evidence = Evidence(score, source="these very routes score")
    if known is not None and float(tolerance) >= TOLERANCE:
        is_standard = float(tolerance) == TOLERANCE
        evidence = evidence.joined(known if is_standard else replace(known, upper_bound=inf))
    searches = quick_searches(instance, seconds, tolerance)
    while True:
        claims = [_finding(*claim, score, evidence) for claim in _claims(solution, score)]
        if all(claim.status != "unchecked" for claim in claims):
            return claims
        if (found := next(searches, None)) is None:
            return claims
        evidence = evidence.joined(found)


def unchecked_claims(solution: Solution, reason: str) -> list[Claim]:
    """A solution's claims, where there is a reason not to look into them."""
    return [
        Claim(kind, "unchecked", f"{words} is unchecked: {reason}")
        for kind, words, _ in _claims(solution, 0)
    ]


def quick_searches(
    instance: Instance, seconds: float = QUICK_SECONDS, tolerance: float | Decimal = TOLERANCE
) -> Iterator[Evidence]:
    """Ever dearer evidence: the cheap bound, the default solver's routes, and perhaps a proof.

    The solvers work to the standard tolerance. So their bounds say nothing about a looser one,
    and their routes are checked again for a stricter one.
    """
    runs = [(registry.DEFAULT, 0), (registry.DEFAULT, 100 * instance.size), ("exact", None)]
    limit: dict[str, Any] = {"time_limit": seconds / 2, "clock": time.process_time}
    for algorithm, iterations in runs[: 3 if instance.size <= LARGEST_PROOF else 2]:
        try:
            with warnings.catch_warnings(action="ignore", category=RunWarning):
                best = solve(instance, algorithm, iterations=iterations, **limit)
        except InfeasibleError:  # routes that lack a required visit show nothing
            continue
        is_loose = float(tolerance) > TOLERANCE
        bound = inf if is_loose or best.upper_bound is None else best.upper_bound
        verdict = verify(instance, best, tolerance=tolerance)
        score = verdict.score if verdict.feasible else -inf
        yield Evidence(score, bound, "a quick search scores", best)


def _claims(solution: Solution, score: float) -> Iterator[tuple[Kind, str, float]]:
    """Each claim's kind, its wording, and the score that it says no solution exceeds."""
    if solution.optimal:
        yield "optimal", "the claim that the solution is optimal", score
    if (bound := solution.upper_bound) is not None:
        most = score if abs(bound - score) <= _rounding(score) else bound
        yield (
            "upper_bound",
            f"the upper bound {plain_number(bound)}",
            most,
        )


def _rounding(score: float) -> float:
    """What another program can lose by adding floats, as for a claimed score."""
    return min(1e-12 * abs(score), 0.25)


def _finding(kind: Kind, words: str, most: float, score: float, evidence: Evidence) -> Claim:
    """Our own scores are exact, so only a number that another program wrote gets any slack."""
    if evidence.score > most + (0 if most == score else _rounding(most)):
        reason = f"{evidence.source} {plain_number(evidence.score)}"
        return Claim(kind, "refuted", f"{words} is false: {reason}", evidence.solution)
    if evidence.upper_bound <= most:
        reason = f"no solution scores more than {plain_number(evidence.upper_bound)}"
        return Claim(kind, "confirmed", f"{words} is confirmed: {reason}")
    return Claim(kind, "unchecked", f"{words} is unchecked: a quick search did not settle it")
