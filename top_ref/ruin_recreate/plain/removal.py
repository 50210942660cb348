"""Trim a route that is over the budget."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from top_ref.ruin_recreate.plain.solution import LinkedRoutes

Merit = tuple[float, int]
"""A visit's merit, and its point. The merit is the length that dropping it would save for each
unit of its score, negated, so that the worst visit sorts first."""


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
            continue  # This entry is stale. The point was queued again when its neighbour went.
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
