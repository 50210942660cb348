"""Turn any list of visits into a route that is on time, by short cuts and by ejecting visits."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import pairwise
from math import inf

from top_ref.ruin_recreate.windows.clock import RouteClock

MOST_SETTLED, MOST_SETTLED_IF_VITAL = 25, 3_000
"""A search for a short cut gives up after so many points. It goes further for a missing leg of a
new route or of a required point."""

SHORT_ROUTE = 15
"""In a route with more nodes, the legs that it had before the repair are not searched."""


class RouteRepair:
    """A route under repair, with the times of as many of its nodes as are known to be on time."""

    def __init__(
        self, clock: RouteClock, route: int, visits: list[int], is_free: Callable[[int], bool]
    ) -> None:
        """Short cuts lead only through points that are free."""
        self._clock, self._data, self._route, self._is_free = clock, clock.data, route, is_free
        self._day, self._lateness, loads = clock.day_of[route], 0.0, clock.data.loads
        if loads.fields or len(clock.days) > 1:  # Some points may be shut all day, or too heavy.
            visits = [p for p in visits if self._day.closes[p] >= 0 and loads.can_take(route, p)]
        self._nodes = [clock.data.starts[route], *visits, clock.data.ends[route]]
        self._times = [clock.departures[self._nodes[0]]]

    def on_time(self, kept: int, old: list[int]) -> list[int]:
        """The visits that there is time for, in place of some ``old`` ones. ``kept`` goes last."""
        self._searched = set(pairwise(old if len(old) > SHORT_ROUTE else []))
        self._is_new = not old
        while late := self._first_late():
            since = max(1, late - 1)  # Nothing before the last wait adds to the lateness.
            while since > 1 and self._times[since] > self._day.opens[self._nodes[since]]:
                since -= 1
            if not (self._clock.short_cuts and self._take_short_cut(since, late)):
                self._eject(since, late, kept)
        return self._nodes[1:-1]

    def _first_late(self) -> int:
        """The position of the first node that is reached too late, or 0."""
        day, nodes, times, distance = self._day, self._nodes, self._times, self._data.out_of
        opens, closes, breaks, time = day.opens, day.closes, day.breaks, times[-1]
        for position in range(len(times), len(nodes)):
            node = nodes[position]
            time += distance[nodes[position - 1]][node]
            if time > closes[node]:
                self._lateness = time - closes[node]
                return position
            if time < opens[node]:
                time = opens[node]
            elif breaks[node]:
                time = day.earliest(node, time)
            times.append(time)
        return 0

    def _eject(self, since: int, late: int, kept: int) -> None:
        """Drop visits that save the lateness for the least score, required ones singly."""
        data, nodes, lateness = self._data, self._nodes, self._lateness
        distance, last, choices = data.out_of, min(late, len(nodes) - 2), []
        impassable = distance[nodes[late - 1]][nodes[late]] > 0.99 * data.budgets[self._route]
        for i in range(max(1, late - 1) if impassable else since, last + 1):
            a, point, b = nodes[i - 1 : i + 2]
            saving = inf if i == late else distance[a][point] + distance[point][b] - distance[a][b]
            if saving > 0:
                saving = saving if saving < lateness else lateness
                protected = data.required[point], point == kept
                choices.append((protected, data.scores[point] / saving, -saving, i))
        positions: list[int] = []
        for protected, _, negated_saving, i in sorted(choices):
            if positions and (lateness <= 0 or impassable or any(protected)):
                break
            if i - 1 not in positions and i + 1 not in positions:
                positions.append(i)
                lateness += negated_saving
        for i in sorted(positions or [last], reverse=True):
            del nodes[i], self._times[i:]

    def _take_short_cut(self, first: int, last: int) -> bool:
        """Replace the first leg into ``nodes[first : last + 1]`` that has a quicker path."""
        for position in range(first, last + 1):
            source, target = self._nodes[position - 1], self._nodes[position]
            if (source, target) not in self._searched:
                self._searched.add((source, target))
                if path := self._quickest_path(source, target, self._times[position - 1]):
                    self._nodes[position:position] = path
                    del self._times[position:]
                    self._searched.update(pairwise([source, *path, target]))
                    return True
        return False

    def _quickest_path(self, source: int, target: int, time: float) -> list[int]:
        """The points on a path that beats the direct leg; none if Dijkstra's search finds none."""
        data, day, taken = self._data, self._day, set(self._nodes)
        to_beat, path = time + data.out_of[source][target], list[int]()
        deadline = min(day.closes[target], day.closes[self._nodes[-1]])
        vital = self._is_new or data.required[source] or data.required[target]
        most = MOST_SETTLED_IF_VITAL if vital and to_beat > deadline else MOST_SETTLED
        queue: list[tuple[float, int, list[int]]] = [(time, source, [])]
        settled: set[int] = set()
        while queue and len(settled) < most:
            time, node, way = heappop(queue)
            if node in settled:
                continue
            settled.add(node)
            onward = data.out_of[node]
            if time + onward[target] < to_beat:
                to_beat, path = time + onward[target], way
            for point in self._clock.successors[node]:
                if (arrival := time + onward[point]) > to_beat or arrival > deadline:
                    break
                if point in settled or point in taken or arrival > day.closes[point]:
                    continue
                if self._is_free(point) and data.loads.can_take(self._route, point):
                    heappush(queue, (day.earliest(point, arrival), point, [*way, point]))
        return path
