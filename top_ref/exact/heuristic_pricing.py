"""Find routes of high value quickly. They prove nothing, but spare most calls of exact pricing."""

from collections.abc import Iterable, Sequence
from heapq import nlargest, nsmallest
from itertools import cycle, islice
from typing import NamedTuple

from top_ref.exact.graph import DEPOT, Arc, Direction, Graph, Visits
from top_ref.exact.labelling import Label
from top_ref.exact.local_search import LocalSearch
from top_ref.exact.master import GOLDEN_RATIO
from top_ref.exact.ng_sets import NgSets, without_repeats
from top_ref.exact.steps import Pace, Steps

ROUTES_KEPT = 30
"""Heuristic labelling returns so many routes."""

IMPROVED_EVERY = 8
"""Those next to each other are much alike, so only one in so many goes through local search."""


KICKS = 30
"""So many perturbed routes go through local search before exact pricing is called."""

SEARCH_BITS = 60
"""Local search divides by duals, so it gets only their leading bits, which a float can hold."""


class Resolution(NamedTuple):
    """How closely heuristic labelling looks."""

    buckets: int
    """Time is cut into so many, and one path to each customer survives in each."""
    arcs: int
    """Paths leave each customer along so many of its shortest arcs."""


COARSE = Resolution(buckets=30, arcs=8)
FINE = Resolution(buckets=120, arcs=25)


class HeuristicPricing:
    """Two heuristics for one graph, with the tables that they keep from one call to the next."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._search = LocalSearch(graph)
        self._shortest: dict[tuple[bool, int], list[list[Arc]]] = {}

    def improved(self, duals: Sequence[int], routes: Iterable[Visits]) -> Steps[list[Visits]]:
        """What local search makes of these routes. With windows it has no moves."""
        better, surplus = [], max(0, max(map(abs, duals)).bit_length() - SEARCH_BITS)
        duals = [dual >> surplus for dual in duals] if surplus else duals
        for route in () if self.graph.has_windows else routes:
            better.append((yield from self._search.improve(duals, without_repeats(route))))
        return [route for route in better if route and self.graph.fits(route)]

    def perturbed(self, duals: Sequence[int], routes: Sequence[Visits]) -> Steps[list[Visits]]:
        """What local search makes of these routes once it has had to replace a stretch of each."""
        better: list[Visits] = []
        for kick, route in enumerate(islice(cycle(routes), KICKS)):
            first = int(kick * GOLDEN_RATIO % 1 * len(route))
            stretch = (2 * route)[first : first + 1 + len(route) // (2 + kick % 3)]
            without = [0 if i in stretch else dual for i, dual in enumerate(duals)]
            better += yield from self.improved(duals, (yield from self.improved(without, [route])))
        return better

    def labelled(
        self, duals: Sequence[int], ng_sets: NgSets, direction: Direction, resolution: Resolution
    ) -> Steps[list[Visits]]:
        """The best ng-routes of a labelling that keeps few paths, and some of them improved."""
        arcs = yield from self._shortest_arcs(direction, resolution.arcs)
        finished = yield from _label(
            duals, direction, arcs, self.graph, resolution.buckets, ng_sets
        )
        best = nlargest(ROUTES_KEPT, finished, key=lambda label: label.value)
        routes = [label.path(direction) for label in best]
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


def _label(
    duals: Sequence[int],
    direction: Direction,
    arcs: list[list[Arc]],
    graph: Graph,
    count: int,
    ng_sets: Sequence[int],
) -> Steps[list[Label]]:
    """The finished paths of a labelling whose dominance looks only at value and bucket of time.

    A path with as many visits as there are customers forgets no more, and so cannot run away.
    """
    buckets: list[dict[int, tuple[float, int, int, int, Label | None]]]
    buckets = [{} for _ in range(count + 1)]
    buckets[0][DEPOT] = (0.0, 0, 0, 0, None)
    best, last_opening = [-1] * len(arcs), direction.last_opening
    limit, (demands, room, guards) = graph.limit, graph.loads
    finished, pace, per_time = [], Pace(), count / limit
    for bucket in buckets:
        while bucket:
            time, value, visited, load, parent = bucket.pop(node := next(iter(bucket)))
            if value <= best[node]:
                continue
            best[node], left = value, limit - time
            label = Label(time, value, node, parent.visits + 1 if parent else 0, parent)
            if parent and direction.closing[node] <= left:
                finished.append(label)
            for needed, leg, j in arcs[node]:
                if needed > left:
                    break
                if (gained := value + duals[j]) > best[j] and not visited >> j & 1:
                    arrival = time + leg
                    if arrival < last_opening[j]:
                        arrival = direction.wait(j, arrival)
                    later = buckets[int(arrival * per_time)]
                    if guards and (room - load - demands[j]) & guards != guards:
                        continue
                    if j not in later or gained > later[j][1]:
                        kept = visited & ng_sets[j] if label.visits < len(duals) else visited
                        later[j] = (arrival, gained, kept | 1 << j, load + demands[j], label)
            if pace.due(8 + len(arcs[node])):
                yield
    return finished
