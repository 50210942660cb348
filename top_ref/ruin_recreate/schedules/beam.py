"""Plan a route, or a stretch of one, afresh by beam search through time.

Ruin and recreate seldom changes which district a route visits at which hour. This search does.
It is the labelling algorithm for shortest paths with time windows, cut down to the few best labels
of each bucket of time and to one label a point, so it is a heuristic.
"""

from heapq import heappop, heappush
from itertools import chain
from math import inf
from typing import NamedTuple

from top_ref.ruin_recreate.schedules.problem import Memo, ProblemData
from top_ref.ruin_recreate.schedules.repair import departure_times
from top_ref.ruin_recreate.search import Routes, Search

WIDTH, EXTENSIONS, SUCCESSORS = 6, 10, 30
"""The labels kept in a bucket, the extensions of each, and the successors that it looks at."""

MOST_FIRST_VISITS = 300
RATE_SHARE, BUCKET_SHARE = 0.8, 0.8
"""The worth of time and the length of a bucket, as shares of those of a mean visit."""

EARLINESS_WEIGHT, WAITING_WEIGHT = 0.2, 0.5
"""How much the waiting that may come, and that which must, count against a successor."""

VALUE_NOISE, MOST_STOLEN_VALUE = 0.25, 0.9
WHOLE_ROUTE_CHANCE = 0.3
BUCKETS_PER_STEP = 20

FORBIDDEN = -1.0
"""The value of a point that a route may not take."""

LONGEST_STRETCH = 100
"""A label holds the set of its points, so a longer stretch would take quadratic time."""

Path = tuple[int, "Path"] | None
"""A last point and the path before it."""


class Label(NamedTuple):
    """A partial route."""

    priority: float
    """Its value, less the worth of its time."""
    node: int
    departure: float
    value: float
    stops_made: int
    seen: frozenset[int]
    """The points that it may not visit again, but for its last."""
    path: Path


