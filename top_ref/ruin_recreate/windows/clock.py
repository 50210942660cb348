"""Opening hours as the timed routes see them.

The time of a visit is the middle of its stay. Distances hold half the stay at either end, so the
next visit's time is this one's plus the distance, or the time at which it opens if that is later.
"""

from bisect import bisect_left
from collections.abc import Sequence
from heapq import nsmallest
from math import inf

from top_ref.model.instance import TOLERANCE
from top_ref.model.problem import ALWAYS_OPEN
from top_ref.ruin_recreate.distances import lazy_list
from top_ref.ruin_recreate.layout import Layout

NEIGHBOURS, NEAREST, NEAREST_COMPARED, SUCCESSORS = 60, 8, 90, 16

WAITING_WEIGHT = 0.2
"""How much waiting counts beside travel, as in the proximity of Vidal et al. (2013)."""


class Day:
    """The hours of each node for some vehicles whose shifts overlap, from their first departure.

    Several windows count as one, from ``opens`` to ``closes``, with ``breaks``.
    """

    def __init__(self, data: Layout, begins: float, ends: float) -> None:
        size, self.begins = len(data.points), begins
        self.opens, self.closes = [0.0] * size, [inf] * size
        self.breaks: list[tuple[tuple[float, float], ...]] = [()] * size
        for point in range(data.customers if data.has_windows else 0):
            if (windows := data.network.problem.windows[data.points[point]]) is not ALWAYS_OPEN:
                first = bisect_left(windows, begins, key=lambda window: window[1])
                today = windows[first : bisect_left(windows, (ends, inf))]
                half = data.stays[point] / 2
                times = [time - begins + half for window in today for time in window] or [inf, -inf]
                self.opens[point], self.closes[point] = times[0], times[-1]
                self.breaks[point] = tuple(zip(times[1:-1:2], times[2::2], strict=True))

    def earliest(self, node: int, arrival: float) -> float:
        """The time of the visit for a vehicle that arrives before the last window closes."""
        for closes, reopens in self.breaks[node]:
            if closes < arrival < reopens:
                return reopens
        return max(arrival, self.opens[node])

    def latest(self, node: int, time: float) -> float:
        """The latest moment up to ``time`` at which the visit may be."""
        for closes, reopens in self.breaks[node]:
            if closes < time < reopens:
                return closes
        return min(time, self.closes[node])


class RouteClock:
    """Each route's day, and which points go well together whatever the day."""

    def __init__(self, data: Layout, short_cuts: bool, neighbours_tried: int = 5) -> None:
        self.data, self.short_cuts, self.neighbours_tried = data, short_cuts, neighbours_tried
        self.day_of, size = _days(data), len(data.points)
        days = self.days = list(dict.fromkeys(self.day_of))
        self.opens = [min(day.opens[node] for day in days) for node in range(size)]
        self.closes = [max(day.closes[node] for day in days) for node in range(size)]
        """The first opening and the last closing of each node on any day."""
        self.departures, self.deadlines, self.never = [0.0] * size, [0.0] * size, [inf] * size
        for day, start, end in zip(self.day_of, data.starts, data.ends, strict=True):
            self.departures[start], self.deadlines[end] = day.opens[start], day.closes[end]
        self.neighbours = lazy_list(self._neighbours)
        """For each customer, the others that could best come before or after it, best first."""
        self.nearest = lazy_list(
            lambda a: sorted(self.neighbours[a][:NEAREST], key=data.out_of[a].__getitem__)
        )
        self.successors = lazy_list(self._quickest_from)
        """For each node, the customers that it is quickest to travel to, nearest first."""

    def times(self, route: int, visits: list[int]) -> list[float]:
        """The earliest times of a feasible route's start and visits."""
        day, distance, last = self.day_of[route], self.data.out_of, self.data.starts[route]
        times = [day.opens[last]]
        for point in visits:
            times.append(day.earliest(point, times[-1] + distance[last][point]))
            last = point
        return times

    def _neighbours(self, a: int) -> list[int]:
        """Proximity is the travel, plus the waiting or the lateness that cannot be avoided."""
        data, opens, closes = self.data, self.opens, self.closes
        onward, back, far, ranked = data.out_of[a], data.into[a], max(data.budgets), []
        for b in data.near[a] if data.tabulated else data.nearest_to(a, NEAREST_COMPARED):
            out, home = onward[b], back[b]
            if out < far or home < far:
                out += _mismatch(opens[b] - closes[a] - out, opens[a] + out - closes[b])
                home += _mismatch(opens[a] - closes[b] - home, opens[b] + home - closes[a])
                ranked.append(((out if out < home else home) - data.stays[b] / 2, b))
        near = [b for _, b in sorted(ranked)[:NEIGHBOURS]]
        for other in near:  # In a sparse graph the list grows on the way, breadth first.
            if len(near) >= min(NEIGHBOURS, data.customers - 1):
                break
            near += [b for b in self.successors[other] if b != a and b not in near]
        return near

    def _quickest_from(self, node: int) -> Sequence[int]:
        row, far = self.data.to_all(node), max(self.data.budgets)
        nearest = nsmallest(SUCCESSORS + 1, range(len(row)), key=row.__getitem__)
        return [point for point in nearest if row[point] <= far and point != node]


def _days(data: Layout) -> list[Day]:
    """Shifts that overlap share a day. Where no window binds, all begin together."""
    vehicles = [data.network.problem.fleet[k] for k in data.fleet]
    departs = [vehicle.depart * data.has_windows for vehicle in vehicles]
    spans: list[list[float]] = []
    for depart, budget in sorted(set(zip(departs, data.budgets, strict=True))):
        if spans and depart < spans[-1][1] - 2 * TOLERANCE:
            spans[-1][1] = max(spans[-1][1], depart + budget)
        else:
            spans.append([depart, depart + budget])
    days = [Day(data, begins, ends) for begins, ends in spans]
    day_of = []
    for route, (depart, budget) in enumerate(zip(departs, data.budgets, strict=True)):
        day = next(day for day in reversed(days) if day.begins <= depart)
        day.opens[data.starts[route]] = depart - day.begins
        day.closes[data.ends[route]] = depart - day.begins + budget
        day_of.append(day)
    return day_of


def _mismatch(waiting: float, lateness: float) -> float:
    return WAITING_WEIGHT * waiting if waiting > 0 else lateness if lateness > 0 else 0.0
