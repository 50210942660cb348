"""Each rule of docs/rules.md, as a function that lists what breaks it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from top_ref.checker.assignment import not_allowed
from top_ref.checker.distances import travel
from top_ref.checker.loads import load
from top_ref.checker.timetables import LateVisit
from top_ref.model.clock import spell_time
from top_ref.model.instance import Instance
from top_ref.model.limits import Limit
from top_ref.model.solution import Solution, plain_number
from top_ref.model.wording import point_name, vehicle_name

Routes = Sequence[Sequence[int]]

Drivers = Sequence[int | None]
"""The vehicle of each route, or ``None`` where the number given is no vehicle's."""


@dataclass(frozen=True)
class Violation:
    """One broken rule. docs/rules.md lists the kinds.

    ``route`` is an index into the routes, from 0; messages count routes from 1, as the printed
    answer does.
    """

    kind: str
    message: str
    route: int | None = None
    point: int | None = None
    excess: float | None = None


def visits_of(instance: Instance, route: Sequence[int]) -> list[int]:
    """A route without its depots."""
    return [point for point in route if point not in instance.depots]


def legs_of(instance: Instance, route: Sequence[int]) -> list[float]:
    """A route's travel times in floats."""
    return [travel(instance, a, b) for a, b in pairwise(route)]


def unknown_points(instance: Instance, routes: Routes) -> Iterator[Violation]:
    for r, route in enumerate(routes):
        for point in route:
            if not 0 <= point < instance.size:
                message = f"route {r + 1} has point {point}; points are 0 to {instance.size - 1}"
                yield Violation("unknown_point", message, r, point)


def wrong_ends(instance: Instance, routes: Routes, drivers: Drivers) -> Iterator[Violation]:
    for r, (route, k) in enumerate(zip(routes, drivers, strict=True)):
        if not route or k is None:
            continue
        vehicle = instance.vehicle(k)
        whose = f" of {vehicle_name(instance, k)}" if instance.fleet else ""
        if route[0] != vehicle.start:
            where = f"not at the start{whose}, {vehicle.start}"
            yield Violation(
                "wrong_start", f"route {r + 1} begins at {route[0]}, {where}", r, route[0]
            )
        if vehicle.end not in (None, route[-1]):
            where = f"not at the end{whose}, {vehicle.end}"
            message = f"route {r + 1} finishes at {route[-1]}, {where}"
            yield Violation("wrong_end", message, r, route[-1])


def repeated_points(instance: Instance, routes: Routes, drivers: Drivers) -> Iterator[Violation]:
    first_route: dict[int, int] = {}
    for r, (route, k) in enumerate(zip(routes, drivers, strict=True)):
        is_open = k is not None and instance.vehicle(k).end is None
        for point in route[1:] if is_open else route[1:-1]:
            if point in instance.depots:
                which = "the start" if point == instance.start else "the end"
                depot = "a depot" if instance.fleet else which
                message = f"route {r + 1} passes through {depot}, {point}, on its way"
                yield Violation("repeated_point", message, r, point)
        for point in visits_of(instance, route):
            if point in first_route:
                message = (
                    f"point {point} is visited twice: in route {first_route[point] + 1} "
                    f"and again in route {r + 1}"
                )
                yield Violation("repeated_point", message, r, point)
            first_route.setdefault(point, r)


def too_many_routes(instance: Instance, routes: Routes) -> Iterator[Violation]:
    used = sum(1 for route in routes if visits_of(instance, route))
    if used > instance.vehicles:
        message = f"{used} routes are used, but the fleet is {instance.vehicles}"
        yield Violation("too_many_routes", message)


def unknown_vehicles(instance: Instance, solution: Solution) -> Iterator[Violation]:
    named, routes = solution.vehicles, solution.routes
    if named is not None and len(named) != len(routes):
        message = f"{len(named)} vehicles are named for {len(routes)} routes"
        yield Violation("unknown_vehicle", message)
        return
    for r, k in enumerate(named or ()):
        if not 0 <= k < instance.vehicles:
            message = f"route {r + 1} has vehicle {k}; vehicles are 0 to {instance.vehicles - 1}"
            yield Violation("unknown_vehicle", message, r)


def misused_vehicles(instance: Instance, routes: Routes, drivers: Drivers) -> Iterator[Violation]:
    first_route: dict[int, int] = {}
    for r, (route, k) in enumerate(zip(routes, drivers, strict=True)):
        if k is None or not visits_of(instance, route):
            continue
        name = vehicle_name(instance, k)
        if first_route.setdefault(k, r) != r:
            message = f"{name} drives both route {first_route[k] + 1} and route {r + 1}"
            yield Violation("vehicle_used_twice", message, r)
        for point in not_allowed(instance, k, route):
            message = f"route {r + 1}: {name} is not allowed at point {point_name(instance, point)}"
            yield Violation("vehicle_not_allowed", message, r, point)


