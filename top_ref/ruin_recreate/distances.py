"""The distances between the solver's nodes, and each customer's nearest neighbours."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from heapq import nsmallest
from math import inf, ulp
from operator import eq
from typing import TypeVar, cast

from top_ref.model.instance import TOLERANCE, Instance
from top_ref.model.metrics import METRICS
from top_ref.model.neighbours import Neighbours
from top_ref.model.network import Network

T = TypeVar("T")
Table = list[Sequence[float]]

OPEN_END = -1
"""Stands for the point at which a route with an open end stops."""

MOST_TABULATED, MOST_WHOLE_ROWS, BUSY_ROW = 600, 1_800, 110
"""With more nodes than the first, distances are computed when first needed. With up to the second,
a row that has needed so many becomes a whole list, which is quicker to read."""

REMEMBERED, FEWEST_A_ROW = 1_600_000, 80
"""All rows together remember at most this many distances, about 130 MB, but each at least a few."""

NEIGHBOURS, NEAREST = 48, 10

LONGEST_LEG = 3
"""In budgets. A longer leg is cut down, so that adding it and taking it away loses no digits."""


class Distances:
    """Nodes below ``customers`` are places to visit, and the rest are starts and ends.

    A distance includes half the stay at either end of it, so a route's length is the sum of its
    distances, and symmetric travel stays symmetric. A start is 0 from an end, since an unused
    vehicle stays at home.
    """

    def __init__(self, network: Network, points: list[int], stays: list[float], budget: float):
        """Take each node's point of the instance, each customer's stay, and the top budget."""
        instance = network.instance
        self.network, self.points, self.customers = network, points, len(stays)
        self.stays = stays + [0.0] * (len(points) - len(stays))
        self._matrix, self._longest = instance.matrix, LONGEST_LEG * budget
        self._metric = METRICS.get(instance.metric, METRICS["euclidean"])
        self._pace = 60 / instance.speed if instance.speed else 1.0
        x, y = _near_the_origin(instance)
        self._sites = [(x[p], y[p], stay / 2) for p, stay in zip(points, self.stays, strict=True)]
        self.symmetric = _is_symmetric(instance)
        self.tabulated = len(points) <= MOST_TABULATED
        grows = len(points) <= MOST_WHOLE_ROWS
        self.out_of = self._lazy_table(self._leg, grows)
        """``out_of[a][b]`` is the distance from a to b."""
        self._whole: list[list[float]] = [[] for _ in points]
        """The rows that are whole, if travel is symmetric. The others are empty."""
        for node in range(len(points) if self.tabulated else 0):
            self.to_all(node)
        self.into = self.out_of if self.symmetric else self._transposed()
        """``into[b][a]`` is the same distance."""
        self.near = lazy_list(partial(self.nearest_to, count=NEIGHBOURS))
        """``near[p]`` lists other customers, nearest first."""
        self.nearest = lazy_list(lambda point: self.near[point][:NEAREST])
        """The first few of ``near[p]``."""

    @cached_property
    def undirected(self) -> Table:
        """Symmetric distances: between two customers, the mean of the two directions."""
        return self.out_of if self.symmetric else self._lazy_table(self._undirected_leg)

    def travel(self, a: int, b: int) -> float:
        """The distance without the stays."""
        return self.out_of[a][b] - (self.stays[a] + self.stays[b]) / 2

    def to_all(self, node: int) -> Sequence[float]:
        """The distance from a node to each customer. The whole row is kept, if all rows fit."""
        if not isinstance(row := self.out_of[node], list):
            row = self._row(node)
            if len(self.points) <= MOST_WHOLE_ROWS:
                self.out_of[node] = row
                self._whole[node] = row if self.symmetric else []
        return row[: self.customers]

    def nearest_to(self, point: int, count: int) -> list[int]:
        """At least so many customers, nearest first, or all the others where there is a table."""
        every = range(self.customers)
        if self.tabulated:
            ways = zip(self.out_of[point], self.into[point], self.stays, strict=True)
            round_trips = [there + back - stay for there, back, stay in ways]
            others = sorted(every, key=round_trips.__getitem__)
        elif self._matrix is not None:
            row = list(map(self._matrix[self.points[point]].__getitem__, self.points))
            others = nsmallest(count + 1, every, key=row.__getitem__)
        else:
            return self._spatial_index.nearest(point, count)
        return [other for other in others if other != point]

    def index(self, nodes: Iterable[int]) -> Neighbours:
        """A spatial index over some nodes."""
        points, end = map(self.points.__getitem__, nodes), self.network.instance.size
        return Neighbours(self.network, [end if point == OPEN_END else point for point in points])

    def _lazy_table(self, leg: Callable[[int, int], float], grows: bool = False) -> Table:
        """Rows that fill themselves on demand. If the table ``grows``, busy rows become whole."""
        size = len(self.points)
        capacity = BUSY_ROW if grows else max(FEWEST_A_ROW, REMEMBERED // size)
        return [
            lazy_list(partial(leg, a), capacity, partial(self.to_all, a) if grows else None)
            for a in range(size)
        ]

    @cached_property
    def _spatial_index(self) -> Neighbours:
        return self.index(range(self.customers))

    def _row(self, a: int) -> list[float]:
        """All distances from a node. Those that a whole row has already are copied from it."""
        (ax, ay, half), metric, pace, row = self._sites[a], self._metric, self._pace, []
        if self._matrix is None and self.points[a] != OPEN_END:
            others = zip(self._whole, self._sites[: self.customers], strict=False)
            row = [
                known[a] if known else metric(ax, ay, bx, by) * pace + (half + more)
                for known, (bx, by, more) in others
            ]
        rest = enumerate(self._whole[len(row) :], len(row))
        return row + [known[a] if known else self._leg(a, b) for b, known in rest]

    def _leg(self, a: int, b: int) -> float:
        (ax, ay, half), (bx, by, more) = self._sites[a], self._sites[b]
        n, points = self.customers, self.points
        if (a >= n or b >= n) and (min(a, b) >= n or OPEN_END in (points[a], points[b])):
            return half + more
        if self._matrix is None:
            return self._metric(ax, ay, bx, by) * self._pace + (half + more)
        leg = self._matrix[points[a]][points[b]] + (half + more)
        return leg if leg < self._longest else self._longest

    def _undirected_leg(self, a: int, b: int) -> float:
        a, b = min(a, b), max(a, b)
        if b < self.customers:
            return (self._leg(a, b) + self._leg(b, a)) / 2
        is_start = 2 * b < self.customers + len(self.points)
        return self._leg(b, a) if is_start else self._leg(a, b)

    def _transposed(self) -> Table:
        if self.tabulated:
            return [list(column) for column in zip(*self.out_of, strict=True)]
        return self._lazy_table(lambda b, a: self._leg(a, b))


def lazy_list(
    compute: Callable[[int], T], capacity: float = inf, if_full: Callable[[], object] | None = None
) -> Sequence[T]:
    """Something that is indexed like a list of ``compute``'s values. When full, it forgets all."""
    memo: _Memo[T] = _Memo()
    memo.compute, memo.capacity, memo.if_full = compute, capacity, if_full
    return cast("Sequence[T]", memo)


