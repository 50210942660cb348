"""Make a child from one or two solutions. It visits no point twice, but may be over the budget."""

from collections.abc import Container, Iterable
from math import fsum

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.search import Routes

DIVERSION_CHANCE, GRAFT_CHANCE = 0.1, 0.7
"""How often a small instance's child is a diversion, and how often any other is a graft."""

SHORTEST_GRAFT, LONGEST_GRAFT = 0.1, 0.7
"""As shares of the route that the graft is cut from."""


def cross(data: ProblemData, mother: Routes, father: Routes, stream: Stream) -> Routes:
    """Divert a route, mix whole routes, or graft a part of one. Mixing needs several vehicles."""
    if data.small and stream.uniform() < DIVERSION_CHANCE:
        return divert(data, mother, stream)
    if data.vehicles > 1 and stream.uniform() >= GRAFT_CHANCE:
        return mix_routes(data, mother, father, stream)
    return graft(data, mother, _random_string(father, stream), stream)


def divert(data: ProblemData, mother: Routes, stream: Stream) -> Routes:
    """Replace up to half of a route by one unvisited point, so as to try a region that none has."""
    unvisited = _without(range(data.customers), {point for route in mother for point in route})
    child = [route[:] for route in mother]
    if unvisited:
        route = stream.choice(child)
        size = 1 + stream.below(max(1, len(route) // 2))
        first = min(stream.below(len(route) + 1), max(0, len(route) - size))
        route[first : first + size] = [stream.choice(unvisited)]
    return child


def mix_routes(data: ProblemData, mother: Routes, father: Routes, stream: Stream) -> Routes:
    """Some of the mother's routes, and those of the father's that add most to them."""
    kept = mother[:]
    stream.shuffle(kept)
    del kept[1 + stream.below(data.vehicles - 1) :]
    taken = {point for route in kept for point in route}
    others = [_without(route, taken) for route in father]
    others.sort(key=lambda route: -fsum(data.scores[point] for point in route))
    return kept + others[: data.vehicles - len(kept)]


def graft(data: ProblemData, mother: Routes, string: list[int], stream: Stream) -> Routes:
    """Lead the route that shares most with ``string`` through it, in place of its own way.

    Of the two directions, the one that leaves the route nearer to the budget wins.
    """
    if not string:
        return mother
    taken = set(string)
    shared = [sum(point in taken for point in route) + stream.uniform() for route in mother]
    host = shared.index(max(shared))
    ways = [_spliced(data, mother[host], piece) for piece in (string, string[::-1])]
    child = [_without(route, taken) for route in mother]
    child[host] = min(ways, key=lambda way: abs(data.length(way) - data.limit))
    return child


def _random_string(father: Routes, stream: Stream) -> list[int]:
    """A random string of a random route. Every visit is equally likely to be in it."""
    route = stream.choice(father)
    if not route:
        return []
    share = SHORTEST_GRAFT + (LONGEST_GRAFT - SHORTEST_GRAFT) * stream.uniform()
    size = 1 + int(len(route) * share)
    end = 1 + stream.below(len(route) + size - 1)
    return route[max(0, end - size) : end]


def _spliced(data: ProblemData, route: list[int], piece: list[int]) -> list[int]:
    """Leave the route where it is nearest to the piece's head, and rejoin it after its tail."""
    path, taken = [data.starts[0], *route, data.ends[0]], set(piece)
    to_head, from_tail = data.into[piece[0]], data.out_of[piece[-1]]
    leave = min(range(len(path) - 1), key=lambda i: to_head[path[i]])
    rejoin = min(range(leave + 1, len(path)), key=lambda i: from_tail[path[i]])
    return _without(path[1 : leave + 1], taken) + piece + _without(path[rejoin:-1], taken)


def _without(route: Iterable[int], points: Container[int]) -> list[int]:
    return [point for point in route if point not in points]