class BeamSearch:
    """Plans routes, with the worth of time taken from the best schedule at its making."""

    def __init__(self, data: ProblemData, search: Search) -> None:
        self._data, self._search = data, search
        _, score, length = search.best.quality
        visits = sum(map(len, search.best.routes))
        self._rate = RATE_SHARE * score / length if length else 0.0
        self._bucket = BUCKET_SHARE * length / visits if length else 1.0
        self._successors = Memo(self._rank_successors)
        self.plans_whole_routes = max(map(len, search.best.routes)) <= 2 * LONGEST_STRETCH

    def complete(self, routes: Routes) -> Routes:
        """Plan one route after another, in random order, around the required visits given."""
        routes, values = routes[:], self._noisy_scores()
        vehicles = list(range(len(routes)))
        self._search.stream.shuffle(vehicles)
        for point in chain(*routes):
            values[point] = FORBIDDEN
        for vehicle in vehicles:
            routes[vehicle] = self.plan(vehicle, routes[vehicle], 0, len(routes[vehicle]), values)
            for point in routes[vehicle]:
                values[point] = FORBIDDEN
        return routes

    def mutate(self, routes: Routes) -> Routes:
        """Plan a stretch of one route afresh. It may take other routes' visits, at a discount."""
        stream, values = self._search.stream, self._noisy_scores()
        vehicle, discount = stream.below(len(routes)), MOST_STOLEN_VALUE * stream.uniform()
        for visits in routes[:vehicle] + routes[vehicle + 1 :]:
            for point in visits:
                values[point] *= discount
        count = size = len(routes[vehicle])
        if stream.uniform() >= WHOLE_ROUTE_CHANCE:
            size = int(count * (0.25 + 0.5 * stream.uniform()))
        size = min(size, LONGEST_STRETCH)
        first = max(0, min(count - size, stream.below(count + size + 1) - size))
        planned = self.plan(vehicle, routes[vehicle], first, first + size, values)
        taken = set(planned)
        child = [[point for point in visits if point not in taken] for visits in routes]
        child[vehicle] = planned
        return child

    def plan(
        self, vehicle: int, visits: list[int], first: int, stop: int, values: list[float]
    ) -> list[int]:
        """The visits, with ``visits[first:stop]`` replaced by the most valuable stretch found.

        The stretch keeps its required visits, in their order. ``FORBIDDEN`` points are left alone.
        """
        data, (start, end) = self._data, self._data.depots[vehicle]
        head, tail = [start, *visits[:first]], [*visits[stop:], end]
        stops = [point for point in visits[first:stop] if data.is_required[point]]
        fixed = _FixedStops(data, head[-1], stops, tail)
        time = departure_times(data, vehicle, visits[:first])[-1]
        best = Label(0.0, head[-1], time, 0.0, 0, frozenset(head + tail), None)
        buckets, queue, done = {0: {best.node: best}}, [0], 0
        while queue:
            if (done := done + 1) % BUCKETS_PER_STEP == 0:
                self._search.count_step()
            now = heappop(queue)
            for label in sorted(buckets.pop(now).values(), reverse=True)[:WIDTH]:
                if label.value > best.value and fixed.can_follow(label):
                    best = label
                for new in self._extensions(label, vehicle, fixed, values):
                    when = max(now + 1, int((new.departure - time) / self._bucket))
                    if when not in buckets:
                        buckets[when] = {}
                        heappush(queue, when)
                    rival = buckets[when].get(new.node)
                    if rival is None or new.priority > rival.priority:
                        buckets[when][new.node] = new
        return head[1:] + _points(best.path) + stops[best.stops_made :] + tail[:-1]

    def _extensions(
        self, label: Label, vehicle: int, fixed: "_FixedStops", values: list[float]
    ) -> list[Label]:
        """Labels one visit longer, from which the next fixed stop may still be reached in time."""
        data, rate = self._data, self._rate
        _, here, time, value, made, seen, path = label
        seen, onward = seen | {here}, data.travel[here]
        stop, latest, credit = fixed.nodes[made], fixed.latest[made], fixed.credit[made]
        into_stop, most = data.travel_into[stop], inf if data.is_depot(here) else EXTENSIONS
        found: list[Label] = []
        for point in self._successors[here]:
            start = time + onward[point]
            if point in seen or values[point] < 0 or start > data.closes[point]:
                continue
            if start < data.opens[point]:
                start = data.opens[point]
            elif data.breaks[point]:
                start = data.start_of_service(point, start)
            leaves, worth = start + data.service[point], value + values[point]
            way = 0.0 if data.has_short_cuts else into_stop[point]
            if leaves + way <= latest and data.may_visit(vehicle, point):
                priority = worth + rate * (credit - leaves)
                found.append(Label(priority, point, leaves, worth, made, seen, (point, path)))
                if len(found) == most:
                    break
        if made + 1 < len(fixed.nodes) and fixed.can_follow(label):
            leaves = data.start_of_service(stop, time + onward[stop]) + data.service[stop]
            priority = value + rate * (fixed.credit[made + 1] - leaves)
            found.append(Label(priority, stop, leaves, value, made + 1, seen, (stop, path)))
        return found

    def _rank_successors(self, node: int) -> list[int]:
        """The points that can follow a node, by their score less the worth of their time."""
        data, onward = self._data, self._data.travel[node]
        if data.is_depot(node):
            return sorted(data.customers, key=onward.__getitem__)[:MOST_FIRST_VISITS]
        ranked = []
        for point in data.neighbours[node]:
            soonest = data.opens[node] + data.service[node] + onward[point]
            if soonest <= data.closes[point] and not data.is_required[point]:
                early = max(0.0, data.opens[point] - soonest)
                waiting = max(0.0, data.opens[point] - data.due[node] - onward[point])
                time = onward[point] + data.service[point]
                time = time + EARLINESS_WEIGHT * early + WAITING_WEIGHT * waiting
                ranked.append((self._rate * time - data.scores[point], point))
        return [point for _, point in sorted(ranked)[:SUCCESSORS]]

    def _noisy_scores(self) -> list[float]:
        """A required point stays with its vehicle, and so is no choice."""
        uniform, data = self._search.stream.uniform, self._data
        return [
            FORBIDDEN if required else score * (1 + VALUE_NOISE * (2 * uniform() - 1))
            for score, required in zip(data.scores, data.is_required, strict=True)
        ]


class _FixedStops:
    """The required visits of a stretch, and then the node at which it rejoins its route."""

    def __init__(self, data: ProblemData, origin: int, stops: list[int], tail: list[int]) -> None:
        self._travel_into = data.travel_into
        self.nodes, rest = [*stops, tail[0]], stops + tail
        self.latest = [data.closes[rest[-1]]]
        """When each must be reached."""
        for node, after in zip(rest[-2::-1], rest[:0:-1], strict=True):
            time = self.latest[-1] - data.travel[node][after] - data.service[node]
            self.latest.append(data.latest_start(node, time) if time >= data.opens[node] else -inf)
        self.latest.reverse()
        self.credit = [0.0]
        """The time that the stops before each take at least, which is not held against a label."""
        for before, node in zip([origin, *stops], stops, strict=False):
            self.credit.append(self.credit[-1] + data.travel[before][node] + data.service[node])

    def can_follow(self, label: Label) -> bool:
        """Whether the next stop is on time if a partial route goes straight there."""
        into_stop = self._travel_into[self.nodes[label.stops_made]][label.node]
        return label.departure + into_stop <= self.latest[label.stops_made]


def _points(path: Path) -> list[int]:
    points = []
    while path is not None:
        point, path = path
        points.append(point)
    return points[::-1]
