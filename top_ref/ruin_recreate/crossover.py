"""Make a child from one or two solutions. It visits no point twice, but need not be feasible."""

from collections import deque
from collections.abc import Container
from itertools import chain
from math import fsum, inf

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.layout import Layout
from top_ref.ruin_recreate.search import Routes
from top_ref.ruin_recreate.windows.clock import RouteClock

SHORTEST_SHARE, LONGEST_SHARE = 0.1, 0.75
"""The share of one of the father's routes, or of his day, that a child inherits."""

WHOLE_ROUTE_CHANCE, MOST_DONORS = 0.45, 4

GOOD_ENOUGH, MOST_ROUTES, SAMPLE, NOISE = 0.96, 500, 100, 0.3
"""The pool has the latest so many routes of solutions with this share of the best score."""

TAKEN = -1e-300
"""Stands for the score of a point that the child has already."""


class RoutePool:
    """Routes of good solutions, for each kind of vehicle."""

    def __init__(self, data: Layout) -> None:
        self._data = data
        self._routes = [deque[list[int]](maxlen=MOST_ROUTES) for _ in data.kinds]

    def remember(self, routes: Routes, score: float, best_score: float) -> None:
        """Take in the new routes of a solution, if it is good enough."""
        for route, visits in enumerate(routes if score >= GOOD_ENOUGH * best_score else ()):
            if visits not in (known := self._routes[self._data.kind_of[route]]):
                known.append(visits)

    def mix(self, mother: Routes, stream: Stream) -> Routes:
        """Replace a few neighbouring routes, each by the one of a sample that adds most score.

        A point stays in the first route that has it, so routes may be joined that nearly fit.
        """
        cleared = _donors(self._data, mother, 2 + stream.below(MOST_DONORS - 1), stream)
        child = [[] if route in cleared else visits for route, visits in enumerate(mother)]
        left, noise = self._data.scores[:], NOISE
        for route in cleared:
            for point in chain(*child):
                left[point] = TAKEN
            known, best, most = self._routes[self._data.kind_of[route]], [], 0.0
            for _ in range(min(SAMPLE, len(known))):
                visits = known[int(stream.uniform() * len(known))]
                gain = fsum(map(left.__getitem__, visits)) * (1 + noise * stream.uniform())
                if gain > most and visits != mother[cleared[0]]:
                    best, most = visits, gain
            child[route], noise = [point for point in best if left[point] != TAKEN], 0.0
        return child


def divert(data: Layout, mother: Routes, stream: Stream) -> Routes:
    """Replace up to half of a route by one unvisited point, so as to try a region that none has."""
    child = [route[:] for route in mother]
    if unvisited := sorted(set(range(data.customers)).difference(*mother)):
        route = stream.choice(child)
        size = 1 + stream.below(max(1, len(route) // 2))
        first = min(stream.below(len(route) + 1), max(0, len(route) - size))
        route[first : first + size] = [stream.choice(unvisited)]
    return child


def graft(data: Layout, mother: Routes, father: Routes, stream: Stream) -> Routes:
    """Lead the mother's most similar route through a string of the father's, in place of its way.

    Every visit of the father's route is equally likely to be in the string. Of its two directions,
    the one that leaves the route nearer to the budget wins. With several vehicles, the father's
    whole route often takes the place of hers, which can change how the routes share the map.
    """
    donor = father[_donors(data, father, 1, stream)[0]]
    size = 1 + int(len(donor) * _share(stream))
    end = 1 + stream.below(len(donor) + size - 1)
    string, hosts = donor[max(0, end - size) : end], list(range(data.vehicles))
    if is_whole := data.vehicles > 1 and stream.uniform() < WHOLE_ROUTE_CHANCE:
        string = donor
    stream.shuffle(hosts)
    host = _most_similar(mother, string, hosts)
    own = [] if is_whole else mother[host]
    ways = [_led_through(data, host, own, piece) for piece in (string, string[::-1])]
    child = _without(mother, set(string))
    child[host] = min(ways, key=lambda way: abs(data.length(host, way) - data.budgets[host]))
    return child


def splice(clock: RouteClock, mother: Routes, father: Routes, stream: Stream) -> Routes:
    """For a part of the day follow some of the father's routes, and otherwise the mother's.

    Each stretch of the father's gets the head and the tail that it is nearest to.
    """
    data, distance = clock.data, clock.data.out_of
    donors = _donors(data, father, MOST_DONORS, stream)
    times = [time for donor in donors for time in clock.times(donor, father[donor])[1:]]
    day = max(times) - min(times)
    duration = day * _share(stream)
    begins = min(times) - duration / 2 + day * stream.uniform()
    period = begins if begins > min(times) else -inf, begins + duration
    stretches = list(filter(None, (_split(clock, k, father[k], *period)[1] for k in donors)))
    child = _without(mother, inherited := {point for stretch in stretches for point in stretch})
    heads, tails = {}, {}
    for stretch in stretches:
        host = _most_similar(mother, stretch, [k for k in range(data.vehicles) if k not in heads])
        parts = _split(clock, host, mother[host], *period)
        heads[host], _, tails[host] = _without(parts, inherited)
    for stretch in stretches:
        _, host = min((distance[[data.starts[k], *heads[k]][-1]][stretch[0]], k) for k in heads)
        _, other = min((distance[stretch[-1]][[*tails[k], data.ends[k]][0]], k) for k in tails)
        child[host] = heads.pop(host) + stretch + tails.pop(other)
    return child


def _led_through(data: Layout, route: int, visits: list[int], piece: list[int]) -> list[int]:
    """Leave the route where it is nearest to the piece's head, and rejoin it after its tail."""
    path = [data.starts[route], *visits, data.ends[route]]
    to_head, from_tail = data.into[piece[0]], data.out_of[piece[-1]]
    leave = min(range(len(path) - 1), key=lambda i: to_head[path[i]])
    rejoin = min(range(leave + 1, len(path)), key=lambda i: from_tail[path[i]])
    head, tail = _without([path[1 : leave + 1], path[rejoin:-1]], set(piece))
    return head + piece + tail


def _donors(data: Layout, father: Routes, count: int, stream: Stream) -> list[int]:
    """A random one of the routes that the father uses, and those that come nearest to it."""
    used = [route for route, visits in enumerate(father) if visits]
    first = stream.choice(used)
    if count == 1:
        return [first]
    distance = data.out_of[stream.choice(father[first])]
    others = sorted((min(map(distance.__getitem__, father[k])), k) for k in used if k != first)
    return [first] + [route for _, route in others[: count - 1]]


def _most_similar(routes: Routes, visits: list[int], choices: list[int]) -> int:
    """The route that has most of these visits, and the first of equals."""
    points = set(visits)
    return max(choices, key=lambda route: len(points.intersection(routes[route])))


def _split(clock: RouteClock, route: int, visits: list[int], begins: float, ends: float) -> Routes:
    """The visits before a period, during it, and after it."""
    parts: Routes = [[], [], []]
    for point, time in zip(visits, clock.times(route, visits)[1:], strict=True):
        parts[(time >= begins) + (time > ends)].append(point)
    return parts


def _without(routes: Routes, points: Container[int]) -> Routes:
    return [[point for point in route if point not in points] for route in routes]


def _share(stream: Stream) -> float:
    return SHORTEST_SHARE + (LONGEST_SHARE - SHORTEST_SHARE) * stream.uniform()
