"""The least time that each leg takes on any route, forced waiting included, for the cheap bound."""

from collections.abc import Sequence
from heapq import nsmallest
from math import inf
from typing import NamedTuple

from top_ref.model.instance import TOLERANCE
from top_ref.model.neighbours import nearest
from top_ref.model.network import Network

MOST_PAIRED = 300
"""With windows, the nearest customers are often the wrong ones. Up to here all pairs are tried."""

MOST_END_LEGS = 30_000
"""Kinds of vehicle times customers. Beyond this the legs to and from the depots count as 0."""


class Neighbour(NamedTuple):
    """Another customer, and a time that the leg between the two takes at least."""

    leg: float
    customer: int


class LeastLegs:
    """Legs without service, between customers that are numbered by their place in a list."""

    def __init__(self, network: Network, customers: Sequence[int]) -> None:
        self.network, self.customers = network, customers
        self.service = [network.service[point] for point in customers]
        schedules = network.schedules
        budgets = (vehicle.tmax for vehicle in schedules.fleet)
        self.budgets = sorted(budgets, reverse=True)[: len(customers)]
        """Those of the vehicles that could be used, the largest first."""
        self._earliest, self._latest = self._starts_of_service()
        self.first = [0.0] * len(customers)
        """For each customer, the least time from a vehicle's departure until the service."""
        self.last = [0.0] * len(customers)
        """For each customer, the least time from the end of its service to a vehicle's deadline."""
        if len(schedules.kinds) == 1 or len(schedules.kinds) * len(customers) <= MOST_END_LEGS:
            self._find_end_legs()

    def _starts_of_service(self) -> tuple[list[float], list[float]]:
        """For each customer, the earliest and the latest time at which its service can start."""
        network, customers = self.network, self.customers
        if not network.instance.constraints:
            return (
                [network.from_start[p] - network.service[p] for p in customers],
                [network.limit - network.to_end[p] - network.service[p] for p in customers],
            )
        windows, deadline = network.schedules.windows, max(network.schedules.deadlines)
        return (
            [windows[p][0][0] for p in customers],
            [min(windows[p][-1][1], deadline - network.service[p]) for p in customers],
        )

    def _find_end_legs(self) -> None:
        schedules = self.network.schedules
        too_long = 2 * (self.budgets[0] + TOLERANCE)  # a longer leg would only add rounding errors
        for i, point in enumerate(self.customers):
            first = last = too_long
            for k in (kind[0] for kind in schedules.kinds if schedules.may_visit(kind[0], point)):
                vehicle = schedules.fleet[k]
                wait = self._earliest[i] - vehicle.depart
                idle = schedules.deadlines[k] - self._latest[i] - self.service[i]
                first = min(first, max(wait, schedules.travel(vehicle.start, point)))
                last = min(last, max(idle, schedules.travel(point, vehicle.end)))
            self.first[i], self.last[i] = first, last

    def between(self, i: int, j: int) -> float:
        """The shorter of the two directions, or infinity if neither can follow the other."""
        return min(self._directed(i, j), self._directed(j, i))

    def _directed(self, i: int, j: int) -> float:
        travel = self.network.instance.travel(self.customers[i], self.customers[j])
        if self._earliest[i] + self.service[i] + travel > self._latest[j] + self.network.rounding:
            return inf
        return max(travel, self._earliest[j] - self._latest[i] - self.service[i])

    def neighbours(self, count: int) -> list[list[Neighbour]]:
        """For each customer, so many others, nearest first. No leg left out is shorter."""
        instance, customers = self.network.instance, self.customers
        every = range(len(customers))
        if instance.windows is not None and len(customers) <= MOST_PAIRED:
            directed = [[self._directed(i, j) for j in every] for i in every]
        elif instance.matrix is not None:
            directed = [list(map(instance.matrix[a].__getitem__, customers)) for a in customers]
        else:
            number = {point: i for i, point in enumerate(customers)}
            near = nearest(self.network, customers, count)
            return [
                sorted(Neighbour(instance.travel(a, b), number[b]) for b in near[a])
                for a in customers
            ]
        rows = []
        for i, column in enumerate(zip(*directed, strict=True)):
            legs = [a if a < b else b for a, b in zip(directed[i], column, strict=True)]
            closest = nsmallest(count + 1, every, key=legs.__getitem__)
            rows.append([Neighbour(legs[j], j) for j in closest if j != i][:count])
        return rows
