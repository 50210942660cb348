"""The instance in the form that the engine for schedules works on."""

from array import array
from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from heapq import nsmallest
from itertools import pairwise
from math import fsum, inf
from typing import Self, TypeVar, cast

from top_ref.model.instance import NO_ROUTE
from top_ref.model.neighbours import Neighbours
from top_ref.model.network import Network

T = TypeVar("T")
Table = list[Sequence[float]]

WAITING_COST = 0.7
"""What a unit of unavoidable waiting costs, where a unit of travel or service costs 1."""

NEIGHBOURS, SUCCESSORS = 60, 16
WAITING_WEIGHT, LATENESS_WEIGHT = 0.2, 1.0
"""How much the windows count in the proximity of two points, as in Vidal et al. (2013)."""

MOST_COMPARED, NEAREST_COMPARED = 400, 90
"""Of more customers than the first, only so many nearest ones can be a point's neighbours."""

LARGEST_LIST_TABLE, LARGEST_TABLE = 150, 1_200
"""Lists index faster than arrays while the table fits the processor's cache."""

MOST_REMEMBERED_TIMES = 1_500_000
"""Without a table, this many travel times take about 100 MB."""

MOST_POINTS_FOR_ROUNDED_SHORT_CUTS = 40
"""Rounding makes short cuts too, but they are too slight to look for among more points."""


