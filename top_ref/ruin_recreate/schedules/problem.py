"""The instance in the form that the engine for schedules works on."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from heapq import nsmallest
from itertools import pairwise
from math import fsum, inf
from typing import Self, TypeVar, cast

from top_ref.model.instance import NO_ROUTE
from top_ref.model.neighbours import Neighbours
from top_ref.model.network import LARGEST_LIST_TABLE, Network

T = TypeVar("T")
Table = list[Sequence[float]]

WAITING_COST = 0.5
"""What a unit of unavoidable waiting costs, where a unit of travel or service costs 1."""

NEIGHBOURS = 60
WAITING_WEIGHT, LATENESS_WEIGHT = 0.2, 1.0
"""How much the windows count in the proximity of two points, as in Vidal et al. (2013)."""

MOST_COMPARED, NEAREST_COMPARED = 400, 120
"""Of more customers than the first, only so many nearest ones can be a point's neighbours."""

SUCCESSORS = 16
MOST_REMEMBERED_LEGS = 1_500_000
"""Without a table, this many legs take about 100 MB."""

MOST_POINTS_FOR_ROUNDED_SHORT_CUTS = 40
"""Rounding makes short cuts too, but they are too slight to look for among more points."""


class ProblemData:
    """Nodes, and the legs and times between them.

    The points keep their numbers. After them come a start node and an end node for each kind of
    vehicle. A leg includes the service at its destination, and so every time here is a time of
    departure: ``opens`` and ``closes`` are the earliest and the latest end of a visit.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.schedules = network, network.schedules
        schedules, instance = self.schedules, network.instance
        self.vehicles, self.kinds = len(schedules.fleet), schedules.kinds
        padding = [0.0] * (2 * len(self.kinds))
        self.scores = [*schedules.scores[: instance.size], *padding]
        self.service = [*schedules.service[: instance.size], *padding]
        self.allowed = instance.allowed or (None,) * instance.size
        self.has_windows = instance.windows is not None
        self.has_short_cuts = not network.is_metric and (
            instance.matrix is not None or instance.size <= MOST_POINTS_FOR_ROUNDED_SHORT_CUTS
        )
        self._choose_customers()
        self._read_windows()
        self._add_depots()
        self.legs, self.costs = self._tables()
        """A leg's cost adds a charge for the waiting that no timing of the route can avoid."""
        self._index: Neighbours | None = None
        self.neighbours = Memo(self._neighbours)
        """For each customer, the others that could best come before or after it, best first."""
        self.successors = Memo(self._successors)
        """For each node, the customers that the shortest legs lead to, nearest first."""

    @cached_property
    def usual_leg(self) -> float:
        """The mean travel from a sample of the customers to their nearest neighbours."""
        sample = self.customers[:: 1 + len(self.customers) // 30]
        pairs = [(a, b) for a in sample for b in self.neighbours[a][:8]]
        times = [self.legs[a][b] - self.service[b] for a, b in pairs]
        times = [time for time in times if 0 < time < NO_ROUTE / 2]
        return fsum(times) / len(times) if times else 1.0

    def length(self, vehicle: int, visits: list[int]) -> float:
        """The travel and the service of a route."""
        start, end = self.depots[vehicle]
        return fsum(self.legs[a][b] for a, b in pairwise([start, *visits, end]))

    def may_visit(self, vehicle: int, point: int) -> bool:
        """Whether a vehicle is allowed at a point."""
        allowed = self.allowed[point]
        return allowed is None or vehicle in allowed

    def departure(self, node: int, time: float) -> float:
        """When a visit ends that would end at ``time`` if the node were open on arrival."""
        for closes, reopens in self.breaks[node]:
            if closes < time < reopens:
                return reopens
        return max(time, self.opens[node])

    def latest_departure(self, node: int, time: float) -> float:
        """The latest end of a visit that must be over by ``time``."""
        for closes, reopens in self.breaks[node]:
            if closes < time < reopens:
                return closes
        return min(time, self.closes[node])

    def with_free_waiting(self) -> Self:
        """The same problem, but a route costs only its length."""
        twin = copy(self)
        twin.costs = self.legs
        return twin

    def _choose_customers(self) -> None:
        """Keep the points within reach that score, are required, or could be short cuts."""
        required = set(self.schedules.required)
        self.is_required = [node in required for node in range(len(self.scores))]
        self.customers = [
            point
            for point in self.schedules.customers
            if self.scores[point] or point in required or self.has_short_cuts
        ]
        self.required = [point for point in self.customers if point in required]
        self.out_of_reach = len(required) - len(self.required)
        """How many required points no route can visit."""

    def _read_windows(self) -> None:
        """Treat several windows as one with breaks."""
        size = len(self.scores)
        self.opens, self.closes = [0.0] * size, [inf] * size
        self.breaks: list[tuple[tuple[float, float], ...]] = [()] * size
        for point in self.customers:
            windows = self.schedules.windows[point]
            times = [time + self.service[point] for window in windows for time in window]
            self.opens[point], self.closes[point] = times[0], times[-1]
            self.breaks[point] = tuple(zip(times[1:-1:2], times[2::2], strict=True))
        opening = (self.opens[point] - self.service[point] for point in self.customers)
        closing = (self.closes[point] for point in self.customers if self.closes[point] < inf)
        self._first_opening, self._last_closing = min(opening, default=0), max(closing, default=0)

    def _add_depots(self) -> None:
        """Give each kind a start that is open only at its departure, and likewise an end."""
        self._places: list[int | None] = [*range(self.schedules.size)]
        self.depots = [(0, 0)] * self.vehicles
        """The start node and the end node of each vehicle."""
        self.kind_of = [0] * self.vehicles
        for kind, vehicles in enumerate(self.kinds):
            start, end = len(self._places), len(self._places) + 1
            vehicle = self.schedules.fleet[vehicles[0]]
            self._places += [vehicle.start, vehicle.end]
            self.opens[start] = self.closes[start] = vehicle.depart
            self.opens[end] = self.closes[end] = self.schedules.deadlines[vehicles[0]]
            for k in vehicles:
                self.depots[k], self.kind_of[k] = (start, end), kind

    def _tables(self) -> tuple[Table, Table]:
        """Full tables of legs and costs, or on a large instance rows that fill on demand."""
        nodes, has_windows = range(len(self.scores)), self.has_windows
        if len(nodes) > LARGEST_LIST_TABLE:
            most = max(16, MOST_REMEMBERED_LEGS // len(nodes))
            legs = cast(Table, [Memo(partial(self._leg, a), most) for a in nodes])
            costs = cast(Table, [Memo(partial(self._cost, a), most // 2) for a in nodes])
            return legs, costs if has_windows else legs
        legs = list(map(self._row_of_legs, nodes))
        return legs, list(map(self._row_of_costs, nodes, legs)) if has_windows else legs

    def _row_of_legs(self, a: int) -> list[float]:
        return [self._leg(a, b) for b in range(len(self.scores))]

    def _row_of_costs(self, a: int, legs: Sequence[float]) -> list[float]:
        closes, opens = self.closes[a], self.opens
        return [
            leg if closes + leg >= opens[b] else leg + self._waiting_cost(a, b, leg)
            for b, leg in enumerate(legs)
        ]

    def _leg(self, a: int, b: int) -> float:
        """A vehicle that goes straight from its start to its end is unused, and stays at home."""
        here, there = self._places[a], self._places[b]
        if here is None or there is None or (a >= self.schedules.size <= b):
            return 0.0
        return self.schedules.instance.travel(here, there) + self.service[b]

    def _cost(self, a: int, b: int) -> float:
        leg = self.legs[a][b]
        return leg + self._waiting_cost(a, b, leg)

    def _waiting_cost(self, a: int, b: int, leg: float) -> float:
        """Time before the first point opens, or after the last one closes, is not lost."""
        ready = max(self.closes[a] + leg, self._first_opening + self.service[b])
        return WAITING_COST * max(0.0, min(self.opens[b], self._last_closing + leg) - ready)

    def _neighbours(self, point: int) -> list[int]:
        others = self.customers
        if len(others) > MOST_COMPARED:
            if self._index is None:
                self._index = Neighbours(self.network, others)
                self._place_in_index = {other: i for i, other in enumerate(others)}
            nearest = self._index.nearest(self._place_in_index[point], NEAREST_COMPARED)
            others = [others[i] for i in nearest]
        proximity = self._proximity
        ranked = sorted((min(proximity(point, b), proximity(b, point)), b) for b in others)
        return [other for _, other in ranked if other != point][:NEIGHBOURS]

    def _proximity(self, a: int, b: int) -> float:
        """The travel from a to b, with the waiting or the lateness that cannot be avoided."""
        leg = self.legs[a][b]
        travel = leg - self.service[b]
        if (waiting := self.opens[b] - self.closes[a] - leg) > 0:
            return travel + WAITING_WEIGHT * waiting
        if (lateness := self.opens[a] + leg - self.closes[b]) > 0:
            return travel + LATENESS_WEIGHT * lateness
        return travel

    def _successors(self, node: int) -> list[int]:
        return nsmallest(SUCCESSORS, self.customers, key=self.legs[node].__getitem__)


class Memo(dict[int, T]):
    """A function's values, worked out when first asked for. When full it forgets them all."""

    __slots__ = ("_function", "_most")

    def __init__(self, function: Callable[[int], T], most: float = inf) -> None:
        self._function, self._most = function, most

    def __missing__(self, key: int) -> T:
        if len(self) >= self._most:
            self.clear()
        value = self[key] = self._function(key)
        return value
