"""Putting points into routes. A slot is named by the node that comes before it."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush, nsmallest
from math import inf

from top_ref.ruin_recreate.plan import UNVISITED, Plan

NOWHERE = -1

VISITED_NEIGHBOURS = 5
"""A point is tried on either side of this many of its nearest visited neighbours."""

ROOMY_ROUTES = 4
"""``fill`` also tries the first and last slots of this many of the shortest routes."""

RECONSIDERED = 16
"""After an insertion, ``fill`` looks again at this many of the point's neighbours."""


def cheapest_slot(plan: Plan, point: int, cap: float, anchors: Iterable[int]) -> tuple[float, int]:
    """The least detour that keeps a route within ``cap``, and its slot; or ``NOWHERE``.

    It looks beside the point's nearest visited neighbours, and then after each of ``anchors``:
    these stand for long legs and empty routes, which no neighbour reveals. The first wins a tie.
    """
    terrain, before, after = plan.terrain, plan.before, plan.after
    route_of, lengths, distance = plan.route_of, plan.lengths, terrain.out_of
    to_point, from_point = terrain.into[point], distance[point]
    least, slot, wanted = inf, NOWHERE, VISITED_NEIGHBOURS
    for node in terrain.near[point]:
        if route_of[node] >= 0:
            a, b = before[node], after[node]
            detour = to_point[node] + from_point[b] - distance[node][b]
            if detour < least and lengths[route_of[node]] + detour <= cap:
                least, slot = detour, node
            detour = to_point[a] + from_point[node] - distance[a][node]
            if detour < least and lengths[route_of[node]] + detour <= cap:
                least, slot = detour, a
            wanted -= 1
            if not wanted:
                break
    for a in anchors:
        b = after[a]
        detour = to_point[a] + from_point[b] - distance[a][b]
        if detour < least and route_of[a] >= 0 and lengths[route_of[a]] + detour <= cap:
            least, slot = detour, a
    return least, slot


def cheapest_slot_by_scan(plan: Plan, point: int, cap: float) -> tuple[float, int]:
    """The plain version of ``cheapest_slot``: try every slot of every route."""
    distance, options = plan.terrain.out_of, [(inf, NOWHERE)]
    for route, start in enumerate(plan.terrain.starts):
        for a in [start, *plan.visits(route)]:
            b = plan.after[a]
            detour = distance[a][point] + distance[point][b] - distance[a][b]
            if plan.lengths[route] + detour <= cap:
                options.append((detour, a))
    return min(options)


def insert_each(plan: Plan, points: Iterable[int], cap: float, anchors: Sequence[int]) -> list[int]:
    """Put each unvisited point in turn in its cheapest slot. Return those that found one."""
    inserted = []
    for point in points:
        if plan.route_of[point] == UNVISITED:
            detour, slot = cheapest_slot(plan, point, cap, anchors)
            if slot != NOWHERE:
                plan.insert(point, slot, detour)
                inserted.append(point)
    return inserted


def fill(plan: Plan, points: Iterable[int]) -> Iterator[int]:
    """Insert greedily by least detour per score, until nothing fits. Yield each point inserted.

    The queue starts with ``points``, and an insertion adds its neighbours. A price in the queue
    may be stale, so it is checked when its turn comes.
    """
    terrain, weights = plan.terrain, plan.terrain.weights
    roomy = nsmallest(ROOMY_ROUTES, range(terrain.vehicles), key=plan.lengths.__getitem__)
    anchors = [terrain.starts[r] for r in roomy] + [plan.before[terrain.ends[r]] for r in roomy]
    unvisited = [point for point in points if plan.route_of[point] == UNVISITED]
    offers = [(cheapest_slot(plan, point, terrain.limit, anchors), point) for point in unvisited]
    queue = [(detour / weights[p], p) for (detour, slot), p in offers if slot != NOWHERE]
    heapify(queue)
    while queue:
        expected, point = heappop(queue)
        if plan.route_of[point] != UNVISITED:
            continue
        detour, slot = cheapest_slot(plan, point, terrain.limit, anchors)
        if slot == NOWHERE:
            continue
        price = detour / weights[point]
        if price > expected and queue and price > queue[0][0]:
            heappush(queue, (price, point))
            continue
        plan.insert(point, slot, detour)
        for offer in _offers_beside(plan, point):
            heappush(queue, offer)
        yield point


def _offers_beside(plan: Plan, point: int) -> Iterator[tuple[float, int]]:
    """The price of each unvisited neighbour in the two slots next to a point."""
    terrain, a, b = plan.terrain, plan.before[point], plan.after[point]
    way_in, way_out = terrain.out_of[a][point], terrain.out_of[point][b]
    for other in terrain.near[point][:RECONSIDERED]:
        if plan.route_of[other] == UNVISITED:
            to_other, from_other = terrain.into[other], terrain.out_of[other]
            ahead = to_other[a] + from_other[point] - way_in
            behind = to_other[point] + from_other[b] - way_out
            yield min(ahead, behind) / terrain.weights[other], other
