"""The labelling algorithm: dynamic programming over paths, to find the routes of highest value.

A route's value is the sum of its customers' duals, so its reduced cost is its vehicle's dual less
its value. Paths remember their visits only as far as ``ng_sets`` explains.

A sweep labels the graph in one direction. It drops a label that another dominates, or that cannot
be joined to any label from the other end to make an ng-route above the threshold. Its own labels
then serve in that way for a sweep in the opposite direction.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush, nsmallest
from math import inf
from operator import itemgetter
from typing import Any

from top_ref.exact.graph import Direction, Graph, Visits
from top_ref.exact.steps import ARCS_PER_LABEL, OutOfMemory, Pace, Steps

RUNAWAY = 3
"""A path has run away once it has so many visits for each customer."""

Label = tuple[float, int, int, int, int, int, Any]
"""``time, negated value, node, memory, load, visits made, parent``: a path from the source, in the
order of the heap. Its memory holds the earlier visits that it may not repeat."""

Front = tuple[list[float], list[float]]
"""A Pareto front: rising times, and the rising value that can be had within each."""


@dataclass(frozen=True)
class Pricing:
    """The pricing problem: which routes in this graph collect the most of these duals?"""

    graph: Graph
    duals: Sequence[int]

    def value(self, visits: Visits) -> int:
        """What a route collects."""
        return sum(map(self.duals.__getitem__, visits))


class Labels:
    """The labels at one customer, by rising time. The first entry of each list stands for none."""

    def __init__(self, guards: int) -> None:
        self.times: list[float] = [-inf]
        self.best: list[float] = [-inf]
        """The highest value up to each."""
        self._entries: list[tuple[float, int, int]] = [(-inf, 0, 0)]
        """The value, the other visits remembered, and the load with this customer's own."""
        self._leaders = list(self._entries)
        """The entry of highest value up to each."""
        self._holders: dict[int, int] = {}
        """For the bit of each visit, a mask of the labels that remember it."""
        self._guards = guards

    def add(self, time: float, value: int, memory: int, load: int) -> None:
        """Add a label that is no earlier than the others."""
        entry, holders, label = (value, memory, load), self._holders, 1 << len(self.times)
        leader = entry if value > self.best[-1] else self._leaders[-1]
        self.times.append(time)
        self.best.append(leader[0])
        self._entries.append(entry)
        self._leaders.append(leader)
        while memory:
            memory ^= (visit := memory & -memory)
            holders[visit] = holders.get(visit, 0) | label

    def has(self, latest: int, above: int, barred: int, room: int) -> bool:
        """Whether a label up to this one beats a value, has no barred visit, and fits the room."""
        (value, memory, load), guards = self._leaders[latest], self._guards
        if value <= above:
            return False
        if not memory & barred and (room - load) & guards == guards:
            return True
        spoilt, best, entries = 0, self.best, self._entries
        for visit, holders in self._holders.items():
            if visit & barred:
                spoilt |= holders
        left = ((2 << latest) - 1 | spoilt) ^ spoilt
        while best[at := left.bit_length() - 1] > above:
            value, _, load = entries[at]
            if value > above and (room - load) & guards == guards:
                return True
            left ^= 1 << at
        return False


def path(label: Label, direction: Direction) -> Visits:
    """A label's customers, in the order in which a vehicle would visit them."""
    nodes = []
    while label[-1]:
        nodes.append(label[2])
        label = label[-1]
    return tuple(nodes if direction.backward else reversed(nodes))


def best_routes(labels: list[Label], way: Direction, limit: float, count: int) -> list[Visits]:
    """The paths of highest value that have the time for their last leg, best first."""
    finished = (label for label in labels if label[0] + way.closing[label[2]] <= limit)
    return [path(label, way) for label in nsmallest(count, finished, key=itemgetter(1))]


