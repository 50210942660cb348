"""One vehicle's route, with the times that let an insertion be tested in constant time."""

from bisect import bisect_left, bisect_right
from math import inf
from operator import add, sub

from top_ref.ruin_recreate.schedules.problem import ProblemData

UNKNOWN = -1.0


class Route:
    """The nodes from a vehicle's start to its end, and the earliest and latest times at each.

    The two lists of times are those of Savelsbergh (1985). Arriving later never lets a vehicle
    leave sooner, so they serve for several windows a point too. Both rise along the route, and
    can be bisected.
    """

    __slots__ = (
        "cost", "data", "departures", "latest", "legs", "length", "nodes", "required", "score",
        "slack",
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
        """The travel into each node."""
        self.departures = [data.opens[start], inf]
        """When the vehicle leaves each node, if it does everything as early as it can."""
        self.latest = [-inf, data.closes[end]]
        """When it must have reached each node, to be on time there and at the rest."""
        self.slack = inf
        """The most by which any leg could grow, or infinity until ``find_slack`` is called."""

    @property
    def visits(self) -> list[int]:
        """The nodes without the start and the end."""
        return self.nodes[1:-1]

    def copy(self) -> "Route":
        """A route to change. It is not yet measured."""
        twin = Route.__new__(Route)
        twin.data, twin.nodes, twin.legs = self.data, self.nodes[:], self.legs[:]
        twin.departures, twin.latest, twin.slack = self.departures[:], self.latest[:], self.slack
        return twin

    def measure(self) -> None:
        """Work out the totals."""
        data = self.data
        scores, service, ready, due = data.scores, data.service, data.ready, data.due
        score = length = waiting = 0.0
        left = inf
        for node, leg in zip(self.nodes, self.legs, strict=True):
            score += scores[node]
            length += leg + service[node]
            if left + leg < ready[node]:
                waiting += ready[node] - left - leg
            left = due[node]
        self.score, self.length, self.cost = score, length, length + data.waiting_cost * waiting
        self.required = sum(map(data.is_required.__getitem__, self.nodes)) if data.required else 0

    def find_slack(self) -> None:
        """Work out ``slack``, which spares the search of a full route."""
        self.slack = max(map(sub, self.latest[1:], map(add, self.departures, self.legs[1:])))

    def positions(self, point: int) -> range:
        """The positions at which the point's windows do not rule it out.

        To insert at position i is to insert before ``nodes[i]``.
        """
        data = self.data
        first = bisect_left(self.latest, data.opens[point])
        last = bisect_right(self.departures, data.closes[point], 0, len(self.nodes) - 1)
        return range(first, last + 1)

    def can_cut(self, first: int, stop: int) -> bool:
        """Whether the route stays on time without ``nodes[first:stop]``, as under a true metric."""
        leg = self.data.travel[self.nodes[first - 1]][self.nodes[stop]]
        return self.departures[first - 1] + leg <= self.latest[stop]

    def insert(self, position: int, point: int) -> None:
        """Add a visit that is known to fit."""
        nodes, data = self.nodes, self.data
        self.legs[position] = data.travel[point][nodes[position]]
        self.legs.insert(position, data.travel_into[point][nodes[position - 1]])
        nodes.insert(position, point)
        self.departures.insert(position, UNKNOWN)
        self.latest.insert(position, UNKNOWN)
        self._renew_times(position, position)

    def replace(self, first: int, stop: int, points: list[int]) -> None:
        """Put points that are known to fit, or none, in place of ``nodes[first:stop]``."""
        nodes, travel, last = self.nodes, self.data.travel, first + len(points) - 1
        nodes[first:stop] = points
        self.legs[first : stop + 1] = [
            travel[nodes[i - 1]][nodes[i]] for i in range(first, last + 2)
        ]
        self.departures[first:stop] = self.latest[first:stop] = [UNKNOWN] * len(points)
        self._renew_times(first, last)

    def _renew_times(self, first: int, last: int) -> None:
        """Go forwards from ``first`` and back from ``last``, until windows absorb the change."""
        data, nodes, legs = self.data, self.nodes, self.legs
        opens, closes, breaks, service = data.opens, data.closes, data.breaks, data.service
        departures, latest, self.slack = self.departures, self.latest, inf
        time = departures[first - 1]
        for i in range(first, len(nodes) - 1):
            node = nodes[i]
            time += legs[i]
            if time <= opens[node]:
                time = opens[node]
                if i > last and time + service[node] == departures[i]:
                    break
            elif breaks[node]:
                time = data.start_of_service(node, time)
            departures[i] = time = time + service[node]
        time = latest[last + 1]
        for i in range(last, 0, -1):
            node = nodes[i]
            time -= legs[i + 1] + service[node]
            if time >= closes[node]:
                time = closes[node]
                if i < first and time == latest[i]:
                    break
            elif breaks[node]:
                time = data.latest_start(node, time)
            latest[i] = time
