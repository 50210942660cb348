"""Completion bounds: the most that the rest of a route can collect in the time that is left."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from top_ref.exact.graph import Direction

RankedArc = tuple[float, float, float, int]
"""``promise, needed, leg, head``: the most that an arc can lead to, and then the arc itself."""


class Front(NamedTuple):
    """A Pareto front: rising times, and the rising value that can be had within each."""

    times: list[float]
    values: list[float]

    @staticmethod
    def empty() -> "Front":
        """Nothing can be had, however much time there is."""
        return Front([-inf], [-inf])

    def add(self, time: float, value: int) -> bool:
        """Add a point, unless one here is as early and as good. Drop those that it dominates."""
        times, values = self.times, self.values
        at = bisect_right(times, time)
        if values[at - 1] >= value:
            return False
        beyond = bisect_right(values, value, at)
        times[at:beyond] = (time,)
        values[at:beyond] = (value,)
        return True

    def unknown_from(self, horizon: float) -> "Front":
        """The same front, but one that rules nothing out from this time on."""
        known = bisect_left(self.times, horizon)
        return Front([*self.times[:known], horizon], [*self.values[:known], inf])


class RankedArcs:
    """The arcs from each node by falling promise, so that a label can stop at the first poor one.

    An arc's promise is its head's completion bound, which falls as time passes. So time is cut into
    buckets, and the arcs are ranked for the beginning of each bucket that a label asks for.
    """

    def __init__(
        self, direction: Direction, limit: float, completions: Sequence[Front], buckets: int
    ) -> None:
        self._arcs, self._limit, self._completions = direction.arcs, limit, completions
        self._width = limit / buckets
        self._ranked: dict[tuple[int, float], list[RankedArc]] = {}
        self.work = 0
        """How many arcs have been ranked since the caller last set this to 0."""

    def leaving(self, node: int, time: float) -> list[RankedArc]:
        """The arcs that may be of use at this time."""
        key = (node, time // self._width)
        ranked = self._ranked.get(key)
        if ranked is None:
            ranked = self._ranked[key] = self._rank(node, self._limit - key[1] * self._width)
        return ranked

    def _rank(self, node: int, left: float) -> list[RankedArc]:
        ranked = []
        for needed, leg, head in self._arcs[node]:
            if needed > left:
                break
            front = self._completions[head]
            promise = front.values[bisect_right(front.times, left - leg) - 1]
            if promise > -inf:
                ranked.append((promise, needed, leg, head))
        self.work += 10 + 2 * len(ranked)
        ranked.sort(reverse=True)
        return ranked
