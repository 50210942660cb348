"""The instance laid out for quick local search."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from math import fsum, ulp

from top_ref.model.instance import TOLERANCE
from top_ref.model.metrics import METRICS
from top_ref.model.neighbours import Neighbours
from top_ref.model.network import Network, Route
from top_ref.ruin_recreate.plain.distances import (
    CoordinateRow,
    is_symmetric,
    lazy_list,
    row_capacity,
)
from top_ref.ruin_recreate.search import Incumbent, Routes

MOST_TABULATED = 600
"""With more nodes than this, distances and neighbours are computed when first needed."""

MOST_SMALL = 600
"""Up to so many customers a search soon converges, and costly ways out of a local optimum pay."""

NEIGHBOURS, NEAREST = 48, 10

LONGEST_LEG = 3
"""In budgets. A longer leg is cut down, so that adding it and taking it away loses no digits."""

Table = Sequence[Sequence[float]]


class ProblemData:
    """Distances, scores and neighbour lists over the engine's own node numbers.

    Nodes below ``customers`` are the places worth visiting. After them comes a start for each
    vehicle, and then an end for each. A distance includes half the service at either end of it,
    so a route's length is unchanged and symmetric travel stays symmetric. A start is 0 from an
    end, since an unused vehicle stays at home.
    """

    def __init__(self, network: Network, best: Incumbent) -> None:
        self.network, self.limit = network, network.limit
        self.noise, self.score_noise = best.length_noise, best.score_noise
        """A saving or a gain must exceed these to count."""
        self._places = places(network)
        points = [place[0] for place in self._places]
        self.customers, self.vehicles = len(points), max(1, min(network.vehicles, len(points)))
        self.nodes = [*points, *[network.start] * self.vehicles, *[network.end] * self.vehicles]
        """The network's number for each node."""
        self.starts = range(self.customers, self.customers + self.vehicles)
        self.ends = range(self.starts.stop, len(self.nodes))

        self.scores = [fsum([network.scores[node] for node in place]) for place in self._places]
        self.scores += [0.0] * (2 * self.vehicles)
        least = 1e-9 * max(self.scores) or 1.0
        self.weights = [max(score, least) for score in self.scores]
        """The scores, raised where need be so that one can divide by them."""

        self.small = self.customers <= MOST_SMALL
        self.symmetric = is_symmetric(network)
        self._tabulated = len(self.nodes) <= MOST_TABULATED
        self.out_of = self._table()
        """``out_of[a][b]`` is the distance from a to b."""
        self.into = self.out_of if self.symmetric else self._transposed()
        """``into[b][a]`` is the same distance."""

        self.near = self._neighbour_lists()
        """``near[p]`` lists other customers, nearest first."""
        self.nearest = lazy_list(lambda point: self.near[point][:NEAREST], self.customers)
        """The first few of ``near[p]``."""

    @cached_property
    def round_trip(self) -> bool:
        """Whether every route is as long backwards as forwards."""
        start, end, travel = self.network.start, self.network.end, self.network.travel
        points = self.nodes[: self.customers]
        return self.symmetric and all(travel(start, p) == travel(p, end) for p in points)

    @cached_property
    def undirected(self) -> Table:
        """Symmetric distances: between two customers, the mean of the two directions."""
        if self.symmetric:
            return self.out_of
        return [
            self._lazy_row(partial(self._undirected_distance, a)) for a in range(len(self.nodes))
        ]

    def distances_to_all(self, node: int) -> list[float]:
        """The undirected distance from a node to each customer."""
        if node >= self.customers:
            return self._from_depots[node in self.ends]
        row = self.undirected[node]
        return row.to_all() if isinstance(row, CoordinateRow) else self._listed(row)

    @cached_property
    def _from_depots(self) -> list[list[float]]:
        return [self._listed(self.undirected[node]) for node in (self.starts[0], self.ends[0])]

    def _listed(self, row: Sequence[float]) -> list[float]:
        return [row[point] for point in range(self.customers)]

    def index(self, nodes: Iterable[int]) -> Neighbours:
        """A spatial index over some nodes."""
        return Neighbours(self.network, [self.nodes[node] for node in nodes])

    def length(self, visits: Iterable[int]) -> float:
        """The length of the route through these customers, added afresh."""
        out_of, last, total = self.out_of, self.starts[0], 0.0
        for point in visits:
            total += out_of[last][point]
            last = point
        return total + out_of[last][self.ends[0]]

    def to_network(self, routes: Iterable[Sequence[int]]) -> list[Route]:
        """Turn lists of customers into the network's routes."""
        return [[node for point in route for node in self._places[point]] for route in routes]

    def from_network(self, routes: Sequence[Route]) -> Routes:
        """Turn the network's routes into lists of customers. A place keeps its first visit."""
        number = {node: point for point, place in enumerate(self._places) for node in place}
        first: dict[int, int] = {}
        for node in (node for route in routes for node in route if node in number):
            first.setdefault(number[node], node)
        kept = set(first.values())
        visits = ([number[node] for node in route if node in kept] for route in routes)
        return [route for route in visits if route]

    def _distance(self, a: int, b: int) -> float:
        if min(a, b) >= self.customers:
            return 0.0
        a, b, service = self.nodes[a], self.nodes[b], self.network.service
        leg = self.network.travel(a, b) + (service[a] + service[b]) * 0.5
        return min(leg, LONGEST_LEG * self.limit)

    def _undirected_distance(self, a: int, b: int) -> float:
        a, b = min(a, b), max(a, b)
        if b >= self.customers:
            return self._distance(b, a) if b in self.starts else self._distance(a, b)
        return (self._distance(a, b) + self._distance(b, a)) * 0.5

    def _table(self) -> Table:
        every, instance = range(len(self.nodes)), self.network.instance
        rows = [partial(self._distance, a) for a in every]
        if instance.matrix is not None or instance.x is None or instance.y is None:
            if self._tabulated:
                return [list(map(row, every)) for row in rows]
            return [self._lazy_row(row) for row in rows]
        service, points = self.network.service, self.nodes[: self.customers]
        sites = [(instance.x[p], instance.y[p], service[p] * 0.5) for p in points]
        metric, pace = METRICS[instance.metric], 60 / instance.speed if instance.speed else 1.0
        if self._tabulated:
            table = [
                [metric(ax, ay, bx, by) * pace + (stay + more) for bx, by, more in sites]
                for ax, ay, stay in sites
            ]
            for row, distance in zip(table, rows, strict=False):
                row += map(distance, every[self.customers :])
            return table + [list(map(row, every)) for row in rows[self.customers :]]
        quick = [CoordinateRow.of(metric, pace, sites, a, rows[a]) for a in range(self.customers)]
        return [*quick, *(self._lazy_row(row) for row in rows[self.customers :])]

    def _lazy_row(self, distance: Callable[[int], float]) -> Sequence[float]:
        return lazy_list(distance, row_capacity(len(self.nodes)))

    def _neighbour_lists(self) -> Sequence[list[int]]:
        every = range(self.customers)
        if not self._tabulated:
            return lazy_list(partial(self.index(every).nearest, count=NEIGHBOURS), self.customers)
        service, lists = [self.network.service[node] for node in self.nodes], []
        for point in every:
            ways = zip(self.out_of[point], self.into[point], service, strict=True)
            round_trip = [there + back - stay for there, back, stay in ways]
            lists.append([p for p in sorted(every, key=round_trip.__getitem__) if p != point])
        return lists

    def _transposed(self) -> Table:
        if self._tabulated:
            return [list(column) for column in zip(*self.out_of, strict=True)]
        return [self._lazy_row(partial(self._distance, b=b)) for b in range(len(self.nodes))]


