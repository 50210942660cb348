"""Taking points out of routes: at random to ruin them, and with care to make them fit."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

MOST_STRINGS = 3

Merit = tuple[float, int]
"""Minus the length that dropping a point saves, per score; and the point. Least is worst."""


def cut_strings(
    solution: LinkedRoutes, around: Iterable[int], mean: int, stream: Stream
) -> tuple[list[int], list[int]]:
    """Remove strings of consecutive visits, through the first visited points of ``around``.

    Together they hold about ``mean`` points. Half the time no two strings share a route. Return
    the points, and the slots that they left.
    """
    uniform, before, after = stream.uniform, solution.before, solution.after
    customers = solution.data.customers
    strings = 1 + int(uniform() * MOST_STRINGS)
    one_a_route = uniform() < 0.5
    removed, gaps = [], []
    routes: list[int] = []
    for point in around:
        route = solution.route_of[point]
        if route == UNVISITED or (one_a_route and route in routes):
            continue
        size = 1 + int(uniform() * (2 * mean / strings - 1))
        for _ in range(int(uniform() * size)):
            if before[point] < customers:
                point = before[point]
        gaps.append(before[point])
        while size and point < customers:
            solution.remove(point)
            removed.append(point)
            point, size = after[point], size - 1
        routes.append(route)
        if len(routes) == strings:
            break
    return removed, gaps


def trim(solution: LinkedRoutes, route: int, suspects: Iterable[int]) -> list[int]:
    """Drop the points of least merit until the route fits or is empty, and return them.

    Only ``suspects`` and the neighbours of dropped points are looked at, while any are left.
    """
    data, route_of, lengths = solution.data, solution.route_of, solution.lengths
    queue = merits(solution, [point for point in suspects if route_of[point] == route])
    heapify(queue)
    dropped = []
    while (excess := lengths[route] - data.limit) > 0:
        queue = queue or sorted(merits(solution, solution.visits(route)))
        if not queue:
            break
        merit, point = heappop(queue)
        if route_of[point] != route:
            continue
        saved = saving(solution, point)
        if -saved / data.weights[point] > merit:
            continue  # stale: the point was queued again when its neighbour went
        if saved >= excess:
            point = _cheapest_last_drop(solution, point, queue, excess)
        solution.remove(point)
        dropped.append(point)
        if lengths[route] > data.limit:
            for entry in merits(solution, (solution.before[point], solution.after[point])):
                heappush(queue, entry)
    return dropped


def _cheapest_last_drop(
    solution: LinkedRoutes, point: int, queue: list[Merit], excess: float
) -> int:
    """When one drop is enough, merit no longer matters: take the lowest score that will do."""
    weights, route = solution.data.weights, solution.route_of[point]
    for merit, other in queue:
        promising = weights[other] < weights[point] and -merit * weights[other] >= excess
        if promising and solution.route_of[other] == route and saving(solution, other) >= excess:
            point = other
    return point


def saving(solution: LinkedRoutes, point: int) -> float:
    """How much shorter its route would be without a point."""
    distance, b = solution.data.out_of, solution.after[point]
    from_a = distance[solution.before[point]]
    return from_a[point] + distance[point][b] - from_a[b]


def merits(solution: LinkedRoutes, nodes: Iterable[int]) -> list[Merit]:
    """The merit of each customer among these visited nodes."""
    data, before, after = solution.data, solution.before, solution.after
    distance, weights, customers = data.out_of, data.weights, data.customers
    result = []
    for point in nodes:
        if point < customers:
            from_a, b = distance[before[point]], after[point]
            saved = from_a[point] + distance[point][b] - from_a[b]
            result.append((-saved / weights[point], point))
    return result
