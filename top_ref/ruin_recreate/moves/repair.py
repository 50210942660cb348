"""Turn any routes, or none, into a feasible solution that has no room left."""

from collections.abc import Collection, Iterable
from heapq import heapify, heappop, heappush
from itertools import islice
from math import inf

from top_ref.ruin_recreate.moves.insertion import fill, insert_required
from top_ref.ruin_recreate.moves.local_search import local_search
from top_ref.ruin_recreate.routes import NOWHERE, LinkedRoutes
from top_ref.ruin_recreate.search import Search
from top_ref.ruin_recreate.windows.timed import TimedRoutes

BATCH = 400
"""Greedy insertion looks at so many points at a time, and reports after inserting so many."""

OFFERS_A_STEP, INSERTIONS_A_STEP = 60, 3
"""Pricing so many points, or inserting so many, takes about as long as an annealing step."""

_Ranked = tuple[float, int]
"""A visit's negated saving for each unit of its weight, so that the worst is first; its point."""


def repair_and_fill(
    search: Search, solution: LinkedRoutes, points: Iterable[int] = (), joints: Iterable[int] = ()
) -> LinkedRoutes:
    """Shorten routes at their ``joints``, make them feasible, and fill them greedily.

    Filling starts from the ``points``, or else from one batch of the instance's. Each batch is
    offered as the best so far, so even a huge instance soon has an answer. Routes that lack more
    required visits than the best are not filled, which leaves room for those.
    """
    data, excess = solution.data, 0.0 if isinstance(solution, TimedRoutes) else inf
    solution.allowance = 2 * data.loads.mean_demand
    local_search(solution, [*joints, *insert_required(search, solution, excess)])
    make_feasible(solution)
    if solution.missing > search.best.quality.missing:
        return solution
    stride, given = 1 + data.customers // BATCH, solution.unvisited(dict.fromkeys(points))
    offers = given or range(search.steps % stride, data.customers, stride)
    for part in range(parts := 1 + len(offers) // BATCH):
        insertions, size = fill(solution, some := offers[part::parts]), BATCH
        while size == BATCH:
            size = len(batch := list(islice(insertions, BATCH)))
            local_search(solution, batch)
            if batch or not part:
                solution.offer_to(search.best)
            search.count_steps(2 + len(some) // OFFERS_A_STEP + size // INSERTIONS_A_STEP)
    return solution


def make_feasible(solution: LinkedRoutes) -> None:
    """Drop visits until every limit and every budget holds."""
    shed(solution)
    for route in range(solution.data.vehicles):
        trim(solution, route, ())


def shed(solution: LinkedRoutes, suspects: Collection[int] = (), kept: int = NOWHERE) -> list[int]:
    """Drop visits until every limit holds, and return them. ``kept`` goes last.

    The visit that goes has the least weight for what it uses and for the relief that it gives.
    Only ``suspects`` are looked at, while one of them would help.
    """
    data, loads, route_of, dropped = solution.data, solution.data.loads, solution.route_of, []
    solution.allowance = 0

    def loss(point: int) -> tuple[int, bool, float]:
        used = abs(solution.saving(point)) + data.burden[point] + data.usual_travel / 2
        relief = min(demands[point], excess) / excess or 1e-300
        return data.required[point], point == kept, data.weights[point] / used / relief

    for route in range(data.vehicles) if loads.fields else ():
        while not loads.fits(room := solution.spare[route] + solution.shared):
            field = next(field for field in loads.fields if not room & field.guard)
            guilty = range(data.vehicles) if field.guard & loads.shared_bits else (route,)
            demands, excess = field.demands, field.excess(room)
            helpful = [p for p in suspects if p < data.customers and demands[p] and p != kept]
            helpful = [p for p in helpful if route_of[p] in guilty and not data.required[p]]
            helpful = helpful or [p for k in guilty for p in solution.visits(k) if demands[p]]
            dropped += solution.cut(min(helpful, key=loss))
    return dropped


def trim(solution: LinkedRoutes, route: int, suspects: Iterable[int]) -> list[int]:
    """Drop the worst visits until the route keeps its budget or is empty, and return them.

    Only ``suspects`` and the neighbours of dropped points are looked at, while any is left that
    is not required. When one drop is enough, it is the lowest weight that will do.
    """
    data, route_of, lengths = solution.data, solution.route_of, solution.lengths
    queue = ranked(solution, [p for p in suspects if route_of[p] == route and not data.required[p]])
    heapify(queue)
    dropped, weights = [], data.weights
    while (excess := lengths[route] - data.budgets[route]) > 0:
        if not queue or data.required[queue[0][1]]:
            queue = sorted(ranked(solution, solution.visits(route)))
        if not queue:
            break
        key, point = heappop(queue)
        if route_of[point] != route:
            continue
        if -(solution.saving(point) + data.burden[point]) / weights[point] > key:
            continue  # This entry is stale. The point was queued again when its neighbour went.
        for _, other in queue if solution.saving(point) >= excess else ():
            is_cheaper = weights[other] < weights[point] and route_of[other] == route
            point = other if is_cheaper and solution.saving(other) >= excess else point
        dropped += solution.cut(point)
        if lengths[route] > data.budgets[route]:
            for entry in ranked(solution, (solution.before[point], solution.after[point])):
                heappush(queue, entry)
    return dropped


def ranked(solution: LinkedRoutes, nodes: Iterable[int]) -> list[_Ranked]:
    """The customers among these visited nodes. What a drop saves includes the point's burden."""
    data, (before, after, _, legs, _) = solution.data, solution.links
    distance, weights, burden, customers = data.out_of, data.weights, data.burden, data.customers
    return [
        (-(legs[a] + legs[p] - distance[a][after[p]] + burden[p]) / weights[p], p)
        for p in nodes
        if p < customers
        for a in [before[p]]
    ]