def near_the_origin(network: Network) -> Network:
    """The same network, moved so that the start is at (0, 0) if that makes distances more exact.

    A float holds a map coordinate such as 9400250.4 only to about the tolerance, which is enough
    to put a route that is exactly on the budget over it. The written decimals subtract exactly.
    """
    instance, x, y = network.instance, network.instance.x, network.instance.y
    if instance.metric != "euclidean" or x is None or y is None:
        return network
    offset = max(abs(x[instance.start]), abs(y[instance.start]))
    if ulp(offset) < TOLERANCE / 1000 or all(map(float.is_integer, x + y)):
        return network
    origin_x, origin_y = (
        instance.written("x", instance.start),
        instance.written("y", instance.start),
    )
    points = [
        (float(instance.written("x", p) - origin_x), float(instance.written("y", p) - origin_y))
        for p in range(instance.size)
    ]
    return Network(instance.replace(points=points, geographic=False))


def places(network: Network) -> list[list[int]]:
    """The points worth visiting, in groups. Whoever visits one of a group has the rest for free.

    A point that scores nothing is worth visiting only where it might be a short cut. Under
    ``geo`` two points at one address are 1 apart, so they are not grouped.
    """
    x, y = network.instance.x, network.instance.y
    can_merge = network.problem.is_metric and network.instance.metric != "geo"
    groups: dict[object, list[int]] = {}
    for node in network.customers:
        if network.scores[node] or not network.problem.is_metric:
            free = can_merge and not network.service[node]
            groups.setdefault((x[node], y[node]) if free and x and y else node, []).append(node)
    return list(groups.values())
