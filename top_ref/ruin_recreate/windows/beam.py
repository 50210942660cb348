"""Plan a route, or a stretch of one, afresh by beam search through time.

Ruin and recreate seldom changes which district a route visits at which hour. This search does.
It is the labelling algorithm for shortest paths with time windows, cut down to the few best labels
of each bucket of time and to one label a point, so it is a heuristic. It may leave out a required
visit, for which room is sought afterwards.
"""

from collections.abc import Sequence
from heapq import heappop, heappush, nsmallest
from itertools import chain
from math import ceil, fsum

from top_ref.ruin_recreate.distances import lazy_list
from top_ref.ruin_recreate.search import Routes, Search
from top_ref.ruin_recreate.windows.clock import Day, RouteClock

WIDTH, EXTENSIONS, SUCCESSORS, FIRST_VISITS = 6, 7, 28, 300
"""The labels kept in a bucket, the extensions of each, and the successors that it looks at."""

RATE_SHARE, BUCKET_SHARE = 0.65, 0.55
"""The worth of time and the length of a bucket, as shares of those of a mean visit."""

EARLINESS_WEIGHT, WAITING_WEIGHT = 0.2, 0.5
"""How much the waiting that may come, and that which must, count against a successor."""

VALUE_NOISE, OWN_VALUE, MOST_STOLEN_VALUE = 0.25, 0.87, 0.75
"""A route's own visits count for a little less than they score, so that a new plan differs."""

REQUIRED_VALUE = 1.5
"""A required visit counts for so many mean visits more than it scores."""

LONGEST_STRETCH, BUCKETS_A_STEP = 100, 2

FORBIDDEN = -1.0
"""The value of a point that a route may not take."""

_Label = tuple[float, int, float, float, int, int, "_Label | None"]
"""A partial route: its priority, last node, time and value; its points before the last as a bit
mask; its packed room; and the label that it extends."""


