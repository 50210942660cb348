"""Carry routes between an algorithm and its caller, through the checker in both directions."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from math import inf, isfinite

from top_ref.checker import Verdict, Violation, verify
from top_ref.checker.verdict import as_solution, collected
from top_ref.model.errors import InfeasibleError, InputError
from top_ref.model.network import Network
from top_ref.model.problem import Visits
from top_ref.model.solution import Solution, plain_number
from top_ref.model.wording import counted, point_names
from top_ref.plans.left_out import left_out

MOST_EXPLAINED = 3
"""The error for missing visits gives so many reasons in its message, and all as an attribute."""


def initial_routes(network: Network, initial: Solution | Iterable[Iterable[int]]) -> list[Visits]:
    """A caller's routes as algorithms take them. They may lack required visits."""
    instance, given = network.instance, as_solution(initial)
    verdict = verify(instance, Solution(given.routes, vehicles=given.vehicles))
    if faults := _faults(verdict):
        reasons = [fault.message for fault in faults[:5]] + [*verdict.hints]
        raise InputError(f"the initial solution is not feasible: {'; '.join(reasons)}")
    visits = [[point for point in route if point not in instance.depots] for route in given.routes]
    if not instance.names_vehicles:
        return [route for route in visits if route]
    routes: list[Visits] = [[] for _ in network.problem.fleet]
    # A vehicle beyond those that the algorithms keep is like the last one that is still free.
    for k, route in sorted(zip(verdict.vehicles or (), visits, strict=True)):
        if route:
            routes[k if k < len(routes) else len(routes) - 1 - routes[::-1].index([])] = route
    return routes


def rank(network: Network, routes: list[Visits]) -> tuple[int, float]:
    """Of two plans the better makes more required visits, and then scores more."""
    made = set(network.instance.required).intersection(p for route in routes for p in route)
    return len(made), network.score(routes)


def checked(network: Network, routes: list[Visits], bound: float) -> Solution:
    """Put an algorithm's routes through the checker, and say whether they meet the bound.

    Solvers add floats and the checker does not. With huge numbers a route can fit for the one and
    be late by a rounding error for the other. It then loses visits, the lowest score first.
    """
    instance, routes = network.instance, _on_the_first_vehicles(network, routes)
    excused: set[int] = set()
    while faults := _faults(verdict := verify(instance, solution := _written(network, routes))):
        fault = faults[0]
        k = _used(routes)[fault.route or 0]
        late = fault.kind in ("late", "over_budget")
        if not late or not (k in excused or _fits_in_floats(network, k, routes[k], fault)):
            raise AssertionError(f"a bug in top_ref: an algorithm's answer fails: {fault.message}")
        excused.add(k)
        routes[k].remove(min(routes[k], key=lambda p: (p in instance.required, network.scores[p])))
    optimal = verdict.feasible and float(collected(instance, solution.routes)) >= bound
    with_base = float(_decimal(bound) + _decimal(instance.base_score)) if isfinite(bound) else None
    upper_bound = None if with_base is None else plain_number(max(with_base, verdict.score))
    return replace(
        solution,
        score=verdict.score,
        upper_bound=verdict.score if optimal else upper_bound,
        optimal=optimal,
    )


def _on_the_first_vehicles(network: Network, routes: list[Visits]) -> list[Visits]:
    """A copy in which the unused vehicles of each kind come last, so that the last day is free."""
    if not network.instance.names_vehicles:
        return [list(visits) for visits in routes]
    moved: list[Visits] = [[] for _ in network.problem.fleet]
    for kind in network.problem.kinds:
        used = [routes[k] for k in kind if k < len(routes) and routes[k]]
        for k, visits in zip(kind, used, strict=False):
            moved[k] = list(visits)
    return moved


def _decimal(value: float) -> Fraction:
    return Fraction(repr(float(value)))


def _faults(verdict: Verdict) -> list[Violation]:
    return [fault for fault in verdict.violations if fault.kind != "required_missing"]


def _used(routes: list[Visits]) -> list[int]:
    return [k for k, visits in enumerate(routes) if visits]


def _written(network: Network, routes: list[Visits]) -> Solution:
    """The routes as a solution lists them, with their depots and without the unused vehicles."""
    used = _used(routes)
    problem, written = network.problem, []
    for k in used:
        vehicle = problem.fleet[k]
        written.append((vehicle.start, *routes[k], *([] if vehicle.end is None else [vehicle.end])))
    return Solution(
        tuple(written),
        lengths=tuple(problem.length(k, routes[k]) for k in used),
        vehicles=tuple(used) if network.instance.names_vehicles else None,
    )


def _fits_in_floats(network: Network, k: int, route: Visits, fault: Violation) -> bool:
    """Whether float arithmetic alone can explain the fault."""
    if network.problem.finish(k, route) < inf:
        return True
    tolerance = network.limit - network.instance.tmax
    return fault.excess is not None and fault.excess <= tolerance + 4 * network.problem.rounding


def refuse_if_incomplete(network: Network, answer: Solution, bound: float) -> None:
    """Raise ``InfeasibleError`` if the answer lacks a required visit."""
    instance = network.instance
    if set().union(*answer.routes).issuperset(instance.required):
        return
    missed = left_out(instance, answer.routes, answer.vehicles, instance.required)
    reasons = {entry["point"]: entry["why"] for entry in sorted(missed, key=lambda e: e["point"])}
    proved = bound == -inf or not set(reasons).issubset(network.problem.customers)
    verdict = (
        "it is proved that no plan makes every required visit"
        if proved
        else "no plan was found that makes every required visit, though one may exist"
    )
    lacks = f"{counted(len(reasons), 'visit')}: {point_names(instance, list(reasons))}"
    whys = [f"point {point}: {why}" for point, why in reasons.items()][:MOST_EXPLAINED]
    partial = replace(answer, upper_bound=None) if proved else answer
    message = "\n".join([f"{verdict}; the best lacks {lacks}", *whys])
    raise InfeasibleError(message, partial, reasons, proved)
