"""A short path through given points: greedy matching, and then 2-opt."""

from collections.abc import Iterable
from heapq import nsmallest

from top_ref.ruin_recreate.eax.tour import ABSENT, positions
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.search import Search

NOISE = 0.3
"""Edges are taken by length, stretched at random by up to this share, so that paths differ."""

EDGES_A_POINT, EDGES_AN_END = 7, 4
"""How many of its nearest a point may be joined to: at first, and when fragments remain."""

POINTS_A_STEP = 15
"""Handling so many points takes about as long as an annealing step."""

_Candidate = tuple[float, int, int]
"""An edge's stretched length, and its two ends."""


def greedy_path(data: ProblemData, search: Search, points: list[int]) -> list[int]:
    """From the start through all the points to the end, taking the shortest edges that fit."""
    distance, uniform = data.undirected, search.stream.uniform
    start, end = data.starts[0], data.ends[0]
    fragments = _Fragments([*points, start, end])
    fragments.join([(0.0, start, end)])  # The path is built as a cycle with this edge in it.
    for depot in (start, end):
        closest = nsmallest(EDGES_AN_END, points, key=distance[depot].__getitem__)
        fragments.join([(distance[depot][p] * (1 + NOISE * uniform()), depot, p) for p in closest])

    candidates, chosen = [], fragments.links
    for a in search.paced(points, POINTS_A_STEP):
        from_a = distance[a]
        for b in data.nearest[a][:EDGES_A_POINT]:
            if b in chosen and (a < b or a not in data.nearest[b][:EDGES_A_POINT]):
                candidates.append((from_a[b] * (1 + NOISE * uniform()), a, b))
    fragments.join(candidates)
    while len(ends := list(fragments.other_end)) > 2:
        index, candidates = data.index(ends), []
        for i in search.paced(range(len(ends)), POINTS_A_STEP // EDGES_AN_END):
            a = ends[i]
            candidates += [
                (distance[a][ends[j]], a, ends[j]) for j in index.nearest(i, EDGES_AN_END)
            ]
        fragments.join(candidates)
    return fragments.closed(start, end)


class _Fragments:
    """Paths that grow by joining their ends. At first each node is one."""

    def __init__(self, nodes: list[int]) -> None:
        self.links: dict[int, list[int]] = {node: [] for node in nodes}
        self.other_end = {node: node for node in nodes}
        """For each end of a path, its other end."""

    def join(self, candidates: list[_Candidate]) -> None:
        """Take each edge, shortest first, that joins the ends of two different paths."""
        other_end, links = self.other_end, self.links
        for _, a, b in sorted(candidates):
            if a in other_end and b in other_end and other_end[a] != b:
                x, y = other_end.pop(a), other_end.pop(b)
                other_end[x], other_end[y] = y, x
                links[a].append(b)
                links[b].append(a)

    def closed(self, start: int, end: int) -> list[int]:
        """Close the one remaining path, and read it from the start the long way to the end."""
        for a, b in self.other_end.items():
            self.links[a].append(b)
        path, last = [start], end
        while (node := path[-1]) != end:
            a, b = self.links[node]
            path.append(b if a == last else a)
            last = node
        return path


def two_opt(data: ProblemData, search: Search, path: list[int], points: Iterable[int]) -> None:
    """Reverse stretches while that shortens the path, at these points and wherever it changes."""
    position, waiting = positions(path, len(data.nodes)), list(points)
    for a in search.paced(waiting, 2 * POINTS_A_STEP):
        if a >= data.customers or position[a] == ABSENT:
            continue
        if stretch := _reversal(data, path, position, a):
            first, stop = stretch
            path[first:stop] = nodes = path[first:stop][::-1]
            for index, node in enumerate(nodes, first):
                position[node] = index
            waiting += (path[first - 1], path[first], path[stop - 1], path[stop])


def _reversal(
    data: ProblemData, path: list[int], position: list[int], a: int
) -> tuple[int, int] | None:
    """The first slice found whose reversal pays, replacing a-b and c-d by a-c and b-d."""
    distance, i = data.undirected, position[a]
    from_a = distance[a]
    for side in (1, -1):
        b = path[i + side]
        old = from_a[b]
        for c in data.nearest[a]:
            if (gain := old - from_a[c]) <= 0:
                break
            if (j := position[c]) != ABSENT:
                d = path[j + side]
                if gain + distance[c][d] - distance[b][d] > data.noise:
                    return min(i, j) + (side == 1), max(i, j) + (side == 1)
    return None
