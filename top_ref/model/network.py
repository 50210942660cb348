"""The plain problem as the papers' algorithms see it: one table of legs, whatever the metric."""

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property

from top_ref.model.errors import InputError
from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.problem import Problem, Visits
from top_ref.model.stopping import Stop

Route = list[int]
"""The nodes of one route: ``network.start``, the visits in order, then ``network.end``."""

LARGEST_TABLE = 10_000
"""The most points for which ``Network.legs`` is built; the table then takes 800 MB."""

LARGEST_LIST_TABLE = 1_200
"""Up to here rows are lists, which index 1.4 times faster than arrays at 4 times the memory."""

LARGEST_PATH_SEARCH = 1_200
"""Rounded distances get exact shortest paths up to this many points."""


class Network:
    """Nodes and the legs between them.

    Nodes are the instance's points under their own numbers. Where the end is open or is the
    start, one more node, numbered ``instance.size``, stands for it. So ``start != end`` always.
    A leg is the travel plus the service at its destination, and a route's length is the sum of
    its legs, added left to right. The route ``[start, end]`` is an unused vehicle: it is
    allowed even if its one leg is over the limit.

    All that describes the plain problem. An algorithm that takes constraints works from
    ``problem``.
    """

    def __init__(self, instance: Instance, stop: Stop | None = None) -> None:
        self.instance, self.problem = instance, Problem(instance, stop)
        vehicle = instance.vehicle(0)
        self.start, self._end_point = vehicle.start, vehicle.end
        own_end = vehicle.end is not None and vehicle.end != vehicle.start
        self.end = vehicle.end if own_end and vehicle.end is not None else instance.size
        self.size = instance.size if own_end else instance.size + 1
        self._extra_node = -1 if own_end else self.end
        padding = array("d", [] if own_end else [0.0])
        self.scores, self.service = self.problem.scores + padding, self.problem.service + padding
        self.limit = instance.tmax + TOLERANCE
        """A route fits when its length is at most this."""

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
        rows = map(self._legs_from, range(self.size))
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
    def reachable(self) -> tuple[int, ...]:
        """The points that some solution might visit, with the benefit of any rounding error."""
        if self.instance.constraints:
            return self.problem.customers
        return self.within_reach(self.limit + self.problem.rounding)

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
    def from_start(self) -> list[float]:
        """For each node, a time that no path from the start beats, its own service included."""
        if self.problem.is_metric:
            return [self.leg(self.start, node) for node in range(self.size)]
        return self._shortest_paths(self.start, outward=True)

    @cached_property
    def to_end(self) -> list[float]:
        """For each node, a time that no path to the end beats."""
        if self.problem.is_metric or self._end_point is None:
            return [self.leg(node, self.end) for node in range(self.size)]
        return self._shortest_paths(self._end_point, outward=False)

    def _shortest_paths(self, depot: int, outward: bool) -> list[float]:
        extra = self.size - self.instance.size
        times = self.problem.shortest_paths([(depot, 0.0)], outward, LARGEST_PATH_SEARCH - extra)
        return times + [0.0] * extra

    def _legs_from(self, a: int) -> list[float]:
        if a == self._extra_node:
            return [self.leg(a, b) for b in range(self.size)]
        row = self.problem.legs_from(a, range(self.instance.size))
        return row + [self.leg(a, b) for b in range(self.instance.size, self.size)]

    def as_points(self, routes: Iterable[Sequence[int]]) -> tuple[tuple[int, ...], ...]:
        """Write routes as a solution lists them, leaving unused vehicles out."""
        end = () if self.instance.end is None else (self.instance.end,)
        return tuple((*route[:-1], *end) for route in routes if len(route) > 2)

    def as_visits(self, routes: Iterable[Sequence[int]]) -> list[Visits]:
        """Routes as an ``Outcome`` holds them, leaving unused vehicles out."""
        return [list(route[1:-1]) for route in routes if len(route) > 2]

    def as_nodes(self, routes: Iterable[Sequence[int]]) -> list[Route]:
        """The inverse of ``as_visits``."""
        return [[self.start, *visits, self.end] for visits in routes if visits]
