"""The arcs that get a variable in the integer models: those that one vehicle could use.

This shares nothing with the exact solver's graphs, so that the models are a second opinion.
"""

from collections.abc import Iterator, Sequence
from math import inf

from top_ref.model.instance import TOLERANCE
from top_ref.model.network import Network


class VehicleArcs:
    """Nodes are points. An end that is open, or is the start, is one more node after the last."""

    def __init__(self, network: Network, k: int, customers: Sequence[int], margin: float) -> None:
        self._network, self._k = network, k
        self.vehicle = vehicle = network.problem.fleet[k]
        self.start = vehicle.start
        self.end = network.instance.size
        if vehicle.end is not None and vehicle.end != vehicle.start:
            self.end = vehicle.end
        self.limit = vehicle.tmax + TOLERANCE + margin
        times = {point: self._times_of_departure(point) for point in customers}
        self.successors = {self.start: [*self._successors(self.start, 0.0, times), self.end]}
        """The arc from start to end is that of an unused vehicle."""
        for point, (earliest, _) in times.items():
            closing = [self.end] if self._in_time(earliest, point, self.end, self.limit) else []
            self.successors[point] = self._successors(point, earliest, times) + closing
        self.visitable = [point for point in customers if self.successors[point]]

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return ((i, j) for i, successors in self.successors.items() for j in successors)

    def travel(self, i: int, j: int) -> float:
        """The travel along an arc. An unused vehicle goes from start to end in no time."""
        if (i, j) == (self.start, self.end):
            return 0.0
        return self._network.problem.travel(i, self.vehicle.end if j == self.end else j)

    def _times_of_departure(self, point: int) -> tuple[float, float]:
        """The earliest and latest that the vehicle can leave a point, from its own departure."""
        network, problem = self._network, self._network.problem
        windows, service = problem.windows[point], problem.service[point]
        may_go = problem.may_visit(self._k, point) and problem.can_carry(self._k, [point])
        if not (windows and may_go):
            return inf, -inf
        way_in, way_out = service, 0.0
        if problem.is_metric:
            way_in, way_out = self.travel(self.start, point) + service, self.travel(point, self.end)
        elif not network.instance.constraints:
            way_in, way_out = network.from_start[point], network.to_end[point]
        shift = service - self.vehicle.depart
        return max(way_in, windows[0][0] + shift), min(self.limit - way_out, windows[-1][1] + shift)

    def _successors(
        self, i: int, earliest: float, times: dict[int, tuple[float, float]]
    ) -> list[int]:
        service = self._network.service
        return [
            j
            for j, (_, latest) in times.items()
            if j != i and self._in_time(earliest + service[j], i, j, latest)
        ]

    def _in_time(self, time: float, i: int, j: int, latest: float) -> bool:
        return time + self.travel(i, j) <= latest + self._network.problem.rounding
