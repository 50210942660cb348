"""A solution's routes with their times, their days and their loads."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from top_ref.checker.loads import load
from top_ref.checker.timetables import Visit, drive
from top_ref.checker.verdict import as_solution, collected, verify
from top_ref.model.clock import day_of
from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.solution import Solution, plain_number

ALWAYS = (0.0, math.inf)

MOST_TOGETHER = 7
"""One picture can tell so many routes apart by their colours."""


@dataclass(frozen=True)
class Load:
    """What a route, or the whole plan, takes of a limit. ``most`` is ``None`` if it is free."""

    name: str
    taken: Decimal
    most: Decimal | None


@dataclass(frozen=True)
class PlannedRoute:
    """A route with its times. ``route``, ``vehicle`` and ``day`` of departure count from 0."""

    route: int
    vehicle: int
    day: int
    stops: Sequence[Visit]
    """Every point of the route, its depots included."""
    visits: Sequence[Visit]
    """The stops that are not depots."""
    score: float
    spare: float
    """How long before its deadline the vehicle finishes."""
    loads: Sequence[Load]
    """One for each of the instance's limits."""
    shade: int
    """Which colour it has in every output."""

    @property
    def points(self) -> list[int]:
        return [stop.point for stop in self.stops]

    @property
    def wait(self) -> float:
        return math.fsum(visit.wait for visit in self.visits)

    @property
    def length(self) -> float:
        """Travel and service, without the waiting."""
        return self.stops[-1].departure - self.stops[0].arrival - self.wait

    @property
    def durations(self) -> dict[str, float]:
        """How the vehicle spends its time, under the headings of a table of routes."""
        return {
            "Travel": math.fsum(b.arrival - a.departure for a, b in pairwise(self.stops)),
            "At visits": math.fsum(visit.departure - visit.start for visit in self.visits),
            "Waiting": self.wait,
            "To spare": self.spare,
        }


def planned_routes(
    instance: Instance, solution: Solution | Iterable[Iterable[int]]
) -> list[PlannedRoute]:
    """Each route that has a point."""
    solution = with_vehicles(instance, solution)
    pairs = zip(solution.routes, solution.vehicles or range(len(solution.routes)), strict=True)
    return [planned_route(instance, r, route, k) for r, (route, k) in enumerate(pairs) if route]


def with_vehicles(instance: Instance, solution: Solution | Iterable[Iterable[int]]) -> Solution:
    """The solution, with the vehicle of each route if it matters which. It need not be feasible."""
    solution = as_solution(solution)
    if not all(0 <= point < instance.size for route in solution.routes for point in route):
        raise InputError("the solution has a point that the instance does not")
    if not instance.names_vehicles:
        return replace(solution, vehicles=None)
    vehicles = solution.vehicles or verify(instance, solution).vehicles or ()
    known = all(0 <= k < instance.vehicles for k in vehicles)
    if len(vehicles) != len(solution.routes) or not known:
        raise InputError("the solution does not give each route one of the instance's vehicles")
    return replace(solution, vehicles=vehicles)


def planned_route(instance: Instance, r: int, points: Sequence[int], k: int) -> PlannedRoute:
    """With windows the times are the checker's, so that both always choose the same window."""
    vehicle, tolerance = instance.vehicle(k), Fraction(str(TOLERANCE))
    checked = drive(instance, k, points, tolerance).visits if instance.windows else ()
    stops = list(checked or _without_waiting(instance, points, vehicle.depart))
    return PlannedRoute(
        route=r,
        vehicle=k,
        day=day_of(instance, vehicle.depart),
        stops=stops,
        visits=[stop for stop in stops if stop.point not in instance.depots],
        score=plain_number(float(collected(instance, [points]))),
        spare=vehicle.depart + vehicle.tmax - stops[-1].departure,
        loads=[Load(x.name, load(instance, x, points), x.of_vehicle(k)) for x in instance.limits],
        shade=r,
    )


def _without_waiting(instance: Instance, route: Sequence[int], time: float) -> Iterator[Visit]:
    for previous, point in pairwise([*route[:1], *route]):
        arrival = time + instance.travel(previous, point)
        time = arrival + (0.0 if point in instance.depots else instance.service[point])
        yield Visit(point, arrival, 0.0, arrival, time)


def overviews(instance: Instance, routes: Sequence[PlannedRoute]) -> list[list[PlannedRoute]]:
    """The routes that share a picture: all, or if they are many and share days, those of a day.

    Each day's vehicles then take the colours afresh, so a driver tends to keep one all week.
    """
    days, vehicles = sorted({route.day for route in routes}), {route.vehicle for route in routes}
    share_days = 1 < len(days) < len(routes)
    if len(routes) <= MOST_TOGETHER or not share_days or len(vehicles) < len(routes):
        return [list(routes)]
    fleets: dict[int, list[int]] = {}
    for k, vehicle in enumerate(instance.fleet or ()):
        fleets.setdefault(day_of(instance, vehicle.depart), []).append(k)
    shaded = [replace(route, shade=fleets[route.day].index(route.vehicle)) for route in routes]
    return [[route for route in shaded if route.day == day] for day in days]


def total_loads(instance: Instance, routes: Iterable[Sequence[int]]) -> list[Load]:
    """What all the routes together take of each limit."""
    points = [point for route in routes for point in route]
    return [Load(x.name, load(instance, x, points), x.total) for x in instance.limits]


def score_at(instance: Instance, point: int) -> float:
    """What a visit collects. A depot's score never counts."""
    return 0 if point in instance.depots else plain_number(instance.scores[point])


def opening_hours(instance: Instance, point: int) -> list[tuple[float, float]]:
    """The spans within which a whole visit must lie: each window, lengthened by the service."""
    windows = instance.windows[point] if instance.windows else None
    if windows is None:
        return [ALWAYS]
    return [(first, last + instance.service[point]) for first, last in windows]
