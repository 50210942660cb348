"""Edge assembly crossover: give a tour those AB-cycles of another that raise its value.

An AB-cycle alternates between edges that only the mother has and edges that only the father has.
Exchanging the one kind for the other leaves every point with two edges. A point that a tour does
not visit counts as having an edge to itself, so a cycle can also add and drop points.

Nagata and Kobayashi (2013) make many children of one cycle each, and keep one. Here the cycles
are tried one after another on the same child, and only those that pay before their subtours are
mended. A subtour may be dropped as well as merged.
"""

from collections import defaultdict
from itertools import pairwise
from math import fsum, inf

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.long_routes.penalised import LengthPenalty
from top_ref.ruin_recreate.search import Search

MERGE_SAMPLE = 12
"""A subtour is tried for a merge at about this many points, and at the ends of its new edges."""

LONGEST_DROPPED = 60
"""A subtour of more points than this is not worth measuring for a drop."""

NODES_A_STEP, CYCLES_A_STEP = 500, 6
"""Comparing so many nodes, or finding so many cycles, takes about as long as an annealing step."""

Edge = tuple[int, int]

Cycle = tuple[list[Edge], list[Edge]]
"""The mother's edges, which are removed, and the father's, which are added."""

_Merge = tuple[float, tuple[int, ...], tuple[Edge, ...]]
"""A detour, two edges to cut and two to add, which join a subtour to the rest of a tour."""

ABSENT = -2
"""The position of a point that is not visited. It is next to no real position."""


class EaxTour:
    """The nodes of a route from its start to its end. It is never changed, only replaced."""

    def __init__(self, data: Layout, nodes: list[int], totals: tuple[float, float] | None = None):
        self.nodes, self.position = nodes, [ABSENT] * len(data.points)
        self.score, self.length = totals or _measured(data, nodes)
        for index, node in enumerate(nodes):
            self.position[node] = index


def _measured(data: Layout, nodes: list[int]) -> tuple[float, float]:
    """The score of a path after its first node, and its undirected length."""
    length = fsum([data.undirected[a][b] for a, b in pairwise(nodes)])
    return fsum(map(data.weights.__getitem__, nodes[1:])), length


