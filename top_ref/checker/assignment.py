"""Find a vehicle for each route of a solution that names none: a bipartite matching."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from top_ref.checker.loads import overloads
from top_ref.checker.timetables import drive
from top_ref.model.instance import Instance


def assign_vehicles(
    instance: Instance, routes: Sequence[Sequence[int]], tolerance: Fraction
) -> tuple[int, ...]:
    """An assignment that works if there is one, trying vehicle k first for route k.

    Routes that are left over get the vehicle with which they break the fewest rules, and of equals
    a free one.
    """
    suitability = _Suitability(instance, routes, tolerance)
    used = [r for r, route in enumerate(routes) if not instance.depots.issuperset(route)]
    route_of: dict[int, int] = {}
    for r in used:
        _augment(suitability, route_of, r)
    vehicle_of = {r: k for k, r in route_of.items()}
    for r in [*used, *range(len(routes))]:
        if r not in vehicle_of:
            ranks = {k: (suitability.faults(r, k), k in route_of) for k in suitability.vehicles(r)}
            vehicle_of[r] = min(ranks, key=ranks.__getitem__)
            route_of.setdefault(vehicle_of[r], r)
    return tuple(vehicle_of[r] for r in range(len(routes)))


class _Suitability:
    """How many rules each route breaks with each vehicle. Like vehicles share a timetable."""

    def __init__(
        self, instance: Instance, routes: Sequence[Sequence[int]], tolerance: Fraction
    ) -> None:
        self._instance, self._routes, self._tolerance = instance, routes, tolerance
        self._missed_deadlines: dict[object, int] = {}
        named = {k for row in instance.allowed or () for k in row or ()}
        listed = instance.fleet or any(limit.differs_by_vehicle for limit in instance.limits)
        enough = instance.vehicles if listed else len(named) + len(routes)
        self._vehicles = sorted(named.union(range(min(instance.vehicles, enough))))

    def vehicles(self, r: int) -> list[int]:
        """The vehicles in the order in which route ``r`` tries them."""
        return sorted(self._vehicles, key=lambda k: k != r)

    def works(self, r: int, k: int) -> bool:
        return not self._wrong_ends(r, k) and not self.faults(r, k)

    def faults(self, r: int, k: int) -> int:
        instance, route = self._instance, self._routes[r]
        if not all(0 <= point < instance.size for point in route):
            return self._wrong_ends(r, k)
        key = (r, *instance.written_vehicle(k))
        if key not in self._missed_deadlines:
            timetable = drive(instance, k, route, self._tolerance)
            self._missed_deadlines[key] = len(timetable.late) + timetable.over_budget
        refusals = len(not_allowed(instance, k, route)) + overloads(instance, k, route)
        return self._wrong_ends(r, k) + self._missed_deadlines[key] + refusals

    def _wrong_ends(self, r: int, k: int) -> int:
        route, vehicle = self._routes[r], self._instance.vehicle(k)
        if not route:
            return 0
        right_end = route[-1] == vehicle.end
        if vehicle.end is None:
            right_end = len(route) == 1 or route[-1] not in self._instance.depots
        return (route[0] != vehicle.start) + (not right_end)


def not_allowed(instance: Instance, k: int, points: Sequence[int]) -> list[int]:
    """Those of the points that vehicle ``k`` may not visit."""
    if instance.allowed is None:
        return []
    visits = (p for p in points if 0 <= p < instance.size and p not in instance.depots)
    return [p for p in visits if (row := instance.allowed[p]) is not None and k not in row]


def _augment(suitability: _Suitability, route_of: dict[int, int], route: int) -> None:
    """Give a route a vehicle, moving other routes along the shortest chain that frees one."""
    for k in suitability.vehicles(route):
        if k not in route_of and suitability.works(route, k):
            route_of[k] = route
            return
    wanted_by: dict[int, tuple[int, int | None]] = {}
    waiting: deque[tuple[int, int | None]] = deque([(route, None)])
    while waiting:
        r, held = waiting.popleft()
        for k in suitability.vehicles(r):
            if k in wanted_by or not suitability.works(r, k):
                continue
            wanted_by[k] = (r, held)
            if k in route_of:
                waiting.append((route_of[k], k))
                continue
            freed: int | None = k
            while freed is not None:
                route_of[freed], freed = wanted_by[freed]
            return
