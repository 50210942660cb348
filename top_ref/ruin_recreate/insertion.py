"""Adding points to routes, and dropping them until the routes fit."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from math import inf

from top_ref.ruin_recreate.plan import UNVISITED, Plan
from top_ref.ruin_recreate.tune import T

NOWHERE = -1


def cheapest_slot(plan: Plan, point: int, cap: float, anchors: Iterable[int]) -> tuple[float, int]:
    terrain, before, after = plan.terrain, plan.before, plan.after
    route_of, lengths, distance = plan.route_of, plan.lengths, terrain.out_of
    to_point, from_point = terrain.into[point], distance[point]
    least, slot = inf, NOWHERE
    wanted = T.slots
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
        if route_of[a] >= 0:
            b = after[a]
            detour = to_point[a] + from_point[b] - distance[a][b]
            if detour < least and lengths[route_of[a]] + detour <= cap:
                least, slot = detour, a
    return least, slot


def insert_each(plan: Plan, points: Iterable[int], cap: float, anchors: Sequence[int]) -> list[int]:
    inserted = []
    for point in points:
        if plan.route_of[point] == UNVISITED:
            detour, slot = cheapest_slot(plan, point, cap, anchors)
            if slot != NOWHERE:
                plan.insert(point, slot, detour)
                inserted.append(point)
    return inserted


def fill(plan: Plan, points: Iterable[int]) -> Iterator[int]:
    terrain = plan.terrain
    queue: list[tuple[float, int]] = []

    def offer(point: int, anchors: Sequence[int]) -> tuple[float, float, int]:
        detour, slot = cheapest_slot(plan, point, terrain.limit, anchors)
        return detour / (terrain.scores[point] or 1e-9), detour, slot

    def depots() -> list[int]:
        return [*terrain.starts, *(plan.before[end] for end in terrain.ends)]

    anchors = depots()
    for point in points:
        if plan.route_of[point] == UNVISITED:
            price, _, slot = offer(point, anchors)
            if slot != NOWHERE:
                heappush(queue, (price, point))
    while queue:
        expected, point = heappop(queue)
        if plan.route_of[point] != UNVISITED:
            continue
        price, detour, slot = offer(point, anchors)
        if slot == NOWHERE:
            continue
        if price > expected and queue and price > queue[0][0]:
            heappush(queue, (price, point))
            continue
        plan.insert(point, slot, detour)
        yield point
        to_point = terrain.out_of
        b = plan.after[point]
        for other in terrain.near[point][:16]:
            if plan.route_of[other] == UNVISITED:
                row = to_point[other]
                detour = row[point] + min(row[slot] - to_point[slot][point], row[b] - to_point[point][b])
                heappush(queue, (detour / (terrain.scores[other] or 1e-9), other))


def burdens(plan: Plan, points: Iterable[int]) -> list[tuple[float, int]]:
    before, after, distance, scores = plan.before, plan.after, plan.terrain.out_of, plan.terrain.scores
    result = []
    for point in points:
        from_a, b = distance[before[point]], after[point]
        result.append(((from_a[b] - from_a[point] - distance[point][b]) / (scores[point] or 1e-9), point))
    return result


def trim(plan: Plan, route: int, suspects: Iterable[int]) -> list[int]:
    terrain, route_of, lengths = plan.terrain, plan.route_of, plan.lengths
    before, after, distance, scores = plan.before, plan.after, terrain.out_of, terrain.scores
    queue = burdens(plan, [p for p in suspects if route_of[p] == route])
    heapify(queue)
    dropped = []
    while lengths[route] > terrain.limit:
        if not queue:
            queue = burdens(plan, plan.visits(route))
            heapify(queue)
            if not queue:
                break
        key, point = heappop(queue)
        if route_of[point] != route:
            continue
        a, b = before[point], after[point]
        now = (distance[a][b] - distance[a][point] - distance[point][b]) / (scores[point] or 1e-9)
        if now > key:
            continue
        if T.last:
            excess = lengths[route] - terrain.limit
            if -now * scores[point] >= excess:
                for k2, other in queue:
                    if scores[other] < scores[point] and -k2 * scores[other] >= excess and route_of[other] == route:
                        x, y = before[other], after[other]
                        if distance[x][other] + distance[other][y] - distance[x][y] >= excess:
                            point, a, b = other, x, y
        plan.remove(point)
        dropped.append(point)
        if lengths[route] > terrain.limit:
            for entry in burdens(plan, [p for p in (a, b) if p < terrain.customers]):
                heappush(queue, entry)
    return dropped
