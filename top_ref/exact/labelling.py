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
from heapq import heappop, heappush
from itertools import compress, repeat
from math import inf
from operator import and_, not_
from typing import NamedTuple

from top_ref.exact.completion import Completions, Extender, Front
from top_ref.exact.graph import Direction, Graph, Visits
from top_ref.exact.steps import ARCS_PER_LABEL, OutOfMemory, Pace, Steps

BUCKETS = 10
"""A customer has some tens of labels in a sweep, so its arcs are worth ranking about this often."""

RUNAWAY = 3
"""A path has run away once it has so many visits for each customer."""


@dataclass(frozen=True)
class Pricing:
    """The pricing problem: which routes in this graph collect the most of these duals?"""

    graph: Graph
    duals: Sequence[int]

    def value(self, visits: Visits) -> int:
        """What a route collects."""
        return sum(map(self.duals.__getitem__, visits))


class Label(NamedTuple):
    """A path from the source."""

    time: float
    value: int
    node: int
    visits: int
    """How many it has made."""
    parent: "Label | None"

    def path(self, direction: Direction) -> Visits:
        """Its customers, in the order in which a vehicle would visit them."""
        nodes, label = [], self
        while label.parent is not None:
            nodes.append(label.node)
            label = label.parent
        return tuple(nodes if direction.backward else reversed(nodes))


Queued = tuple[float, int, int, int, int, Label | None]
"""``time, negated value, node, memory, load, parent``: a future label, in the order of the heap.
Its memory holds the visits that it may not repeat."""


class Sweep:
    """The labels, in one direction, of the ng-routes whose value may beat a threshold."""

    def __init__(
        self,
        pricing: Pricing,
        direction: Direction,
        ng_sets: Sequence[int],
        ahead: Sequence[Completions],
        threshold: int,
        find_arcs: bool,
    ) -> None:
        graph, nodes = pricing.graph, range(len(pricing.duals) + 1)
        self.direction = direction
        self.completions = [Completions.empty() for _ in nodes]
        """Its labels at each customer, for the next sweep."""
        self.finished: list[Label] = []
        """The ng-routes above the threshold, best first."""
        self.heads = [0 for _ in nodes]
        """With ``find_arcs``, the customers that can follow each node on such a route."""
        self._graph, self._ng_sets, self._threshold = graph, ng_sets, threshold
        self._extender = Extender(graph, direction, pricing.duals, ahead, BUCKETS)
        self._room = graph.most_labels
        """How many more labels fit in memory."""
        self._queue: list[Queued] = [(0.0, 0, nodes[-1], 0, 0, None)]
        self._queued: list[dict[int, Front]] = [{1 << j: ([-inf], [-inf])} for j in nodes]
        """For each node, memory and load, the Pareto front of the times and values queued."""
        if not find_arcs:  # labels that remember only their last visit dominate most others
            self._extender.rivals = [self._queued[j][1 << j] for j in nodes]
        self._settled: list[tuple[list[int], list[int], list[int]]] = [([], [], []) for _ in nodes]
        """For each node, the negated values, memories and loads of its labels, the best first."""

    def run(self) -> Steps[Label | None]:
        """Extend labels in order of time.

        A cycle of very short legs can make a path run away. The sweep is then void, and that path's
        label is returned.
        """
        queue, extender, pace = self._queue, self._extender, Pace()
        while queue:
            time, negated, node, memory, load, parent = heappop(queue)
            if self._settle(node, negated, memory, load):
                label = Label(time, -negated, node, parent.visits + 1 if parent else 0, parent)
                if label.visits >= RUNAWAY * len(self.heads):
                    return label
                self._keep(label, memory, load)
                self._extend(label, memory, load)
            work, extender.work = extender.work, 0
            if pace.due(ARCS_PER_LABEL + work):
                if self._room < 0:
                    raise OutOfMemory
                yield
        self.finished.sort(key=lambda label: -label.value)
        return None

    def _settle(self, node: int, negated: int, memory: int, load: int) -> bool:
        """Admit a label, unless an earlier one has as much value, no other visits, no more load."""
        values, memories, loads = self._settled[node]
        if rivals := bisect_right(values, negated):
            guards = self._graph.loads.guards
            others = map(and_, repeat(memory ^ (1 << len(self.heads)) - 1, rivals), memories)
            self._extender.work += rivals // 8
            if not guards:
                if not all(others):
                    return False
            elif any(
                (guards + load - x) & guards == guards for x in compress(loads, map(not_, others))
            ):
                return False
        values.insert(rivals, negated)
        memories.insert(rivals, memory)
        loads.insert(rivals, load)
        return True

    def _keep(self, label: Label, memory: int, load: int) -> None:
        time, value, node, visits, _ = label
        times, best, labels = self.completions[node]
        times.append(time)
        best.append(value if value > best[-1] else best[-1])
        labels.append((value, memory, load))
        closing = self.direction.closing[node] if visits else inf
        if value > self._threshold and time + closing <= self._graph.limit:
            self.finished.append(label)

    def _extend(self, label: Label, memory: int, load: int) -> None:
        """Queue the label's extensions, but for those that are dominated in the queue already."""
        time, value, node, _, _ = label
        extensions = self._extender.extensions(node, time, value, memory, load, self._threshold)
        reached, size = 0, len(self.heads)
        for arrival, gained, j, loaded in extensions:
            reached |= (bit := 1 << j)
            remembered, queued = memory & self._ng_sets[j] | bit, self._queued[j]
            key = remembered | loaded << size if loaded else remembered
            times, values = queued.get(key) or queued.setdefault(key, ([-inf], [-inf]))
            at = bisect_right(times, arrival)
            if gained > values[at - 1]:
                beyond = bisect_right(values, gained, at)
                times[at:beyond], values[at:beyond] = (arrival,), (gained,)
                heappush(self._queue, (arrival, -gained, j, remembered, loaded, label))
                self._room -= 1
        self.heads[node] |= reached
