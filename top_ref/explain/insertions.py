"""Where each unvisited point could join a feasible solution, and at what cost.

A point can go between two neighbours on a route, after the last stop where the end is open, or
alone on an unused vehicle. Its cheapest insertion is the one that misses a deadline by the least:
on the plain problem, the one that needs the smallest budget. Vehicles that a limit keeps from the
point count only where one of them would be on time and no other is, or where there is no other.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from math import inf
from sys import float_info

from top_ref.checker.assignment import assign_vehicles
from top_ref.checker.timetables import drive
from top_ref.explain.regions import Region
from top_ref.explain.slots import Gap, Overload, SpareRoom, gaps
from top_ref.model.instance import TOLERANCE, Instance


@dataclass(frozen=True)
class Insertion:
    """An unvisited point's cheapest insertion."""

    point: int
    route: int | None
    """An index into the routes, or ``None`` for an unused vehicle."""
    after: int
    """The point that it would follow."""
    added: float
    """The length that it adds, its service time included."""
    shortfall: float
    """By how much it misses a deadline or, if ``limit`` is set, exceeds that: 0 if it fits."""
    vehicle: int | None = None
    """The vehicle, where the instance tells them apart."""
    late_at: int | None = None
    """The point whose window would be missed, which may be its own; ``None`` for the budget."""
    limit: Overload | None = None
    """The limit that keeps the point out."""


def cheapest_insertions(
    instance: Instance,
    routes: Sequence[Sequence[int]],
    *,
    vehicles: Sequence[int] | None = None,
    tolerance: float | Decimal = TOLERANCE,
    points: Iterable[int] | None = None,
    only_fitting: bool = False,
    plain: bool = False,
) -> Iterator[Insertion]:
    """An insertion for each unvisited one of ``points`` (default: all) in feasible routes.

    A point that never opens, or that allows no vehicle, has none. Ties go to the earlier route,
    then the earlier gap. ``plain`` tries every gap, where the usual search skips regions that are
    too far away; the answers are the same.
    """
    taken = instance.depots.union(*routes)
    wanted = [p for p in (range(instance.size) if points is None else points) if p not in taken]
    if wanted:
        search = _InsertionSearch(instance, routes, vehicles, Fraction(str(tolerance)), plain)
        yield from filter(None, map(search.fitting if only_fitting else search.cheapest, wanted))


class _InsertionSearch:
    """The gaps of one plan, and the room that its limits leave."""

    def __init__(
        self,
        instance: Instance,
        routes: Sequence[Sequence[int]],
        vehicles: Sequence[int] | None,
        tolerance: Fraction,
        plain: bool,
    ) -> None:
        self.instance, self.tolerance, self.noise = instance, tolerance, _noise(instance)
        self.margin = float(tolerance) + self.noise
        if vehicles is None and instance.names_vehicles:
            vehicles = assign_vehicles(instance, routes, tolerance)
        every_gap = list(gaps(instance, routes, vehicles, tolerance, self.margin))
        flat = plain or instance.matrix is not None
        self.tree = Region(instance, every_gap, list(range(len(every_gap))), flat)
        self.stops = {gap.vehicle: gap.stops for gap in every_gap}
        self.room = SpareRoom(instance, self.stops)

    def fitting(self, point: int) -> Insertion | None:
        found = self._insertion(point, self._gap(point, self.room.barred(point), self.margin))
        return None if found and found.shortfall else found

    def cheapest(self, point: int) -> Insertion | None:
        barred = self.room.barred(point)
        found = self._insertion(point, self._gap(point, barred))
        if not barred or (found and not found.shortfall):
            return found
        other = self._insertion(point, gap := self._gap(point, barred=()))
        if not (gap and other) or gap.vehicle not in barred or (found and other.shortfall):
            return found
        limit = barred[gap.vehicle]
        excess = max(float(limit.excess), float_info.min)
        return replace(other, shortfall=excess, late_at=None, limit=limit)

    def _gap(self, point: int, barred: Collection[int], ceiling: float = inf) -> Gap | None:
        if len(barred) == len(self.stops):
            return None
        return self.tree.cheapest(point, ceiling, barred, self.noise, self.margin)

    def _insertion(self, point: int, gap: Gap | None) -> Insertion | None:
        if gap is None:
            return None
        instance = self.instance
        over, own_window = gap.overrun(instance, point, self.margin)
        late_at = point if own_window else gap.limited_by
        if abs(over - float(self.tolerance)) <= self.noise:  # too close for floats to call
            over, late_at = _exact_shortfall(instance, gap, point, self.tolerance)
        elif over < self.tolerance:
            over, late_at = 0.0, None
        vehicle = gap.vehicle if instance.names_vehicles else None
        added = gap.added(instance, point)
        return Insertion(point, gap.route, gap.before, added, over, vehicle, late_at)


def _exact_shortfall(
    instance: Instance, gap: Gap, point: int, tolerance: Fraction
) -> tuple[float, int | None]:
    timetable = drive(instance, gap.vehicle, gap.with_point(point), tolerance)
    if timetable.late:
        return timetable.late[0].excess or inf, timetable.late[0].visit.point
    return -timetable.slack if timetable.over_budget else 0.0, None


def _noise(instance: Instance) -> float:
    """A bound on the float error of an overrun that is near 0, and of a region's bound."""
    extent = max(map(abs, (0.0, *(instance.x or ()), *(instance.y or ()))))
    if instance.metric == "great_circle":
        extent += 4e4  # kilometres round the globe
    scale = max(v.depart + v.tmax for v in instance.fleet or (instance.vehicle(0),))
    scale += extent * (60.0 / instance.speed if instance.speed else 1.0)
    sums = instance.size if instance.constraints else 1  # a schedule's slack is added leg by leg
    return 64 * float_info.epsilon * scale * sums
