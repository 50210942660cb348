"""The instance laid out for quick local search."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import fsum, sqrt
from typing import Generic, TypeVar, cast

from top_ref.model.neighbours import Neighbours
from top_ref.model.network import Network, Route

T = TypeVar("T")

MOST_TABULATED_NODES = 600
"""With more nodes than this, distances are computed when first needed."""

REMEMBERED_PER_ROW = 160
NEIGHBOURS = 48


class ProblemData:
    """Distances, scores and neighbour lists over the solver's own node numbers.

    Nodes below ``customers`` are the places worth visiting. After them comes a start for each
    vehicle, and then an end for each. A distance includes half the service at either end of it,
    so a route's length is unchanged and symmetric travel stays symmetric. A distance far over the
    budget is cut down, so that adding it and taking it away again loses no digits.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.limit = network.limit
        self.noise = max(1e-12 * network.instance.tmax, network.rounding, 1e-300)
        """A saving must exceed this to count."""
        self._places = places(network)
        points = [place[0] for place in self._places]
        self.customers, self.vehicles = len(points), min(network.vehicles, len(points))
        self.nodes = [*points, *[network.start] * self.vehicles, *[network.end] * self.vehicles]
        self.starts = range(self.customers, self.customers + self.vehicles)
        self.ends = range(self.starts.stop, len(self.nodes))
        self.small = len(self.nodes) <= MOST_TABULATED_NODES
        """Whether a search soon converges, so that costly ways out of a local optimum pay."""
        self.scores = [fsum(network.scores[node] for node in place) for place in self._places]
        self.scores += [0.0] * (2 * self.vehicles)
        self.score_noise = min(1e-12 * fsum(self.scores), 0.25)
        least = 1e-9 * max(self.scores) or 1.0
        self.weights = [max(score, least) for score in self.scores]
        """The scores, raised where need be so that one can divide by them."""
        self.symmetric = _is_symmetric(network)
        self.round_trip = self.symmetric and _ends_coincide(network)
        """Whether a route is as long backwards as forwards."""

        self.out_of = self._plane_table() or self._table(self._distance)
        """``out_of[a][b]`` is the distance from a to b."""
        self.into = self.out_of if self.symmetric else self._table(self._backwards)
        """``into[b][a]`` is the same distance."""

        self.near = self._neighbour_lists(Neighbours(network, points))
        """``near[p]`` lists other customers, nearest first."""

    def _distance(self, a: int, b: int) -> float:
        a, b, service = self.nodes[a], self.nodes[b], self.network.service
        return min(self.network.travel(a, b) + (service[a] + service[b]) * 0.5, 3 * self.limit)

    def _backwards(self, b: int, a: int) -> float:
        return self._distance(a, b)

    def _neighbour_lists(self, index: Neighbours) -> Sequence[list[int]]:
        if self.small:
            return [index.nearest(point, self.customers) for point in range(self.customers)]
        return _lazily(lambda point: index.nearest(point, NEIGHBOURS), self.customers)

    def _table(self, distance: Callable[[int, int], float]) -> list[Sequence[float]]:
        every = range(len(self.nodes))
        if self.small:
            return [[distance(a, b) for b in every] for a in every]
        return [_lazily(partial(distance, a), REMEMBERED_PER_ROW) for a in every]

    def _plane_table(self) -> list[Sequence[float]] | None:
        """The same as ``_table`` but quicker, for the usual large instance: plain Euclidean."""
        instance, x, y = self.network.instance, self.network.instance.x, self.network.instance.y
        plain = instance.metric == "euclidean" and instance.end is not None
        if self.small or not (plain and x and y) or any(instance.service):
            return None
        points = [node if node < instance.size else instance.start for node in self.nodes]
        xs, ys = array("d", (x[p] for p in points)), array("d", (y[p] for p in points))
        return [cast("Sequence[float]", _PlaneRow(xs, ys, a)) for a in range(len(points))]

    def length(self, visits: Iterable[int]) -> float:
        """The length of the route through these customers, added afresh."""
        out_of, last, total = self.out_of, self.starts[0], 0.0
        for point in visits:
            total += out_of[last][point]
            last = point
        return total + out_of[last][self.ends[0]]

    def to_network(self, routes: Iterable[Sequence[int]]) -> list[Route]:
        """Turn lists of customers into the network's routes."""
        visits = ((node for point in route for node in self._places[point]) for route in routes)
        return [[self.network.start, *route, self.network.end] for route in visits]

    def from_network(self, routes: Sequence[Route]) -> list[list[int]]:
        """Turn the network's routes into lists of customers. A place keeps its first visit."""
        number = {node: point for point, place in enumerate(self._places) for node in place}
        first: dict[int, int] = {}
        for node in (node for route in routes for node in route if node in number):
            first.setdefault(number[node], node)
        kept = set(first.values())
        visits = ([number[node] for node in route if node in kept] for route in routes)
        return [route for route in visits if route]


def places(network: Network) -> list[list[int]]:
    """The points worth visiting, in groups. Whoever visits one of a group has the rest for free.

    Apart, the points of a crowded address would fill each other's neighbour lists.
    """
    x, y = network.instance.x, network.instance.y
    can_merge = network.is_metric and network.instance.metric != "geo"  # Its least leg is 1.
    groups: dict[object, list[int]] = {}
    for node in worth_visiting(network):
        key = (x[node], y[node]) if can_merge and x and y and not network.service[node] else node
        groups.setdefault(key, []).append(node)
    return list(groups.values())


def worth_visiting(network: Network) -> list[int]:
    """The points within reach. One that scores nothing can only be of use as a short cut."""
    return [node for node in network.customers if network.scores[node] or not network.is_metric]


class _Memo(dict[int, T], Generic[T]):
    """Values computed on first use. When it is full it forgets them all."""

    __slots__ = ("capacity", "compute")

    def __init__(self, compute: Callable[[int], T], capacity: int) -> None:
        self.compute, self.capacity = compute, capacity

    def __missing__(self, key: int) -> T:
        if len(self) >= self.capacity:
            self.clear()
        value = self[key] = self.compute(key)
        return value


class _PlaneRow(dict[int, float]):
    """The Euclidean distances from one node, remembered as by ``_Memo``."""

    __slots__ = ("x", "xs", "y", "ys")

    def __init__(self, xs: Sequence[float], ys: Sequence[float], node: int) -> None:
        self.xs, self.ys, self.x, self.y = xs, ys, xs[node], ys[node]

    def __missing__(self, other: int) -> float:
        if len(self) >= REMEMBERED_PER_ROW:
            self.clear()
        dx, dy = self.x - self.xs[other], self.y - self.ys[other]
        distance = self[other] = sqrt(dx * dx + dy * dy)
        return distance


def _lazily(compute: Callable[[int], T], capacity: int) -> Sequence[T]:
    """Something that can be indexed like a list of ``compute``'s values."""
    return cast("Sequence[T]", _Memo(compute, capacity))


def _is_symmetric(network: Network) -> bool:
    matrix = network.instance.matrix
    if matrix is None:
        return True
    columns = zip(*matrix, strict=True)
    return all(tuple(row) == column for row, column in zip(matrix, columns, strict=True))


def _ends_coincide(network: Network) -> bool:
    start, end, travel = network.start, network.end, network.travel
    return all(travel(start, point) == travel(point, end) for point in network.customers)
