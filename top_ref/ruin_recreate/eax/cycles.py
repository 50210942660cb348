"""Split the difference between two tours into AB-cycles (Nagata and Kobayashi, 2013).

An AB-cycle alternates between edges that only the mother has and edges that only the father has.
Exchanging the one kind for the other leaves every point with two edges. A point that a tour does
not visit counts as having an edge to itself, so a cycle can also add and drop points.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.eax.tour import Tour

Edge = tuple[int, int]


class Cycle(NamedTuple):
    """The edges of one AB-cycle."""

    removed: list[Edge]
    """The mother's. An edge from a point to itself means that the point comes into the tour."""
    added: list[Edge]
    """The father's. An edge from a point to itself means that the point leaves the tour."""


def ab_cycles(mother: Tour, father: Tour, stream: Stream) -> list[Cycle]:
    """Walk the two kinds of edge in turn, choosing at random, and cut off each cycle that forms."""
    hers, his = _own_edges(mother, father), _own_edges(father, mother)
    for visiting, other in ((hers, his), (his, hers)):
        for point in visiting:
            if point not in other:
                other[point] = [point, point]
    cycles = []
    for node in hers:
        walk, left_at = [node], {node: 0}
        while hers[node]:
            walk.append(node := _take_edge(hers, node, stream))
            node = _take_edge(his, node, stream)
            first = left_at.get(node, len(walk))
            if first < len(walk) and walk[first] == node:
                tails, heads = walk[first::2], walk[first + 1 :: 2]
                removed = list(zip(tails, heads, strict=True))
                cycles.append(Cycle(removed, list(zip(heads, [*tails[1:], node], strict=True))))
                del walk[first:]
            left_at[node] = len(walk)
            walk.append(node)
    return cycles


def _own_edges(tour: Tour, other: Tour) -> dict[int, list[int]]:
    """For each node, its neighbours along the edges that the other tour lacks."""
    position, neighbours = other.position, defaultdict(list)
    for a, b in pairwise(tour.nodes):
        if position[a] - position[b] not in (1, -1):
            neighbours[a].append(b)
            neighbours[b].append(a)
    return neighbours


def _take_edge(neighbours: dict[int, list[int]], node: int, stream: Stream) -> int:
    """Use up one of a node's edges, and return its other end."""
    choices = neighbours[node]
    other = choices.pop(0 if len(choices) == 1 else stream.word() & 1)
    neighbours[other].remove(node)
    return other
