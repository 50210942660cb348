"""Find routes of high value quickly. They prove nothing, but spare most calls of exact pricing."""

from collections.abc import Iterable, Sequence
from heapq import nlargest, nsmallest
from typing import NamedTuple

from top_ref.exact.graph import DEPOT, Arc, Direction, Graph, Visits
from top_ref.exact.labelling import Label
from top_ref.exact.local_search import LocalSearch
from top_ref.exact.ng_sets import NgSets, without_repeats
from top_ref.exact.steps import Pace, Steps

ROUTES_KEPT = 30
"""Labelling returns so many routes."""

IMPROVED_EVERY = 10
"""Those next to each other are much alike, so only one in so many goes through local search."""

SEARCH_BITS = 60
"""Local search divides by duals, so it gets only their leading bits, which a float can hold."""


class Resolution(NamedTuple):
    """How closely the labelling looks."""

    buckets: int
    """Time is cut into so many, and one path to each customer survives in each."""
    arcs: int
    """Paths leave each customer along so many of its shortest arcs."""


COARSE = Resolution(buckets=30, arcs=8)
FINE = Resolution(buckets=120, arcs=16)
FINEST = Resolution(buckets=200, arcs=25)


class HeuristicPricing:
    """Local search, and a labelling whose dominance looks only at value and bucket of time."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._search = graph, LocalSearch(graph)
        self._shortest: dict[tuple[bool, int], list[list[Arc]]] = {}

    def improved(self, duals: Sequence[int], routes: Iterable[Visits]) -> Steps[list[Visits]]:
        """What local search makes of these routes. With windows it has no moves."""
        better, surplus = [], max(0, max(map(abs, duals)).bit_length() - SEARCH_BITS)
        duals = [dual >> surplus for dual in duals] if surplus else duals
        for route in () if self._graph.has_windows else routes:
            better.append((yield from self._search.improve(duals, without_repeats(route))))
        return [route for route in better if route and self._graph.fits(route)]

    def routes(
        self, duals: Sequence[int], ng_sets: NgSets, direction: Direction, resolution: Resolution
    ) -> Steps[list[Visits]]:
        """The best ng-routes that the labelling finds, and some of them improved.

        A path with as many visits as there are customers forgets no more, and so cannot run away.
        """
        arcs = yield from self._shortest_arcs(direction, resolution.arcs)
        buckets: list[dict[int, tuple[float, int, int, int, Label | None]]]
        buckets = [{DEPOT: (0.0, 0, 0, 0, None)}, *({} for _ in range(resolution.buckets))]
        best, last_opening = [-1] * len(arcs), direction.last_opening
        limit, (demands, room, guards) = self._graph.limit, self._graph.loads
        finished, pace, per_time = [], Pace(), resolution.buckets / limit
        for bucket in buckets:
            while bucket:
                time, value, memory, load, parent = bucket.pop(node := next(iter(bucket)))
                if value <= best[node]:
                    continue
                best[node], left = value, limit - time
                visits = parent.visits + 1 if parent else 0
                label = Label(time, value, node, visits, parent)
                if parent and direction.closing[node] <= left:
                    finished.append(label)
                for needed, leg, j in arcs[node]:
                    if needed > left:
                        break
                    if (gained := value + duals[j]) <= best[j] or memory >> j & 1:
                        continue
                    if guards and (room - load - demands[j]) & guards != guards:
                        continue
                    if (arrival := time + leg) < last_opening[j]:
                        arrival = direction.wait(j, arrival)
                    later = buckets[int(arrival * per_time)]
                    if j not in later or gained > later[j][1]:
                        kept = memory & ng_sets[j] if visits < len(duals) else memory
                        later[j] = (arrival, gained, kept | 1 << j, load + demands[j], label)
                if pace.due(8 + len(arcs[node])):
                    yield
        finished = nlargest(ROUTES_KEPT, finished, key=lambda label: label.value)
        routes = [label.path(direction) for label in finished]
        return routes + (yield from self.improved(duals, routes[::IMPROVED_EVERY]))

    def _shortest_arcs(self, direction: Direction, count: int) -> Steps[list[list[Arc]]]:
        """All arcs from the source, and from each customer the shortest, forced waits included."""
        if (direction.backward, count) not in self._shortest:
            rows, windows, pace = [], direction.windows, Pace()
            for i, row in enumerate(direction.arcs[:DEPOT]):
                closes = windows[i][-1][1] if row else 0.0
                timed = [
                    (max(leg, windows[j][0][0] - closes), need, leg, j) for need, leg, j in row
                ]
                rows.append(sorted(arc[1:] for arc in nsmallest(count, timed)))
                if pace.due(3 * len(row)):
                    yield
            self._shortest[direction.backward, count] = [*rows, direction.arcs[DEPOT]]
        return self._shortest[direction.backward, count]
