"""Any number of limits, packed into one integer so that one subtraction tests them all."""

from collections.abc import Iterable
from typing import NamedTuple

from top_ref.model.problem import Resource


class LoadField(NamedTuple):
    """One limit, for each route or in total, and the bits that hold it."""

    demands: list[int]
    guard: int
    """The field's top bit, in its place."""
    shift: int

    def excess(self, room: int) -> int:
        """By how much this limit is passed, given the packed room."""
        return (self.guard >> self.shift) - (room % (2 * self.guard) >> self.shift)


class LoadBits:
    """Each limit that can bind has a field of bits, whose top bit is a guard.

    The room that is left is kept with every guard set. Taking away too much demand borrows from a
    guard, so ``(room - demand) & guards == guards`` says that every limit holds. A route's room is
    the sum of two numbers: what is left of its ``per_route`` fields, and of the ``total`` fields.
    """

    def __init__(self, resources: Iterable[Resource], nodes: int, routes: int) -> None:
        self.demand, self.per_route = [0] * nodes, [0] * routes
        self.total = self.guards = self.shared_bits = 0
        self.mean_demand = 0
        """What a usual visit takes of each limit that leaves every vehicle some room."""
        self.fields: list[LoadField] = []
        self.scarce: list[tuple[list[float], float]] = []
        """The demands and the supply, scaled to fit floats, of each limit that is short overall."""
        for resource in resources:
            everything = sum(resource.demands)
            if min(resource.per_route) < everything:
                field = self._add_field(resource.demands, all(resource.per_route))
                for route, most in enumerate(resource.per_route):
                    self.per_route[route] += field.guard + (min(most, everything) << field.shift)
            if resource.total < everything:
                field = self._add_field(resource.demands, resource.total > 0)
                self.total += field.guard + (resource.total << field.shift)
                self.shared_bits += 2 * field.guard - (1 << field.shift)
            if (supply := min(sum(resource.per_route), resource.total)) < everything:
                unit = max(resource.demands)
                self.scarce.append(([each / unit for each in resource.demands], supply / unit))

    def fits(self, room: int) -> bool:
        """Whether no limit is passed with this room left."""
        return room & self.guards == self.guards

    def can_take(self, route: int, point: int) -> bool:
        """Whether a route could take a point if nothing else were visited."""
        return self.fits(self.per_route[route] + self.total - self.demand[point])

    def of(self, visits: Iterable[int]) -> int:
        """The demands of these visits together."""
        return sum(map(self.demand.__getitem__, visits))

    def _add_field(self, demands: list[int], can_overfill: bool) -> LoadField:
        """A field is wide enough for every demand, and for an allowance of two visits."""
        shift, everything = self.guards.bit_length(), sum(demands)
        field = LoadField(demands, 1 << (shift + (3 * everything).bit_length()), shift)
        for point, demand in enumerate(demands):
            self.demand[point] += demand << shift
        if can_overfill:
            self.mean_demand += everything // (len(demands) - demands.count(0)) << shift
        self.guards += field.guard
        self.fields.append(field)
        return field