class _Memo(dict[int, T]):
    __slots__ = ("capacity", "compute", "if_full")
    compute: Callable[[int], T]
    capacity: float
    if_full: Callable[[], object] | None

    def __missing__(self, key: int) -> T:
        if len(self) >= self.capacity:
            self.clear()
            if self.if_full:
                self.if_full()
        value = self[key] = self.compute(key)
        return value


def _near_the_origin(instance: Instance) -> tuple[Sequence[float], Sequence[float]]:
    """The coordinates, moved so that the start is at (0, 0) if that makes distances more exact.

    A float holds a map coordinate such as 9400250.4 only to about the tolerance, which is enough
    to put a route that is exactly on the budget over it. The written decimals subtract exactly.
    """
    x, y, start = instance.x, instance.y, instance.start
    if x is None or y is None:
        return [0.0] * instance.size, [0.0] * instance.size
    if instance.metric != "euclidean" or ulp(max(abs(x[start]), abs(y[start]))) < TOLERANCE / 1000:
        return x, y
    if all(map(float.is_integer, x + y)):
        return x, y
    written, every = instance.written, range(instance.size)
    x_moved, y_moved = ([float(written(c, p) - written(c, start)) for p in every] for c in "xy")
    return x_moved, y_moved


def _is_symmetric(instance: Instance) -> bool:
    rows = instance.matrix or ()
    return all(map(eq, map(tuple, rows), zip(*rows, strict=True)))
