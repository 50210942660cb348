"""The solution being worked on: linked routes that change in constant time and can be undone."""

from collections.abc import Iterable, Sequence
from math import fsum, inf

from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.search import BestSoFar, Quality, Routes

UNVISITED = NOWHERE = -1

VISITED_NEIGHBOURS = 4
"""A point is tried on either side of this many of its nearest visited neighbours."""

DOUBTFUL = 1e-9
"""Lengths are updated, not added afresh. This share of the budget is far more than they drift."""

_Links = tuple[list[int], list[int], list[int], list[float], list[float]]


class LinkedRoutes:
    """Doubly linked lists over a layout's nodes. A position is the node that comes before it.

    Changes are tentative until ``keep``, and ``undo`` takes back all since then. Both touch only
    the nodes that changed. In between, a route may be over its budget or its limits.
    """

    def __init__(self, data: Layout, routes: Routes) -> None:
        self.data, self.near, self.nearest, size = data, data.near, data.nearest, len(data.points)
        self.before, self.after, self.route_of = [0] * size, [0] * size, [UNVISITED] * size
        self.legs, self.lengths = [0.0] * size, [0.0] * data.vehicles
        """The distance from each visited node to the next, and the length of each route."""
        self.links: _Links = self.before, self.after, self.route_of, self.legs, self.lengths
        self.score = self.burden = 0.0
        self.missing = len(data.network.problem.required)
        self.spare, self.shared = data.loads.per_route[:], data.loads.total
        """The packed room left in each route, and in total."""
        self.allowance = 0
        """The packed demand by which insertions may pass the limits."""
        self._tallies, self._changed = bool(data.must_visit or data.loads.fields), list[int]()
        for route, (start, end) in enumerate(zip(data.starts, data.ends, strict=True)):
            self.after[start], self.before[end] = end, start
            self.route_of[start] = self.route_of[end] = route
        self._kept = self.before[:], self.after[:], self.route_of[:], self.legs[:], self.lengths[:]
        self.rewrite(dict(enumerate(routes)))
        self.keep()

    def cheapest_insertion(
        self, point: int, excess: float, anchors: Iterable[int]
    ) -> tuple[float, int]:
        """The least detour and its position, or infinity and ``NOWHERE``. The first wins a tie.

        The route must have room for the point's demands, and pass its budget by at most ``excess``.
        It looks beside the point's nearest visited neighbours, and then after each of ``anchors``:
        these stand for gaps, depots and empty routes, which no neighbour reveals.
        """
        data, (before, after, route_of, legs, lengths) = self.data, self.links
        to_point, from_point = data.into[point], data.out_of[point]
        budgets, demand = data.budgets, data.loads.demand[point]
        least, position, wanted = inf, NOWHERE, VISITED_NEIGHBOURS
        for node in self.near[point]:
            if (route := route_of[node]) >= 0:
                a = before[node]
                behind = to_point[node] + from_point[after[node]] - legs[node]
                ahead = to_point[a] + from_point[node] - legs[a]
                detour = ahead if ahead < behind else behind
                if (
                    detour < least
                    and lengths[route] + detour <= budgets[route] + excess
                    and (not demand or self.has_room(route, demand))
                ):
                    least, position = detour, a if ahead < behind else node
                if not (wanted := wanted - 1):
                    break
        for a in anchors:
            if (detour := to_point[a] + from_point[after[a]] - legs[a]) < least:
                fits = lengths[route := route_of[a]] + detour <= budgets[route] + excess
                if fits and route >= 0 and (not demand or self.has_room(route, demand)):
                    least, position = detour, a
        return least, position

    def insert(self, point: int, a: int) -> None:
        """Put an unvisited point after node ``a``."""
        data, (before, after, route_of, legs, lengths) = self.data, self.links
        b = after[point] = after[a]
        before[point] = a
        after[a] = before[b] = point
        there, back = data.into[point][a], data.out_of[point][b]
        route = route_of[point] = route_of[a]
        lengths[route] += there + back - legs[a]
        legs[a], legs[point] = there, back
        self.score += data.scores[point]
        self._changed += (a, point, b)
        if self._tallies:
            self._tally(point, route, 1)

    def cut(self, point: int, size: int = 1, short_cuts: bool = False) -> list[int]:
        """Remove up to so many visits, from a point on, and return them. They keep their links."""
        data, (before, after, route_of, legs, lengths) = self.data, self.links
        a, route, string = before[point], route_of[point], list[int]()
        saved, scores, customers = legs[a], data.scores, data.customers
        while size and point < customers:
            string.append(point)
            route_of[point] = UNVISITED
            self.score -= scores[point]
            if self._tallies:
                self._tally(point, route, -1)
            saved, point, size = saved + legs[point], after[point], size - 1
        after[a], before[point], legs[a] = point, a, data.out_of[a][point]
        lengths[route] += legs[a] - saved
        self._changed += (a, *string, point)
        return string

    def reverse(self, stretch: list[int], change: float) -> bool:
        """Reverse a stretch, which changes the length by so much. Say whether that was possible."""
        route = self.route_of[stretch[0]]
        self._relink([self.before[stretch[0]], *reversed(stretch), self.after[stretch[-1]]], route)
        self.lengths[route] += change
        return True

    def rewrite(self, routes: dict[int, list[int]], kept: int = NOWHERE) -> None:
        """Give some routes new visits, which are unvisited or come from those routes."""
        data = self.data
        for route in routes:
            self._count(self.visits(route), route, -1)
        for route, visits in routes.items():
            self._count(visits, route, 1)
            self.lengths[route] = self._relink(
                [data.starts[route], *visits, data.ends[route]], route
            )

    def has_room(self, route: int, demand: int) -> bool:
        """Whether a route can take on a packed demand."""
        guards = self.data.loads.guards
        return (self.spare[route] + self.shared + self.allowance - demand) & guards == guards

    def saving(self, point: int) -> float:
        """How much shorter its route would be without a point."""
        a = self.before[point]
        return self.legs[a] + self.legs[point] - self.data.out_of[a][self.after[point]]

    def visits(self, route: int) -> list[int]:
        """The customers of one route, in order."""
        points, after, customers = [], self.after, self.data.customers
        node = after[customers + route]
        while node < customers:
            points.append(node)
            node = after[node]
        return points

    def routes(self) -> Routes:
        """The customers of every route."""
        return [self.visits(route) for route in range(self.data.vehicles)]

    def unvisited(self, points: Iterable[int]) -> list[int]:
        """Those of these points that no route visits."""
        route_of = self.route_of
        return [point for point in points if route_of[point] == UNVISITED]

    def value(self, price: float) -> float:
        """The score less a price for the time and the room used, since those could buy more."""
        used = fsum(self.lengths) + self.burden
        return self.score - self.data.bonus * self.missing - price * used

    def offer_to(self, best: BestSoFar) -> bool:
        """Record the solution if it is feasible and beats the best. Say whether it did."""
        known = best.quality
        if self.score < known.score - best.score_noise and self.missing >= known.missing:
            return False
        quality = Quality(self.missing, self.score, fsum(self.lengths))
        is_best = best.is_beaten_by(quality) and self.is_feasible()
        return is_best and best.offer(quality, self.routes())

    def is_feasible(self) -> bool:
        """Whether every limit and budget holds. A route close to its budget is measured afresh."""
        data = self.data
        for route, budget in enumerate(data.budgets):
            close = self.lengths[route] >= budget * (1 - DOUBTFUL)
            if close and data.length(route, self.visits(route)) > budget:
                return False
        return all(data.loads.fits(spare + self.shared) for spare in self.spare)

    def moved(self, nodes: Iterable[int]) -> list[int]:
        """Those of the nodes that have got a new neighbour since the last ``keep``."""
        before, after, (last, then, owner, _, _) = self.before, self.after, self._kept
        return [p for p in nodes if before[p] != last[p] or after[p] != then[p] or owner[p] < 0]

    def keep(self) -> None:
        """Make the tentative changes final."""
        self._totals = self.score, self.burden, self.missing, self.shared, self.spare[:]
        self._copy(self.links, self._kept)

    def undo(self) -> None:
        """Go back to the state at the last ``keep``."""
        self.score, self.burden, self.missing, self.shared, self.spare[:] = self._totals
        self._copy(self._kept, self.links)

    def _copy(self, source: _Links, target: _Links) -> None:
        before, after, route_of, legs, lengths = source
        to_before, to_after, to_route_of, to_legs, to_lengths = target
        for node in set(self._changed):  # The order is of no consequence.
            to_before[node] = before[node]
            to_after[node] = after[node]
            to_route_of[node] = route_of[node]
            to_legs[node] = legs[node]
        to_lengths[:] = lengths
        self._changed.clear()

    def _relink(self, path: Sequence[int], route: int) -> float:
        """Chain these nodes as a stretch of a route, and return the stretch's length."""
        before, after, route_of, legs, _ = self.links
        out_of, last, length = self.data.out_of, path[0], 0.0
        for node in path[1:]:
            after[last], before[node], route_of[node] = node, last, route
            legs[last] = leg = out_of[last][node]
            last, length = node, length + leg
        self._changed += path
        return length

    def _count(self, visits: list[int], route: int, sign: int) -> None:
        """Count whole lists of visits in or out. They are left unvisited, to be linked."""
        self.score += sign * fsum(map(self.data.scores.__getitem__, visits))
        self._changed += visits
        for point in visits:
            self.route_of[point] = UNVISITED
            if self._tallies:
                self._tally(point, route, sign)

    def _tally(self, point: int, route: int, sign: int) -> None:
        """Count a visit's demands, and whether it is required, in or out."""
        data = self.data
        self.missing -= sign * data.required[point]
        if demand := data.loads.demand[point]:
            shared = demand & data.loads.shared_bits
            self.shared -= sign * shared
            self.spare[route] -= sign * (demand - shared)
            self.burden += sign * data.burden[point]
