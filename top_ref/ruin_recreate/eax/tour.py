"""One route as a list, and what it is worth when the budget is priced instead of enforced."""

from collections.abc import Sequence
from itertools import pairwise
from math import fsum

from top_ref.ruin_recreate.plain.problem import ProblemData

ABSENT = -2
"""The position of a point that is not visited. It is next to no real position."""


class Tour:
    """The nodes of a route from its start to its end. It is never changed, only replaced."""

    def __init__(self, nodes: list[int], size: int, score: float, length: float) -> None:
        self.nodes, self.score, self.length = nodes, score, length
        self.position = positions(nodes, size)

    @classmethod
    def through(cls, data: ProblemData, nodes: list[int]) -> "Tour":
        """A tour, measured afresh."""
        return cls(nodes, len(data.nodes), score_of(data, nodes), length_of(data, nodes))


def positions(nodes: Sequence[int], size: int) -> list[int]:
    """For each of ``size`` nodes, where it stands in ``nodes``."""
    position = [ABSENT] * size
    for index, node in enumerate(nodes):
        position[node] = index
    return position


def score_of(data: ProblemData, nodes: Sequence[int]) -> float:
    """The scores of these nodes together."""
    return fsum(map(data.scores.__getitem__, nodes))


def length_of(data: ProblemData, nodes: Sequence[int]) -> float:
    """The length of the path through these nodes, with each leg's two directions averaged."""
    distance = data.undirected
    return fsum([distance[a][b] for a, b in pairwise(nodes)])
