"""Find a point's cheapest gap without trying them all, by the triangle inequality."""

from collections.abc import Sequence
from math import dist, floor, inf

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

    def cheapest(self, point: int, ceiling: float) -> Gap | None:
        """The first gap with the least overrun, unless that is infinite or above the ceiling."""
        instance, gaps = self._instance, self._gaps
        self._root = self._root or _Region(instance, gaps, list(range(len(gaps))), self._flat)
        best = (ceiling, len(gaps))
        waiting = [(-inf, self._root)]
        while waiting:
            least, region = waiting.pop()
            if least > best[0] + self._noise:
                continue
            halves = [(half.least_overrun(instance, point), half) for half in region.halves]
            waiting += sorted(halves, key=lambda half: -half[0])
            for index in () if halves else region.members:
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


def may_fit(instance: Instance, gaps: Sequence[Gap], points: list[int], margin: float) -> list[int]:
    """Drop most of the points that fit in no gap, far more quickly than the tree could.

    In the plane, a point that fits lies in an ellipse with the gap's two ends as its foci. The
    points are put in the cells of a grid, and each gap looks only at the cells around it.
    """
    if instance.metric in ("matrix", "geo", "great_circle"):
        return points
    assert instance.x is not None and instance.y is not None
    places = list(zip(instance.x, instance.y, strict=True))
    stretch = 10**0.5 if instance.metric == "att" else (instance.speed or 60.0) / 60.0
    allowance = 2 * margin + ROUNDING_ALLOWANCE.get(instance.metric, 0.0)
    spans = [stretch * (gap.leg + gap.slack + allowance) for gap in gaps]
    side = max(sorted(spans)[len(spans) // 2], 1e-6)
    cells: dict[tuple[int, int], list[int]] = {}
    for point in points:
        cells.setdefault(_cell(places[point], 0.0, side), []).append(point)
    near = set()
    for gap, span in zip(gaps, spans, strict=True):
        a, b = places[gap.before], None if gap.behind is None else places[gap.behind]
        middle, radius = (a, span) if b is None else (_midpoint(a, b), span / 2)
        for cell in _cells_within(cells, middle, radius, side):
            for point in cells[cell]:
                there = places[point]
                way = dist(a, there) + (0.0 if b is None else dist(there, b))
                if way + stretch * instance.service[point] <= span:
                    near.add(point)
        if len(near) > len(points) // 2:  # the routes have room, so the tree will answer quickly
            return points
    return [point for point in points if point in near]


def _midpoint(a: tuple[float, float], b: tuple[float, float]) -> tuple[float, float]:
    return (a[0] + b[0]) / 2, (a[1] + b[1]) / 2


def _cell(place: tuple[float, float], shift: float, side: float) -> tuple[int, int]:
    return floor((place[0] + shift) / side), floor((place[1] + shift) / side)


def _cells_within(
    cells: dict[tuple[int, int], list[int]], middle: tuple[float, float], radius: float, side: float
) -> list[tuple[int, int]]:
    """The cells with points that touch the square around a circle."""
    (left, low), (right, high) = _cell(middle, -radius, side), _cell(middle, radius, side)
    if (right - left + 1) * (high - low + 1) > len(cells):
        return [(i, j) for i, j in cells if left <= i <= right and low <= j <= high]
    columns, rows = range(left, right + 1), range(low, high + 1)
    return [(i, j) for i in columns for j in rows if (i, j) in cells]
