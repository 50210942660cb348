"""One route as the scatter search holds it, with its edges and visits.

A *position* is an index into a route's nodes, where the start has 0. To insert a point at
position i is to put it before the node that is there now. The *detour* of u between a and b is
``legs[a][u] + legs[u][b] - legs[a][b]``: what inserting u there costs, and what removing it saves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import inf
from typing import Any

from top_ref.model.network import Network

CACHED_NODES = 50_000
"""About how many nodes the cached tours hold together. This bounds the memory of a long run."""

FEWEST_CACHED_TOURS = 16
"""Enough for the routes of a few solutions, however large the instance."""

CACHED_RANKS = 16_000_000
"""How many entries the cached rankings by detour hold together: 128 MB, at 8 bytes each."""


@dataclass(slots=True)
class TourEdge:
    """Two consecutive nodes of a route."""

    tail: int
    head: int
    leg: float
    from_tail: Sequence[float]
    """The tail's row of the table of legs."""


@dataclass(slots=True)
class TourVisit:
    """A visited point between its two neighbours."""

    predecessor: int
    point: int
    successor: int
    score: float
    from_predecessor: Sequence[float]
    """The predecessor's row of the table of legs."""
    bypass: float
    """The leg from the predecessor straight to the successor."""
    saving: float
    """The point's detour, which is the time that removing it would save."""


class Tour:
    """A route that is never modified, so that whatever is computed from it can be cached on it."""

    def __init__(self, cache: "RouteCache", nodes: tuple[int, ...]) -> None:
        self.cache = cache
        self.nodes = nodes
        self.edges = list(map(cache.edge, nodes, nodes[1:]))
        """``edges[i]`` leaves position i."""
        length = 0.0
        for edge in self.edges:
            length += edge.leg
        self.length = length
        self.fits = length <= cache.limit or len(nodes) == 2
        self.memo: dict[object, Any] = {}
        """The results of ``candidate_lists`` for this route."""
        self._cheapest: dict[int, tuple[float, int]] = {}

    @cached_property
    def visits(self) -> list[TourVisit]:
        """``visits[i - 1]`` is at position i."""
        nodes = self.nodes
        return list(map(self.cache.visit, nodes, nodes[1:], nodes[2:]))

    def cheapest_insertion(self, point: int) -> tuple[float, int]:
        """The least detour of a point that is not on this route, and the first position with it."""
        known = self._cheapest.get(point)
        if known is None:
            from_point = self.cache.legs[point]
            least, successor = inf, 0
            for edge in self.edges:
                detour = edge.from_tail[point] + from_point[edge.head] - edge.leg
                if detour < least:
                    least, successor = detour, edge.head
            known = self._cheapest[point] = (least, self.nodes.index(successor))
        return known


class RouteCache:
    """The network's data, and the tours, edges and visits that a run has built from it lately.

    A search meets the same ones again and again. Caching them never changes a result.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.legs = network.legs
        self.scores = list(network.scores)
        self.limit = network.limit
        self.tour = lru_cache(max(FEWEST_CACHED_TOURS, CACHED_NODES // network.size))(self._tour)
        self.edge = lru_cache(CACHED_NODES)(self._edge)
        self.visit = lru_cache(CACHED_NODES)(self._visit)
        self.by_detour = lru_cache(CACHED_RANKS // network.size)(self._by_detour)
        self._nodes = list(range(network.size))  # all the rankings share these int objects

    def _tour(self, nodes: tuple[int, ...]) -> Tour:
        return Tour(self, nodes)

    def _edge(self, tail: int, head: int) -> TourEdge:
        return TourEdge(tail, head, self.legs[tail][head], self.legs[tail])

    def _visit(self, predecessor: int, point: int, successor: int) -> TourVisit:
        row = self.legs[predecessor]
        saving = row[point] + self.legs[point][successor] - row[successor]
        score = self.scores[point]
        return TourVisit(predecessor, point, successor, score, row, row[successor], saving)

    def _by_detour(self, a: int, b: int) -> list[int]:
        """Every other point that is not a depot, by rising detour between ``a`` and ``b``."""
        via = [there + row[b] for there, row in zip(self.legs[a], self.legs, strict=True)]
        ranking = sorted(self._nodes, key=via.__getitem__)
        for node in {a, b, self.network.start, self.network.end}:
            ranking.remove(node)
        return ranking

    @cached_property
    def symmetric(self) -> bool:
        """Whether every leg takes as long in either direction."""
        legs = self.legs
        return all(row[b] == legs[b][a] for a, row in enumerate(legs) for b in range(a))
