"""The part of a network that a proof needs, renumbered so that a set of visits is a bit mask."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from top_ref.exact.steps import OutOfMemory, Steps
from top_ref.model.network import Network, Route

Visits = tuple[int, ...]
"""The customers of one route in order, under the graph's numbers."""

BYTES_PER_PAIR = 450
"""For each pair of nodes: a leg, an arc in each direction, and an entry of the master's inverse."""

BYTES_PER_LABEL = 400
"""For each label or listed route, its bit masks aside."""


@dataclass(frozen=True)
class Direction:
    """The graph as seen when building routes from the start, or backwards from the end.

    Either way a path sets out from node ``len(customers)``, so one piece of code serves both.
    """

    backward: bool
    arcs: list[list[tuple[float, float, int]]]
    """From each node: (the least time needed to finish by way of j, the leg to j, j), sorted."""
    closing: list[float]
    """From each node, the leg that completes the route."""


@dataclass(frozen=True)
class Graph:
    """Customers numbered from 0, and the arcs that some route could use."""

    network: Network
    customers: Sequence[int]
    """The network's node for each customer."""
    limit: float
    """No route that truly fits is longer than this in floats, however its legs are added."""
    forward: Direction
    backward: Direction
    most_labels: int
    """How many labels fit in memory beside the graph and the master's routes."""
    most_routes: int
    """How many routes the master may hold."""

    def route(self, visits: Visits) -> Route:
        """The visits as a route of the network."""
        return [self.network.start, *(self.customers[i] for i in visits), self.network.end]

    def opposite(self, direction: Direction) -> Direction:
        """The other direction."""
        return self.forward if direction.backward else self.backward


def build_graph(network: Network, customers: Sequence[int], memory: int) -> Steps[Graph]:
    """Tabulate the arcs, if that leaves some of ``memory`` bytes for labels."""
    spare = memory - BYTES_PER_PAIR * len(customers) ** 2
    if spare <= 0:
        raise OutOfMemory
    limit = network.limit + network.rounding
    forward = yield from _direction(network, customers, limit, backward=False)
    backward = yield from _direction(network, customers, limit, backward=True)
    labels = spare // (BYTES_PER_LABEL + len(customers) // 2)
    return Graph(network, customers, limit, forward, backward, labels * 9 // 10, labels // 20)


def _direction(
    network: Network, customers: Sequence[int], limit: float, backward: bool
) -> Steps[Direction]:
    source, target = (network.end, network.start) if backward else (network.start, network.end)
    behind, ahead = network.from_start, network.to_end
    if backward:
        behind, ahead = ahead, behind
    leg = (lambda a, b: network.leg(b, a)) if backward else network.leg
    arcs = []
    for a in (*customers, source):
        legs = ((leg(a, b), j, b) for j, b in enumerate(customers) if b != a)
        row = sorted((time + ahead[b], time, j) for time, j, b in legs)
        arcs.append([arc for arc in row if behind[a] + arc[0] <= limit])
        if len(arcs) % (1 + 500 // (len(customers) + 1)) == 0:
            yield
    return Direction(backward, arcs, [leg(a, target) for a in customers])


def as_mask(visits: Iterable[int]) -> int:
    """A set of customers as an integer, with bit i for customer i."""
    mask = 0
    for i in visits:
        mask |= 1 << i
    return mask
