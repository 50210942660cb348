"""Turn any routes, or none, into a solution that keeps the budget and has no room left."""

from collections.abc import Iterable
from itertools import islice

from top_ref.model.stream import Stream
from top_ref.ruin_recreate.plain.insertion import fill
from top_ref.ruin_recreate.plain.local_search import local_search
from top_ref.ruin_recreate.plain.problem import ProblemData
from top_ref.ruin_recreate.plain.removal import trim
from top_ref.ruin_recreate.plain.solution import LinkedRoutes
from top_ref.ruin_recreate.plain.ways import way_through
from top_ref.ruin_recreate.search import Routes, Search

BATCH = 400
"""Greedy insertion looks at so many points at a time, and reports after inserting so many."""

OFFERS_A_STEP, INSERTIONS_A_STEP = 60, 3
"""Pricing so many points, or inserting so many, takes about as long as an annealing step."""


def seed_routes(data: ProblemData, stream: Stream) -> Routes:
    """Send each vehicle to a random point."""
    points, taken = list(range(data.customers)), set[int]()
    stream.shuffle(points)
    routes = []
    for point in points[: data.vehicles]:
        routes.append([] if point in taken else way_through(data, point, taken))
        taken.update(routes[-1])
    return routes


def feasible(
    data: ProblemData,
    search: Search,
    routes: Routes,
    joints: Iterable[int] = (),
    nearly_full: bool = False,
) -> LinkedRoutes:
    """Shorten routes at their ``joints``, trim them to the budget, and fill them greedily.

    Each batch is offered as the best so far, so even a huge instance soon has an answer. Routes
    that are nearly full are offered only one batch of its points.
    """
    solution = LinkedRoutes(data, routes)
    local_search(solution, joints, data.limit)
    for route in range(data.vehicles):
        trim(solution, route, ())
    parts = 1 + data.customers // BATCH
    for part in [search.steps % parts] if nearly_full else range(parts):
        insertions = fill(solution, range(part, data.customers, parts))
        while True:
            batch = list(islice(insertions, BATCH))
            local_search(solution, batch, data.limit)
            if batch or nearly_full or not part:
                solution.offer_to(search.best)
            search.count_steps(
                1 + min(BATCH, data.customers) // OFFERS_A_STEP + len(batch) // INSERTIONS_A_STEP
            )
            if len(batch) < BATCH:
                break
    return solution
