"""Judge a solution by the rules of docs/rules.md, and list every violation."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile

from top_ref.checker import violations as rules
from top_ref.checker.assignment import assign_vehicles
from top_ref.checker.lengths import route_length
from top_ref.checker.timetables import LateVisit, Timetable, Visit, drive
from top_ref.checker.violations import Drivers, Routes, Violation, legs_of, visits_of
from top_ref.model.errors import InputError
from top_ref.model.instance import SMALLEST_EXPONENT, TOLERANCE, Instance
from top_ref.model.solution import Solution, plain_number
from top_ref.model.wording import vehicle_name


@dataclass(frozen=True)
class Verdict:
    """What the checker found. ``feasible`` means no violation at all, false claims included.

    A length or slack is ``None`` for a route with an unknown point. ``hints`` name likely causes.
    """

    feasible: bool
    score: float
    lengths: tuple[float | None, ...]
    slacks: tuple[float | None, ...]
    violations: tuple[Violation, ...]
    hints: tuple[str, ...] = ()
    vehicles: tuple[int, ...] | None = None
    """The vehicle of each route where that matters: as named, or else as the checker found them."""
    visits: tuple[tuple[Visit, ...], ...] = ()
    """On a schedule, the times at each point of each route. An unused route has none."""


def verify(
    instance: Instance,
    solution: Solution | Iterable[Iterable[int]],
    *,
    tolerance: float | Decimal = TOLERANCE,
) -> Verdict:
    """Check a solution, or bare routes. Each deadline may be missed by ``tolerance``."""
    solution, allowance = as_solution(solution), _as_fraction(tolerance)
    verdict = _judge(instance, solution, allowance)
    return replace(verdict, hints=tuple(_hints(instance, solution, verdict, allowance)))


def _judge(instance: Instance, solution: Solution, tolerance: Fraction) -> Verdict:
    routes = solution.routes
    vehicles = _vehicles(instance, solution, tolerance)
    drivers: Drivers = [0] * len(routes)
    if vehicles is not None:
        drivers = [k if 0 <= k < instance.vehicles else None for k in vehicles]
    trips = [_trip(instance, k, route, tolerance) for k, route in zip(drivers, routes, strict=True)]
    lengths, score = tuple(trip.length for trip in trips), _score(instance, routes)
    timetables = [trip.timetable for trip in trips]
    violations = (
        *rules.unknown_points(instance, routes),
        *rules.unknown_vehicles(instance, solution),
        *rules.wrong_ends(instance, routes, drivers),
        *rules.repeated_points(instance, routes, drivers),
        *rules.too_many_routes(instance, routes),
        *(() if vehicles is None else rules.misused_vehicles(instance, routes, drivers)),
        *rules.late_visits(instance, [trip.late for trip in trips]),
        *_over_budget(instance, drivers, trips),
        *rules.over_limits(instance, routes, drivers),
        *rules.missing_visits(instance, routes),
        *rules.wrong_score(solution.score, score),
        *rules.wrong_lengths(instance, solution, lengths),
    )
    return Verdict(
        feasible=not violations,
        score=score,
        lengths=lengths,
        slacks=tuple(None if table is None else table.slack for table in timetables),
        violations=violations,
        vehicles=vehicles,
        visits=tuple(t.visits if t else () for t in timetables) if instance.constraints else (),
    )


def _vehicles(
    instance: Instance, solution: Solution, tolerance: Fraction
) -> tuple[int, ...] | None:
    if solution.vehicles is not None and len(solution.vehicles) == len(solution.routes):
        return solution.vehicles
    if instance.names_vehicles:
        return assign_vehicles(instance, solution.routes, tolerance)
    return None


@dataclass(frozen=True)
class _Trip:
    """A route's measures: none if a point is unknown, and no times if the vehicle is."""

    length: float | None
    timetable: Timetable | None
    late: tuple[LateVisit, ...] = ()
    """Before its first unknown point, a route's times are known all the same."""


def _trip(instance: Instance, k: int | None, route: Sequence[int], tolerance: Fraction) -> _Trip:
    known = list(takewhile(range(instance.size).__contains__, route))
    if len(known) < len(route):
        timed = k is not None and instance.windows is not None
        return _Trip(None, None, drive(instance, k or 0, known, tolerance).late if timed else ())
    length = route_length(instance, route if visits_of(instance, route) else ())
    if k is None:
        return _Trip(float(length), None)
    if instance.constraints:
        timetable = drive(instance, k, route, tolerance)
        return _Trip(float(length), timetable, timetable.late)
    tmax = Fraction(instance.written("tmax"))  # with no waiting, the length is all that matters
    timetable = Timetable((), (), 0.0 - length.minus(tmax), length.exceeds(tmax + tolerance))
    return _Trip(float(length), timetable)


