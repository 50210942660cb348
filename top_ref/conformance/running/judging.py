"""Decide whether a reply is right, and say where it first goes wrong."""

from itertools import chain, zip_longest
from math import inf
from typing import Any

from top_ref.certifying import verify_certificate
from top_ref.checker import verify
from top_ref.claims import Evidence, check_claims, quick_searches
from top_ref.conformance.cases.case import Case, rests_on_sines
from top_ref.conformance.cases.stored import digest_of, digests
from top_ref.external.protocol import Json, brief, clipped
from top_ref.external.sending import instance_as_received
from top_ref.formats.json_format import solution_from_json
from top_ref.model.errors import InputError
from top_ref.model.instance import Instance
from top_ref.model.solution import Solution, gap

CLAIM_SECONDS = 0.5
"""The CPU time spent on trying to refute a claim, where a case's optimum is not known."""

CERTIFICATE_SECONDS = 60.0

LONGEST_ROUTES = 20_000
"""Characters of the routes that refute a claim."""


def fault_in(reply: Json, case: Case) -> str | None:
    """What is wrong with an ``ok`` or ``invalid`` reply, if anything."""
    if case.level > 1 and case.expect is None:
        if reply["status"] == "ok" and digest_of(case.request, reply["result"]) in digests():
            return None
        case = case.answered()
    expect = case.expect or {"status": "ok"}
    if expect["status"] == "invalid":
        return None if reply["status"] == "invalid" else "the port accepted an invalid request"
    if reply["status"] == "invalid":
        reason = clipped(str(reply.get("message", "it gave no message")))
        return f"the port called a valid request invalid: {reason}"
    if case.level == 1:
        instance, result = instance_as_received(case.request["instance"]), reply["result"]
        return _unsound(result, case, instance) or _unproved(result.get("certificate"), instance)
    expected = dict(expect["result"])
    if "trace" in expected:
        tolerance = case.tolerance if rests_on_sines(case.request) else 0.0
        if fault := _parting(expected.pop("trace"), reply["result"], tolerance):
            return fault
    return difference(expected, reply["result"], "result", case.tolerance)


def gap_of(reply: Json, case: Case) -> float | None:
    """How far a sound answer at level 1 is below the best score known, in per cent."""
    if (best := case.known.score) < 0:
        return None
    if _admitted(reply["result"], case):
        return 100.0
    below = gap(float(reply["result"]["score"]), best)
    return below if below > 1e-10 else 0.0  # what adding floats can lose