class ProblemData:
    """Nodes, their windows, and the travel between them.

    The points keep their numbers. After them come a start node and an end node for each kind of
    vehicle. Several windows count as one, from ``opens`` to ``closes``, with ``breaks``.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.problem = network, network.problem
        problem, instance = self.problem, network.instance
        self.vehicles, self.kinds = len(problem.fleet), problem.kinds
        padding = [0.0] * (2 * len(self.kinds))
        self.scores = [*problem.scores[: instance.size], *padding]
        self.service = [*problem.service[: instance.size], *padding]
        self.allowed = instance.allowed or (None,) * instance.size
        self.has_windows = instance.windows is not None
        self.has_short_cuts = not network.problem.is_metric and (
            instance.matrix is not None or instance.size <= MOST_POINTS_FOR_ROUNDED_SHORT_CUTS
        )
        self._choose_customers()
        self._read_windows()
        self._add_depots()
        self.travel, self.travel_into = self._tables()
        """``travel[a][b] == travel_into[b][a]``. An insertion reads one row of each."""
        self.waiting_cost = WAITING_COST if self.has_windows else 0.0
        self.neighbours = Memo(self._neighbours)
        """For each customer, the others that could best come before or after it, best first."""
        self.successors = Memo(self._quickest_from)
        """For each node, the customers that it is quickest to travel to, nearest first."""

    def is_depot(self, node: int) -> bool:
        """Whether a node is the start or the end of some kind of vehicle."""
        return node >= self.problem.size

    def may_visit(self, vehicle: int, point: int) -> bool:
        """Whether a vehicle is allowed at a point."""
        allowed = self.allowed[point]
        return allowed is None or vehicle in allowed

    def start_of_service(self, node: int, arrival: float) -> float:
        """When the service starts for a vehicle that arrives before the last window closes."""
        for closes, reopens in self.breaks[node]:
            if closes < arrival < reopens:
                return reopens
        return max(arrival, self.opens[node])

    def latest_start(self, node: int, time: float) -> float:
        """The latest moment up to ``time`` at which the service may start."""
        for closes, reopens in self.breaks[node]:
            if closes < time < reopens:
                return closes
        return min(time, self.closes[node])

    def cost(self, a: int, b: int) -> float:
        """The travel from a to b, and a charge for the waiting that no timing can avoid."""
        travel = self.travel[a][b]
        waiting = self.ready[b] - self.due[a] - travel
        return travel + self.waiting_cost * waiting if waiting > 0 else travel

    def length(self, vehicle: int, visits: list[int]) -> float:
        """The travel and the service of a route."""
        start, end = self.depots[vehicle]
        return fsum(self.travel[a][b] + self.service[b] for a, b in pairwise([start, *visits, end]))

    def with_free_waiting(self) -> Self:
        """The same problem, but a route costs only its length."""
        twin = copy(self)
        twin.waiting_cost = 0.0
        return twin

    def _choose_customers(self) -> None:
        """Keep the points within reach that score, are required, or could be short cuts."""
        required = set(self.problem.required)
        self.is_required = [node in required for node in range(len(self.scores))]
        self.customers = [
            point
            for point in self.problem.customers
            if self.scores[point] or point in required or self.has_short_cuts
        ]
        self.required = [point for point in self.customers if point in required]
        self.out_of_reach = len(required) - len(self.required)
        """How many required points no route can visit."""

    def _read_windows(self) -> None:
        size = len(self.scores)
        self.opens, self.closes = [0.0] * size, [inf] * size
        self.breaks: list[tuple[tuple[float, float], ...]] = [()] * size
        for point in self.customers:
            times = [time for window in self.problem.windows[point] for time in window]
            self.opens[point], self.closes[point] = times[0], times[-1]
            self.breaks[point] = tuple(zip(times[1:-1:2], times[2::2], strict=True))
        self.ready = self.opens[:]
        self.due = [time + service for time, service in zip(self.closes, self.service, strict=True)]
        """A vehicle has left a by ``due[a]``, and has nothing to do at b before ``ready[b]``."""

    def _add_depots(self) -> None:
        """Time before the first point opens, or after the last one closes, is not waiting."""
        dawn = min((self.ready[point] for point in self.customers), default=0.0)
        dusk = max((self.due[p] for p in self.customers if self.due[p] < inf), default=0.0)
        self._places: list[int | None] = [*range(self.problem.size)]
        self.depots = [(0, 0)] * self.vehicles
        """The start node and the end node of each vehicle."""
        self.kind_of = [0] * self.vehicles
        for kind, vehicles in enumerate(self.kinds):
            start, end = len(self._places), len(self._places) + 1
            vehicle = self.problem.fleet[vehicles[0]]
            deadline = self.problem.deadlines[vehicles[0]]
            self._places += [vehicle.start, vehicle.end]
            self.opens[start], self.due[start] = vehicle.depart, max(vehicle.depart, dawn)
            self.closes[end], self.ready[end] = deadline, min(deadline, dusk)
            for k in vehicles:
                self.depots[k], self.kind_of[k] = (start, end), kind

    def _tables(self) -> tuple[Table, Table]:
        """Full tables, or on a large instance rows that fill on demand."""
        nodes = range(len(self.scores))
        symmetric = self.network.instance.matrix is None
        if len(nodes) > LARGEST_TABLE:
            most = max(16, MOST_REMEMBERED_TIMES // len(nodes) // (1 if symmetric else 2))
            rows = [Memo(partial(self._travel, a), most) for a in nodes]
            columns = rows if symmetric else [Memo(partial(self._back, b), most) for b in nodes]
            return cast(Table, rows), cast(Table, columns)
        row_type = list if len(nodes) <= LARGEST_LIST_TABLE else partial(array, "d")
        table: Table = []
        for a in nodes:
            known = [row[a] for row in table] if symmetric else []
            table.append(row_type(known + [self._travel(a, b) for b in nodes[len(known) :]]))
        return table, table if symmetric else list(map(row_type, zip(*table, strict=True)))

    def _travel(self, a: int, b: int) -> float:
        """A vehicle that goes straight from its start to its end is unused, and stays at home."""
        here, there = self._places[a], self._places[b]
        if here is None or there is None or a >= self.problem.size <= b:
            return 0.0
        return self.problem.instance.travel(here, there)

    def _back(self, b: int, a: int) -> float:
        return self._travel(a, b)

    @cached_property
    def least_time(self) -> list[float]:
        """For each point, a time that its insertion is sure to take."""
        if self.has_short_cuts:
            return [-inf] * len(self.service)
        rounding = 0.0 if self.network.problem.is_metric else 1.0
        return [service - rounding for service in self.service]

    @cached_property
    def usual_travel(self) -> float:
        """The mean travel from a sample of the customers to their nearest neighbours."""
        sample = self.customers[:: 1 + len(self.customers) // 30]
        times = [self.travel[a][b] for a in sample for b in self.neighbours[a][:8]]
        times = [time for time in times if 0 < time < NO_ROUTE]
        return fsum(times) / len(times) if times else 1.0

    def _neighbours(self, a: int) -> list[int]:
        """Proximity is the travel, plus the waiting or the lateness that cannot be avoided."""
        opens, closes, due, service = self.opens, self.closes, self.due, self.service
        onward, back = self.travel[a], self.travel_into[a]
        ranked = []
        for b in self._nearest(a):
            out, home = onward[b], back[b]
            out += _mismatch(opens[b] - due[a] - out, opens[a] + service[a] + out - closes[b])
            home += _mismatch(opens[a] - due[b] - home, opens[b] + service[b] + home - closes[a])
            ranked.append((out if out < home else home, b))
        ranked = sorted(ranked)[: NEIGHBOURS + 1] or [(0.0, a)]
        near = [b for proximity, b in ranked if b != a and proximity < NO_ROUTE]
        return near if ranked[-1][0] < NO_ROUTE else self._breadth_first(a, near)

    def _breadth_first(self, point: int, near: list[int]) -> list[int]:
        """In a sparse graph, add the points that further legs lead to."""
        for other in near:  # the list grows on the way
            if len(near) >= NEIGHBOURS:
                break
            near += [b for b in self.successors[other] if b != point and b not in near]
        return near

    def _nearest(self, point: int) -> list[int]:
        if len(self.customers) <= MOST_COMPARED:
            return self.customers
        if self.network.instance.matrix is not None:
            return self._quickest_from(point, NEAREST_COMPARED)
        index, places = self._spatial_index
        return [self.customers[i] for i in index.nearest(places[point], NEAREST_COMPARED)]

    @cached_property
    def _spatial_index(self) -> tuple[Neighbours, dict[int, int]]:
        places = {point: place for place, point in enumerate(self.customers)}
        return Neighbours(self.network, self.customers), places

    def _quickest_from(self, node: int, count: int = SUCCESSORS) -> list[int]:
        matrix, place = self.network.instance.matrix, self._places[node]
        row = self.travel[node] if matrix is None or place is None else matrix[place]
        return [b for b in nsmallest(count, self.customers, row.__getitem__) if row[b] < NO_ROUTE]


def _mismatch(waiting: float, lateness: float) -> float:
    if waiting > 0:
        return WAITING_WEIGHT * waiting
    return LATENESS_WEIGHT * lateness if lateness > 0 else 0.0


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
