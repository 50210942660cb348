"""Raise the value of a route by local search: a pricing heuristic for graphs without windows."""

from collections.abc import Sequence
from heapq import nsmallest
from itertools import pairwise
from math import fsum, inf

from top_ref.exact.graph import DEPOT, Graph, Visits
from top_ref.exact.steps import Pace, Steps

INSERTIONS_TRIED = 12
"""The search ends when none of so many customers, the best for their detours, can be worked in."""

TWO_OPT_PASSES = 3

SHORTER = 1 - 1e-6
"""A 2-opt move must save this much, so that rounding errors cannot pass for savings."""


class LocalSearch:
    """Shorten the route by 2-opt, insert a customer, and drop others of less value to make room."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._legs, self._pace = graph, graph.legs, Pace()
        self._customers = [head for _, _, head in graph.forward.arcs[DEPOT]]
        self._known_detours: dict[tuple[int, int], list[float]] = {}

    def improve(self, duals: Sequence[int], visits: Visits) -> Steps[Visits]:
        """A local optimum. It may fail to fit where the triangle inequality does not hold."""
        route: list[int] | None = [DEPOT, *(i for i in visits if duals[i] > 0), DEPOT]
        while route is not None:
            self._two_opt(route)
            visits, route = tuple(route[1:-1]), self._with_one_more(duals, route)
            if self._pace.due(len(visits) * (3 * len(visits) + len(duals) // 3)):
                yield
        return visits

    def _with_one_more(self, duals: Sequence[int], route: list[int]) -> list[int] | None:
        """A route of more value, with a new customer at its cheapest position."""
        slack = self._graph.limit - fsum([self._legs[a][b] for a, b in pairwise(route)])
        by_leg = list(map(self._detours, pairwise(route)))
        detours = list(map(min, by_leg[0], *by_leg))
        inside = set(route)
        outside = [j for j in self._customers if duals[j] > 0 and j not in inside]
        for j in nsmallest(INSERTIONS_TRIED, outside, key=lambda j: detours[j] / duals[j]):
            position = 1 + [row[j] for row in by_leg].index(detours[j])
            longer = [*route[:position], j, *route[position:]]
            has_time = self._make_room(duals, longer, duals[j], detours[j] - slack)
            if has_time and self._graph.loads.allow(longer[1:-1]):
                return longer
        return None

    def _detours(self, leg: tuple[int, int]) -> list[float]:
        """The time that each customer adds if it is inserted into this leg."""
        known, (a, b) = self._known_detours, leg
        if leg not in known:
            if len(known) * len(self._legs) > self._graph.most_labels:
                known.clear()
            direct, ways = self._legs[a][b], zip(self._legs[a], self._legs, strict=True)
            known[leg] = [way_in + ways_out[b] - direct for way_in, ways_out in ways]
        return known[leg]

    def _make_room(self, duals: Sequence[int], route: list[int], gain: int, excess: float) -> bool:
        """Drop the visits of least value for their time. Fail if they are worth ``gain``."""
        legs = self._legs
        while excess > 0:
            least, dropped, saved = inf, 0, 0.0
            for position in range(1, len(route) - 1):
                if duals[i := route[position]] < gain:
                    a, b = route[position - 1], route[position + 1]
                    saving = legs[a][i] + legs[i][b] - legs[a][b]
                    if saving > 0 and (loss := duals[i] / min(saving, excess)) < least:
                        least, dropped, saved = loss, position, saving
            if not dropped:
                return False
            gain, excess = gain - duals[route.pop(dropped)], excess - saved
        return True

    def _two_opt(self, route: list[int]) -> None:
        for _ in range(TWO_OPT_PASSES):
            if not sum(self._reverse_from(route, first) for first in range(1, len(route) - 2)):
                return

    def _reverse_from(self, route: list[int], first: int) -> bool:
        """Reverse a stretch that begins at this position, if that shortens the route."""
        legs = self._legs
        head = previous = route[first]
        from_before, from_head, turning = legs[route[first - 1]], legs[head], 0.0
        for last in range(first + 1, len(route) - 1):
            tail, after = route[last], route[last + 1]
            turning += legs[tail][previous] - legs[previous][tail]
            previous, removed = tail, from_before[head] + legs[tail][after]
            if from_before[tail] + from_head[after] + turning < removed * SHORTER:
                route[first : last + 1] = route[last : first - 1 : -1]
                return True
        return False
