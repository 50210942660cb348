"""Linked routes with a clock, in which an insertion is still tested in constant time."""

from collections.abc import Iterable, Sequence
from itertools import chain
from math import inf

from top_ref.ruin_recreate.routes import NOWHERE, LinkedRoutes
from top_ref.ruin_recreate.search import Routes
from top_ref.ruin_recreate.windows.clock import WAITING_WEIGHT, RouteClock
from top_ref.ruin_recreate.windows.lateness import RouteRepair


class TimedRoutes(LinkedRoutes):
    """Routes that are always on time. Each node has its earliest and its latest time.

    Those are the times of Savelsbergh (1985). Arriving later never lets a vehicle leave sooner, so
    they serve for several windows a point too.
    """

    def __init__(self, clock: RouteClock, routes: Routes) -> None:
        """Take any routes, and put them on time."""
        self.clock, self.earliest, self.latest = clock, clock.departures[:], clock.deadlines[:]
        super().__init__(clock.data, [*routes, *[[]] * (clock.data.vehicles - len(routes))])
        self.near, self.nearest = clock.neighbours, clock.nearest

    def cheapest_insertion(
        self, point: int, excess: float, anchors: Iterable[int]
    ) -> tuple[float, int]:
        """A share of any wait adds to the detour. With any ``excess``, what follows may be late."""
        data, (before, after, route_of, legs, _) = self.data, self.links
        positions, wanted = list(anchors), self.clock.neighbours_tried
        for node in self.near[point]:
            if route_of[node] >= 0:
                positions += (node, before[node])
                if not (wanted := wanted - 1):
                    break
        earliest, latest = self.earliest, self.clock.never if excess else self.latest
        to_point, from_point, least, position = data.into[point], data.out_of[point], inf, NOWHERE
        for a in positions:
            if earliest[a] + to_point[a] + from_point[after[a]] <= latest[after[a]]:
                b, arrival, route = after[a], earliest[a] + to_point[a], route_of[a]
                cost, day = to_point[a] + from_point[b] - legs[a], self.clock.day_of[route]
                if cost >= least or arrival > day.closes[point] or route < 0:
                    continue
                if arrival < day.opens[point] or day.breaks[point]:
                    time = day.earliest(point, arrival)
                    cost += WAITING_WEIGHT * (time - arrival)
                    if cost >= least or time + from_point[b] > latest[b]:
                        continue
                if not (demand := data.loads.demand[point]) or self.has_room(route, demand):
                    least, position = cost, a
        return least, position

    def insert(self, point: int, a: int) -> None:
        """Add a visit that is known to be on time."""
        super().insert(point, a)
        self._retime(a, (point,))

    def cut(self, point: int, size: int = 1, short_cuts: bool = False) -> list[int]:
        """If the string was a short cut, its route loses more, or finds other ``short_cuts``."""
        a, route = self.before[point], self.route_of[point]
        string = super().cut(point, size)
        if self.can_join(a, self.after[a]):
            self._retime(a, ())
            return string
        rest = self.visits(route)
        repair = RouteRepair(
            self.clock, route, rest, lambda p: short_cuts and p != point and self.route_of[p] < 0
        )
        self._assign({route: repair.on_time(NOWHERE, [point])})
        return self.unvisited(string + rest)

    def reverse(self, stretch: list[int], change: float) -> bool:
        """Reverse a stretch if the route stays on time."""
        a, d = self.before[stretch[0]], self.after[stretch[-1]]
        day, distance = self.clock.day_of[self.route_of[a]], self.data.out_of
        here, time = a, self.earliest[a]
        for point in reversed(stretch):
            if (time := time + distance[here][point]) > day.closes[point]:
                return False
            if time < day.opens[point] or day.breaks[point]:
                time = day.earliest(point, time)
            here = point
        if time + distance[here][d] > self.latest[d]:
            return False
        super().reverse(stretch, change)
        self._retime(a, stretch[::-1])
        return True

    def rewrite(self, routes: dict[int, list[int]], kept: int = NOWHERE) -> None:
        """Give each route as much of its new visits as it has time for. ``kept`` goes last."""
        taken, route_of, repaired = set(chain(*routes.values())), self.route_of, {}

        def is_free(point: int) -> bool:
            return point not in taken and (route_of[point] < 0 or route_of[point] in routes)

        for route, visits in routes.items():
            old = self.visits(route) if self.clock.short_cuts else []
            repaired[route] = RouteRepair(self.clock, route, visits, is_free).on_time(kept, old)
            taken.update(repaired[route])
        self._assign(repaired)

    def can_join(self, a: int, b: int) -> bool:
        """Whether the windows would let the route up to ``a`` go on from ``b``."""
        return self.earliest[a] + self.data.out_of[a][b] <= self.latest[b]

    def keep(self) -> None:
        """Make the tentative changes final."""
        super().keep()
        self._times = self.earliest[:], self.latest[:]

    def undo(self) -> None:
        """Go back to the state at the last ``keep``."""
        super().undo()
        self.earliest[:], self.latest[:] = self._times

    def _assign(self, routes: dict[int, list[int]]) -> None:
        super().rewrite(routes)
        for route, visits in routes.items():
            self._retime(self.data.starts[route], visits)

    def _retime(self, first: int, new: Sequence[int]) -> None:
        """With new visits after a node, go forwards and back until windows absorb the change."""
        before, after, route_of, legs, _ = self.links
        earliest, latest, day = self.earliest, self.latest, self.clock.day_of[route_of[first]]
        for node in new:
            earliest[node] = latest[node] = -inf
        opens, closes, breaks, customers = day.opens, day.closes, day.breaks, self.data.customers
        node, time = after[first], earliest[first] + legs[first]
        while node < customers:
            if time <= opens[node]:
                time = opens[node]
                if time == earliest[node]:
                    break
            elif breaks[node]:
                time = day.earliest(node, time)
            earliest[node] = time
            node, time = after[node], time + legs[node]
        node = new[-1] if new else first
        time = latest[after[node]]
        while node < customers:
            time -= legs[node]
            if time >= closes[node]:
                time = closes[node]
                if time == latest[node]:
                    break
            elif breaks[node]:
                time = day.latest(node, time)
            latest[node], node = time, before[node]
