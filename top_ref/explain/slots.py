"""The room in a solution: the gaps where one more visit could go, and what its limits leave."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from itertools import pairwise
from math import inf

from top_ref.checker.assignment import not_allowed
from top_ref.checker.distances import travel
from top_ref.checker.lengths import route_length
from top_ref.checker.loads import load
from top_ref.checker.timetables import drive
from top_ref.model.instance import Instance
from top_ref.model.problem import Problem

_minus = Context(prec=MAX_PREC).subtract


@dataclass(frozen=True, slots=True)
class Gap:
    """The place after one stop of a route, or the whole day of an unused vehicle."""

    route: int | None
    vehicle: int
    stops: Sequence[int]
    position: int
    """The index in ``stops`` of the point before the gap."""
    leg: float
    """The travel across the gap, which a new visit would replace."""
    slack: float
    """How much later the vehicle could reach the point after the gap."""
    departure: float = 0.0
    """On a schedule, when the vehicle leaves the point before the gap."""
    limited_by: int | None = None
    """The later visit whose window limits the slack, or ``None`` if the budget does."""

    @property
    def before(self) -> int:
        return self.stops[self.position]

    @property
    def behind(self) -> int | None:
        """The point after the gap, or ``None`` at an open end."""
        return self.stops[self.position + 1] if self.position + 1 < len(self.stops) else None

    def added(self, instance: Instance, point: int) -> float:
        """The length that a visit here adds, its service included."""
        behind = self.behind
        way_out = 0.0 if behind is None else travel(instance, point, behind)
        return travel(instance, self.before, point) + way_out - self.leg + instance.service[point]

    def overrun(self, instance: Instance, point: int, margin: float) -> tuple[float, bool]:
        """The most by which a visit here misses a deadline, and whether that is its own window.

        A window counts as open until ``margin`` after it has closed.
        """
        if not_allowed(instance, self.vehicle, (point,)):
            return inf, False
        others = self.added(instance, point) - self.slack
        windows = None if instance.windows is None else instance.windows[point]
        if windows is None:
            return others, False
        arrival = self.departure + travel(instance, self.before, point)
        best = (inf, True)
        for earliest, latest in windows:
            delayed = others + max(0.0, earliest - arrival)
            own = arrival - latest
            best = min(best, (max(own, delayed), own > max(delayed, margin)))
        return best

    def with_point(self, point: int) -> list[int]:
        return [*self.stops[: self.position + 1], point, *self.stops[self.position + 1 :]]


def gaps(
    instance: Instance,
    routes: Sequence[Sequence[int]],
    vehicles: Sequence[int] | None,
    tolerance: Fraction,
    margin: float,
) -> Iterator[Gap]:
    """The gaps of feasible routes in order, and then one for each kind of unused vehicle."""
    used = [r for r, route in enumerate(routes) if not instance.depots.issuperset(route)]
    drivers = range(len(used)) if vehicles is None else [vehicles[r] for r in used]
    for r, k in zip(used, drivers, strict=True):
        if instance.constraints:
            yield from _timed_gaps(instance, r, k, routes[r], tolerance, margin)
            continue
        slack = -route_length(instance, routes[r]).minus(Fraction(instance.written("tmax")))
        for position, leg in enumerate(_legs(instance, k, routes[r])):
            yield Gap(r, k, routes[r], position, leg, slack)
    free = (set(kind).difference(drivers) for kind in Problem(instance).kinds)
    for k in sorted(min(kind) for kind in free if kind):
        vehicle = instance.vehicle(k)
        stops = [vehicle.start] if vehicle.end is None else [vehicle.start, vehicle.end]
        yield Gap(None, k, stops, 0, 0.0, vehicle.tmax, vehicle.depart)


def _legs(instance: Instance, k: int, stops: Sequence[int]) -> list[float]:
    legs = [travel(instance, a, b) for a, b in pairwise(stops)]
    return [*legs, 0.0] if instance.vehicle(k).end is None else legs


def _timed_gaps(
    instance: Instance, r: int, k: int, stops: Sequence[int], tolerance: Fraction, margin: float
) -> list[Gap]:
    """Walk back from the end, keeping the latest arrival that lets the rest be on time."""
    vehicle, visits = instance.vehicle(k), drive(instance, k, stops, tolerance).visits
    due, limited_by = vehicle.depart + vehicle.tmax, None
    found = []
    for position, leg in reversed(list(enumerate(_legs(instance, k, stops)))):
        point, departure = stops[position], visits[position].departure
        slack = due - leg - departure
        found.append(Gap(r, k, stops, position, leg, slack, departure, limited_by))
        due -= leg + instance.service[point]
        windows = instance.windows[point] if instance.windows and position else None
        closing = max((b for a, b in windows or () if a <= due + margin), default=inf)
        if closing < due:
            due, limited_by = closing, point
    return found[::-1]


@dataclass(frozen=True)
class Overload:
    """By how much one more visit would exceed a limit, on its route or ``in_total``."""

    name: str
    excess: Decimal
    in_total: bool


class SpareRoom:
    """What the routes, by vehicle, leave of each limit. Unused vehicles that matter are listed."""

    def __init__(self, instance: Instance, routes: Mapping[int, Sequence[int]]) -> None:
        groups = [([k], route, False) for k, route in routes.items()]
        groups.append((list(routes), [point for route in routes.values() for point in route], True))
        self._rooms = [
            (limit, _minus(most, load(instance, limit, points)), vehicles, in_total)
            for vehicles, points, in_total in groups
            for limit in instance.limits
            if (most := limit.total if in_total else limit.of_vehicle(vehicles[0])) is not None
        ]

    def barred(self, point: int) -> dict[int, Overload]:
        """The vehicles that a limit keeps from a point. A total is named before a route's limit."""
        return {
            k: Overload(limit.name, _minus(limit.demands[point], left), in_total)
            for limit, left, vehicles, in_total in self._rooms
            if limit.demands[point] > left
            for k in vehicles
        }
