"""Completion bounds: what the rest of a route can collect, by the labels from its other end."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from top_ref.exact.graph import Direction, Graph

Extension = tuple[float, int, int, int]
"""``time, value, customer, load``: a path, one visit longer."""

Front = tuple[list[float], list[float]]
"""A Pareto front: rising times, and the rising value that can be had within each."""


class Completions(NamedTuple):
    """The labels at one customer by rising time. The first entry of each list stands for none."""

    times: list[float]
    best: list[float]
    """The highest value up to each."""
    labels: list[tuple[float, int, int]]
    """The value, the visits remembered and the load, each with this customer's own."""

    @staticmethod
    def empty() -> "Completions":
        """Nothing can be had, however much time there is."""
        return Completions([-inf], [-inf], [(-inf, 0, 0)])

    def unknown_from(self, horizon: float, load: int) -> "Completions":
        """The same, but from this time on it rules out nothing except an overload."""
        known = bisect_left(self.times, horizon)
        times, best, labels = self.times[:known], self.best[:known], self.labels[:known]
        return Completions([*times, horizon], [*best, inf], [*labels, (inf, 0, load)])


class Extender:
    """Extends paths in one direction, wherever they can be joined to a label from the other end.

    The arcs from each node are ranked by their promise, which is the best completion at their head,
    so that a path can stop at the first poor one. Promises fall as time passes. So time is cut into
    buckets, and the arcs are ranked for the beginning of each bucket that a path asks for.
    """

    def __init__(
        self,
        graph: Graph,
        direction: Direction,
        duals: Sequence[int],
        ahead: Sequence[Completions],
        buckets: int,
    ) -> None:
        self._direction, self._duals, self._ahead = direction, duals, ahead
        self._limit, self._width, self._loads = graph.limit, graph.limit / buckets, graph.loads
        self._ranked: dict[tuple[int, float], list[tuple[float, float, float, int]]] = {}
        self.rivals: Sequence[Front] = ()
        """If set, for each customer the times and values that an extension to it must beat."""
        self.work = 0
        """How many arcs' worth has been done since the caller last set this to 0."""

    def extensions(
        self, node: int, time: float, value: int, memory: int, load: int, threshold: int
    ) -> list[Extension]:
        """The next visits after which some label can still lift the path above the threshold."""
        key = (node, time // self._width)
        ranked = self._ranked.get(key)
        if ranked is None:
            ranked = self._ranked[key] = self._rank(node, self._limit - key[1] * self._width)
        (demands, room, guards), duals, rivals = self._loads, self._duals, self.rivals
        limit, last_opening, ahead = self._limit, self._direction.last_opening, self._ahead
        left, lacking, room, found, work = limit - time, threshold - value, room - load, [], 0
        for promise, needed, leg, j in ranked:
            if promise <= lacking:
                break
            if needed > left or memory >> j & 1:
                continue
            arrival = time + leg
            if arrival < last_opening[j]:
                arrival = self._direction.wait(j, arrival)
            if rivals:
                times, best = rivals[j]
                if best[bisect_right(times, arrival) - 1] >= value + duals[j]:
                    work += 3
                    continue
            times, best, labels = ahead[j]
            at = latest = bisect_right(times, limit - arrival) - 1
            while best[at] > lacking:
                more, later, carried = labels[at]
                if more > lacking and not later & memory and (room - carried) & guards == guards:
                    found.append((arrival, value + duals[j], j, load + demands[j]))
                    break
                at -= 1
            work += 6 + latest - at
        self.work += work // 2
        return found

    def _rank(self, node: int, left: float) -> list[tuple[float, float, float, int]]:
        ranked = []
        for needed, leg, head in self._direction.arcs[node]:
            if needed > left:
                break
            times, best, _ = self._ahead[head]
            promise = best[bisect_right(times, left - leg) - 1]
            if promise > -inf:
                ranked.append((promise, needed, leg, head))
        self.work += 10 + 2 * len(ranked)
        ranked.sort(reverse=True)
        return ranked
