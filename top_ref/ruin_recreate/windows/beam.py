"""Plan a route, or a stretch of one, afresh by beam search through time.

Ruin and recreate seldom changes which district a route visits at which hour. This search does.
It is the labelling algorithm for shortest paths with time windows, cut down to the few best labels
of each bucket of time and to one label a point, so it is a heuristic.
"""

from heapq import heappop, heappush, nsmallest
from itertools import chain, pairwise
from math import fsum, inf

from top_ref.ruin_recreate.distances import lazy_list
from top_ref.ruin_recreate.search import Routes, Search
from top_ref.ruin_recreate.windows.clock import Day, RouteClock

WIDTH, EXTENSIONS, SUCCESSORS, FIRST_VISITS = 5, 10, 30, 300
"""The labels kept in a bucket, the extensions of each, and the successors that it looks at."""

RATE_SHARE, BUCKET_SHARE = 0.7, 0.8
"""The worth of time and the length of a bucket, as shares of those of a mean visit."""

EARLINESS_WEIGHT, WAITING_WEIGHT = 0.2, 0.5
"""How much the waiting that may come, and that which must, count against a successor."""

VALUE_NOISE, MOST_STOLEN_VALUE, WHOLE_ROUTE_CHANCE = 0.3, 0.9, 0.3
LONGEST_STRETCH, BUCKETS_A_STEP = 100, 3

FORBIDDEN = -1.0
"""The value of a point that a route may not take."""

_Label = tuple[float, int, float, float, int, int, int, "_Label | None"]
"""A partial route: its priority, last node, time and value; how many of its fixed stops it has
made; its points before the last as a bit mask; its packed room; and the label that it extends."""

_Stop = tuple[int, float, float]
"""A node that a stretch must reach, its latest time, and the least time that the stops before it
take, which is not held against a label."""


