"""Put points into routes, one by one or greedily."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush, nlargest
from itertools import chain
from math import inf

from top_ref.ruin_recreate.routes import NOWHERE, UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.search import Search

MOST_FAILURES = 7
"""After so many points in a row have found no room, the rest of a list is not tried."""

MOST_SCANNED, POSITIONS_A_STEP = 1_000, 600
"""A required point is tried in every position, while there are at most so many."""

ROOMY_ROUTES, RECONSIDERED = 4, 16
"""``fill`` also tries the ends of so many routes with most time left. After an insertion it looks
again at so many of the point's neighbours."""

MOST_MISFITS = 2_000
"""Filling ends once so many points in a row fit nowhere. On a huge instance, trying the rest would
take seconds in which the run cannot be stopped."""


def insert_each(
    solution: LinkedRoutes, points: Iterable[int], excess: float, anchors: Sequence[int]
) -> list[int]:
    """Put each unvisited point in turn in its cheapest position. Return those that went in.

    A point that does not score goes in only if it is required or a short cut.
    """
    data, route_of, inserted, failures = solution.data, solution.route_of, [], 0
    for point in points:
        if route_of[point] == UNVISITED:
            cost, position = solution.cheapest_insertion(point, excess, anchors)
            if position != NOWHERE and (data.scores[point] or data.required[point] or cost < 0):
                solution.insert(point, position)
                inserted.append(point)
                failures = 0
            elif (failures := failures + 1) == MOST_FAILURES:
                break
    return inserted


def insert_required(search: Search, solution: LinkedRoutes, excess: float) -> list[int]:
    """Insert the missing required points in random order, and return those that went in."""
    missing, inserted = solution.unvisited(solution.data.must_visit), list[int]()
    search.stream.shuffle(missing)
    anchors = list(chain(solution.data.starts, *solution.routes())) if missing else []
    pace = 1 + POSITIONS_A_STEP // (1 + len(anchors) + len(missing) // 2)
    for point in search.paced(missing, pace):
        if insert_each(solution, [point], excess, anchors[:MOST_SCANNED]):
            inserted.append(point)
            anchors.append(point)
    return inserted


def fill(solution: LinkedRoutes, points: Iterable[int]) -> Iterator[int]:
    """Insert greedily by least cost for the weight, until nothing fits. Yield each point inserted.

    The queue starts with ``points``, and an insertion adds its neighbours. A price in the queue
    may be stale, so it is checked when its turn comes.
    """
    data, weights, burden = solution.data, solution.data.weights, solution.data.burden
    spare = [budget - used for budget, used in zip(data.budgets, solution.lengths, strict=True)]
    roomy = nlargest(ROOMY_ROUTES, range(data.vehicles), key=spare.__getitem__)
    anchors = [data.starts[r] for r in roomy] + [solution.before[data.ends[r]] for r in roomy]
    useful = [point for point in solution.unvisited(points) if data.scores[point]]
    offers = ((solution.cheapest_insertion(point, 0, anchors)[0], point) for point in useful)
    queue = [((detour + burden[p]) / weights[p], p) for detour, p in offers if detour < inf]
    heapify(queue)
    misfits = 0
    while queue and misfits < MOST_MISFITS:
        expected, point = heappop(queue)
        if solution.route_of[point] != UNVISITED:
            continue
        detour, position = solution.cheapest_insertion(point, 0, anchors)
        price = (detour + burden[point]) / weights[point]
        if position == NOWHERE or not data.scores[point]:
            misfits += 1
        elif price > expected and queue and price > queue[0][0]:
            heappush(queue, (price, point))
        else:
            solution.insert(point, position)
            misfits = 0
            for offer in _offers_beside(solution, point):
                heappush(queue, offer)
            yield point


def _offers_beside(solution: LinkedRoutes, point: int) -> Iterator[tuple[float, int]]:
    """The price of each unvisited neighbour in the two positions next to a point."""
    data, a, b = solution.data, solution.before[point], solution.after[point]
    for other in solution.unvisited(solution.near[point][:RECONSIDERED]):
        to_other, from_other = data.into[other], data.out_of[other]
        ahead = to_other[a] + from_other[point] - solution.legs[a]
        behind = to_other[point] + from_other[b] - solution.legs[point]
        yield (min(ahead, behind) + data.burden[other]) / data.weights[other], other
