"""What a step needs to know about the parts of the solution that it does not touch."""

from heapq import nlargest, nsmallest
from math import inf

from top_ref.ruin_recreate.plain.insertion import NOWHERE, cheapest_insertion
from top_ref.ruin_recreate.plain.removal import merits
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes

WEAKEST_PER_ROUTE = 8
OFFERS_PER_ROUTE = 6
MOST_LONG_LEGS = 30


class CandidateLists:
    """The worst points that are visited and the best that are not.

    A gain in one place is paid for by a drop in another, and a saving is spent wherever it buys
    most. Finding those places takes a look at every point, so the lists is surveyed only now and
    then. It goes stale in between, which costs chances but never correctness.
    """

    def __init__(self, solution: LinkedRoutes) -> None:
        data, routes = solution.data, solution.routes()
        self.weakest = [
            [point for _, point in nsmallest(WEAKEST_PER_ROUTE, merits(solution, route))]
            for route in routes
        ]
        """For each route, the visits of least merit."""
        self.offers = _best_offers(solution)
        """For each route, unvisited points with their detours, the best bargain first."""
        self.empty = [data.starts[r] for r, route in enumerate(routes) if not route][:1]
        """The predecessor of one unused vehicle, if there is one."""
        self.long_legs = _long_legs(solution)
        """The slots of the longest legs, at most one in eight."""
        self.visits = max(1, sum(map(len, routes)))
        self.mean_leg = solution.length / (self.visits + data.vehicles)


def _long_legs(solution: LinkedRoutes) -> list[int]:
    data = solution.data
    slots = [node for node in range(data.ends[0]) if solution.route_of[node] != UNVISITED]
    count = min(MOST_LONG_LEGS, len(slots) // 8)
    return nlargest(count, slots, key=lambda a: data.out_of[a][solution.after[a]])


def _best_offers(solution: LinkedRoutes) -> list[list[tuple[int, float]]]:
    data = solution.data
    offers: list[list[tuple[float, int, float]]] = [[] for _ in range(data.vehicles)]
    for point in range(data.customers):
        if solution.route_of[point] == UNVISITED:
            detour, predecessor = cheapest_insertion(solution, point, inf, ())
            if predecessor != NOWHERE:
                offers[solution.route_of[predecessor]].append(
                    (detour / data.weights[point], point, detour)
                )
    return [[offer[1:] for offer in nsmallest(OFFERS_PER_ROUTE, route)] for route in offers]
