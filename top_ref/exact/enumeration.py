"""Route enumeration: list every route whose value beats a threshold.

It is dynamic programming over the set of visits and the last customer, as in Baldacci, Christofides
and Mingozzi (2008).
"""

from bisect import bisect_right
from typing import Any

from top_ref.exact.graph import DEPOT, Arc, Visits
from top_ref.exact.labelling import Pricing, Sweep
from top_ref.exact.pricing import ExactPricing
from top_ref.exact.steps import OutOfMemory, Pace, Steps

BUCKETS = 200
"""The arcs from each customer are ranked anew for so many stretches of time."""

Path = tuple[float, int, int, Visits]
"""``time, value, load, order``."""

Paths = list[dict[int, Path]]
"""For each last customer and set of visits, the quickest path."""


def routes_above(exact: ExactPricing, threshold: int) -> Steps[list[tuple[int, Visits]]]:
    """A route through each set of customers that fits and beats the threshold, with its value.

    Paths grow by one visit a round. Of those with the same visits and the same last customer only
    the quickest goes on, and only if a label of the sweep can lift it above the threshold.
    """
    pricing, sweep = exact.pricing, (yield from exact.sweep_above(threshold))
    graph, pace, extender = pricing.graph, Pace(), Extender(pricing, sweep, threshold)
    closing, step = extender.direction.closing, -1 if extender.direction.backward else 1
    routes: dict[int, tuple[int, Visits]] = {}
    paths: Paths = [*({} for _ in pricing.duals), {0: (0.0, 0, 0, ())}]
    while held := sum(map(len, paths)):
        shorter, paths = paths, [{} for _ in paths]
        for node, ending_here in enumerate(shorter):
            for visited, path in ending_here.items():
                time, value, _, order = path
                if value > threshold and order and time + closing[node] <= graph.limit:
                    routes.setdefault(visited, (value, order[::step]))
                if pace.due(extender.extend(node, visited, path, paths)):
                    if held + sum(map(len, paths)) + len(routes) > graph.most_labels:
                        raise OutOfMemory
                    yield
    return list(routes.values())


class Extender:
    """Extends paths wherever they can be joined to a label of a sweep from the other end.

    The arcs from each node are ranked by their promise, which is the best completion at their head,
    so that a path can stop at the first poor one. Promises fall as time passes. So time is cut into
    buckets, and the arcs are ranked for the beginning of each bucket that a path asks for.
    """

    def __init__(self, pricing: Pricing, sweep: Sweep, threshold: int) -> None:
        self.direction = pricing.graph.opposite(sweep.direction)
        self._duals, self._ahead, self._threshold = pricing.duals, sweep.completions, threshold
        self._limit, self._loads = pricing.graph.limit, pricing.graph.loads
        self._width, self._tails = self._limit / BUCKETS, sweep.heads
        self._arcs: dict[int, list[Arc]] = {len(pricing.duals): self.direction.arcs[DEPOT]}
        self._ranked: list[dict[float, list[Any]]] = [{} for _ in self._ahead]

    def extend(self, node: int, visited: int, path: Path, longer: Paths) -> int:
        """Put the path's extensions among the longer paths, and say how much work that took."""
        (time, value, load, order), (demands, room, _), work = path, self._loads, 10
        if (ranked := self._ranked[node].get(bucket := time // self._width)) is None:
            ranked = self._ranked[node][bucket] = self._rank(node, bucket * self._width)
            work += 2 * len(ranked)
        lacking = self._threshold - value
        for promise, j, bit, leg, opening, ahead in ranked:
            if promise <= lacking:
                break
            if visited & bit:
                continue
            if (arrival := time + leg) < opening:
                arrival = self.direction.wait(j, arrival)
            work += 8
            latest = bisect_right(ahead.times, self._limit - arrival) - 1
            if ahead.has(latest, lacking, visited, room - load):
                rival = longer[j].get(key := visited | bit)
                if rival is None or arrival < rival[0]:
                    gained = value + self._duals[j]
                    longer[j][key] = (arrival, gained, load + demands[j], (*order, j))
        return work

    def _rank(self, node: int, time: float) -> list[Any]:
        """The arcs that the sweep took the other way, and that still lead to a label."""
        if node not in self._arcs:
            self._arcs[node] = [
                a for a in self.direction.arcs[node] if self._tails[a[2]] >> node & 1
            ]
        ranked, left = [], self._limit - time
        for needed, leg, j in self._arcs[node]:
            if needed > left:
                break
            ahead = self._ahead[j]
            if latest := bisect_right(ahead.times, left - leg) - 1:
                opening = self.direction.last_opening[j]
                ranked.append((ahead.best[latest], j, 1 << j, leg, opening, ahead))
        return sorted(ranked, reverse=True)
