"""A path that grows under a priority rule: where each point would go, and what it would add."""

from array import array
from collections.abc import Sequence
from itertools import pairwise
from operator import add

from top_ref.construct.ties import smallest
from top_ref.model.network import Network

Gap = tuple[int, int, float]
"""Two neighbours on a path, and the leg between them, which an insertion there removes."""

Table = Sequence[Sequence[float]]


def incoming_legs(network: Network) -> Table:
    """``incoming[b][a] == legs[a][b]``. Reading along a row is twice as quick as down a column."""
    if network.instance.metric == "euclidean" and not any(network.service):
        return network.legs
    return [array("d", column) for column in zip(*network.legs, strict=True)]


class Path:
    """A point goes to the gap where it adds least. This is the plain version of S2 and P2.

    An empty path counts as 0 long here, with a leg of 0 to remove. In exact arithmetic that
    changes no choice. In floats it keeps a huge direct leg, as a matrix may use to forbid that
    trip, from swallowing the digits of the others.
    """

    def __init__(self, network: Network, incoming: Table) -> None:
        self.network = network
        self.incoming = incoming
        self.nodes = [network.start, network.end]
        self.length = network.length(self.nodes)
        self.gaps: list[Gap] = [(network.start, network.end, 0.0)]
        """The gaps that a point may enter, in the order of the path."""

    @property
    def spent(self) -> float:
        """The length to which an increment is added."""
        return self.length if len(self.nodes) > 2 else 0.0

    def increments(self, points: Sequence[int]) -> list[float]:
        """For each point, the least that it would add to the length."""
        return [min(self.costs(point)) for point in points]

    def costs(self, point: int) -> list[float]:
        """What one point would add in each gap."""
        inward, onward = self.incoming[point], self.network.legs[point]
        return [inward[a] + onward[b] - removed for a, b, removed in self.gaps]

    def add(self, point: int) -> int:
        """Put a point that fits into the earliest of its cheapest gaps; return its index."""
        costs, spent = self.costs(point), self.spent
        cheapest = smallest(range(len(costs)), costs)
        gap = next(gap for gap in cheapest if spent + costs[gap] <= self.network.limit)
        position = self.nodes.index(self.gaps[gap][1])
        self.nodes.insert(position, point)
        self.length = self.network.length(self.nodes)
        self.split(gap, point)
        return position

    def split(self, gap: int, point: int) -> None:
        """Replace a gap by those that a point in it leaves."""
        a, b, _ = self.gaps[gap]
        self.gaps[gap : gap + 1] = [
            (x, y, self.network.legs[x][y]) for x, y in pairwise((a, point, b))
        ]


class AppendingPath(Path):
    """S1 and P1: the only gap is the one before the end."""

    def increments(self, points: Sequence[int]) -> list[float]:
        [(last, end, removed)] = self.gaps
        from_last, to_end = self.network.legs[last], self.incoming[end]
        return [from_last[point] + to_end[point] - removed for point in points]

    def split(self, gap: int, point: int) -> None:
        super().split(gap, point)
        del self.gaps[0]


class CachingPath(Path):
    """``Path`` with the same answers to the last bit, in about n steps an insertion and not n².

    An insertion removes one gap and makes two. A point's least increment is searched for afresh
    only if the removed gap gave it and neither new gap matches it. ``increments`` must be asked
    once before each ``add``, and never for a point that it was not asked for the time before.
    """

    def __init__(self, network: Network, incoming: Table) -> None:
        super().__init__(network, incoming)
        self.least = array("d")
        self.last_split: tuple[Gap, int] | None = None

    def increments(self, points: Sequence[int]) -> list[float]:
        if not self.least:
            start, end = self.nodes
            self.least.extend(map(add, self.network.legs[start], self.incoming[end]))
        if self.last_split is not None:
            self.update(points, *self.last_split)
            self.last_split = None
        least = self.least
        return [least[point] for point in points]

    def split(self, gap: int, point: int) -> None:
        self.last_split = self.gaps[gap], point
        super().split(gap, point)

    def update(self, points: Sequence[int], gap: Gap, new: int) -> None:
        """Bring the points' increments up to date, now that ``new`` has entered the gap."""
        legs, least = self.network.legs, self.least
        a, b, removed = gap
        from_a, from_new = legs[a], legs[new]
        to_new, to_b = self.incoming[new], self.incoming[b]
        first_leg, second_leg = from_a[new], from_new[b]
        for point in points:
            before = from_a[point] + to_new[point] - first_leg
            after = from_new[point] + to_b[point] - second_leg
            cheaper = before if before < after else after
            if cheaper <= least[point]:
                least[point] = cheaper
            elif from_a[point] + to_b[point] - removed == least[point]:
                least[point] = min(self.costs(point))