def late_visits(instance: Instance, by_route: Sequence[Sequence[LateVisit]]) -> Iterator[Violation]:
    for r, visits in enumerate(by_route):
        for late in visits:
            point, arrival = late.visit.point, late.visit.arrival
            message = f"route {r + 1} visits point {point_name(instance, point)}, which never opens"
            if late.excess is not None:
                message = (
                    f"route {r + 1} is {_excess(late.excess)} late at point "
                    f"{point_name(instance, point)}: it arrives at {_time(instance, arrival)}, "
                    f"and the latest start is {_time(instance, arrival - late.excess)}"
                )
            yield Violation("late", message, r, point, late.excess)


def over_budget(instance: Instance, r: int, k: int, length: float, excess: float) -> Violation:
    """A route that is too long or, on a schedule, that finishes too late."""
    vehicle = instance.vehicle(k)
    facts = f"its length is {length:.10g} and tmax is {vehicle.tmax:.10g}"
    if instance.constraints:
        back = vehicle.depart + vehicle.tmax
        facts = f"it finishes at {_time(instance, back + excess)}, not by {_time(instance, back)}"
    message = f"route {r + 1} is {_excess(excess)} over the budget: {facts}"
    return Violation("over_budget", message, r, excess=excess)


def _excess(excess: float) -> str:
    return f"{excess:.3f}" if excess >= 0.01 else f"{excess:.2g}"


def _time(instance: Instance, time: float) -> str:
    if not instance.clock or instance.unit not in (None, "min"):
        return f"{time:.10g}"
    return f"{time:.10g} ({spell_time(instance, time)})"


def over_limits(instance: Instance, routes: Routes, drivers: Drivers) -> Iterator[Violation]:
    """Each limit in turn: the routes that carry too much, and then the whole plan."""
    for limit in instance.limits:
        for r, (route, k) in enumerate(zip(routes, drivers, strict=True)):
            most = None if k is None else limit.of_vehicle(k)
            yield from _over_limit(limit, load(instance, limit, route), most, r)
        everything = load(instance, limit, [point for route in routes for point in route])
        yield from _over_limit(limit, everything, limit.total, None)


def _over_limit(
    limit: Limit, taken: Decimal, most: Decimal | None, r: int | None
) -> Iterator[Violation]:
    if most is not None and taken > most:
        who = "the whole plan" if r is None else f"route {r + 1}"
        message = f"{who} is over the limit on {limit.name}: it takes {taken:f} of {most:f}"
        yield Violation("over_limit", message, r, excess=float(Fraction(taken) - Fraction(most)))


def missing_visits(instance: Instance, routes: Routes) -> Iterator[Violation]:
    visited = {point for route in routes for point in route}
    for point in instance.required:
        if point not in visited:
            message = f"point {point_name(instance, point)} is required, but is not visited"
            yield Violation("required_missing", message, point=point)


def wrong_score(claimed: float | None, score: float) -> Iterator[Violation]:
    """A whole score must be met exactly; a fractional one, to what adding floats can lose."""
    if claimed is not None and not abs(claimed - score) <= min(1e-12 * score, 0.25):
        message = f"the claimed score is {plain_number(claimed)}, but the routes collect {score}"
        yield Violation("wrong_score", message)


def wrong_lengths(
    instance: Instance, solution: Solution, lengths: Sequence[float | None]
) -> Iterator[Violation]:
    if solution.lengths is None:
        return
    if len(solution.lengths) != len(lengths):
        message = f"{len(solution.lengths)} lengths are claimed for {len(lengths)} routes"
        yield Violation("wrong_length", message)
        return
    for r, (claimed, length) in enumerate(zip(solution.lengths, lengths, strict=True)):
        if length is None or _agrees(claimed, length):
            continue
        # An unused vehicle may claim the direct trip, and any route its length in floats.
        route = solution.routes[r]
        service = [instance.service[point] for point in visits_of(instance, route)]
        if not _agrees(claimed, math.fsum(legs_of(instance, route) + service)):
            message = f"route {r + 1} is claimed to be {claimed} long, but is {length:.10g}"
            yield Violation("wrong_length", message, r)


def _agrees(claimed: float, length: float) -> bool:
    """Whether a claim is the length, in full or rounded to two or more decimals."""
    if math.isclose(claimed, length, rel_tol=1e-9, abs_tol=1e-9):
        return True
    return any(claimed == round(length, decimals) for decimals in range(2, 10))
