"""All that ``verify`` finds out about one solution: the verdict, its claims, and the optimum."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import islice
from math import inf
from typing import Any, Literal

from top_ref import datasets
from top_ref.certifying import CertificateVerdict, verify_certificate
from top_ref.checker import Verdict, Violation, verify
from top_ref.checker.certificate import SECONDS
from top_ref.claims import Claim, Evidence, check_claims, unchecked_claims
from top_ref.explain.insertions import cheapest_insertions
from top_ref.formats.json_format import answer_to_json
from top_ref.formats.solutions.reading import Reading
from top_ref.model.errors import InfeasibleError
from top_ref.model.instance import Instance, Number
from top_ref.model.solution import Solution
from top_ref.plans import left_out

FORMAT = "top-ref/verdict/1"

MOST_FITTING = 1000
"""How many of the points that still fit are looked for."""

FALSE_CLAIMS = frozenset({"wrong_score", "wrong_length", "wrong_optimal", "wrong_upper_bound"})
"""The violations that say nothing against the routes themselves."""

Prover = Callable[[Instance, Solution], Solution]
"""Runs ``exact`` from a solution, within the caller's limits."""


@dataclass(frozen=True)
class Optimality:
    """The answer to ``--optimal``, and the exact solver's result that it rests on."""

    status: Literal["optimal", "not_optimal", "undecided", "infeasible"]
    best: Solution
    is_complete: bool
    """Whether ``best`` makes every required visit."""


@dataclass(frozen=True)
class Finding:
    """A solution as it was read, and how it fared. A refuted claim is among the violations."""

    instance: Instance
    reading: Reading
    tolerance: Number
    verdict: Verdict
    claims: list[Claim]
    proof: Optimality | None
    certificate: CertificateVerdict | None = None

    @property
    def routes_are_feasible(self) -> bool:
        """Whether nothing is wrong but, perhaps, what is claimed about them."""
        return _kinds(self.verdict) <= FALSE_CLAIMS

    @property
    def has_plan(self) -> bool:
        """False for a certificate that gives only a bound, or says that no plan is feasible."""
        return self.certificate is None or self.reading.solution.score is not None

    @property
    def passed(self) -> bool:
        """Whether all that was asked is shown: feasible, certified and, if asked, optimal."""
        if self.certificate is not None and not (self.certificate and self.has_plan):
            return self.certificate.proved and self.proof is None
        return self.verdict.feasible and (self.proof is None or self.proof.status == "optimal")

    @cached_property
    def still_fit(self) -> list[dict[str, Any]]:
        """The unvisited points that fit, those with the highest scores first."""
        if not self.verdict.feasible:
            return []
        instance = self.instance
        found = cheapest_insertions(
            instance,
            self.reading.solution.routes,
            vehicles=self.verdict.vehicles,
            tolerance=self.tolerance,
            points=sorted(range(instance.size), key=lambda point: -instance.scores[point]),
            only_fitting=True,
        )
        return [left_out.as_json(instance, each) for each in islice(found, MOST_FITTING)]

    def as_json(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        instance, proof = self.instance, self.proof
        data = {"format": FORMAT, "instance": instance.name, **asdict(self.verdict)}
        data |= {"reading": self.reading.description, "routes": self.reading.solution.routes}
        data |= {"still_fit": self.still_fit, "best_known": datasets.best_known(instance)}
        data["claims"] = [
            vars(claim) | {"better": claim.better and answer_to_json(instance, claim.better)}
            for claim in self.claims
        ]
        if self.certificate is not None:
            data["certificate"] = asdict(self.certificate)
        if proof is not None:
            better = answer_to_json(instance, proof.best) if proof.status == "not_optimal" else None
            data |= {"optimality": proof.status, "upper_bound": proof.best.upper_bound}
            data["better"] = better
        return data


def examine(
    instance: Instance,
    reading: Reading,
    tolerance: Number,
    prove: Prover | None = None,
    seconds: float = SECONDS,
) -> Finding:
    """Check the routes, and then every claim. With ``prove``, also whether they are optimal.

    A certificate's claims stand or fall with its proof, whose check may take so many CPU seconds.
    """
    solution = reading.solution
    verdict = verify(instance, solution, tolerance=tolerance)
    if not verdict.feasible and solution.instance not in ("", instance.name):
        hint = f"the solution says that it is for {solution.instance[:60]}, not {instance.name}"
        verdict = replace(verdict, hints=(*verdict.hints, hint))
    proof = certificate = None
    if solution.certificate is not None:
        certificate = verify_certificate(instance, solution.certificate, time_limit=seconds)
    if prove and certificate and verdict.feasible and solution.upper_bound == solution.score:
        proof = Optimality("optimal", solution, True)
    elif prove and _kinds(verdict) <= FALSE_CLAIMS | {"required_missing"}:
        proof = _optimality(instance, solution, verdict, tolerance, prove)
    if certificate is not None:
        return Finding(instance, reading, tolerance, verdict, [], proof, certificate)
    if _kinds(verdict) <= FALSE_CLAIMS:
        claims = check_claims(instance, solution, verdict.score, _known(instance, proof), tolerance)
    else:
        claims = unchecked_claims(solution, "the routes are not feasible")
    refuted = [Violation(f"wrong_{c.kind}", c.message) for c in claims if c.status == "refuted"]
    violations = (*verdict.violations, *refuted)
    verdict = replace(verdict, feasible=not violations, violations=violations)
    return Finding(instance, reading, tolerance, verdict, claims, proof)


def published(instance: Instance) -> Evidence | None:
    """The best-known score, if the instance is a public one by content."""
    record = datasets.recognise(instance)
    if record is None:
        return None
    bound = inf if record.optimum is None else record.optimum
    return Evidence(record.reached, bound, "the best known solution scores")


def _known(instance: Instance, proof: Optimality | None) -> Evidence | None:
    """A proof of our own comes before anything that is published."""
    if proof is None or proof.status == "undecided":
        return published(instance)
    best = proof.best
    assert best.score is not None and best.upper_bound is not None
    found = Evidence(best.score, best.upper_bound, "the exact solver scores", best)
    return found if best.optimal else found.joined(published(instance) or found)


def _kinds(verdict: Verdict) -> set[str]:
    return {violation.kind for violation in verdict.violations}


def _optimality(
    instance: Instance,
    solution: Solution,
    verdict: Verdict,
    tolerance: Number,
    prove: Prover,
) -> Optimality:
    """Run the exact solver from the solution, which may lack required visits."""
    try:
        best = prove(instance, Solution(solution.routes, vehicles=verdict.vehicles))
    except InfeasibleError as error:
        return Optimality("infeasible" if error.proved else "undecided", error.solution, False)
    rival = verify(instance, best, tolerance=tolerance)
    if rival.score > verdict.score or "required_missing" in _kinds(verdict):
        return Optimality("not_optimal" if rival.feasible else "undecided", best, True)
    return Optimality("optimal" if best.optimal else "undecided", best, True)
