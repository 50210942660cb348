"""One vehicle's route, with the times that let an insertion be tested in constant time."""

from bisect import bisect_left, bisect_right
from math import fsum
from operator import getitem

from top_ref.ruin_recreate.schedules.problem import ProblemData


class Route:
    """The nodes from a vehicle's start to its end, and the earliest and latest time at each.

    The two lists of times are those of Savelsbergh (1985), kept for departures. Leaving later
    never lets a vehicle arrive sooner, so they serve for several windows a point too. Both rise
    along the route, and can be bisected.
    """

    __slots__ = (
        "cost", "data", "earliest", "latest", "legs", "length", "nodes", "required", "score",
    )  # fmt: skip

    score: float
    length: float
    cost: float
    required: int
    """The totals, which are valid after ``measure``."""

    def __init__(self, data: ProblemData, vehicle: int) -> None:
        """The route of an unused vehicle."""
        start, end = data.depots[vehicle]
        self.data, self.nodes = data, [start, end]
        self.legs = [0.0, 0.0]
        """The leg into each node."""
        self.earliest = [data.opens[start], data.opens[end]]
        """When the vehicle can leave each node."""
        self.latest = [data.closes[start], data.closes[end]]
        """When it must have left each node, to be on time at the rest."""

    @property
    def visits(self) -> list[int]:
        """The nodes without the start and the end."""
        return self.nodes[1:-1]

    def copy(self) -> "Route":
        """A route to change. It is not yet measured."""
        twin = Route.__new__(Route)
        twin.data, twin.nodes, twin.legs = self.data, self.nodes[:], self.legs[:]
        twin.earliest, twin.latest = self.earliest[:], self.latest[:]
        return twin

    def measure(self) -> None:
        """Work out the totals."""
        data, nodes = self.data, self.nodes
        self.score = fsum(map(data.scores.__getitem__, nodes))
        self.length = fsum(self.legs)
        self.cost = fsum(map(getitem, map(data.costs.__getitem__, nodes), nodes[1:]))
        self.required = sum(map(data.is_required.__getitem__, nodes)) if data.required else 0

    def positions(self, point: int) -> range:
        """The positions at which the point's windows do not rule it out.

        To insert at position i is to insert before ``nodes[i]``.
        """
        data = self.data
        first = bisect_left(self.latest, data.opens[point], 1)
        last = bisect_right(self.earliest, data.closes[point], 0, len(self.nodes) - 1)
        return range(first, last + 1)

    def can_cut(self, first: int, stop: int) -> bool:
        """Whether the route stays on time without ``nodes[first:stop]``, as under a true metric."""
        leg = self.data.legs[self.nodes[first - 1]][self.nodes[stop]]
        return self.earliest[first - 1] + leg <= self.latest[stop]

    def insert(self, position: int, point: int) -> None:
        """Add a visit that is known to fit."""
        nodes, legs = self.nodes, self.data.legs
        self.legs[position] = legs[point][nodes[position]]
        self.legs.insert(position, legs[nodes[position - 1]][point])
        nodes.insert(position, point)
        self.earliest.insert(position, -1.0)
        self.latest.insert(position, -1.0)
        self._push_forwards(position, position)
        self._push_backwards(position, position)

    def replace(self, first: int, stop: int, points: list[int]) -> None:
        """Put points that are known to fit, or none, in place of ``nodes[first:stop]``."""
        nodes, rows = self.nodes, map(self.data.legs.__getitem__, [self.nodes[first - 1], *points])
        self.legs[first : stop + 1] = map(getitem, rows, [*points, nodes[stop]])
        nodes[first:stop] = points
        self.earliest[first:stop] = self.latest[first:stop] = [-1.0] * len(points)
        last = first + len(points) - 1
        self._push_forwards(first, last)
        self._push_backwards(first, last)

    def _push_forwards(self, first: int, last: int) -> None:
        """Renew the earliest times from ``first``, until waiting absorbs the change."""
        nodes, legs, earliest = self.nodes, self.legs, self.earliest
        opens, breaks = self.data.opens, self.data.breaks
        time = earliest[first - 1]
        for i in range(first, len(nodes) - 1):
            node = nodes[i]
            time += legs[i]
            if time <= opens[node]:
                time = opens[node]
                if i > last and time == earliest[i]:
                    break
            elif breaks[node]:
                time = self.data.departure(node, time)
            earliest[i] = time

    def _push_backwards(self, first: int, last: int) -> None:
        """Renew the latest times from ``last``, until a window's end absorbs the change."""
        nodes, legs, latest = self.nodes, self.legs, self.latest
        closes, breaks = self.data.closes, self.data.breaks
        time = latest[last + 1]
        for i in range(last, 0, -1):
            node = nodes[i]
            time -= legs[i + 1]
            if time >= closes[node]:
                time = closes[node]
                if i < first and time == latest[i]:
                    break
            elif breaks[node]:
                time = self.data.latest_departure(node, time)
            latest[i] = time
