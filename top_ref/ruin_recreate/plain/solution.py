"""The solution being worked on: linked routes that change in constant time and can be undone."""

from collections.abc import Iterable, Sequence
from itertools import compress
from math import fsum
from operator import ne
from typing import NamedTuple

from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.search import Incumbent, Quality, Routes

UNVISITED = -1

DOUBTFUL = 1e-9
"""Lengths are updated, not added afresh. This share of the budget is far more than they drift."""


class _Links(NamedTuple):
    before: list[int]
    after: list[int]
    route_of: list[int]
    lengths: list[float]


class LinkedRoutes:
    """Routes as doubly linked lists over the nodes of the problem data.

    Changes are tentative until ``keep``; ``undo`` takes back all since then. Both touch only the
    nodes that changed.
    """

    def __init__(self, data: ProblemData, routes: Sequence[Sequence[int]] = ()) -> None:
        self.data = data
        size = len(data.nodes)
        self.before, self.after = [0] * size, [0] * size
        self.route_of = [UNVISITED] * size
        self.lengths = [0.0] * data.vehicles
        self.score = 0.0
        self._changed: list[int] = []
        for route in range(data.vehicles):
            visits = routes[route] if route < len(routes) else ()
            self.rewrite(route, visits)
            for point in visits:
                self.score += data.scores[point]
        self._current = _Links(self.before, self.after, self.route_of, self.lengths)
        self._kept = _Links(self.before[:], self.after[:], self.route_of[:], self.lengths[:])
        self._kept_score = self.score
        self._changed.clear()

    def insert(self, point: int, a: int, detour: float) -> None:
        """Put an unvisited point after node ``a``, which lengthens the route by ``detour``."""
        before, after = self.before, self.after
        b = after[point] = after[a]
        before[point] = a
        after[a] = before[b] = point
        route = self.route_of[point] = self.route_of[a]
        self.lengths[route] += detour
        self.score += self.data.scores[point]
        self._changed += (a, point, b)

    def remove(self, point: int) -> None:
        """Take a point out of its route. Its own links still name its old neighbours."""
        a, b = self.before[point], self.after[point]
        self.after[a], self.before[b] = b, a
        data = self.data
        from_a = data.out_of[a]
        self.lengths[self.route_of[point]] += from_a[b] - from_a[point] - data.out_of[point][b]
        self.route_of[point] = UNVISITED
        self.score -= data.scores[point]
        self._changed += (a, point, b)

    def relink(self, path: Sequence[int], route: int, length: float) -> None:
        """Chain these nodes as a stretch of a route, and record the route's new length."""
        before, after, route_of = self.before, self.after, self.route_of
        last = path[0]
        route_of[last] = route
        for node in path[1:]:
            after[last], before[node], route_of[node] = node, last, route
            last = node
        self.lengths[route] = length
        self._changed += path

    def rewrite(self, route: int, visits: Sequence[int]) -> None:
        """Chain a whole route. The caller sees to it that the set of visited points is right."""
        data = self.data
        path = [data.starts[route], *visits, data.ends[route]]
        self.relink(path, route, data.length(visits))

    def visits(self, route: int) -> list[int]:
        """The customers of one route, in order."""
        points, after, customers = [], self.after, self.data.customers
        node = after[self.data.starts[route]]
        while node < customers:
            points.append(node)
            node = after[node]
        return points

    def routes(self) -> Routes:
        """The customers of every route."""
        return [self.visits(route) for route in range(self.data.vehicles)]

    @property
    def length(self) -> float:
        """The length of all routes together."""
        return fsum(self.lengths)

    def value(self, price: float) -> float:
        """The score, less a price for each unit of length."""
        return self.score - price * fsum(self.lengths)

    def offer_to(self, best: Incumbent) -> bool:
        """Record the solution if it beats the best and keeps the budget. Say whether it did."""
        if self.score < best.quality.score - best.score_noise:
            return False
        quality = Quality(0, self.score, self.length)
        if not (best.is_beaten_by(quality) and self.fits()):
            return False
        best.update(quality, self.routes())
        return True

    def fits(self) -> bool:
        """Whether every route keeps the budget. One that is close is measured afresh."""
        data = self.data
        surely = data.limit * (1 - DOUBTFUL)
        close = [self.visits(r) for r, length in enumerate(self.lengths) if length > surely]
        routes = data.to_network(visits for visits in close if visits)
        return all(
            data.network.length(route) <= data.limit for route in data.network.as_nodes(routes)
        )

    def moved(self, nodes: Iterable[int]) -> list[int]:
        """Those of the nodes that have got a new neighbour since the last ``keep``."""
        before, after = self.before, self.after
        old_before, old_after, old_route_of, _ = self._kept
        return [
            node
            for node in nodes
            if before[node] != old_before[node]
            or after[node] != old_after[node]
            or old_route_of[node] == UNVISITED
        ]

    def changed_routes(self) -> list[int]:
        """The routes whose length is not what it was at the last ``keep``."""
        changed = map(ne, self.lengths, self._kept.lengths)
        return list(compress(range(self.data.vehicles), changed))

    def keep(self) -> None:
        """Make the tentative changes final."""
        self._copy(self._current, self._kept)
        self._kept_score = self.score

    def undo(self) -> None:
        """Go back to the state at the last ``keep``."""
        self._copy(self._kept, self._current)
        self.score = self._kept_score

    def _copy(self, source: _Links, target: _Links) -> None:
        before, after, route_of, lengths = source
        to_before, to_after, to_route_of, to_lengths = target
        for node in set(self._changed):  # The order is of no consequence.
            to_before[node] = before[node]
            to_after[node] = after[node]
            to_route_of[node] = route_of[node]
        to_lengths[:] = lengths
        self._changed.clear()
