"""Check what a solution says about all other solutions: ``optimal`` and ``upper_bound``.

The checker cannot judge these from the routes alone. A claim is refuted by any feasible solution
that scores more, and confirmed only by a proof. Otherwise it is reported as unchecked.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from math import inf
from typing import Literal

from top_ref import registry
from top_ref.checker import verify
from top_ref.model.errors import TopRefError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.solving import solve

QUICK_SECONDS = 2.0
"""The CPU seconds of a quick search, half for finding routes and half for a proof."""

LARGEST_PROOF = 150
"""A proof for more points is too unlikely to be worth the wait."""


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
        """The higher of the two scores, with the lower of the two bounds."""
        best = other if other.score > self.score else self
        bound = min(self.upper_bound, other.upper_bound)
        return Evidence(best.score, bound, best.source, best.solution)


@dataclass(frozen=True)
class Claim:
    """The finding on one claim. ``better`` is the solution that refutes it, if one is at hand."""

    kind: Literal["optimal", "upper_bound"]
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
    evidence = Evidence(score, source="these very routes score").joined(known or Evidence())
    searches = quick_searches(instance, seconds, tolerance)
    while True:
        claims = list(_findings(solution, score, evidence))
        if all(claim.status != "unchecked" for claim in claims):
            return claims
        if (found := next(searches, None)) is None:
            return claims
        evidence = evidence.joined(found)


def quick_searches(
    instance: Instance, seconds: float = QUICK_SECONDS, tolerance: float | Decimal = TOLERANCE
) -> Iterator[Evidence]:
    """Ever dearer evidence: the cheap bound, the default solver's routes, and perhaps a proof.

    The solvers work to the standard tolerance. So their bounds say nothing about a looser one,
    and their routes are checked again for a stricter one.
    """
    runs = [(registry.DEFAULT, 0), (registry.DEFAULT, 100 * instance.size), ("exact", None)]
    for algorithm, iterations in runs[: 3 if instance.size <= LARGEST_PROOF else 2]:
        try:
            best = solve(
                instance,
                algorithm,
                iterations=iterations,
                time_limit=seconds / 2,
                clock=time.process_time,
            )
        except TopRefError:  # it found no way to make the required visits, so it shows nothing
            continue
        is_loose = float(tolerance) > TOLERANCE
        bound = inf if is_loose or best.upper_bound is None else best.upper_bound
        verdict = verify(instance, best, tolerance=tolerance)
        score = verdict.score if verdict.feasible else -inf
        yield Evidence(score, bound, "a quick search scores", best)


def _findings(solution: Solution, score: float, evidence: Evidence) -> Iterator[Claim]:
    if solution.optimal:
        yield _finding("optimal", f"the claim that {score} is optimal", score, evidence)
    if (bound := solution.upper_bound) is not None:
        words = f"the upper bound {plain_number(bound)}"
        yield _finding("upper_bound", words, bound, evidence)


def _finding(
    kind: Literal["optimal", "upper_bound"], words: str, most: float, evidence: Evidence
) -> Claim:
    """Both kinds of claim say that no solution scores more than ``most``."""
    slack = min(1e-12 * abs(most), 0.25)  # what adding floats can lose, as for a claimed score
    if evidence.score > most + slack:
        reason = f"{evidence.source} {plain_number(evidence.score)}"
        return Claim(kind, "refuted", f"{words} is false: {reason}", evidence.solution)
    if evidence.upper_bound <= most + slack:
        reason = f"no solution scores more than {plain_number(evidence.upper_bound)}"
        return Claim(kind, "confirmed", f"{words} is confirmed: {reason}")
    return Claim(kind, "unchecked", f"{words} is unchecked: a quick search did not settle it")
