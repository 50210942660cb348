"""Any instance as algorithms see it, with all its constraints. Times are floats."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf, lcm
from sys import float_info

from top_ref.model.constraints import Window
from top_ref.model.fleet import Vehicle
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.limits import Limit
from top_ref.model.metrics import EARTH_RADIUS_KM, METRICS
from top_ref.model.stopping import Stop, StoppedInSetUp

Visits = list[int]
"""One vehicle's route: the points that it visits, in order, without its depots."""

ALWAYS_OPEN: tuple[Window, ...] = ((0.0, inf),)

LARGEST_PATH_SEARCH = 300
"""Under rounded distances, a search for short cuts costs more than it saves beyond this size."""

LARGEST_UNINTERRUPTED = 1_200
"""Up to here a table or a search for paths takes under a second, and no limit cuts it short."""


@dataclass(frozen=True)
class Resource:
    """One of the instance's ``limits`` in whole numbers, so that loads add exactly.

    Where there is no limit, the sum of all demands stands for it.
    """

    demands: list[int]
    """For each point. A depot's is 0."""
    per_route: list[int]
    """For each vehicle of ``Problem.fleet``."""
    total: int

    def load(self, visits: Iterable[int]) -> int:
        """The sum of the visits' demands."""
        return sum(map(self.demands.__getitem__, visits))