class BeamSearch:
    """Plans routes, with the worth of time taken from the best solution at its making."""

    def __init__(self, clock: RouteClock, search: Search) -> None:
        self._clock, self._data, self._search = clock, clock.data, search
        _, score, length = search.best.quality
        visits = list(chain(*search.best.routes))
        used = length + fsum(map(clock.data.burden.__getitem__, visits))
        self._rate = RATE_SHARE * score / used if length else 0.0
        self._bucket = BUCKET_SHARE * length / len(visits) if length else 1.0
        self._successors = lazy_list(self._rank_successors)

    def complete(self, routes: Routes) -> Routes:
        """Plan one route after another, in random order, around the required visits given."""
        routes, values, order = routes[:], self._noisy_values(), list(range(len(routes)))
        self._search.stream.shuffle(order)
        for point in chain(*routes):
            values[point] = FORBIDDEN
        for route in order:
            routes[route] = self._plan(routes, route, 0, len(routes[route]), values)
            for point in routes[route]:
                values[point] = FORBIDDEN
        return routes

    def mutate(self, routes: Routes) -> Routes:
        """Plan a stretch of one route afresh. It may take other routes' visits, at a discount."""
        stream, values = self._search.stream, self._noisy_values()
        route, discount = stream.below(len(routes)), MOST_STOLEN_VALUE * stream.uniform()
        for point in chain(*routes[:route], *routes[route + 1 :]):
            values[point] *= discount
        count = size = len(routes[route])
        if stream.uniform() >= WHOLE_ROUTE_CHANCE:
            size = int(count * (0.25 + 0.5 * stream.uniform()))
        size = min(size, LONGEST_STRETCH)
        first = max(0, min(count - size, stream.below(count + size + 1) - size))
        taken = set(planned := self._plan(routes, route, first, first + size, values))
        child = [[point for point in visits if point not in taken] for visits in routes]
        child[route] = planned
        return child

    def _plan(
        self, routes: Routes, route: int, first: int, stop: int, values: list[float]
    ) -> list[int]:
        """The route, with ``[first:stop]`` replaced by the most valuable stretch found.

        The stretch keeps its required visits, in their order.
        """
        data, loads, day = self._data, self._data.loads, self._clock.day_of[route]
        visits = routes[route]
        head, tail = [data.starts[route], *visits[:first]], [*visits[stop:], data.ends[route]]
        required = [point for point in visits[first:stop] if data.required[point]]
        others = loads.of(chain(*routes[:route], *routes[route + 1 :])) & loads.shared_bits
        room = loads.per_route[route] + loads.total - others - loads.of(head + required + tail)
        time, seen = self._clock.times(route, head[1:])[-1], sum(1 << p for p in head + tail)
        stops = self._stops(day, head[-1], required, tail)
        root = 0.0, head[-1], time, 0.0, 0, seen, room, None
        label = self._best(root, day, stops, values)
        rest, stretch = required[label[4] :] + tail[:-1], []
        while label[-1]:
            stretch.append(label[1])
            label = label[-1]
        return head[1:] + stretch[::-1] + rest

    def _best(self, root: _Label, day: Day, stops: list[_Stop], values: list[float]) -> _Label:
        """Extend the best few labels of each bucket of time in turn."""
        best, buckets, queue, began = root, {0: {root[1]: root}}, [0], root[2]
        while queue:
            if (now := heappop(queue)) % BUCKETS_A_STEP == 0:
                self._search.count_step()
            for label in sorted(buckets.pop(now).values(), reverse=True)[:WIDTH]:
                _, node, time, value, made, _, _, _ = label
                stop, latest, _ = stops[made]
                if value > best[3] and time + self._data.out_of[node][stop] <= latest:
                    best = label
                for new in self._extensions(label, day, stops, values):
                    when = int((new[2] - began) / self._bucket)
                    if (when := when if when > now else now + 1) not in buckets:
                        buckets[when] = {}
                        heappush(queue, when)
                    rival = buckets[when].get(new[1])
                    if rival is None or new[0] > rival[0]:
                        buckets[when][new[1]] = new
        return best

    def _extensions(
        self, label: _Label, day: Day, stops: list[_Stop], values: list[float]
    ) -> list[_Label]:
        """Labels one visit longer, from which the next fixed stop may still be reached in time."""
        data, rate, opens, closes = self._data, self._rate, day.opens, day.closes
        _, here, time, value, made, seen, room, _ = label
        seen, onward, (stop, latest, credit) = seen | 1 << here, data.out_of[here], stops[made]
        into_stop, most = data.into[stop], EXTENSIONS if here < data.customers else inf
        demand, guards, short_cuts = data.loads.demand, data.loads.guards, self._clock.short_cuts
        found: list[_Label] = []
        for point in self._successors[here]:
            at = time + onward[point]
            if at > closes[point] or values[point] < 0 or seen >> point & 1:
                continue
            if at < opens[point] or day.breaks[point]:
                at = opens[point] if at < opens[point] else day.earliest(point, at)
            left = room - demand[point]
            if (at if short_cuts else at + into_stop[point]) <= latest and left & guards == guards:
                worth = value + values[point]
                priority = worth + rate * (credit - at - data.stays[point] * 0.5)
                found.append((priority, point, at, worth, made, seen, left, label))
                if len(found) == most:
                    break
        if made + 1 < len(stops) and time + onward[stop] <= latest:
            at = day.earliest(stop, time + onward[stop])
            priority = value + rate * (stops[made + 1][2] - at)
            found.append((priority, stop, at, value, made + 1, seen, room, label))
        return found

    def _stops(self, day: Day, origin: int, required: list[int], tail: list[int]) -> list[_Stop]:
        """The required visits of a stretch, and then the node at which it rejoins its route."""
        distance, nodes = self._data.out_of, required + tail
        latest, credits = [day.closes[nodes[-1]]], [0.0]
        for after, node in pairwise(reversed(nodes)):
            time = latest[-1] - distance[node][after]
            latest.append(day.latest(node, time) if time >= day.opens[node] else -inf)
        for before, node in pairwise([origin, *required]):
            credits.append(credits[-1] + distance[before][node])
        return list(zip(nodes, reversed(latest), credits, strict=False))

    def _rank_successors(self, node: int) -> list[int]:
        """The points that can follow a node, by their score less the worth of their time."""
        data, opens, closes = self._data, self._clock.opens, self._clock.closes
        onward, ranked = data.out_of[node], []
        if node >= data.customers:
            return nsmallest(FIRST_VISITS, range(data.customers), data.to_all(node).__getitem__)
        for point in self._clock.neighbours[node]:
            soonest = opens[node] + onward[point]
            if soonest <= closes[point] and not data.required[point]:
                time = onward[point] + data.stays[point] / 2 + data.burden[point]
                time += EARLINESS_WEIGHT * max(0.0, opens[point] - soonest)
                time += WAITING_WEIGHT * max(0.0, opens[point] - closes[node] - onward[point])
                ranked.append((self._rate * time - data.scores[point], point))
        return [point for _, point in sorted(ranked)[:SUCCESSORS]]

    def _noisy_values(self) -> list[float]:
        """A required point stays with its route, and so is no choice."""
        uniform, data = self._search.stream.uniform, self._data
        values = (score * (1 + VALUE_NOISE * (2 * uniform() - 1)) for score in data.scores)
        terms = zip(values, data.burden, data.required, strict=True)
        return [FORBIDDEN if must else value - self._rate * burden for value, burden, must in terms]
