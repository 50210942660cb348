"""Putting points into routes. A position is given as the node that comes before it."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush, nsmallest
from math import inf

from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

NOWHERE = -1

VISITED_NEIGHBOURS = 5
"""A point is tried on either side of this many of its nearest visited neighbours."""

ROOMY_ROUTES = 4
"""``fill`` also tries the first and last positions of this many of the shortest routes."""

RECONSIDERED = 16
"""After an insertion, ``fill`` looks again at this many of the point's neighbours."""

MOST_MISFITS = 2_000
"""Filling ends once so many points in a row fit nowhere. On a huge instance, trying the rest would
take seconds in which the run cannot be stopped."""


def cheapest_insertion(
    solution: LinkedRoutes, point: int, cap: float, anchors: Iterable[int]
) -> tuple[float, int]:
    """The least detour that keeps a route within ``cap``, and the node to go after; or ``NOWHERE``.

    It looks beside the point's nearest visited neighbours, and then after each of ``anchors``:
    these stand for long legs and empty routes, which no neighbour reveals. The first wins a tie.
    """
    data, before, after = solution.data, solution.before, solution.after
    route_of, lengths, distance = solution.route_of, solution.lengths, data.out_of
    to_point, from_point = data.into[point], distance[point]
    least, predecessor, wanted = inf, NOWHERE, VISITED_NEIGHBOURS
    for node in data.near[point]:
        if route_of[node] >= 0:
            a, b = before[node], after[node]
            detour = to_point[node] + from_point[b] - distance[node][b]
            if detour < least and lengths[route_of[node]] + detour <= cap:
                least, predecessor = detour, node
            detour = to_point[a] + from_point[node] - distance[a][node]
            if detour < least and lengths[route_of[node]] + detour <= cap:
                least, predecessor = detour, a
            wanted -= 1
            if not wanted:
                break
    for a in anchors:
        b = after[a]
        detour = to_point[a] + from_point[b] - distance[a][b]
        if detour < least and route_of[a] >= 0 and lengths[route_of[a]] + detour <= cap:
            least, predecessor = detour, a
    return least, predecessor


def cheapest_insertion_by_scan(solution: LinkedRoutes, point: int, cap: float) -> tuple[float, int]:
    """The plain version of ``cheapest_insertion``: try every position of every route."""
    distance, options = solution.data.out_of, [(inf, NOWHERE)]
    for route, start in enumerate(solution.data.starts):
        for a in [start, *solution.visits(route)]:
            b = solution.after[a]
            detour = distance[a][point] + distance[point][b] - distance[a][b]
            if solution.lengths[route] + detour <= cap:
                options.append((detour, a))
    return min(options)


def insert_each(
    solution: LinkedRoutes, points: Iterable[int], cap: float, anchors: Sequence[int]
) -> list[int]:
    """Put each unvisited point in turn in its cheapest position. Return those that found one."""
    inserted = []
    for point in points:
        if solution.route_of[point] == UNVISITED:
            detour, predecessor = cheapest_insertion(solution, point, cap, anchors)
            if predecessor != NOWHERE:
                solution.insert(point, predecessor, detour)
                inserted.append(point)
    return inserted


def fill(solution: LinkedRoutes, points: Iterable[int]) -> Iterator[int]:
    """Insert greedily by least detour per score, until nothing fits. Yield each point inserted.

    The queue starts with ``points``, and an insertion adds its neighbours. A price in the queue
    may be stale, so it is checked when its turn comes.
    """
    data, weights = solution.data, solution.data.weights
    roomy = nsmallest(ROOMY_ROUTES, range(data.vehicles), key=solution.lengths.__getitem__)
    anchors = [data.starts[r] for r in roomy] + [solution.before[data.ends[r]] for r in roomy]
    unvisited = [point for point in points if solution.route_of[point] == UNVISITED]
    offers = [
        (cheapest_insertion(solution, point, data.limit, anchors), point) for point in unvisited
    ]
    queue = [
        (detour / weights[p], p) for (detour, predecessor), p in offers if predecessor != NOWHERE
    ]
    heapify(queue)
    misfits = 0
    while queue and misfits < MOST_MISFITS:
        expected, point = heappop(queue)
        if solution.route_of[point] != UNVISITED:
            continue
        detour, predecessor = cheapest_insertion(solution, point, data.limit, anchors)
        if predecessor == NOWHERE:
            misfits += 1
            continue
        price = detour / weights[point]
        if price > expected and queue and price > queue[0][0]:
            heappush(queue, (price, point))
            continue
        solution.insert(point, predecessor, detour)
        misfits = 0
        for offer in _offers_beside(solution, point):
            heappush(queue, offer)
        yield point


def _offers_beside(solution: LinkedRoutes, point: int) -> Iterator[tuple[float, int]]:
    """The price of each unvisited neighbour in the two positions next to a point."""
    data, a, b = solution.data, solution.before[point], solution.after[point]
    way_in, way_out = data.out_of[a][point], data.out_of[point][b]
    for other in data.near[point][:RECONSIDERED]:
        if solution.route_of[other] == UNVISITED:
            to_other, from_other = data.into[other], data.out_of[other]
            ahead = to_other[a] + from_other[point] - way_in
            behind = to_other[point] + from_other[b] - way_out
            yield min(ahead, behind) / data.weights[other], other
