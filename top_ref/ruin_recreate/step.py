"""One step: ruin the routes around a point, and recreate them."""

from heapq import nsmallest
from math import inf

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.insertion import NOWHERE, burdens, cheapest_slot, insert_each, trim
from top_ref.ruin_recreate.plan import UNVISITED, Plan
from top_ref.ruin_recreate.tune import T
from top_ref.ruin_recreate.untangle import untangle


class Margin:
    def __init__(self, plan: Plan) -> None:
        terrain = plan.terrain
        routes = plan.routes()
        self.weakest = [p for route in routes for _, p in nsmallest(T.weak, burdens(plan, route))]
        self.visited = max(1, sum(map(len, routes)))
        self.leg = sum(plan.lengths) / (self.visited + terrain.vehicles)
        offers = []
        for point in range(terrain.customers):
            if plan.route_of[point] == UNVISITED and terrain.scores[point]:
                detour, slot = cheapest_slot(plan, point, inf, ())
                if slot != NOWHERE:
                    offers.append((detour / terrain.scores[point], point, detour, plan.route_of[slot]))
        self.offers = nsmallest(T.hope * terrain.vehicles, offers)
        self.empty = [terrain.starts[r] for r, route in enumerate(routes) if not route][:1]


def step(plan: Plan, centre: int, margin: Margin, stream: Stream) -> list[int]:
    terrain, uniform = plan.terrain, stream.uniform
    limit = cap = terrain.limit
    around = [centre, *terrain.near[centre][:60]]
    unvisited = [p for p in around if plan.route_of[p] == UNVISITED][: 1 + int(uniform() * T.gather)]
    removed, gaps = ruin(plan, around, stream)
    u = uniform()
    if u < T.p_inf:
        cap = inf
    elif u < T.p_over:
        cap += uniform() * min(T.over * limit, T.over_edges * margin.leg)
    route = int(uniform() * terrain.vehicles)
    anchors = [*gaps, *margin.empty, terrain.starts[route] if uniform() < 0.5 else plan.before[terrain.ends[route]]]
    points = order(plan, removed + unvisited, centre, stream)
    inserted = insert_each(plan, points, cap, anchors)
    tails = uniform() * margin.visited < 150 * terrain.vehicles
    kept_before, kept_after = plan._kept[0], plan._kept[1]
    before, after = plan.before, plan.after
    touched = [p for p in inserted + gaps if before[p] != kept_before[p] or after[p] != kept_after[p] or plan._kept[2][p] < 0]
    moved = untangle(plan, touched, cap, tails)
    dropped = []
    for route, length in enumerate(plan.lengths):
        if length > limit:
            dropped += trim(plan, route, [p for p in dict.fromkeys(inserted + margin.weakest + gaps + moved) if p < terrain.customers])
    return dropped, anchors, points


def refill(plan: Plan, dropped, anchors, points, margin: Margin) -> None:
    limit, lengths = plan.terrain.limit, plan.lengths
    scores = plan.terrain.scores
    extra = [p for p in points if plan.route_of[p] < 0]
    extra += [p for p in dropped if p not in extra]
    extra.sort(key=scores.__getitem__, reverse=True)
    insert_each(plan, extra, limit, anchors)
    for _, point, detour, route in margin.offers:
        if lengths[route] + detour <= limit:
            insert_each(plan, (point,), limit, ())


def ruin(plan: Plan, around: list[int], stream: Stream) -> tuple[list[int], list[int]]:
    uniform, before, after, customers = stream.uniform, plan.before, plan.after, plan.terrain.customers
    strings = 1 + int(uniform() * T.strings)
    longest = 2 * T.cut / strings - 1
    distinct = uniform() < 0.5
    removed, gaps, cut = [], [], []
    for point in around:
        route = plan.route_of[point]
        if route == UNVISITED or (distinct and route in cut):
            continue
        size = 1 + int(uniform() * longest)
        for _ in range(int(uniform() * size)):
            if before[point] < customers:
                point = before[point]
        gaps.append(before[point])
        for _ in range(size):
            if point >= customers:
                break
            plan.remove(point)
            removed.append(point)
            point = after[point]
        cut.append(route)
        if len(cut) == strings:
            break
    return removed, gaps


def order(plan: Plan, points: list[int], centre: int, stream: Stream) -> list[int]:
    uniform, scores, row = stream.uniform, plan.terrain.scores, plan.terrain.out_of[centre]
    kind = uniform()
    if kind < 0.25:
        return sorted(points, key=lambda p: uniform())
    if kind < 0.6:
        return sorted(points, key=lambda p: -scores[p] * (0.5 + uniform()))
    if kind < 0.7:
        return sorted(points, key=row.__getitem__)
    if kind < 0.8:
        return sorted(points, key=row.__getitem__, reverse=True)
    return sorted(points, key=lambda p: row[p] / ((scores[p] or 1e-9) * (0.5 + uniform())))
