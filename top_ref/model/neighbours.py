"""Nearest neighbours without a table of distances."""

from collections.abc import Sequence
from functools import cached_property
from heapq import heappop, heappush, nsmallest
from math import cos, radians, sin
from operator import add

from top_ref.model.metrics import geo_radians
from top_ref.model.network import Network

Position = tuple[float, float, float]

CELL_SIZE = 24


def nearest(network: Network, nodes: Sequence[int], count: int) -> dict[int, list[int]]:
    """For each of these nodes, the ``count`` nearest others among them, nearest first."""
    index = Neighbours(network, nodes)
    return {node: [nodes[j] for j in index.nearest(i, count)] for i, node in enumerate(nodes)}


class _Cell:
    """A box of points. One with over ``CELL_SIZE`` is halved when a search first enters it."""

    def __init__(self, members: list[int], axes: Sequence[Sequence[float]]) -> None:
        self.members, self._axes = members, axes
        xs, ys, zs = (list(map(axis.__getitem__, members)) for axis in axes)
        self.low, self.high = (min(xs), min(ys), min(zs)), (max(xs), max(ys), max(zs))

    @cached_property
    def halves(self) -> "tuple[_Cell, ...]":
        if len(self.members) <= CELL_SIZE:
            return ()
        longest = max(range(3), key=lambda axis: self.high[axis] - self.low[axis])
        ordered = sorted(self.members, key=self._axes[longest].__getitem__)
        middle = len(ordered) // 2
        return _Cell(ordered[:middle], self._axes), _Cell(ordered[middle:], self._axes)

    def squared_gap(self, x: float, y: float, z: float) -> float:
        (x0, y0, z0), (x1, y1, z1) = self.low, self.high
        dx = x0 - x if x < x0 else x - x1 if x > x1 else 0.0
        dy = y0 - y if y < y0 else y - y1 if y > y1 else 0.0
        dz = z0 - z if z < z0 else z - z1 if z > z1 else 0.0
        return dx * dx + dy * dy + dz * dz


class Neighbours:
    """A spatial index over some nodes, which it refers to by their place in ``nodes``.

    The cells adapt to the points (a k-d tree), so clusters cost no more than an even spread.
    Points on the globe are placed on a sphere. Under a matrix, nearness is the round trip.
    """

    def __init__(self, network: Network, nodes: Sequence[int]) -> None:
        self._network, self._nodes = network, nodes
        self._highest = max(nodes, default=0)
        self._root: _Cell | None = None
        if nodes and network.instance.matrix is None:
            self._positions = [_position(network, node) for node in nodes]
            self._root = _Cell(list(range(len(nodes))), list(zip(*self._positions, strict=True)))

    def nearest(self, centre: int, count: int) -> list[int]:
        """The ``count`` nearest others, nearest first. Ties fall the same way on every run."""
        if self._root is None or count < 1:
            return self.nearest_by_scan(centre, count)
        positions = self._positions
        x, y, z = positions[centre]
        found: list[tuple[float, int]] = []
        waiting = [(0.0, 0, self._root)]
        while waiting:
            gap, _, cell = heappop(waiting)
            if len(found) > count and gap >= found[count][0]:
                break
            for half in cell.halves:
                heappush(waiting, (half.squared_gap(x, y, z), half.members[0], half))
            if not cell.halves:
                for other in cell.members:
                    ox, oy, oz = positions[other]
                    dx, dy, dz = ox - x, oy - y, oz - z
                    found.append((dx * dx + dy * dy + dz * dz, other))
                if len(found) > count:
                    found.sort()
                    del found[count + 1 :]
        return [other for _, other in sorted(found) if other != centre][:count]

    def nearest_by_scan(self, centre: int, count: int) -> list[int]:
        """The plain version of ``nearest``: look at every node."""
        trips = self._round_trips(self._nodes[centre])
        others = nsmallest(count + 1, range(len(trips)), key=trips.__getitem__)
        return [other for other in others if other != centre][:count]

    def _round_trips(self, here: int) -> list[float]:
        travel, matrix, nodes = self._network.travel, self._network.instance.matrix, self._nodes
        if matrix is None or self._highest == len(matrix):  # That node is no row of the matrix.
            return [travel(here, there) + travel(there, here) for there in nodes]
        back = [matrix[there][here] for there in nodes]
        return list(map(add, map(matrix[here].__getitem__, nodes), back))


def _position(network: Network, node: int) -> Position:
    instance = network.instance
    assert instance.x is not None and instance.y is not None
    point = node if node < instance.size else network.start
    x, y = instance.x[point], instance.y[point]
    if instance.metric not in ("geo", "great_circle"):
        return x, y, 0.0
    tsplib = instance.metric == "geo"
    north, east = (geo_radians(x), geo_radians(y)) if tsplib else (radians(y), radians(x))
    return cos(north) * cos(east), cos(north) * sin(east), sin(north)
