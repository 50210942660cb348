"""Find a point's cheapest gap without trying them all, by the triangle inequality."""

from collections.abc import Container, Sequence
from math import inf

from top_ref.checker.distances import travel
from top_ref.explain.slots import Gap
from top_ref.model.instance import Instance

SMALLEST_REGION = 6
"""A region with more gaps than this is halved."""

ROUNDING_ALLOWANCE = {
    **dict.fromkeys(("euc_2d", "ceil_2d", "att", "geo"), 2.0),
    "truncated_1": 0.4,
    "truncated_2": 0.04,
}
"""How far a metric's rounding can undercut the two triangle inequalities of a region's bound."""


class Region:
    """Gaps that lie near one another, by their indices: a node of a k-d tree.

    One that is ``flat`` is never halved, and so has every gap tried.
    """

    def __init__(
        self, instance: Instance, gaps: Sequence[Gap], members: list[int], flat: bool
    ) -> None:
        self._instance, self._gaps, self._members = instance, gaps, members
        self._halves: list[Region] = []
        if flat or instance.x is None or instance.y is None:
            return
        befores = [gaps[index].before for index in members]
        axes = [[axis[point] for point in befores] for axis in (instance.x, instance.y)]
        if len(members) > SMALLEST_REGION:
            wider = max(axes, key=lambda values: max(values) - min(values))
            order = [members[i] for i in sorted(range(len(members)), key=wider.__getitem__)]
            parts = (order[: len(members) // 2], order[len(members) // 2 :])
            self._halves = [Region(instance, gaps, part, flat) for part in parts]
        x, y = ((min(values) + max(values)) / 2 for values in axes)
        offsets = [abs(a - x) + abs(b - y) for a, b in zip(*axes, strict=True)]
        self._centre = befores[offsets.index(min(offsets))]
        self._reach = max(self._reach_of(gaps[index]) for index in members)
        self._reach += ROUNDING_ALLOWANCE.get(instance.metric, 0.0)

    def cheapest(
        self, point: int, ceiling: float, barred: Container[int], noise: float, margin: float
    ) -> Gap | None:
        """The first gap with the least overrun, unless that is infinite or above the ceiling.

        The nearer half of a region is searched first. The ``barred`` vehicles do not count.
        """
        instance, gaps = self._instance, self._gaps
        best, waiting = (ceiling, len(gaps)), [(-inf, self)]
        while waiting:
            least, region = waiting.pop()
            if least > best[0] + noise:
                continue
            if halves := [(half._least_overrun(point), half) for half in region._halves]:
                waiting += halves[::-1] if halves[0][0] < halves[1][0] else halves
                continue
            for index in region._members:
                if gaps[index].vehicle not in barred:
                    best = min(best, (gaps[index].overrun(instance, point, margin)[0], index))
        return gaps[best[1]] if best[1] < len(gaps) and best[0] < inf else None

    def _reach_of(self, gap: Gap) -> float:
        """The longest round trip from the centre to a point that could fit in the gap."""
        if gap.behind is None:
            return inf
        ends = (travel(self._instance, end, self._centre) for end in (gap.before, gap.behind))
        return sum(ends) + gap.leg + gap.slack

    def _least_overrun(self, point: int) -> float:
        """An overrun that no gap here beats."""
        instance = self._instance
        return 2 * travel(instance, self._centre, point) + instance.service[point] - self._reach
