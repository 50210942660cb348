"""Rows of distances that fill themselves, for instances too large for a table."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar, cast

from top_ref.model.metrics import Metric
from top_ref.model.network import Network

T = TypeVar("T")

REMEMBERED, FEWEST_A_ROW = 1_600_000, 80
"""All rows together remember at most this many distances, about 130 MB, but each at least a few."""

Site = tuple[float, float, float]
"""A customer's x, its y, and half its service time."""


def row_capacity(rows: int) -> int:
    """How many distances each of so many rows may remember."""
    return max(FEWEST_A_ROW, REMEMBERED // rows)


def lazy_list(compute: Callable[[int], T], capacity: int) -> Sequence[T]:
    """Something that can be indexed like a list of ``compute``'s values."""
    return cast("Sequence[T]", _Memo(compute, capacity))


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


class CoordinateRow(dict[int, float]):
    """The distances from one customer, as a ``lazy_list`` has them, but three times as quick."""

    __slots__ = ("capacity", "metric", "pace", "site", "sites", "to_depot")

    capacity: int
    metric: Metric
    pace: float
    site: Site
    sites: list[Site]
    to_depot: Callable[[int], float]

    @classmethod
    def of(
        cls,
        metric: Metric,
        pace: float,
        sites: list[Site],
        customer: int,
        to_depot: Callable[[int], float],
    ) -> Sequence[float]:
        """The row of a customer. ``pace`` is the time that a unit of distance takes."""
        row = cls()
        row.metric, row.pace, row.to_depot = metric, pace, to_depot
        row.sites, row.site = sites, sites[customer]
        row.capacity = row_capacity(len(sites))
        return cast("Sequence[float]", row)

    def to_all(self) -> list[float]:
        """The distance to each customer. None of them is remembered."""
        (ax, ay, service), metric, pace = self.site, self.metric, self.pace
        return [metric(ax, ay, bx, by) * pace + (service + more) for bx, by, more in self.sites]

    def __missing__(self, other: int) -> float:
        if len(self) >= self.capacity:
            self.clear()
        if other < len(self.sites):
            (ax, ay, service), (bx, by, more) = self.site, self.sites[other]
            distance = self.metric(ax, ay, bx, by) * self.pace + (service + more)
        else:
            distance = self.to_depot(other)
        self[other] = distance
        return distance


def is_symmetric(network: Network) -> bool:
    """Whether travel takes as long in both directions."""
    matrix = network.instance.matrix
    if matrix is None:
        return True
    columns = zip(*matrix, strict=True)
    return all(tuple(row) == column for row, column in zip(matrix, columns, strict=True))