def difference(expected: Any, actual: Any, path: str, tolerance: float = 0.0) -> str | None:
    """The first place where two JSON values differ. Keys that were not expected are ignored."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key, value in expected.items():
            if key not in actual:
                return f"{path}.{key} is missing"
            if found := difference(value, actual[key], f"{path}.{key}", tolerance):
                return found
        return None
    if isinstance(expected, list) and isinstance(actual, list):
        for index, (mine, theirs) in enumerate(zip(expected, actual, strict=False)):
            if found := difference(mine, theirs, f"{path}[{index}]", tolerance):
                is_route = len(expected) <= 30 and all(type(item) is int for item in expected)
                return _unequal(expected, actual, path) if is_route else found
        if len(expected) == len(actual):
            return None
        path += f" has the length {len(actual)}, not {len(expected)}"
    return None if _same(expected, actual, tolerance) else _unequal(expected, actual, path)


def _same(expected: Any, actual: Any, tolerance: float) -> bool:
    """Numbers compare by value, so 2 is 2.0; but true is not 1."""
    if type(expected) in (int, float) and type(actual) in (int, float):
        slack = tolerance * abs(expected) if tolerance else 0
        return bool(expected - slack <= actual <= expected + slack)
    return type(expected) is type(actual) and bool(expected == actual)


def _unequal(expected: Any, actual: Any, path: str) -> str:
    return f"{path}: expected {brief(expected)}, got {brief(actual)}"


def _parting(expected: list[Json], result: Json, tolerance: float) -> str | None:
    """The first event that differs, after the last one that agrees."""
    if not isinstance(result.get("trace"), list):
        return "result.trace must be a list of events; without tracing, reply unsupported"
    for index, (mine, theirs) in enumerate(zip_longest(expected, result["trace"], fillvalue=...)):
        ended = mine is ... or theirs is ...
        found = "one trace ends here" if ended else difference(mine, theirs, "event", tolerance)
        if found:
            agreed = expected[index - 1] if index else {"draws": 0}
            return (
                f"the traces part at event {index}, after {agreed.get('draws')} random draws: "
                f"{found}\nlast agreed: {brief(agreed) if index else 'nothing'}\n"
                f"reference:   {'the end' if mine is ... else brief(mine)}\n"
                f"port:        {'the end' if theirs is ... else brief(theirs)}"
            )
    return None


def _unsound(result: Json, case: Case, instance: Instance) -> str | None:
    """Level 1: any routes will do, if they are feasible and every claim about them is true."""
    keys = ["routes", "score", "lengths", "upper_bound", "optimal"]
    keys += ["vehicles"] if instance.names_vehicles else []
    try:
        solution = solution_from_json({key: result[key] for key in keys if key in result})
    except InputError as error:
        return f"the result is not a solution: {clipped(str(error))}"
    if solution.score is None:
        return "result.score is missing"
    verdict = verify(instance, solution)
    admitted = _admitted(result, case)
    faults = [
        violation.message
        for violation in verdict.violations
        if violation.kind != "required_missing" or violation.point not in admitted
    ]
    if faults:
        reasons = clipped("; ".join([*faults[:3], *verdict.hints]), 600)
        return f"{reasons}\nroutes: {brief(result['routes'])}"
    if instance.required and (admitted or result.get("infeasible")):
        return _unjustified(result, case, instance, len(verdict.violations))
    for claim in check_claims(instance, solution, verdict.score, case.known, seconds=CLAIM_SECONDS):
        if claim.status == "refuted":
            most = verdict.score if claim.kind == "optimal" else solution.upper_bound or 0
            return claim.message + _better_routes(case, instance, most, claim.better)
    return None


def _unproved(certificate: Any, instance: Instance) -> str | None:
    """A certificate may leave out the checksum, since the request says what it is about."""
    if certificate is None:
        return None
    if not isinstance(certificate, dict):
        return "result.certificate must be an object"
    complete = {"checksum": instance.checksum()} | certificate
    verdict = verify_certificate(instance, complete, time_limit=CERTIFICATE_SECONDS)
    return None if verdict else f"the certificate fails: {clipped(verdict.message)}"


def _better_routes(case: Case, instance: Instance, most: float, at_hand: Solution | None) -> str:
    """A line with routes that score more than ``most``, or "" if none are known or soon found."""
    known = Evidence(inf, solution=at_hand) if at_hand else case.known
    for evidence in chain([known], quick_searches(instance, CLAIM_SECONDS)):
        if evidence.score > most and (better := evidence.solution):
            drivers = f" by the vehicles {brief(better.vehicles)}" if better.vehicles else ""
            return f"\nbetter routes: {brief(better.routes, LONGEST_ROUTES)}{drivers}"
    return ""


def _admitted(result: Json, case: Case) -> list[Any]:
    """The required visits that the port says it could not make."""
    missing = result.get("missing") if case.request["instance"].get("required") else None
    return missing if isinstance(missing, list) else []


def _unjustified(result: Json, case: Case, instance: Instance, lacking: int) -> str | None:
    """A search may fail to place the required visits, though not in a worked case's few points."""
    if not lacking or len(_admitted(result, case)) != lacking:
        return f"result.missing must list just the {lacking} required visits that are not made"
    if result.get("optimal"):
        return "routes that lack a required visit are claimed to be optimal"
    if case.working and case.optimum is not None:
        return f"the required visits {brief(result['missing'])} are left out, but all can be made"
    if result.get("infeasible"):
        routes = _better_routes(case, instance, -1, None)
        if routes or case.known.score >= 0:
            return f"the instance is claimed to be infeasible, but it has a solution{routes}"
    return None
