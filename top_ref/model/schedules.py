"""An instance with windows, required visits or unlike vehicles, as algorithms see it.

A vehicle's route is the list of its visits, without its depots. Times are floats.
"""

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from top_ref.model.constraints import Window
from top_ref.model.instance import TOLERANCE

if TYPE_CHECKING:
    from top_ref.model.network import Network

ALWAYS_OPEN: tuple[Window, ...] = ((0.0, inf),)

LARGEST_PATH_SEARCH = 300
"""Under rounded distances, a search for short cuts costs more than it saves beyond this size."""


class Schedules:
    """The fleet and the windows, with the tolerance added to every deadline."""

    def __init__(self, network: "Network") -> None:
        self.network = network
        self.instance = instance = network.instance
        self.size = instance.size
        self.scores, self.service = network.scores, network.service
        """Both are 0 at every depot."""
        self.required = instance.required
        self.fleet = tuple(map(instance.vehicle, range(self._vehicles_that_matter())))
        self.deadlines = [vehicle.depart + vehicle.tmax + TOLERANCE for vehicle in self.fleet]
        """When each vehicle must be at its end."""
        self.windows = [self._merged_windows(point) for point in range(self.size)]
        """For each point, windows that do not overlap, in order. No window means never open."""

    def _vehicles_that_matter(self) -> int:
        """Of vehicles that nothing tells apart, one for each point is enough."""
        instance = self.instance
        if instance.fleet is not None:
            return instance.vehicles
        named = max((k + 1 for row in instance.allowed or () for k in row or ()), default=0)
        return min(instance.vehicles, named + instance.size)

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
            groups.setdefault((v.start, v.end, v.depart, v.tmax, *reserved[k]), []).append(k)
        return tuple(map(tuple, groups.values()))

    def may_visit(self, k: int, point: int) -> bool:
        """Whether vehicle ``k`` is allowed at a point."""
        row = None if self.instance.allowed is None else self.instance.allowed[point]
        return row is None or k in row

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
        return time if time <= self.deadlines[k] else inf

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

    def _fits_alone(self, point: int) -> bool:
        for k, *_ in self.kinds:
            vehicle = self.fleet[k]
            if self.may_visit(k, point):
                arrival = vehicle.depart + self.travel(vehicle.start, point)
                leave_by = self.deadlines[k] - self.travel(point, vehicle.end)
                if self._can_be_served(point, arrival, leave_by):
                    return True
        return False

    def _fits_by_short_cuts(self, point: int) -> bool:
        """Suppose that the best-placed vehicle came, and the best-placed one left."""
        if self.network.is_metric or not any(self.may_visit(k, point) for k, *_ in self.kinds):
            return False
        arrival = self._earliest_departures[point] - self.service[point]
        return self._can_be_served(point, arrival, -self._negated_latest_departures[point])

    def _can_be_served(self, point: int, arrival: float, leave_by: float) -> bool:
        rounding = self.network.rounding
        start = self.start_of_service(point, arrival - rounding)
        return start + self.service[point] <= leave_by + rounding

    @cached_property
    def _earliest_departures(self) -> list[float]:
        sources = [(vehicle.start, vehicle.depart) for vehicle in self.fleet]
        return self.network.shortest_paths(sources, outward=True, largest=LARGEST_PATH_SEARCH)

    @cached_property
    def _negated_latest_departures(self) -> list[float]:
        """A search backwards from the ends, each starting at minus its vehicle's deadline."""
        sources: list[tuple[int, float]] = []
        for k, *_ in self.kinds:
            end = self.fleet[k].end
            ends = range(self.size) if end is None else (end,)
            sources += [(point, -self.deadlines[k]) for point in ends]
        return self.network.shortest_paths(sources, outward=False, largest=LARGEST_PATH_SEARCH)