class Sweep:
    """The labels, in one direction, of the ng-routes whose value may beat a threshold.

    With a ``beam`` it is a heuristic: a label must beat all at its customer but the last so many.
    """

    def __init__(
        self,
        pricing: Pricing,
        direction: Direction,
        ng_sets: Sequence[int],
        ahead: Sequence[Labels],
        threshold: int,
        beam: int = 0,
    ) -> None:
        graph, nodes = pricing.graph, range(len(pricing.duals) + 1)
        self.direction, self.threshold, self.steps = direction, threshold, 0
        self.labels: list[Label] = []
        """All of them by rising time, the source's first."""
        self.completions = [Labels(graph.loads.guards) for _ in nodes]
        """Those at each customer, for the next sweep."""
        self.heads = [0 for _ in nodes]
        """The customers that may follow each node on a route above the threshold."""
        self._graph, self._duals, self._ng_sets, self._ahead = graph, pricing.duals, ng_sets, ahead
        self._arcs: dict[int, list[list[Any]]] = {}
        """From each node reached: ``bar, needed, leg, head``. A label must beat an arc's bar."""
        self._queue: list[Label] = [(0.0, 0, nodes[-1], 0, 0, 0, ())]
        self._queued: list[dict[int, Front]] = [{0: ([-inf], [-inf])} for _ in nodes]
        """For each node, memory and load, the Pareto front of the times and values queued."""
        self._beam, self._work, self._room = beam, 0, graph.most_labels

    def run(self) -> Steps[Label | None]:
        """Extend labels in order of time, unless an earlier one dominates them.

        That one has as much value, no other visits and no more load. A cycle of very short legs can
        make a path run away. The sweep is then void, and that path's label is returned.
        """
        queue, pace, beam, guards = self._queue, Pace(), self._beam, self._graph.loads.guards
        while queue:
            time, negated, node, memory, load, visits, _ = label = heappop(queue)
            here, value = self.completions[node], -negated
            if value <= here.best[-1]:
                last, self._work = len(here.best) - 1, self._work + 6
                if beam and last >= beam and value <= here.best[-beam]:
                    continue
                if here.has(last, value - 1, ~memory, guards + load):
                    continue
            if visits >= RUNAWAY * len(self.heads):
                return label
            self.labels.append(label)
            here.add(time, value, memory, load)
            self._extend(label)
            work, self._work = self._work, 0
            if pace.due(ARCS_PER_LABEL + work):
                if self._room < 0:
                    raise OutOfMemory
                self.steps += 1
                yield
        return None

    def routes(self, count: int) -> list[Visits]:
        """The best ng-routes that it found."""
        return best_routes(self.labels[1:], self.direction, self._graph.limit, count)

    def _extend(self, label: Label) -> None:
        """Take each arc where the best completion beats the threshold, and the label its rivals.

        Rivals are the labels queued at the head that remember nothing. As time passes, completions
        only fall and rivals only rise. So the value that an arc asks of one label is a bar for all
        later ones, and most arcs cost a label one comparison.
        """
        time, negated, node, memory, _, _, _ = label
        direction, value, limit = self.direction, -negated, self._graph.limit
        if (arcs := self._arcs.get(node)) is None:
            arcs = self._arcs[node] = [[-inf, *arc] for arc in direction.arcs[node]]
            self._work += len(arcs)
        while arcs and arcs[-1][1] > limit - time:
            arcs.pop()
        last_opening, completions = direction.last_opening, self._ahead
        for arc in arcs:
            if arc[0] >= value or memory >> (j := arc[3]) & 1:
                continue
            self._work += 3
            if (arrival := time + arc[2]) < last_opening[j]:
                arrival = direction.wait(j, arrival)
            ahead = completions[j]
            latest = bisect_right(ahead.times, limit - arrival) - 1
            arc[0] = self.threshold - ahead.best[latest] if latest else inf
            if arc[0] < value:
                self.heads[node] |= 1 << j
                times, best = self._queued[j][0]
                if (rival := best[bisect_right(times, arrival) - 1]) >= value + self._duals[j]:
                    arc[0] = rival - self._duals[j]
                else:
                    self._push(label, j, arrival, latest)
        self._work += len(arcs) // 10

    def _push(self, label: Label, j: int, arrival: float, latest: int) -> None:
        """Queue an extension, unless one in the queue dominates it or no completion suits it."""
        _, negated, node, memory, load, visits, _ = label
        loads, queued = self._graph.loads, self._queued[j]
        memory, gained = (memory | 1 << node) & self._ng_sets[j], self._duals[j] - negated
        loaded = load + loads.demands[j]
        key = memory | loaded << len(self.heads) if loaded else memory
        times, values = queued.get(key) or queued.setdefault(key, ([-inf], [-inf]))
        at = bisect_right(times, arrival)
        if gained > values[at - 1]:
            beyond = bisect_right(values, gained, at)
            times[at:beyond], values[at:beyond] = (arrival,), (gained,)
            self._work, self._room = self._work + 12, self._room - 1
            if self._ahead[j].has(latest, self.threshold + negated, memory, loads.room - load):
                heappush(self._queue, (arrival, -gained, j, memory, loaded, visits + 1, label))