def crossover(
    data: Layout, search: Search, price: LengthPenalty, mother: EaxTour, father: EaxTour
) -> EaxTour:
    """The child, or the mother herself if no cycle improves her."""
    cycles = ab_cycles(mother, father, search.stream)
    search.count_steps(1 + len(mother.nodes) // NODES_A_STEP + len(cycles) // CYCLES_A_STEP)
    search.stream.shuffle(cycles)
    child = mother
    for cycle in cycles:
        exchange = _Exchange(data, price, child, cycle)
        if exchange.pays() and exchange.applies():
            search.count_step()
            child = exchange.result() or child
    return child


def ab_cycles(mother: EaxTour, father: EaxTour, stream: Stream) -> list[Cycle]:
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
                cycles.append((removed, list(zip(heads, [*tails[1:], node], strict=True))))
                del walk[first:]
            left_at[node] = len(walk)
            walk.append(node)
    return cycles


def _own_edges(tour: EaxTour, other: EaxTour) -> dict[int, list[int]]:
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


class _Exchange:
    """One AB-cycle applied to a tour, with the score and length that would result."""

    def __init__(self, data: Layout, price: LengthPenalty, tour: EaxTour, cycle: Cycle) -> None:
        self.data, self.price, self.tour, (self.removed, self.added) = data, price, tour, cycle
        distance, scores = data.undirected, data.weights
        score, length = tour.score, tour.length
        for sign, edges in ((-1.0, self.removed), (1.0, self.added)):
            for a, b in edges:
                if a == b:
                    score -= sign * scores[a]
                else:
                    length += sign * distance[a][b]
        self.score, self.length = score, length

    def pays(self) -> bool:
        """Whether the result would be worth more than the tour."""
        penalty, noise = self.price.cost, self.data.noise
        extra = penalty(self.length + noise) - penalty(self.tour.length)
        return self.score - self.tour.score > extra + self.data.score_noise

    def applies(self) -> bool:
        """Whether the tour still has the edges to be removed. An earlier merge may have cut one."""
        position = self.tour.position
        return all(
            position[a] == ABSENT if a == b else abs(position[a] - position[b]) == 1
            for a, b in self.removed
        )

    def result(self) -> EaxTour | None:
        """Merge or drop the subtours, smallest first. Give up once the exchange no longer pays."""
        data, penalty, position = self.data, self.price.cost, self.tour.position
        cuts = {min(position[a], position[b]) for a, b in self.removed if a != b}
        edges = [(a, b) for a, b in self.added if a != b]
        dropped = {a for a, b in self.added if a == b}
        while self.pays():
            path, *subtours = reassemble(self.tour.nodes, cuts, edges)
            subtours = [subtour for subtour in subtours if subtour[0] not in dropped]
            if not subtours:
                return EaxTour(data, path, (self.score, self.length))
            subtour = min(subtours, key=len)
            detour, merge_cuts, merge_edges = self._cheapest_merge(subtour, cuts, edges, dropped)
            if not merge_cuts:
                break
            if len(subtour) <= LONGEST_DROPPED:
                score, length = _measured(data, [*subtour, subtour[0]])
                if score + penalty(self.length - length) < penalty(self.length + detour):
                    self.score, self.length = self.score - score, self.length - length
                    dropped.update(subtour)
                    continue
            self.length += detour
            cuts.update(merge_cuts)
            edges += merge_edges
        return None

    def _cheapest_merge(
        self, subtour: list[int], cuts: set[int], edges: list[Edge], dropped: set[int]
    ) -> _Merge:
        """Replace the tour's edges a-b, in the subtour, and c-d, outside it, by a-c and b-d."""
        nodes, position, distance = self.tour.nodes, self.tour.position, self.data.undirected
        best: _Merge = inf, (), ()
        inside = set(subtour)
        sample = subtour[:: 1 + len(subtour) // (MERGE_SAMPLE + 1)]
        if len(sample) < len(subtour):
            sample += [node for edge in edges for node in edge if node in inside][:MERGE_SAMPLE]
        for a in sample:
            i, from_a = position[a], distance[a]
            if i == ABSENT:
                continue
            for c in self.data.nearest[a]:
                j = position[c]
                if c in inside or j == ABSENT or c in dropped:
                    continue
                from_c = distance[c]
                for cut, b in ((i, nodes[i + 1]), (i - 1, nodes[i - 1])):
                    if cut not in cuts:
                        so_far, from_b = from_a[c] - from_a[b], distance[b]
                        for other, d in ((j, nodes[j + 1]), (j - 1, nodes[j - 1])):
                            detour = so_far + from_b[d] - from_c[d]
                            if detour < best[0] and other not in cuts:
                                best = detour, (cut, other), ((a, c), (b, d))
        return best


def reassemble(nodes: list[int], cuts: set[int], edges: list[Edge]) -> list[list[int]]:
    """Cut a tour after some positions, and join the pieces by new edges.

    Return the path from the start to the end, and then the subtours. A piece that no edge reaches
    is left out, and an edge may bring in a new point.
    """
    links = defaultdict(list)
    for a, b in edges:
        links[a].append(b)
        links[b].append(a)
    spans, first = {}, 0
    for last in [*sorted(cuts), len(nodes) - 1]:
        spans[nodes[first]], spans[nodes[last]] = (first, last), (last, first)
        first = last + 1

    def follow(origin: int) -> list[int]:
        path, node = [], origin
        while True:
            if node in spans:
                i, j = spans[node]
                path += nodes[i : j + 1] if i <= j else nodes[j : i + 1][::-1]
            else:
                path.append(node)
            if path[-1] == nodes[-1]:
                return path
            node = links[path[-1]].pop()
            links[node].remove(path[-1])
            if node == origin:
                return path

    return [follow(nodes[0]), *(follow(node) for node in links if links[node])]
