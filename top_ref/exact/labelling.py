"""Dynamic programming over paths, to find how much value one route can collect.

A label is a path from the source. Remembering every visit would make labels incomparable, so a
path forgets a visit on reaching a node that is not told to keep it in mind, and may then repeat
it: the ng-routes of Baldacci, Mingozzi and Roberti (2011). Such a path is called a walk here.
Every route is a walk, so the best walk bounds the best route from above.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from math import inf

from top_ref.exact.graph import Direction, Graph, Visits
from top_ref.exact.steps import ARCS_PER_STEP, OutOfMemory, Steps

Label = tuple[float, int, int, int, int, "Label | None"]
"""Time, minus the value, last node, remembered visits, number of visits, and the label before."""

Front = tuple[list[float], list[int]]
"""Rising times, and the rising value that can be had by each. It opens with ``NOTHING``."""

NOTHING = -1
"""The value where no path arrives. Real duals are 0 or more."""


@dataclass(frozen=True)
class Pricing:
    """What one route is asked: collect the most of these duals, using only these customers."""

    graph: Graph
    duals: Sequence[int]
    allowed: Sequence[bool]

    def arcs(self, direction: Direction) -> Steps[list[list[tuple[float, float, int]]]]:
        """The direction's arcs between allowed customers."""
        allowed, rows, work = self.allowed, [], 0
        for row, wanted in zip(direction.arcs, (*allowed, True), strict=True):
            rows.append([arc for arc in row if allowed[arc[2]]] if wanted else [])
            if (work := work + len(row)) > 5 * ARCS_PER_STEP:
                work = 0
                yield
        return rows

    def value(self, visits: Visits) -> int:
        """What a route collects."""
        return sum(map(self.duals.__getitem__, visits))

    def unknown_fronts(self) -> list[Front]:
        """Fronts that rule nothing out: every value, in no time."""
        return [([-inf], [sum(self.duals)])] * len(self.duals)


@dataclass(frozen=True)
class Sweep:
    """The outcome of labelling in one direction."""

    fronts: list[Front]
    """For each customer, a bound on the value of a path to it, its own included, by time."""
    finished: list[Label]
    """The walks that beat the threshold and can go straight to the far end, best first."""
    runaway: Label | None = None
    """A walk with more visits than there are customers. It ended the sweep: the rest is void."""


def sweep(
    pricing: Pricing,
    direction: Direction,
    ng_sets: Sequence[int],
    completions: Sequence[Front],
    threshold: int,
    horizon: float = inf,
) -> Steps[Sweep]:
    """Label, in order of time, the walks that may lead to a value above the threshold.

    ``ng_sets[j]`` holds the visits that a walk still remembers on reaching j. ``completions`` are
    the fronts of the opposite direction. Walks are not extended beyond ``horizon``.
    """
    duals, limit, size = pricing.duals, pricing.graph.limit, len(pricing.duals)
    arcs = yield from pricing.arcs(direction)
    fronts = [_empty_front() for _ in range(size)]
    offered: list[dict[int, Front]] = [{} for _ in range(size)]
    settled: list[dict[int, int]] = [{} for _ in range(size + 1)]
    waiting: list[Label] = [(0.0, 0, size, 0, 0, None)]
    finished, work, room = [], 0, pricing.graph.most_labels
    while waiting:
        if work > ARCS_PER_STEP:
            work = 0
            yield
        time, loss, node, memory, count, _ = label = heappop(waiting)
        value = -loss
        work += 5 + len(settled[node]) // 8
        if _dominated(settled[node], memory, value):
            continue
        if count > size:
            return Sweep([], [], runaway=label)
        settled[node][memory] = value
        if count:
            if value > fronts[node][1][-1]:
                fronts[node][0].append(time)
                fronts[node][1].append(value)
            if value > threshold and time + direction.closing[node] <= limit:
                finished.append(label)
        left, lacking = limit - time, threshold - value
        work += len(arcs[node])
        for needed, leg, j in arcs[node]:
            if needed > left:
                break
            times, gains = completions[j]
            if time + leg > horizon or gains[bisect_right(times, left - leg) - 1] <= lacking:
                continue
            if memory >> j & 1:
                continue
            remembered = memory & ng_sets[j] | 1 << j
            front = offered[j].get(remembered) or offered[j].setdefault(remembered, _empty_front())
            if _joins(front, time + leg, value + duals[j]):
                heappush(waiting, (time + leg, loss - duals[j], j, remembered, count + 1, label))
                room -= 1
        if room < 0:
            raise OutOfMemory
    if horizon < inf:
        total = sum(duals)
        fronts = [([*times, horizon], [*gains, max(total, gains[-1])]) for times, gains in fronts]
    return Sweep(fronts, sorted(finished, key=lambda label: label[1]))


def _empty_front() -> Front:
    return [-inf], [NOTHING]


def _dominated(settled: dict[int, int], memory: int, value: int) -> bool:
    """Whether an earlier label at this node has as much value and remembers nothing more."""
    for other, best in settled.items():  # noqa: SIM110 (a generator is slower)
        if best >= value and other & memory == other:
            return True
    return False


def _joins(front: Front, time: float, value: int) -> bool:
    """Add a point to a front, unless one there is as early and as rich. Drop those it beats."""
    times, duals = front
    at = bisect_right(times, time)
    if duals[at - 1] >= value:
        return False
    beyond = bisect_right(duals, value, at)
    times[at:beyond] = (time,)
    duals[at:beyond] = (value,)
    return True


def visits_of(label: Label, direction: Direction) -> Visits:
    """A label's path, in the order in which a vehicle would drive it."""
    nodes = []
    while label[-1] is not None:
        nodes.append(label[2])
        label = label[-1]
    return tuple(nodes if direction.backward else reversed(nodes))
