"""What a step needs to know about the parts of the solution that it does not touch."""

from heapq import nlargest, nsmallest
from math import inf
from typing import NamedTuple

from top_ref.ruin_recreate.plain.insertion import NOWHERE, cheapest_insertion
from top_ref.ruin_recreate.plain.removal import merits
from top_ref.ruin_recreate.plain.solution import UNVISITED, LinkedRoutes
from top_ref.ruin_recreate.search import Search

WEAKEST_PER_ROUTE, BARGAINS_PER_ROUTE = 8, 6
MOST_LONG_LEGS, LEGS_PER_LONG_LEG = 30, 8

POINTS_A_STEP = 100
"""Pricing so many insertions counts as a step, so that a run can end in the middle of it."""


class Bargain(NamedTuple):
    """An unvisited point, and what inserting it would cost."""

    detour_per_score: float
    point: int
    detour: float


class CandidateLists:
    """The worst points that are visited and the best that are not.

    A gain in one place is paid for by a drop in another, and a saving is spent wherever it buys
    most. Finding those places takes a look at every point, so the lists are made only now and
    then. They go stale in between, which costs chances but never correctness.
    """

    def __init__(self, solution: LinkedRoutes, search: Search) -> None:
        data, routes = solution.data, solution.routes()
        self.weakest = [
            [point for _, point in nsmallest(WEAKEST_PER_ROUTE, merits(solution, route))]
            for route in routes
        ]
        """For each route, the visits of least merit."""
        self.bargains = _bargains(solution, search)
        """For each route, the unvisited points that it could take most cheaply, best first."""
        self.unused_vehicle = [data.starts[r] for r, route in enumerate(routes) if not route][:1]
        """The start of one unused vehicle, if there is one."""
        self.long_legs = long_legs(solution)
        self.visits = max(1, sum(map(len, routes)))
        self.mean_leg = solution.length / (self.visits + data.vehicles)


def long_legs(solution: LinkedRoutes) -> list[int]:
    """The first nodes of the longest legs."""
    data = solution.data
    nodes = [node for node in range(data.ends[0]) if solution.route_of[node] != UNVISITED]
    count = min(MOST_LONG_LEGS, len(nodes) // LEGS_PER_LONG_LEG)
    return nlargest(count, nodes, key=lambda a: data.out_of[a][solution.after[a]])


def passing_leg(solution: LinkedRoutes, centre: int, legs: list[int]) -> list[int]:
    """Of these legs, if any is left, the one that passes closest to a point."""
    data, after, route_of = solution.data, solution.after, solution.route_of
    distance, to_centre, from_centre = data.out_of, data.into[centre], data.out_of[centre]
    detours = [
        (to_centre[a] + from_centre[after[a]] - distance[a][after[a]], a)
        for a in legs
        if route_of[a] != UNVISITED
    ]
    return [min(detours)[1]] if detours else []


def _bargains(solution: LinkedRoutes, search: Search) -> list[list[Bargain]]:
    data, route_of = solution.data, solution.route_of
    bargains: list[list[Bargain]] = [[] for _ in range(data.vehicles)]
    unvisited = [point for point in range(data.customers) if route_of[point] == UNVISITED]
    for point in search.paced(unvisited, POINTS_A_STEP):
        detour, node = cheapest_insertion(solution, point, inf, ())
        if node != NOWHERE:
            bargains[route_of[node]].append(Bargain(detour / data.weights[point], point, detour))
    return [nsmallest(BARGAINS_PER_ROUTE, route) for route in bargains]
