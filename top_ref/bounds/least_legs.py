"""The least time that each leg takes on any route, forced waiting included, for the cheap bound."""

from collections.abc import Sequence
from heapq import nsmallest
from math import inf

from top_ref.model.instance import TOLERANCE
from top_ref.model.neighbours import nearest
from top_ref.model.network import Network

MOST_PAIRED = 300
"""With windows, the nearest customers are often the wrong ones. Up to here all pairs are tried."""

MOST_FOR_PATHS = 150
"""Without the triangle inequality, shortest paths are worth finding up to so many points."""

MOST_END_LEGS = 30_000
"""Kinds of vehicle times customers. Beyond this the legs to and from the depots count as 0."""

Neighbour = tuple[float, int]
"""``leg, customer``: a time that the leg to another customer takes at least, and that customer."""


class LeastLegs:
    """Legs without service, between customers that are numbered by their place in a list."""

    def __init__(self, network: Network, customers: Sequence[int]) -> None:
        self.network, self.customers = network, customers
        self.service = [network.service[point] for point in customers]
        problem = network.problem
        budgets = (vehicle.tmax for vehicle in problem.fleet)
        self.budgets = sorted(budgets, reverse=True)[: len(customers)]
        """Those of the vehicles that could be used, the largest first."""
        self._earliest, self._latest = self._starts_of_service()
        self._ready = [time + s for time, s in zip(self._earliest, self.service, strict=True)]
        self._due = [time + network.problem.rounding for time in self._latest]
        self._has_windows = network.instance.windows is not None
        self.first = [0.0] * len(customers)
        """For each customer, the least time from a vehicle's departure until the service."""
        self.last = [0.0] * len(customers)
        """For each customer, the least time from the end of its service to a vehicle's deadline."""
        if len(problem.kinds) == 1 or len(problem.kinds) * len(customers) <= MOST_END_LEGS:
            self._find_end_legs()

    def _starts_of_service(self) -> tuple[list[float], list[float]]:
        """For each customer, the earliest and the latest time at which its service can start."""
        network, customers = self.network, self.customers
        quick = network.problem.is_metric or network.size <= MOST_FOR_PATHS
        if quick and not network.instance.fleet and not network.instance.windows:
            return (
                [network.from_start[p] - network.service[p] for p in customers],
                [network.limit - network.to_end[p] - network.service[p] for p in customers],
            )
        windows, deadline = network.problem.windows, max(network.problem.deadlines)
        return (
            [windows[p][0][0] for p in customers],
            [min(windows[p][-1][1], deadline - network.service[p]) for p in customers],
        )

    def _find_end_legs(self) -> None:
        problem = self.network.problem
        too_long = 2 * (self.budgets[0] + TOLERANCE)  # a longer leg would only add rounding errors
        first = self.first = [too_long] * len(self.customers)
        last = self.last = [too_long] * len(self.customers)
        for k, *_ in problem.kinds:
            vehicle = problem.fleet[k]
            for i, point in enumerate(self.customers):
                if problem.may_visit(k, point):
                    wait = self._earliest[i] - vehicle.depart
                    idle = problem.deadlines[k] - self._latest[i] - self.service[i]
                    first[i] = min(first[i], max(wait, problem.travel(vehicle.start, point)))
                    last[i] = min(last[i], max(idle, problem.travel(point, vehicle.end)))

    def between(self, i: int, j: int, leg: float) -> float:
        """A neighbour's leg with any forced wait, or infinity if neither can follow the other."""
        if self._has_windows:
            return min(self._with_waiting(i, j, leg), self._with_waiting(j, i, leg))
        ready, due = self._ready, self._due
        return leg if ready[i] + leg <= due[j] or ready[j] + leg <= due[i] else inf

    def _with_waiting(self, i: int, j: int, travel: float) -> float:
        if self._ready[i] + travel > self._due[j]:
            return inf
        return max(travel, self._earliest[j] - self._latest[i] - self.service[i])

    def neighbours(self, count: int) -> list[list[Neighbour]]:
        """For each customer, so many others, nearest first. No leg left out is shorter."""
        instance, customers = self.network.instance, self.customers
        every = range(len(customers))
        if self._has_windows and len(customers) <= MOST_PAIRED:
            directed = [
                [self._with_waiting(i, j, instance.travel(a, b)) for j, b in enumerate(customers)]
                for i, a in enumerate(customers)
            ]
        elif instance.matrix is not None:
            directed = [list(map(instance.matrix[a].__getitem__, customers)) for a in customers]
        else:
            number = {point: i for i, point in enumerate(customers)}
            near = nearest(self.network, customers, count)
            return [sorted((instance.travel(a, b), number[b]) for b in near[a]) for a in customers]
        rows = []
        for i, column in enumerate(zip(*directed, strict=True)):
            legs = [a if a < b else b for a, b in zip(directed[i], column, strict=True)]
            closest = nsmallest(count + 1, every, key=legs.__getitem__)
            rows.append([(legs[j], j) for j in closest if j != i][:count])
        return rows
