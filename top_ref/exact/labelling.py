"""The labelling algorithm: dynamic programming over paths, to find the routes of highest value.

A route's value is the sum of its customers' duals, so its reduced cost is its vehicle's dual less
its value. Remembering every visit would make labels incomparable. So on reaching a customer, a
path forgets the visits that are not in that customer's ng-set, and may then repeat them: these are
the ng-routes of Baldacci, Mingozzi and Roberti (2011). Every route is an ng-route, so the best
ng-route bounds the best route from above.

A sweep labels the whole graph in one direction. It drops a label that others dominate, or whose
completion bound cannot lift it above the threshold. Its labels then give the completion bounds for
a sweep in the opposite direction.
"""

from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

from top_ref.exact.completion import Front, RankedArcs
from top_ref.exact.graph import Direction, Graph, Visits, as_mask
from top_ref.exact.steps import ARCS_PER_LABEL, OutOfMemory, Pace, Steps

BUCKETS = 10
"""A customer has some tens of labels in a sweep, so its arcs are worth ranking about this often."""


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
    memory: int
    """The visits that it remembers, and so may not repeat."""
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


Queued = tuple[float, int, int, int, Label | None]
"""``time, negated value, node, memory, parent``: a future label, in the order of the heap."""


class Sweep:
    """The labels, in one direction, of the ng-routes whose value may beat a threshold."""

    def __init__(
        self,
        pricing: Pricing,
        direction: Direction,
        ng_sets: Sequence[int],
        completions: Sequence[Front],
        threshold: int,
    ) -> None:
        nodes, limit = range(len(pricing.duals) + 1), pricing.graph.limit
        self.direction = direction
        self.fronts = [Front.empty() for _ in nodes]
        """For each customer, what a path to it can collect by each time, its own dual included."""
        self.finished: list[Label] = []
        """The ng-routes above the threshold, best first."""
        self.heads = [0 for _ in nodes]
        """For each node, the customers that can come next on a route above the threshold."""
        self._duals, self._limit, self._threshold = pricing.duals, limit, threshold
        self._ng_sets, self._affected = ng_sets, Affected(ng_sets)
        self._completions = completions
        self._arcs = RankedArcs(direction, limit, completions, BUCKETS)
        self._open = ~0
        """The customers that can still be reached. The others need not be remembered."""
        self._room = pricing.graph.most_labels
        """How many more labels fit in memory."""
        self._queue: list[Queued] = [(0.0, 0, nodes[-1], 0, None)]
        self._queued: list[dict[int, Front]] = [{} for _ in nodes]
        """For each node and memory, the times and values that have entered the queue."""
        self._settled: list[list[tuple[int, int]]] = [[] for _ in nodes]
        """For each node, the negated value and the memory of its labels, the best first."""

    def run(self) -> Steps[Label | None]:
        """Extend labels in order of time.

        A cycle of very short legs can make a path run away, to more visits than there are
        customers. The sweep is then void, and that path's label is returned.
        """
        queue, arcs, pace = self._queue, self._arcs, Pace()
        least_needed = self.direction.least_needed()
        by_need = sorted(range(len(least_needed)), key=least_needed.__getitem__)
        while queue:
            time, negated, node, memory, parent = heappop(queue)
            while by_need and least_needed[by_need[-1]] > self._limit - time:
                self._open &= ~(1 << by_need.pop())
            if heads := self._undominated_heads(node, memory, -negated):
                visits = parent.visits + 1 if parent else 0
                label = Label(time, -negated, node, memory, visits, parent)
                if visits > len(self._duals):
                    return label
                self._settle(label)
                self._extend(label, heads)
            work, arcs.work = arcs.work, 0
            if pace.due(ARCS_PER_LABEL + work):
                if self._room < 0:
                    raise OutOfMemory
                yield
        self.finished.sort(key=lambda label: -label.value)
        return None

    def _undominated_heads(self, node: int, memory: int, value: int) -> int:
        """The customers to which a new label is worth extending; none if it is dominated.

        An earlier label here with as much value dominates it, but for the visits that only the
        earlier one remembers. Those matter only at the customers whose ng-sets hold them.
        """
        heads, forgotten = ~memory, ~memory & self._open
        affected, negated = self._affected, -value
        for other_negated, other in self._settled[node]:
            if other_negated > negated or not (heads := heads & affected[other & forgotten]):
                break
        return heads

    def _settle(self, label: Label) -> None:
        time, value, node, memory, visits, _ = label
        insort(self._settled[node], (-value, memory))
        front = self.fronts[node]
        if value > front.values[-1]:
            front.times.append(time)
            front.values.append(value)
        closing = self.direction.closing[node] if visits else inf
        if value > self._threshold and time + closing <= self._limit:
            self.finished.append(label)

    def _extend(self, label: Label, heads: int) -> None:
        """Queue the label's extensions to these heads, unless bounded out or dominated."""
        time, value, node, memory, _, _ = label
        memory &= self._open
        limit, completions = self._limit, self._completions
        last_opening = self.direction.last_opening
        left, lacking, reached, work = limit - time, self._threshold - value, 0, 0
        for promise, needed, leg, j in self._arcs.leaving(node, time):
            if promise <= lacking:
                break
            if not heads >> j & 1 or needed > left:
                continue
            work += 3
            arrival = time + leg
            if arrival < last_opening[j]:
                arrival = self.direction.wait(j, arrival)
            front = completions[j]
            if front.values[bisect_right(front.times, limit - arrival) - 1] <= lacking:
                continue
            reached |= (bit := 1 << j)
            remembered, gained = memory & self._ng_sets[j] | bit, value + self._duals[j]
            queued = self._queued[j]
            front = queued.get(remembered) or queued.setdefault(remembered, Front.empty())
            if front.add(arrival, gained):
                heappush(self._queue, (arrival, -gained, j, remembered, label))
                self._room -= 1
        self.heads[node] |= reached
        self._arcs.work += work


class Affected(dict[int, int]):
    """For a set of visits, the customers at which a path would still remember one of them."""

    def __init__(self, ng_sets: Sequence[int]) -> None:
        self._ng_sets = ng_sets
        self[0] = 0

    def __missing__(self, visits: int) -> int:
        first = visits & -visits
        if visits == first:
            self[visits] = first | as_mask(j for j, ng in enumerate(self._ng_sets) if ng & first)
        else:
            self[visits] = self[first] | self[visits ^ first]
        return self[visits]