def _over_budget(instance: Instance, drivers: Drivers, trips: list[_Trip]) -> Iterator[Violation]:
    for r, (k, trip) in enumerate(zip(drivers, trips, strict=True)):
        if trip.timetable is not None and trip.timetable.over_budget:
            assert k is not None and trip.length is not None
            yield rules.over_budget(instance, r, k, trip.length, -trip.timetable.slack)


def _score(instance: Instance, routes: Routes) -> float:
    return plain_number(float(Fraction(repr(instance.base_score)) + collected(instance, routes)))


def collected(instance: Instance, routes: Routes) -> Fraction:
    """The scores of the visited points, each once, added as decimals: 0.1 and 0.2 make 0.3."""
    visited = {point for route in routes for point in visits_of(instance, route)}
    scores = (instance.scores[point] for point in visited if 0 <= point < instance.size)
    return Fraction(sum(int(s) if s.is_integer() else Fraction(repr(s)) for s in scores))


def _hints(
    instance: Instance, solution: Solution, verdict: Verdict, tolerance: Fraction
) -> Iterator[str]:
    routes, kinds = solution.routes, {violation.kind for violation in verdict.violations}
    if routes and verdict.vehicles is not None and solution.vehicles is None:
        names = ", ".join(vehicle_name(instance, k) for k in verdict.vehicles)
        works = kinds <= {"required_missing", "wrong_score", "wrong_length"}
        found = "this assignment works" if works else "no assignment works, and the nearest is"
        yield f"the solution does not say which vehicle drives each route; {found}: {names}"
    if "wrong_start" in kinds:
        lowered = tuple(tuple(point - 1 for point in route) for route in routes)
        retried = _judge(instance, Solution(lowered, vehicles=solution.vehicles), tolerance)
        left = {violation.kind for violation in retried.violations}
        if not left & {"unknown_point", "wrong_start", "wrong_end"}:
            outcome = "the ends are right" if left else "the solution is feasible"
            yield f"the points look numbered from 1, not from 0: with 1 subtracted, {outcome}"
    unknown = {v.point for v in verdict.violations if v.kind == "unknown_point"}
    ends = {point for route in routes for point in route[-2:]}
    if unknown == {instance.size} <= ends and instance.end in (None, instance.start):
        yield (
            f"point {instance.size} may be a copy of the depot, as solvers add for the end: "
            + ("leave it out" if instance.end is None else f"write {instance.end} for it")
        )
    over = [routes[v.route or 0] for v in verdict.violations if v.kind == "over_budget"]
    if over and not instance.constraints and (rounding := _rounding_that_passes(instance, over)):
        yield f"it would fit the budget with {rounding}; here lengths are never rounded"


def _rounding_that_passes(instance: Instance, routes: Routes) -> str | None:
    """The mildest of the customary roundings under which all these routes would fit."""
    limit = instance.tmax + TOLERANCE
    legs = [legs_of(instance, route) for route in routes]
    service = [math.fsum(instance.service[p] for p in visits_of(instance, r)) for r in routes]
    trips = list(zip(legs, service, strict=True))
    for decimals in (6, 4, 3, 2, 1, 0):
        places = {0: "a whole number", 1: "1 decimal"}.get(decimals, f"{decimals} decimals")
        if all(round(math.fsum(way) + stay, decimals) <= limit for way, stay in trips):
            return f"each route's length rounded to {places}"
        if all(sum(round(leg, decimals) for leg in way) + stay <= limit for way, stay in trips):
            return f"each leg rounded to {places}"
    return None


def as_solution(solution: Solution | Iterable[Iterable[int]]) -> Solution:
    """A solution, or bare routes, with its points and vehicles as tuples of plain integers."""
    given = solution if isinstance(solution, Solution) else Solution(())
    routes = solution.routes if isinstance(solution, Solution) else solution
    try:
        points = tuple(tuple(map(operator.index, route)) for route in routes)
    except TypeError:
        raise InputError("routes must be lists of whole point numbers") from None
    try:
        vehicles = None if given.vehicles is None else tuple(map(operator.index, given.vehicles))
    except TypeError:
        raise InputError("vehicles must be a list of whole vehicle numbers") from None
    return replace(given, routes=points, vehicles=vehicles)


def _as_fraction(tolerance: float | Decimal) -> Fraction:
    number = Decimal(str(tolerance)) if isinstance(tolerance, int | float | Decimal) else None
    if number is None or not number.is_finite() or not 0 <= number <= 10**15:
        raise InputError(f"the tolerance must be a number from 0 to 1e+15, not {tolerance}")
    if number and number.adjusted() < SMALLEST_EXPONENT:
        raise InputError(f"the tolerance must be 0 or at least 1e{SMALLEST_EXPONENT}")
    return Fraction(number) if number else Fraction(0)
