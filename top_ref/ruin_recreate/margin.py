"""What a step needs to know about the parts of the plan that it does not touch."""

from heapq import nlargest, nsmallest
from math import inf

from top_ref.ruin_recreate.insertion import NOWHERE, cheapest_slot
from top_ref.ruin_recreate.plan import UNVISITED, Plan
from top_ref.ruin_recreate.removal import merits

WEAKEST_PER_ROUTE = 8
OFFERS_PER_ROUTE = 6
MOST_LONG_LEGS = 30


class Margin:
    """The worst points that are visited and the best that are not.

    A gain in one place is paid for by a drop in another, and a saving is spent wherever it buys
    most. Finding those places takes a look at every point, so the margin is surveyed only now and
    then. It goes stale in between, which costs chances but never correctness.
    """

    def __init__(self, plan: Plan) -> None:
        terrain, routes = plan.terrain, plan.routes()
        self.weakest = [
            [point for _, point in nsmallest(WEAKEST_PER_ROUTE, merits(plan, route))]
            for route in routes
        ]
        """For each route, the visits of least merit."""
        self.offers = _best_offers(plan)
        """For each route, unvisited points with their detours, the best bargain first."""
        self.empty = [terrain.starts[r] for r, route in enumerate(routes) if not route][:1]
        """The slot of one unused vehicle, if there is one."""
        self.long_legs = _long_legs(plan)
        """The slots of the longest legs, at most one in eight."""
        self.visits = max(1, sum(map(len, routes)))
        self.mean_leg = plan.length / (self.visits + terrain.vehicles)


def _long_legs(plan: Plan) -> list[int]:
    terrain = plan.terrain
    slots = [node for node in range(terrain.ends[0]) if plan.route_of[node] != UNVISITED]
    count = min(MOST_LONG_LEGS, len(slots) // 8)
    return nlargest(count, slots, key=lambda a: terrain.out_of[a][plan.after[a]])


def _best_offers(plan: Plan) -> list[list[tuple[int, float]]]:
    terrain = plan.terrain
    offers: list[list[tuple[float, int, float]]] = [[] for _ in range(terrain.vehicles)]
    for point in range(terrain.customers):
        if plan.route_of[point] == UNVISITED:
            detour, slot = cheapest_slot(plan, point, inf, ())
            if slot != NOWHERE:
                offers[plan.route_of[slot]].append((detour / terrain.weights[point], point, detour))
    return [[offer[1:] for offer in nsmallest(OFFERS_PER_ROUTE, route)] for route in offers]
