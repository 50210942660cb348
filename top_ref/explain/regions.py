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


class GapTree:
    """The gaps in a k-d tree of regions. Under a matrix, or if ``plain``, there is one region."""

    def __init__(
        self, instance: Instance, gaps: Sequence[Gap], noise: float, margin: float, plain: bool
    ) -> None:
        self._instance, self._gaps, self._noise, self._margin = instance, gaps, noise, margin
        self._flat = plain or instance.matrix is not None
        self._root: _Region | None = None

    def cheapest(self, point: int, ceiling: float, barred: Container[int] = ()) -> Gap | None:
        """The first gap with the least overrun, unless that is infinite or above the ceiling.

        The gaps of the ``barred`` vehicles do not count.
        """
        instance, gaps = self._instance, self._gaps
        self._root = self._root or _Region(instance, gaps, list(range(len(gaps))), self._flat)
        best = (ceiling, len(gaps))
        waiting = [(-inf, self._root)]
        while waiting:
            least, region = waiting.pop()
            if least > best[0] + self._noise:
                continue
            if region.halves:
                a, b = region.halves
                one, other = (
                    (a.least_overrun(instance, point), a),
                    (b.least_overrun(instance, point), b),
                )
                waiting += (other, one) if one[0] < other[0] else (one, other)
                continue
            for index in region.members:
                if gaps[index].vehicle not in barred:
                    best = min(best, (gaps[index].overrun(instance, point, self._margin)[0], index))
        return gaps[best[1]] if best[1] < len(gaps) and best[0] < inf else None


class _Region:
    """Gaps that lie near one another, by their indices. A region with many has two halves."""

    def __init__(
        self, instance: Instance, gaps: Sequence[Gap], members: list[int], flat: bool
    ) -> None:
        self.members = members
        self.halves: list[_Region] = []
        if flat:
            return
        assert instance.x is not None and instance.y is not None
        befores = [gaps[index].before for index in members]
        axes = [[axis[point] for point in befores] for axis in (instance.x, instance.y)]
        if len(members) > SMALLEST_REGION:
            wider = max(axes, key=lambda values: max(values) - min(values))
            order = [members[i] for i in sorted(range(len(members)), key=wider.__getitem__)]
            parts = (order[: len(members) // 2], order[len(members) // 2 :])
            self.halves = [_Region(instance, gaps, part, flat) for part in parts]
        x, y = ((min(values) + max(values)) / 2 for values in axes)
        offsets = [abs(a - x) + abs(b - y) for a, b in zip(*axes, strict=True)]
        self._centre = befores[offsets.index(min(offsets))]
        self._reach = max(self._reach_of(instance, gaps[index]) for index in members)
        self._reach += ROUNDING_ALLOWANCE.get(instance.metric, 0.0)

    def _reach_of(self, instance: Instance, gap: Gap) -> float:
        """The longest round trip from the centre to a point that could fit in the gap."""
        if gap.behind is None:
            return inf
        ends = (travel(instance, end, self._centre) for end in (gap.before, gap.behind))
        return sum(ends) + gap.leg + gap.slack

    def least_overrun(self, instance: Instance, point: int) -> float:
        """An overrun that no gap here beats."""
        return 2 * travel(instance, self._centre, point) + instance.service[point] - self._reach
