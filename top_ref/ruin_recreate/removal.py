"""Taking points out of routes: at random to ruin them, and with care to make them fit."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plan import UNVISITED, Plan

MOST_STRINGS = 3

Merit = tuple[float, int]
"""Minus the length that dropping a point saves, per score; and the point. Least is worst."""


def cut_strings(
    plan: Plan, around: Iterable[int], mean: int, stream: Stream
) -> tuple[list[int], list[int]]:
    """Remove strings of consecutive visits, through the first visited points of ``around``.

    Together they hold about ``mean`` points. Half the time no two strings share a route. Return
    the points, and the slots that they left.
    """
    uniform, before, after = stream.uniform, plan.before, plan.after
    customers = plan.terrain.customers
    strings = 1 + int(uniform() * MOST_STRINGS)
    one_a_route = uniform() < 0.5
    removed, gaps = [], []
    routes: list[int] = []
    for point in around:
        route = plan.route_of[point]
        if route == UNVISITED or (one_a_route and route in routes):
            continue
        size = 1 + int(uniform() * (2 * mean / strings - 1))
        for _ in range(int(uniform() * size)):
            if before[point] < customers:
                point = before[point]
        gaps.append(before[point])
        while size and point < customers:
            plan.remove(point)
            removed.append(point)
            point, size = after[point], size - 1
        routes.append(route)
        if len(routes) == strings:
            break
    return removed, gaps


def trim(plan: Plan, route: int, suspects: Iterable[int]) -> list[int]:
    """Drop the points of least merit until the route fits or is empty, and return them.

    Only ``suspects`` and the neighbours of dropped points are looked at, while any are left.
    """
    terrain, route_of, lengths = plan.terrain, plan.route_of, plan.lengths
    queue = merits(plan, [point for point in suspects if route_of[point] == route])
    heapify(queue)
    dropped = []
    while (excess := lengths[route] - terrain.limit) > 0:
        queue = queue or sorted(merits(plan, plan.visits(route)))
        if not queue:
            break
        merit, point = heappop(queue)
        if route_of[point] != route:
            continue
        saved = saving(plan, point)
        if -saved / terrain.weights[point] > merit:
            continue  # stale: the point was queued again when its neighbour went
        if saved >= excess:
            point = _cheapest_last_drop(plan, point, queue, excess)
        plan.remove(point)
        dropped.append(point)
        if lengths[route] > terrain.limit:
            for entry in merits(plan, (plan.before[point], plan.after[point])):
                heappush(queue, entry)
    return dropped


def _cheapest_last_drop(plan: Plan, point: int, queue: list[Merit], excess: float) -> int:
    """When one drop is enough, merit no longer matters: take the lowest score that will do."""
    weights, route = plan.terrain.weights, plan.route_of[point]
    for merit, other in queue:
        promising = weights[other] < weights[point] and -merit * weights[other] >= excess
        if promising and plan.route_of[other] == route and saving(plan, other) >= excess:
            point = other
    return point


def saving(plan: Plan, point: int) -> float:
    """How much shorter its route would be without a point."""
    distance, b = plan.terrain.out_of, plan.after[point]
    from_a = distance[plan.before[point]]
    return from_a[point] + distance[point][b] - from_a[b]


def merits(plan: Plan, nodes: Iterable[int]) -> list[Merit]:
    """The merit of each customer among these visited nodes."""
    terrain, before, after = plan.terrain, plan.before, plan.after
    distance, weights, customers = terrain.out_of, terrain.weights, terrain.customers
    result = []
    for point in nodes:
        if point < customers:
            from_a, b = distance[before[point]], after[point]
            saved = from_a[point] + distance[point][b] - from_a[b]
            result.append((-saved / weights[point], point))
    return result
