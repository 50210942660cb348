"""The instance as algorithms see it: one table of legs, whatever the metric and the ends."""

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import inf
from sys import float_info

from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.metrics import EARTH_RADIUS_KM, METRICS
from top_ref.model.schedules import Schedules
from top_ref.model.stopping import Stop, StoppedInSetUp

Route = list[int]
"""The nodes of one route: ``network.start``, the visits in order, then ``network.end``."""

LARGEST_TABLE = 10_000
"""The most points for which ``Network.legs`` is built; the table then takes 800 MB."""

LARGEST_LIST_TABLE = 1_200
"""Up to here rows are lists, which index 1.4 times faster than arrays at 4 times the memory."""

LARGEST_PATH_SEARCH = 1_200
"""Rounded distances get exact shortest paths up to this many points."""

LARGEST_UNINTERRUPTED = 1_200
"""Up to here a table or a search for paths takes under a second, and no limit cuts it short."""


class Network:
    """Nodes and the legs between them.

    Nodes are the instance's points under their own numbers. Where the end is open or is the
    start, one more node, numbered ``instance.size``, stands for it. So ``start != end`` always.
    A leg is the travel plus the service at its destination, and a route's length is the sum of
    its legs, added left to right. The route ``[start, end]`` is an unused vehicle: it is
    allowed even if its one leg is over the limit.

    All that describes the plain problem. An algorithm that takes windows, required visits or
    unlike vehicles works from ``schedules``.
    """

    def __init__(self, instance: Instance, stop: Stop | None = None) -> None:
        self.instance, self._stop = instance, stop or Stop()
        vehicle = instance.vehicle(0)
        self.start, self._end_point = vehicle.start, vehicle.end
        own_end = vehicle.end is not None and vehicle.end != vehicle.start
        self.end = vehicle.end if own_end and vehicle.end is not None else instance.size
        self.size = instance.size if own_end else instance.size + 1
        self._extra_node = -1 if own_end else self.end
        self.scores = self._zero_at_the_ends(instance.scores)
        self.service = self._zero_at_the_ends(instance.service)
        self.limit = instance.tmax + TOLERANCE
        """A route fits when its length is at most this."""

    def _zero_at_the_ends(self, column: Sequence[float]) -> "array[float]":
        values = array("d", column)
        values.extend([0.0] * (self.size - len(column)))
        for depot in self.instance.depots:
            values[depot] = 0.0
        return values

    @cached_property
    def schedules(self) -> Schedules:
        """The view of an instance that has ``constraints``."""
        return Schedules(self)

    def travel(self, a: int, b: int) -> float:
        """The travel time between two nodes. An open end is 0 away from everything."""
        if a == self._extra_node or b == self._extra_node:
            if self._end_point is None:
                return 0.0
            a, b = (self.start if node == self.end else node for node in (a, b))
        return self.instance.travel(a, b)

    def leg(self, a: int, b: int) -> float:
        """The travel from ``a`` to ``b`` plus the service at ``b``, computed afresh."""
        return self.travel(a, b) + self.service[b]

    @cached_property
    def legs(self) -> list[Sequence[float]]:
        """``legs[a][b] == leg(a, b)``, as a table built on first use."""
        if self.instance.size > LARGEST_TABLE:
            raise InputError(
                f"this algorithm needs a full table of distances, which is limited to "
                f"{LARGEST_TABLE:,} points; the instance has {self.instance.size:,}. "
                f"The default algorithm, ruin-recreate, needs no table."
            )
        nodes = range(self.size)
        rows = (self._legs_from(a, nodes) for a in nodes)
        return [row if self.size <= LARGEST_LIST_TABLE else array("d", row) for row in rows]

    def length(self, route: Sequence[int]) -> float:
        """Add a route's legs from left to right. Builds no table, but uses one that exists."""
        legs = vars(self).get("legs")
        total = 0.0
        for i in range(1, len(route)):
            total += legs[route[i - 1]][route[i]] if legs else self.leg(route[i - 1], route[i])
        return total

    def score(self, routes: Iterable[Sequence[int]]) -> float:
        """Add the visits' scores, route by route from left to right, without the base score."""
        scores = self.scores
        total = 0.0
        for route in routes:
            for node in route:
                total += scores[node]
        return total

    @cached_property
    def customers(self) -> tuple[int, ...]:
        """The points that are within reach, in rising order, without the start and end.

        Where the triangle inequality fails, such a point need not fit in a route of its own.
        """
        return self.within_reach(self.limit)

    @cached_property
    def vehicles(self) -> int:
        """The fleet, cut down to one vehicle a customer, but at least one."""
        return max(1, min(self.instance.vehicles, len(self.customers)))

    def within_reach(self, limit: float) -> tuple[int, ...]:
        """The points for which the shortest way in plus the shortest way out is within a limit."""
        start, end = self.start, self.end
        points = tuple(node for node in range(self.size) if node != start and node != end)
        if all(self.leg(start, point) + self.leg(point, end) <= limit for point in points):
            return points  # spares the search for shortest paths
        way_in, way_out = self.from_start, self.to_end
        return tuple(point for point in points if way_in[point] + way_out[point] <= limit)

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
    def from_start(self) -> list[float]:
        """For each node, a time that no path from the start beats, its own service included."""
        if self.is_metric:
            return [self.leg(self.start, node) for node in range(self.size)]
        return self.shortest_paths([(self.start, 0.0)], outward=True)

    @cached_property
    def to_end(self) -> list[float]:
        """For each node, a time that no path to the end beats."""
        if self.is_metric:
            return [self.leg(node, self.end) for node in range(self.size)]
        return self.shortest_paths([(self.end, 0.0)], outward=False)

    def shortest_paths(
        self,
        sources: Sequence[tuple[int, float]],
        outward: bool,
        largest: int = LARGEST_PATH_SEARCH,
    ) -> list[float]:
        """Dijkstra's algorithm over legs, from nodes with starting times, forwards or backwards.

        No path passes through a depot. Rounded distances are searched only up to ``largest`` nodes.
        """
        if self.instance.matrix is None and self.size > largest:
            return [min(time for _, time in sources)] * self.size  # legs may round down to 0
        times = [inf] * self.size
        for node, time in sources:
            times[node] = min(times[node], time)
        depots = {self.end, *self.instance.depots}
        waiting = [node for node in range(self.size) if node not in depots]
        first = sorted({source for source in sources if source[0] in depots})
        while first or waiting:
            if first:
                via, time = first.pop()
            else:
                via = min(waiting, key=times.__getitem__)
                time = times[via]
                waiting.remove(via)
            nodes = [*waiting, *sorted(depots)]
            legs = self._legs_from(via, nodes) if outward else self._legs_to(via, nodes)
            for node, leg in zip(nodes, legs, strict=True):
                if time + leg < times[node]:
                    times[node] = time + leg
        return times

    def _legs_from(self, a: int, nodes: Sequence[int]) -> list[float]:
        """``leg(a, b)`` for many nodes, with the questions that are the same for all asked once."""
        self._give_up_if_stopped()
        instance, service, end, leg = self.instance, self.service, self.end, self.leg
        if a == end or instance.speed is not None:
            return [leg(a, b) for b in nodes]
        if instance.matrix is not None:
            row = instance.matrix[a]
            return [leg(a, b) if b == end else row[b] + service[b] for b in nodes]
        assert instance.x is not None and instance.y is not None
        metric, x, y = METRICS[instance.metric], instance.x, instance.y
        ax, ay = x[a], y[a]
        return [
            leg(a, b) if b in (a, end) else metric(ax, ay, x[b], y[b]) + service[b] for b in nodes
        ]

    def _legs_to(self, b: int, nodes: Sequence[int]) -> list[float]:
        """``leg(a, b)`` for many nodes."""
        self._give_up_if_stopped()
        matrix, service, end = self.instance.matrix, self.service[b], self.end
        if matrix is None or b == end:
            return [self.leg(a, b) for a in nodes]
        return [self.leg(a, b) if a == end else matrix[a][b] + service for a in nodes]

    def _give_up_if_stopped(self) -> None:
        if self.size > LARGEST_UNINTERRUPTED and self._stop.expired():
            raise StoppedInSetUp

    @cached_property
    def rounding(self) -> float:
        """A bound on the difference between a fitting route's float length and its true one.

        It is far below ``TOLERANCE`` on ordinary instances. A proof must allow
        ``limit + rounding``, and a saving below it may be noise.
        """
        instance = self.instance
        scale = max((v.depart + v.tmax for v in instance.fleet or ()), default=instance.tmax)
        pace = 60.0 / instance.speed if instance.speed else 1.0
        if instance.metric == "euclidean":
            scale += pace * max(map(abs, (*(instance.x or ()), *(instance.y or ()))))
        elif instance.metric == "great_circle":
            scale += EARTH_RADIUS_KM * pace
        return 4.0 * float_info.epsilon * scale * self.size

    def as_points(self, routes: Iterable[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
        """Write routes as a solution lists them, leaving unused vehicles out."""
        end = () if self.instance.end is None else (self.instance.end,)
        return tuple((*route[:-1], *end) for route in routes if len(route) > 2)

    def as_nodes(self, routes: Iterable[Sequence[int]]) -> list[Route]:
        """The inverse of ``as_points``."""
        visits = (route[1:] if self.instance.end is None else route[1:-1] for route in routes)
        return [[self.start, *points, self.end] for points in visits if points]
