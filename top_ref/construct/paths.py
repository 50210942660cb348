"""A path that grows under a priority rule: where each point would go, and what it would add.

"Path" is the paper's word for a route. A point's *increment* is its least detour over the edges
that it may enter.
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import add

from top_ref.construct.ties import smallest
from top_ref.model.network import Network


@dataclass(slots=True)
class PathEdge:
    """Two consecutive nodes of a path, and the leg that an insertion between them removes."""

    tail: int
    head: int
    leg: float


def incoming_legs(network: Network) -> Sequence[Sequence[float]]:
    """``incoming[b][a] == legs[a][b]``. Reading along a row is twice as quick as down a column."""
    legs = network.legs
    if network.instance.metric == "euclidean" and not any(network.service):
        return legs
    return [array("d", column) for column in zip(*legs, strict=True)]


class Path:
    """Cheapest insertion: a point enters the edge where it adds least. This is S2 and P2, plainly.

    An empty path counts as 0 long here, with a leg of 0 to remove. In exact arithmetic that
    changes no choice. In floats it matters when a matrix forbids the trip from the start straight
    to the end with a huge leg: adding and then subtracting that leg would lose the other digits.
    """

    def __init__(self, network: Network, incoming: Sequence[Sequence[float]]) -> None:
        self.network = network
        self.incoming = incoming
        self.nodes = [network.start, network.end]
        self.length = network.length(self.nodes)
        self.edges = [PathEdge(network.start, network.end, 0.0)]
        """The edges that a point may enter, in the order of the path."""

    @property
    def base_length(self) -> float:
        """The length to which an increment is added."""
        return self.length if len(self.nodes) > 2 else 0.0

    def increments(self, points: Sequence[int]) -> list[float]:
        """For each point, the least that it would add to the length."""
        return [min(self.detours(point)) for point in points]

    def detours(self, point: int) -> list[float]:
        """What one point would add in each edge."""
        to_point, from_point = self.incoming[point], self.network.legs[point]
        return [to_point[edge.tail] + from_point[edge.head] - edge.leg for edge in self.edges]

    def add(self, point: int) -> int:
        """Put a point that fits into the earliest of its cheapest edges; return its position."""
        detours, base = self.detours(point), self.base_length
        cheapest = smallest(range(len(detours)), detours)
        index = next(i for i in cheapest if base + detours[i] <= self.network.limit)
        position = self.nodes.index(self.edges[index].head)
        self.nodes.insert(position, point)
        self.length = self.network.length(self.nodes)
        self.split(index, point)
        return position

    def split(self, index: int, point: int) -> None:
        """Replace an edge by the two that lead to and from a point inserted in it."""
        edge, legs = self.edges[index], self.network.legs
        self.edges[index : index + 1] = [
            PathEdge(a, b, legs[a][b]) for a, b in pairwise((edge.tail, point, edge.head))
        ]


class AppendingPath(Path):
    """S1 and P1: a point may enter only the last edge."""

    def increments(self, points: Sequence[int]) -> list[float]:
        [edge] = self.edges
        from_last, to_end, leg = self.network.legs[edge.tail], self.incoming[edge.head], edge.leg
        return [from_last[point] + to_end[point] - leg for point in points]

    def split(self, index: int, point: int) -> None:
        super().split(index, point)
        del self.edges[0]


class CachingPath(Path):
    """``Path`` with the same answers to the last bit, in about n steps an insertion and not n².

    An insertion removes one edge and makes two. A point's increment is searched for afresh only if
    the removed edge gave it and neither new edge matches it. Call ``increments`` once before each
    ``add``, and only with points that were in the call before.
    """

    def __init__(self, network: Network, incoming: Sequence[Sequence[float]]) -> None:
        super().__init__(network, incoming)
        self.least = array("d")
        """Each point's increment, as it was before ``last_split``."""
        self.last_split: tuple[PathEdge, int] | None = None
        """The edge that the last insertion removed, and the point inserted."""

    def increments(self, points: Sequence[int]) -> list[float]:
        if not self.least:
            start, end = self.nodes
            self.least.extend(map(add, self.network.legs[start], self.incoming[end]))
        if self.last_split is not None:
            self.update(points, *self.last_split)
            self.last_split = None
        least = self.least
        return [least[point] for point in points]

    def split(self, index: int, point: int) -> None:
        self.last_split = self.edges[index], point
        super().split(index, point)

    def update(self, points: Sequence[int], removed: PathEdge, new: int) -> None:
        """Bring the points' increments up to date, now that ``new`` has split an edge."""
        legs, least = self.network.legs, self.least
        from_tail, from_new = legs[removed.tail], legs[new]
        to_new, to_head = self.incoming[new], self.incoming[removed.head]
        first_leg, second_leg = from_tail[new], from_new[removed.head]
        for point in points:
            before = from_tail[point] + to_new[point] - first_leg
            after = from_new[point] + to_head[point] - second_leg
            cheaper = before if before < after else after
            if cheaper <= least[point]:
                least[point] = cheaper
            elif from_tail[point] + to_head[point] - removed.leg == least[point]:
                least[point] = min(self.detours(point))