class Problem:
    """The fleet, the windows and the limits, with the tolerance added to every deadline."""

    def __init__(self, instance: Instance, stop: Stop | None = None) -> None:
        self.instance, self._stop = instance, stop or Stop()
        self.size = instance.size
        self.scores, self.service = array("d", instance.scores), array("d", instance.service)
        """Both are 0 at every depot."""
        for depot in instance.depots:
            self.scores[depot] = self.service[depot] = 0.0
        self.required = instance.required

    @cached_property
    def fleet(self) -> tuple[Vehicle, ...]:
        """The vehicles that matter. Of those that nothing tells apart, one a point is enough."""
        instance = self.instance
        named = max((k + 1 for row in instance.allowed or () for k in row or ()), default=0)
        listed = instance.fleet or any(limit.differs_by_vehicle for limit in instance.limits)
        count = instance.vehicles if listed else min(instance.vehicles, named + instance.size)
        return tuple(map(instance.vehicle, range(count)))

    @cached_property
    def deadlines(self) -> list[float]:
        """When each vehicle must be at its end."""
        return [vehicle.depart + vehicle.tmax + TOLERANCE for vehicle in self.fleet]

    @cached_property
    def windows(self) -> list[tuple[Window, ...]]:
        """For each point, windows that do not overlap, in order. No window means never open."""
        return [self._merged_windows(point) for point in range(self.size)]

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        """The instance's limits, in their order."""
        return tuple(map(self._resource, self.instance.limits))

    def _resource(self, limit: Limit) -> Resource:
        given = [Fraction(demand) for demand in limit.demands]
        scale = lcm(*{demand.denominator for demand in given})
        demands = [0 if p in self.instance.depots else int(d * scale) for p, d in enumerate(given)]
        everything = sum(demands)
        *per_route, total = (
            everything if most is None else min(everything, int(Fraction(most) * scale))
            for most in (*map(limit.of_vehicle, range(len(self.fleet))), limit.total)
        )
        return Resource(demands, per_route, total)

    def _merged_windows(self, point: int) -> tuple[Window, ...]:
        given = None if self.instance.windows is None else self.instance.windows[point]
        if given is None or point in self.instance.depots:
            return ALWAYS_OPEN
        merged: list[Window] = []
        for window in given:
            earliest, latest = window[0], window[1] + TOLERANCE
            if merged and earliest <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(merged[-1][1], latest))
            else:
                merged.append((earliest, latest))
        return tuple(merged)

    @cached_property
    def kinds(self) -> tuple[tuple[int, ...], ...]:
        """The vehicles, grouped so that those of one kind can always swap routes."""
        reserved: list[list[int]] = [[] for _ in self.fleet]
        for point, row in enumerate(self.instance.allowed or ()):
            for k in row or ():
                reserved[k].append(point)
        groups: dict[object, list[int]] = {}
        for k, v in enumerate(self.fleet):
            capacities = tuple(resource.per_route[k] for resource in self.resources)
            times = self.instance.written_vehicle(k)  # unlike budgets can have equal floats
            groups.setdefault((v.start, v.end, times, capacities, *reserved[k]), []).append(k)
        return tuple(map(tuple, groups.values()))

    def may_visit(self, k: int, point: int) -> bool:
        """Whether vehicle ``k`` is allowed at a point."""
        row = None if self.instance.allowed is None else self.instance.allowed[point]
        return row is None or k in row

    def can_carry(self, k: int, visits: Sequence[int]) -> bool:
        """Whether the limits would let vehicle ``k`` make these visits if no other made any."""
        return all(r.load(visits) <= min(r.per_route[k], r.total) for r in self.resources)

    def within_totals(self, routes: Sequence[Sequence[int]]) -> bool:
        """Whether the routes together keep every limit on the whole plan."""
        return all(sum(map(r.load, routes)) <= r.total for r in self.resources)

    def travel(self, a: int, b: int | None) -> float:
        """The travel time between two points. An open end, ``None``, is 0 away."""
        return 0.0 if b is None else self.instance.travel(a, b)

    def start_of_service(self, point: int, arrival: float) -> float:
        """When the service starts after waiting for a window; infinite if all have closed."""
        for earliest, latest in self.windows[point]:
            if arrival <= latest:
                return max(arrival, earliest)
        return inf

    def finish(self, k: int, visits: Sequence[int]) -> float:
        """When vehicle ``k`` reaches its end, or infinity if the route breaks a rule."""
        vehicle = self.fleet[k]
        here, time = vehicle.start, vehicle.depart
        for point in visits:
            if not self.may_visit(k, point):
                return inf
            time = self.start_of_service(point, time + self.travel(here, point))
            here, time = point, time + self.service[point]
        time += self.travel(here, vehicle.end) if visits else 0.0
        return time if time <= self.deadlines[k] and self.can_carry(k, visits) else inf

    def length(self, k: int, visits: Sequence[int]) -> float:
        """The travel and the service of vehicle ``k``, without its waiting."""
        here, total = self.fleet[k].start, 0.0
        for point in visits:
            here, total = point, total + (self.travel(here, point) + self.service[point])
        return total + self.travel(here, self.fleet[k].end) if visits else 0.0

    @cached_property
    def customers(self) -> tuple[int, ...]:
        """The points that may be within reach, in rising order. No solution visits any other.

        Where the triangle inequality fails, such a point need not fit in a route of its own.
        """
        points = [point for point in range(self.size) if point not in self.instance.depots]
        return tuple(p for p in points if self._fits_alone(p) or self._fits_by_short_cuts(p))

    def _may_take(self, k: int, point: int) -> bool:
        return self.may_visit(k, point) and (not self.resources or self.can_carry(k, (point,)))

    def _fits_alone(self, point: int) -> bool:
        for k, *_ in self.kinds:
            vehicle = self.fleet[k]
            if self._may_take(k, point):
                arrival = vehicle.depart + self.travel(vehicle.start, point)
                leave_by = self.deadlines[k] - self.travel(point, vehicle.end)
                if self._can_be_served(point, arrival, leave_by):
                    return True
        return False

    def _fits_by_short_cuts(self, point: int) -> bool:
        """Suppose that the best-placed vehicle came, and the best-placed one left."""
        if self.is_metric or not any(self._may_take(k, point) for k, *_ in self.kinds):
            return False
        arrival = self._earliest_departures[point] - self.service[point]
        return self._can_be_served(point, arrival, -self._negated_latest_departures[point])

    def _can_be_served(self, point: int, arrival: float, leave_by: float) -> bool:
        rounding = self.rounding
        start = self.start_of_service(point, arrival - rounding)
        return start + self.service[point] <= leave_by + rounding

    @cached_property
    def _earliest_departures(self) -> list[float]:
        sources = [(vehicle.start, vehicle.depart) for vehicle in self.fleet]
        return self.shortest_paths(sources, outward=True)

    @cached_property
    def _negated_latest_departures(self) -> list[float]:
        """A search backwards from the ends, each starting at minus its vehicle's deadline."""
        sources: list[tuple[int, float]] = []
        for k, *_ in self.kinds:
            end = self.fleet[k].end
            ends = range(self.size) if end is None else (end,)
            sources += [(point, -self.deadlines[k]) for point in ends]
        return self.shortest_paths(sources, outward=False)

    @cached_property
    def is_metric(self) -> bool:
        """Whether the triangle inequality is sure to hold, so that no detour is a short cut.

        Rounding up keeps it only for whole coordinates: 8.14 - 1.14 is a little over 7 in floats.
        """
        instance = self.instance
        if instance.metric in ("ceil_2d", "att"):
            return all(value.is_integer() for value in (*(instance.x or ()), *(instance.y or ())))
        return instance.metric in ("euclidean", "geo", "great_circle")

    @cached_property
    def rounding(self) -> float:
        """A bound on the difference between a fitting route's float length and its true one.

        It is far below ``TOLERANCE`` on ordinary instances. A proof must allow
        ``deadline + rounding``, and a saving below it may be noise.
        """
        instance = self.instance
        scale = max((v.depart + v.tmax for v in instance.fleet or ()), default=instance.tmax)
        pace = 60.0 / instance.speed if instance.speed else 1.0
        if instance.metric == "euclidean":
            scale += pace * max(map(abs, (*(instance.x or ()), *(instance.y or ()))))
        elif instance.metric == "great_circle":
            scale += EARTH_RADIUS_KM * pace
        return 4.0 * float_info.epsilon * scale * (self.size + 1)

    def shortest_paths(
        self,
        sources: Sequence[tuple[int, float]],
        outward: bool,
        largest: int = LARGEST_PATH_SEARCH,
    ) -> list[float]:
        """Dijkstra's algorithm over legs, from points with starting times, forwards or backwards.

        No path passes through a depot. Rounded distances are searched up to ``largest`` points.
        """
        if self.instance.matrix is None and self.size > largest:
            return [min(time for _, time in sources)] * self.size  # legs may round down to 0
        times = [inf] * self.size
        for point, time in sources:
            times[point] = min(times[point], time)
        depots = self.instance.depots
        waiting = [point for point in range(self.size) if point not in depots]
        first = sorted({source for source in sources if source[0] in depots})
        while first or waiting:
            if first:
                via, time = first.pop()
            else:
                via = min(waiting, key=times.__getitem__)
                time = times[via]
                waiting.remove(via)
            points = [*waiting, *sorted(depots)]
            legs = self.legs_from(via, points) if outward else self._legs_to(via, points)
            for point, leg in zip(points, legs, strict=True):
                if time + leg < times[point]:
                    times[point] = time + leg
        return times

    def legs_from(self, a: int, points: Sequence[int]) -> list[float]:
        """The travel from ``a`` to each of many points, plus the service there."""
        self._give_up_if_stopped()
        instance, service = self.instance, self.service
        if instance.speed is not None:
            return [instance.travel(a, b) + service[b] for b in points]
        if instance.matrix is not None:
            row = instance.matrix[a]
            return [row[b] + service[b] for b in points]
        assert instance.x is not None and instance.y is not None
        metric, x, y = METRICS[instance.metric], instance.x, instance.y
        ax, ay = x[a], y[a]
        return [(0.0 if b == a else metric(ax, ay, x[b], y[b])) + service[b] for b in points]

    def _legs_to(self, b: int, points: Sequence[int]) -> list[float]:
        self._give_up_if_stopped()
        matrix, service = self.instance.matrix, self.service[b]
        if matrix is None:
            return [self.instance.travel(a, b) + service for a in points]
        return [matrix[a][b] + service for a in points]

    def _give_up_if_stopped(self) -> None:
        if self.size > LARGEST_UNINTERRUPTED and self._stop.expired():
            raise StoppedInSetUp