class BeamSearch:
    """Plans routes, with the worth of time taken from the best solution at its making."""

    def __init__(self, clock: RouteClock, search: Search) -> None:
        self._clock, self._data, self._search = clock, clock.data, search
        (_, score, length), data = search.best.quality, clock.data
        visits = list(chain(*search.best.routes))
        used = length + fsum(map(data.burden.__getitem__, visits))
        self._rate = RATE_SHARE * score / used if length else 0.0
        self._bucket = BUCKET_SHARE * length / len(visits) if length else 1.0
        most = REQUIRED_VALUE * score / max(1, len(visits))
        self._worth = [own + most * n for own, n in zip(data.scores, data.required, strict=True)]
        self._successors = lazy_list(self._rank_successors)

    def found(self) -> Routes:
        """Plan one route after another, in random order."""
        routes, values = [list[int]() for _ in self._data.starts], self._noisy_values()
        self._search.stream.shuffle(order := list(range(len(routes))))
        for route in order:
            routes[route] = self._plan(routes, route, 0, 0, values)
            for point in routes[route]:
                values[point] = FORBIDDEN
        return routes

    def mutate(self, routes: Routes) -> Routes:
        """Plan a stretch of one route afresh. It may take other routes' visits, at a discount."""
        stream, values = self._search.stream, self._noisy_values()
        route, discount = stream.below(len(routes)), MOST_STOLEN_VALUE * stream.uniform()
        for other, visits in enumerate(routes):
            for point in visits:
                values[point] *= OWN_VALUE if other == route else discount
        count = len(routes[route])
        size = min(ceil(count * (0.2 + 0.9 * stream.uniform())), count, LONGEST_STRETCH)
        first = max(0, min(count - size, stream.below(count + size + 1) - size))
        taken = set(planned := self._plan(routes, route, first, first + size, values))
        child = [[point for point in visits if point not in taken] for visits in routes]
        child[route] = planned
        return child

    def _plan(
        self, routes: Routes, route: int, first: int, stop: int, values: list[float]
    ) -> list[int]:
        """The route, with ``[first:stop]`` replaced by the most valuable stretch found."""
        data, loads, day = self._data, self._data.loads, self._clock.day_of[route]
        head, tail = routes[route][:first], routes[route][stop:]
        goal, latest = data.ends[route], day.closes[data.ends[route]]
        for point in reversed(tail):
            goal, latest = point, day.latest(point, latest - data.out_of[point][goal])
        others = loads.of(chain(*routes[:route], *routes[route + 1 :])) & loads.shared_bits
        room = loads.per_route[route] + loads.total - others - loads.of(head + tail)
        time, seen = self._clock.times(route, head)[-1], sum(1 << p for p in head + tail)
        root = 0.0, head[-1] if head else data.starts[route], time, 0.0, seen, room, None
        label, stretch = self._best(root, day, goal, latest, values), []
        while label[-1]:
            stretch.append(label[1])
            label = label[-1]
        return head + stretch[::-1] + tail

    def _best(
        self, root: _Label, day: Day, goal: int, latest: float, values: list[float]
    ) -> _Label:
        """Extend the best few labels of each bucket of time in turn, towards a node and a time."""
        best, buckets, queue, began = root, {0: {root[1]: root}}, [0], root[2]
        into_goal = self._data.into[goal]
        while queue:
            if (now := heappop(queue)) % BUCKETS_A_STEP == 0:
                self._search.count_step()
            for label in sorted(buckets.pop(now).values(), reverse=True)[:WIDTH]:
                if label[3] > best[3] and label[2] + into_goal[label[1]] <= latest:
                    best = label
                for new in self._extensions(label, day, into_goal, latest, values):
                    when = int((new[2] - began) / self._bucket)
                    if (when := when if when > now else now + 1) not in buckets:
                        buckets[when] = {}
                        heappush(queue, when)
                    rival = buckets[when].get(new[1])
                    if rival is None or new[0] > rival[0]:
                        buckets[when][new[1]] = new
        return best

    def _extensions(
        self, label: _Label, day: Day, rest: Sequence[float], latest: float, values: list[float]
    ) -> list[_Label]:
        """Labels one visit longer, which may still have time for the ``rest`` of the way."""
        data, rate, opens, closes = self._data, self._rate, day.opens, day.closes
        _, here, time, value, seen, room, _ = label
        seen, onward = seen | 1 << here, data.out_of[here]
        demand, guards, short_cuts = data.loads.demand, data.loads.guards, self._clock.short_cuts
        found: list[_Label] = []
        for point in self._successors[here]:
            at = time + onward[point]
            if at > closes[point] or values[point] < 0 or seen >> point & 1:
                continue
            if at < opens[point] or day.breaks[point]:
                at = opens[point] if at < opens[point] else day.earliest(point, at)
            left = room - demand[point]
            if (at if short_cuts else at + rest[point]) <= latest and left & guards == guards:
                worth = value + values[point]
                priority = worth - rate * (at + data.stays[point] * 0.5)
                found.append((priority, point, at, worth, seen, left, label))
                if len(found) == EXTENSIONS and here < data.customers:
                    break
        return found

    def _rank_successors(self, node: int) -> list[int]:
        """The points that can follow a node, by their score less the worth of their time."""
        data, opens, closes = self._data, self._clock.opens, self._clock.closes
        onward, ranked = data.out_of[node], []
        if node >= data.customers:
            if (twin := data.points.index(data.points[node], data.customers)) < node:
                return self._successors[twin]
            return nsmallest(FIRST_VISITS, range(data.customers), data.to_all(node).__getitem__)
        for point in self._clock.neighbours[node]:
            soonest = opens[node] + onward[point]
            if soonest <= closes[point]:
                time = onward[point] + data.stays[point] / 2 + data.burden[point]
                time += EARLINESS_WEIGHT * max(0.0, opens[point] - soonest)
                time += WAITING_WEIGHT * max(0.0, opens[point] - closes[node] - onward[point])
                ranked.append((self._rate * time - self._worth[point], point))
        return [point for _, point in sorted(ranked)[:SUCCESSORS]]

    def _noisy_values(self) -> list[float]:
        uniform, rate, burden = self._search.stream.uniform, self._rate, self._data.burden
        noisy = (worth * (1 + VALUE_NOISE * (2 * uniform() - 1)) for worth in self._worth)
        return [value - rate * load for value, load in zip(noisy, burden, strict=True)]
