"""Find routes of high value quickly. They prove nothing, but spare most calls of exact pricing.

A coarse labelling keeps few paths, and so misses the best routes by a few per cent. Yet its labels
estimate what the rest of a route can collect far better than any valid bound does. So a sweep from
the other end that takes them for completions, with a slightly lower threshold, has few labels and
finds better routes. Its labels, valued at the new duals, improve the estimates of the next round.
"""

from collections.abc import Sequence
from heapq import nsmallest
from operator import itemgetter
from typing import NamedTuple

from top_ref.exact.graph import DEPOT, Arc, Direction, Graph, Visits
from top_ref.exact.labelling import Label, Labels, Pricing, Sweep, best_routes
from top_ref.exact.ng_sets import NgSets
from top_ref.exact.steps import Pace, Steps

ROUTES_KEPT = 40
"""The coarse labelling and the sweep each give so many routes."""


class Effort(NamedTuple):
    """How closely the heuristic looks."""

    buckets: int
    """Time is cut into so many, and one coarse path to each customer survives in each."""
    arcs: int
    """Coarse paths leave each customer along so many of its shortest arcs."""
    optimism: int = 0
    """The sweep's threshold is lower by so many thousandths. With 0 there is no sweep."""
    beam: int = 0
    """That of the sweep."""


EFFORTS = (Effort(40, 10), Effort(40, 10, 10, 4), Effort(100, 16, 18, 10))
"""Greater ones cost as much as the exact pricing that they spare."""


class HeuristicPricing:
    """The searches of one graph, which turn round from each to the next."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._direction = graph, graph.forward
        self._swept: list[Label] = []
        """The labels of the last sweep, which had the direction of the next coarse labelling."""
        self._shortest: dict[tuple[bool, int], list[list[Arc]]] = {}

    def routes(
        self, duals: Sequence[int], ng_sets: NgSets, to_beat: int, effort: Effort
    ) -> Steps[list[Visits]]:
        """Some good ng-routes. They need not beat the given value, which only guides the search."""
        graph, direction = self._graph, self._direction
        labels = yield from self._label_coarsely(duals, ng_sets, direction, effort)
        routes = best_routes(labels, direction, graph.limit, ROUTES_KEPT)
        pricing, direction = Pricing(graph, duals), graph.opposite(direction)
        if not effort.optimism:
            self._direction, self._swept = direction, []
            return routes
        best = max([to_beat, *map(pricing.value, routes[:1])])
        threshold = best * (1000 - effort.optimism) // 1000
        ahead = yield from self._estimates(duals, labels)
        sweep = Sweep(pricing, direction, ng_sets, ahead, threshold, effort.beam)
        yield from sweep.run()
        self.learn(sweep)
        return routes + sweep.routes(ROUTES_KEPT)

    def learn(self, sweep: Sweep) -> None:
        """Let the labels of a sweep guide the next search."""
        self._direction, self._swept = sweep.direction, sweep.labels

    def _estimates(self, duals: Sequence[int], coarse: Sequence[Label]) -> Steps[list[Labels]]:
        """The coarse labels, which may forget their visits, and those of the last sweep."""
        known = [(time, node, -negated, 0, load) for time, negated, node, _, load, _, _ in coarse]
        values: dict[int, int] = {}
        for label in self._swept[1:]:
            time, _, node, memory, load, _, parent = label
            values[id(label)] = value = values.get(id(parent), 0) + duals[node]
            known.append((time, node, value, memory, load))
        ahead, pace = [Labels(self._graph.loads.guards) for _ in duals], Pace()
        for time, node, value, memory, load in sorted(known, key=itemgetter(0)):
            ahead[node].add(time, value, memory, load)
            if pace.due(8):
                yield
        return ahead

    def _label_coarsely(
        self, duals: Sequence[int], ng_sets: NgSets, direction: Direction, effort: Effort
    ) -> Steps[list[Label]]:
        """Labels whose dominance looks only at value and bucket of time.

        A path with as many visits as there are customers forgets no more, and so cannot run away.
        """
        arcs = yield from self._shortest_arcs(direction, effort.arcs)
        buckets: list[dict[int, Label]] = [{} for _ in range(effort.buckets + 1)]
        buckets[0][DEPOT] = (0.0, 0, DEPOT, 0, 0, 0, ())
        least, last_opening = [1] * len(arcs), direction.last_opening
        limit, (demands, room, guards) = self._graph.limit, self._graph.loads
        labels, pace, per_time = [], Pace(), effort.buckets / limit
        for bucket in buckets:
            while bucket:
                time, cost, node, memory, load, visits, _ = label = bucket.pop(next(iter(bucket)))
                if cost >= least[node]:
                    continue
                least[node], left = cost, limit - time
                labels.append(label)
                for needed, leg, j in arcs[node]:
                    if needed > left:
                        break
                    if (negated := cost - duals[j]) >= least[j] or memory >> j & 1:
                        continue
                    if guards and (room - load - demands[j]) & guards != guards:
                        continue
                    if (arrival := time + leg) < last_opening[j]:
                        arrival = direction.wait(j, arrival)
                    later = buckets[int(arrival * per_time)]
                    if j not in later or negated < later[j][1]:
                        kept = (memory & ng_sets[j] if visits < len(duals) else memory) | 1 << j
                        later[j] = (arrival, negated, j, kept, load + demands[j], visits + 1, label)
                if pace.due(8 + len(arcs[node])):
                    yield
        return labels[1:]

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
